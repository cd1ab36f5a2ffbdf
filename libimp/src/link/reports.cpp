// The IMP's counts of its traffic, and the reports that carry them.
#include <algorithm>

#include "port.hpp"

namespace imp::link {
namespace {

void add(std::uint16_t& count, std::size_t more) noexcept {
  count = static_cast<std::uint16_t>(std::min<std::size_t>(count + more, report::overflow));
}

}  // namespace

void Imp::Port::count_sent(const Transit& message) noexcept {
  const bool is_local = message.destination.imp == address.imp;
  const std::size_t bits = message.text.bit_count();
  add(is_local ? counts.local_messages_sent : counts.messages_to_net, 1);
  add(is_local ? counts.local_packets_sent : counts.packets_to_net, packet_count(bits));
  add(counts.words_to_imp, padded_bit_count(bits) / 16);
}

void Imp::Port::count_received(const Queued& delivery) noexcept {
  const bool is_local = delivery.message.source.imp == address.imp;
  const std::size_t bits = delivery.text_bits;
  add(is_local ? counts.local_messages_received : counts.messages_from_net, 1);
  add(is_local ? counts.local_packets_received : counts.packets_from_net, packet_count(bits));
  add(counts.words_from_imp, padded_bit_count(bits) / 16);
}

void check_reports(const ReportOptions& options) {
  if (options.interval <= Time(0)) {
    throw Error(Errc::invalid_argument, "the interval between reports must be positive");
  }
}

void Imp::start_reports(Time now, const ReportOptions& options) {
  check_reports(options);
  reports_ = {options, after(now, options.interval)};
  add_deadline(reports_->due);
}

void Imp::set_neighbours(std::vector<std::uint16_t> neighbours) {
  neighbours_ = std::move(neighbours);
}

void Imp::send_reports(Time now) {
  if (!reports_ || now < reports_->due) return;
  const auto& [destination, interval] = reports_->options;
  // Periods that the caller slept through are not made up for.
  reports_->due += interval * ((now - reports_->due) / interval + 1);
  report::Status status;
  report::Throughput throughput;
  for (const auto& [host, port] : ports_) {
    if (host >= report::host_count) break;
    status.hosts_up[host] = port->is_alive();
    throughput.hosts[host] = std::exchange(port->counts, {});
  }
  for (std::size_t line = 0; line < std::min(neighbours_.size(), report::line_count); ++line) {
    const std::uint16_t neighbour = neighbours_[line];
    status.lines[line].is_up = neighbour != 0;
    // A report has six bits for the neighbour. A higher number is left out, since its low bits
    // would name another IMP.
    if (neighbour < report::imp_count) {
      status.lines[line].neighbour = static_cast<std::uint8_t>(neighbour);
    }
  }
  if (destination.imp != number_ && !subnet_.reaches(destination.imp)) return;
  for (const BitString& text : {build(status), build(throughput)}) {
    route(now, {.source = {report::statistics_host, number_},
                .destination = destination,
                .serial = next_serial_++,
                .expiry = after(now, options_.lost_timeout),
                .padding = Padding::hardware,
                .text = text});
  }
}

}  // namespace imp::link
