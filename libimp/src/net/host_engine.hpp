// Moves a host's messages over its link, keeps its time, and holds the operations that wait for it.
#pragma once

#include "imp/net/host.hpp"

#include <boost/asio/steady_timer.hpp>
#include <map>

#include "operation.hpp"
#include "steady_time.hpp"
#include "transport.hpp"

namespace imp::net {

/// Only its own receive keeps it alive, since the handlers that it holds often own its users.
class HostEngine : public std::enable_shared_from_this<HostEngine> {
 public:
  using Action = std::function<void(HostEngine&)>;

  HostEngine(Link link, HostOptions options);

  // These three may be called from any thread, and with an engine that is gone.

  static void act(const std::weak_ptr<HostEngine>& engine, Action action);
  /// Then wakes the session's operations. Of no effect once the session is closed.
  static void act_on(const std::weak_ptr<HostEngine>& engine, host::SessionId session,
                     Action action);

  template <class Work, class... Arguments>
  static void await(const std::weak_ptr<HostEngine>& engine, Arguments&&... arguments) {
    const auto operation = std::make_shared<Work>(std::forward<Arguments>(arguments)...);
    operation->end.on_cancellation(Canceller{engine, operation, operation->is_undoable()});
    add(engine, operation);
  }

  void start();
  /// Tries the topic's operations, oldest first. Call it after changing what they wait for.
  void wake(WaitKey key);
  void wake_all(WaitKey::Kind kind);
  void cancel(WaitKey key);
  /// Waiting operations end with the error.
  void close(ErrorCode error);

  const Strand strand;
  host::Host ncp;
  /// For each session that a `Session` owns: how many of the peer's interrupts a wait has told of.
  std::map<host::SessionId, std::uint64_t> reported_interrupts;
  std::optional<host::Echo> last_echo;

 private:
  using Waiting = std::multimap<WaitKey, std::shared_ptr<Operation>>;

  struct Canceller {
    void operator()(bool allows_effects) const;

    std::weak_ptr<HostEngine> engine;
    std::weak_ptr<Operation> operation;
    bool is_undoable;
  };

  static void add(const std::weak_ptr<HostEngine>& engine,
                  const std::shared_ptr<Operation>& operation);
  Waiting::iterator stop(Waiting::iterator waiting, ErrorCode error);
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
  std::optional<Record> outgoing_;
  bool is_writing_ = false;
  std::optional<Time> retry_at_;
  unsigned refusals_ = 0;
  bool owes_ready_ = true;
  bool has_recorded_ready_ = false;
  bool fills_imp_words_ = false;
  bool is_closed_ = false;
};

}  // namespace imp::net
