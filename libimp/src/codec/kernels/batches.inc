// The fast part of `pad_many` and `strip_many`.
//
// The messages of a batch lie back to back, and so do their results. So a message needs no care at
// its end: it is moved in whole steps, which read on into the next message and write surplus (x),
// and the next message overwrites that. Each gets enough steps for nearly any message, so its
// length seldom decides a branch. At 36 bits those steps make 16 words. Padding messages of 72, 152
// and 100 bits, which come to 3, 5 and 4 words:
//
//   output word   0  3    8   12
//   message 0     ===xxxxxxxxxxxxx
//   message 1        =====xxxxxxxxxxx
//   message 2             ====xxxxxxxxxxxx
//
// That is safe only while enough input follows, and enough room. So these functions stop before the
// last few messages, and at any that is at fault. ../batch.cpp gives those to the calls for a
// single message, which also find the error.

/// How many steps every message gets: enough for `short_message_bits`, but for narrow words only
/// enough for 40 of them.
template <class Stepper>
constexpr std::size_t first_steps(unsigned compiled) noexcept {
  const std::size_t words =
      std::min<std::size_t>(40, (short_message_bits + compiled - 1) / compiled);
  return (words + Stepper::step_words - 1) / Stepper::step_words;
}

/// Pads as many messages from the front of `batch` as is safe, and advances it past them.
template <unsigned Width>
HWY_INLINE void pad_loosely(unsigned width, PadBatch& batch) noexcept {
  using Stepper = Unpacker<Width>;
  constexpr std::size_t first = first_steps<Stepper>(Width);
  // After its first steps a message goes on in twos. The padding's zeros may be 15 words more.
  constexpr std::size_t spare_words = (first + 2) * Stepper::step_words + 16;
  const Stepper unpacker(width);
  const std::size_t most_bits = std::min(batch.word_capacity, SIZE_MAX / 128) * width;
  const std::size_t end =
      count_followed_by(batch.message_bits, batch.message_count, most_bits,
                        8 * ((first + 2) * unpacker.step_bytes() + unpacker.reach()));
  const std::uint8_t* bytes = batch.messages;
  Word* words = batch.words;
  std::size_t room = batch.word_capacity;
  std::size_t done = 0;
  for (; done < end; ++done) {
    const std::size_t bits = batch.message_bits[done];
    const std::size_t whole = bits / width;
    if (bits > most_bits || whole + spare_words > room) [[unlikely]]
      break;
#pragma GCC unroll 16
    for (std::size_t step = 0; step < first; ++step) {
      unpacker.step(bytes + step * unpacker.step_bytes(), words + step * Stepper::step_words);
    }
    for (std::size_t step = first; step * Stepper::step_words <= whole; step += 2) [[unlikely]] {
      unpacker.step(bytes + step * unpacker.step_bytes(), words + step * Stepper::step_words);
      unpacker.step(bytes + (step + 1) * unpacker.step_bytes(),
                    words + (step + 1) * Stepper::step_words);
    }
    // The word in which the message (m) ends also has bits from beyond it (x):
    //
    //   unpacked   mmmmxxxxxxxx
    //   | one      mmmm1xxxxxxx
    //   & -one     mmmm10000000
    const Word one = Word{1} << ((whole + 1) * width - 1 - bits);
    words[whole] = (words[whole] | one) & -one;
    std::fill_n(words + whole + 1, Width >= 16 ? 1 : Width > 8 ? 2 : 15, 0);
    const std::size_t count = (padded_bit_count(bits) + width - 1) / width;
    batch.word_counts[done] = count;
    bytes += (bits + 7) / 8;
    words += count;
    room -= count;
  }
  batch.advance(done, static_cast<std::size_t>(bytes - batch.messages), batch.word_capacity - room);
}

/// Strips as many messages from the front of `batch` as is safe, and advances it past them.
template <unsigned Width>
HWY_INLINE void strip_loosely(unsigned width, const rfc70::RemainderTable& table,
                              StripBatch& batch) noexcept {
  using Stepper = Packer<Width>;
  constexpr std::size_t first = first_steps<Stepper>(Width);
  Stepper packer(width);
  const std::size_t spare_bytes = (first + 1) * packer.step_bytes() + packer.reach();
  const std::size_t end = count_followed_by(batch.word_counts, batch.message_count, SIZE_MAX / 128,
                                            (first + 1) * Stepper::step_words);
  const Word* words = batch.words;
  std::uint8_t* bytes = batch.messages;
  std::size_t room = batch.byte_capacity;
  std::size_t done = 0;
  for (; done < end; ++done) {
    const std::size_t count = batch.word_counts[done];
    const std::size_t used = count_to_last_one(words, count);
    if (used == 0) [[unlikely]]
      break;
    const Word last = words[used - 1] & low_bits(width);
    if (last == 0) [[unlikely]]
      break;
    const std::size_t bits = used * width - 1 - table.locate(last);
    if (bits / 8 + spare_bytes > room) [[unlikely]]
      break;
#pragma GCC unroll 16
    for (std::size_t step = 0; step < first; ++step) {
      packer.step(words + step * Stepper::step_words, bytes + step * packer.step_bytes());
    }
    for (std::size_t step = first; step * Stepper::step_words < used; ++step) [[unlikely]] {
      packer.step(words + step * Stepper::step_words, bytes + step * packer.step_bytes());
    }
    // The padding's 1 was packed too. This clears it, and the rest of its byte.
    bytes[bits / 8] &= static_cast<std::uint8_t>(0xff00 >> bits % 8);
    batch.message_bits[done] = bits;
    words += count;
    bytes += (bits + 7) / 8;
    room -= (bits + 7) / 8;
  }
  // If any word was too wide, the batch is not advanced. The calls for a single message then go
  // over it again, and find which.
  if (packer.saw_wide_word()) return;
  batch.advance(done, static_cast<std::size_t>(words - batch.words), batch.byte_capacity - room);
}

/// All the entry points of the AVX2, SSE4 or NEON kernel for one `compiled_width`.
template <unsigned Width>
struct CallsWithBatches {
  static void pad(unsigned width, PadBatch& batch) noexcept {
    pad_loosely<Width>(true_width<Width>(width), batch);
  }
  static void strip(unsigned width, StripBatch& batch) noexcept {
    strip_loosely<Width>(true_width<Width>(width), remainders<Width>, batch);
  }

  using Single = SingleCalls<Width>;
  static constexpr WidthCalls table{Single::pad,  Single::strip, Single::unpack,
                                    Single::pack, pad,           strip};
};
