// Finds how full another program's UDP socket is, so that a sender need not overrun it. Only Linux
// shows this.
#include "choice.hpp"
#include "sockets.hpp"

#ifdef IMP_USES_LINUX
#include <linux/inet_diag.h>
#include <linux/netlink.h>
#include <linux/rtnetlink.h>
#include <linux/sock_diag.h>
#include <netinet/in.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <fstream>
#include <span>
#include <sstream>

namespace imp::system {
namespace {

/// Linux's default size for a receive queue, which is assumed where the real one is not shown.
constexpr std::size_t usual_capacity = 212'992;

/// A socket on which to ask the kernel about other sockets.
class Netlink {
 public:
  Netlink() noexcept
      : descriptor_(socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC, NETLINK_SOCK_DIAG)) {}
  Netlink(const Netlink&) = delete;
  Netlink& operator=(const Netlink&) = delete;
  ~Netlink() { close(descriptor_); }

  /// Returns the kernel's answer, which is valid until the next call, or nothing on failure. There
  /// is no wait, since the kernel answers while the question is being sent.
  std::span<const char> ask(const inet_diag_req_v2& question) noexcept {
    const struct {
      nlmsghdr header;
      inet_diag_req_v2 body;
    } request{{sizeof request, SOCK_DIAG_BY_FAMILY, NLM_F_REQUEST, 0, 0}, question};
    if (send(descriptor_, &request, sizeof request, 0) < 0) return {};
    const auto size = recv(descriptor_, answer_.data(), answer_.size(), MSG_DONTWAIT);
    return std::span(answer_).first(size < 0 ? 0 : static_cast<std::size_t>(size));
  }

 private:
  int descriptor_;
  std::array<char, 1024> answer_{};
};

template <class Value>
Value value_at(std::span<const char> bytes, std::size_t offset) noexcept {
  Value value{};
  if (offset + sizeof value <= bytes.size()) std::memcpy(&value, &bytes[offset], sizeof value);
  return value;
}

/// Copies the endpoint's IP address to `address`. Returns its port, in the network's byte order.
std::uint16_t store(const sockaddr& endpoint, void* address) noexcept {
  const std::span bytes(reinterpret_cast<const char*>(&endpoint), sizeof(sockaddr_in6));
  if (endpoint.sa_family == AF_INET6) {
    std::memcpy(address, &bytes[offsetof(sockaddr_in6, sin6_addr)], sizeof(in6_addr));
  } else {
    std::memcpy(address, &bytes[offsetof(sockaddr_in, sin_addr)], sizeof(in_addr));
  }
  return value_at<std::uint16_t>(bytes, offsetof(sockaddr_in, sin_port));
}

/// Asks the kernel for the one socket that gets what `sender` sends to `peer`. That takes
/// microseconds, and tells its capacity too.
std::optional<QueueBytes> by_socket_lookup(const sockaddr& sender, const sockaddr& peer) {
  thread_local Netlink netlink;
  inet_diag_req_v2 question{};
  question.sdiag_family = static_cast<std::uint8_t>(peer.sa_family);
  question.sdiag_protocol = IPPROTO_UDP;
  question.idiag_ext = 1 << (INET_DIAG_SKMEMINFO - 1);
  std::ranges::fill(question.id.idiag_cookie, INET_DIAG_NOCOOKIE);
  question.id.idiag_sport = store(sender, question.id.idiag_src);
  question.id.idiag_dport = store(peer, question.id.idiag_dst);
  const auto answer = netlink.ask(question);
  if (value_at<nlmsghdr>(answer, 0).nlmsg_type != SOCK_DIAG_BY_FAMILY) return std::nullopt;
  for (std::size_t at = sizeof(nlmsghdr) + sizeof(inet_diag_msg);;) {
    const auto attribute = value_at<rtattr>(answer, at);
    if (attribute.rta_len < sizeof attribute) return std::nullopt;
    if (attribute.rta_type == INET_DIAG_SKMEMINFO) {
      const auto memory = value_at<std::array<std::uint32_t, 2>>(answer, at + sizeof attribute);
      return QueueBytes{memory[SK_MEMINFO_RMEM_ALLOC], memory[SK_MEMINFO_RCVBUF]};
    }
    at += RTA_ALIGN(attribute.rta_len);
  }
}

/// The longest queue on this port, from the tables in /proc. It is for a kernel that cannot look up
/// one socket.
std::optional<QueueBytes> by_table(std::uint16_t port) {
  std::optional<QueueBytes> longest;
  for (const char* table : {"/proc/net/udp", "/proc/net/udp6"}) {
    std::ifstream file(table);
    if (file && !longest) longest = {0, usual_capacity};
    for (std::string line; std::getline(file, line);) {
      // "slot: address:port address:port state sending:receiving", in hex.
      std::replace(line.begin(), line.end(), ':', ' ');
      std::istringstream fields(line);
      std::string unused;
      unsigned local_port = 0;
      std::size_t queued = 0;
      fields >> std::hex >> unused >> unused >> local_port >> unused >> unused >> unused >>
          unused >> queued;
      if (fields && local_port == port) longest->used = std::max(longest->used, queued);
    }
  }
  return longest;
}

}  // namespace

std::optional<QueueBytes> udp_queue(const sockaddr& sender, const sockaddr& peer) {
  if (const auto queue = by_socket_lookup(sender, peer)) return queue;
  // A sender's own socket exists, so finding it shows that the lookup works.
  if (by_socket_lookup(peer, sender)) return QueueBytes{};
  in6_addr unused{};
  return by_table(ntohs(store(peer, &unused)));
}

}  // namespace imp::system
#else
std::optional<imp::system::QueueBytes> imp::system::udp_queue(const sockaddr& /*sender*/,
                                                              const sockaddr& /*peer*/) {
  return std::nullopt;
}
#endif
