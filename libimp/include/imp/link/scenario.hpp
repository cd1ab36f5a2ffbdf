// What is to be simulated: hosts, a network, and traffic.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "imp/link/host_spec.hpp"
#include "imp/link/network.hpp"
#include "imp/link/playback.hpp"

namespace imp::link {

inline constexpr std::size_t max_traffic_entries = 16384;

struct Traffic {
  /// Indices into the hosts.
  std::size_t from = 0;
  std::size_t to = 0;
  std::uint8_t link = 2;
  /// Without a text, each message has random bits of a random length in the range.
  std::optional<BitString> text{};
  std::size_t min_bits = 0;
  std::size_t max_bits = 0;
  std::uint64_t count = 1;
  Time start{};
  Time interval{};
};

/// An NCP transfer. It takes links 0 to 71 between its two hosts, both ways.
struct Stream {
  std::size_t from = 0;
  std::size_t to = 0;
  unsigned byte_size = 8;
  std::uint64_t bytes = 0;
  Time start{};
};

/// Probabilities, for each regular message.
struct Faults {
  double lost_in_subnet = 0;
  double ready_drop = 0;
};

struct Scenario {
  std::vector<HostSpec> hosts{};
  std::vector<Traffic> traffic{};
  NetworkOptions network{};
  Faults faults{};
  /// For random texts and faults. The same seed gives the same run.
  std::uint64_t seed = 1;
  /// IMPs that have neither a host nor a line.
  std::vector<std::uint16_t> imps{};
  /// More traffic; see `with_recording`.
  std::shared_ptr<const Recording> recording{};
  std::vector<Stream> streams{};
  /// No message starts after this, though a stream that has begun goes on to its end.
  std::optional<Time> duration{};
};

/// The first four hosts, each one hop from the others, and sending to each.
Scenario december_1969();

/// The network that `arpanet_lines` knows by this name, with a host on each IMP that sends to each
/// other. Nothing for another name.
std::optional<Scenario> named_scenario(std::string_view name);

/// Adds the recording to the scenario's traffic. A host that the scenario has stands in for the
/// recorded one whose address is its name, or else its own address; the others are added.
/// Throws `Error` if the two do not go together.
Scenario with_recording(Scenario scenario, Recording recording);

/// Whether a stream joins these two hosts, either way.
bool speak_ncp(const Scenario& scenario, HostAddress one, HostAddress other);

/// Throws `Error` that says why this traffic, or stream, cannot be sent.
void check_traffic(const Scenario& scenario, std::size_t index);
void check_stream(const Scenario& scenario, std::size_t index);

}  // namespace imp::link
