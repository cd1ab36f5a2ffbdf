#include "remembered_network.hpp"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "cli/command.hpp"
#include "output.hpp"

namespace imptool {
namespace {

constexpr std::string_view remember_heading =
    "# Kept by `imptool serve --remember`, which rewrites it.\n";

bool has_remember_heading(const std::string& path) {
  imp::Input input = imp::Input::from_file(path);
  return imp::as_text(input.peek(remember_heading.size())).starts_with(remember_heading);
}

}  // namespace

void recall(imp::config::Attachment& host, const imp::config::Attachment& remembered,
            bool is_stated) {
  using imp::link::Known;
  if (host.is_tcp != remembered.is_tcp ||
      host.addresses.peer_host != remembered.addresses.peer_host ||
      (!host.is_tcp && host.addresses.peer_port != remembered.addresses.peer_port)) {
    return;
  }
  imp::link::PortOptions& port = host.port;
  const imp::link::PortOptions& learnt = remembered.port;
  port.is_up |= learnt.is_up;
  const bool contradicts = port.known == Known::all || (port.known == Known::format &&
                                                        port.leader_format != learnt.leader_format);
  if (learnt.known == Known::nothing || (is_stated && contradicts)) return;
  port.known = learnt.known;
  port.leader_format = learnt.leader_format;
  port.leader_padding = learnt.leader_padding;
}

bool RememberedNetwork::exists(const std::string& path) {
  std::error_code absent;
  const auto status = std::filesystem::status(path, absent);
  if (path == "-" || (std::filesystem::exists(status) && !is_regular_file(status))) {
    throw UsageError("--remember needs a plain file, which " + path + " is not");
  }
  return is_regular_file(status) && std::filesystem::file_size(path, absent) != 0;
}

RememberedNetwork::RememberedNetwork(std::string path, imp::config::NetworkFile network,
                                     const std::vector<std::string>& inputs, Console& console)
    : path_(std::move(path)), network_(std::move(network)), console_(console) {
  if (exists(path_) && !has_remember_heading(path_)) {
    const Output aside(path_, inputs, Output::Mode::live);
    console.say("the earlier " + path_ + " is now " + aside.backup_path());
  }
  write(inputs);
}

void RememberedNetwork::learn(imp::HostAddress host, const imp::link::PortOptions& options) {
  std::ranges::find(network_.attachments, host, &imp::config::Attachment::address)->port = options;
  has_changes_ = true;
}

void RememberedNetwork::save() {
  try {
    if (has_changes_) write();
    has_changes_ = false;
  } catch (const std::runtime_error& error) {
    if (std::exchange(has_failed_, true)) return;
    console_.error(error.what() + std::string("; it may be out of date, and serving goes on"));
  }
}

void RememberedNetwork::write(const std::vector<std::string>& inputs) const {
  Output file(path_, inputs);
  file.text() << remember_heading << to_network_text(network_);
  file.finish();
}

}  // namespace imptool
