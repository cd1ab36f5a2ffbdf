/** @file
 * libimp for C (C99): padding, leaders, SIMH's datagrams, and a simulated network. Link with
 * `pkg-config --libs libimp`. These rules hold for every function:
 *
 * - A message is a string of bits, which lie in bytes with the most significant first. Its
 *   length is counted in bits. A word lies in the low `word_bits` of a uint64_t.
 * - A function that returns int returns IMP_OK, which is 0, or an error code. The one exception
 *   is imp_reader_done(). None throws.
 * - A pointer that is NULL gives IMP_ERROR_INVALID_ARGUMENT, and the functions do not each say
 *   so. A buffer of size 0 may be NULL, except as the output of imp_leader_build() or
 *   imp_datagram_encode().
 * - Buffers are the caller's. No function touches a byte outside them, and only a reader or a
 *   writer keeps a pointer to one. Input and output must not overlap.
 * - Only imp_reassembler_new() and the simulated network allocate memory. */
#ifndef IMP_IMP_H
#define IMP_IMP_H

#include <stddef.h>
#include <stdint.h>

#include "imp/version.h"

#ifdef __cplusplus
extern "C" {
#endif

/** What a function of this header returns. The numbers never change. */
enum {
  /** Success. */
  IMP_OK = 0,
  /** A word size is not from 1 to 64, or a mode has more bits than the word. */
  IMP_ERROR_BAD_WORD_SIZE = 1,
  /** The words are all zeros, so that no 1 marks the message's end. */
  IMP_ERROR_NO_PADDING_BIT = 2,
  /** A word has a 1 above its low `word_bits`. */
  IMP_ERROR_WORD_TOO_WIDE = 3,
  /** The output does not fit the buffer. */
  IMP_ERROR_BUFFER_TOO_SMALL = 4,
  /** A pointer that is needed is NULL, or an argument breaks a rule of its function. */
  IMP_ERROR_INVALID_ARGUMENT = 5,
  /** A message is longer than its limit. */
  IMP_ERROR_TOO_LONG = 6,
  /** The input ends too soon, or has been read to its end. */
  IMP_ERROR_CUT_SHORT = 7,
  /** The input is of the right kind, but malformed. */
  IMP_ERROR_BAD_SYNTAX = 9,
  /** The format cannot hold a value that it was given. */
  IMP_ERROR_NOT_REPRESENTABLE = 10,
  /** The input is not of the kind that the function reads. */
  IMP_ERROR_UNKNOWN_FORMAT = 11,
  /** A ready line is down, or dropped in the middle of the message. */
  IMP_ERROR_NOT_READY = 13,
  /** It cannot be done yet. Try again after the network's next event. */
  IMP_ERROR_WOULD_BLOCK = 14,
  /** A handle is not of the kind that is needed, or has been freed or closed. */
  IMP_ERROR_BAD_HANDLE = 15,
  /** Memory could not be allocated. */
  IMP_ERROR_NO_MEMORY = 16,
  /** The session has failed, or the half of it that is needed has been closed. */
  IMP_ERROR_BROKEN = 17
};

/** Describes a code, even an unknown one, in a few words. The string is static. */
const char* imp_strerror(int code);

/** @defgroup c_messages C: whole messages
 * Converts between a message and the words in which a host receives it.
 *
 * The IMP, the network's packet switch, ends each message with padding: a 1, and zeros up to a
 * multiple of 16 bits. The receiving host's interface then adds zeros up to a whole word.
 *
 * ```c
 * const uint8_t message[5] = {0x00, 0x45, 0x07, 0x00, 0x00};
 * uint64_t words[2];
 * uint8_t back[9];
 * size_t count, bits;
 * if (imp_pad(36, message, 33, words, 2, &count) == IMP_OK &&
 *     imp_strip(36, words, count, back, sizeof back, &bits) == IMP_OK) {
 *   printf("%zu words hold %zu bits\n", count, bits); // 2 and 33
 * }
 * ```
 * @{ */

/** Makes the words that a host receives for a message: the message, the IMP's padding, and zeros
 * up to a whole word.
 *
 * It writes them to `words`, which has room for `word_capacity`, and sets `*word_count` to their
 * number.
 *
 * @retval IMP_ERROR_BUFFER_TOO_SMALL They do not fit. `*word_count` says how many are needed.
 * @retval IMP_ERROR_BAD_WORD_SIZE `word_bits` is not from 1 to 64.
 * @retval IMP_ERROR_TOO_LONG `message_bits` is so near SIZE_MAX that the padding would overflow
 * it. */
int imp_pad(unsigned word_bits, const uint8_t* message, size_t message_bits, uint64_t* words,
            size_t word_capacity, size_t* word_count);

/** Finds the message in the words that a host received, which is all that precedes their last 1.
 *
 * It writes the message to `message`, which has room for `byte_capacity` bytes, and fills its
 * last byte with zeros. It sets `*message_bits` to the message's length.
 *
 * @retval IMP_ERROR_BUFFER_TOO_SMALL It does not fit. `*message_bits` is set all the same.
 * @retval IMP_ERROR_NO_PADDING_BIT There are no words, or they are all zeros.
 * @retval IMP_ERROR_WORD_TOO_WIDE A word has a 1 above its low `word_bits`.
 * @retval IMP_ERROR_BAD_WORD_SIZE `word_bits` is not from 1 to 64. */
int imp_strip(unsigned word_bits, const uint64_t* words, size_t word_count, uint8_t* message,
              size_t byte_capacity, size_t* message_bits);

/** How many words imp_pad() makes of a message of this length. It is 0 if `word_bits` is not from
 * 1 to 64. */
size_t imp_padded_word_count(unsigned word_bits, size_t message_bits);

/** How many bytes are enough for whatever imp_strip() or an imp_writer makes of this many words. */
size_t imp_byte_capacity(unsigned word_bits, size_t word_count);

/** @} */

/** @defgroup c_batches C: many messages in one call
 * Pads or strips a batch, which is faster than single calls if the messages are short.
 *
 * The messages lie back to back, each from a byte boundary, and their words lie back to back
 * too. A call stops at the first error, and `*done` is then the index of the message at fault.
 * What lies in the output buffers past the converted messages is unspecified.
 *
 * ```c
 * const uint8_t messages[3] = {0xab, 0xc0, 0xde};
 * const size_t bits[2] = {12, 8};
 * uint64_t words[2];
 * size_t counts[2], done;
 * int code = imp_pad_many(36, messages, bits, 2, words, 2, counts, &done);
 * if (code != IMP_OK) printf("message %zu: %s\n", done, imp_strerror(code));
 * ```
 * @{ */

/** Pads `message_count` messages, whose lengths are in the array `message_bits`.
 *
 * It writes all their words to `words`, which has room for `word_capacity`, and each message's
 * number of words to the array `word_counts`. It sets `*done` to the number of messages that
 * were converted. The errors are those of imp_pad(). */
int imp_pad_many(unsigned word_bits, const uint8_t* messages, const size_t* message_bits,
                 size_t message_count, uint64_t* words, size_t word_capacity, size_t* word_counts,
                 size_t* done);

/** Strips `message_count` messages, whose numbers of words are in the array `word_counts`.
 *
 * It writes all the messages to `messages`, which has room for `byte_capacity` bytes, and each
 * one's length to the array `message_bits`. It sets `*done` to the number of messages that were
 * converted. The errors are those of imp_strip(). */
int imp_strip_many(unsigned word_bits, const uint64_t* words, const size_t* word_counts,
                   size_t message_count, uint8_t* messages, size_t byte_capacity,
                   size_t* message_bits, size_t* done);

/** @} */

/** @defgroup c_words C: a word at a time
 * Moves a message as an emulated interface does, one word for each call.
 *
 * The mode is how many bits of each word carry data, counted from the left: 32 for a PDP-10's
 * 32-bit mode. It starts as the word size, and may change between any two words. A reader or a
 * writer must be given to its `init` function before any other.
 *
 * ```c
 * const uint8_t message[4] = {0x00, 0x45, 0x07, 0x00};
 * imp_reader reader;
 * uint64_t word;
 * imp_reader_init(&reader, 36, message, 32, 1);
 * while (imp_reader_next(&reader, &word) == IMP_OK) printf("%012" PRIo64 "\n", word);
 * ```
 * @{ */

/** Gives out a message a word at a time. It needs no freeing, and points to the message. */
typedef struct imp_reader {
  uint64_t opaque[8]; /**< The library's. Do not read or change it. */
} imp_reader;

/** Starts a reader on a message, which is not copied, and must stay in place while it is read. If
 * `add_padding` is not 0, the IMP's 1 and zeros follow the message.
 *
 * @retval IMP_ERROR_BAD_WORD_SIZE `word_bits` is not from 1 to 64. */
int imp_reader_init(imp_reader* reader, unsigned word_bits, const uint8_t* message,
                    size_t message_bits, int add_padding);

/** Sets how many bits of the message go into each word, from the next word on. They lie at the
 * word's left, with zeros after them.
 *
 * @retval IMP_ERROR_BAD_WORD_SIZE `data_bits` is not from 1 to the word size. */
int imp_reader_set_mode(imp_reader* reader, unsigned data_bits);

/** Returns 1 once the last word has been read, and 0 until then. It is no error code. For NULL it
 * returns 1. */
int imp_reader_done(const imp_reader* reader);

/** Sets `*word` to the next word. Zeros fill the last one.
 *
 * @retval IMP_ERROR_CUT_SHORT No word is left. */
int imp_reader_next(imp_reader* reader, uint64_t* word);

/** Gathers words into a message. It needs no freeing, and points to the caller's buffer. */
typedef struct imp_writer {
  uint64_t opaque[8]; /**< The library's. Do not read or change it. */
} imp_writer;

/** Starts an empty message in a buffer of `byte_capacity` bytes. The buffer need not be cleared,
 * and must stay in place while the writer is used.
 *
 * @retval IMP_ERROR_BAD_WORD_SIZE `word_bits` is not from 1 to 64. */
int imp_writer_init(imp_writer* writer, unsigned word_bits, uint8_t* message, size_t byte_capacity);

/** Sets how many bits of each word, from its left, go into the message, from the next word on.
 *
 * @retval IMP_ERROR_BAD_WORD_SIZE `data_bits` is not from 1 to the word size. */
int imp_writer_set_mode(imp_writer* writer, unsigned data_bits);

/** Appends a word to the message. After an error, nothing has changed.
 *
 * @retval IMP_ERROR_WORD_TOO_WIDE The word has a 1 above its low `word_bits`.
 * @retval IMP_ERROR_BUFFER_TOO_SMALL The buffer has no room for it. */
int imp_writer_put(imp_writer* writer, uint64_t word);

/** Sets `*message_bits` to the length of the message in the buffer. If `strip_padding` is not 0,
 * that is the length of what precedes its last 1. Neither the writer nor the buffer changes.
 *
 * @retval IMP_ERROR_NO_PADDING_BIT There is padding to strip, and the message has no 1. */
int imp_writer_finish(const imp_writer* writer, int strip_padding, size_t* message_bits);

/** @} */

/** @defgroup c_leaders C: leaders
 * Reads and writes the leader, the header that starts every message between a host and its IMP.
 * In CMake, these functions need the target `imp::message`.
 *
 * ```c
 * const imp_leader out = {.host = 1, .imp = 6, .link = 2};
 * imp_leader in;
 * uint8_t bytes[12];
 * size_t count;
 * if (imp_leader_build(&out, bytes, sizeof bytes, &count) == IMP_OK &&
 *     imp_leader_parse(bytes, count * 8, &in) == IMP_OK) {
 *   printf("host %d of IMP %d\n", in.host, in.imp);
 * }
 * ```
 * @{ */

/** The fields of a leader. A flag is 0 or 1. */
typedef struct imp_leader {
  /** Whether the leader has 96 bits, and not 32. */
  uint8_t is_long;
  /** 0 for a regular message, 1 error in leader, 2 going down, 3 uncontrolled message, 4 NOP, 5
   * RFNM (the acknowledgement), 6 dead host status, 7 destination dead, 8 error in data, 9
   * incomplete transmission, and 10 interface reset. Types 3 and 6 meant other things
   * before 1974. */
  uint8_t type;
  /** Four bits. In a failure reply they give the cause. */
  uint8_t subtype;
  /** The other host's number on its IMP: the destination on the way to the IMP, and the source on
   * the way out. A short leader holds 0 to 3. In both formats, 252 to 255 are the fake hosts,
   * which are programs inside the IMP. */
  uint8_t host;
  /** The number of the other host's IMP. A short leader holds 0 to 63. */
  uint16_t imp;
  /** The link number, by which two hosts tell their conversations apart. */
  uint8_t link;
  /** The four bits after the link, by which a host can match a reply to its message. */
  uint8_t id;
  /** The flag that asks the IMPs for priority. */
  uint8_t priority;
  /** The flag that asks the IMPs to report the message's passage. */
  uint8_t trace;
  /** The flag that asks an IMP's teletype to print the message in octal. */
  uint8_t octal;
  /** The network's number. Only a long leader has it. */
  uint8_t network;
  /** Bits 23 and 24, counted from 1. Only a long leader has them. */
  uint8_t flags;
  /** The seven bits of the handling type that follow priority. Only a long leader has them. */
  uint8_t handling;
  /** The length of the text in bits. Only a long leader has it. */
  uint16_t length;
} imp_leader;

/** Fills `*leader` from the start of a message, in whichever format that is. Fields that the
 * format lacks become 0. A long leader of under 80 bits reads as a short one of type 15.
 *
 * @retval IMP_ERROR_CUT_SHORT The message has under 32 bits. */
int imp_leader_parse(const uint8_t* message, size_t message_bits, imp_leader* leader);

/** Writes a leader to `bytes`, which has room for `byte_capacity`, and sets `*byte_count` to its
 * length: 4, or 12 for a long one.
 *
 * @retval IMP_ERROR_NOT_REPRESENTABLE A field is too large for the format, or is not 0 though
 * the format lacks it.
 * @retval IMP_ERROR_BUFFER_TOO_SMALL It does not fit. `*byte_count` is set all the same. */
int imp_leader_build(const imp_leader* leader, uint8_t* bytes, size_t byte_capacity,
                     size_t* byte_count);

/** @} */

/** @defgroup c_datagrams C: SIMH's datagrams
 * Writes and reads the UDP datagrams in which SIMH's emulated IMP and its hosts exchange
 * messages. The sockets are the caller's. In CMake, these functions need the target
 * `imp::message`.
 *
 * ```c
 * const uint8_t nop[4] = {4, 0, 0, 0};
 * uint8_t datagram[16];
 * size_t size;
 * imp_arrival arrival;
 * imp_reassembler* reassembler = imp_reassembler_new();
 * if (imp_datagram_encode(0, 1, nop, 32, datagram, sizeof datagram, &size) == IMP_OK &&
 *     imp_reassembler_feed(reassembler, datagram, size, &arrival) == IMP_OK && arrival.message) {
 *   printf("a message of %zu bits\n", arrival.message_bits);
 * }
 * imp_reassembler_free(reassembler);
 * ```
 * @{ */

/** Writes a whole message as one datagram, which is 12 bytes longer, and sets `*byte_count` to
 * that length. `datagram` has room for `byte_capacity` bytes.
 *
 * `sequence` counts the sender's datagrams from 0. `ready` is the sender's ready line, which is
 * up unless it is 0. A datagram with no bits only reports the ready line.
 *
 * @retval IMP_ERROR_NOT_REPRESENTABLE `message_bits` is not a multiple of 16.
 * @retval IMP_ERROR_TOO_LONG The message has over 65,534 words of 16 bits.
 * @retval IMP_ERROR_BUFFER_TOO_SMALL It does not fit. `*byte_count` is set all the same. */
int imp_datagram_encode(uint32_t sequence, int ready, const uint8_t* message, size_t message_bits,
                        uint8_t* datagram, size_t byte_capacity, size_t* byte_count);

/** Joins the datagrams of one sender into messages, and notices those that are lost or repeated. */
typedef struct imp_reassembler imp_reassembler;

/** What one datagram brought. */
typedef struct imp_arrival {
  /** The undamaged message that it completed, or NULL. The bytes are the reassembler's, and are
   * valid until that is next fed, or freed. */
  const uint8_t* message;
  /** The length of `message`, or 0. */
  size_t message_bits;
  /** How many messages it showed to be damaged, from 0 to 2. They are not given out. */
  unsigned damaged;
  /** How many datagrams are missing just before it. */
  uint32_t lost;
  /** 1 if it was repeated or came late, and has been ignored. */
  int duplicate;
  /** 1 if it shows that the sender has started again. */
  int restarted;
  /** 1 if the sender's ready line is up. */
  int ready;
} imp_arrival;

/** Makes a reassembler, which is for one sender. Free it with imp_reassembler_free(). Returns
 * NULL if memory is short. */
imp_reassembler* imp_reassembler_new(void);

/** Frees a reassembler, and the message that it last gave out. NULL is ignored. */
void imp_reassembler_free(imp_reassembler* reassembler);

/** Takes the sender's next datagram, and fills `*arrival` with what it brought. It keeps no
 * pointer to the datagram, and allocates nothing. After an error, nothing has changed.
 *
 * @retval IMP_ERROR_UNKNOWN_FORMAT The datagram does not start with "H316".
 * @retval IMP_ERROR_CUT_SHORT It has under 12 bytes.
 * @retval IMP_ERROR_BAD_SYNTAX Its flags or its count are not those of a host link. */
int imp_reassembler_feed(imp_reassembler* reassembler, const uint8_t* datagram, size_t byte_count,
                         imp_arrival* arrival);

/** @} */

/** @defgroup c_network C: a simulated network
 * Runs IMPs and the lines between them in the caller's time. In CMake, the functions for
 * networks, ports and sessions need the target `imp::link`.
 *
 * Nothing happens by itself. The caller asks when the next event is, advances the network to
 * that time or to an earlier one of its own, and then tries its ports and sessions. Every other
 * call acts at the time of the last advance, and returns IMP_ERROR_WOULD_BLOCK rather than wait.
 *
 * Any of these calls returns IMP_ERROR_BAD_HANDLE for a handle that is wrong, or has been freed
 * or closed, and IMP_ERROR_NO_MEMORY if memory is short. 0 is never a handle. One network, with
 * its ports and sessions, is for one thread at a time.
 *
 * ```c
 * const imp_line line = {.from = 1, .to = 2, .bits_per_second = 50000, .delay = 1000000};
 * const imp_time end = 60 * INT64_C(1000000000);
 * imp_network network = 0;
 * imp_time next;
 * if (imp_network_new(&line, 1, &network) != IMP_OK) puts(imp_last_cause());
 * // Make the ports here.
 * while (imp_network_next_event(network, &next) == IMP_OK && next <= end) {
 *   imp_network_advance(network, next);
 *   // Try the ports and sessions here.
 * }
 * imp_network_free(network);
 * ```
 * @{ */

/** A handle to a network. It lasts until imp_network_free(). */
typedef uint64_t imp_network;

/** A handle to a host's attachment to its IMP. It lasts as long as its network. */
typedef uint64_t imp_port;

/** A handle to a session. It lasts until imp_session_close(), or until its network is freed. */
typedef uint64_t imp_session;

/** A simulated time, in nanoseconds since the network was made; or a length of time. */
typedef int64_t imp_time;

/** The time of an event that never comes. */
#define IMP_NEVER INT64_MAX

/** Says why this thread's last failed call about a network, a port or a session failed, more
 * exactly than imp_strerror() can. It is empty before any has. The string is the library's, and
 * the thread's next failure overwrites it, even if that is only IMP_ERROR_WOULD_BLOCK. */
const char* imp_last_cause(void);

/** A line between two IMPs, which carries packets both ways at once. */
typedef struct imp_line {
  uint16_t from;            /**< The number of the IMP at one end. */
  uint16_t to;              /**< The number of the IMP at the other end. */
  uint64_t bits_per_second; /**< The rate each way, or 0 for no limit. 50000 was usual. */
  imp_time delay;           /**< How long a bit takes from one end to the other. */
} imp_line;

/** Makes a network at time 0, and sets `*network` to its handle. Free it with imp_network_free().
 *
 * The `line_count` lines are copied. An IMP exists once a line or a port names it. With no
 * lines, each IMP reaches every other at once.
 *
 * @retval IMP_ERROR_INVALID_ARGUMENT A line joins an IMP to itself, or its delay is not from 0
 * to 100 years. */
int imp_network_new(const imp_line* lines, size_t line_count, imp_network* network);

/** Frees a network, with all its ports and sessions. None of their handles is valid afterwards. */
int imp_network_free(imp_network network);

/** Sets `*time` to when the network next has something to do, or to IMP_NEVER. It may be the
 * present time. Any other call may bring it forward, so ask last. A timeout that is no longer
 * needed still counts as an event. */
int imp_network_next_event(imp_network network, imp_time* time);

/** Does all that is due up to and at `time`, which becomes the network's present time.
 *
 * @retval IMP_ERROR_INVALID_ARGUMENT The time is before the present or past 100 years, as
 * IMP_NEVER is. */
int imp_network_advance(imp_network network, imp_time time);

/** @} */

/** @defgroup c_ports C: a host's port on its IMP
 * Attaches a host to a simulated network, and moves its words as its hardware would. The rules
 * of @ref c_network apply. @ref c_words turns a message's bytes into words and back, and
 * `docs/examples/c_raw.c` is a whole program.
 *
 * ```c
 * const imp_port_options pdp10 = {.imp = 1, .word_bits = 36, .bits_per_second = 100000};
 * imp_port port = 0;
 * uint64_t word;
 * int is_last;
 * imp_port_new(network, &pdp10, &port);
 * // A message that is only a leader. Its bytes are type 0, host 0 of IMP 2, link 2, and id 0.
 * // The shift puts those 32 bits at the left of the 36-bit word.
 * imp_port_put(port, UINT64_C(0x00020200) << 4, 32, 1);
 * // After each advance:
 * while (imp_port_take(port, &word, &is_last) == IMP_OK) printf("%012" PRIo64 "\n", word);
 * ```
 * @{ */

/** A host's address and hardware. */
typedef struct imp_port_options {
  /** The number of its IMP. A short leader can name IMPs up to 63. */
  uint16_t imp;
  /** Its number on that IMP, up to 251. A short leader can name hosts 0 to 3. */
  uint8_t host;
  /** Its word size, from 1 to 64. */
  unsigned word_bits;
  /** The rate of its interface each way, or 0 for no limit. 100000 was usual. */
  uint64_t bits_per_second;
  /** 0 for leaders of 32 bits, and anything else for those of 96. */
  int long_leader;
  /** The number of 16-bit words between a long leader and the text, up to 15. With short leaders
   * it must be 0. */
  unsigned leader_padding;
} imp_port_options;

/** Attaches a host whose words the caller moves, and sets `*port` to its handle. The options are
 * copied.
 *
 * The host's ready line starts up. The IMP first sends it three NOPs, and then a reset unless the
 * host already awaits a reply. The host need not wait for these before it sends. The IMP pads each
 * regular message as the hardware did.
 *
 * @retval IMP_ERROR_BAD_WORD_SIZE The word size is not from 1 to 64.
 * @retval IMP_ERROR_INVALID_ARGUMENT The address is taken, the host's number is over 251, or the
 * leader padding is not allowed. */
int imp_port_new(imp_network network, const imp_port_options* options, imp_port* port);

/** Attaches a host whose words are moved by an NCP of the library's, and sets `*port` to its
 * handle. The caller uses sessions on it, and cannot put or take words. The options are copied,
 * and the host's ready line starts up. The errors are those of imp_port_new(). */
int imp_port_new_ncp(imp_network network, const imp_port_options* options, imp_port* port);

/** Raises the host's ready line, or with 0 drops it. That is the wire which tells the IMP that
 * the host is running. Dropping it loses the messages that are crossing the interface or waiting
 * for the host, and makes an NCP's sessions fail. */
int imp_port_set_ready(imp_port port, int ready);

/** Sets `*ready` to 1 if the IMP's ready line is up, and to 0 if it is down. */
int imp_port_imp_ready(imp_port port, int* ready);

/** Sends a word to the IMP. Only its leftmost `data_bits` are sent, or all of it if that is 0. If
 * `is_last` is not 0, the word ends the message.
 *
 * @retval IMP_ERROR_WOULD_BLOCK The word before is still crossing, or the IMP has not yet taken
 * the message before.
 * @retval IMP_ERROR_NOT_READY A ready line is down; or the IMP's dropped during this message,
 * whose words are then refused up to its last.
 * @retval IMP_ERROR_WORD_TOO_WIDE The word, or `data_bits`, exceeds the word size.
 * @retval IMP_ERROR_TOO_LONG The message would reach 32,768 bits. One that is shorter, but too
 * long for an IMP, is taken and gets a failure reply.
 * @retval IMP_ERROR_INVALID_ARGUMENT The port has an NCP. */
int imp_port_put(imp_port port, uint64_t word, unsigned data_bits, int is_last);

/** Sets `*word` to the next word from the IMP, and `*is_last` to 1 if it ends a message, or else
 * to 0. Zeros fill a message's last word.
 *
 * The IMP sends no further word until this one is taken. If a message waits for 30 seconds, the
 * IMP drops it, and counts the host as dead until it next sends.
 *
 * @retval IMP_ERROR_WOULD_BLOCK No whole word has arrived.
 * @retval IMP_ERROR_NOT_READY A ready line dropped. Discard the words already taken of this
 * message.
 * @retval IMP_ERROR_INVALID_ARGUMENT The port has an NCP. */
int imp_port_take(imp_port port, uint64_t* word, int* is_last);

/** @} */

/** @defgroup c_sessions C: NCP sessions
 * Carries streams of data between simulated hosts by NCP, the ARPANET's protocol between hosts.
 * The rules of @ref c_network apply.
 *
 * A session is a stream each way, and each of those halves has its own byte size, from 1 to 255
 * bits. A socket is the number at which a service listens, and is always odd here. A peer has 30
 * seconds for each answer. An open session makes an event at least every 10 seconds, so the
 * network does not fall idle while there is one.
 *
 * A call that takes a port returns IMP_ERROR_INVALID_ARGUMENT unless that is from
 * imp_port_new_ncp().
 *
 * ```c
 * // client and server are ports with an NCP, and server is host 0 of IMP 2.
 * imp_session out = 0, in = 0;
 * uint8_t data[64];
 * size_t bits;
 * imp_session_listen(server, 7, 8);
 * imp_session_connect(client, 2, 0, 7, 8, &out);
 * imp_session_write(out, (const uint8_t*)"LO", 16, &bits);
 * imp_session_close(out);
 * // After each advance:
 * if (in == 0) imp_session_accept(server, 7, &in);
 * if (in != 0 && imp_session_read(in, data, sizeof data, &bits) == IMP_OK) {
 *   fwrite(data, 1, bits / 8, stdout);
 *   if (bits == 0) imp_session_close(in);
 * }
 * ```
 * @{ */

/** Starts to answer callers at a socket. `byte_size` is that of what this host will send. With 0
 * it is the caller's, or 8 if that is not known within a second. Up to 64 callers may wait to be
 * accepted.
 *
 * @retval IMP_ERROR_INVALID_ARGUMENT The socket is even, or the byte size is over 255. */
int imp_session_listen(imp_port port, uint32_t socket, unsigned byte_size);

/** Stops answering callers at a socket, and cuts the sessions that have not been accepted. It is
 * no error if nothing listens there. */
int imp_session_stop_listening(imp_port port, uint32_t socket);

/** Sets `*session` to the handle of the next caller's session. Release it with
 * imp_session_close().
 *
 * @retval IMP_ERROR_WOULD_BLOCK No caller's session is ready.
 * @retval IMP_ERROR_INVALID_ARGUMENT Nothing listens at that socket. */
int imp_session_accept(imp_port port, uint32_t socket, imp_session* session);

/** Starts to open a session with a socket of host number `host` on IMP `imp`, and sets `*session`
 * to its handle. Release it with imp_session_close(). `byte_size` is that of what this host will
 * send.
 *
 * The session can be written to at once. If it fails to open, as when the peer is dead or
 * refuses, its reads and writes return IMP_ERROR_BROKEN.
 *
 * @retval IMP_ERROR_INVALID_ARGUMENT The socket is even, or the byte size is not from 1 to 255. */
int imp_session_connect(imp_port port, uint16_t imp, uint8_t host, uint32_t socket,
                        unsigned byte_size, imp_session* session);

/** Copies as many of `bit_count` bits as there is room for into the session's output, and sets
 * `*taken` to their number. If that is not all, it is a multiple of 8, so the rest starts at
 * `data + *taken / 8`.
 *
 * @retval IMP_ERROR_WOULD_BLOCK There is no room.
 * @retval IMP_ERROR_BROKEN The session has failed, or either host has closed this host's sending
 * half. */
int imp_session_write(imp_session session, const uint8_t* data, size_t bit_count, size_t* taken);

/** Moves what has arrived into `data`, which has room for `byte_capacity` octets, and sets
 * `*bit_count` to its length. Success with a length of 0 is the proper end of the stream.
 *
 * @retval IMP_ERROR_WOULD_BLOCK Nothing has arrived.
 * @retval IMP_ERROR_BROKEN The session has failed, and all that came before has been read.
 * @retval IMP_ERROR_BUFFER_TOO_SMALL `byte_capacity` is 0. */
int imp_session_read(imp_session session, uint8_t* data, size_t byte_capacity, size_t* bit_count);

/** Writes bytes of the session's output byte size, each of which is given in the low bits of a
 * word. It copies as many of `word_count` as there is room for, and sets `*taken` to their
 * number.
 *
 * @retval IMP_ERROR_WOULD_BLOCK There is no room, or the byte size is not known yet.
 * @retval IMP_ERROR_BROKEN The session has failed, or either host has closed this host's sending
 * half.
 * @retval IMP_ERROR_WORD_TOO_WIDE A word has a 1 above the byte size. Nothing was taken.
 * @retval IMP_ERROR_BAD_WORD_SIZE The byte size is over 64. */
int imp_session_write_words(imp_session session, const uint64_t* words, size_t word_count,
                            size_t* taken);

/** Reads bytes of the session's input byte size, each into the low bits of a word. It reads up to
 * `word_capacity`, and sets `*word_count` to their number. Success with a count of 0 is the
 * proper end of the stream.
 *
 * @retval IMP_ERROR_WOULD_BLOCK No whole byte has arrived.
 * @retval IMP_ERROR_BROKEN The session has failed, and all that came before has been read.
 * @retval IMP_ERROR_BUFFER_TOO_SMALL `word_capacity` is 0.
 * @retval IMP_ERROR_BAD_WORD_SIZE The byte size is over 64. */
int imp_session_read_words(imp_session session, uint64_t* words, size_t word_capacity,
                           size_t* word_count);

/** Sends the peer an interrupt, NCP's command INS, which overtakes data that waits to be sent.
 * The peer sees it in imp_session_status::interrupts.
 *
 * @retval IMP_ERROR_WOULD_BLOCK The session is not open yet.
 * @retval IMP_ERROR_BROKEN The session has failed, or its sending half is closed. */
int imp_session_interrupt(imp_session session);

/** The state of a session at one moment. A flag is 0 or 1. */
typedef struct imp_session_status {
  /** Why the session failed, as a static string; or NULL if it has not. */
  const char* failure;
  /** How much of what was written the IMP has not acknowledged. Once the session is over, it is
   * what the peer may not have got. */
  uint64_t undelivered_bits;
  /** How many interrupts the peer has sent. */
  uint64_t interrupts;
  /** How much has arrived and waits to be read. */
  size_t readable_bits;
  /** How much room there is for writing. */
  size_t writable_bits;
  /** The bits in each byte that the peer sends, or 0 until that is known. */
  unsigned input_byte_size;
  /** The bits in each byte that this host sends, or 0 until that is known. */
  unsigned output_byte_size;
  /** Whether the session is open, or has been. */
  int was_opened;
  /** Whether the peer has closed its sending half with nothing lost, so that what is readable is
   * the last. */
  int is_input_ended;
  /** Whether both halves are closed, and nothing more passes either way. */
  int is_over;
  /** The number of the other host's IMP. */
  uint16_t peer_imp;
  /** The other host's number on its IMP. */
  uint8_t peer_host;
} imp_session_status;

/** Fills `*status` with the session's present state. It succeeds for a session that has failed,
 * too. */
int imp_session_get_status(imp_session session, imp_session_status* status);

/** Closes the sending half, once all that was written has been delivered. The peer then reads the
 * end of the stream. This host can still read, and the handle stays valid. */
int imp_session_shut_output(imp_session session);

/** Ends the output, for a peer that would drop both halves as soon as one is closed. The sending
 * half is closed only when the peer has closed its own, or has been silent for `quiet`
 * nanoseconds. After another such silence the other half is closed. The handle stays valid.
 *
 * @retval IMP_ERROR_INVALID_ARGUMENT `quiet` is negative. */
int imp_session_finish(imp_session session, imp_time quiet);

/** Closes both halves at once, drops what has not been sent, and makes the peer's session fail.
 * The handle stays valid. */
int imp_session_cut(imp_session session);

/** Releases the handle, which is not valid afterwards. What was written is still sent, and input
 * is dropped. A peer that is still sending by then sees its session fail. */
int imp_session_close(imp_session session);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
