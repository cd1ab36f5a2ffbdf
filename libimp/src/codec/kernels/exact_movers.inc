// Move a message of more than eight bytes at a width with exact steps: its whole quads, the whole
// words after those, and the last. Packing goes from the end to the start, so that what a store has
// too much in front is overwritten.

template <unsigned Width, class Index>
HWY_INLINE void unpack_word(const std::uint8_t* bytes, Word* words,
                            const TailWord<Index>& at) noexcept {
  words[at.word] = load_big_endian(bytes + at.byte) >> at.shift & low_bits(Width);
}

/// Packs it with the `Count` - 1 words before it, and returns every bit that any of them has.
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

template <unsigned Width>
HWY_INLINE void pack_last(const Word* words, std::size_t count, Word last, std::uint8_t* bytes,
                          std::size_t byte_count) noexcept {
  const std::size_t unused_bits = (count + 1) * Width + 7 - byte_count * 8;
  const Word ending = Width % 8 == 0 ? last : words[count - 1] << Width | last;
  store_low_bytes<8>(bytes + byte_count - 8, ending << 7 >> unused_bits);
}

/// Has no branch.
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
    // With the head, that covers three words of up to 40 bits.
    if constexpr (Width > 40) seen |= pack_words<Width, 1>(words, bytes, row.packed[1]);
    Word head = 0;
#pragma GCC unroll 4
    for (unsigned i = 0; i * Width < 64; ++i) {
      const Word word = words[Width <= 21 ? i : row.head_word + i];
      seen |= word;
      head |= word << (64 - Width) >> i * Width;
    }
    store_low_bytes<8>(Width <= 21 ? bytes : bytes + row.head_byte, head);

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
    // The faster step reads up to seven bytes more, which the last quad has.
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
    // A loose step leaves a quad, to overwrite its surplus.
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

/// Entry points that go to `Otherwise` with whatever `Taker` does not take. Each kind of message so
/// has a function to itself, and saves no registers for another.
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

template <unsigned Width>
using SingleCalls = std::conditional_t<
    has_exact_steps(Width),
    CallsOr<Width, ShortMover<Width>, CallsOr<Width, LongMover<Width>, Calls<Width>>>,
    Calls<Width>>;
