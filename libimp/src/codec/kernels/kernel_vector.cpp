// The vector kernels. Highway compiles this file once for each instruction set; see README.md.
#define HWY_WANT_AVX3_DL
#define HWY_COMPILE_ALL_ATTAINABLE

#include "kernel_table.hpp"
#include "short_plan.hpp"
#include "step_plan.hpp"
#include "vbmi_tables.hpp"
#include "whole_calls.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/kernel_vector.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#if HWY_TARGET & (HWY_AVX3_DL | HWY_AVX2 | HWY_SSE4) || (HWY_TARGET == HWY_NEON && HWY_ARCH_ARM_A64)
HWY_BEFORE_NAMESPACE();
namespace imp::detail::HWY_NAMESPACE {
namespace {

#if HWY_TARGET == HWY_AVX3_DL
#include "vbmi_mover.inc"
// The entry points come after the mover.
#include "calls.inc"
#else
namespace hn = hwy::HWY_NAMESPACE;
// Each of these builds on those before it.
// clang-format off
#include "quad.inc"
#include "steps.inc"
#include "block_mover.inc"
#include "calls.inc"
#include "exact_movers.inc"
#include "batches.inc"
// clang-format on
#endif

}  // namespace
}  // namespace imp::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#if HWY_ONCE
namespace imp::detail {

#if (HWY_TARGETS & HWY_AVX3_DL) && (HWY_TARGETS & HWY_AVX2)
namespace {

/// The entry points of the avx512vbmi kernel. AVX-512 moves the words of hosts' widths. AVX2's code
/// serves the other widths, batches, and the short messages that `ShortMover` can pad and strip.
template <unsigned Width>
struct VbmiCalls {
  using Narrow = N_AVX2::CallsWithBatches<Width>;

  static int pad(unsigned width, const std::uint8_t* message, std::size_t message_bits, Word* words,
                 std::size_t word_capacity, std::size_t* word_count) noexcept {
    return (message_bits < short_message_bits ? Narrow::Single::pad : N_AVX3_DL::Calls<Width>::pad)(
        width, message, message_bits, words, word_capacity, word_count);
  }

  static int strip(unsigned width, const Word* words, std::size_t word_count, std::uint8_t* message,
                   std::size_t byte_capacity, std::size_t* message_bits) noexcept {
    return (word_count <= short_message_bits / Width + 1 ? Narrow::Single::strip
                                                         : N_AVX3_DL::Calls<Width>::strip)(
        width, words, word_count, message, byte_capacity, message_bits);
  }

  static constexpr WidthCalls table = [] {
    if constexpr (is_host_width(Width)) {
      using Wide = N_AVX3_DL::Calls<Width>;
      return WidthCalls{has_exact_steps(Width) ? pad : Wide::pad,
                        has_exact_steps(Width) ? strip : Wide::strip,
                        Wide::unpack,
                        Wide::pack,
                        Narrow::pad,
                        Narrow::strip};
    } else {
      return Narrow::table;
    }
  }();
};

}  // namespace
#endif

// The compiler's own CPU test keeps Highway a matter of headers: users link nothing more.
std::array<const Kernel*, 3> vector_kernels() noexcept {
  std::array<const Kernel*, 3> kernels{};
  [[maybe_unused]] std::size_t count = 0;
#if HWY_ARCH_X86
  __builtin_cpu_init();
#endif
#if (HWY_TARGETS & HWY_AVX3_DL) && (HWY_TARGETS & HWY_AVX2)
  static constexpr Kernel vbmi = make_kernel<VbmiCalls>("avx512vbmi");
  if (__builtin_cpu_supports("avx512vbmi") && __builtin_cpu_supports("avx512vbmi2") &&
      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("bmi2")) {
    kernels[count++] = &vbmi;
  }
#endif
#if HWY_TARGETS & HWY_AVX2
  static constexpr Kernel avx2 = make_kernel<N_AVX2::CallsWithBatches>("avx2");
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) kernels[count++] = &avx2;
#endif
#if HWY_TARGETS & HWY_SSE4
  static constexpr Kernel sse4 = make_kernel<N_SSE4::CallsWithBatches>("sse4");
  if (__builtin_cpu_supports("sse4.2")) kernels[count++] = &sse4;
#endif
#if (HWY_TARGETS & HWY_NEON) && HWY_ARCH_ARM_A64
  // Every AArch64 has what this uses.
  static constexpr Kernel neon = make_kernel<N_NEON::CallsWithBatches>("neon");
  kernels[count++] = &neon;
#endif
  return kernels;
}

}  // namespace imp::detail
#endif
