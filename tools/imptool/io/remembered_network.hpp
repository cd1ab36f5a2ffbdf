// The network file in which `serve --remember` keeps what it has learnt of its hosts.
#pragma once

#include <string>
#include <vector>

#include "console.hpp"
#include "imp/config/network_file.hpp"

namespace imptool {

/// Gives a host what was learnt of the one at the same address and peer. With `is_stated`, a
/// leader format that it has stays.
void recall(imp::config::Attachment& host, const imp::config::Attachment& remembered,
            bool is_stated);

class RememberedNetwork {
 public:
  /// Writes the file, and sets aside one that somebody else wrote. Throws as `Output` does.
  RememberedNetwork(std::string path, imp::config::NetworkFile network,
                    const std::vector<std::string>& inputs, Console& console);

  /// Whether there is something to read.
  static bool exists(const std::string& path);

  void learn(imp::HostAddress host, const imp::link::PortOptions& options);
  /// If anything has been learnt. A failure is told once, and the next call tries again.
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
