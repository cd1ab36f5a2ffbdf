/// @file
/// The choice of kernel: the code, written for one instruction set, that packs and unpacks words.
///
/// The library picks the best one that the CPU can run, and all give the same results. These
/// functions are for tests and benchmarks.
#pragma once

#include <string_view>
#include <vector>

namespace imp {

/// The names of the kernels that this build has and this CPU can run, best first. They are among
/// "avx512vbmi", "avx2", "sse4", "neon" and "scalar"; the last is always there.
std::vector<std::string_view> available_kernels();

/// The name of the kernel in use. That is the one last given to `use_kernel`; or else the one that
/// the environment variable `IMP_KERNEL` names, if it is available; or else the best.
std::string_view active_kernel() noexcept;

/// Makes the whole process use the named kernel. If that is not available, it returns false and
/// changes nothing.
[[nodiscard]] bool use_kernel(std::string_view name) noexcept;

}  // namespace imp
