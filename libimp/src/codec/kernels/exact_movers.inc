// Two faster movers, for the widths of `has_exact_steps`, and the choice between them and the
// general one. Their exact steps can go right up to the end of the message.
//
// Both see a message as whole quads (of four words), up to three whole "tail" words after those,
// and a last word that is only partly message. A tail word is moved by a load or store of the eight
// bytes that end with it, so the message must have more than eight bytes.
//
// `LongMover` loops over the quads. `ShortMover` has no loop and no branch on the length, since on
// short messages a wrong guess of a branch costs more than the work. It always does as much as its
// longest message needs, and a row of short_plan.hpp aims the spare moves at words that are moved
// anyway. At 36 bits that is three quads and three single words. For ten whole words:
//
//   word      0 1 2 3 4 5 6 7 8 9
//   quad 0    =======
//   quad 1            =======
//   quad 2            =======         repeats quad 1
//   singles                 = = =     word 7 repeats the end of quad 1
//
// Packing begins at the end. A store of eight bytes is right at its end, but may have wrong bytes
// in front (x), which a later store overwrites. For those ten words and 20 bits more, in 48 bytes:
//
//   byte         0                 18                36       45
//                |   words 0-3     |   words 4-7     |  8, 9  |
//   pack_last                                            xxx=====
//   pack_words                                        ========
//   head                                             ========
//   quads        ====================================

/// Unpacks the one word that `at` describes.
template <unsigned Width, class Index>
HWY_INLINE void unpack_word(const std::uint8_t* bytes, Word* words,
                            const TailWord<Index>& at) noexcept {
  words[at.word] = load_big_endian(bytes + at.byte) >> at.shift & low_bits(Width);
}

/// Stores the eight bytes that `at` describes, from its word and the `Count` - 1 words before that.
/// Returns every bit that any of those words has.
template <unsigned Width, unsigned Count, class Index>
HWY_INLINE Word pack_words(const Word* words, std::uint8_t* bytes,
                           const TailWord<Index>& at) noexcept {
  Word seen = 0;
  Word joined = 0;
#pragma GCC unroll 3
  for (unsigned back = 0; back < Count; ++back) {
    const Word word = *(words + at.word - back);
    seen |= word;
    joined |= word << back * Width;
  }
  store_low_bytes<8>(bytes + at.byte, Width % 8 == 0 ? joined : joined >> at.shift);
  return seen;
}

/// Stores the message's last eight bytes. Only those that hold some of `last`, which follows the
/// `count` whole words, are sure to be right.
template <unsigned Width>
HWY_INLINE void pack_last(const Word* words, std::size_t count, Word last, std::uint8_t* bytes,
                          std::size_t byte_count) noexcept {
  const std::size_t unused_bits = (count + 1) * Width + 7 - byte_count * 8;
  const Word ending = Width % 8 == 0 ? last : words[count - 1] << Width | last;
  store_low_bytes<8>(bytes + byte_count - 8, ending << 7 >> unused_bits);
}

/// Moves a message of fewer than `ShortPlan::word_limit` whole words, with no branch on its length.
template <unsigned Width>
struct ShortMover {
  using Plan = ShortPlan<Width>;
  /// Stands in for the input of a message that has no whole quad.
  static constexpr std::array<Word, 4> no_words{};

  static constexpr bool takes(std::size_t count, std::size_t byte_count) noexcept {
    return count < Plan::word_limit && byte_count > 8;
  }

  static void unpack(unsigned /*width*/, const std::uint8_t* bytes, std::size_t /*byte_count*/,
                     Word* words, std::size_t count) noexcept {
    const auto& row = Plan::rows[count];
    Word spare[4];
    const auto* from =
        if_any_quad<Width>(count, bytes, reinterpret_cast<const std::uint8_t*>(no_words.data()));
    Word* to = if_any_quad<Width>(count, words, spare);
    const Unpacker<Width, true> unpacker(Width);
    unpacker.step(from, to);
#pragma GCC unroll 16
    for (std::size_t i = 1; i < Plan::quads; ++i) {
      unpacker.step(from + row.quad_bytes[i], to + row.quad_words[i]);
    }
#pragma GCC unroll 3
    for (const auto& tail_word : row.unpacked) unpack_word<Width>(bytes, words, tail_word);
  }

  static Word pack(unsigned /*width*/, const Word* words, std::size_t count, Word last,
                   std::uint8_t* bytes, std::size_t byte_count) noexcept {
    const auto& row = Plan::rows[count];
    pack_last<Width>(words, count, last, bytes, byte_count);
    ExactPacker<Width, 0> packer(Width);
    if constexpr (Width == 16) {
      // There is always a whole quad, and the last may start at any word.
      const auto& at = row.quad_words;
      packer.step_apart(words, {0, at[1], at[2], at[3]}, bytes);
      packer.step_apart(words, {at[4], at[5], at[6], at[7]}, bytes);
      packer.half_step(words + count - 4, bytes + 2 * (count - 4));
      return packer.saw_wide_word() ? ~Word{0} : 0;
    }
    Word seen = pack_words<Width, (Width <= 21 ? 3 : 2)>(words, bytes, row.packed[0]);
    // That store and the head, below, cover a tail of three words of up to 40 bits.
    if constexpr (Width > 40) seen |= pack_words<Width, 1>(words, bytes, row.packed[1]);
    // The head is eight bytes packed forwards. It covers the start of a long tail, or of a message
    // with no whole quad, which the stores above may have missed or left wrong.
    Word head = 0;
#pragma GCC unroll 4
    for (unsigned i = 0; i * Width < 64; ++i) {
      const Word word = words[Width <= 21 ? i : row.head_word + i];
      seen |= word;
      head |= word << (64 - Width) >> i * Width;
    }
    store_low_bytes<8>(Width <= 21 ? bytes : bytes + row.head_byte, head);

    // With no whole quad, the steps still run, from `no_words` into `spare`.
    std::uint8_t spare[Width / 2];
    const Word* from = if_any_quad<Width>(count, words, no_words.data());
    std::uint8_t* to = if_any_quad<Width>(count, bytes, spare);
    if constexpr (Plan::quads % 2 != 0) {
      packer.half_step(from, to);
    } else {
      packer.step_apart(from, to, from + row.quad_words[1], to + row.quad_bytes[1]);
    }
#pragma GCC unroll 8
    for (std::size_t i = 2 - Plan::quads % 2; i < Plan::quads; i += 2) {
      packer.step_apart(from + row.quad_words[i], to + row.quad_bytes[i],
                        from + row.quad_words[i + 1], to + row.quad_bytes[i + 1]);
    }
    return packer.saw_wide_word() ? ~Word{0} : seen;
  }
};

/// Moves a message that is too long for `ShortMover`: its tail words first, and then its quads.
template <unsigned Width>
struct LongMover {
  static constexpr std::size_t quad_bytes = Width / 2;

  static constexpr bool takes(std::size_t count, std::size_t /*byte_count*/) noexcept {
    return count >= ShortPlan<Width>::word_limit && count < SIZE_MAX / 64;
  }

  static void unpack(unsigned /*width*/, const std::uint8_t* bytes, std::size_t /*byte_count*/,
                     Word* words, std::size_t count) noexcept {
    for (std::size_t word = count / 4 * 4; word < count; ++word) {
      unpack_word<Width>(bytes, words, tail_word_to_unpack<std::size_t>(Width, word));
    }
    // The loose step is faster, but reads up to seven bytes too many. So it leaves the last
    // quad, which is at least that long, to an exact step.
    const Unpacker<Width> unpacker(Width);
    const Word* last_quad = words + count / 4 * 4 - 4;
    for (; last_quad - words >= 16; words += 16, bytes += 4 * quad_bytes) {
#pragma GCC unroll 4
      for (std::size_t i = 0; i < 4; ++i) unpacker.step(bytes + i * quad_bytes, words + 4 * i);
    }
    for (; words < last_quad; words += 4, bytes += quad_bytes) unpacker.step(bytes, words);
    Unpacker<Width, true>(Width).step(bytes, words);
  }

  static Word pack(unsigned /*width*/, const Word* words, std::size_t count, Word last,
                   std::uint8_t* bytes, std::size_t byte_count) noexcept {
    pack_last<Width>(words, count, last, bytes, byte_count);
    Word seen = 0;
    for (std::size_t word = count; word-- > count / 4 * 4;) {
      seen |= pack_words<Width, (Width % 8 == 0 ? 1 : 2)>(
          words, bytes, tail_word_to_pack<std::size_t>(Width, word));
    }
    constexpr std::size_t step_words = Packer<Width>::step_words;
    Packer<Width> packer(Width);
    const Word* end = words + count / 4 * 4;
    // Loose steps must leave a quad for `finisher`, whose store overwrites their surplus.
    const auto least = static_cast<std::ptrdiff_t>(packer.reach() == packer.step_bytes() ? 32 : 36);
    for (; end - words >= least; words += 32, bytes += 8 * quad_bytes) {
#pragma GCC unroll 8
      for (std::size_t i = 0; i < 32 / step_words; ++i) {
        packer.step(words + i * step_words, bytes + i * packer.step_bytes());
      }
    }
    ExactPacker<Width, 0> finisher(Width);
    for (; end - words >= 8; words += 8, bytes += 2 * quad_bytes) finisher.step(words, bytes);
    if (words < end) finisher.half_step(words, bytes);
    return packer.saw_wide_word() || finisher.saw_wide_word() ? ~Word{0} : seen;
  }
};

/// Entry points that use the mover `Taker` if it takes the message, and else jump to the entry
/// points `Otherwise`. Each kind of message thus has a function to itself, and does not pay to save
/// the registers that another kind needs.
template <unsigned Width, class Taker, class Otherwise>
struct CallsOr {
  [[gnu::flatten, gnu::noinline]] static int pad(unsigned width, const std::uint8_t* message,
                                                 std::size_t message_bits, Word* words,
                                                 std::size_t word_capacity,
                                                 std::size_t* word_count) noexcept {
    if (!Taker::takes(message_bits / Width, (message_bits + 7) / 8)) [[unlikely]] {
      return Otherwise::pad(width, message, message_bits, words, word_capacity, word_count);
    }
    return pad_with<Taker>(Width, message, message_bits, words, word_capacity, word_count);
  }

  [[gnu::flatten, gnu::noinline]] static int strip(unsigned width, const Word* words,
                                                   std::size_t word_count, std::uint8_t* message,
                                                   std::size_t byte_capacity,
                                                   std::size_t* message_bits) noexcept {
    // Only the usual case is handled here: the 1 is in the last word or the one before, and that
    // word fits the width. `last - 1` wraps round if it is zero, so one comparison tests both.
    if (word_count >= 2 && Taker::takes(word_count - 1, SIZE_MAX)) [[likely]] {
      const std::size_t used = without_zero_word(words, word_count);
      const Word last = words[used - 1];
      if (last - 1 < low_bits(Width)) [[likely]] {
        const std::size_t bit_count = used * Width - 1 - remainders<Width>.locate(last);
        if (Taker::takes(used - 1, (bit_count + 7) / 8)) [[likely]] {
          return strip_at<Taker>(Width, words, used, bit_count, message, byte_capacity,
                                 message_bits);
        }
      }
    }
    return Otherwise::strip(width, words, word_count, message, byte_capacity, message_bits);
  }

  [[gnu::flatten, gnu::noinline]] static void unpack(unsigned width, const std::uint8_t* bytes,
                                                     std::size_t byte_count, Word* words,
                                                     std::size_t count) noexcept {
    if (!Taker::takes(count, byte_count)) [[unlikely]]
      return Otherwise::unpack(width, bytes, byte_count, words, count);
    Taker::unpack(Width, bytes, byte_count, words, count);
  }

  [[gnu::flatten, gnu::noinline]] static Word pack(unsigned width, const Word* words,
                                                   std::size_t count, Word last,
                                                   std::uint8_t* bytes,
                                                   std::size_t byte_count) noexcept {
    if (!Taker::takes(count, byte_count)) [[unlikely]]
      return Otherwise::pack(width, words, count, last, bytes, byte_count);
    return Taker::pack(Width, words, count, last, bytes, byte_count);
  }
};

/// The entry points for one message: the short mover, else the long one, else the general one.
template <unsigned Width>
using SingleCalls = std::conditional_t<
    has_exact_steps(Width),
    CallsOr<Width, ShortMover<Width>, CallsOr<Width, LongMover<Width>, Calls<Width>>>,
    Calls<Width>>;
