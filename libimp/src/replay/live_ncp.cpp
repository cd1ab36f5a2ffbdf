#include "live_ncp.hpp"

#include "imp/message/names.hpp"

namespace imp::replay {
namespace {

using host::From;
using ncp::Opcode;

/// Only an ERP's data is ours to choose, and so to compare.
std::uint32_t echo_of(const ncp::Command& command) noexcept {
  return command.op == Opcode::erp ? command.data : 0;
}

}  // namespace

LiveNcp::LiveNcp(const Production& production, const Script& script)
    : production_(production),
      script_(script),
      state_(production, {.era = production.options.decode.era}),
      pipes_(script.pipes.size()) {
  for (std::size_t i = 0; i < script.pipes.size(); ++i) {
    const Pipe& recorded = script.pipes[i];
    if (recorded.circuit->rules.has_asked(other(recorded.circuit->side))) {
      unrequested_[{recorded.party, recorded.circuit->our_socket()}].push_back(i);
    }
    if (!production.options.check || recorded.we_send() || recorded.tells_socket) continue;
    pipes_[i].check = std::make_unique<DataCheck>(
        production, recorded.byte_size(), [this, i] { return "the data on " + name_of_pipe(i); });
    pipes_[i].check->expect(recorded.data, true);
  }
}

void LiveNcp::hear(std::size_t link, Record message) {
  if (state_.unreplied().size() + state_.answers().size() + text_count_ + commands_.size() +
          stray_requests_ >
      max_backlog) {
    return fail("the peer is 4096 messages ahead of the recording");
  }
  const Decoded decoded = state_.decode(From::peer, link, message);
  if (message.damage != Damage::none) {
    return fail("a message of the peer's came damaged: " + std::string(describe(message.damage)));
  }
  if (!decoded.leader) {
    return production_.differ("the peer sent less than a leader: " + shown(message.bits));
  }
  const Leader& leader = *decoded.leader;
  const Party party{link, leader.address};
  const bool was_awaited = state_.note_leader(From::peer, party, leader);
  if (leader.type != MessageType::regular) {
    const bool is_failure =
        was_awaited ? leader.type != MessageType::rfnm : leader.type == MessageType::leader_error;
    if (is_failure && !state_.we_are_imp()) fail_by_reply(leader);
    return;
  }
  if (leader.address.is_fake() || (state_.we_are_imp() && script_.refusals.contains(party))) return;
  if (decoded.has_commands()) {
    ncp::CommandReader reader(decoded.ncp->data);
    while (const auto command = reader.next()) hear_command(party, *command);
    if (reader.error()) {
      production_.differ("the peer sent a faulty command: " + shown(decoded.text));
    }
  } else if (decoded.ncp && (state_.connections(party).on_link(host::Side::receiver, leader.link) ||
                             ncp::is_usual_byte_size(decoded.ncp->byte_size))) {
    hear_data(party, decoded);
  } else {
    texts_[party].emplace_back(decoded.text);
    ++text_count_;
  }
}

void LiveNcp::fail_by_reply(const Leader& reply) {
  const Era era = production_.options.decode.era;
  const std::string_view reason = subtype_name(reply, Direction::to_host, era);
  fail("the IMP answered " +
       (names_a_host(reply) ? "a message to " + to_string(reply.address) : "us") + " with " +
       std::string(type_name(reply, Direction::to_host, era)) +
       (reason.empty() ? "" : " (" + std::string(reason) + ")"));
}

Cue LiveNcp::send_reply(LiveState::Unreplied message) {
  const Party& party = message.party;
  Leader reply = rfnm_for(message.leader);
  state_.note_leader(From::us, party, reply);
  if (const auto refusal = script_.refusals.find(party); refusal != script_.refusals.end()) {
    reply.type = refusal->second->type;
    reply.subtype = refusal->second->subtype;
  }
  return {party.link, {.bits = build_message(reply)}};
}

void LiveNcp::hear_command(const Party& party, const ncp::Command& command) {
  const auto [circuit, verdict, answer] = state_.note_command(From::peer, party, command);
  switch (command.op) {
    case Opcode::rts:
    case Opcode::str:
      if (verdict != host::Verdict::repeated) hear_request(party, circuit, command);
      return;
    case Opcode::cls:
      if (circuit && circuit->owner) {
        const LivePipe& live = pipes_[static_cast<std::size_t>(*circuit->owner)];
        if (live.check && live.is_open()) live.check->finish();
      }
      return;
    case Opcode::eco:
    case Opcode::erp:
    case Opcode::rrp: ++commands_[{party, command.op, echo_of(command)}]; return;
    case Opcode::err:
      if (!script_.has_peer_error) {
        production_.differ("the peer sent an ERR (" + std::string(ncp::error_name(command.code)) +
                           "): " + to_hex(BitView(command.error_data)));
      }
      return;
    default: return;
  }
}

void LiveNcp::hear_request(const Party& party, const host::Switchboard::Handle& circuit,
                           const ncp::Command& command) {
  const auto fits = [&](std::size_t index) {
    // One that we asked for in the recording answers only a request that we have made.
    const Pipe& recorded = script_.pipes[index];
    if (circuit->owner || pipes_[index].circuit) return circuit->owner == index;
    return recorded.circuit->side == circuit->side &&
           (!recorded.we_ask_first() || recorded.offset ||
            recorded.circuit->peer_socket() == circuit->peer_socket());
  };
  const auto waiting = unrequested_.find({party, circuit->our_socket()});
  if (waiting == unrequested_.end() || std::ranges::none_of(waiting->second, fits)) {
    ++stray_requests_;
    return production_.differ("the peer sent an " + std::string(name_of(command.op)) +
                              " from its socket " + std::to_string(circuit->peer_socket()) +
                              " to our socket " + std::to_string(circuit->our_socket()) +
                              ", which the recording lacks");
  }
  const auto found = std::ranges::find_if(waiting->second, fits);
  const std::size_t index = *found;
  waiting->second.erase(found);
  adopt(index, circuit);
  ++advances_;
  const unsigned byte_size = script_.pipes[index].byte_size();
  if (command.op == Opcode::str && command.byte_size != byte_size) {
    production_.differ(name_of_pipe(index) + " has bytes of " + std::to_string(command.byte_size) +
                       " bits, where the recording has " + std::to_string(byte_size));
  }
}

void LiveNcp::hear_data(const Party& party, const Decoded& decoded) {
  BitString data(decoded.ncp_data());
  data.resize(data.bit_count() + decoded.missing_bits);
  const std::uint8_t link = decoded.leader->link;
  const auto circuit = state_.connections(party)
                           .take_data(From::peer, link, decoded.ncp->byte_size, data.bit_count())
                           .circuit;
  if (!circuit || !circuit->owner) {
    return production_.differ("the peer sent data on link " + std::to_string(link) +
                              ", where no connection is open");
  }
  const auto index = static_cast<std::size_t>(*circuit->owner);
  LivePipe& live = pipes_[index];
  if (live.bits < 32) {
    live.told_socket |= static_cast<std::uint32_t>(data.view().read(0, 32) >> live.bits);
  }
  // A peer's lines may be longer than those recorded, but not without end.
  advances_ += live.bits < 2 * script_.pipes[index].data.bit_count() && !data.empty() ? 1 : 0;
  live.bits += data.bit_count();
  if (live.check) live.check->hear(data);
}

std::optional<Cue> LiveNcp::take_answer() {
  if (state_.we_are_imp() && !state_.unreplied().empty()) {
    return send_reply(state_.unreplied().front());
  }
  if (state_.answers().empty()) return std::nullopt;
  const auto [party, command] = state_.answers().front();
  if (is_blocked(party, ncp::control_link)) return std::nullopt;
  state_.drop_answer(party, command.op);
  return compose(party, ncp::control_link, ncp::build_control_text({&command, 1}));
}

std::optional<std::uint32_t> LiveNcp::peer_socket(std::size_t pipe) const {
  if (pipes_[pipe].circuit) return pipes_[pipe].circuit->peer_socket();
  const Pipe& recorded = script_.pipes[pipe];
  if (!recorded.offset) {
    return recorded.we_ask_first() ? std::optional(recorded.circuit->peer_socket()) : std::nullopt;
  }
  const LivePipe& contact = pipes_[recorded.offset->contact];
  if (script_.pipes[recorded.offset->contact].tells_socket) {
    return contact.bits < 32 ? std::nullopt
                             : std::optional(contact.told_socket + recorded.offset->steps);
  }
  return contact.circuit ? std::optional(contact.circuit->peer_socket() + recorded.offset->steps)
                         : std::nullopt;
}

bool LiveNcp::take_command(const Party& party, const ncp::Command& like) {
  const auto found = commands_.find({party, like.op, echo_of(like)});
  if (found == commands_.end()) return false;
  if (--found->second == 0) commands_.erase(found);
  return true;
}

std::optional<BitString> LiveNcp::take_text(const Party& party) {
  const auto found = texts_.find(party);
  if (found == texts_.end() || found->second.empty()) return std::nullopt;
  BitString text = std::move(found->second.front());
  found->second.pop_front();
  --text_count_;
  return text;
}

Cue LiveNcp::send_command(const Party& party, std::optional<std::size_t> pipe,
                          ncp::Command command) {
  if (pipe) {
    const LivePipe& live = pipes_[*pipe];
    switch (command.op) {
      case Opcode::rts: command.send_socket = peer_socket(*pipe).value(); break;
      case Opcode::str: command.receive_socket = peer_socket(*pipe).value(); break;
      case Opcode::cls: command.your_socket = peer_socket(*pipe).value(); break;
      case Opcode::all:
        // A peer that sends fewer messages than were recorded must not see its counters overflow.
        command.messages = static_cast<std::uint32_t>(std::min<std::uint64_t>(
            command.messages, host::max_allocation.messages - live.allocation().messages));
        command.bits = static_cast<std::uint32_t>(std::min<std::uint64_t>(
            command.bits, host::max_allocation.bits - live.allocation().bits));
        [[fallthrough]];
      default: command.link = *live.circuit->rules.link();
    }
  }
  auto circuit = state_.note_command(From::us, party, command).circuit;
  if (pipe && circuit && !pipes_[*pipe].circuit) adopt(*pipe, std::move(circuit));
  return compose(party, ncp::control_link, ncp::build_control_text({&command, 1}));
}

Cue LiveNcp::send_data(std::size_t pipe, std::size_t extent) {
  const Pipe& recorded = script_.pipes[pipe];
  const unsigned byte_size = recorded.byte_size();
  LivePipe& live = pipes_[pipe];
  const auto count = static_cast<std::size_t>(
      std::min<std::uint64_t>(extent - live.bits, live.allocation().bits / byte_size * byte_size));
  BitString data;
  data.append(recorded.data.view().first(live.bits + count), live.bits);
  live.bits += count;
  live.circuit->rules.take_data(byte_size, count);
  return compose(recorded.party, *live.circuit->rules.link(), ncp::build_text(byte_size, data));
}

Cue LiveNcp::send_record(const Party& party, const Record& record) {
  if (const auto leader = parse_leader(record.bits)) state_.note_leader(From::us, party, *leader);
  return {party.link, record};
}

Cue LiveNcp::compose(const Party& party, std::uint8_t link, BitView text) {
  return send_record(party, script_.styles[party.link].compose(party.address, link, text));
}

void LiveNcp::adopt(std::size_t index, host::Switchboard::Handle circuit) {
  circuit->owner = index;
  pipes_[index].circuit = std::move(circuit);
}

std::string LiveNcp::name_of_pipe(std::size_t index) const {
  const host::Circuit& recorded = *script_.pipes[index].circuit;
  const std::uint32_t live =
      (pipes_[index].circuit ? *pipes_[index].circuit : recorded).peer_socket();
  const std::string ours = "our socket " + std::to_string(recorded.our_socket());
  const std::string theirs =
      "the peer's socket " + std::to_string(live) +
      (live == recorded.peer_socket()
           ? ""
           : " (recorded as " + std::to_string(recorded.peer_socket()) + ")");
  return "the connection from " +
         (script_.pipes[index].we_send() ? ours + " to " + theirs : theirs + " to " + ours);
}

void LiveNcp::fail(const std::string& why) {
  if (trouble_.empty()) trouble_ = why;
}

}  // namespace imp::replay
