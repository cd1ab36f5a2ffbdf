// Makes a network of the command files that start emulated IMPs under SIMH. Each file sets up one
// IMP, and the ports of their modem lines show which are neighbours.
#include "imp/config/simh_files.hpp"

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <map>

#include "simh_script.hpp"
#include "simh_variables.hpp"

namespace imp::config {
namespace {

std::string at(const SimhPlace& place) { return place.path + ", " + to_string(place.where); }

/// Whether the device is attached, and not looped back on itself.
bool is_live(const SimhDevice& device) noexcept {
  return device.addresses && !device.loops_interface && !device.loops_line;
}

enum class FileKind { unclear, simh, network };

/// Tells SIMH's commands from a network file, by the first line that can be only one of them.
FileKind kind_of(Input& input) {
  Input start = input.look_ahead(max_simh_line_bytes);
  try {
    LineReader lines(start, max_simh_line_bytes);
    for (Line line; lines.next(line);) {
      const std::string_view text = simh_trimmed(line.text);
      SimhWords words(text);
      if (!simh_command(words).empty() && !words.rest().empty()) return FileKind::simh;
      const std::size_t name_end =
          std::min(text.size(), text.find_first_not_of("abcdefghijklmnopqrstuvwxyz_"));
      if (name_end != 0 && SimhWords(text.substr(name_end)).rest().find_first_of("{:<") == 0) {
        return FileKind::network;
      }
    }
  } catch (const Error&) {
    // Whoever reads it says what is wrong.
  }
  return FileKind::unclear;
}

SimhSystem this_system() {
  using Entry = SimhSystem::Entry;
  return {
      [](const std::string& path) {
        std::error_code ignored;
        const auto status = std::filesystem::status(path, ignored);
        return is_regular_file(status) ? Entry::file : exists(status) ? Entry::other : Entry::none;
      },
      Input::from_file,
      [](const std::string& name) {
        const char* value = std::getenv(name.c_str());
        return value != nullptr ? std::optional<std::string>(value) : std::nullopt;
      }};
}

/// Makes one network of the machines, which must outlive it.
class NetworkJoiner {
 public:
  explicit NetworkJoiner(const FileReporter& report) : report_(report) {}

  void add(const SimhMachine& machine) {
    const std::uint16_t number = machine.number.value();
    if (const auto [other, is_new] = imps_.emplace(number, &machine); !is_new) {
      return tell(
          Severity::error, machine.numbered_at,
          "IMP " + std::to_string(number) + " is also in " + at(other->second->numbered_at));
    }
    for (std::size_t host = 0; host < machine.hosts.size(); ++host) {
      add_host({static_cast<std::uint8_t>(host), number}, machine.hosts[host]);
    }
    for (const SimhDevice& modem : machine.modems) {
      if (is_live(modem)) {
        lines_.emplace(std::pair(modem.addresses->local_port, modem.addresses->peer_port), number);
      }
    }
  }

  NetworkFile finish() {
    for (const auto& [number, machine] : imps_) {
      file_.imps.push_back(number);
      std::vector<std::uint16_t> neighbours;
      neighbours.reserve(machine->modems.size());
      for (const SimhDevice& modem : machine->modems) neighbours.push_back(far_end(modem));
      while (!neighbours.empty() && neighbours.back() == 0) neighbours.pop_back();
      if (!neighbours.empty()) file_.neighbours[number] = std::move(neighbours);
    }
    return std::move(file_);
  }

 private:
  /// The number of the IMP at the other end of a modem line. 0 if the line is down, or leads to
  /// none of these machines.
  [[nodiscard]] std::uint16_t far_end(const SimhDevice& modem) const {
    if (!is_live(modem)) return 0;
    const Addresses& ends = *modem.addresses;
    const auto other = lines_.find({ends.peer_port, ends.local_port});
    if (ends.local_port != ends.peer_port && other != lines_.end()) return other->second;
    tell(Severity::warning, modem.attached_at,
         "the modem line to port " + std::to_string(ends.peer_port) + " of " +
             excerpt(ends.peer_host) + " leads outside these files, and is not served");
    return 0;
  }

  void add_host(HostAddress address, const SimhDevice& device) {
    if (!device.addresses) return;
    const std::uint16_t port = device.addresses->local_port;
    if (const auto [other, is_new] = ports_.emplace(port, &device); !is_new && port != 0) {
      return tell(Severity::error, device.attached_at,
                  "port " + std::to_string(port) + " is also in " + at(other->second->attached_at));
    }
    Attachment& attachment = file_.attachments.emplace_back(Attachment{address, *device.addresses});
    attachment.port.known = link::Known::format;
    if (device.converts) attachment.port.leader_format = LeaderFormat::long_form;
  }

  void tell(Severity severity, const SimhPlace& place, const std::string& cause) const {
    report_(place.path, {severity, Errc::invalid_argument, place.where, cause});
  }

  const FileReporter& report_;
  NetworkFile file_;
  std::map<std::uint16_t, const SimhMachine*> imps_;
  std::map<std::uint16_t, const SimhDevice*> ports_;
  /// The IMP that has a line with this local port and this far one.
  std::map<std::pair<std::uint16_t, std::uint16_t>, std::uint16_t> lines_;
};

}  // namespace

bool looks_like_simh_commands(Input& input) { return kind_of(input) == FileKind::simh; }

bool looks_like_network_file(Input& input) { return kind_of(input) == FileKind::network; }

NetworkFile read_simh_files(std::span<const std::string> paths, const FileReporter& report) {
  return read_simh_files(paths, report, this_system());
}

NetworkFile read_simh_files(std::span<const std::string> paths, const FileReporter& report,
                            const SimhSystem& system) {
  // A file that others call may make no sense alone, so nothing is said until those are known.
  std::vector<SimhScriptResult> results;
  std::set<std::string> called;
  for (const std::string& path : paths) {
    auto& files = results.emplace_back(read_simh_script(path, system)).called_files;
    if (!files.contains(simh_file_identity(path))) called.merge(files);
  }

  std::vector<SimhMachine> machines;
  std::size_t ignored_commands = 0;
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const std::string& path = paths[i];
    if (called.contains(simh_file_identity(path))) continue;
    for (const auto& [file, diagnostic] : results[i].diagnostics) report(file, diagnostic);
    ignored_commands += results[i].ignored_commands;
    const SimhMachine& machine = results[i].machine;
    if (machine.number) {
      machines.push_back(machine);
    } else if (!results[i].has_errors) {
      const auto* host = std::ranges::find_if(machine.hosts, is_live);
      const bool has_host = host != machine.hosts.end();
      report(has_host ? host->attached_at.path : path,
             {has_host ? Severity::error : Severity::warning, Errc::invalid_argument,
              has_host ? host->attached_at.where : Position{},
              "no line gives the IMP's number (set imp num=2), so the file is not served"});
    }
  }
  NetworkJoiner joiner(report);
  for (const SimhMachine& machine : machines) joiner.add(machine);
  NetworkFile file = joiner.finish();
  if (ignored_commands != 0) {
    report("", {Severity::note,
                {},
                {},
                "passed over " + std::to_string(ignored_commands) +
                    (ignored_commands == 1 ? " SIMH command" : " SIMH commands") +
                    " of no effect on the network"});
  }
  return file;
}

}  // namespace imp::config
