// A Telnet session on the user's keyboard and screen.
#pragma once

#include "session_threads.hpp"
#include "telnet_user.hpp"

namespace imptool {

/// Runs a `TelnetUser` on a session. `send_keys` and `show_output` both block, and each needs a
/// thread of its own.
class TelnetScreen {
 public:
  enum class End : std::uint8_t { no_more_keys, user_left };

  /// The session must be open, and outlive it.
  TelnetScreen(imp::net::Session& session, std::uint32_t socket)
      : session_(session), user_(socket) {}

  /// Sends what is typed, until the input ends or the user leaves. Throws `CutOff`.
  End send_keys(imp::Input& keyboard);
  /// Shows the host's output until it ends, and then closes our direction too.
  void show_output();

 private:
  TelnetUser::Effect apply(TelnetUser::Effect (TelnetUser::*take)(std::string_view),
                           std::string_view bytes);

  imp::net::Session& session_;
  std::mutex mutex_;
  TelnetUser user_;
};

}  // namespace imptool
