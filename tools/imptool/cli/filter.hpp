// The flags that choose which messages or findings are shown: --host, --link, --type and --kind.
#pragma once

#include <optional>
#include <vector>

#include "command.hpp"
#include "imp/analysis/finding.hpp"

namespace imptool {

/// Passes what matches every flag that was given. A repeated flag matches any of its values.
class Filter {
 public:
  /// Adds the flags for messages: --host, --link and --type.
  void add_options(Syntax& syntax);
  /// Adds the flags for findings: --host, --link and --kind.
  void add_finding_options(Syntax& syntax);

  [[nodiscard]] bool passes(const std::optional<imp::Leader>& leader) const {
    return (hosts_.empty() && links_.empty() && types_.empty()) || (leader && matches(*leader));
  }
  [[nodiscard]] bool passes(const imp::analysis::Topic& topic,
                            const imp::analysis::Hosts& hosts) const;
  [[nodiscard]] bool names_hosts() const noexcept { return !hosts_.empty(); }
  [[nodiscard]] bool names_types() const noexcept { return !types_.empty(); }
  /// The flags that narrow messages, such as "--host 0176 --link 0"; empty if all pass.
  [[nodiscard]] std::string flags() const;

 private:
  void add_host_and_link(Syntax& syntax, const std::string& what);
  [[nodiscard]] bool matches(const imp::Leader& leader) const;

  std::vector<imp::HostAddress> hosts_;
  std::vector<std::uint8_t> links_;
  std::vector<std::uint8_t> types_;
  std::vector<imp::analysis::Kind> kinds_;
};

}  // namespace imptool
