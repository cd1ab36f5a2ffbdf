// The network file in which `serve --remember` keeps what it has learnt of its hosts.
#pragma once

#include <string>
#include <vector>

#include "console.hpp"
#include "imp/config/network_file.hpp"

namespace imptool {

/// Gives `host` what an earlier run learnt of it, if it still has the same peer. `is_stated` says
/// that the user described this host, whose leader format then wins over what was learnt.
void recall(imp::config::Attachment& host, const imp::config::Attachment& remembered,
            bool is_stated);

/// Keeps the file up to date while `serve` runs.
class RememberedNetwork {
 public:
  /// Writes the file, and sets aside one that somebody else wrote. Throws as `Output` does.
  RememberedNetwork(std::string path, imp::config::NetworkFile network,
                    const std::vector<std::string>& inputs, Console& console);

  /// Whether the file exists and is not empty. Throws `UsageError` if the path is not a plain
  /// file's.
  static bool exists(const std::string& path);

  void learn(imp::HostAddress host, const imp::link::PortOptions& options);
  /// Rewrites the file, if anything has been learnt since it was written. A failure is reported
  /// once, and the next call tries again.
  void save();

 private:
  void write(const std::vector<std::string>& inputs = {}) const;

  std::string path_;
  imp::config::NetworkFile network_;
  Console& console_;
  bool has_changes_ = false;
  bool has_failed_ = false;
};

}  // namespace imptool
