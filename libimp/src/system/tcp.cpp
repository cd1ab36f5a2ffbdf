// Finds out that a TCP peer has vanished without closing.
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>

#include "choice.hpp"
#include "sockets.hpp"

namespace imp::system {

void probe_when_idle(int socket) noexcept {
  const auto set = [socket](int level, int option, int value) {
    setsockopt(socket, level, option, &value, sizeof value);
  };
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
#ifdef TCP_KEEPIDLE
  set(IPPROTO_TCP, TCP_KEEPIDLE, 10);
#elif defined(TCP_KEEPALIVE)
  set(IPPROTO_TCP, TCP_KEEPALIVE, 10);
#endif
#if defined(TCP_KEEPINTVL) && defined(TCP_KEEPCNT)
  set(IPPROTO_TCP, TCP_KEEPINTVL, 5);
  set(IPPROTO_TCP, TCP_KEEPCNT, 4);
#endif
}

// The option TCP_USER_TIMEOUT is not used for this. It would also cut off a peer that is alive but
// not reading, and lose what that peer was sent.
Sent fate_of_sent([[maybe_unused]] int socket) noexcept {
#ifdef IMP_USES_LINUX
  constexpr unsigned longest_silence_ms = 25'000;
  tcp_info info{};
  socklen_t size = sizeof info;
  getsockopt(socket, IPPROTO_TCP, TCP_INFO, &info, &size);
  if (info.tcpi_last_ack_recv >= longest_silence_ms &&
      (info.tcpi_retransmits > 1 || info.tcpi_probes > 1)) {
    return Sent::unanswered;
  }
  if (int bytes = 0; ioctl(socket, TIOCOUTQ, &bytes) == 0 && bytes != 0) return Sent::under_way;
#endif
  return Sent::acknowledged;
}

}  // namespace imp::system
