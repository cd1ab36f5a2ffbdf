// What SIMH's commands have set up in one H316.
#pragma once

#include <array>
#include <optional>

#include "imp/config/network_file.hpp"
#include "simh_words.hpp"

namespace imp::config {

struct SimhPlace {
  std::string path;
  Position where;
};

struct SimhDevice {
  bool is_enabled = false;
  bool converts = false;
  bool loops_interface = false;
  bool loops_line = false;
  /// Only while it is enabled.
  std::optional<Addresses> addresses{};
  SimhPlace attached_at{};
};

struct SimhOutcome {
  bool concerns_network = true;
  /// What SIMH would turn down in the command, before it went on.
  std::string refusal{};
};

/// Each command gets the words after its name, and throws `Error` for what it does not understand.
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
