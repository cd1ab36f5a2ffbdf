// Random draws that are the same with every compiler. The standard fixes the engine, but neither
// its distributions nor the last bit of a logarithm.
#pragma once

#include <cstdint>
#include <random>

namespace imp::link {

/// A seeded source of random numbers.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  std::uint64_t bits() noexcept { return engine_(); }
  /// A whole number from 0 to `count - 1`.
  std::size_t below(std::size_t count) noexcept { return static_cast<std::size_t>(bits() % count); }
  /// A number from 0 to just under 1.
  double fraction() noexcept { return as_fraction(bits()); }

  /// Exponential with a mean of 1, by von Neumann's method, which only compares. A run of falling
  /// draws that starts at x has an odd length with probability exp(-x). Then x is the fraction, and
  /// the whole part is the number of runs that were even before it.
  double exponential() noexcept {
    for (unsigned whole = 0;; ++whole) {
      const std::uint64_t first = bits();
      bool is_odd = true;
      for (std::uint64_t last = first, next = bits(); next < last; last = next, next = bits()) {
        is_odd = !is_odd;
      }
      if (is_odd) return whole + as_fraction(first);
    }
  }

 private:
  static double as_fraction(std::uint64_t draw) noexcept {
    return static_cast<double>(draw >> 11) * 0x1p-53;
  }

  std::mt19937_64 engine_;
};

}  // namespace imp::link
