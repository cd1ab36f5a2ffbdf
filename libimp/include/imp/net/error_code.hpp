// libimp's errors, as Boost has them.
#pragma once

#include <boost/system/error_code.hpp>
#include <concepts>

#include "imp/codec/error.hpp"
#include "imp/host/failure.hpp"

namespace imp::net {

/// Boost's, since that is what makes futures and coroutines throw. It compares equal to an `Errc`
/// or a `host::Failure`, also after it has become a `std::error_code`.
using ErrorCode = boost::system::error_code;

ErrorCode error_code(Errc code) noexcept;
ErrorCode error_code(host::Failure failure) noexcept;
/// For `Error::code()`, of any category.
ErrorCode error_code(const std::error_code& code);

}  // namespace imp::net

namespace imp {

/// Boost 1.74 lacks this comparison. A later Boost's own is the better match.
template <std::same_as<net::ErrorCode> Code>
bool operator==(const Code& one, const std::error_code& other) {
  return one == net::error_code(other);
}

namespace host {
using imp::operator==;  // NOLINT(misc-unused-using-decls): found through a `Failure` argument.
}

}  // namespace imp
