/// @file
/// The reasons for which a session or an echo can fail, and their error codes.
#pragma once

#include <cstdint>
#include <string_view>

#include "imp/codec/error.hpp"

namespace imp::host {

/// Why a session or an echo failed. The peer is the host at the other end. A `Failure` converts to
/// a `std::error_code`, and compares with a `net::ErrorCode`.
enum class Failure : std::uint8_t {
  none,             ///< There is no failure.
  no_imp,           ///< Our IMP is absent: nothing has come from it, or its ready line is down.
  no_reply,         ///< Our IMP is there, but gave a message no reply in time.
  imp_dead,         ///< The peer's IMP is dead, or cannot be reached.
  host_dead,        ///< The peer's IMP says that the peer is not up.
  unreachable,      ///< A leader cannot hold one of the two addresses, or access is barred.
  no_answer,        ///< The peer took our message, and did not answer in time.
  refused,          ///< The peer answered a request with a CLS, as when nothing listens there.
  peer_reset,       ///< The peer sent an RST, which ends all connections with it.
  forgotten,        ///< The peer broke the connection off, or showed that it no longer has it.
  undelivered,      ///< The IMP could not deliver a message, however often it was sent.
  interface_reset,  ///< Our IMP restarted or dropped its ready line, or a message from it was lost.
  broken_rules,     ///< The peer sent what a connection does not allow.
  cut_message,      ///< A data message was shorter than its own byte count says.
  no_room,          ///< One of this host's limits was reached, or no link or socket was free.
  misplaced_data,   ///< Data came before its connection was open, or after a CLS.
};

/// The failure in words, as a clause such as "the host is dead". The text is static.
std::string_view describe(Failure failure) noexcept;

/// The category of the error codes that hold a `Failure`. Its name is "imp.host".
inline const std::error_category& failure_category() noexcept {
  class Category final : public std::error_category {
   public:
    [[nodiscard]] const char* name() const noexcept override { return "imp.host"; }
    [[nodiscard]] std::string message(int code) const override {
      return std::string(describe(static_cast<Failure>(code)));
    }
  };
  static const Category own;
  static const auto& settled = detail::settle_category(detail::CodeFamily::host_failure, own);
  return settled;
}

/// The failure as an error code. `Failure::none` gives a code that means success.
inline std::error_code make_error_code(Failure failure) noexcept {
  if (failure == Failure::none) return {};
  return {static_cast<int>(failure), failure_category()};
}

}  // namespace imp::host

/// @cond PLUMBING
template <>
struct std::is_error_code_enum<imp::host::Failure> : std::true_type {};
/// @endcond
