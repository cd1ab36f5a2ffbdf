/// @file
/// The error code that asynchronous operations complete with, and conversions to it.
#pragma once

#include <boost/system/error_code.hpp>
#include <concepts>

#include "imp/codec/error.hpp"
#include "imp/host/failure.hpp"

namespace imp::net {

/// The error that a completion handler gets. It is Boost's type, since that is what makes Asio's
/// futures and coroutines throw. It can be compared with an `Errc` or a `host::Failure`, also after
/// it has been converted to a `std::error_code`.
using ErrorCode = boost::system::error_code;

/// One of libimp's own errors, as an `ErrorCode`.
ErrorCode error_code(Errc code) noexcept;
/// The failure of a session or an echo, as an `ErrorCode`. `host::Failure::none` gives success.
ErrorCode error_code(host::Failure failure) noexcept;
/// A standard error code of any category, such as `Error::code()`, as an `ErrorCode`.
ErrorCode error_code(const std::error_code& code);

}  // namespace imp::net

namespace imp {

/// Compares an `ErrorCode` with a `std::error_code`, an `Errc` or a `host::Failure`. Boost 1.74
/// lacks this comparison; where a later Boost has it, the compiler prefers Boost's.
template <std::same_as<net::ErrorCode> Code>
bool operator==(const Code& one, const std::error_code& other) {
  return one == net::error_code(other);
}

namespace host {
using imp::operator==;  // NOLINT(misc-unused-using-decls): found through a `Failure` argument.
}

}  // namespace imp
