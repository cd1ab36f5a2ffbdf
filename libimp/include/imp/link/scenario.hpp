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

/// As `Traffic::from` or `to`: a host is drawn for each message, and is never the other end.
inline constexpr std::size_t any_host = SIZE_MAX;
/// As `Traffic::count`: until the scenario's duration.
inline constexpr std::uint64_t endless = UINT64_MAX;
/// Messages that have arrived at a host and wait to be sent. More are dropped.
inline constexpr std::size_t max_waiting_messages = 1024;

/// Texts of `min_bits` to `max_bits`, each length as likely as another. A list of these is a
/// distribution, in which each has a share by its weight.
struct LengthRange {
  std::size_t min_bits = 0;
  std::size_t max_bits = 0;
  double weight = 1;
};

/// The messages that Harvard's PDP-10 received in one week, as RFC 618 counts them.
std::vector<LengthRange> rfc618_lengths();

/// Messages between two given hosts are sent as soon as the network takes them, `interval` apart.
/// With `per_second` or `any_host` they arrive by themselves instead, and queue at their host.
struct Traffic {
  /// Indices into the hosts, or `any_host`.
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
  /// If not 0, messages arrive at random (a Poisson process), so many a second for the whole entry.
  double per_second = 0;
  /// Only pairs of hosts that are so many lines apart.
  std::optional<unsigned> hops{};
  /// In place of `min_bits` and `max_bits`. A length is cut to what its sender can send.
  std::vector<LengthRange> lengths{};

  [[nodiscard]] bool has_any_host() const noexcept { return from == any_host || to == any_host; }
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

/// Whether the two can name the same pair of hosts, and so need different links.
bool may_share_a_pair(const Traffic& one, const Traffic& other) noexcept;

/// These throw `Error` that says what is wrong with that entry of the scenario.
void check_traffic(const Scenario& scenario, std::size_t index);
void check_stream(const Scenario& scenario, std::size_t index);
void check_outage(const Scenario& scenario, std::size_t index);

}  // namespace imp::link
