/** @file
 * A host's words to and from the bits of an ARPANET message, for an emulator's IMP interface.
 * C99 or C++, with nothing to link and no allocation. This file is meant to be copied.
 * Copyright (c) 2026 The libimp authors. SPDX-License-Identifier: MIT
 *
 * A message is a string of bits, most significant first. A host sends it in words of its own size.
 * On its way to another host it is rounded up twice:
 *
 * 1. The IMP, the network's packet switch, has 16-bit words. It appends a 1, and then zeros up to
 *    a multiple of 16. That is the padding.
 * 2. The receiving host's interface appends zeros up to a whole word of that host.
 *
 * So the receiver's last 1 marks the end. Here a host with 36-bit words receives 32 bits (m), with
 * the padding (1 and 0) and its interface's zeros (z):
 *
 *     mmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmm1000 000000000000zzzzzzzzzzzzzzzzzzzzzzzz
 *
 * Emulated IMPs differ in whether they pad, so padding is the caller's choice in both directions.
 * It must be added once at most between two hosts.
 *
 * A word lies in the low `word_bits` of a uint64_t. Each call says how many of those, from the
 * left, cross the interface: `data_bits` is 32 in a PDP-10's 32-bit mode, and otherwise
 * `word_bits`.
 *
 * The structs hold no pointers, and the message's bytes are passed to each call. To save a device
 * in mid-message, save both. The caller owns all memory, and no pointer may be NULL. A call that
 * returns false has changed nothing.
 *
 * ```c
 * const uint8_t sent[4] = {0x00, 0x45, 0x07, 0x00};
 * uint8_t received[9];
 * imp_words_reader reader;
 * imp_words_writer writer;
 * uint64_t word;
 * uint32_t bits;
 * imp_words_reader_init(&reader, 36, 32, true);
 * imp_words_writer_init(&writer, 36, sizeof received);
 * while (imp_words_read(&reader, sent, 36, &word)) imp_words_write(&writer, received, 36, word);
 * imp_words_find_padding(&writer, &bits); // Two words have passed, and bits is 32.
 * ```
 */
#ifndef IMP_IMP_WORDS_H
#define IMP_IMP_WORDS_H

#include <stdbool.h>
#include <stdint.h>

/** The limit on a message or a buffer, which keeps every position within 32 bits. An IMP's
 * longest message has about a thousand bytes. */
#define IMP_WORDS_MAX_BYTES UINT32_C(0x10000000)

/** A message's length in bits, rounded up to the IMP's 16-bit words. With `add_padding`, there is
 * room for the padding's 1 too. */
static inline uint32_t imp_words_rounded_bits(uint32_t message_bits, bool add_padding) {
  const uint32_t bits = add_padding ? message_bits + 1 : message_bits;
  return (bits + 15) / 16 * 16;
}

/* ---- From a message to words: the interface's input ---- */

/** How far a message has been read. A reader that is all zeros has no word to give. */
typedef struct imp_words_reader {
  uint32_t word_bits;    /**< The host's word size. */
  uint32_t message_bits; /**< The message's length, without padding. */
  uint32_t end;          /**< That length with the padding, if the reader adds it. */
  uint32_t position;     /**< The next bit's index. The last word may take it past the end. */
} imp_words_reader;

/** Starts to read a message of `message_bits` bits. With `add_padding`, the IMP's 1 and zeros
 * follow it. Returns false if the message is over IMP_WORDS_MAX_BYTES, or unless `word_bits` is
 * from 1 to 64. */
static inline bool imp_words_reader_init(imp_words_reader* reader, unsigned word_bits,
                                         uint32_t message_bits, bool add_padding) {
  if (word_bits < 1 || word_bits > 64 || message_bits > IMP_WORDS_MAX_BYTES * 8) return false;
  reader->word_bits = word_bits;
  reader->message_bits = message_bits;
  reader->end = add_padding ? imp_words_rounded_bits(message_bits, true) : message_bits;
  reader->position = 0;
  return true;
}

/** Whether the last word has been read. This is the interface's "last word" flag. */
static inline bool imp_words_done(const imp_words_reader* reader) {
  return reader->position >= reader->end;
}

/** The bit that crosses the interface at a position: one of the message, then any padding's 1,
 * and then only zeros. imp_words_read() uses it. */
static inline unsigned imp_words_bit_at(const imp_words_reader* reader, const uint8_t* message,
                                        uint32_t position) {
  if (position < reader->message_bits) return message[position / 8] >> (7 - position % 8) & 1;
  return position == reader->message_bits && position < reader->end ? 1 : 0;
}

/** Sets `*word` to the message's next `data_bits` bits, at the left of a word and with zeros
 * after them. Returns false if no word is left, or unless `data_bits` is from 1 to the word
 * size. */
static inline bool imp_words_read(imp_words_reader* reader, const uint8_t* message,
                                  unsigned data_bits, uint64_t* word) {
  uint64_t data = 0;
  if (data_bits < 1 || data_bits > reader->word_bits || imp_words_done(reader)) return false;
  for (unsigned i = 0; i < data_bits; ++i) {
    data = data << 1 | imp_words_bit_at(reader, message, reader->position + i);
  }
  reader->position += data_bits;
  *word = data << (reader->word_bits - data_bits);
  return true;
}

/* ---- From words to a message: the interface's output ---- */

/** How much of a message has been written, and where its last 1 is. */
typedef struct imp_words_writer {
  uint32_t word_bits;     /**< The host's word size. */
  uint32_t capacity_bits; /**< The size of the caller's buffer. */
  uint32_t message_bits;  /**< How many bits have been written. */
  uint32_t last_data_end; /**< What `message_bits` was just after `last_data` was written. */
  uint64_t last_data;     /**< The data bits of the last word that had a 1; 0 if none had. */
} imp_words_writer;

/** Starts an empty message, in a buffer of `byte_capacity` bytes that need not be cleared.
 * Returns false if that is over IMP_WORDS_MAX_BYTES, or unless `word_bits` is from 1 to 64. */
static inline bool imp_words_writer_init(imp_words_writer* writer, unsigned word_bits,
                                         uint32_t byte_capacity) {
  if (word_bits < 1 || word_bits > 64 || byte_capacity > IMP_WORDS_MAX_BYTES) return false;
  writer->word_bits = word_bits;
  writer->capacity_bits = byte_capacity * 8;
  writer->message_bits = 0;
  writer->last_data_end = 0;
  writer->last_data = 0;
  return true;
}

/** Stores a bit, and zeros in the rest of its byte, so that nothing of an earlier message stays
 * there. imp_words_write() and imp_words_finish() use it. */
static inline void imp_words_store_bit(uint8_t* message, uint32_t position, unsigned bit) {
  const unsigned before = position % 8 == 0 ? 0 : message[position / 8] & 0xff00 >> position % 8;
  message[position / 8] = (before | bit << (7 - position % 8)) & 0xff;
}

/** Appends the leftmost `data_bits` bits of a word to `message`. Bits above the word size are
 * ignored. Returns false if the buffer has no room, or unless `data_bits` is from 1 to the word
 * size. */
static inline bool imp_words_write(imp_words_writer* writer, uint8_t* message, unsigned data_bits,
                                   uint64_t word) {
  const uint32_t start = writer->message_bits;
  uint64_t data = 0;
  if (data_bits < 1 || data_bits > writer->word_bits) return false;
  if (start + data_bits > writer->capacity_bits) return false;
  data = word << (64 - writer->word_bits) >> (64 - data_bits);
  for (unsigned i = 0; i < data_bits; ++i) {
    imp_words_store_bit(message, start + i, data >> (data_bits - 1 - i) & 1);
  }
  writer->message_bits = start + data_bits;
  if (data != 0) {
    writer->last_data = data;
    writer->last_data_end = writer->message_bits;
  }
  return true;
}

/** Brings the message to whole 16-bit words, with the padding or with zeros alone, and sets
 * `*byte_count` to the number of bytes to send. Returns false if the buffer has no room for
 * them. */
static inline bool imp_words_finish(const imp_words_writer* writer, uint8_t* message,
                                    bool add_padding, uint32_t* byte_count) {
  const uint32_t end = imp_words_rounded_bits(writer->message_bits, add_padding);
  if (end > writer->capacity_bits) return false;
  for (uint32_t position = writer->message_bits; position < end; ++position) {
    imp_words_store_bit(message, position, add_padding && position == writer->message_bits ? 1 : 0);
  }
  *byte_count = end / 8;
  return true;
}

/* ---- Finding the padding: the receiving program's part ---- */

/** How many zeros follow the lowest 1 of a word that is not zero, by the method of RFC 70.
 * `word & -word` keeps only that 1, which is a power of two. The 64 powers all leave different
 * remainders when divided by 67, so a table leads from the remainder back to the power. */
static inline unsigned imp_words_trailing_zeros(uint64_t word) {
  static const uint8_t power_with_remainder[67] = {
      0,  0,  1,  39, 2,  15, 40, 23, 3,  12, 16, 59, 41, 19, 24, 54, 4,  0,  13, 10, 17, 62, 60,
      28, 42, 30, 20, 51, 25, 44, 55, 47, 5,  32, 0,  38, 14, 22, 11, 58, 18, 53, 63, 9,  61, 27,
      29, 50, 43, 46, 31, 37, 21, 57, 52, 8,  26, 49, 45, 36, 56, 7,  48, 35, 6,  34, 33};
  return power_with_remainder[(word & (~word + 1)) % 67];
}

/** Finds the length of a padded message, once all the words that a host received have been
 * written. It sets `*message_bits` to the number of bits before their last 1, which are the
 * message as it was sent. Returns false if the words have no 1. */
static inline bool imp_words_find_padding(const imp_words_writer* writer, uint32_t* message_bits) {
  if (writer->last_data == 0) return false;
  *message_bits = writer->last_data_end - imp_words_trailing_zeros(writer->last_data) - 1;
  return true;
}

#endif
