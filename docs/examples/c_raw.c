/* One message without NCP, from a 16-bit host to a 36-bit host, and the RFNM that answers it. This
 * program is the hosts' hardware: it puts and takes every word itself. */
#include <imp/imp.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { REGULAR = 0, RFNM = 5, MAX_BYTES = 1024 };

/* 1 if the call worked, and 0 if it must be tried again later. Any other error ends the program. */
static int done(int code) {
  if (code == IMP_OK || code == IMP_ERROR_WOULD_BLOCK) return code == IMP_OK;
  (void)fprintf(stderr, "error %d: %s\n", code, imp_last_cause());
  exit(1);
}

typedef struct host {
  imp_port port;
  unsigned word_bits;
  imp_writer writer; /* Gathers the arriving words in `message`. */
  uint8_t message[MAX_BYTES];
  size_t message_bits;
} host;

static void attach(host* self, imp_network network, uint16_t imp, unsigned word_bits) {
  const imp_port_options options = {.imp = imp, .word_bits = word_bits, .bits_per_second = 100000};
  self->word_bits = word_bits;
  done(imp_port_new(network, &options, &self->port));
  done(imp_writer_init(&self->writer, word_bits, self->message, MAX_BYTES));
}

/* Takes the words that have come. Returns a message's type once it is whole, and otherwise -1. */
static int receive(host* self) {
  uint64_t word = 0;
  int is_last = 0;
  while (!is_last) {
    if (!done(imp_port_take(self->port, &word, &is_last))) return -1;
    done(imp_writer_put(&self->writer, word));
  }
  imp_leader leader;
  done(imp_writer_finish(&self->writer, 0, &self->message_bits));
  done(imp_leader_parse(self->message, self->message_bits, &leader));
  /* Only a regular message has padding to strip. */
  done(imp_writer_finish(&self->writer, leader.type == REGULAR, &self->message_bits));
  done(imp_writer_init(&self->writer, self->word_bits, self->message, MAX_BYTES));
  return leader.type;
}

int main(void) {
  static host sender;
  static host receiver;
  const imp_line line = {1, 2, 50000, 0};
  imp_network network = 0;
  done(imp_network_new(&line, 1, &network));
  attach(&sender, network, 1, 16);
  attach(&receiver, network, 2, 36);

  /* A leader for host 0 of IMP 2 on link 7, then the text; and all of that as 16-bit words. */
  const imp_leader leader = {.type = REGULAR, .imp = 2, .link = 7};
  uint8_t message[10] = {0, 0, 0, 0, 'H', 'I', ' ', 'I', 'M', 'P'};
  size_t leader_bytes = 0;
  imp_reader words;
  uint64_t word = 0;
  done(imp_leader_build(&leader, message, sizeof message, &leader_bytes));
  done(imp_reader_init(&words, 16, message, 8 * sizeof message, 0));
  done(imp_reader_next(&words, &word));

  int is_sent = 0;
  int has_arrived = 0;
  for (int64_t now = 0; now != IMP_NEVER; done(imp_network_next_event(network, &now))) {
    done(imp_network_advance(network, now));
    /* The port takes a word only when the one before has crossed. */
    while (!is_sent && done(imp_port_put(sender.port, word, 0, imp_reader_done(&words)))) {
      is_sent = imp_reader_done(&words);
      if (!is_sent) done(imp_reader_next(&words, &word));
    }
    /* Each host first gets the IMP's greeting, which this program passes over. */
    if (receive(&receiver) == REGULAR) {
      has_arrived = receiver.message_bits == 8 * sizeof message &&
                    memcmp(receiver.message + leader_bytes, "HI IMP", 6) == 0;
      printf("%zu bits arrived at %" PRId64 " us, ", receiver.message_bits, now / 1000);
    }
    if (receive(&sender) == RFNM) {
      printf("and the RFNM at %" PRId64 " us\n", now / 1000);
      done(imp_network_free(network));
      return has_arrived ? 0 : 1;
    }
  }
  return 1;
}
