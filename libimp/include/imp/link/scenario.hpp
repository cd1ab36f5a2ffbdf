/// @file
/// What is to be simulated: hosts, a network, and traffic.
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

/// The most `Traffic` entries that a network file may have.
inline constexpr std::size_t max_traffic_entries = 16384;

/// A value for `Traffic::from` or `Traffic::to`, by which a host is drawn at random for each
/// message. It is never the host at the other end.
inline constexpr std::size_t any_host = SIZE_MAX;
/// A value for `Traffic::count`, by which messages go on until `Scenario::duration`.
inline constexpr std::uint64_t endless = UINT64_MAX;
/// How many messages may wait in one host's queue to be sent. Further ones are dropped, unless
/// their `Traffic` has neither a rate nor an interval, in which case they wait for room.
inline constexpr std::size_t max_waiting_messages = 1024;

/// A range of lengths for random texts, in which each length is as likely as another. A list of
/// ranges makes a distribution.
struct LengthRange {
  std::size_t min_bits = 0;  ///< The shortest text.
  std::size_t max_bits = 0;  ///< The longest text.
  double weight = 1;  ///< How often this range is chosen, relative to the others in its list.
};

/// A real distribution for `Traffic::lengths`: the messages that Harvard's PDP-10 received in one
/// week, as RFC 618 counts them.
std::vector<LengthRange> rfc618_lengths();

/// A series of regular messages, with no protocol above them. It works in one of two ways.
///
/// - Between two given hosts, each message is sent as soon as the network takes it and `interval`
///   has passed. A busy network slows the series down.
/// - With `per_second` or `any_host`, messages come due whatever the network does, and wait in
///   their sender's queue; see `max_waiting_messages`.
struct Traffic {
  /// The sender, as an index into `Scenario::hosts`, or `any_host`.
  std::size_t from = 0;
  /// The destination, as an index into `Scenario::hosts`, or `any_host`.
  std::size_t to = 0;
  /// The link number in each leader. Two entries that can have the same sender and destination need
  /// different links.
  std::uint8_t link = 2;
  /// The text of every message. Without it, each text is random bits.
  std::optional<BitString> text{};
  /// The shortest random text.
  std::size_t min_bits = 0;
  /// The longest random text: at most `max_text_bits`, and a word less if the sender uses marking.
  std::size_t max_bits = 0;
  /// How many messages there are, or `endless`.
  std::uint64_t count = 1;
  /// When the series begins.
  Time start{};
  /// The time from the start of one message until the next is due.
  Time interval{};
  /// If not 0, messages come due at random times (a Poisson process), at this average rate for the
  /// whole entry. It is from 0.000001 to 1,000,000, and `interval` must then be 0.
  double per_second = 0;
  /// If set, only pairs of hosts whose IMPs are this many lines apart are drawn.
  std::optional<unsigned> hops{};
  /// A distribution of lengths, in place of `text`, or of `min_bits` and `max_bits`. A length is
  /// cut to what its sender can send.
  std::vector<LengthRange> lengths{};

  /// Whether the sender or the destination is drawn at random.
  [[nodiscard]] bool has_any_host() const noexcept { return from == any_host || to == any_host; }
};

/// A transfer of data from one host to another by NCP, the protocol between hosts. Every bit is
/// checked on arrival. The two hosts' NCPs take links 0 to 71 in both directions, so other traffic
/// between them needs a higher one.
struct Stream {
  std::size_t from = 0;     ///< The sender, as an index into `Scenario::hosts`.
  std::size_t to = 0;       ///< The receiver, as an index into `Scenario::hosts`.
  unsigned byte_size = 8;   ///< The bits in each byte, from 1 to 255.
  std::uint64_t bytes = 0;  ///< How many bytes of that size are sent; at most 2^48.
  Time start{};             ///< When the sender connects.
};

/// Random faults. Each field is a probability, from 0 to 1, for each regular message.
struct Faults {
  /// That it is lost between two IMPs. Its sender gets "incomplete transmission" (type 9) after
  /// `ImpOptions::lost_timeout`.
  double lost_in_subnet = 0;
  /// That the IMP's ready line drops for an instant while the host sends it. The host gets "error
  /// in data" (type 8).
  double ready_drop = 0;
};

/// All that `simulate` needs: the hosts, the network between them, and what they send. `simulate`
/// has an example, and imp/config/network_file.hpp reads a scenario from a file.
struct Scenario {
  /// The hosts, each at an address of its own.
  std::vector<HostSpec> hosts{};
  /// The plain messages that they send.
  std::vector<Traffic> traffic{};
  /// The lines, the IMPs' options, and the outages.
  NetworkOptions network{};
  /// Random faults; by default there are none.
  Faults faults{};
  /// The seed of all that is random. The same seed gives the same run.
  std::uint64_t seed = 1;
  /// The numbers of further IMPs, which have neither a host nor a line.
  std::vector<std::uint16_t> imps{};
  /// Recorded messages that the hosts send too, or null. Set it with `with_recording`.
  std::shared_ptr<const Recording> recording{};
  /// The NCP transfers.
  std::vector<Stream> streams{};
  /// If set, no message starts after this time, though a stream that has begun goes on to its end.
  std::optional<Time> duration{};
};

/// The ARPANET's first four hosts, with their word sizes and the marking of the time. Each is one
/// hop from the others, and sends each of them one short text.
Scenario december_1969();

/// A scenario on the lines that `arpanet_lines` knows by this name, or nothing for another name.
/// Each IMP has one host, which sends each other host one short text. Past the first four, the
/// hosts' word sizes are a mixture, and not those of the real machines.
std::optional<Scenario> named_scenario(std::string_view name);

/// Returns the scenario with a recording added to its traffic.
///
/// A host of the scenario plays the part of the recorded host whose address is its name, or else of
/// the one at its own address. So a host named "0176" sends that host's messages from wherever it
/// is. Recorded hosts that nobody plays are added.
///
/// Throws `Error` if two recorded hosts would get one address, if a sender is missing or its
/// leaders cannot name a destination, or if the scenario's traffic uses a link that the recording
/// needs.
Scenario with_recording(Scenario scenario, Recording recording);

/// @cond PLUMBING

/// Whether a stream joins these two hosts, in either direction.
bool speak_ncp(const Scenario& scenario, HostAddress one, HostAddress other);

/// Whether the two entries can have the same sender and destination, and so need different links.
bool may_share_a_pair(const Traffic& one, const Traffic& other) noexcept;

/// @endcond

/// Throws an `Error` that says why, if `scenario.traffic[index]` is impossible, or clashes with a
/// stream or an earlier entry. `simulate` makes this check itself.
void check_traffic(const Scenario& scenario, std::size_t index);
/// Throws an `Error` that says why, if `scenario.streams[index]` is impossible. `simulate` makes
/// this check itself.
void check_stream(const Scenario& scenario, std::size_t index);
/// Throws `Error` if `scenario.network.outages[index]` does not end after it starts, or is of a
/// part that the scenario lacks. `simulate` makes this check itself.
void check_outage(const Scenario& scenario, std::size_t index);

}  // namespace imp::link
