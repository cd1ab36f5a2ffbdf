// The general mover of AVX2, SSE4 and NEON, for any width and any length.
//
// These instruction sets have no safe way to load or store part of a vector, and a loose step
// reaches past its own bytes. So the mover takes as many steps as stay within the buffer, and moves
// the remaining words with scalar code.
//
// For example, a step at 60 bits moves four words, which are 30 bytes, but reaches 31. Twelve words
// in a buffer of 90 bytes therefore take only two steps, since a third would touch byte 90:
//
//   byte     0         30        60        90
//            |---------|---------|---------|
//   step 0   ==========+                         words 0 to 3; + is the byte too many
//   step 1             ==========+               words 4 to 7
//   scalar                       ==========      words 8 to 11
//
// Packing goes the same way, from the start, so each store overwrites the surplus of the one
// before.

template <unsigned Width>
struct Mover {
  using Unpacker = HWY_NAMESPACE::Unpacker<Width>;
  using Packer = HWY_NAMESPACE::Packer<Width>;

  /// How many steps can be taken without passing `count` words, or reaching past `byte_count`.
  template <class Stepper>
  HWY_INLINE static std::size_t safe_steps(const Stepper& stepper, std::size_t count,
                                           std::size_t byte_count) noexcept {
    if (byte_count < stepper.reach()) return 0;
    return std::min(count / Stepper::step_words,
                    (byte_count - stepper.reach()) / stepper.step_bytes() + 1);
  }

  static void unpack(unsigned width, const std::uint8_t* bytes, std::size_t byte_count, Word* words,
                     std::size_t count) noexcept {
    const Unpacker unpacker(width);
    const std::size_t steps = safe_steps(unpacker, count, byte_count);
#pragma GCC unroll 4
    for (std::size_t step = 0; step < steps; ++step) {
      unpacker.step(bytes + step * unpacker.step_bytes(), words + step * Unpacker::step_words);
    }
    for (std::size_t i = steps * Unpacker::step_words; i < count; ++i) {
      words[i] = extract(bytes, byte_count, i * width, width);
    }
  }

  static Word pack(unsigned width, const Word* words, std::size_t count, Word last,
                   std::uint8_t* bytes, std::size_t byte_count) noexcept {
    Packer packer(width);
    const std::size_t steps = safe_steps(packer, count, byte_count);
#pragma GCC unroll 2
    for (std::size_t step = 0; step < steps; ++step) {
      packer.step(words + step * Packer::step_words, bytes + step * packer.step_bytes());
    }
    std::size_t packed = steps * Packer::step_words;
    if (Packer::step_words > 8 && steps != 0) {
      packed = pack_aside(packer, width, words, packed, count, bytes);
    }
    const std::size_t written = packed * width / 8;
    const Word seen = pack_exactly(width, words + packed, count - packed, last, bytes + written,
                                   byte_count - written);
    return packer.saw_wide_word() ? ~Word{0} : seen;
  }

 private:
  /// With narrow words, the safe steps leave too many for scalar code. This packs more of them,
  /// from word `packed` up to a multiple of eight, in a local buffer that has room for the steps'
  /// surplus, and copies the bytes out. It returns how many words are then packed in all.
  HWY_INLINE static std::size_t pack_aside(Packer& packer, unsigned width, const Word* words,
                                           std::size_t packed, std::size_t count,
                                           std::uint8_t* bytes) noexcept {
    const std::size_t end = count / 8 * 8;
    if (end - packed < 16) return packed;
    // The last step ends at `end`, so it may overlap the one before, and start ahead of `aside`.
    // What is left to pack is less than two steps' reach.
    std::uint8_t buffer[128];
    std::uint8_t* aside = buffer + 32;
    const std::size_t size = (end - packed) * width / 8;
    for (std::size_t word = packed; word + Packer::step_words < end; word += Packer::step_words) {
      packer.step(words + word, aside + (word - packed) * width / 8);
    }
    packer.step(words + end - Packer::step_words, aside + size - packer.step_bytes());
    std::memcpy(bytes + packed * width / 8, aside, size);
    return end;
  }
};
