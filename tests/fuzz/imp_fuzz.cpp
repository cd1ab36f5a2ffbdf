// Hosts that send anything, at any time: each regular message still gets exactly one reply.
#include <array>

#include "fuzz.hpp"
#include "imp/link/network.hpp"

namespace {

using namespace std::chrono_literals;
using imp::MessageType;

constexpr std::array<imp::HostAddress, 3> hosts{{{0, 2}, {1, 2}, {0, 3}}};

struct Harness {
  imp::link::Network network;
  imp::Time now{};
  std::array<int, hosts.size()> owed{};

  Harness(imp::Era era, bool is_slow)
      : network({{.era = era,
                  .window = 2,
                  .max_queued = 6,
                  .max_unread_replies = 12,
                  .max_leader_errors = SIZE_MAX},
                 is_slow ? 1s : 0s,
                 is_slow ? 2000U : 0U}) {
    for (const auto [host, number] : hosts) {
      network.imp(number).attach(
          host, {.padding = host == 0 ? imp::Padding::none : imp::Padding::hardware});
      network.imp(number).set_host_ready(now, host, true);
    }
  }

  imp::link::Imp& imp_of(std::size_t who) { return network.imp(hosts[who].imp); }

  void send(std::size_t who, imp::BitView message, imp::Era era) {
    if (!imp_of(who).from_host(now, hosts[who].host, message)) return;
    const auto leader = parse_leader(message);
    if (leader && leader->is_uncontrolled(era)) {
      may_be_owed += 1;  // An error in its leader is still answered.
    } else if (!leader ||
               (leader->type != MessageType::nop && leader->type != MessageType::going_down &&
                leader->type != MessageType::leader_error &&
                leader->type != MessageType::data_error)) {
      ++owed[who];
    }
  }

  bool take(std::size_t who) {
    const imp::link::Output* output = imp_of(who).next_output(hosts[who].host);
    if (output == nullptr) return false;
    if (!output->ready) {
      const MessageType type = parse_leader(output->bits).value().type;
      const bool is_reply = type == MessageType::rfnm || (type >= MessageType::destination_dead &&
                                                          type <= MessageType::incomplete);
      if (is_reply || type == MessageType::leader_error) --owed[who];
    }
    imp_of(who).confirm_output(now, hosts[who].host, output->ticket);
    return true;
  }

  int may_be_owed = 0;
};

}  // namespace

FUZZ_TARGET(imp) {
  fuzz::Source source{{data, size}};
  const unsigned setup = source.byte();
  const auto era = static_cast<imp::Era>(setup % 3);
  Harness harness(era, setup >= 128);
  while (!source.rest.empty()) {
    const unsigned step = source.byte();
    const std::size_t who = step / 8 % hosts.size();
    switch (step % 8) {
      case 0: harness.send(who, imp::BitView(source.bytes(source.byte() % 40)), era); break;
      case 1:
      case 2:
        harness.send(who, imp::build_message({.address = hosts[source.byte() % hosts.size()]}),
                     era);
        break;
      case 3:
      case 4: harness.take(who); break;
      case 5: harness.now += source.byte() * 200ms; break;
      case 6:
        harness.network.set_loss([loses = step >= 128](const auto& /*transit*/) { return loses; });
        break;
      default:
        harness.imp_of(who).set_host_ready(harness.now, hosts[who].host, step >= 64);
        if (step < 64) harness.owed[who] = 0;  // A host that goes down is owed nothing.
    }
    harness.network.advance(harness.now);
  }
  for (int round = 0; round < 4; ++round) {
    harness.network.advance(harness.now += 1min);
    for (std::size_t who = 0; who < hosts.size(); ++who) {
      while (harness.take(who)) harness.network.advance(harness.now);
    }
  }
  for (const int owed : harness.owed) {
    fuzz::require(owed <= 0, "at least one reply each");
    fuzz::require(-owed <= harness.may_be_owed, "at most one reply each");
  }
}
