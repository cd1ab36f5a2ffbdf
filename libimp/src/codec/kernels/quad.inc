// `Quad`, the vector type of steps.inc, and its operations. This file hides the differences between
// AVX2, SSE4 and NEON, so that the steps are written once.
//
// A quad is four lanes of 64 bits, each of which holds one word, or a few narrow ones joined. Two
// lanes make a block of 16 bytes. AVX2 keeps a quad in one register, and the others in two, each
// called a part:
//
//   byte    0      7 8     15 16    23 24    31
//          | lane 0 | lane 1 | lane 2 | lane 3 |
//          |     block 0     |     block 1     |
//
// Blocks matter because `shuffle`, which picks each byte by an index, can pick only from the same
// block. Moving data between blocks takes another instruction, so the steps do that seldom. For the
// quads x = a b c d and y = e f g h, the operations that move whole lanes give:
//
//   even_lanes(x, y)        a e c g
//   odd_lanes(x, y)         b f d h
//   blend_blocks(x, y)      a b g h
//   previous_in_blocks(x)   0 a 0 c
//   previous_lanes(x)       ? a b c          These three cross blocks.
//   swap_middle_lanes(x)    a c b d
//   transpose_blocks(x, y)  a b e f, c d g h

/// The 16 bytes of a block, and the first eight of them.
using Block = hn::Full128<std::uint8_t>;
using Piece = hn::Full64<std::uint8_t>;

#if HWY_MAX_BYTES >= 32
using Lanes = hn::Full256<Word>;
#else
using Lanes = hn::Full128<Word>;
#endif
using Bytes = hn::Repartition<std::uint8_t, Lanes>;

constexpr std::size_t part_lanes = hn::MaxLanes(Lanes());
constexpr std::size_t part_count = 4 / part_lanes;

struct Quad {
#if HWY_TARGET == HWY_NEON
  // GCC would compile an implicit one without this target, and could not inline the vectors'.
  HWY_INLINE Quad() noexcept {}
  HWY_INLINE Quad(std::initializer_list<hn::Vec<Lanes>> both) noexcept
      : parts{both.begin()[0], both.begin()[1]} {}
#endif
  hn::Vec<Lanes> parts[part_count];
};

HWY_INLINE Quad load(const void* lanes) noexcept {
  Quad quad;
  for (std::size_t i = 0; i < part_count; ++i) {
    quad.parts[i] =
        hn::BitCast(Lanes(), hn::LoadU(Bytes(), static_cast<const std::uint8_t*>(lanes) + i * 16));
  }
  return quad;
}

HWY_INLINE void store(Quad quad, Word* words) noexcept {
  for (std::size_t i = 0; i < part_count; ++i) hn::StoreU(quad.parts[i], Lanes(), words + i * 2);
}

HWY_INLINE void store_bytes(Quad quad, std::uint8_t* bytes) noexcept {
  for (std::size_t i = 0; i < part_count; ++i) {
    hn::StoreU(hn::BitCast(Bytes(), quad.parts[i]), Bytes(), bytes + i * 16);
  }
}

/// A quad with `word` in every lane.
HWY_INLINE Quad splat(Word word) noexcept {
  Quad quad;
  for (auto& part : quad.parts) part = hn::Set(Lanes(), word);
  return quad;
}

#define IMP_LANE_BY_LANE(name, expression)               \
  HWY_INLINE Quad name(Quad left, Quad right) noexcept { \
    for (std::size_t i = 0; i < part_count; ++i) {       \
      const auto a = left.parts[i];                      \
      const auto b = right.parts[i];                     \
      left.parts[i] = expression;                        \
    }                                                    \
    return left;                                         \
  }
IMP_LANE_BY_LANE(operator|, hn::Or(a, b))
IMP_LANE_BY_LANE(operator&, hn::And(a, b))
IMP_LANE_BY_LANE(operator-, hn::Sub(a, b))
IMP_LANE_BY_LANE(operator<<, a << b)
IMP_LANE_BY_LANE(operator>>, a >> b)
IMP_LANE_BY_LANE(shuffle, hn::BitCast(Lanes(), hn::TableLookupBytesOr0(hn::BitCast(Bytes(), a),
                                                                       hn::BitCast(Bytes(), b))))
IMP_LANE_BY_LANE(even_lanes, hn::InterleaveLower(Lanes(), a, b))
IMP_LANE_BY_LANE(odd_lanes, hn::InterleaveUpper(Lanes(), a, b))
#undef IMP_LANE_BY_LANE

template <unsigned Count>
HWY_INLINE Quad shift_left(Quad quad) noexcept {
  for (auto& part : quad.parts) part = hn::ShiftLeft<Count>(part);
  return quad;
}

/// Gives lanes 1 and 3 the lane before them.
HWY_INLINE Quad previous_in_blocks(Quad quad) noexcept {
  for (auto& part : quad.parts) part = hn::ShiftLeftLanes<1>(Lanes(), part);
  return quad;
}

#if HWY_MAX_BYTES >= 32

/// Loads the same `Size` bytes, 8 or 16, into the start of both blocks.
template <unsigned Size>
HWY_INLINE Quad load_twice(const std::uint8_t* bytes) noexcept {
  if constexpr (Size == 16) return {hn::BitCast(Lanes(), hn::LoadDup128(Bytes(), bytes))};
  return splat(load_word(bytes));
}

/// Block 0 of `first`, and block 1 of `second`.
HWY_INLINE Quad blend_blocks(Quad first, Quad second) noexcept {
  return {{_mm256_blend_epi32(first.parts[0].raw, second.parts[0].raw, 0xf0)}};
}

HWY_INLINE hn::Vec<Block> block_of(Quad quad, std::size_t index) noexcept {
  const auto bytes = hn::BitCast(Bytes(), quad.parts[0]);
  return index == 0 ? hn::LowerHalf(Block(), bytes) : hn::UpperHalf(Block(), bytes);
}

/// Puts the low 16 bits of `word` at the top of lane 2, and spoils the top of lane 0. It reads from
/// three words before it to two after.
HWY_INLINE Quad with_carry(Quad quad, const Word* word) noexcept {
  const Quad around = load(reinterpret_cast<const std::uint8_t*>(word) - 22);
  return {{_mm256_blend_epi16(quad.parts[0].raw, around.parts[0].raw, 8)}};
}

/// Stores the first twelve bytes of each block, back to back. It may write eight bytes more.
HWY_INLINE void store_twelves(Quad quad, std::uint8_t* bytes) noexcept {
  store_bytes(
      {{_mm256_permutevar8x32_epi32(quad.parts[0].raw, _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 7, 7))}},
      bytes);
}

/// Gives lanes 1 to 3 the lane before them.
HWY_INLINE Quad previous_lanes(Quad quad) noexcept {
  return {{_mm256_permute4x64_epi64(quad.parts[0].raw, _MM_SHUFFLE(2, 1, 0, 0))}};
}

/// Takes 32 bits from each block in turn.
HWY_INLINE Quad interleave_blocks(Quad quad) noexcept {
  return {
      {_mm256_permutevar8x32_epi32(quad.parts[0].raw, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7))}};
}

HWY_INLINE Quad swap_middle_lanes(Quad quad) noexcept {
  return {{_mm256_permute4x64_epi64(quad.parts[0].raw, _MM_SHUFFLE(3, 1, 2, 0))}};
}

/// Leaves the two first blocks in `first`, and the two second ones in `second`.
HWY_INLINE void transpose_blocks(Quad& first, Quad& second) noexcept {
  const auto middle = _mm256_permute2x128_si256(first.parts[0].raw, second.parts[0].raw, 0x21);
  first = {{_mm256_blend_epi32(first.parts[0].raw, middle, 0xf0)}};
  second = {{_mm256_blend_epi32(middle, second.parts[0].raw, 0xf0)}};
}

/// Whether any lane has a 1 where `mask` does.
HWY_INLINE bool overlaps(Quad quad, Word mask) noexcept {
  return _mm256_testz_si256(quad.parts[0].raw, hn::Set(Lanes(), mask).raw) == 0;
}

#else

// The operations above, for a quad that is two registers.

template <unsigned Size>
HWY_INLINE Quad load_twice(const std::uint8_t* bytes) noexcept {
  if constexpr (Size != 16) return splat(load_word(bytes));
  const auto block = hn::BitCast(Lanes(), hn::LoadU(Block(), bytes));
  return {{block, block}};
}

HWY_INLINE Quad blend_blocks(Quad first, Quad second) noexcept {
  return {{first.parts[0], second.parts[1]}};
}

HWY_INLINE hn::Vec<Block> block_of(Quad quad, std::size_t index) noexcept {
  return hn::BitCast(Block(), quad.parts[index]);
}

HWY_INLINE Quad with_carry(Quad quad, const Word* word) noexcept {
  return {{quad.parts[0], hn::Or(quad.parts[1], hn::ShiftLeft<48>(hn::LoadU(Lanes(), word)))}};
}

HWY_INLINE void store_twelves(Quad quad, std::uint8_t* bytes) noexcept {
  hn::StoreU(block_of(quad, 0), Block(), bytes);
  hn::StoreU(block_of(quad, 1), Block(), bytes + 12);
}

HWY_INLINE Quad previous_lanes(Quad quad) noexcept {
  return {{hn::ShiftLeftLanes<1>(Lanes(), quad.parts[0]),
           hn::CombineShiftRightBytes<8>(Lanes(), quad.parts[1], quad.parts[0])}};
}

HWY_INLINE Quad interleave_blocks(Quad quad) noexcept {
  const hn::Full128<std::uint32_t> halves;
  const auto first = hn::BitCast(halves, quad.parts[0]);
  const auto second = hn::BitCast(halves, quad.parts[1]);
  return {{hn::BitCast(Lanes(), hn::InterleaveLower(halves, first, second)),
           hn::BitCast(Lanes(), hn::InterleaveUpper(halves, first, second))}};
}

HWY_INLINE Quad swap_middle_lanes(Quad quad) noexcept {
  return {{hn::InterleaveLower(Lanes(), quad.parts[0], quad.parts[1]),
           hn::InterleaveUpper(Lanes(), quad.parts[0], quad.parts[1])}};
}

HWY_INLINE void transpose_blocks(Quad& first, Quad& second) noexcept {
  const auto moved = first.parts[1];
  first.parts[1] = second.parts[0];
  second.parts[0] = moved;
}

HWY_INLINE bool overlaps(Quad quad, Word mask) noexcept {
  const auto both = hn::And(hn::Or(quad.parts[0], quad.parts[1]), hn::Set(Lanes(), mask));
  return !hn::AllTrue(Lanes(), hn::Eq(both, hn::Zero(Lanes())));
}

#endif

/// Loads `Size` bytes, 8 or 16, into each block from a place of its own. It uses two broadcasts and
/// a blend, since some CPUs insert a block at half that rate.
template <unsigned Size>
HWY_INLINE Quad load_blocks(const void* first, const void* second) noexcept {
  return blend_blocks(load_twice<Size>(static_cast<const std::uint8_t*>(first)),
                      load_twice<Size>(static_cast<const std::uint8_t*>(second)));
}

/// Stores the first `Size` bytes, 8 or 16, of a block.
template <unsigned Size>
HWY_INLINE void store_block(Quad quad, std::size_t index, std::uint8_t* bytes) noexcept {
  if constexpr (Size == 16) {
    hn::StoreU(block_of(quad, index), Block(), bytes);
  } else {
    hn::StoreU(hn::LowerHalf(Piece(), block_of(quad, index)), Piece(), bytes);
  }
}
