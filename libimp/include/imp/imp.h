/* libimp for C (C99). Link with `pkg-config --libs libimp`.
 *
 * Bits are most significant first, and a word lies in the low bits of a uint64_t. A function that
 * returns int returns 0 or an IMP_ERROR code. None throws, and none touches a byte outside the
 * buffers that it is given. Only imp_reassembler_new and the simulated network allocate. Input and
 * output must not overlap. */
#ifndef IMP_IMP_H
#define IMP_IMP_H

#include <stddef.h>
#include <stdint.h>

#include "imp/version.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
  IMP_OK = 0,
  IMP_ERROR_BAD_WORD_SIZE = 1,
  IMP_ERROR_NO_PADDING_BIT = 2,
  IMP_ERROR_WORD_TOO_WIDE = 3,
  IMP_ERROR_BUFFER_TOO_SMALL = 4,
  IMP_ERROR_INVALID_ARGUMENT = 5,
  IMP_ERROR_TOO_LONG = 6,
  IMP_ERROR_CUT_SHORT = 7,
  IMP_ERROR_BAD_SYNTAX = 9,
  IMP_ERROR_NOT_REPRESENTABLE = 10,
  IMP_ERROR_UNKNOWN_FORMAT = 11,
  IMP_ERROR_NOT_READY = 13,
  IMP_ERROR_WOULD_BLOCK = 14,
  IMP_ERROR_BAD_HANDLE = 15,
  IMP_ERROR_NO_MEMORY = 16,
  IMP_ERROR_BROKEN = 17
};

/* A static description of any code. */
const char* imp_strerror(int code);

/* ---- Whole messages ---- */

/* The words that a host receives for a message. *word_count is set to their number, also after
 * IMP_ERROR_BUFFER_TOO_SMALL. */
int imp_pad(unsigned word_bits, const uint8_t* message, size_t message_bits, uint64_t* words,
            size_t word_capacity, size_t* word_count);

/* The message in a host's words, its last byte zero-filled. *message_bits is set to its length,
 * also after IMP_ERROR_BUFFER_TOO_SMALL. */
int imp_strip(unsigned word_bits, const uint64_t* words, size_t word_count, uint8_t* message,
              size_t byte_capacity, size_t* message_bits);

/* How many words imp_pad makes; 0 if word_bits is not from 1 to 64. */
size_t imp_padded_word_count(unsigned word_bits, size_t message_bits);

/* Enough bytes for whatever imp_strip or an imp_writer makes of this many words. */
size_t imp_byte_capacity(unsigned word_bits, size_t word_count);

/* ---- Many messages in one call ----
 * The messages lie back to back, each from a byte boundary, and so do their words. *done is set to
 * how many were converted; after an error, that is the index of the one at fault. What lies in the
 * output buffers past those is unspecified. */

int imp_pad_many(unsigned word_bits, const uint8_t* messages, const size_t* message_bits,
                 size_t message_count, uint64_t* words, size_t word_capacity, size_t* word_counts,
                 size_t* done);

int imp_strip_many(unsigned word_bits, const uint64_t* words, const size_t* word_counts,
                   size_t message_count, uint8_t* messages, size_t byte_capacity,
                   size_t* message_bits, size_t* done);

/* ---- A word at a time ----
 * The mode is how many bits of each word carry data, left-justified: 32 for a PDP-10's 32-bit
 * mode. It starts as word_bits, and a change applies from the next word. */

typedef struct imp_reader {
  uint64_t opaque[8];
} imp_reader;

/* Starts on a message, which must stay in place. If add_padding is not 0, the IMP's 1 and zeros
 * follow it. */
int imp_reader_init(imp_reader* reader, unsigned word_bits, const uint8_t* message,
                    size_t message_bits, int add_padding);
int imp_reader_set_mode(imp_reader* reader, unsigned data_bits);
/* 1 once the last word has been read, else 0. */
int imp_reader_done(const imp_reader* reader);
/* IMP_ERROR_CUT_SHORT when no word is left. */
int imp_reader_next(imp_reader* reader, uint64_t* word);

typedef struct imp_writer {
  uint64_t opaque[8];
} imp_writer;

int imp_writer_init(imp_writer* writer, unsigned word_bits, uint8_t* message, size_t byte_capacity);
int imp_writer_set_mode(imp_writer* writer, unsigned data_bits);
int imp_writer_put(imp_writer* writer, uint64_t word);
/* The length of what was put: if strip_padding is not 0, of what precedes its last 1. */
int imp_writer_finish(const imp_writer* writer, int strip_padding, size_t* message_bits);

/* ---- Leaders (from here on: in imp::message) ---- */

typedef struct imp_leader {
  uint8_t is_long; /* 96 bits rather than 32 */
  uint8_t type;
  uint8_t subtype;
  uint8_t host; /* 252 to 255 are the fake hosts, in both formats */
  uint16_t imp;
  uint8_t link;
  uint8_t id; /* the four bits after the link */
  uint8_t priority;
  uint8_t trace;
  uint8_t octal;
  uint8_t network; /* this and the rest: long leaders only */
  uint8_t flags;
  uint8_t handling;
  uint16_t length;
} imp_leader;

/* IMP_ERROR_CUT_SHORT if the message has under 32 bits. */
int imp_leader_parse(const uint8_t* message, size_t message_bits, imp_leader* leader);
/* Writes 4 or 12 bytes. IMP_ERROR_NOT_REPRESENTABLE if a field does not fit the format. */
int imp_leader_build(const imp_leader* leader, uint8_t* bytes, size_t byte_capacity,
                     size_t* byte_count);

/* ---- SIMH's UDP datagrams ---- */

/* Writes a message of whole 16-bit words as one datagram, 12 bytes longer. With no bits, the
 * datagram only reports the ready line. */
int imp_datagram_encode(uint32_t sequence, int ready, const uint8_t* message, size_t message_bits,
                        uint8_t* datagram, size_t byte_capacity, size_t* byte_count);

typedef struct imp_reassembler imp_reassembler;

/* What one datagram brought. */
typedef struct imp_arrival {
  const uint8_t* message; /* an undamaged message, until the next call; else NULL */
  size_t message_bits;
  unsigned damaged; /* how many messages it showed to be damaged; they are withheld */
  uint32_t lost;    /* how many datagrams are missing before it */
  int duplicate;    /* it was old, and is ignored */
  int restarted;    /* the sender began again */
  int ready;        /* the sender's ready line */
} imp_arrival;

/* One for each sender. NULL if memory is short. */
imp_reassembler* imp_reassembler_new(void);
void imp_reassembler_free(imp_reassembler* reassembler);
/* An error means that this is no host-link datagram; nothing has changed. */
int imp_reassembler_feed(imp_reassembler* reassembler, const uint8_t* datagram, size_t byte_count,
                         imp_arrival* arrival);

/* ---- A simulated network, in the caller's time (from here on: in imp::link) ----
 * Nothing happens by itself. The caller asks when the next event is, advances the network to that
 * time or to an earlier one of its own, and then tries its ports and sessions. Every other call
 * acts at the time of the last advance, and returns IMP_ERROR_WOULD_BLOCK rather than wait.
 *
 * A handle that is wrong, or has been freed or closed, gives IMP_ERROR_BAD_HANDLE. 0 is never a
 * handle. One network is for one thread at a time. */

typedef uint64_t imp_network;
typedef uint64_t imp_port;
typedef uint64_t imp_session;
/* Nanoseconds since the network was made. */
typedef int64_t imp_time;
#define IMP_NEVER INT64_MAX

/* The cause of this thread's last error from the functions below, more exact than imp_strerror. */
const char* imp_last_cause(void);

/* A two-way line between two IMPs. */
typedef struct imp_line {
  uint16_t from;
  uint16_t to;
  uint64_t bits_per_second; /* the ARPANET's had 50000; 0 means no limit */
  imp_time delay;
} imp_line;

/* An IMP exists once a line or a port names it. With no lines, each reaches every other at once. */
int imp_network_new(const imp_line* lines, size_t line_count, imp_network* network);
/* Ends its ports and sessions too. */
int imp_network_free(imp_network network);
/* IMP_NEVER if nothing will happen. Ask again after any other call, which may bring it forward. */
int imp_network_next_event(imp_network network, imp_time* time);
/* Does all that is due up to and at this time. It must not go back, nor past 100 years. */
int imp_network_advance(imp_network network, imp_time time);

/* ---- A host's port on its IMP ---- */

typedef struct imp_port_options {
  uint16_t imp;
  uint8_t host; /* its number on that IMP; short leaders can name hosts 0 to 3 of IMPs up to 63 */
  unsigned word_bits;
  uint64_t bits_per_second; /* of the interface; 100000 was usual, and 0 means no limit */
  int long_leader;
  unsigned leader_padding; /* 16-bit words after a long leader */
} imp_port_options;

/* A port whose words the caller moves. Its ready line starts up. The IMP first sends it three NOPs
 * and a reset, and pads each regular message as the hardware did. */
int imp_port_new(imp_network network, const imp_port_options* options, imp_port* port);
/* A port whose words are moved by an NCP of the library's. The caller uses its sessions. */
int imp_port_new_ncp(imp_network network, const imp_port_options* options, imp_port* port);
/* The host's ready line. Dropping it loses what is under way, and fails an NCP's sessions. */
int imp_port_set_ready(imp_port port, int ready);
int imp_port_imp_ready(imp_port port, int* ready);

/* Sends the first data_bits of a word, or with 0 all of it. is_last ends the message.
 * IMP_ERROR_WOULD_BLOCK until the word before has crossed. IMP_ERROR_NOT_READY while a ready line
 * is down, and for the rest of a message that one has cut. */
int imp_port_put(imp_port port, uint64_t word, unsigned data_bits, int is_last);
/* The next word from the IMP, which waits until it is taken. Zeros fill a message's last word.
 * IMP_ERROR_NOT_READY: a ready line dropped, and the words taken of this message are void. */
int imp_port_take(imp_port port, uint64_t* word, int* is_last);

/* ---- NCP sessions ----
 * A session is a stream each way, in bytes of 1 to 255 bits. Sockets here are odd numbers. A peer
 * has 30 seconds for each answer. An open session makes an event at least every 10 seconds. */

/* byte_size is that of what this host sends, or 0 for the caller's. */
int imp_session_listen(imp_port port, uint32_t socket, unsigned byte_size);
int imp_session_stop_listening(imp_port port, uint32_t socket);
int imp_session_accept(imp_port port, uint32_t socket, imp_session* session);
/* The session can be written to at once. If it does not open, its reads and writes say so. */
int imp_session_connect(imp_port port, uint16_t imp, uint8_t host, uint32_t socket,
                        unsigned byte_size, imp_session* session);

/* A write takes as much as there is room for, and sets *taken to that. If it is not all, it is
 * whole octets. A read that succeeds with a count of 0 has met the proper end of the stream. Both
 * give IMP_ERROR_BROKEN once the session has failed, a read only after all that came before. So
 * does a write after either host has closed that half. */

int imp_session_write(imp_session session, const uint8_t* data, size_t bit_count, size_t* taken);
int imp_session_read(imp_session session, uint8_t* data, size_t byte_capacity, size_t* bit_count);
/* These two have each of the stream's bytes in a word, so those must have at most 64 bits. */
int imp_session_write_words(imp_session session, const uint64_t* words, size_t word_count,
                            size_t* taken);
int imp_session_read_words(imp_session session, uint64_t* words, size_t word_capacity,
                           size_t* word_count);
/* Sends NCP's INS, which overtakes the data. */
int imp_session_interrupt(imp_session session);

typedef struct imp_session_status {
  const char* failure;       /* NULL, or a static description of why it failed */
  uint64_t undelivered_bits; /* once it is over: what the peer may not have got */
  uint64_t interrupts;       /* how many the peer has sent */
  size_t readable_bits;
  size_t writable_bits;
  unsigned input_byte_size; /* 0 until it is open */
  unsigned output_byte_size;
  int was_opened;
  int is_input_ended; /* what is readable is the last, and nothing was lost */
  int is_over;
  uint16_t peer_imp;
  uint8_t peer_host;
} imp_session_status;

int imp_session_get_status(imp_session session, imp_session_status* status);

/* Closes the sending half once all that was written has been delivered. */
int imp_session_shut_output(imp_session session);
/* Ends the output, but closes each half only when the peer has closed, or has been silent for so
 * long. */
int imp_session_finish(imp_session session, imp_time quiet);
/* Closes both halves at once, so that the peer sees a break. */
int imp_session_cut(imp_session session);
/* Ends the handle. What was written is still sent, and input is dropped. */
int imp_session_close(imp_session session);

#ifdef __cplusplus
}
#endif

#endif
