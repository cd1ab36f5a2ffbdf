// The part of `Peer` that takes what the peer sends: commands, data, and messages that are neither.
#include <algorithm>

#include "peer.hpp"
#include "session.hpp"

namespace imp::host {
namespace {

using ncp::Opcode;

// ERR's codes.
constexpr unsigned undefined = 0;
constexpr unsigned illegal_opcode = 1;
constexpr unsigned bad_parameters = 3;
constexpr unsigned no_such_socket = 4;
constexpr unsigned not_connected = 5;

bool is_request(const ncp::Command& command) noexcept {
  return command.op == Opcode::rts || command.op == Opcode::str;
}

BitString bits_of(const ncp::Command& command) {
  return BitString(ncp::build_control_text({&command, 1}).view().after_bytes(ncp::header_bits / 8));
}

/// The start of a data message, as an ERR quotes it: a short leader, NCP's header, and the data.
BitString heading_of(const Leader& leader, const ncp::Text& text) {
  const HostAddress source = leader.address.fits_short_leader() ? leader.address : HostAddress{};
  return build_message({.address = source, .link = leader.link},
                       ncp::build_text(text.byte_size, text.data));
}

}  // namespace

void Peer::send_error(unsigned code, BitView cause, const std::string& what) {
  context_.report(Severity::warning, address, "sent " + what);
  ncp::Command error{.op = Opcode::err, .code = code};
  for (std::size_t i = 0; i < error.error_data.size(); ++i) {
    error.error_data[i] = static_cast<std::uint8_t>(cause.read(8 * i, 8));
  }
  send_command(error);
}

/// Answers something that concerns no connection of ours. A peer that we have never reset may have
/// the connection from before our start, so it gets an RST in place of the ERR.
void Peer::send_error_or_reset(unsigned code, BitView cause, const std::string& what) {
  if (make_ready()) send_error(code, cause, what);
}

void Peer::count_message(std::size_t bit_count, bool is_control) {
  last_traffic_ = context_.now;
  load_.count(context_.now, bit_count, is_control);
  wake();
}

Switchboard::Handle Peer::receive_command(const ncp::Command& command) {
  if (!fault_in(command).empty() ||
      (command.op == Opcode::rts && (command.link < first_link || command.link > last_link))) {
    send_error(bad_parameters, bits_of(command), "an illegal " + std::string(name_of(command.op)));
    return nullptr;
  }
  const bool answers_ping =
      command.op == Opcode::rst || (command.op == Opcode::erp && command.data == echo_data_);
  if (answers_ping && !pings_.empty() && pings_.front().sent) end_ping(Failure::none);
  if (!update_reset_state(command)) return nullptr;

  if (command.op == Opcode::nxr || command.op == Opcode::nxs) {
    receive_denial(board.find(From::peer, command));
  } else if (side_of(command)) {
    return receive_connection_command(command);
  } else if (command.op == Opcode::err) {
    receive_error(command);
  } else if (const auto answer = board.take(From::peer, command).answer) {
    send_command(*answer);
  }
  return nullptr;
}

bool Peer::update_reset_state(const ncp::Command& command) {
  if (command.op == Opcode::rst) {
    fail_sessions(Failure::peer_reset);
    finish_reset();
  } else if (command.op == Opcode::rrp && is_resetting()) {
    // One that comes before our RST has left answers an earlier RST.
    if (!outbox.is_queued(reset_ticket_)) finish_reset();
  } else if (cleanup_commands_) {
    make_ready();
  } else if (reset_state_ == ResetState::unknown && is_request(command)) {
    reset_state_ = ResetState::agreed;  // An RST would end its call.
  }
  // Until the peer has had our RST, what it says about connections is out of date.
  return !is_resetting() || (!side_of(command) && command.op != Opcode::err);
}

Switchboard::Handle Peer::receive_connection_command(const ncp::Command& command) {
  // A request may take its sockets or its link from an older circuit, which the peer has forgotten.
  const auto had_sockets = is_request(command) ? board.find(From::peer, command) : nullptr;
  const auto had_link =
      command.op == Opcode::rts ? board.on_link(Side::sender, command.link) : nullptr;
  const auto [circuit, verdict, answer] = board.take(From::peer, command);
  if (answer) send_command(*answer);
  wake_owner(had_sockets);
  if (had_link && had_link != had_sockets && board.on_link(Side::sender, command.link) == circuit) {
    evict(had_link);
  }

  const std::string name = verdict == Verdict::legal ? "" : std::string(name_of(command.op));
  if (verdict == Verdict::not_open && command.op == Opcode::cls && late_closes_ != 0) {
    --late_closes_;
  } else if (verdict == Verdict::not_open) {
    send_error_or_reset(circuit ? not_connected : no_such_socket, bits_of(command),
                        name + " for no open connection");
  } else if (verdict == Verdict::overflow || verdict == Verdict::unasked) {
    send_error(bad_parameters, bits_of(command),
               name + (verdict == Verdict::overflow ? " beyond the counters' range" : " unasked"));
  }
  wake_owner(circuit);
  if (verdict != Verdict::legal) return nullptr;
  if (Session* session = owner_of(circuit)) session->receive_command(command);
  if (!is_request(command) || circuit == had_sockets) return nullptr;
  unowned_.push_back({circuit, UnownedCircuit::Stage::awaits_session, start_wait()});
  return circuit;
}

/// Ends a circuit whose link the peer has given to another, so that nothing more is sent on it.
void Peer::evict(const Switchboard::Handle& circuit) {
  wake_owner(circuit);
  if (circuit->rules.closer()) {
    if (!circuit->owner && circuit->we_closed()) drop(*circuit);
    return;
  }
  board.abandon(*circuit);
  ++late_closes_;
  send_command(circuit->closing());
}

/// Acts on a denial: the peer says that it does not have this connection, because it has forgotten
/// it or is breaking it off.
void Peer::receive_denial(const Switchboard::Handle& circuit) {
  // If the peer has not asked for this connection yet, it must mean an earlier one on the same
  // link.
  if (!circuit || !circuit->rules.has_asked(other(circuit->side))) return;
  if (Session* session = owner_of(circuit)) return session->receive_denial(*circuit);
  if (circuit->we_closed()) return drop(*circuit);
  dispose_of(circuit);
}

void Peer::receive_error(const ncp::Command& error) {
  // The only opcodes of ours that a host may lack are RFC 636's, and we do not depend on those.
  if (error.code == illegal_opcode) return;
  const auto quoted = quoted_command(error);
  const Switchboard::Handle circuit = quoted ? board.find(From::us, *quoted)
                                      : error.code == not_connected
                                          ? board.on_link(Side::sender, error.error_data[2])
                                          : nullptr;
  // About a connection that we are closing, an ERR is to be expected.
  if (!circuit || !circuit->we_closed()) {
    const std::string_view meaning = ncp::error_name(error.code);
    context_.report(Severity::warning, address,
                    "sent an ERR (" +
                        (meaning.empty() ? std::to_string(error.code) : std::string(meaning)) +
                        "), of " +
                        (quoted ? "our " + std::string(name_of(quoted->op))
                                : to_hex(BitView(error.error_data))));
  }
  if (!circuit) return;
  if (!quoted || !sockets_of(*quoted)) {
    if (error.code >= no_such_socket && !circuit->peer_closed()) receive_denial(circuit);
  } else if (error.code >= bad_parameters && (is_request(*quoted) || circuit->we_closed())) {
    wake_owner(circuit);
    drop(*circuit);
  }
}

void Peer::receive_data(const Leader& leader, const ncp::Text& text, Padding padding) {
  const auto [circuit, verdict, answer] =
      board.take_data(From::peer, leader.link, text.byte_size, text.data.bit_count());
  Session* session = owner_of(circuit);
  if (verdict == Verdict::legal) {
    if (session == nullptr) return;
    session->receive_data(*circuit, text.data);
    if (padding == Padding::none && may_have_lost_last_bits(text)) session->suspect_last_bits();
    return;
  }
  const std::string data = "data on link " + std::to_string(leader.link);
  if (verdict == Verdict::not_open) {
    receive_unusable(leader.link, Failure::misplaced_data);
    return send_error_or_reset(not_connected, heading_of(leader, text),
                               data + ", where no connection is open");
  }
  receive_unusable(leader.link, Failure::broken_rules);
  send_error(undefined, heading_of(leader, text),
             data + (verdict == Verdict::wrong_byte_size ? " in bytes of another size"
                                                         : " beyond its allocation"));
}

/// If the link is not open, the message may belong to its last connection or to its next, so the
/// sessions of both fail.
void Peer::receive_unusable(std::uint8_t link, Failure failure) {
  if (link < first_link) return;
  const auto circuit = board.on_link(Side::receiver, link);
  if (Session* session = owner_of(circuit)) session->lose_input(failure);
  if (circuit && circuit->rules.was_opened()) return;
  const auto last = last_readers_.find(link);
  if (last == last_readers_.end()) {
    stray_links_.set(link);
  } else if (Session* session = context_.find(last->second)) {
    session->lose_input(failure);
  }
}

}  // namespace imp::host
