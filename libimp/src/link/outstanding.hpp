// The messages that have been sent and are not yet settled, so that each delivery and each reply
// finds its own.
#pragma once

#include <algorithm>
#include <functional>
#include <unordered_map>

#include "host_message.hpp"

namespace imp::link {

/// A queue of unsettled messages for each sender, destination and link.
class Outstanding {
 public:
  /// One link from one host to another.
  struct Path {
    HostAddress from;
    HostAddress to;
    std::uint8_t link;
  };

  /// A sent message, and what has happened to it so far.
  struct Message {
    /// Whether it has had its reply, and what that says of its delivery.
    enum class Reply : std::uint8_t {
      awaited,
      /// It got an RFNM, which a long message gets before it has arrived. Or it got a failure that
      /// does not rule out a delivery, or will get no reply at all.
      may_arrive,
      will_not_arrive,
    };

    SentMessage sent;
    std::uint64_t number;  ///< Its place among the queue's messages, from 0.
    std::uint8_t id;
    Time arrival;  ///< When it came into its sender's queue.
    Time sent_at;
    Reply reply = Reply::awaited;
    std::optional<Time> acknowledged{};
    std::optional<Time> delivered{};
    std::size_t padding_bits = 0;
  };

  /// The unsettled messages of one path.
  struct Queue {
    /// A leader's id has four bits.
    static constexpr unsigned id_count = 16;

    Path path;
    bool is_recorded = false;
    /// Whether the queue is kept when it is empty, so that its ids go on counting.
    bool is_permanent = false;
    std::vector<Message> messages{};  // Oldest first.
    std::uint64_t sent = 0;
    /// A message with a lower number has been overtaken, or has come already.
    std::uint64_t next_expected = 0;
    unsigned unanswered = 0;

    [[nodiscard]] std::uint8_t next_id() const noexcept { return sent % id_count; }
    /// The oldest with this id that has no reply yet, or null.
    [[nodiscard]] Message* awaiting_reply(std::uint8_t id) noexcept;
  };

  /// Told of each message when nothing more can happen to it.
  using Settled = std::function<void(const Path&, const Message&)>;

  explicit Outstanding(Settled settled) : settled_(std::move(settled)) {}

  Queue& open(const Path& path);
  Queue* find(const Path& path);
  static BitView add(Time now, Queue& queue, SentMessage sent, std::uint8_t id, Time arrival);
  /// Removes the queue's settled messages. Call it after a delivery or a reply. The queue itself
  /// may be gone afterwards.
  void settle(Queue& queue);

  /// The queues that have messages and whose path `is_meant`, in an order that is the same with
  /// every standard library.
  std::vector<Queue*> queues(const std::function<bool(const Path&)>& is_meant);

 private:
  std::unordered_map<std::uint64_t, Queue> queues_;
  Settled settled_;
};

}  // namespace imp::link
