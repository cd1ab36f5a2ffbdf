// --names and --decimal: what hosts are called.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "cli/command.hpp"
#include "imp/message/leader.hpp"

namespace imptool {

/// Turns host addresses into the text that the user wants to see, and back.
class Naming {
 public:
  void add_options(Syntax& syntax);
  /// Reads the file of names, if one was given. False after an error, which has been told.
  bool load(Console& console);

  /// Whether every address is written in the default way.
  [[nodiscard]] bool is_plain() const noexcept { return !is_decimal_ && names_.empty(); }
  /// The host's name from the file, if it has one. It is not escaped for any output.
  [[nodiscard]] std::optional<std::string_view> name(imp::HostAddress address) const;
  /// The host's name, or else its address.
  [[nodiscard]] std::string spell(imp::HostAddress address) const;
  /// The host that has this name, in either case. Throws `UsageError` if several have.
  [[nodiscard]] std::optional<imp::HostAddress> find(std::string_view own) const;
  /// Reads an address, or else a host's name. Throws `UsageError`.
  [[nodiscard]] imp::HostAddress parse(std::string_view text) const;

 private:
  void add_line(std::string_view line);

  std::string path_;
  bool is_decimal_ = false;
  std::map<imp::HostAddress, std::string> names_;
};

}  // namespace imptool
