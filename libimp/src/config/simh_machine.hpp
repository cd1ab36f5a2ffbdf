// What SIMH's commands have set up in one H316, the computer that runs an IMP.
#pragma once

#include <array>
#include <optional>

#include "imp/config/network_file.hpp"
#include "simh_words.hpp"

namespace imp::config {

/// A place in a command file.
struct SimhPlace {
  std::string path;
  Position where;
};

/// A host interface or a modem interface.
struct SimhDevice {
  bool is_enabled = false;
  /// It converts between the IMP's short leaders and a host's long ones.
  bool converts = false;
  bool loops_interface = false;
  bool loops_line = false;
  /// The ports that it is attached to. A device that is not enabled has none.
  std::optional<Addresses> addresses{};
  SimhPlace attached_at{};
};

/// What came of a command that was understood.
struct SimhOutcome {
  bool concerns_network = true;
  /// A warning, if SIMH would refuse the command and go on to the next. Otherwise empty.
  std::string refusal{};
};

/// An IMP's number and devices. `set`, `attach` and `detach` each take the words that follow that
/// command's name, and throw `Error` for what they do not understand.
struct SimhMachine {
  SimhOutcome set(SimhWords words, const SimhPlace& place);
  SimhOutcome attach(SimhWords words, const SimhPlace& place);
  SimhOutcome detach(SimhWords words);

  std::optional<std::uint16_t> number;
  SimhPlace numbered_at;
  std::array<SimhDevice, 4> hosts;
  std::array<SimhDevice, 5> modems;

 private:
  /// Null for a device that is neither a host interface nor a modem line.
  SimhDevice* find(const std::string& name);
  bool set_number(std::string_view setting, const SimhPlace& place);
};

}  // namespace imp::config
