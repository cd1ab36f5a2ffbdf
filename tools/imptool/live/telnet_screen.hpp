// A Telnet session on the user's keyboard and screen.
#pragma once

#include "session_threads.hpp"
#include "telnet_user.hpp"

namespace imptool {

/// Each of its two functions blocks, and is for a thread of its own.
class TelnetScreen {
 public:
  enum class End : std::uint8_t { no_more_keys, user_left };

  /// The session must be open, and outlive it.
  TelnetScreen(imp::net::Session& session, std::uint32_t socket)
      : session_(session), user_(socket) {}

  /// Throws `CutOff`.
  End send_keys(imp::Input& keyboard);
  /// Until the host's output ends. Ours then ends too.
  void show_output();

 private:
  TelnetUser::Effect apply(TelnetUser::Effect (TelnetUser::*take)(std::string_view),
                           std::string_view bytes);

  imp::net::Session& session_;
  std::mutex mutex_;
  TelnetUser user_;
};

}  // namespace imptool
