// Moves messages and the state of the ready lines between a host's NCP and its interface.
#include "imp/link/ncp_host.hpp"

#include <utility>

#include "imp/message/names.hpp"
#include "refuse.hpp"

namespace imp::link {
namespace {

host::Options fitted_to(const InterfaceOptions& interface, host::Options options) {
  if (interface.intake != Intake::message) refuse("an NCP host's interface needs Intake::message");
  options.word_size = interface.word_size;
  options.leader_format = interface.port.leader_format;
  options.leader_padding = interface.port.leader_padding;
  return options;
}

}  // namespace

NcpHost::NcpHost(HostInterface& interface, host::Options options)
    : interface_(interface), ncp_(fitted_to(interface.options(), std::move(options))) {
  // It takes each message as soon as that is whole. Only an IMP that knows this sends a long
  // message's RFNM after the first packet, and not up to 70 ms later, after the last.
  interface.set_host_reading(true);
}

void NcpHost::set_ready(Time now, bool ready) {
  interface_.set_host_ready(now, ready);
  follow_ready_lines(now);
}

void NcpHost::follow_ready_lines(Time now) {
  const bool are_both_ready = interface_.host_ready() && interface_.imp_ready();
  if (std::exchange(are_both_ready_, are_both_ready) != are_both_ready) {
    ncp_.take(now, {.ready = are_both_ready});
  }
}

std::optional<Time> NcpHost::step(Time now) {
  for (;;) {
    interface_.pump(now);
    const std::optional<Time> deadline = work(now);
    if (const auto taken = interface_.to_host().receive(now)) {
      if (!taken->error) take(now, taken->bits);
    } else if (!send(now)) {
      return earliest(deadline, interface_.next_event(now));
    }
  }
}

std::optional<Time> NcpHost::work(Time now) {
  follow_ready_lines(now);
  ncp_.advance(now);
  const std::optional<Time> wanted = program_ ? program_(now, ncp_) : std::nullopt;
  return earliest(wanted, ncp_.next_deadline());
}

void NcpHost::take(Time now, BitView message) {
  const auto leader = parse_leader(message);
  if (!leader) return;
  has_had_traffic_ |= names_a_host(*leader);
  // The reset in the IMP's greeting is kept from the NCP. A real IMP may miss what is sent while it
  // starts, so after a reset `host::Host` greets it again, and repeats whatever has no reply within
  // two seconds. A simulated IMP has missed nothing.
  if (leader->type == MessageType::interface_reset && !has_had_traffic_) return;
  const InterfaceOptions& options = interface_.options();
  if (options.port.padding == Padding::none) return ncp_.take(now, {.bits = BitString(message)});
  const WordSize size = options.word_size;
  ncp_.take(now, {.bits = pack(size, unpack(size, message)), .padding = Padding::hardware});
}

std::optional<MessageType> NcpHost::send(Time now) {
  Lane& lane = interface_.to_imp();
  const auto message = lane.can_put(now) ? ncp_.next_message(now) : std::nullopt;
  if (!message) return std::nullopt;
  if (const auto error = lane.send(now, *message)) throw Error(error, error.message());
  return parse_leader(*message)->type;
}

}  // namespace imp::link
