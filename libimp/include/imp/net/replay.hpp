/// @file
/// Plays one side of recorded host links to live peers.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "imp/net/link.hpp"
#include "imp/replay/options.hpp"

namespace imp::net {

/// One of several host links that are played in step.
struct ReplayLink {
  /// Our end of the live host link. It must outlive the replay.
  Link* link = nullptr;
  /// The recording's name for the host link, as in `Record::channel`. Those records are played
  /// here.
  std::string channel{};
  /// The addresses that `open_udp` was given, if it opened `link`. The replay can then watch the
  /// peer's receive queue, and so wait until an IMP has read one host's NOPs before another host
  /// sends to that one.
  std::optional<Addresses> udp{};
};

/// @cond PLUMBING
/// These start the two forms of `async_replay`, once the token has become a handler.
void start_replay(std::vector<ReplayLink> links, RecordFeed feed, ReplayOptions options,
                  Completion<ErrorCode, ReplayReport> done);
void start_replay(Link& link, RecordFeed feed, ReplayOptions options,
                  Completion<ErrorCode, ReplayReport> done);
/// @endcond

/// Plays one side of a recording to the live peer of one host link. Every record of `feed` counts,
/// whatever its channel. `link` must outlive the replay, and is best opened with its ready line
/// down, so that the recording raises it.
///
/// ```cpp
/// const auto addresses = imp::config::parse_addresses("22001:127.0.0.1:22002");
/// auto link = imp::net::open_udp(io.get_executor(), addresses, {.ready = false});
/// imp::capture::Reader reader("one-host.pcap");
/// imp::net::async_replay(
///     link, [&](imp::Record& record) { return reader.next(record); }, {.check = true},
///     [](imp::net::ErrorCode error, const imp::replay::ReplayReport& report) {
///       if (error) std::cerr << report.cause << '\n';
///     });
/// io.run();
/// ```
///
/// It completes with `(ErrorCode, ReplayReport)`. The error is `Errc::damaged` if the peer differs
/// from the recording or does not let it go on, and `Errc::invalid_argument` if `feed` holds no
/// function. An `Error` that the feed throws keeps its code.
///
/// However the replay ends, it then spends up to 2 s on its cleanup: it sends the replies that the
/// peer still awaits, and closes the connections that are open. Closing `link` ends it at once,
/// without that.
template <class Token>
auto async_replay(Link& link, RecordFeed feed, ReplayOptions options, Token&& token) {
  return initiate<ReplayReport>(
      link.get_executor(), std::forward<Token>(token),
      [&link](Completion<ErrorCode, ReplayReport> done, RecordFeed own_feed,
              ReplayOptions own_options) {
        start_replay(link, std::move(own_feed), std::move(own_options), std::move(done));
      },
      std::move(feed), std::move(options));
}

/// Plays one side of a recording to the live peers of several host links, and keeps the recorded
/// order among them. Records of other channels are passed over. It completes, and cleans up, as the
/// form for one host link does; an empty list or a null `ReplayLink::link` is
/// `Errc::invalid_argument`.
///
/// The hosts race each other, so with more than one host link `ReplayOptions::check` demands the
/// recorded order only among the texts from one host, and among the replies about one host.
template <class Token>
auto async_replay(std::vector<ReplayLink> links, RecordFeed feed, ReplayOptions options,
                  Token&& token) {
  const Link* first = links.empty() ? nullptr : links.front().link;
  return initiate<ReplayReport>(
      first != nullptr ? first->get_executor() : KeptExecutor().get(), std::forward<Token>(token),
      [](Completion<ErrorCode, ReplayReport> done, std::vector<ReplayLink> own_links,
         RecordFeed own_feed, ReplayOptions own_options) {
        start_replay(std::move(own_links), std::move(own_feed), std::move(own_options),
                     std::move(done));
      },
      std::move(links), std::move(feed), std::move(options));
}

/// Changes `options` so that a replay does not overrun a UDP peer at `addresses`. Where the system
/// shows the peer's receive queue (on Linux, over loopback) it sets `peer_is_busy`. Elsewhere it
/// sets `bits_per_second` to a host interface's rate. A host link from `open_udp` does as much by
/// itself.
void pace_for_udp(ReplayOptions& options, const Addresses& addresses);

}  // namespace imp::net

// Released programs may call these without `net::`, which takes a lookup by argument.
namespace imp::replay {
using net::async_replay;
using net::pace_for_udp;
using net::start_replay;
}  // namespace imp::replay
