// The programs at the two ends of a checked NCP transfer.
#include "imp/link/stream.hpp"

namespace imp::link {

host::Options ncp_options(const HostSpec& spec) {
  using std::chrono::hours;
  return {.word_size = spec.word_size,
          .leader_format = spec.leader_format,
          .leader_padding = spec.leader_padding,
          .text_bits = max_text_bits,
          .max_sessions = 2 * max_streams,
          .timeout = hours(24),
          .reply_timeout = hours(24),
          .probe_after = hours(1)};
}

host::Options ncp_options(const HostSpec& spec, const NetworkOptions& network) {
  host::Options options = ncp_options(spec);
  if (network.outages.empty()) return options;
  options.resends_lost = false;
  options.probe_after = std::chrono::minutes(1);
  return options;
}

Transfer::Transfer(std::uint32_t number, HostAddress receiver, unsigned byte_size,
                   std::uint64_t bytes, std::uint64_t seed) noexcept
    : socket_(2 * number + 101),
      receiver_address_(receiver),
      byte_size_(byte_size),
      bit_count_(bytes * byte_size),
      seed_(seed + (std::uint64_t{number} << 48)) {}

/// The transfer's data from bit `start` on. Each 64 bits are a hash of their position (SplitMix64),
/// so neither end has to store any.
BitString Transfer::data(std::uint64_t start, std::size_t bit_count) const {
  BitString words;
  for (std::uint64_t index = start / 64; index * 64 < start + bit_count; ++index) {
    Word word = (seed_ + index + 1) * 0x9e3779b97f4a7c15;
    word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
    word = (word ^ word >> 27) * 0x94d049bb133111eb;
    words.append_word(word ^ word >> 31, 64);
  }
  const auto skipped = static_cast<std::size_t>(start % 64);
  BitString bits;
  bits.append(words.view().first(skipped + bit_count), skipped);
  return bits;
}

void Transfer::send(Time now, host::Host& sender) {
  if (!std::exchange(sender_.has_begun, true)) {
    sender_.session = sender.connect(now, receiver_address_, socket_, byte_size_);
  }
  if (!sender_.session) return;
  const host::Status status = sender.status(*sender_.session);
  if (status.was_opened && !std::exchange(is_open_, true)) outcome_.opened = now;
  if (status.is_over || status.failure != host::Failure::none) {
    return end(now, sender, sender_, status.failure);
  }
  if (status.is_output_ended) return;
  const std::uint64_t left = bit_count_ - status.written_bits;
  const auto count = static_cast<std::size_t>(std::min<std::uint64_t>(left, status.writable_bits));
  sender.write(*sender_.session, data(status.written_bits, count));
  if (count == left) sender.shut_output(now, *sender_.session);
}

void Transfer::receive(Time now, host::Host& receiver) {
  if (!std::exchange(receiver_.has_begun, true)) receiver.listen(socket_, {byte_size_});
  if (!receiver_.session) receiver_.session = receiver.accept(socket_);
  if (!receiver_.session) return;
  const host::Status status = receiver.status(*receiver_.session);
  if (!sender_.has_begun && status.was_opened && !std::exchange(is_open_, true)) {
    outcome_.opened = now;
  }
  if (status.readable_bits != 0) {
    const BitString got = receiver.read(now, *receiver_.session);
    const BitString sent = data(outcome_.received_bits, got.bit_count());
    if (!outcome_.wrong_bit && got != sent) {
      std::size_t bit = 0;
      while (got.view().read(bit, 1) == sent.view().read(bit, 1)) ++bit;
      outcome_.wrong_bit = outcome_.received_bits + bit;
    }
    outcome_.received_bits += got.bit_count();
    outcome_.ended = now;
  }
  outcome_.is_whole = status.is_input_ended && outcome_.received_bits == bit_count_;
  if (status.is_input_ended || status.failure != host::Failure::none) {
    end(now, receiver, receiver_, status.failure);
  }
}

void Transfer::end(Time now, host::Host& host, End& which, host::Failure failure) {
  if (outcome_.failure == host::Failure::none) outcome_.failure = failure;
  host.close(now, *std::exchange(which.session, std::nullopt));
}

void Streams::add_sending(Transfer& transfer, HostAddress receiver, Time start) {
  add({&transfer, receiver, host::Side::sender}, start);
}

void Streams::add_receiving(Transfer& transfer, HostAddress sender) {
  add({&transfer, sender, host::Side::receiver}, Time::min());
}

void Streams::add(const End& end, Time start) {
  by_peer_.try_emplace(end.peer);
  to_start_.emplace(start, end);
}

void Streams::run(const End& end, Time now, host::Host& host) {
  if (end.side == host::Side::sender) return end.transfer->send(now, host);
  end.transfer->receive(now, host);
}

std::optional<Time> Streams::work(Time now, host::Host& host) {
  while (!to_start_.empty() && to_start_.begin()->first <= now) {
    const End end = to_start_.extract(to_start_.begin()).mapped();
    by_peer_[end.peer].push_back(end);
    run(end, now, host);
  }
  while (const auto session = host.next_changed()) {
    if (!host.has(*session)) continue;
    // All the streams with that peer are run, since two hosts have few between them.
    for (const End& end : by_peer_[host.status(*session).peer]) run(end, now, host);
  }
  return to_start_.empty() ? std::nullopt : std::optional(to_start_.begin()->first);
}

}  // namespace imp::link
