#include "kernel_table.hpp"
#include "scalar_mover.hpp"
#include "whole_calls.hpp"

namespace imp::detail {
namespace {

template <unsigned Width>
using Mover = ScalarMover<Width>;

#include "calls.inc"

}  // namespace

constinit const Kernel scalar_kernel = make_kernel<Calls>("scalar");

}  // namespace imp::detail
