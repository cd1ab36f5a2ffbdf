// Follows the live peer's NCP messages, and makes ours, in an adaptive replay.
#include "live_ncp.hpp"

#include "imp/message/names.hpp"

namespace imp::replay {
namespace {

using host::From;
using ncp::Opcode;

/// The data by which a command is matched with the recording. Only an ERP's counts: it echoes our
/// ECO, whereas the peer chooses what its own ECO holds.
std::uint32_t echo_of(const ncp::Command& command) noexcept {
  return command.op == Opcode::erp ? command.data : 0;
}

}  // namespace

LiveNcp::LiveNcp(const Context& context, const Script& script)
    : context_(context),
      script_(script),
      state_(context, {.era = context.options.decode.era}),
      connections_(script.connections.size()) {
  for (std::size_t i = 0; i < script.connections.size(); ++i) {
    const RecordedConnection& recorded = script.connections[i];
    if (recorded.circuit->rules.has_asked(other(recorded.circuit->side))) {
      unrequested_[{recorded.remote, recorded.circuit->our_socket()}].push_back(i);
    }
    if (!context.options.check || recorded.we_send() || recorded.tells_socket) continue;
    connections_[i].check = std::make_unique<DataCheck>(context, recorded.byte_size(), [this, i] {
      return "the data on " + name_of_connection(i);
    });
    connections_[i].check->expect(recorded.data, true);
  }
}

void LiveNcp::hear(std::size_t host_link, Record message) {
  if (state_.unreplied().size() + state_.answers().size() + text_count_ + commands_.size() +
          stray_requests_ >
      max_backlog) {
    return fail("the peer is 4096 messages ahead of the recording");
  }
  const Decoded decoded = state_.decode(From::peer, host_link, message);
  if (message.damage != Damage::none) {
    return fail("a message of the peer's came damaged: " + std::string(describe(message.damage)));
  }
  if (!decoded.leader) {
    return context_.differ("the peer sent less than a leader: " + shown(message.bits));
  }
  const Leader& leader = *decoded.leader;
  const Remote remote{host_link, leader.address};
  const bool was_awaited = state_.note_leader(From::peer, remote, leader);
  if (leader.type != MessageType::regular) {
    const bool is_failure =
        was_awaited ? leader.type != MessageType::rfnm : leader.type == MessageType::leader_error;
    if (is_failure && !state_.we_are_imp()) fail_by_reply(leader);
    return;
  }
  if (leader.address.is_fake() || (state_.we_are_imp() && script_.refusals.contains(remote))) {
    return;
  }
  if (decoded.has_commands()) {
    ncp::CommandReader reader(decoded.ncp->data);
    while (const auto command = reader.next()) hear_command(remote, *command);
    if (reader.error()) {
      context_.differ("the peer sent a faulty command: " + shown(decoded.text));
    }
  } else if (decoded.ncp &&
             (state_.connections(remote).on_link(host::Side::receiver, leader.link) ||
              ncp::is_usual_byte_size(decoded.ncp->byte_size))) {
    hear_data(remote, decoded);
  } else {
    texts_[remote].emplace_back(decoded.text);
    ++text_count_;
  }
}

void LiveNcp::fail_by_reply(const Leader& reply) {
  const Era era = context_.options.decode.era;
  const std::string_view reason = subtype_name(reply, Direction::to_host, era);
  fail("the IMP answered " +
       (names_a_host(reply) ? "a message to " + to_string(reply.address) : "us") + " with " +
       std::string(type_name(reply, Direction::to_host, era)) +
       (reason.empty() ? "" : " (" + std::string(reason) + ")"));
}

Send LiveNcp::send_reply(LiveState::Unreplied message) {
  const Remote& remote = message.remote;
  Leader reply = rfnm_for(message.leader);
  state_.note_leader(From::us, remote, reply);
  if (const auto refusal = script_.refusals.find(remote); refusal != script_.refusals.end()) {
    reply.type = refusal->second->type;
    reply.subtype = refusal->second->subtype;
  }
  return {remote.host_link, {.bits = build_message(reply)}};
}

void LiveNcp::hear_command(const Remote& remote, const ncp::Command& command) {
  const auto [circuit, verdict, answer] = state_.note_command(From::peer, remote, command);
  switch (command.op) {
    case Opcode::rts:
    case Opcode::str:
      if (verdict != host::Verdict::repeated) hear_request(remote, circuit, command);
      return;
    case Opcode::cls:
      if (circuit && circuit->owner) {
        const LiveConnection& live = connections_[static_cast<std::size_t>(*circuit->owner)];
        if (live.check && live.is_open()) live.check->finish();
      }
      return;
    case Opcode::eco:
    case Opcode::erp:
    case Opcode::rrp: ++commands_[{remote, command.op, echo_of(command)}]; return;
    case Opcode::err:
      if (!script_.has_peer_error) {
        context_.differ("the peer sent an ERR (" + std::string(ncp::error_name(command.code)) +
                        "): " + to_hex(BitView(command.error_data)));
      }
      return;
    default: return;
  }
}

void LiveNcp::hear_request(const Remote& remote, const host::Switchboard::Handle& circuit,
                           const ncp::Command& command) {
  const auto fits = [&](std::size_t index) {
    // A request that answers ours belongs to that connection. Any other may come from a new socket,
    // unless it is one that we call by its recorded number.
    const RecordedConnection& recorded = script_.connections[index];
    if (circuit->owner || connections_[index].circuit) return circuit->owner == index;
    return recorded.circuit->side == circuit->side &&
           (!recorded.we_ask_first() || recorded.offset ||
            recorded.circuit->peer_socket() == circuit->peer_socket());
  };
  const auto waiting = unrequested_.find({remote, circuit->our_socket()});
  if (waiting == unrequested_.end() || std::ranges::none_of(waiting->second, fits)) {
    ++stray_requests_;
    return context_.differ("the peer sent an " + std::string(name_of(command.op)) +
                           " from its socket " + std::to_string(circuit->peer_socket()) +
                           " to our socket " + std::to_string(circuit->our_socket()) +
                           ", which the recording lacks");
  }
  const auto found = std::ranges::find_if(waiting->second, fits);
  const std::size_t index = *found;
  waiting->second.erase(found);
  adopt(index, circuit);
  ++useful_messages_;
  const unsigned byte_size = script_.connections[index].byte_size();
  if (command.op == Opcode::str && command.byte_size != byte_size) {
    context_.differ(name_of_connection(index) + " has bytes of " +
                    std::to_string(command.byte_size) + " bits, where the recording has " +
                    std::to_string(byte_size));
  }
}

void LiveNcp::hear_data(const Remote& remote, const Decoded& decoded) {
  BitString data(decoded.ncp_data());
  data.resize(data.bit_count() + decoded.missing_bits);
  const std::uint8_t link = decoded.leader->link;
  const auto circuit = state_.connections(remote)
                           .take_data(From::peer, link, decoded.ncp->byte_size, data.bit_count())
                           .circuit;
  if (!circuit || !circuit->owner) {
    return context_.differ("the peer sent data on link " + std::to_string(link) +
                           ", where no connection is open");
  }
  const auto index = static_cast<std::size_t>(*circuit->owner);
  LiveConnection& live = connections_[index];
  if (live.bits < 32) {
    live.told_socket |= static_cast<std::uint32_t>(data.view().read(0, 32) >> live.bits);
  }
  // Data counts as progress up to twice the recorded length, so that a peer's lines may be longer,
  // but endless data does not put off the timeout.
  useful_messages_ +=
      live.bits < 2 * script_.connections[index].data.bit_count() && !data.empty() ? 1 : 0;
  live.bits += data.bit_count();
  if (live.check) live.check->hear(data);
}

std::optional<Send> LiveNcp::take_answer() {
  if (state_.we_are_imp() && !state_.unreplied().empty()) {
    return send_reply(state_.unreplied().front());
  }
  if (state_.answers().empty()) return std::nullopt;
  const auto [remote, command] = state_.answers().front();
  if (is_blocked(remote, ncp::control_link)) return std::nullopt;
  state_.drop_answer(remote, command.op);
  return compose(remote, ncp::control_link, ncp::build_control_text({&command, 1}));
}

std::optional<std::uint32_t> LiveNcp::peer_socket(std::size_t connection) const {
  if (connections_[connection].circuit) return connections_[connection].circuit->peer_socket();
  const RecordedConnection& recorded = script_.connections[connection];
  if (!recorded.offset) {
    return recorded.we_ask_first() ? std::optional(recorded.circuit->peer_socket()) : std::nullopt;
  }
  const LiveConnection& contact = connections_[recorded.offset->contact];
  if (script_.connections[recorded.offset->contact].tells_socket) {
    return contact.bits < 32 ? std::nullopt
                             : std::optional(contact.told_socket + recorded.offset->steps);
  }
  return contact.circuit ? std::optional(contact.circuit->peer_socket() + recorded.offset->steps)
                         : std::nullopt;
}

bool LiveNcp::take_command(const Remote& remote, const ncp::Command& like) {
  const auto found = commands_.find({remote, like.op, echo_of(like)});
  if (found == commands_.end()) return false;
  if (--found->second == 0) commands_.erase(found);
  return true;
}

std::optional<BitString> LiveNcp::take_text(const Remote& remote) {
  const auto found = texts_.find(remote);
  if (found == texts_.end() || found->second.empty()) return std::nullopt;
  BitString text = std::move(found->second.front());
  found->second.pop_front();
  --text_count_;
  return text;
}

Send LiveNcp::send_command(const Remote& remote, std::optional<std::size_t> connection,
                           ncp::Command command) {
  if (connection) {
    const LiveConnection& live = connections_[*connection];
    switch (command.op) {
      case Opcode::rts: command.send_socket = peer_socket(*connection).value(); break;
      case Opcode::str: command.receive_socket = peer_socket(*connection).value(); break;
      case Opcode::cls: command.your_socket = peer_socket(*connection).value(); break;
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
  auto circuit = state_.note_command(From::us, remote, command).circuit;
  if (connection && circuit && !connections_[*connection].circuit) {
    adopt(*connection, std::move(circuit));
  }
  return compose(remote, ncp::control_link, ncp::build_control_text({&command, 1}));
}

Send LiveNcp::send_data(std::size_t connection, std::size_t extent) {
  const RecordedConnection& recorded = script_.connections[connection];
  const unsigned byte_size = recorded.byte_size();
  LiveConnection& live = connections_[connection];
  const auto count = static_cast<std::size_t>(
      std::min<std::uint64_t>(extent - live.bits, live.allocation().bits / byte_size * byte_size));
  BitString data;
  data.append(recorded.data.view().first(live.bits + count), live.bits);
  live.bits += count;
  live.circuit->rules.take_data(byte_size, count);
  return compose(recorded.remote, *live.circuit->rules.link(), ncp::build_text(byte_size, data));
}

Send LiveNcp::send_record(const Remote& remote, const Record& record) {
  if (const auto leader = parse_leader(record.bits)) state_.note_leader(From::us, remote, *leader);
  return {remote.host_link, record};
}

Send LiveNcp::compose(const Remote& remote, std::uint8_t link, BitView text) {
  return send_record(remote, script_.formats[remote.host_link].compose(remote.address, link, text));
}

void LiveNcp::adopt(std::size_t index, host::Switchboard::Handle circuit) {
  circuit->owner = index;
  connections_[index].circuit = std::move(circuit);
}

std::string LiveNcp::name_of_connection(std::size_t index) const {
  const host::Circuit& recorded = *script_.connections[index].circuit;
  const std::uint32_t live =
      (connections_[index].circuit ? *connections_[index].circuit : recorded).peer_socket();
  const std::string ours = "our socket " + std::to_string(recorded.our_socket());
  const std::string theirs =
      "the peer's socket " + std::to_string(live) +
      (live == recorded.peer_socket()
           ? ""
           : " (recorded as " + std::to_string(recorded.peer_socket()) + ")");
  return "the connection from " +
         (script_.connections[index].we_send() ? ours + " to " + theirs : theirs + " to " + ours);
}

void LiveNcp::fail(const std::string& why) {
  if (failure_.empty()) failure_ = why;
}

}  // namespace imp::replay
