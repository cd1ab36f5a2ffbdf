// Moves messages between an interface's two lanes and the IMP's port.
#include "imp/link/host_interface.hpp"

#include <utility>

namespace imp::link {

HostInterface::HostInterface(Imp& imp, std::uint8_t host, const InterfaceOptions& options,
                             std::function<void()> wake)
    : imp_(imp),
      host_(host),
      options_(options),
      to_imp_({options.word_size, imp_word_size, options.port.padding, Intake::message,
               options.bits_per_second}),
      to_host_({imp_word_size, options.word_size, Padding::none, options.intake,
                options.bits_per_second}),
      is_reading_(options.intake == Intake::word) {
  imp.attach(host, options.port, std::move(wake));
  to_imp_.set_sender_ready(Time::min(), false);
  to_host_.set_receiver_ready(Time::min(), false);
}

void HostInterface::set_host_ready(Time now, bool ready) {
  pump(now);
  to_imp_.set_sender_ready(now, ready);
  to_host_.set_receiver_ready(now, ready);
  if (!ready) offered_.reset();
  imp_.set_host_ready(now, host_, ready);
  show(now, Direction::to_imp, {.ready = ready});
  pump(now);
}

bool HostInterface::pump(Time now) {
  bool moved = false;
  while (pump_output(now) || pump_input(now)) moved = true;
  pump_packets(now);
  return moved;
}

std::optional<Time> HostInterface::next_packet_or_end(Time now) const noexcept {
  std::optional<Time> next;
  for (const Lane* lane : {&to_imp_, &to_host_}) {
    next = earliest(next, lane->next_event(now));
    if (has_packets(*lane)) {
      next = earliest(next, progress_of(*lane, now).next);
    }
  }
  return next;
}

HostInterface::Progress HostInterface::progress_of(const Lane& lane, Time now) const noexcept {
  const BitView message = lane.under_way();
  const std::size_t text_start =
      parse_leader(message)->text_start(imp_.port_options(host_).leader_padding);
  Progress progress;
  for (std::size_t end = text_start + packet_data_bits; end < message.bit_count();
       end += packet_data_bits) {
    progress.next = lane.arrival_of(end);
    if (!progress.next || *progress.next > now) return progress;
    progress = {end};
  }
  return progress;
}

/// Tells the IMP of each packet that has crossed, in messages that have not yet crossed whole.
void HostInterface::pump_packets(Time now) {
  if (has_packets(to_imp_)) {
    imp_.from_host_in_part(now, host_, to_imp_.under_way().first(progress_of(to_imp_, now).bits));
  }
  if (!is_reading_ || !offered_ || !has_packets(to_host_)) return;
  const std::size_t taken = progress_of(to_host_, now).bits;
  if (std::exchange(confirmed_bits_, taken) < taken) imp_.confirm_packet(now, host_, *offered_);
}

bool HostInterface::pump_input(Time now) {
  if (to_imp_.is_idle() || !imp_.can_accept(host_)) return false;
  const auto taken = to_imp_.receive(now);
  if (!taken) return false;
  const Padding padding = options_.port.padding;
  show_input(now, *taken);
  if (taken->error) {
    imp_.from_host_failed(now, host_, taken->bits);
  } else {
    const bool is_padded = padding == Padding::hardware;
    imp_.from_host(now, host_, is_padded ? without_padding(taken->bits).value() : taken->bits,
                   padding);
  }
  return true;
}

bool HostInterface::pump_output(Time now) {
  const Output* output = imp_.next_output(host_);
  if (output == nullptr) return false;
  if (output->ready) {
    imp_ready_ = *output->ready;
    to_host_.set_sender_ready(now, imp_ready_);
    to_imp_.set_receiver_ready(now, imp_ready_);
    // A message that the IMP has dropped must not stay in the host's buffer as if delivered.
    if (!imp_ready_ && !to_host_.is_idle()) {
      to_host_.set_receiver_ready(now, false);
      to_host_.set_receiver_ready(now, true);
    }
    show(now, Direction::to_host, {.ready = imp_ready_});
    if (imp_.shows_stop(host_)) {
      if (const auto lost = to_imp_.receive(now)) show_input(now, *lost);
    }
  } else if (offered_ != output->ticket) {
    if (!to_host_.is_idle() || to_host_.send(now, output->bits)) return false;
    offered_ = output->ticket;
    confirmed_bits_ = 0;
    return true;
  } else if (!to_host_.is_idle()) {
    return false;
  } else if (tap_) {
    show(now, Direction::to_host, {.bits = output->bits, .padding = output->padding});
  }
  offered_.reset();
  imp_.confirm_output(now, host_, output->ticket);
  return true;
}

void HostInterface::show_input(Time now, const TakenMessage& taken) {
  if (!tap_) return;
  show(now, Direction::to_imp,
       {.bits = BitString(taken.bits),
        .padding = options_.port.padding,
        .damage = taken.error ? Damage::ready_dropped : Damage::none});
}

void HostInterface::show(Time now, Direction direction, Record record) {
  if (!tap_) return;
  record.time = now;
  record.channel = to_string(HostAddress{host_, imp_.number()});
  record.direction = direction;
  record.word_size = options_.word_size;
  tap_(record);
}

}  // namespace imp::link
