// The base of the three kinds of host link: a pair, UDP and TCP.
#pragma once

#include "imp/net/link.hpp"

#include <atomic>
#include <boost/asio/bind_executor.hpp>
#include <boost/asio/strand.hpp>
#include <deque>
#include <optional>
#include <variant>

namespace imp::net {

using Strand = boost::asio::strand<Executor>;

/// The queues and waiting operations behind a `Link`. A subclass moves the records in and out. Only
/// the constant and atomic members may be used off the strand.
class Transport : public std::enable_shared_from_this<Transport> {
 public:
  using Receiver = std::variant<Completion<ErrorCode, Received>, Completion<ErrorCode, Record>>;
  /// Names one operation, so that it can be cancelled. The first is 1.
  using Ticket = std::uint64_t;

  Transport(Strand own_strand, const LinkOptions& own_options)
      : strand(std::move(own_strand)), options(own_options) {}
  virtual ~Transport() = default;

  void send(Record record, std::optional<Completion<ErrorCode>> done, Ticket ticket = 0);
  void receive(Receiver receiver, Ticket ticket);
  void cancel();
  /// Cancels one operation. Without `allows_effects`, a send that has begun goes on.
  void cancel_one(Ticket ticket, bool allows_effects);
  void close();
  /// Destroys the waiting handlers uncalled, as Asio does with its own when their context ends.
  void abandon();

  const Strand strand;
  const LinkOptions options;
  std::uint16_t local_port = 0;
  std::atomic<bool> peer_ready = false;
  std::atomic<bool> has_heard_peer = false;
  std::atomic<Ticket> last_ticket = 0;

 protected:
  /// Starts whatever sending or receiving is needed and not yet running. It is called after every
  /// change.
  virtual void transfer() = 0;
  /// Ends the socket's operations, so that they hold no executor busy.
  virtual void interrupt() {}
  /// Lets the peer know that this end has closed, and frees the socket.
  virtual void shut() = 0;

  /// Runs the handler on the strand, and then whatever it made possible.
  template <class Handler>
  auto then(Handler handler) {
    return boost::asio::bind_executor(
        strand, [self = shared_from_this(), own = std::move(handler)](auto... results) mutable {
          own(std::move(results)...);
          self->transfer();
        });
  }

  [[nodiscard]] bool is_closed() const noexcept { return is_closed_; }
  [[nodiscard]] bool wants_input() const noexcept { return !receivers_.empty(); }
  [[nodiscard]] std::size_t unread() const noexcept { return inbox_.size(); }
  [[nodiscard]] Record* next_to_send() {
    return outbox_.empty() ? nullptr : &outbox_.front().record;
  }

  /// Notes that the next record has begun to go. The subclass must finish it, even if its send is
  /// cancelled.
  void begin_send() { outbox_.front().is_begun = true; }
  [[nodiscard]] bool is_send_begun() const { return !outbox_.empty() && outbox_.front().is_begun; }
  /// Completes the oldest send, and removes its record.
  void finish_send(ErrorCode error);
  /// Queues a record or an error for the receives.
  void arrive(ErrorCode error, Record record = {});
  /// Queues a drop of the ready line, for a peer that has gone.
  void lose_peer();
  /// Whether the drop that `lose_peer` queued has yet to be received.
  [[nodiscard]] bool is_loss_unread() const noexcept { return items_until_loss_ != 0; }

 private:
  /// A waiting send. A ready-line change from `Link::set_ready` has no handler.
  struct Outgoing {
    Record record;
    std::optional<Completion<ErrorCode>> done;
    Ticket ticket;
    bool is_begun = false;
  };

  /// A waiting receive.
  struct Incoming {
    Receiver receiver;
    Ticket ticket;
  };

  /// Completes waiting receives from the inbox.
  void hand_over();

  std::deque<Outgoing> outbox_;
  std::deque<std::pair<ErrorCode, Record>> inbox_;
  std::deque<Incoming> receivers_;
  /// How many items of the inbox there are up to and including the latest loss of the peer.
  std::size_t items_until_loss_ = 0;
  bool is_closed_ = false;
};

/// The link on a new transport, with its ready line raised if the options say so.
Link make_link(std::shared_ptr<Transport> transport);

}  // namespace imp::net
