// The shuffles and shifts that steps.inc uses, computed for every width at compile time.
//
// A quad is four 64-bit lanes, in two blocks of 16 bytes; no shuffle crosses blocks (see quad.inc).
// A step is the fewest quads, one or two, that fill whole bytes.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "imp/codec/word_size.hpp"
#include "widths.hpp"

namespace imp::detail {

/// An index with this bit makes a zero byte, in x86 and NEON table lookups alike.
inline constexpr std::uint8_t zero_byte = 0x80;

/// Whether a quad can be moved by two accesses that touch only its own bytes, as short messages
/// need.
constexpr bool has_exact_steps(unsigned width) noexcept {
  return is_host_width(width) && width >= 16 && width <= 48;
}

/// How many bytes a block is loaded from.
constexpr unsigned piece_bytes(unsigned width, bool is_exact) noexcept {
  return is_exact && width < 32 ? 8 : 16;
}

/// How many times narrow words are joined in pairs before packing, so that they fill the lanes.
constexpr unsigned join_count(unsigned width) noexcept {
  return width <= 8 ? 3 : width <= 16 ? 2 : width <= 32 ? 1 : 0;
}

using Indices = std::array<std::uint8_t, 32>;
using Shifts = std::array<std::uint64_t, 4>;

/// The tables that turn packed bytes into the words of one quad.
struct alignas(32) Gather {
  /// For each byte of the quad, which byte of its loaded block it takes.
  Indices indices{};
  /// How far each lane is then shifted: to the right, but to the left if words can span nine bytes.
  Shifts shifts{};
  /// Where each block is loaded from.
  std::array<unsigned, 2> starts{};
};

constexpr Gather make_gather(unsigned width, unsigned quad, bool is_exact) noexcept {
  Gather gather;
  gather.indices.fill(zero_byte);
  gather.starts[0] = quad * 4 * width / 8;
  gather.starts[1] = is_exact      ? (quad + 1) * width / 2 - piece_bytes(width, true)
                     : width <= 32 ? gather.starts[0]
                                   : (quad * 4 + 2) * width / 8;
  for (unsigned lane = 0; lane < 4; ++lane) {
    const unsigned bit = (quad * 4 + lane) * width;
    const unsigned first = bit / 8;
    const unsigned last = spans_nine_bytes(width) ? first + 7 : (bit + width - 1) / 8;
    gather.shifts[lane] = spans_nine_bytes(width) ? bit % 8 : (last + 1) * 8 - (bit + width);
    for (unsigned byte = first; byte <= last; ++byte) {
      gather.indices[lane * 8 + last - byte] =
          static_cast<std::uint8_t>(byte - gather.starts[lane / 2]);
    }
  }
  return gather;
}

/// The tables with which `LoosePacker` turns one quad of values into packed bytes. Each lane makes
/// the bytes that end within its value, with the first few bits from the lane before.
struct alignas(32) Scatter {
  Indices indices{};
  /// How far each lane is shifted right: by the bits that it leaves to the next.
  Shifts shifts{};
  /// How far the lane before is shifted left, to put the bits that it left above this value.
  Shifts carry_shifts{};
  /// Where each block is stored.
  std::array<unsigned, 2> starts{};
};

constexpr Scatter make_scatter(unsigned value_bits, unsigned quad) noexcept {
  Scatter scatter;
  scatter.indices.fill(zero_byte);
  for (unsigned lane = 0; lane < 4; ++lane) {
    const unsigned bit = (quad * 4 + lane) * value_bits;
    const unsigned end = bit + value_bits;
    if (lane % 2 == 0) scatter.starts[lane / 2] = bit / 8;
    scatter.shifts[lane] = end % 8;
    // With nothing to carry, any shift that clears the lane's own bytes does.
    scatter.carry_shifts[lane] = std::min(63U, value_bits - end % 8);
    for (unsigned byte = bit / 8; byte < end / 8; ++byte) {
      scatter.indices[lane / 2 * 16 + byte - scatter.starts[lane / 2]] =
          static_cast<std::uint8_t>(lane % 2 * 8 + end / 8 - 1 - byte);
    }
  }
  return scatter;
}

/// For an exact step, in which each block packs four values by itself: the shuffles that give the
/// first of their bytes from two quads, and the shifts that come before. Values that share bytes
/// are parted into the even and the odd ones; others come as the first two and the last two.
struct alignas(32) ExactScatter {
  std::array<Indices, 2> indices{};
  std::array<Shifts, 2> shifts{};
};

/// With `second_skips`, block 1 starts with that many bytes from the top of its first lane, where
/// `with_carry` puts the end of the first run. Its own run follows them.
constexpr ExactScatter make_exact_scatter(unsigned value_bits, unsigned second_skips = 0) noexcept {
  ExactScatter scatter;
  for (Indices& indices : scatter.indices) indices.fill(zero_byte);
  for (unsigned lane = 0; lane < 8; ++lane) {
    const unsigned block = lane / 4;
    const unsigned value = lane % 4;
    const unsigned quad = value_bits % 8 != 0 ? value % 2 : value / 2;
    const unsigned place = value_bits % 8 != 0 ? value / 2 : value % 2;
    const unsigned end = (value + 1) * value_bits;
    const unsigned last = (end - 1) / 8;
    const unsigned skips = block * second_skips;
    scatter.shifts[quad][block * 2 + place] = (last + 1) * 8 - end;
    for (unsigned byte = value * value_bits / 8; byte <= std::min(last, 15 - skips); ++byte) {
      scatter.indices[quad][block * 16 + skips + byte] =
          static_cast<std::uint8_t>(place * 8 + last - byte);
    }
  }
  for (unsigned byte = 0; byte < second_skips; ++byte) {
    scatter.indices[0][16 + byte] = static_cast<std::uint8_t>(7 - byte);
  }
  return scatter;
}

struct StepPlan {
  std::array<Gather, 2> gathers;
  std::array<Scatter, 2> scatters;
};

/// The tables of the loose steps, for each width from 1.
inline constexpr auto step_plans = [] {
  std::array<StepPlan, WordSize::max_bits> plans{};
  for (unsigned width = 1; width <= plans.size(); ++width) {
    for (unsigned quad = 0; quad < 2; ++quad) {
      plans[width - 1].gathers[quad] = make_gather(width, quad, false);
      plans[width - 1].scatters[quad] = make_scatter(width << join_count(width), quad);
    }
  }
  return plans;
}();

}  // namespace imp::detail
