// Many sessions at once between two of the library's hosts and models of ITS, linux-ncp and TENEX,
// while sessions, hosts and the IMP are ended at random. The five rules of docs/ncp.md are checked
// after every step. IMP_SEEDS sets the number of runs, and IMP_FIRST_SEED the first. A single run
// prints its messages.
#include <cstdlib>
#include <iostream>

#include "endings/library_node.hpp"
#include "endings/model_node.hpp"
#include "support/testing.hpp"

namespace endings {

void print(Time now, std::size_t from, std::size_t to, unsigned link, const ncp::Text& text) {
  std::cout << now / 1ms << " ms: " << from << " > " << to;
  if (link != 0) {
    std::cout << " link " << link << ": " << to_hex(text.data.first(32)) << " of " << text.count;
  }
  ncp::CommandReader reader(text.data);
  while (const auto command = link == 0 ? reader.next() : std::nullopt) {
    std::cout << ' ' << name_of(command->op);
    for (const ncp::Field& field : fields_of(command->op)) {
      std::cout << ' ' << *command.*field.member;
    }
  }
  std::cout << '\n';
}

struct Run {
  Run(std::uint64_t seed, bool traces) : world(seed) {
    if (traces) world.trace = [this](auto... message) { print(world.now, message...); };
    const std::array<Node*, host_count> nodes{&first, &second, &models[0], &models[1], &models[2]};
    const bool is_throttled = world.pick(3) == 0;
    for (std::size_t host = 0; host < host_count; ++host) {
      World::Port& port = world.ports[host];
      port.node = nodes[host];
      port.is_library = host < 2;
      port.time_of_a_bit = is_throttled && world.pick(3) != 0 ? 20us : 100ns;
      world.start(host);
    }
    // Most calls go to one peer, so that its links wrap.
    const std::size_t favourite = 1 + world.pick(host_count - 1);
    for (int burst = 0; burst < 24; ++burst) plan_calls(world.pick(length), favourite);
    for (std::size_t left = world.pick(80); left != 0; --left) {
      act(world.pick(length), world.pick(2) == 0 ? 0 : world.pick(host_count),
          [](Node& node) { node.end_a_session(); });
    }
    for (std::size_t left = world.pick(6); left != 0; --left) {
      world.at(world.pick(length), [this] { strike(); });
    }
    world.run_until(length + 1h);
    for (Node* node : nodes) node->check_nothing_is_left();
  }

  void act(Time time, std::size_t host, const std::function<void(Node&)>& action) {
    world.at(time, [this, host, action] {
      const World::Port& port = world.ports[host];
      if (!port.is_up || world.now < port.stalled_until || !port.unread.empty()) return;
      action(*port.node);
      port.node->work();
    });
  }

  void plan_calls(Time start, std::size_t favourite) {
    const bool is_usual = world.pick(3) != 0;
    const std::size_t from = is_usual ? 0 : world.pick(host_count);
    const std::size_t to = is_usual ? favourite : (from + 1 + world.pick(4)) % host_count;
    for (std::size_t left = 1 + world.pick(12); left != 0; --left) {
      const Time time = start + world.pick(1s);
      act(time, from, [to](Node& node) { node.call(to); });
      if (world.pick(5) == 0) act(time + world.pick(40ms), from, &Node::end_a_session);
    }
  }

  void strike() {
    const std::size_t host = world.pick(2) == 0 ? world.pick(2) : world.pick(host_count);
    const Time long_time = world.pick(2) == 0 ? 1ms + world.pick(1s) : 1ms + world.pick(150s);
    switch (world.pick(6)) {
      case 0: return world.kill(host, long_time);
      case 1: return world.restart_imp(long_time);
      case 2: return world.stall(host, world.pick(7s));
      case 3: world.disturb(host, long_time); return world.stall(host, long_time);
      default: return world.stall_imp(world.pick(12s));
    }
  }

  static constexpr Time length = 120s;

  World world;
  LibraryNode first{world, 0};
  LibraryNode second{world, 1};
  std::array<ModelNode, 3> models{{{world, 2, its}, {world, 3, linux_ncp}, {world, 4, tenex}}};
};

std::uint64_t setting(const char* name, std::uint64_t otherwise) {
  const char* value = std::getenv(name);
  return value != nullptr ? std::stoull(value) : otherwise;
}

BOOST_AUTO_TEST_CASE(sessions_end_by_the_five_rules) {
  const std::uint64_t first = setting("IMP_FIRST_SEED", 1);
  const std::uint64_t count = setting("IMP_SEEDS", 60);
  std::array<std::size_t, 4> sums{};
  for (std::uint64_t seed = first; seed < first + count; ++seed) {
    const Run run(seed, count == 1);
    const World& world = run.world;
    for (const auto& [rule, what] : world.broken) {
      BOOST_ERROR("seed " << seed << " breaks rule " << static_cast<int>(rule) << ": " << what);
    }
    sums = {sums[0] + world.ends.size(), sums[1] + world.whole_streams, sums[2] + world.breaks,
            sums[3] + world.reused_links};
  }
  BOOST_TEST_MESSAGE(sums[0] << " ends of sessions, " << sums[1] << " whole inputs, " << sums[2]
                             << " failures, " << sums[3] << " links used again");
  for (const std::size_t sum : sums) BOOST_TEST(sum > count);
}

BOOST_AUTO_TEST_CASE(input_is_not_whole_if_its_user_breaks_off_between_a_cls_and_overtaken_data) {
  BOOST_TEST(Run(5419, false).world.broken.empty());
}

}  // namespace endings
