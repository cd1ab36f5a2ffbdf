// Questions about a socket that each system answers in its own way, or not at all.
#pragma once

#include <sys/socket.h>

#include <cstddef>
#include <optional>

namespace imp::system {

/// How full a socket's receive queue is. The sizes include the kernel's overhead for each datagram.
struct QueueBytes {
  std::size_t used = 0;
  std::size_t capacity = 0;
};

/// The queue of the UDP socket on this machine that gets what `sender` sends to `peer`. Its
/// capacity is 0 if there is no such socket. Nothing if the system does not show queues.
std::optional<QueueBytes> udp_queue(const sockaddr& sender, const sockaddr& peer);

/// Turns on TCP's keep-alive probes, so that an idle peer that has vanished is found out in half a
/// minute.
void probe_when_idle(int socket) noexcept;

enum class Sent { acknowledged, under_way, unanswered };

/// What has become of the data that was written to a TCP socket. Keep-alive probes stop while data
/// is unacknowledged, so only this shows that such a peer has vanished. Where the system does not
/// tell, all counts as acknowledged, and its own time-out ends the connection.
Sent fate_of_sent(int socket) noexcept;

}  // namespace imp::system
