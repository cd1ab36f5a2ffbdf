// Finds, makes and removes the circuits between two hosts.
#include "imp/host/switchboard.hpp"

namespace imp::host {
namespace {

using ncp::Opcode;

/// Our end of a connection, given who sent something and from which end.
constexpr Side our_side(From from, Side origin) noexcept {
  return from == From::us ? origin : other(origin);
}

/// The command that the protocol demands in return for a legal command, if any.
std::optional<ncp::Command> answer_to(const ncp::Command& command, const Circuit* circuit) {
  switch (command.op) {
    case Opcode::eco: return ncp::Command{.op = Opcode::erp, .data = command.data};
    case Opcode::rst: return ncp::Command{Opcode::rrp};
    case Opcode::ras: return ncp::Command{.op = Opcode::rar, .link = command.link};
    case Opcode::gvb: {
      const Allocation owed = circuit->rules.owed().value_or(Allocation{});
      return ncp::Command{.op = Opcode::ret,
                          .link = command.link,
                          .messages = static_cast<std::uint32_t>(owed.messages),
                          .bits = static_cast<std::uint32_t>(owed.bits)};
    }
    default: return std::nullopt;
  }
}

}  // namespace

Switchboard::Taken Switchboard::take(From from, const ncp::Command& command) {
  if (command.op == Opcode::rst) abandon_all();
  Taken taken{find(from, command)};
  Handle& circuit = taken.circuit;
  if (const auto origin = side_of(command)) {
    const Side side = our_side(from, *origin);
    taken.verdict = circuit ? circuit->rules.take(command) : Verdict::not_open;
    const bool is_request = command.op == Opcode::rts || command.op == Opcode::str;
    if (is_request && (!circuit || taken.verdict == Verdict::still_closing)) {
      if (circuit) abandon(*circuit);
      circuit = std::make_shared<Circuit>(Circuit{side, *sockets_of(command)});
      by_sockets_[{side, circuit->sockets}] = circuit;
      taken.verdict = circuit->rules.take(command);
    }
    if (command.op == Opcode::rts && circuit->rules.link() == command.link) {
      const Handle holder = std::exchange(by_link_[{side, command.link}], circuit);
      if (holder && holder != circuit && holder->rules.state() == State::open) abandon(*holder);
      if (from == From::us) last_asked_ = *circuit->rules.link();
    }
    if (circuit && circuit->is_over()) remove(*circuit);
  }
  if (from == From::peer && taken.verdict == Verdict::legal) {
    taken.answer = answer_to(command, circuit.get());
  }
  return taken;
}

Switchboard::Taken Switchboard::take_data(From from, std::uint8_t link, unsigned byte_size,
                                          std::size_t bit_count) const {
  const Handle circuit = on_link(our_side(from, Side::sender), link);
  return {circuit, circuit ? circuit->rules.take_data(byte_size, bit_count) : Verdict::not_open};
}

void Switchboard::abandon(Circuit& circuit) {
  if (circuit.is_over()) return;
  circuit.rules.abandon();
  remove(circuit);
}

void Switchboard::abandon_all() {
  for (const auto& [key, circuit] : by_sockets_) circuit->rules.abandon();
  by_sockets_.clear();
  by_link_.clear();
}

void Switchboard::remove(const Circuit& circuit) {
  const auto key = std::pair(circuit.side, circuit.sockets);
  const auto linked = by_link_.find({circuit.side, circuit.rules.link().value_or(0)});
  if (linked != by_link_.end() && linked->second.get() == &circuit) by_link_.erase(linked);
  by_sockets_.erase(key);
}

Switchboard::Handle Switchboard::find(From from, const ncp::Command& command) const {
  const auto origin = side_of(command);
  if (!origin) return nullptr;
  const auto sockets = sockets_of(command);
  const Side side = our_side(from, *origin);
  return sockets ? find(side, *sockets) : on_link(side, command.link);
}

Switchboard::Handle Switchboard::find(Side ours, Sockets sockets) const {
  const auto found = by_sockets_.find({ours, sockets});
  return found == by_sockets_.end() ? nullptr : found->second;
}

Switchboard::Handle Switchboard::on_link(Side ours, std::uint32_t link) const {
  const auto found = by_link_.find({ours, link});
  return found == by_link_.end() ? nullptr : found->second;
}

std::optional<std::uint8_t> Switchboard::free_link(const Links& barred) const {
  std::uint8_t link = last_asked_;
  for (unsigned tried = first_link; tried <= last_link; ++tried) {
    link = next_link(link);
    if (!barred[link] && !by_link_.contains({Side::receiver, link})) return link;
  }
  return std::nullopt;
}

}  // namespace imp::host
