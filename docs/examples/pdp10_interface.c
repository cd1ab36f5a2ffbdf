/* The input side of an emulated PDP-10's IMP interface: datagrams in, a word at a time out. */
#include <imp/imp.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static void check(int code) {
  if (code == IMP_OK) return;
  (void)fprintf(stderr, "%s\n", imp_strerror(code));
  exit(1);
}

/* Reads a message as a PDP-10's program would: the first word, which holds the leader, in 36-bit
 * mode, and the rest in 32-bit mode. */
static void read_message(const uint8_t* message, size_t bits) {
  imp_leader leader;
  imp_reader input;
  uint64_t word;
  check(imp_leader_parse(message, bits, &leader));
  printf("from IMP %d on link %d:", leader.imp, leader.link);
  /* SIMH's IMP adds no padding, so the interface does. Only regular messages (type 0) get it. */
  check(imp_reader_init(&input, 36, message, bits, leader.type == 0));
  while (!imp_reader_done(&input)) {
    check(imp_reader_next(&input, &word));
    printf(" %012" PRIo64, word);
    check(imp_reader_set_mode(&input, 32));
  }
  printf("\n");
}

int main(void) {
  /* One message in two datagrams, as recv() would give them. */
  static const uint8_t datagrams[2][16] = {
      {'H', '3', '1', '6', 0, 0, 0, 0, 0, 3, 0, 2, 0x00, 0x02, 0x07, 0x00},
      {'H', '3', '1', '6', 0, 0, 0, 1, 0, 3, 0, 3, 0xde, 0xad, 0xbe, 0xef}};
  imp_reassembler* line = imp_reassembler_new();
  for (int i = 0; i < 2; ++i) {
    imp_arrival arrival;
    check(imp_reassembler_feed(line, datagrams[i], sizeof datagrams[i], &arrival));
    if (arrival.message != NULL) read_message(arrival.message, arrival.message_bits);
  }
  imp_reassembler_free(line);
  return 0;
}
