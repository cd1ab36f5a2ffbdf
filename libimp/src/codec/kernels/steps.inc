// The steps: the code that moves a fixed number of words between packed bytes and 64-bit lanes. The
// movers and the batches are loops around these. `Width` is a `compiled_width`, and decides the
// instructions; the true width decides the tables, which come from step_plan.hpp.
//
// Unpacking gives each lane the bytes that its word touches, shifts the word down to the low end,
// and masks off its neighbours' bits. Here are four 36-bit words, A to D. A letter is four bits, a
// dot is four zeros, and a lane is drawn with its high byte first:
//
//   byte      0  1  2  3  4  5  6  7  8  9 10 11 12 13 14 15 16 17
//   packed   AA AA AA AA AB BB BB BB BB CC CC CC CC CD DD DD DD DD
//
//            lane 0                    lane 1                    lanes 2 and 3 are alike
//   shuffle  .. .. .. AA AA AA AA AB   .. .. .. AB BB BB BB BB
//   shift    .. .. .. .A AA AA AA AA   .. .. .. AB BB BB BB BB
//   mask     .. .. .. .A AA AA AA AA   .. .. .. .B BB BB BB BB
//
// Packing is harder, because two words may share a byte, as A and B do, and a shuffle cannot merge
// bytes. `LoosePacker` first moves the shared bits into the later word's lane. `ExactPacker`
// shuffles the even and the odd words separately, and ORs the results.
//
// A step is "exact" if it touches no byte but those of its own words. Otherwise it is "loose", and
// reads or writes past them, as far as its `reach()`.

/// Unpacks four words a step, or eight if four would not fill whole bytes.
///
/// A block is loaded from 16 bytes, so a loose step reads past its words. With `IsExact`, block 1
/// is loaded from further back, to end where they do; below 32 bits it then loads only eight bytes
/// a block. For 36 bits, where the step's own bytes are 0 to 17:
///
///            block 0   block 1
///   loose    0 to 15   9 to 24
///   exact    0 to 15   2 to 17
template <unsigned Width, bool IsExact = Width == 16>
class Unpacker {
 public:
  static constexpr unsigned quads = Width % 2 == 0 ? 1 : 2;
  static constexpr std::size_t step_words = 4 * quads;

  HWY_INLINE explicit Unpacker(unsigned width) noexcept
      : width_(width), mask_(splat(spans_nine_bytes(Width) ? 64 - width : low_bits(width))) {
    for (unsigned i = 0; i < quads; ++i) {
      const Gather& gather = IsExact ? model : step_plans[width - 1].gathers[i];
      indices_[i] = load(&gather.indices);
      shifts_[i] = load(&gather.shifts);
      starts_[i] = gather.starts;
    }
  }

  [[nodiscard]] HWY_INLINE std::size_t step_bytes() const noexcept {
    return step_words * width_ / 8;
  }
  /// How many bytes a step reads.
  [[nodiscard]] HWY_INLINE std::size_t reach() const noexcept {
    return starts_[quads - 1][1] + piece_bytes(Width, IsExact) + (spans_nine_bytes(Width) ? 1 : 0);
  }

  HWY_INLINE void step(const std::uint8_t* bytes, Word* words) const noexcept {
    for (unsigned i = 0; i < quads; ++i) {
      Quad lanes = gather(bytes, i);
      if constexpr (spans_nine_bytes(Width)) {
        // A lane holds only eight of the nine bytes, so a second gather, one byte on, gets the
        // last. Both are shifted to put the word at the top, where they overlap and agree.
        lanes = (lanes << shifts_[i] | gather(bytes + 1, i) >> (splat(8) - shifts_[i])) >> mask_;
      } else if constexpr (Width % 8 != 0) {
        lanes = lanes >> shifts_[i] & mask_;
      }
      store(lanes, words + 4 * i);
    }
  }

 private:
  /// The tables for `Width` itself, of which the compiler can see the values.
  static constexpr Gather model = make_gather(Width, 0, IsExact);

  HWY_INLINE Quad gather(const std::uint8_t* bytes, unsigned quad) const noexcept {
    constexpr unsigned size = piece_bytes(Width, IsExact);
    const std::uint8_t* first = quad == 0 ? bytes : bytes + starts_[quad][0];
    return shuffle(model.starts[0] == model.starts[1]
                       ? load_twice<size>(first)
                       : load_blocks<size>(first, bytes + starts_[quad][1]),
                   indices_[quad]);
  }

  unsigned width_;
  Quad mask_;  // Where a word spans nine bytes, the shift that does a mask's work.
  Quad indices_[quads];
  Quad shifts_[quads];
  std::array<std::array<unsigned, 2>, quads> starts_;
};

/// Packs any width, and may write past its own bytes.
///
/// Words of up to 32 bits are first joined, in twos, fours or eights, into one value a lane. Each
/// lane then makes the bytes that end within its value. It drops the bits that spill into the next
/// lane's first byte, and takes those that spill from the lane before. For 60 bits:
///
///             lane 0                    lane 1
///   values    .A AA AA AA AA AA AA AA   .B BB BB BB BB BB BB BB
///   shifted   .. AA AA AA AA AA AA AA   .B BB BB BB BB BB BB BB
///   carried   .. .. .. .. .. .. .. ..   A. .. .. .. .. .. .. ..
///
///   OR, and shuffle   AA AA AA AA AA AA AA AB BB BB BB BB BB BB BB ..
///
/// All 16 bytes of the block are stored. The last is surplus, and the next store overwrites it.
template <unsigned Width>
class LoosePacker {
  static constexpr unsigned joins = join_count(Width);
  static constexpr unsigned value_bits = Width << joins;

 public:
  static constexpr unsigned quads = value_bits % 2 == 0 ? 1 : 2;
  static constexpr std::size_t step_words = 4 * quads << joins;

  HWY_INLINE explicit LoosePacker(unsigned width) noexcept : width_(width), seen_(splat(0)) {
    for (unsigned i = 0; i < quads; ++i) {
      const Scatter& scatter = step_plans[width - 1].scatters[i];
      indices_[i] = load(&scatter.indices);
      shifts_[i] = load(&scatter.shifts);
      carry_shifts_[i] = load(&scatter.carry_shifts);
      starts_[i] = scatter.starts;
    }
  }

  [[nodiscard]] HWY_INLINE std::size_t step_bytes() const noexcept {
    return step_words * width_ / 8;
  }
  /// How many bytes a step may write. The next step overwrites those past `step_bytes()`.
  [[nodiscard]] HWY_INLINE std::size_t reach() const noexcept {
    return value_bits == 48 ? 32 : starts_[quads - 1][1] + 16;
  }
  /// Whether any word so far had a 1 above the width.
  [[nodiscard]] HWY_INLINE bool saw_wide_word() const noexcept {
    return overlaps(seen_, ~low_bits(width_));
  }

  HWY_INLINE void step(const Word* words, std::uint8_t* bytes) noexcept {
    Quad seen;
    for (unsigned i = 0; i < quads; ++i) {
      const Quad values = joined<joins>(words + 4 * i, seen);
      seen_ = seen_ | seen;
      Quad lanes = values;
      if constexpr (value_bits % 8 != 0) {
        // If two values fill whole bytes, nothing is carried from one block to the next.
        const Quad previous = i != 0                ? load(words + 3)
                              : value_bits % 4 == 0 ? previous_in_blocks(values)
                                                    : previous_lanes(values);
        lanes = values >> shifts_[i] | previous << carry_shifts_[i];
      }
      const Quad packed = shuffle(lanes, indices_[i]);
      if constexpr (value_bits == 64) {
        store_bytes(packed, bytes);
      } else if constexpr (value_bits == 48) {
        store_twelves(packed, bytes);
      } else {
        store_block<16>(packed, 0, i == 0 ? bytes : bytes + starts_[i][0]);
        store_block<16>(packed, 1, bytes + starts_[i][1]);
      }
    }
  }

 private:
  /// Joins neighbours among eight lanes, each of `bits` bits. No lane leaves its block, so the
  /// middle two results come out swapped:
  ///
  ///   a b c d, e f g h   ->   ab ef cd gh
  HWY_INLINE static Quad join(Quad first, Quad second, unsigned bits) noexcept {
    return even_lanes(first, second) << splat(bits) | odd_lanes(first, second);
  }

  HWY_INLINE Quad join_words(const Word* words, Quad& seen) const noexcept {
    const Quad first = load(words);
    const Quad second = load(words + 4);
    seen = first | second;
    return join(first, second, width_);
  }

  /// Four values, in order, each of 2^`Joins` words. `seen` gets every bit that any word has.
  template <unsigned Joins>
  HWY_INLINE Quad joined(const Word* words, Quad& seen) const noexcept {
    if constexpr (Joins == 0) {
      return seen = load(words);
    } else if constexpr (Joins == 1) {
      return swap_middle_lanes(join_words(words, seen));
    } else {
      Quad seen_later;
      Quad first = Joins == 2 ? join_words(words, seen) : joined<Joins - 1>(words, seen);
      Quad second = Joins == 2 ? join_words(words + 8, seen_later)
                               : joined<Joins - 1>(words + 16, seen_later);
      seen = seen | seen_later;
      if constexpr (Joins == 3) return swap_middle_lanes(join(first, second, 4 * width_));
      // The transposition undoes the swap, and lines the pairs up to be joined:
      //   ab ef cd gh, ij mn kl op   ->   ab ef ij mn, cd gh kl op   ->   abcd efgh ijkl mnop
      transpose_blocks(first, second);
      return first << splat(2 * width_) | second;
    }
  }

  unsigned width_;
  Quad seen_;
  Quad indices_[quads];
  Quad shifts_[quads];
  Quad carry_shifts_[quads];
  std::array<std::array<unsigned, 2>, quads> starts_;
};

/// Packs two runs of words at once, one in each block, and writes no byte but theirs. Nothing
/// crosses blocks, which makes it faster than `LoosePacker` where a run fills about 16 bytes.
///
/// A run is four values: four words, or with `Joins` of 1 four pairs of words. Where values share
/// bytes, the even and the odd ones are shifted into place and shuffled apart. For 36 bits:
///
///   byte    0  1  2  3  4  5  6  7  8  9 10 11 12 13 14 15   16 17
///   even   AA AA AA AA A. .. .. .. .. CC CC CC CC C. .. ..
///   odd    .. .. .. .. .B BB BB BB BB .. .. .. .. .D DD DD
///   OR     AA AA AA AA AB BB BB BB BB CC CC CC CC CD DD DD   DD DD
///
/// The block has no room for the last two bytes, so `store_end` takes them straight from D.
template <unsigned Width, unsigned Joins>
class ExactPacker {
  using Starts = std::array<std::size_t, 4>;
  static constexpr unsigned value_bits = Width << Joins;
  static constexpr std::size_t run_words = 4 << Joins;
  static constexpr unsigned run_bytes = value_bits / 2;
  static constexpr unsigned block_bytes = run_bytes < 16 ? 8 : 16;
  static constexpr unsigned rest_bytes = run_bytes - block_bytes;
  /// Whether `step` writes its two adjacent runs with one store of 32 bytes.
  static constexpr bool has_one_store = run_bytes == 16 || run_bytes == 18;
  static constexpr ExactScatter apart = make_exact_scatter(value_bits);
  static constexpr ExactScatter together =
      make_exact_scatter(value_bits, has_one_store ? rest_bytes : 0);

 public:
  static constexpr std::size_t step_words = 2 * run_words;

  HWY_INLINE explicit ExactPacker(unsigned /*width*/) noexcept : seen_(splat(0)) {}

  static constexpr std::size_t step_bytes() noexcept { return 2 * run_bytes; }
  static constexpr std::size_t reach() noexcept { return step_bytes(); }
  [[nodiscard]] HWY_INLINE bool saw_wide_word() const noexcept {
    return overlaps(seen_, ~low_bits(Width));
  }

  HWY_INLINE void step(const Word* words, std::uint8_t* bytes) noexcept {
    if constexpr (Width == 16 && Joins == 1) return store_bytes(pack_sixteen(words), bytes);
    const Quad packed = pack_blocks<true>(words, words + run_words);
    if constexpr (has_one_store) {
      // With runs of 18 bytes, block 1 starts with the two that block 0 had no room for:
      //
      //   block 0              block 1                             store_end
      //   run 0, bytes 0-15    run 0, 16-17; run 1, bytes 0-13     run 1, bytes 14-17
      //
      // That keeps the stores on 4-byte steps. A store across a 32-byte boundary takes AMD's Zen 3
      // five cycles, but only two if it starts on a 4-byte boundary.
      store_bytes(packed, bytes);
      store_end<2 * rest_bytes>(words + step_words, bytes + step_bytes());
    } else {
      store_run(packed, 0, words, bytes);
      store_run(packed, 1, words + run_words, bytes + run_bytes);
    }
  }

  /// Packs a single run.
  HWY_INLINE void half_step(const Word* words, std::uint8_t* bytes) noexcept {
    store_run(pack_blocks<false>(words, words), 0, words, bytes);
  }

  /// Packs two runs that may lie anywhere, and may be the same one.
  HWY_INLINE void step_apart(const Word* first, std::uint8_t* first_bytes, const Word* second,
                             std::uint8_t* second_bytes) noexcept {
    const Quad packed = pack_blocks<false>(first, second);
    store_run(packed, 0, first, first_bytes);
    store_run(packed, 1, second, second_bytes);
  }

  /// Packs four quads of 16-bit words, which begin at the words `starts` and may repeat.
  HWY_INLINE void step_apart(const Word* words, Starts starts, std::uint8_t* bytes) noexcept {
    Word packed[4];
    store(pack_sixteen(words, starts), packed);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < 4; ++i) std::memcpy(bytes + 2 * starts[i], packed + i, 8);
  }

 private:
  /// Packs sixteen 16-bit words, a to p, from the four quads that begin at the words `at`. They
  /// fit into one quad, and a transposition puts them in order:
  ///
  ///   shift and OR   miea njfb   okgc plhd    (lanes, high end first)
  ///   shuffle        abefijmn    cdghklop     (blocks, in the order of memory)
  ///   interleave     abcdefgh    ijklmnop
  HWY_INLINE Quad pack_sixteen(const Word* words, Starts at = {0, 4, 8, 12}) noexcept {
    static constexpr Indices transposed{1, 0, 9, 8, 3, 2, 11, 10, 5, 4, 13, 12, 7, 6, 15, 14,
                                        1, 0, 9, 8, 3, 2, 11, 10, 5, 4, 13, 12, 7, 6, 15, 14};
    const Quad quads[] = {load(words + at[0]), load(words + at[1]), load(words + at[2]),
                          load(words + at[3])};
    seen_ = seen_ | ((quads[0] | quads[1]) | (quads[2] | quads[3]));
    const Quad all =
        quads[0] | shift_left<16>(quads[1]) | shift_left<32>(quads[2]) | shift_left<48>(quads[3]);
    return interleave_blocks(shuffle(all, load(&transposed)));
  }

  /// Two values from `first` in block 0, and two from `second` in block 1. `seen` gets every bit
  /// that any of their words has.
  HWY_INLINE static Quad values(const Word* first, const Word* second, Quad& seen) noexcept {
    const Quad early = seen = load_blocks<16>(first, second);
    if constexpr (Joins == 0) return early;
    const Quad late = load_blocks<16>(first + 2, second + 2);
    seen = early | late;
    return shift_left<Width>(even_lanes(early, late)) | odd_lanes(early, late);
  }

  /// The first bytes of the run at `first` in block 0, and of the run at `second` in block 1.
  template <bool AreAdjacent>
  HWY_INLINE Quad pack_blocks(const Word* first, const Word* second) noexcept {
    const ExactScatter& scatter = AreAdjacent ? together : apart;
    Quad one;
    Quad other;
    if constexpr (AreAdjacent && Joins == 0) {
      one = blend_blocks(load(first), load(first + 2));
      other = blend_blocks(load(first + 2), load(first + 4));
      seen_ = seen_ | (one | other);
    } else {
      Quad seen_early;
      Quad seen_late;
      one = values(first, second, seen_early);
      other = values(first + run_words / 2, second + run_words / 2, seen_late);
      seen_ = seen_ | (seen_early | seen_late);
    }
    if constexpr (value_bits % 8 != 0) {
      const Quad odd = odd_lanes(one, other);
      one = even_lanes(one, other) << load(&scatter.shifts[0]);
      other = value_bits % 4 == 0 ? odd : odd << load(&scatter.shifts[1]);
      if constexpr (AreAdjacent && has_one_store) one = with_carry(one, second - 1);
    }
    return shuffle(one, load(&scatter.indices[0])) | shuffle(other, load(&scatter.indices[1]));
  }

  /// Stores what a block has no room for: the last `Count` bytes of the words before `end`.
  template <unsigned Count>
  HWY_INLINE static void store_end(const Word* end, std::uint8_t* bytes_end) noexcept {
    if constexpr (Count != 0) {
      store_low_bytes<Count>(bytes_end - Count,
                             Count * 8 <= Width ? end[-1] : end[-2] << Width | end[-1]);
    }
  }

  HWY_INLINE static void store_run(Quad packed, std::size_t block, const Word* words,
                                   std::uint8_t* bytes) noexcept {
    store_end<rest_bytes>(words + run_words, bytes + run_bytes);
    store_block<block_bytes>(packed, block, bytes);
  }

  Quad seen_;
};

/// The faster packer for a width, where a step may be loose. It is `ExactPacker` for the four
/// widths whose runs are 16 or 18 bytes.
template <unsigned Width>
using Packer = std::conditional_t<
    Width == 16 || Width == 18, ExactPacker<Width, 1>,
    std::conditional_t<Width == 32 || Width == 36, ExactPacker<Width, 0>, LoosePacker<Width>>>;
