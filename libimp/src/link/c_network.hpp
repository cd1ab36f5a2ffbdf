// What lies behind the handles of imp/imp.h: a network with its hosts, and the table of handles.
#pragma once

#include <deque>
#include <set>

#include "host_schedule.hpp"
#include "imp/link/ncp_host.hpp"
#include "imp/link/network.hpp"

namespace imp::link::c_api {

/// One network of the C API, with its hosts and its present time.
class Simulator {
 public:
  /// A host and its interface.
  struct Port {
    Port(Simulator& own_simulator, std::size_t own_index, const HostSpec& spec, Intake intake);

    /// Has the port stepped at the present time. Call it after any use, which may have changed its
    /// next event.
    void wake() const { simulator.schedule_.wake_at(index, simulator.now_); }

    Simulator& simulator;
    const std::size_t index;
    HostInterface interface;
    /// The host's NCP. On a port that has none, the caller moves the words.
    std::optional<NcpHost> host;
  };

  explicit Simulator(const NetworkOptions& options);
  Simulator(const Simulator&) = delete;
  Simulator& operator=(const Simulator&) = delete;

  Port& add_port(const HostSpec& spec, bool has_ncp);
  [[nodiscard]] Time now() const noexcept { return now_; }
  /// When there is next something to do, or `Time::max()` if never.
  Time next_event();
  void advance(Time until);

  /// The handles of its ports and sessions, which end when the network is freed.
  std::set<std::uint64_t> handles;

 private:
  Network network_;
  HostSchedule schedule_;
  std::deque<Port> ports_;
  Time now_{};
};

/// What one handle stands for. A network's has no port, and a port's has no session.
struct Target {
  enum class Kind : std::uint8_t { network, port, session };

  Kind kind;
  std::shared_ptr<Simulator> simulator;
  Simulator::Port* port = nullptr;
  host::SessionId session{};
};

// Any thread may call these. No handle is given twice, so one that has ended stays wrong.

std::uint64_t add_handle(Target target);
/// Throws `Error` unless it is a handle of this kind.
Target find_handle(std::uint64_t handle, Target::Kind kind);
void remove_handle(std::uint64_t handle);

}  // namespace imp::link::c_api
