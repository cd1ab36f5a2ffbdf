// What a message costs a host that is alone, and one that has met 4,000 peers and holds 256 idle
// sessions. Its IMP is a mirror: whatever it sends to a peer comes back as from that peer, so one
// host is both ends of every session. A round moves one octet over one more such pair of sessions.
#include "imp/net/host.hpp"

#include <array>
#include <boost/asio/io_context.hpp>
#include <cstdio>
#include <deque>

namespace {

using namespace imp;
using Clock = std::chrono::steady_clock;

struct Crowd {
  std::uint16_t peers = 0;
  std::uint16_t sessions = 0;
};

constexpr std::uint32_t service = 7;
const host::Options options{.leader_format = LeaderFormat::long_form, .max_sessions = 512};

/// The busy pair is with peer 1, and the crowd's follow.
HostAddress peer(unsigned number) { return {0, static_cast<std::uint16_t>(number)}; }

void require(bool holds, const char* what) {
  if (!holds) throw std::runtime_error(what);
}

class Mirror {
 public:
  /// Gives `deliver` the RFNM, and then the message itself.
  template <class Deliver>
  void reflect(BitString message, Deliver deliver) {
    Leader leader = parse_leader(message).value();
    if (leader.type != MessageType::regular) return;
    ++messages;
    leader.type = MessageType::rfnm;
    deliver(Record{.bits = build_message(leader, {}, 0), .padding = Padding::none});
    deliver(Record{.bits = std::move(message), .padding = Padding::none});
  }

  std::uint64_t messages = 0;
};

class CoreRig {
 public:
  explicit CoreRig(Crowd crowd) {
    host_.listen(service);
    for (unsigned i = 0; i < crowd.peers; ++i) {
      host_.ping(now, peer(2 + i));
      settle();
      require(host_.next_echo().value().failure == host::Failure::none, "an echo failed");
    }
    for (unsigned i = 0; i < crowd.sessions / 2U; ++i) open(peer(2 + i));
    busy_ = open(peer(1));
  }

  void round() {
    const std::uint8_t octet = 'L';
    host_.write(busy_.first, {&octet, 8});
    settle();
    require(host_.read(now, busy_.second).bit_count() == 8, "an octet did not arrive");
  }

  Mirror imp;

 private:
  static constexpr Time now{};

  std::pair<host::SessionId, host::SessionId> open(HostAddress address) {
    const host::SessionId caller = host_.connect(now, address, service);
    settle();
    return {caller, host_.accept(service).value()};
  }

  /// Makes the calls that any driver makes after each message.
  void settle() {
    while (auto message = host_.next_message(now)) {
      imp.reflect(std::move(*message), [this](const Record& record) {
        host_.take(now, record);
        while (host_.next_changed()) {
        }
        if (host_.next_deadline().value_or(Time::max()) <= now) host_.advance(now);
      });
    }
  }

  host::Host host_{options};
  std::pair<host::SessionId, host::SessionId> busy_;
};

class NetRig {
 public:
  explicit NetRig(Crowd crowd) {
    listen_as_imp();
    host_.listen(service);
    for (unsigned i = 0; i < crowd.peers; ++i) {
      host_.async_ping(peer(2 + i), Outcome{this});
      settle(1);
    }
    for (unsigned i = 0; i < crowd.sessions / 2U; ++i) open(peer(2 + i));
    for (net::Session& idle : sessions_) {
      idle.async_read_some(boost::asio::buffer(room_), Outcome{this});
    }
    open(peer(1));
  }

  void round() {
    sessions_.back().async_read_some(boost::asio::buffer(room_), Outcome{this});
    sessions_.end()[-2].async_write_some(boost::asio::buffer("L", 1), Outcome{this});
    settle(2);
  }

  Mirror imp;

 private:
  struct Outcome {
    template <class Result>
    void operator()(net::ErrorCode error, Result result) const {
      require(!error, "an operation failed");
      if constexpr (std::is_same_v<Result, net::Session>) {
        rig->sessions_.push_back(std::move(result));
      }
      ++rig->ended_;
    }

    NetRig* rig;
  };

  void listen_as_imp() {
    links_.first.async_receive_record([this](net::ErrorCode error, Record record) {
      require(!error, "the link failed");
      if (record.is_message()) {
        imp.reflect(std::move(record.bits), [this](Record reply) {
          links_.first.async_send_record(std::move(reply), [](net::ErrorCode /*error*/) {});
        });
      }
      listen_as_imp();
    });
  }

  void open(HostAddress address) {
    host_.async_connect(address, service, 8, Outcome{this});
    host_.async_accept(service, Outcome{this});
    settle(2);
  }

  void settle(unsigned operations) {
    io_.poll();
    require(std::exchange(ended_, 0) == operations, "an operation did not end");
  }

  boost::asio::io_context io_{1};
  std::pair<net::Link, net::Link> links_ = net::open_pair(io_.get_executor());
  net::Host host_{std::move(links_.second), {options}};
  std::deque<net::Session> sessions_;
  std::array<char, 1> room_{};
  unsigned ended_ = 0;
};

/// For a message that is sent, answered with an RFNM and received.
template <class Rig>
double microseconds_a_message(Rig& rig) {
  const std::uint64_t before = rig.imp.messages;
  const auto start = Clock::now();
  for (int i = 0; i < 256; ++i) rig.round();
  const std::chrono::duration<double, std::micro> spent = Clock::now() - start;
  return spent.count() / static_cast<double>(rig.imp.messages - before);
}

template <class Rig>
void compare(const char* name) {
  Rig crowded({.peers = 4000, .sessions = 256});
  Rig alone({});
  double best_crowded = microseconds_a_message(crowded);
  double best_alone = microseconds_a_message(alone);
  for (int run = 1; run < 30; ++run) {
    best_crowded = std::min(best_crowded, microseconds_a_message(crowded));
    best_alone = std::min(best_alone, microseconds_a_message(alone));
  }
  std::printf("a message in %s: %.2f us alone; with 4,000 peers and 256 sessions, %.2f x that\n",
              name, best_alone, best_crowded / best_alone);
}

}  // namespace

int main() try {
  compare<CoreRig>("imp::host");
  compare<NetRig>("imp::net");
} catch (const std::exception& error) {
  std::fprintf(stderr, "host_bench: %s\n", error.what());
  return 1;
}
