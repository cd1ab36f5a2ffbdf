// Why a session or an echo failed.
#pragma once

#include <cstdint>
#include <string_view>

#include "imp/codec/error.hpp"

namespace imp::host {

enum class Failure : std::uint8_t {
  none,
  no_imp,           ///< Nothing has come from our IMP.
  no_reply,         ///< Our IMP is there, and gave a message no RFNM.
  imp_dead,         ///< The peer's IMP cannot be reached.
  host_dead,        ///< Its IMP says that the peer is not up.
  unreachable,      ///< A leader cannot hold one of the two addresses, or access is barred.
  no_answer,        ///< The peer took our message, and did not answer in time.
  refused,          ///< It answered a request with a CLS.
  peer_reset,       ///< It sent an RST.
  forgotten,        ///< It broke the connection off, or showed that it no longer has it.
  undelivered,      ///< The IMP could not deliver a message, however often it was sent.
  interface_reset,  ///< Our IMP restarted or dropped its line, or a message from it was lost.
  broken_rules,     ///< The peer sent what a connection does not allow.
  cut_message,      ///< Its data was short of its count.
  no_room,          ///< One of this host's limits, or no free link or socket.
  misplaced_data,   ///< Data came before its connection was open, or after a CLS.
};

/// A clause, as in "the host is not up".
std::string_view describe(Failure failure) noexcept;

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

/// `none` gives no error.
inline std::error_code make_error_code(Failure failure) noexcept {
  if (failure == Failure::none) return {};
  return {static_cast<int>(failure), failure_category()};
}

}  // namespace imp::host

/// @cond PLUMBING
template <>
struct std::is_error_code_enum<imp::host::Failure> : std::true_type {};
/// @endcond
