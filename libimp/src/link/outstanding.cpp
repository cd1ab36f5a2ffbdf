// Keeps each sent message until nothing more can happen to it.
#include "outstanding.hpp"

namespace imp::link {
namespace {

std::uint64_t key_of(const Outstanding::Path& path) noexcept {
  const auto number = [](HostAddress host) { return std::uint64_t{host.imp} << 8 | host.host; };
  return number(path.from) << 32 | number(path.to) << 8 | path.link;
}

}  // namespace

Outstanding::Message* Outstanding::Queue::awaiting_reply(std::uint8_t id) noexcept {
  const auto found = std::ranges::find_if(messages, [id](const Message& message) {
    return message.id == id && message.reply == Message::Reply::awaited;
  });
  return found == messages.end() ? nullptr : &*found;
}

Outstanding::Queue& Outstanding::open(const Path& path) {
  return queues_.try_emplace(key_of(path), Queue{path}).first->second;
}

Outstanding::Queue* Outstanding::find(const Path& path) {
  const auto found = queues_.find(key_of(path));
  return found == queues_.end() ? nullptr : &found->second;
}

BitView Outstanding::add(Time now, Queue& queue, SentMessage sent, std::uint8_t id, Time arrival) {
  ++queue.unanswered;
  queue.messages.push_back({std::move(sent), queue.sent++, id, arrival, now});
  return queue.messages.back().sent.bits;
}

void Outstanding::settle(Queue& queue) {
  // An answered message is given up once this many more have been sent. A host takes one message
  // at a time, so it cannot still be on its way.
  constexpr std::uint64_t most_behind = 256;
  std::erase_if(queue.messages, [&](const Message& message) {
    if (message.reply == Message::Reply::awaited) return false;
    const bool is_settled = message.reply == Message::Reply::will_not_arrive ||
                            message.number < queue.next_expected ||
                            message.number + most_behind < queue.sent;
    if (is_settled) settled_(queue.path, message);
    return is_settled;
  });
  if (queue.messages.empty() && !queue.is_permanent) queues_.erase(key_of(queue.path));
}

std::vector<Outstanding::Queue*> Outstanding::queues(
    const std::function<bool(const Path&)>& is_meant) {
  std::vector<Queue*> found;
  for (auto& [key, queue] : queues_) {
    if (!queue.messages.empty() && is_meant(queue.path)) found.push_back(&queue);
  }
  std::ranges::sort(found, {}, [](const Queue* queue) { return key_of(queue->path); });
  return found;
}

}  // namespace imp::link
