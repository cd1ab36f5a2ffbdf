// Recordings to replay, and the peers to replay them to. The unit tests and the fuzz target share
// them.
#pragma once

#include "imp/codec/input.hpp"
#include "imp/host/host.hpp"
#include "virtual_player.hpp"

namespace replay_test {

using ncp::Command;
using ncp::Opcode;

/// The host that every made-up leader names.
inline constexpr HostAddress far_host{0, 3};

constexpr Direction opposite(Direction direction) noexcept {
  return direction == Direction::to_host ? Direction::to_imp : Direction::to_host;
}

inline BitView bits_of(std::string_view text) {
  return BitView(std::span(reinterpret_cast<const std::uint8_t*>(text.data()), text.size()));
}

/// A regular message, in whole 16-bit words.
inline Record regular(std::uint8_t link, BitView text, HostAddress host = far_host) {
  Record record{.bits = build_message({.address = host, .link = link}, text)};
  record.bits.resize((record.bits.bit_count() + 15) / 16 * 16);
  return record;
}
inline Record data(std::uint8_t link, std::string_view text, HostAddress host = far_host) {
  return regular(link, ncp::build_text(8, bits_of(text)), host);
}
inline Record control(const Command& command) {
  return regular(ncp::control_link, ncp::build_control_text({&command, 1}));
}
inline Record reply(std::uint8_t link, MessageType type = MessageType::rfnm) {
  return {.bits = build_message({.type = type, .address = far_host, .link = link})};
}

inline Command rts(std::uint32_t mine, std::uint32_t yours, std::uint32_t link) {
  return {.op = Opcode::rts, .receive_socket = mine, .send_socket = yours, .link = link};
}
inline Command str(std::uint32_t mine, std::uint32_t yours, std::uint32_t byte_size = 8) {
  return {.op = Opcode::str, .receive_socket = yours, .send_socket = mine, .byte_size = byte_size};
}
inline Command cls(std::uint32_t mine, std::uint32_t yours) {
  return {.op = Opcode::cls, .my_socket = mine, .your_socket = yours};
}
inline Command all(std::uint32_t link, std::uint32_t messages, std::uint32_t bits) {
  return {.op = Opcode::all, .link = link, .messages = messages, .bits = bits};
}

/// Writes a recording of one host link. "We" are the side that the replay will play.
class Recorder {
 public:
  explicit Recorder(Direction ours) : ours_(ours) {}

  Recorder& pause(Time span) {
    now_ += span;
    return *this;
  }
  /// Adds one record as it is.
  Recorder& add(Direction direction, Record record) {
    record.time = now_;
    record.channel = "a";
    record.direction = direction;
    records.push_back(std::move(record));
    return *this;
  }
  // These two add a message, and the RFNM for it if it goes to the IMP.
  Recorder& we_send(const Record& message) { return add_with_rfnm(ours_, message); }
  Recorder& peer_sends(const Record& message) { return add_with_rfnm(opposite(ours_), message); }

  /// We call socket 7 from socket 1002, by ICP. Then we send on link 11, from our socket 1005 to
  /// the peer's 128, and the peer sends on link 10, from its socket 129 to our 1004.
  Recorder& call() {
    we_send(control(rts(1002, 7, 9))).peer_sends(control(str(7, 1002, 32)));
    we_send(control(all(9, 1, 32)));
    peer_sends(regular(9, ncp::build_text(32, bits_of({"\0\0\0\x80", 4}))));
    peer_sends(control(cls(7, 1002))).we_send(control(cls(1002, 7)));
    we_send(control(str(1005, 128))).we_send(control(rts(1004, 129, 10)));
    peer_sends(control(rts(128, 1005, 11))).peer_sends(control(str(129, 1004)));
    return peer_sends(control(all(11, 100, 80'000))).we_send(control(all(10, 1, 8000)));
  }
  /// After `call`: we send a text, and the peer sends it back.
  Recorder& echo(std::string_view text) {
    return we_send(data(11, text)).peer_sends(data(10, text)).we_send(control(all(10, 1, 0)));
  }
  /// Closes what `call` opened.
  Recorder& hang_up() {
    we_send(control(cls(1005, 128))).peer_sends(control(cls(128, 1005)));
    return peer_sends(control(cls(129, 1004))).we_send(control(cls(1004, 129)));
  }

  std::vector<Record> records;

 private:
  Recorder& add_with_rfnm(Direction direction, const Record& message) {
    add(direction, message);
    if (direction != Direction::to_imp) return *this;
    return add(Direction::to_host, reply(parse_leader(message.bits)->link));
  }

  Direction ours_;
  Time now_ = 77s;
};

/// Plays the other side of a recording. Each message goes `delay` after the replay has sent all
/// that comes before it there.
class RecordedPeer : public Peer {
 public:
  RecordedPeer(std::vector<Record> records, Direction ours, Time delay = 1ms)
      : records_(std::move(records)), ours_(ours), delay_(delay) {
    send_up_to_ours(start);
  }

  void take(Time now, std::size_t /*host_link*/, const Record& /*record*/) override {
    ++next_;
    send_up_to_ours(now);
  }

 private:
  void send_up_to_ours(Time now) {
    for (; next_ < records_.size() && records_[next_].direction != ours_; ++next_) {
      if (records_[next_].is_message()) send_at(now + delay_, records_[next_]);
    }
  }

  std::vector<Record> records_;
  Direction ours_;
  Time delay_;
  std::size_t next_ = 0;
};

/// A real NCP, with an echo server at socket 7. Where the replay plays a host, this is the IMP
/// between the two as well.
class HostPeer : public Peer {
 public:
  /// The seed makes it choose other sockets and links than any recording has.
  explicit HostPeer(Direction ours, const host::Options& options = {.seed = 12345})
      : ncp(options), is_imp_too_(ours == Direction::to_imp) {
    ncp.listen(7);
  }

  void take(Time now, std::size_t /*host_link*/, const Record& record) override {
    if (is_dead) return;
    if (is_imp_too_) {
      const auto rfnm = rfnm_for(record.bits);
      if (!rfnm) return;
      send_at(now + delay, *rfnm);
    }
    ncp.take(now, record);
  }

  void advance(Time now) override {
    if (is_dead) return;
    ncp.advance(now);
    serve(now);
    while (auto message = ncp.next_message(now)) {
      const auto rfnm = rfnm_for(*message);
      if (!is_imp_too_ || rfnm) send_at(now + delay, {.bits = std::move(*message)});
      if (is_imp_too_ && rfnm) ncp.take(now, *rfnm);
      serve(now);
    }
  }

  [[nodiscard]] std::optional<Time> next_deadline() const override {
    return is_dead ? std::nullopt : ncp.next_deadline();
  }

  host::Host ncp;
  /// The latest session. A test sets it if it makes this host the caller.
  std::optional<host::SessionId> session;
  /// All the data that has come.
  std::string received;
  /// What it sends back for each piece of data.
  std::function<std::string(std::string)> answer = [](std::string text) { return text; };
  /// How long each of its messages takes to reach the replay.
  Time delay = 1ms;
  /// While this is set, it neither reads nor sends.
  bool is_dead = false;

 private:
  static std::optional<Record> rfnm_for(BitView message) {
    auto leader = parse_leader(message);
    if (!leader || leader->type != MessageType::regular) return std::nullopt;
    leader->type = MessageType::rfnm;
    return Record{.bits = build_message(*leader)};
  }

  void serve(Time now) {
    if (const auto accepted = ncp.accept(7)) session = accepted;
    if (!session) return;
    const std::string text(as_text(ncp.read(now, *session).bytes()));
    received += text;
    if (!text.empty()) ncp.write(*session, bits_of(answer(text)));
    const host::Status status = ncp.status(*session);
    if (status.is_input_ended && !status.is_output_ended) ncp.shut_output(now, *session);
  }

  bool is_imp_too_;
};

}  // namespace replay_test
