// Orders each host's part of a recording, and matches arrivals and replies to its messages.
#include "imp/link/playback.hpp"

#include <algorithm>
#include <utility>

namespace imp::link {

Playback::Playback(std::shared_ptr<const Recording> recording)
    : recording_(std::move(recording)), fates_(recording_->messages.size()) {
  counts_.unsent = recording_->messages.size();
  for (std::size_t i = 0; i < recording_->messages.size(); ++i) {
    const RecordedMessage& message = recording_->messages[i];
    const auto add = [&](HostAddress host, std::optional<std::uint64_t> place, Action action) {
      // Nothing is awaited before it is sent, so no host can wait for ever.
      if (place) scripts_[host].steps.push_back({std::max(*place, message.sent_at), i, action});
    };
    add(message.from, message.sent_at, Action::send);
    add(message.to, message.arrived_at, Action::await_arrival);
    add(message.from, message.replied_at, Action::await_reply);
  }
  for (auto& [host, script] : scripts_) std::ranges::stable_sort(script.steps, {}, &Step::place);
}

const RecordedMessage* Playback::next(HostAddress host) {
  Script& script = scripts_[host];
  for (; script.next < script.steps.size(); ++script.next) {
    const Step& step = script.steps[script.next];
    if (step.action == Action::send) return &recording_->messages[step.message];
    const Fate& fate = fates_[step.message];
    if (!(step.action == Action::await_reply ? fate.is_answered
                                             : fate.has_arrived || fate.is_gone)) {
      break;
    }
  }
  return nullptr;
}

void Playback::sent(HostAddress host) {
  Script& script = scripts_[host];
  const std::size_t message = script.steps.at(script.next++).message;
  const HostAddress to = recording_->messages[message].to;
  HostPair& pair = pairs_[{host, to}];
  if (!to.is_fake()) pair.travelling.push_back(message);
  pair.unanswered.push_back(message);
  ++counts_.sent;
  --counts_.unsent;
}

const RecordedMessage* Playback::arrived(HostAddress host, const Leader& leader, BitView text) {
  ++counts_.delivered;
  HostPair& pair = pairs_[{leader.address, host}];
  auto& travelling = pair.travelling;
  --pair.awaited_arrivals;
  const auto found = std::ranges::find_if(travelling, [&](std::size_t index) {
    const RecordedMessage& message = recording_->messages[index];
    return message.link == leader.link && message.id == leader.id && message.text == text;
  });
  if (found == travelling.end()) {
    ++counts_.wrong;
    give_up_rest_if_settled(pair);
    return nullptr;
  }
  // Messages between two hosts keep their order, so those sent before this one are lost.
  const std::size_t index = *found;
  std::for_each(travelling.begin(), found, [this](std::size_t overtaken) { give_up(overtaken); });
  travelling.erase(travelling.begin(), std::next(found));
  fates_[index].has_arrived = true;
  give_up_rest_if_settled(pair);
  return &recording_->messages[index];
}

bool Playback::replied(HostAddress host, const Leader& reply) {
  HostPair& pair = pairs_[{host, reply.address}];
  const bool is_rfnm = reply.type == MessageType::rfnm;
  const auto fits = [&](std::size_t index) {
    return recording_->messages[index].link == reply.link &&
           recording_->messages[index].id == reply.id;
  };
  // Several unanswered messages may have this link and id. Prefer one whose fate and length so far
  // agree with the reply.
  const bool is_too_long =
      reply.type == MessageType::incomplete && reply.subtype == reply_subtype::too_long;
  auto found = std::ranges::find_if(pair.unanswered, [&](std::size_t index) {
    return fits(index) && (is_rfnm ? !fates_[index].is_gone : !fates_[index].has_arrived) &&
           is_too_long == (recording_->messages[index].text.bit_count() > max_text_bits);
  });
  if (found == pair.unanswered.end()) found = std::ranges::find_if(pair.unanswered, fits);
  if (found == pair.unanswered.end()) return false;
  const std::size_t index = *found;
  pair.unanswered.erase(found);
  fates_[index].is_answered = true;
  ++(is_rfnm ? counts_.rfnms : counts_.failures);
  counts_.discarded += is_rfnm && reply.address.is_fake() ? 1 : 0;
  if (!is_rfnm) give_up(index);
  pair.awaited_arrivals += is_rfnm && !reply.address.is_fake() ? 1 : 0;
  give_up_rest_if_settled(pair);
  return true;
}

/// Once every message between two hosts is answered, and as many have arrived as got an RFNM, the
/// rest are lost. That holds even if a reply was matched to the wrong message.
void Playback::give_up_rest_if_settled(HostPair& pair) {
  if (!pair.unanswered.empty() || pair.awaited_arrivals > 0) return;
  for (const std::size_t message : std::exchange(pair.travelling, {})) give_up(message);
}

void Playback::give_up(std::size_t message) {
  fates_[message].is_gone = true;
  const auto script = scripts_.find(recording_->messages[message].to);
  if (script != scripts_.end() && script->second.wake) script->second.wake();
}

}  // namespace imp::link
