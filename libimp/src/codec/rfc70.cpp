// RFC 70's table of remainders for every word size, computed at compile time.
#include "imp/codec/rfc70.hpp"

#include <utility>

namespace imp::rfc70 {
namespace {

// One constant each, since a single expression for all would exceed compilers' step limits.
template <unsigned Bits>
constexpr RemainderTable table_for{WordSize(Bits)};

constexpr auto tables = []<unsigned... Index>(std::integer_sequence<unsigned, Index...>) {
  return std::array{table_for<Index + 1>...};
}(std::make_integer_sequence<unsigned, WordSize::max_bits>());

}  // namespace

const RemainderTable& remainder_table(WordSize size) noexcept { return tables[size.bits() - 1]; }

}  // namespace imp::rfc70
