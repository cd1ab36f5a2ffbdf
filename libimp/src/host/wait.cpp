// The arithmetic of waits and of a line's load.
#include "wait.hpp"

namespace imp::host {
namespace {

using namespace std::chrono_literals;

/// A bit's time at half the speed of the ARPANET's slowest lines.
constexpr Time time_of_a_bit = Time(1s) / 4800;
/// The extra time for a command. Commands go one at a time, each after the RFNM of the one before.
constexpr Time time_of_a_command = 250ms;
/// A peer that has sent so many messages during a wait has had the chance to send its answer too,
/// so their load no longer lengthens the wait.
constexpr std::uint64_t most_load_messages = 4096;

}  // namespace

void Load::count(Time now, std::size_t bit_count, bool is_control) noexcept {
  const Time most =
      static_cast<Time::rep>(bit_count) * time_of_a_bit + (is_control ? time_of_a_command : 0s);
  last_ = {now, last_.busy + std::min(most, distance(last_.time, now)), last_.messages + 1};
}

Time Load::end(const Reading& since, Time length) const noexcept {
  const bool counts_load = last_.messages - since.messages < most_load_messages;
  return after(after(since.time, length), counts_load ? last_.busy - since.busy : 0s);
}

void Wait::restart_after(Time now, Ticket command) noexcept {
  restart(now);
  command_ = command;
}

bool Wait::update(Time now) noexcept {
  if (!command_ || !outbox_->is_done(*command_)) return false;
  command_.reset();
  restart(now);
  return true;
}

Time Wait::end(Time length) const noexcept { return command_ ? never : load_->end(since_, length); }

Time Wait::end_even_if_stuck(Time length) const noexcept {
  const Time own = load_->end(since_, length);
  return command_ ? std::max(own, after(outbox_->control_moved(), length)) : own;
}

}  // namespace imp::host
