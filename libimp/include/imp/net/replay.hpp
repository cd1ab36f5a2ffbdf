// Plays one side of recorded links to live peers.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "imp/net/link.hpp"
#include "imp/replay/options.hpp"

namespace imp::net {

/// One of several links that play in step.
struct ReplayLink {
  Link* link = nullptr;
  /// The records of this channel are its own.
  std::string channel{};
  /// Those that `open_udp` was given, if so: the peer's queue then shows that it has read a host's
  /// NOPs before another host sends to that one.
  std::optional<Addresses> udp{};
};

void start_replay(std::vector<ReplayLink> links, RecordFeed feed, ReplayOptions options,
                  Completion<ErrorCode, ReplayReport> done);

void start_replay(Link& link, RecordFeed feed, ReplayOptions options,
                  Completion<ErrorCode, ReplayReport> done);

/// Completes with `(ErrorCode, ReplayReport)`. A difference is `damaged`, an `Error` from the feed
/// keeps its code, and a missing link or feed is `invalid_argument`. The link must outlive the
/// replay, and is best opened with its ready line down. However the replay ends, it first answers
/// what it took and closes the connections that are open, within 2 s. Closing a link ends it at
/// once.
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

/// The same for one or more links, which keep the recorded order among them. Records of other
/// channels are passed over. Under `check`, what a peer sends about different hosts may come in any
/// order, and so may its replies and its texts.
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

/// Sets `peer_is_busy` where the system shows the peer's receive queue (Linux, on loopback), and
/// otherwise holds to a host interface's rate. A link from `open_udp` does as much by itself.
void pace_for_udp(ReplayOptions& options, const Addresses& addresses);

}  // namespace imp::net

// Released programs may call these without `net::`, which takes a lookup by argument.
namespace imp::replay {
using net::async_replay;
using net::pace_for_udp;
using net::start_replay;
}  // namespace imp::replay
