// Keeps `LiveState` up to date with each message that passes.
#include "live_state.hpp"

namespace imp::replay {

using host::From;

Decoded LiveState::decode(From from, std::size_t host_link, Record& message) {
  set_origin(message, context_, from, host_link);
  return decoder_.decode(message);
}

bool LiveState::note_leader(From from, const Remote& remote, const Leader& leader) {
  if (leader.is_uncontrolled(context_.options.decode.era)) return false;
  const bool is_to_imp = we_are_imp() == (from == From::peer);
  if (is_to_imp && leader.type == MessageType::regular) {
    if (const auto early = early_replies_.find({remote, leader.link});
        early != early_replies_.end()) {
      if (--early->second == 0) early_replies_.erase(early);
      return false;
    }
    if (unreplied_.size() > max_backlog) unreplied_.pop_front();
    unreplied_.push_back({remote, leader});
  } else if (!is_to_imp && is_final_reply(leader.type)) {
    if (const auto message = find_unreplied(remote, leader.link); message != unreplied_.end()) {
      unreplied_.erase(message);
      return true;
    }
    if (from == From::us) ++early_replies_[{remote, leader.link}];
  }
  return false;
}

host::Switchboard::Taken LiveState::note_command(From from, const Remote& remote,
                                                 const ncp::Command& command) {
  host::Switchboard& switchboard = connections_[remote];
  host::Switchboard::Taken taken = switchboard.take(from, command);
  if (from == From::us) drop_answer(remote, command.op);
  if (taken.answer && answers_.size() <= max_backlog) {
    switchboard.take(From::us, *taken.answer);
    answers_.push_back({remote, *taken.answer});
  }
  return taken;
}

void LiveState::drop_answer(const Remote& remote, ncp::Opcode op) {
  const auto found = std::ranges::find_if(
      answers_, [&](const Answer& one) { return one.remote == remote && one.command.op == op; });
  if (found != answers_.end()) answers_.erase(found);
}

bool LiveState::is_blocked(const Remote& remote, std::uint8_t link) const {
  return !we_are_imp() && find_unreplied(remote, link) != unreplied_.end();
}

std::deque<LiveState::Unreplied>::const_iterator LiveState::find_unreplied(
    const Remote& remote, std::uint8_t link) const {
  return std::ranges::find_if(unreplied_, [&](const Unreplied& one) {
    return one.remote == remote && one.leader.link == link;
  });
}

}  // namespace imp::replay
