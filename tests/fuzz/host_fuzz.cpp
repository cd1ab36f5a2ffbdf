// Two hosts under any use and any fault of the IMP's. A third sends anything at all. Between the
// two, what is read is what was written.
#include <array>
#include <deque>
#include <map>

#include "fuzz.hpp"
#include "imp/host/host.hpp"
#include "imp/message/ncp.hpp"

namespace host_fuzz {

using namespace imp;
using namespace std::chrono_literals;

constexpr HostAddress stranger{0, 9};

constexpr HostAddress address_of(std::size_t who) {
  return {0, static_cast<std::uint16_t>(who + 1)};
}

/// Every stream is the start of this.
const BitString& pattern() {
  static const BitString bits = [] {
    BitString all;
    for (Word i = 1; i <= 1024; ++i) all.append_word(i * i * 0x9e3779b97f4a7c15, 64);
    return all;
  }();
  return bits;
}

BitString part(std::uint64_t start, std::size_t count) {
  BitString bits;
  bits.append(pattern().view().first(static_cast<std::size_t>(start) + count),
              static_cast<std::size_t>(start));
  return bits;
}

struct End {
  explicit End(unsigned bits) : word_size(bits) { host.listen(7, {.backlog = 3}); }

  WordSize word_size;
  host::Host host{{.word_size = word_size,
                   .text_bits = 600,
                   .buffer_bits = 1024,
                   .max_sessions = 6,
                   .tries = 2}};
  std::vector<host::SessionId> sessions;
  std::deque<Record> inbox;
  std::map<std::pair<HostAddress, std::uint8_t>, Time> unanswered;
};

struct Harness {
  /// Sends one message, whose fate is 0 for delivery, or else the reply's type and subtype.
  bool carry(std::size_t who, unsigned fate) {
    End& end = ends[who];
    const auto message = end.host.next_message(now);
    if (!message) return false;
    fuzz::require(message->bit_count() % end.word_size.bits() == 0, "whole words");
    Leader leader = parse_leader(*message).value();
    if (leader.type == MessageType::nop) return true;
    const auto [last, is_free] = end.unanswered.try_emplace({leader.address, leader.link}, now);
    fuzz::require(is_free || now >= last->second + 1s, "one message a link");
    last->second = now;
    const BitView text = message->view().after_bytes(4);
    fuzz::require(text.bit_count() <= 600, "a text of at most 600 bits");
    fuzz::require(ncp::parse_text(text).has_value(), "a sound header");
    if (fate == 0 && leader.address.imp <= ends.size()) {
      Record record{.bits = build_message({.address = address_of(who), .link = leader.link}, text),
                    .padding = Padding::hardware};
      append_padding(record.bits);
      ends[leader.address.imp - 1].inbox.push_back(std::move(record));
    }
    leader.type = static_cast<MessageType>(fate == 0 ? 5 : fate / 16);
    leader.subtype = fate % 16;
    end.inbox.push_back({.bits = build_message(leader)});
    return true;
  }

  bool deliver(End& end) const {
    if (end.inbox.empty()) return false;
    const Leader leader = parse_leader(end.inbox.front().bits).value();
    if (is_final_reply(leader.type)) end.unanswered.erase({leader.address, leader.link});
    end.host.take(now, end.inbox.front());
    end.inbox.pop_front();
    while (const auto id = end.host.accept(7)) end.sessions.push_back(*id);
    return true;
  }

  void settle() {
    for (int round = 0; deliver(ends[0]) || deliver(ends[1]) || carry(0, 0) || carry(1, 0);
         ++round) {
      fuzz::require(round < 100'000, "no endless exchange");
    }
  }

  void use(End& end, unsigned action, unsigned number) const {
    if (end.sessions.empty()) return;
    const host::SessionId id = end.sessions[number % end.sessions.size()];
    const host::Status status = end.host.status(id);
    const std::size_t byte_size = std::max(status.output_byte_size, 1U);
    if (action < 3 && status.output_byte_size != 0) {
      const std::size_t left =
          pattern().bit_count() - static_cast<std::size_t>(status.written_bits);
      const std::size_t most = std::min({number * byte_size, status.writable_bits, left});
      end.host.write(id, part(status.written_bits, most / byte_size * byte_size));
    } else if (action < 5) {
      const BitString got = end.host.read(now, id, std::size_t{number} * 5);
      fuzz::require(status.readable_bits <= 1024, "bounded buffers");
      fuzz::require(status.peer == stranger ||
                        got == part(status.received_bits - status.readable_bits, got.bit_count()),
                    "no gap");
    } else if (action == 5) {
      end.host.finish(now, id, number * 100ms);
    } else if (action == 6) {
      end.host.interrupt(id, number < 128 ? host::Side::sender : host::Side::receiver);
    } else {
      if (number >= 128) end.host.abort(now, id);
      end.host.close(now, id);
      std::erase(end.sessions, id);
    }
  }

  void wait(Time time) {
    now += time;
    for (End& end : ends) {
      end.host.advance(now);
      fuzz::require(end.host.next_deadline().value_or(Time::max()) > now,
                    "no deadline is left due");
    }
  }

  Time now{};
  std::array<End, 2> ends{End(36), End(16)};
};

/// Mostly a command with small numbers, since those are the ones in use.
BitString strangers_message(fuzz::Source& source) {
  const unsigned kind = source.byte();
  if (kind >= 224) {
    return build_message({.address = stranger, .link = source.byte()},
                         BitView(source.bytes(kind - 224)));
  }
  if (kind >= 192) {
    return build_message({.address = stranger, .link = static_cast<std::uint8_t>(kind % 8)},
                         ncp::build_text(8, BitView(source.bytes(source.byte() % 24))));
  }
  ncp::Command command{static_cast<ncp::Opcode>(kind % 19)};
  for (const ncp::Field& field : fields_of(command.op)) {
    const unsigned value = source.byte();
    command.*field.member = field.bit_count == 32 && value >= 128 ? value + 896 : value;
  }
  return build_message({.address = stranger}, ncp::build_control_text({&command, 1}));
}

}  // namespace host_fuzz

FUZZ_TARGET(host) {
  using namespace host_fuzz;
  constexpr std::array<unsigned, 4> faults{0x71, 0x80, 0x90, 0x93};
  fuzz::Source source{{data, size}};
  Harness harness;
  while (!source.rest.empty()) {
    const unsigned step = source.byte();
    const std::size_t who = step / 128;
    End& end = harness.ends[who];
    const unsigned choice = step / 16 % 8;
    switch (step % 16) {
      case 0:
        if (end.sessions.size() > 8) break;
        end.sessions.push_back(end.host.connect(harness.now,
                                                choice == 7 ? stranger : address_of(choice % 2), 7,
                                                source.byte() % 255 + 1));
        break;
      case 1:
      case 2: harness.carry(who, 0); break;
      case 3: harness.carry(who, faults[choice % 4]); break;
      case 4:
      case 5: harness.deliver(end); break;
      case 6:
      case 7: harness.settle(); break;
      case 8: harness.wait(source.byte() * 200ms); break;
      case 9:
      case 10: end.inbox.push_back({.bits = strangers_message(source)}); break;
      case 11:
        // What waited is lost to a reset, or to the host's restart.
        if (choice == 0) end = End(end.word_size.bits());
        if (choice > 1) break;
        end.unanswered.clear();
        end.inbox = {{.bits = build_message({.type = MessageType::interface_reset})}};
        harness.deliver(end);
        break;
      default: harness.use(end, choice, source.byte());
    }
  }
  for (End& end : harness.ends) end.host.abort_all(harness.now);
  for (int round = 0; round < 8; ++round) {
    harness.settle();
    harness.wait(5min);
  }
  harness.settle();
  for (const End& end : harness.ends) fuzz::require(end.host.is_idle(), "all ends in the end");
}
