#include "served_network.hpp"

#include <algorithm>
#include <filesystem>
#include <set>

#include "cli/command.hpp"
#include "imp/config/simh_files.hpp"
#include "io/files.hpp"
#include "io/remembered_network.hpp"
#include "network_option.hpp"

namespace imptool {
namespace {

using imp::config::Attachment;
using imp::config::NetworkFile;
using imp::config::NetworkUse;

NetworkFile load_simh_files(const std::vector<std::string>& paths, Console& console) {
  for (const std::string& path : paths) {
    std::error_code absent;
    if (path == "-" || std::filesystem::is_other(path, absent)) {
      throw UsageError("SIMH commands must be in a file, not in a pipe");
    }
  }
  NetworkFile file = imp::config::read_simh_files(
      paths, [&](const std::string& path, const imp::Diagnostic& told) {
        if (path.empty()) return console.say("note: " + told.cause);
        console.begin_input(path);
        console.report(told);
      });
  console.end_input();
  return file;
}

/// Reads the network file among the paths, if there is one, and lists the others.
NetworkFile load_network_file_among(const NetworkSources& sources,
                                    std::vector<std::string>& simh_paths, Console& console) {
  const bool is_alone = sources.paths.size() == 1;
  const NetworkUse use =
      is_alone && sources.attachments.empty() ? NetworkUse::server : NetworkUse::part_of_server;
  std::optional<NetworkFile> file;
  for (const std::string& path : sources.paths) {
    console.begin_input(input_name(path));
    try {
      imp::Input input = open_input(path);
      if (is_alone ? imp::config::looks_like_simh_commands(input)
                   : !imp::config::looks_like_network_file(input)) {
        simh_paths.push_back(path);
      } else if (file) {
        throw UsageError(path + " is a second network file; give only one");
      } else {
        file = load_network(input, use, console);
      }
    } catch (const imp::Error& error) {
      console.report_last(error);
    }
  }
  return file.value_or(NetworkFile{});
}

void add_simh_network(NetworkFile& network, NetworkFile simh,
                      const std::set<imp::HostAddress>& stated) {
  for (const Attachment& host : simh.attachments) {
    if (!stated.contains(host.address)) network.attachments.push_back(host);
  }
  network.imps.insert(network.imps.end(), simh.imps.begin(), simh.imps.end());
  std::ranges::sort(network.imps);
  network.imps.erase(std::unique(network.imps.begin(), network.imps.end()), network.imps.end());
  network.neighbours.merge(simh.neighbours);
}

}  // namespace

std::optional<NetworkFile> gather_network(const NetworkSources& sources, Console& console) {
  std::set<imp::HostAddress> stated;
  for (const Attachment& host : sources.attachments) {
    if (!stated.insert(host.address).second) {
      throw UsageError("host " + to_string(host.address) + " is attached twice");
    }
  }
  std::optional<NetworkFile> earlier;
  if (!sources.remember_path.empty() && RememberedNetwork::exists(sources.remember_path)) {
    earlier = load_network(sources.remember_path, NetworkUse::part_of_server, console);
    if (!earlier || (sources.paths.empty() && stated.empty())) return earlier;
  }

  std::vector<std::string> simh_paths;
  NetworkFile network = load_network_file_among(sources, simh_paths, console);
  std::erase_if(network.attachments,
                [&](const Attachment& host) { return stated.contains(host.address); });
  network.attachments.insert(network.attachments.begin(), sources.attachments.begin(),
                             sources.attachments.end());
  for (const imp::link::HostSpec& host : network.scenario.hosts) stated.insert(host.address);
  if (!simh_paths.empty()) add_simh_network(network, load_simh_files(simh_paths, console), stated);
  if (console.has_errors()) return std::nullopt;

  if (!earlier) return network;
  for (const Attachment& remembered : earlier->attachments) {
    const auto host =
        std::ranges::find(network.attachments, remembered.address, &Attachment::address);
    if (host != network.attachments.end()) {
      recall(*host, remembered, stated.contains(host->address));
    }
  }
  return network;
}

}  // namespace imptool
