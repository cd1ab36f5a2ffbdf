// The running host that a `net::Host` and its `net::Session`s share.
#pragma once

#include "imp/net/host.hpp"

#include <boost/asio/steady_timer.hpp>
#include <map>

#include "operation.hpp"
#include "steady_time.hpp"
#include "transport.hpp"

namespace imp::net {

/// Moves a `host::Host`'s messages over its host link, runs its timer, and holds the operations
/// that wait for it. All but the static functions must be called on its strand.
///
/// Its pending receive keeps it alive. `Host` and `Session` have only weak pointers to it, because
/// the handlers that it holds often own them, and that would be a cycle.
class HostEngine : public std::enable_shared_from_this<HostEngine> {
 public:
  using Action = std::function<void(HostEngine&)>;

  HostEngine(Link link, HostOptions options);

  // These three may be called from any thread, and with an engine that is gone.

  /// Runs `action` on the strand, and then whatever that made possible.
  static void act(const std::weak_ptr<HostEngine>& engine, Action action);
  /// Runs `action` on the strand, and then tries the session's operations. It does nothing once the
  /// session is closed.
  static void act_on(const std::weak_ptr<HostEngine>& engine, host::SessionId session,
                     Action action);

  /// Makes an operation of type `Work` from the arguments, and holds it until it ends.
  template <class Work, class... Arguments>
  static void await(const std::weak_ptr<HostEngine>& engine, Arguments&&... arguments) {
    const auto operation = std::make_shared<Work>(std::forward<Arguments>(arguments)...);
    operation->end.on_cancellation(Canceller{engine, operation, operation->is_undoable()});
    add(engine, operation);
  }

  void start();
  /// Tries the operations that wait under `key`, oldest first. Call it after changing what they
  /// wait for.
  void wake(WaitKey key);
  void wake_all(WaitKey::Kind kind);
  void cancel(WaitKey key);
  /// Closes the host link, and ends the waiting operations with `error`.
  void close(ErrorCode error);

  const Strand strand;
  host::Host ncp;
  /// For each session that a `Session` owns: how many of the peer's interrupts a wait has reported.
  std::map<host::SessionId, std::uint64_t> reported_interrupts;
  /// The outcome of a ping, while the operation that waits for it is being tried.
  std::optional<host::Echo> last_echo;

 private:
  using Waiting = std::multimap<WaitKey, std::shared_ptr<Operation>>;

  /// Cancels one operation, when its handler's cancellation slot is signalled.
  struct Canceller {
    void operator()(bool allows_effects) const;

    std::weak_ptr<HostEngine> engine;
    std::weak_ptr<Operation> operation;
    bool is_undoable;
  };

  static void add(const std::weak_ptr<HostEngine>& engine,
                  const std::shared_ptr<Operation>& operation);
  Waiting::iterator stop(Waiting::iterator waiting, ErrorCode error);
  /// Does what a change has made possible: ends operations, sends a message, and sets the timer.
  void run();
  void receive();
  void take(ErrorCode error, Record& record);
  void send();
  void end_send(ErrorCode error);
  void set_timer();
  void report_record(Record& record, Direction direction) const;
  void warn(const std::string& cause) const;

  Link link_;
  HostOptions options_;
  boost::asio::steady_timer timer_;
  std::optional<Time> timer_due_;
  Waiting waiting_;
  /// The record that is being sent. It is kept until the send has succeeded.
  std::optional<Record> outgoing_;
  bool is_writing_ = false;
  /// When to try a failed send again.
  std::optional<Time> retry_at_;
  /// How many sends in a row have failed.
  unsigned refusals_ = 0;
  /// Whether the IMP has yet to be told that our ready line is up.
  bool owes_ready_ = true;
  bool has_recorded_ready_ = false;
  /// Whether the host link has shown that it takes only whole 16-bit words.
  bool fills_imp_words_ = false;
  bool is_closed_ = false;
};

}  // namespace imp::net
