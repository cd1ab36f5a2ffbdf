// A session on standard input and output.
#pragma once

#include <variant>

#include "imp/codec/word_file.hpp"
#include "live_host.hpp"

namespace imptool {

/// The flags of connect and listen that say how a session's data is read and written.
struct TerminalOptions {
  struct Raw {};
  /// By default raw for 8-bit bytes and for those over 64 bits, and otherwise `oct`.
  using Format = std::variant<std::monostate, Raw, imp::WordFormat>;

  void add_options(Syntax& syntax, const std::string& wait_help);
  /// Throws `UsageError` for flags that do not go together. `is_unused` says that the session will
  /// not be on standard input and output, so that --from, --to and --crlf are errors too.
  void check(bool is_unused) const;
  /// Whether the bytes have 8 bits, and none of --raw, --from and --to was given.
  [[nodiscard]] bool is_plain() const noexcept;

  std::optional<unsigned> byte_size{};
  Format from{};
  Format to{};
  /// After the input's end, how long a silence closes the session. If unset, closing is left to the
  /// peer.
  std::optional<imp::Time> wait{};
  bool sends_crlf = false;
  bool is_raw = false;
  /// The well-known socket, and whether we are its caller.
  std::uint32_t socket = 0;
  bool is_caller = false;
};

inline constexpr imp::Time default_wait = std::chrono::seconds(3);

/// Runs the live host until the session that `open` gives has ended, and tells what went wrong.
/// After a signal it ends the process, with the status that a shell would give.
void run_terminal(LiveHost& live, const TerminalOptions& options, Console& console,
                  const std::function<void(Then<imp::net::Session>)>& open, const std::string& whom,
                  imp::HostAddress peer = {});

}  // namespace imptool
