/* An 18-bit host sends its words to a 36-bit host two IMPs away, which sends them back.
 * docs/tutorial-simulator.md goes through this program. */
#include <imp/imp.h>
#include <stdio.h>
#include <stdlib.h>

enum { ECHO_SOCKET = 7, COUNT = 2000 };

/* 1 if a call has done its work, and 0 if it must be tried again later. Exits on an error. */
static int done(int code) {
  if (code == IMP_OK || code == IMP_ERROR_WOULD_BLOCK) return code == IMP_OK;
  (void)fprintf(stderr, "%s\n", imp_last_cause());
  exit(1);
}

/* The 36-bit host's program: accepts a session, and sends back what it reads. It reads no more than
 * it has room to send. */
static void echo(imp_port port, imp_session* session) {
  uint64_t words[64];
  size_t count;
  imp_session_status status;
  if (*session == 0 && !done(imp_session_accept(port, ECHO_SOCKET, session))) return;
  while (done(imp_session_get_status(*session, &status)) && status.writable_bits >= 64 * 18 &&
         done(imp_session_read_words(*session, words, 64, &count))) {
    done(count == 0 ? imp_session_shut_output(*session)
                    : imp_session_write_words(*session, words, count, &count));
  }
}

int main(void) {
  static uint64_t sent[COUNT];
  static uint64_t got[COUNT + 1];
  const imp_line lines[] = {{1, 2, 50000, 1000000}, {2, 3, 50000, 5000000}};
  const imp_port_options pdp1 = {.imp = 1, .word_bits = 18, .bits_per_second = 100000};
  const imp_port_options pdp10 = {.imp = 3, .word_bits = 36, .bits_per_second = 100000};
  imp_network network;
  imp_port near;
  imp_port far;
  imp_session caller;
  imp_session server = 0;
  imp_time now = 0;
  size_t count;
  size_t total = 0;

  done(imp_network_new(lines, 2, &network));
  done(imp_port_new_ncp(network, &pdp1, &near));
  done(imp_port_new_ncp(network, &pdp10, &far));
  done(imp_session_listen(far, ECHO_SOCKET, 0));
  done(imp_session_connect(near, 3, 0, ECHO_SOCKET, 18, &caller));
  for (size_t i = 0; i < COUNT; ++i) sent[i] = i * 0654321 & 0777777;
  done(imp_session_write_words(caller, sent, COUNT, &count)); /* They all fit in its buffer. */
  done(imp_session_shut_output(caller));

  /* A simulator with events of its own would advance to whichever event is earlier. */
  for (int has_ended = 0; !has_ended;) {
    done(imp_network_next_event(network, &now));
    done(imp_network_advance(network, now));
    echo(far, &server);
    while (!has_ended &&
           done(imp_session_read_words(caller, got + total, COUNT + 1 - total, &count))) {
      total += count;
      has_ended = count == 0;
    }
  }
  done(imp_network_free(network));

  for (size_t i = 0; i < COUNT; ++i) {
    if (total != COUNT || got[i] != sent[i]) return 1;
  }
  printf("%d half-words came back from the 36-bit host in %d ms\n", COUNT, (int)(now / 1000000));
  return 0;
}
