#include "simh_machine.hpp"

#include <algorithm>
#include <charconv>

#include "refuse.hpp"
#include "simh_variables.hpp"

namespace imp::config {
namespace {

constexpr std::string_view other_devices = "CPU PTR PTP LPT TTY MT CLK FHD DP WDT RTC IMP";
/// The settings that SIMH takes without a device's name: "set 32k" means "set cpu 32k".
constexpr std::string_view cpu_settings =
    "NOEXTEND EXTEND NOHSA HSA 4K 8K 12K 16K 24K 32K CHANNELS DMA NODMC DMC HISTORY EXTINT";

constexpr const char* comment_refusal =
    "SIMH would refuse this command for its comment or quotes; here it is followed as if it had "
    "none";

/// Removes a comment from the end of the words. True if there was one.
bool cut_comment(SimhWords& words) {
  const std::size_t start = words.rest().find_first_of(";#");
  words = SimhWords(words.rest().substr(0, start));
  return start != std::string_view::npos;
}

/// The full name of a setting: one of the device's own, or one that every device has.
std::string setting_named(std::string_view setting, std::string_view own) {
  const std::string all =
      std::string(own) + " OCTAL DECIMAL HEX BINARY ENABLED DISABLED DEBUG NODEBUG";
  const std::string name = SimhWords(require_known(setting)).name('=');
  const std::string_view found = simh_keyword(name, all);
  if (found.empty()) refuse("the device has no setting " + excerpt(setting), Errc::bad_syntax);
  if (name.size() != setting.size() && !is_among(found, "NUM DEBUG NODEBUG")) {
    refuse(excerpt(setting) + " gives a value to a setting that takes none", Errc::bad_syntax);
  }
  return std::string(found);
}

/// Parses the ports of `attach`. Beside the usual form, SIMH takes "HOST:PORT" for the same port at
/// both ends, and an empty host for "localhost".
Addresses simh_addresses(const std::string& text) {
  const bool has_one_port = std::ranges::count(text, ':') == 1;
  Addresses addresses =
      parse_addresses(has_one_port ? text.substr(text.find(':') + 1) + ':' + text : text);
  if (text.find("::") == text.find(':')) addresses.peer_host = "localhost";
  if (addresses.peer_port == 0) refuse("the peer's port cannot be 0", Errc::bad_syntax);
  return addresses;
}

/// Changes the device. False if the setting has no effect on the network.
bool apply_setting(SimhDevice& device, const std::string& setting) {
  if (setting == "ENABLED" || setting == "DISABLED") {
    device.is_enabled = setting == "ENABLED";
    if (!device.is_enabled) device.addresses.reset();
  } else if (setting.ends_with("CONVERT")) {
    device.converts = setting == "CONVERT";
  } else if (setting.ends_with("LOOPINTERFACE")) {
    device.loops_interface = setting == "LOOPINTERFACE";
  } else if (setting.ends_with("LOOPLINE")) {
    device.loops_line = setting == "LOOPLINE";
  } else {
    return false;
  }
  return true;
}

}  // namespace

SimhDevice* SimhMachine::find(const std::string& name) {
  const std::string_view kind = require_known(name).substr(0, name.find_first_of("0123456789"));
  if (is_among(kind, other_devices)) return nullptr;
  const std::span devices = kind == "HI" ? std::span<SimhDevice>(hosts) : modems;
  const auto index = static_cast<std::size_t>(name.size() == 3 ? name[2] - '1' : -1);
  if ((kind != "HI" && kind != "MI") || index >= devices.size()) {
    refuse("an H316 has no " + excerpt(name) + "; it has hi1 to hi4, and mi1 to mi5",
           Errc::bad_syntax);
  }
  return &devices[index];
}

SimhOutcome SimhMachine::set(SimhWords words, const SimhPlace& place) {
  std::string switches = words.switches();
  const std::string typed(words.word());
  const std::string name = simh_upper(typed);
  if (words.rest().empty() && !simh_keyword(SimhWords(name).word('='), cpu_settings).empty()) {
    return {false};
  }
  SimhDevice* device = find(name);
  if (device == nullptr && name != "IMP") return {false};
  switches += words.switches();
  SimhOutcome outcome{false};
  while (words.rest().find_first_not_of(";#") == 0) {
    SimhWords own(words.word(','));
    // After "debug=", a ';' stands between flags.
    const bool has_flags =
        is_among(simh_keyword(SimhWords(own).name('='), "NUM DEBUG NODEBUG"), "DEBUG NODEBUG");
    if (!has_flags && cut_comment(own)) {
      words = SimhWords("");
      if (device != nullptr) outcome.refusal = comment_refusal;
    }
    const std::string_view word = own.rest();
    if (device == nullptr) {
      outcome.concerns_network |= set_number(word, place);
      continue;
    }
    const std::string setting = setting_named(
        word, name.starts_with("HI") ? "CONVERT NOCONVERT"
                                     : "LOOPINTERFACE NOLOOPINTERFACE LOOPLINE NOLOOPLINE");
    if (setting == "DISABLED" && device->addresses && switches.find('F') == std::string::npos) {
      return {true, typed + " is attached, so it stays enabled; detach it first"};
    }
    outcome.concerns_network |= apply_setting(*device, setting);
  }
  return outcome;
}

bool SimhMachine::set_number(std::string_view setting, const SimhPlace& place) {
  if (setting_named(setting, "NUM") != "NUM") return false;
  SimhWords words(setting);
  words.word('=');
  std::uint16_t value = 0;
  const char* end = words.rest().data() + words.rest().size();
  const auto result = std::from_chars(words.rest().data(), end, value);
  if (result.ec != std::errc() || result.ptr != end || value == 0 || value > 9999) {
    refuse(
        excerpt(setting) + " gives no IMP number from 1 to 9999; write it in decimal, as in num=2",
        Errc::bad_syntax);
  }
  number = value;
  numbered_at = place;
  return true;
}

SimhOutcome SimhMachine::attach(SimhWords words, const SimhPlace& place) {
  const bool has_comment = cut_comment(words);
  std::string switches = words.switches();
  const std::string typed(words.word());
  SimhDevice* device = find(simh_upper(typed));
  if (device == nullptr) return {false};
  switches += words.switches();
  if (switches.find('P') != std::string::npos) {
    refuse("a serial port (-p) cannot be served", Errc::bad_syntax);
  }
  const bool is_quoted = words.is_at_quote();
  const std::string ports(require_known(words.argument()));
  if (ports.empty() || !words.rest().empty()) {
    refuse("attach needs ports and nothing else, as in 22001:localhost:22002", Errc::bad_syntax);
  }
  const Addresses addresses = simh_addresses(ports);
  if (!device->is_enabled) {
    return {true, typed + " is not enabled, so it is not attached; enable it first"};
  }
  device->addresses = addresses;
  device->attached_at = place;
  // SIMH ignores a comment here only if it follows ports with no host between them.
  const bool is_refused = is_quoted || (has_comment && ports.find("::") != ports.find(':'));
  return {true, is_refused ? comment_refusal : ""};
}

SimhOutcome SimhMachine::detach(SimhWords words) {
  const std::string refusal = cut_comment(words) ? comment_refusal : "";
  words.switches();
  const std::string name = words.name();
  if (!words.rest().empty()) refuse("detach takes one device", Errc::bad_syntax);
  if (name == "ALL") {
    for (SimhDevice& device : hosts) device.addresses.reset();
    for (SimhDevice& device : modems) device.addresses.reset();
    return {true, refusal};
  }
  SimhDevice* device = find(name);
  if (device == nullptr) return {false};
  device->addresses.reset();
  return {true, refusal};
}

}  // namespace imp::config
