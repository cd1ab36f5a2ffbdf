// The user's side of Telnet: what a key sends, what the host's bytes show, and who echoes. No I/O.
#pragma once

#include <string>
#include <string_view>

#include "imp/message/telnet.hpp"

namespace imptool {

/// The state of one Telnet session, in the old protocol or the new, as its socket says.
class TelnetUser {
 public:
  static constexpr char leave_key = 0x1d;  // Control-]

  /// What the caller must do: send some bytes, show some, and perhaps end the session.
  struct Effect {
    std::string to_host{};
    std::string to_screen{};
    bool leaves = false;
  };

  explicit TelnetUser(std::uint32_t socket) noexcept;

  /// Asks the host to echo.
  [[nodiscard]] Effect begin() const;
  Effect type(std::string_view keys);
  Effect receive(std::string_view bytes);

 private:
  /// Who shows the keys that are typed.
  enum class Echo : std::uint8_t {
    local,
    asked,   ///< The new protocol has asked the host to echo. Local until it agrees.
    remote,  ///< The old protocol has no answer, so there it is assumed until the host objects.
    hidden,  ///< Local, but not for this line: the old protocol's way to ask for a password.
  };

  void echo(char key, std::string& screen);
  void obey_old(imp::telnet::Item command) noexcept;
  void obey_new(imp::telnet::Item command, std::string& answer);

  bool is_old_;
  imp::telnet::Parser parser_;
  Echo echo_;
  bool is_in_subnegotiation_ = false;
};

}  // namespace imptool
