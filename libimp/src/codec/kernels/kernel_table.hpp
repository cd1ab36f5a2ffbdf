// What a kernel is: a table of entry points for each width. README.md explains how the files here
// fit together.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include "batch.hpp"
#include "imp/codec/error.hpp"
#include "imp/codec/padding.hpp"
#include "widths.hpp"

namespace imp::detail {

/// A kernel's entry points for one width. `pad` and `strip` have the signatures of `imp_pad` and
/// `imp_strip`, so that those can jump straight here.
struct WidthCalls {
  int (*pad)(unsigned width, const std::uint8_t* message, std::size_t message_bits, Word* words,
             std::size_t word_capacity, std::size_t* word_count) noexcept;
  int (*strip)(unsigned width, const Word* words, std::size_t word_count, std::uint8_t* message,
               std::size_t byte_capacity, std::size_t* message_bits) noexcept;
  void (*unpack)(unsigned width, const std::uint8_t* bytes, std::size_t byte_count, Word* words,
                 std::size_t count) noexcept;
  Word (*pack)(unsigned width, const Word* words, std::size_t count, Word last, std::uint8_t* bytes,
               std::size_t byte_count) noexcept;
  /// These convert as much of a batch as they can do fast. A kernel may have none.
  void (*pad_loosely)(unsigned width, PadBatch& batch) noexcept = nullptr;
  void (*strip_loosely)(unsigned width, StripBatch& batch) noexcept = nullptr;
};

struct Kernel {
  std::string_view name;
  std::array<WidthCalls, WordSize::max_bits> by_width;
};

extern const Kernel scalar_kernel;

/// The vector kernels that this CPU runs, best first, and then nulls.
std::array<const Kernel*, 3> vector_kernels() noexcept;

/// Null until `choose_kernel` has run.
extern std::atomic<const Kernel*> chosen_kernel;
const Kernel& choose_kernel() noexcept;

inline const Kernel& current_kernel() noexcept {
  const Kernel* kernel = chosen_kernel.load(std::memory_order_relaxed);
  return kernel != nullptr ? *kernel : choose_kernel();
}

inline const WidthCalls& calls_for(unsigned width) noexcept {
  return current_kernel().by_width[width - 1];
}

/// Gives each width the `table` of `Calls` at its `compiled_width`.
template <template <unsigned> class Calls>
constexpr Kernel make_kernel(std::string_view name) noexcept {
  return [name]<unsigned... Index>(std::integer_sequence<unsigned, Index...>) {
    return Kernel{name, {Calls<compiled_width(Index + 1)>::table...}};
  }(std::make_integer_sequence<unsigned, WordSize::max_bits>());
}

}  // namespace imp::detail
