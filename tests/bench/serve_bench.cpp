// Hosts on plain sockets, to time `imptool serve` from outside. Everything is on loopback.
//   serve_bench round-trip IMPTOOL    two hosts, through serve and through a bare UDP relay
//   serve_bench load IMPTOOL          252 hosts at once
#include <netinet/in.h>
#include <poll.h>
#include <sched.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <deque>
#include <iostream>
#include <thread>
#include <vector>

#include "imp/message/datagram.hpp"

namespace {

using Clock = std::chrono::steady_clock;
using imp::MessageType;

void require(bool holds, const char* what) {
  if (!holds) throw std::runtime_error(what);
}

class Socket {
 public:
  Socket() : descriptor(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)) {
    sockaddr_in address = loopback(0);
    socklen_t size = sizeof address;
    const timeval longest_wait{5, 0};
    require(bind(descriptor, reinterpret_cast<sockaddr*>(&address), size) == 0,
            "cannot bind a socket");
    require(getsockname(descriptor, reinterpret_cast<sockaddr*>(&address), &size) == 0,
            "cannot learn a socket's port");
    require(
        setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &longest_wait, sizeof longest_wait) == 0,
        "cannot set a socket's timeout");
    port = ntohs(address.sin_port);
  }
  Socket(const Socket&) = delete;
  Socket& operator=(const Socket&) = delete;
  ~Socket() { close(descriptor); }

  void aim_at(std::uint16_t peer_port) const {
    const sockaddr_in address = loopback(peer_port);
    require(connect(descriptor, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0,
            "cannot connect");
  }

  const int descriptor;
  std::uint16_t port = 0;

 private:
  static sockaddr_in loopback(std::uint16_t number) {
    return {AF_INET, htons(number), {htonl(INADDR_LOOPBACK)}, {}};
  }
};

struct Host {
  Socket socket;
  imp::simh::Encoder encoder{imp::simh::Framing::whole};
  imp::simh::Reassembler pieces;

  void send(imp::BitView message) {
    require(!encoder.encode(
                message,
                [this](auto bytes) { ::send(socket.descriptor, bytes.data(), bytes.size(), 0); }),
            "cannot encode");
  }

  /// Reads one datagram; empty unless that ends a message.
  imp::BitView read() {
    std::array<std::uint8_t, 2048> bytes;
    const ssize_t size = recv(socket.descriptor, bytes.data(), bytes.size(), 0);
    imp::simh::Datagram datagram;
    require(size > 0, "a message was lost");
    require(!parse_datagram(std::span(bytes).first(size), datagram), "a datagram is malformed");
    const auto message = pieces.feed(datagram).message;
    require(!message || message->damage == imp::Damage::none, "a message was damaged");
    return message ? message->bits : imp::BitView();
  }

  void await(MessageType type) {
    while (parse_leader(read()).value_or(imp::Leader{.type = MessageType::nop}).type != type) {
    }
  }
};

imp::HostAddress address_of(std::size_t index) {
  return {static_cast<std::uint8_t>(index / 63), static_cast<std::uint16_t>(index % 63 + 1)};
}

/// `imptool serve`, with these hosts attached and up.
class Served {
 public:
  Served(const std::string& imptool, std::deque<Host>& hosts) {
    std::vector<std::string> arguments{imptool, "serve"};
    {
      std::deque<Socket> placeholders(hosts.size());
      for (std::size_t i = 0; i < hosts.size(); ++i) {
        hosts[i].socket.aim_at(placeholders[i].port);
        arguments.push_back("--attach=" + to_string(address_of(i)) + '=' +
                            std::to_string(placeholders[i].port) +
                            ":127.0.0.1:" + std::to_string(hosts[i].socket.port) + ",short");
      }
    }
    std::vector<char*> pointers(arguments.size() + 1);
    std::transform(arguments.begin(), arguments.end(), pointers.begin(),
                   [](std::string& one) { return one.data(); });
    require(
        posix_spawn(&process_, imptool.c_str(), nullptr, nullptr, pointers.data(), environ) == 0,
        "cannot start imptool");
    for (std::size_t i = 0; i < hosts.size(); ++i) {
      hosts[i].await(MessageType::interface_reset);
      hosts[i].send(imp::build_message({.address = address_of(i)}));
      hosts[i].await(MessageType::rfnm);
    }
  }
  Served(const Served&) = delete;
  Served& operator=(const Served&) = delete;
  ~Served() {
    kill(process_, SIGTERM);
    waitpid(process_, nullptr, 0);
  }

 private:
  pid_t process_ = 0;
};

void relay(const std::stop_token& stop, const std::array<Socket, 2>& ends) {
  std::array<pollfd, 2> watched{{{ends[0].descriptor, POLLIN, 0}, {ends[1].descriptor, POLLIN, 0}}};
  std::array<std::uint8_t, 2048> bytes{};
  while (!stop.stop_requested()) {
    poll(watched.data(), watched.size(), 100);
    for (const std::size_t side : {0, 1}) {
      if ((watched[side].revents & POLLIN) == 0) continue;
      const ssize_t size = recv(ends[side].descriptor, bytes.data(), bytes.size(), 0);
      send(ends[1 - side].descriptor, bytes.data(), std::max<ssize_t>(size, 0), 0);
    }
  }
}

/// Adds the microseconds of a thousand trips there and back.
void time_trips(std::deque<Host>& hosts, std::vector<double>& times) {
  const imp::BitString text({}, 256);
  const std::array messages{imp::build_message({.address = address_of(1)}, text),
                            imp::build_message({.address = address_of(0)}, text)};
  for (int trip = 0; trip < 1000; ++trip) {
    const auto start = Clock::now();
    for (const std::size_t side : {0, 1}) {
      hosts[side].send(messages[side]);
      hosts[1 - side].await(MessageType::regular);
    }
    times.push_back(std::chrono::duration<double, std::micro>(Clock::now() - start).count());
  }
}

/// Also holds for the threads and processes that it starts from now on.
void move_to(int core) {
  cpu_set_t cores{};
  CPU_SET(core, &cores);
  require(sched_setaffinity(0, sizeof cores, &cores) == 0, "cannot choose a core");
}

/// Waking another core costs more than either does, so both are given the same place.
void time_round_trip(const std::string& imptool, int host_core) {
  move_to(0);
  std::deque<Host> served_hosts(2);
  std::deque<Host> relayed_hosts(2);
  const Served served(imptool, served_hosts);
  const std::array<Socket, 2> ends;
  for (const std::size_t side : {0, 1}) {
    ends[side].aim_at(relayed_hosts[side].socket.port);
    relayed_hosts[side].socket.aim_at(ends[side].port);
  }
  const std::jthread relaying(relay, std::cref(ends));
  move_to(host_core);
  std::array<std::vector<double>, 2> times;
  for (int turn = 0; turn < 20; ++turn) {
    time_trips(served_hosts, times[0]);
    time_trips(relayed_hosts, times[1]);
  }
  for (auto& one : times) std::sort(one.begin(), one.end());
  const double ours = times[0][times[0].size() / 2];
  const double bare = times[1][times[1].size() / 2];
  std::cout << "serve, round trip from " << (host_core == 0 ? "the same" : "another")
            << " core: " << ours / bare << " times a bare relay's (medians " << ours << " and "
            << bare << " us)\n";
}

void round_trip(const std::string& imptool) {
  for (const int host_core : {1, 0}) time_round_trip(imptool, host_core);
}

void load(const std::string& imptool) {
  constexpr std::size_t host_count = 252;
  constexpr std::size_t each = 1000;
  constexpr std::size_t in_flight = 8;
  std::deque<Host> hosts(host_count);
  const Served served(imptool, hosts);
  std::vector<pollfd> watched;
  std::vector<std::size_t> sent(host_count);
  const auto send_next = [&](std::size_t from) {
    if (sent[from] == each) return;
    const std::size_t to = (from + 1 + sent[from]++) % host_count;
    const std::vector<std::uint8_t> text(200, static_cast<std::uint8_t>(from + to));
    hosts[from].send(imp::build_message({.address = address_of(to)}, imp::BitView(text)));
  };
  const auto start = Clock::now();
  for (std::size_t i = 0; i < host_count; ++i) {
    watched.push_back({hosts[i].socket.descriptor, POLLIN, 0});
    for (std::size_t count = 0; count < in_flight; ++count) send_next(i);
  }
  std::size_t delivered = 0;
  std::size_t rfnms = 0;
  while (delivered + rfnms < 2 * host_count * each &&
         poll(watched.data(), watched.size(), 5000) > 0) {
    for (std::size_t i = 0; i < host_count; ++i) {
      const imp::BitView message = watched[i].revents != 0 ? hosts[i].read() : imp::BitView();
      const auto leader = parse_leader(message);
      if (!leader) continue;
      if (leader->type == MessageType::rfnm) {
        ++rfnms;
        send_next(i);
      }
      const auto mark =
          static_cast<std::uint8_t>(leader->address.host * 63 + leader->address.imp - 1 + i);
      delivered += std::ranges::count(message.after_bytes(4).bytes(), mark) == 200 ? 1 : 0;
    }
  }
  const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
  std::cout << "serve, 252 hosts: " << host_count * each << " to send, " << delivered
            << " delivered intact, " << rfnms << " RFNMs; "
            << static_cast<long>(static_cast<double>(delivered) / seconds)
            << " messages a second\n";
}

}  // namespace

int main(int argc, char** argv) try {
  require(argc == 3, "usage: serve_bench round-trip|load IMPTOOL");
  std::cout.precision(3);
  (std::string_view(argv[1]) == "load" ? load : round_trip)(argv[2]);
} catch (const std::exception& error) {
  std::cout << "serve_bench: " << error.what() << '\n';
  return 1;
}
