// The mover of AVX-512 VBMI, for the widths of `is_host_width`.
//
// A step moves eight words, which always fill whole bytes: `Width` of them. VBMI can permute bytes
// across a whole vector, so there are no blocks to work round. (Highway 1.0 lacks that permute, so
// this file uses intrinsics.) Masked loads and stores touch only the bytes that they name, so the
// last few words are one more step, with a shorter mask.
//
// Here are the first four words of a step at 12 bits. A letter is four bits, a dot is four zeros,
// and only the low two bytes of each lane are drawn, the higher first:
//
//   packed             AA AB BB CC CD DD
//
//   to_lanes           lane 0   lane 1   lane 2   lane 3
//     permute          AA AB    AB BB    CC CD    CD DD
//     shift, mask      .A AA    .B BB    .C CC    .D DD
//
//   to_bytes
//     shift            AA A.    .B BB    CC C.    .D DD
//     permute even     AA A. .. CC C. ..
//     permute odd      .. .B BB .. .D DD
//     OR               AA AB BB CC CD DD
//
// Packing takes two permutes because neighbours share a byte. The tables are in vbmi_tables.hpp.

template <unsigned Width>
struct Mover {
  static constexpr Shuffles<8> tables = make_shuffles<8>(Width);
  static constexpr std::uint64_t step_mask = low_bits(Width);  // Eight words are Width bytes.

  static __m512i table(const void* values) noexcept { return _mm512_loadu_si512(values); }

  // The narrowest access that holds a step crosses the fewest cache lines.
  static __m512i load(const std::uint8_t* bytes, std::uint64_t mask) noexcept {
    if constexpr (Width <= 16) {
      return _mm512_castsi128_si512(_mm_maskz_loadu_epi8(static_cast<__mmask16>(mask), bytes));
    } else if constexpr (Width <= 32) {
      return _mm512_castsi256_si512(_mm256_maskz_loadu_epi8(static_cast<__mmask32>(mask), bytes));
    } else {
      return _mm512_maskz_loadu_epi8(mask, bytes);
    }
  }

  static void store(std::uint8_t* bytes, std::uint64_t mask, __m512i packed) noexcept {
    if constexpr (Width <= 16) {
      _mm_mask_storeu_epi8(bytes, static_cast<__mmask16>(mask), _mm512_castsi512_si128(packed));
    } else if constexpr (Width <= 32) {
      _mm256_mask_storeu_epi8(bytes, static_cast<__mmask32>(mask), _mm512_castsi512_si256(packed));
    } else {
      _mm512_mask_storeu_epi8(bytes, mask, packed);
    }
  }

  /// Stores a step with no mask where that is faster, and so may write past its bytes.
  static void store_whole(std::uint8_t* bytes, __m512i packed) noexcept {
    if constexpr (Width <= 32) {
      std::memcpy(bytes, &packed, std::bit_ceil(Width));
    } else if constexpr (Width <= 48) {
      const __m128i third_quarter = _mm512_extracti32x4_epi32(packed, 2);
      std::memcpy(bytes, &packed, 32);
      std::memcpy(bytes + 32, &third_quarter, std::bit_ceil(Width - 32));
    } else {
      store(bytes, step_mask, packed);
    }
  }

  static __m512i to_lanes(__m512i packed) noexcept {
    __m512i lanes = _mm512_permutexvar_epi8(table(&tables.gather), packed);
    if constexpr (Width % 8 != 0) lanes = _mm512_srlv_epi64(lanes, table(&tables.shift));
    return _mm512_and_si512(lanes, _mm512_set1_epi64(static_cast<long long>(low_bits(Width))));
  }

  static __m512i to_bytes(__m512i lanes) noexcept {
    if constexpr (Width % 8 == 0) return _mm512_permutexvar_epi8(table(&tables.scatter[0]), lanes);
    lanes = _mm512_sllv_epi64(lanes, table(&tables.shift));
    return _mm512_or_si512(
        _mm512_maskz_permutexvar_epi8(tables.scatter_mask[0], table(&tables.scatter[0]), lanes),
        _mm512_maskz_permutexvar_epi8(tables.scatter_mask[1], table(&tables.scatter[1]), lanes));
  }

  /// Unpacks up to seven words, and touches nothing beyond them.
  static void unpack_few(const std::uint8_t* bytes, Word* words, unsigned count) noexcept {
    _mm512_mask_storeu_epi64(words, static_cast<__mmask8>(_bzhi_u32(0xff, count)),
                             to_lanes(load(bytes, _bzhi_u64(step_mask, (count * Width + 7) / 8))));
  }

  static void unpack(unsigned /*width*/, const std::uint8_t* bytes, std::size_t /*byte_count*/,
                     Word* words, std::size_t count) noexcept {
    // A store across two cache lines costs double. So a long message first unpacks the few words
    // that reach the start of a line, provided that they end on a byte boundary.
    const auto head = static_cast<unsigned>(-reinterpret_cast<std::uintptr_t>(words) / 8 % 8);
    if (count >= 64 && head != 0 && head * Width % 8 == 0) {
      unpack_few(bytes, words, head);
      bytes += head * Width / 8;
      words += head;
      count -= head;
    }
#pragma GCC unroll 4
    for (std::size_t steps = count / 8; steps != 0; --steps, bytes += Width, words += 8) {
      _mm512_storeu_si512(words, to_lanes(load(bytes, step_mask)));
    }
    unpack_few(bytes, words, count % 8);
  }

  static Word pack(unsigned /*width*/, const Word* words, std::size_t count, Word last,
                   std::uint8_t* bytes, std::size_t byte_count) noexcept {
    __m512i seen = _mm512_setzero_si512();
    std::size_t steps = count / 8;
    // While another step follows to overwrite the surplus, a store needs no mask.
#pragma GCC unroll 2
    for (; steps >= 3; steps -= 2, bytes += 2 * Width, words += 16) {
      const __m512i first = _mm512_loadu_si512(words);
      const __m512i second = _mm512_loadu_si512(words + 8);
      seen = _mm512_ternarylogic_epi64(seen, first, second, 0xfe);
      store_whole(bytes, to_bytes(first));
      store_whole(bytes + Width, to_bytes(second));
    }
    for (; steps != 0; --steps, bytes += Width, words += 8) {
      const __m512i lanes = _mm512_loadu_si512(words);
      seen = _mm512_or_si512(seen, lanes);
      store(bytes, step_mask, to_bytes(lanes));
    }
    // The last step has the remaining words, and `last` in the lane after them.
    const auto rest = static_cast<unsigned>(count % 8);
    const __m512i lanes =
        _mm512_maskz_loadu_epi64(static_cast<__mmask8>(_bzhi_u32(0xff, rest)), words);
    store(bytes, _bzhi_u64(step_mask, static_cast<unsigned>(byte_count - count / 8 * Width)),
          to_bytes(_mm512_mask_set1_epi64(lanes, static_cast<__mmask8>(1U << rest),
                                          static_cast<long long>(last))));
    const __m512i surplus = _mm512_set1_epi64(static_cast<long long>(~low_bits(Width)));
    return _mm512_test_epi64_mask(_mm512_or_si512(seen, lanes), surplus) != 0 ? ~Word{0} : 0;
  }
};
