// The event loop behind the C API's networks, and the table of its handles.
#include "c_network.hpp"

#include <array>
#include <mutex>
#include <unordered_map>

#include "refuse.hpp"

namespace imp::link::c_api {
namespace {

struct Handles {
  std::mutex mutex;
  std::unordered_map<std::uint64_t, Target> targets;
  /// The latest handle. They start far from 0, so that a small number is no handle by accident.
  std::uint64_t last = std::uint64_t{1822} << 32;
};

Handles& all_handles() {
  static Handles handles;
  return handles;
}

}  // namespace

Simulator::Port::Port(Simulator& own_simulator, std::size_t own_index, const HostSpec& spec,
                      Intake intake)
    : simulator(own_simulator),
      index(own_index),
      interface(simulator.network_.imp(spec.address.imp), spec.address.host,
                interface_options(spec, intake), [this] { wake(); }) {}

Simulator::Simulator(const NetworkOptions& options) : network_(options) {
  network_.limit_end_to_end();
  for (const Line& line : options.lines) {
    network_.imp(line.from);
    network_.imp(line.to);
  }
}

Simulator::Port& Simulator::add_port(const HostSpec& spec, bool has_ncp) {
  Port& port =
      ports_.emplace_back(*this, ports_.size(), spec, has_ncp ? Intake::message : Intake::word);
  if (has_ncp) {
    port.host.emplace(port.interface, host::Options{.text_bits = max_text_bits});
    port.host->set_ready(now_, true);
  } else {
    port.interface.set_host_ready(now_, true);
  }
  port.wake();
  return port;
}

Time Simulator::next_event() {
  const Time next = std::min(schedule_.next(), network_.next_event().value_or(Time::max()));
  return std::max(next, now_);
}

void Simulator::advance(Time until) {
  for (Time next = next_event(); next <= until; next = next_event()) {
    now_ = next;
    network_.advance(now_);
    schedule_.run_due(now_, [this](std::size_t index) {
      Port& port = ports_[index];
      if (port.host) return port.host->step(now_);
      port.interface.pump(now_);
      return port.interface.next_event(now_);
    });
  }
  now_ = until;
}

std::uint64_t add_handle(Target target) {
  Handles& handles = all_handles();
  const std::lock_guard lock(handles.mutex);
  const std::uint64_t handle = ++handles.last;
  if (target.kind != Target::Kind::network) target.simulator->handles.insert(handle);
  handles.targets.emplace(handle, std::move(target));
  return handle;
}

Target find_handle(std::uint64_t handle, Target::Kind kind) {
  Handles& handles = all_handles();
  const std::lock_guard lock(handles.mutex);
  const auto found = handles.targets.find(handle);
  if (found == handles.targets.end() || found->second.kind != kind) {
    constexpr std::array names{"network", "port", "session"};
    refuse(std::string("this is no ") + names[static_cast<std::size_t>(kind)] +
               "'s handle, or it has been freed or closed",
           Errc::bad_handle);
  }
  return found->second;
}

void remove_handle(std::uint64_t handle) {
  Handles& handles = all_handles();
  const std::lock_guard lock(handles.mutex);
  const Target target = std::move(handles.targets.extract(handle).mapped());
  target.simulator->handles.erase(handle);
  if (target.kind != Target::Kind::network) return;
  for (const std::uint64_t part : target.simulator->handles) handles.targets.erase(part);
}

}  // namespace imp::link::c_api
