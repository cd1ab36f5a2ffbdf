// Runs a replay over real host links. The directors (imp/replay/director.hpp) decide what to send
// and when. The player sends it, waits for a peer that is absent or busy, and passes on what it
// hears.
#include <boost/asio/bind_executor.hpp>
#include <boost/asio/dispatch.hpp>
#include <boost/asio/steady_timer.hpp>

#include "addresses.hpp"
#include "imp/link/lane.hpp"
#include "imp/net/replay.hpp"
#include "imp/replay/director.hpp"
#include "peer_queue.hpp"
#include "steady_time.hpp"
#include "system/clock.hpp"
#include "transport.hpp"

namespace imp::net {
namespace {

namespace asio = boost::asio;
using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// How long to wait before sending again to a peer that is absent or has no room.
constexpr Time retry_delay = 20ms;
constexpr unsigned messages_between_busy_checks = 8;

std::string explain(ErrorCode error, std::uint64_t number) {
  if (error == asio::error::connection_refused) return "nothing listens at the peer's port";
  return "cannot send message " + std::to_string(number) + ": " +
         (error == error_code(Errc::not_representable)
              ? "UDP carries only whole 16-bit words; TCP carries any length"
              : error.message());
}

/// One replay. The handlers that it has waiting keep it alive.
class Player : public std::enable_shared_from_this<Player> {
 public:
  /// With `takes_all` there is one host link, and it plays every record, whatever its channel.
  Player(std::vector<ReplayLink> host_links, bool takes_all, RecordFeed feed, ReplayOptions options,
         Completion<ErrorCode, ReplayReport> done)
      : strand(host_links.front().link->get_executor()),
        host_links_(std::move(host_links)),
        takes_all_(takes_all),
        feed_(std::move(feed)),
        options_(std::move(options)),
        done_(std::move(done)),
        timer_(host_links_.front().link->get_executor()),
        has_set_line_(host_links_.size()) {
    make_addable(options_.timeout);
    for (const ReplayLink& one : host_links_) context_.channels.push_back(one.channel);
    cleanup_ = make_cleanup(context_);
  }

  void start() {
    for (std::size_t host_link = 0; host_link < host_links_.size(); ++host_link) listen(host_link);
    run();
  }

  /// Lets the completion's cancellation slot end the replay. Call it before `start`, in the
  /// caller's thread.
  void heed_cancellation() {
    done_.on_cancellation([weak = weak_from_this()](bool allows_effects) {
      const auto self = weak.lock();
      if (!self || !allows_effects) return;
      asio::dispatch(self->strand, [self] {
        self->begin_cleanup(asio::error::operation_aborted, "it was cancelled");
        self->run();
      });
    });
  }

  const Strand strand;

 private:
  /// Wraps a handler so that it runs on the strand, unless the replay is over, and the replay then
  /// goes on.
  template <class Handler>
  auto then(Handler handler) {
    return asio::bind_executor(
        strand, [self = shared_from_this(), own = std::move(handler)](auto... results) mutable {
          if (!self->is_over_) own(std::move(results)...);
          self->run();
        });
  }

  std::optional<std::size_t> fetch(Record& record) {
    while (feed_(record)) {
      const auto found = takes_all_
                             ? host_links_.begin()
                             : std::ranges::find(host_links_, record.channel, &ReplayLink::channel);
      if (found != host_links_.end()) return found - host_links_.begin();
    }
    return std::nullopt;
  }

  /// Takes steps until the replay has to wait.
  void run() {
    if (is_over_) return;
    try {
      if (options_.is_stopped && options_.is_stopped()) {
        begin_cleanup(asio::error::operation_aborted, "it was cancelled");
      }
      if (!director_ && !is_cleaning_up_) {
        director_ = (options_.adapt ? replay::direct_adaptively : replay::direct_exactly)(context_);
      }
      while (!is_over_ && !is_sending_ && step()) {
      }
      if (!is_over_ && is_sending_ && reached(deadline_)) {
        finish(asio::error::timed_out, "the peer is absent, or has stopped reading");
      }
    } catch (const Error& error) {
      // An `Error` that has no code must not pass for success.
      const ErrorCode code = error.code() ? error_code(error.code()) : error_code(Errc::bad_syntax);
      if (is_cleaning_up_) {
        finish(code, error.what());
      } else {
        begin_cleanup(code, error.what());
        asio::post(then([] {}));
      }
    }
  }

  /// Takes one step. False if the replay has to wait, or is over.
  bool step() {
    if (pending_) return play();
    replay::Step next = (is_cleaning_up_ ? *cleanup_ : *director_).step(now());
    if (const auto* wait = std::get_if<replay::Wait>(&next)) return reached(wait->until);
    if (auto* end = std::get_if<replay::End>(&next)) {
      if (is_cleaning_up_) return finish({}, {});
      std::string& cause = end->difference;
      if (cause.empty() && !report_.differences.empty()) cause = report_.differences.front();
      const ErrorCode error = cause.empty() ? ErrorCode() : error_code(Errc::damaged);
      begin_cleanup(error, std::move(cause));
      return true;
    }
    pending_ = std::move(std::get<replay::Send>(next));
    if (unconfirmed_ && unconfirmed_ != pending_->link) {
      not_before_ = std::max(not_before_, last_sent_ + retry_delay);
    }
    deadline_ =
        std::max(now(), not_before_) +
        (is_cleaning_up_ ? std::min(options_.timeout, replay::quiet_time) : options_.timeout);
    return true;
  }

  /// Whether `time` has come. If not, it sets the timer to wake the replay then.
  bool reached(Time time) {
    if (now() >= time) return true;
    const Clock::time_point expiry(std::chrono::ceil<Clock::duration>(time));
    if (timer_.expiry() == expiry) return false;  // Setting it again would wake us at once.
    timer_.expires_at(expiry);
    timer_.async_wait(then([](ErrorCode /*cancelled*/) {}));
    return false;
  }

  [[nodiscard]] bool is_peer_busy() const {
    if (unconfirmed_ && unconfirmed_ != pending_->link && host_links_[*unconfirmed_].udp) {
      const ReplayLink& other = host_links_[*unconfirmed_];
      const Resolved resolved = resolve(*other.udp);
      const auto queue = peer_queue({resolved.local, other.link->local_port()},
                                    {resolved.peer, other.udp->peer_port});
      if (queue && queue->used != 0) return true;
    }
    return report_.sent % messages_between_busy_checks == 0 && options_.peer_is_busy &&
           options_.peer_is_busy();
  }

  /// Starts to send `pending_`, if the peer is ready for it. Returns what `step` is to return.
  bool play() {
    if (!reached(not_before_)) return false;
    if (is_peer_busy()) {
      if (now() >= deadline_) return finish(asio::error::timed_out, "the peer has stopped reading");
      not_before_ = now() + 1ms;
      return true;
    }
    // With no ready line in the recording, as in a log, the peer still needs one.
    const bool raises_line = !has_set_line_[pending_->link] && pending_->record.is_message();
    is_sending_ = true;
    host_links_[pending_->link].link->async_send_record(
        raises_line ? Record{.ready = true} : pending_->record,
        then([this, raises_line](ErrorCode error) {
          is_sending_ = false;
          if (error == asio::error::operation_aborted) {
            pending_.reset();
            begin_cleanup(error, "it was cancelled");
          } else if ((error == asio::error::connection_refused ||
                      error == asio::error::would_block) &&
                     now() + 2 * retry_delay < deadline_) {
            not_before_ = now() + retry_delay;
          } else if (error) {
            finish(error, explain(error, pending_->number));
          } else {
            has_set_line_[pending_->link] = true;
            show(pending_->link, raises_line ? Record{.ready = true} : pending_->record,
                 options_.direction);
            if (!raises_line) played();
          }
        }));
    return false;
  }

  void played() {
    const Record& record = pending_->record;
    report_.sent += record.is_message() && !is_cleaning_up_ ? 1 : 0;
    last_sent_ = now();
    not_before_ =
        last_sent_ + link::transfer_time(record.bits.bit_count(), options_.bits_per_second);
    const auto leader = parse_leader(record.bits);
    const bool is_answered =
        options_.direction != Direction::to_imp || (leader && leader->carries_text(Era::of_1974));
    unconfirmed_ = is_answered ? std::nullopt : std::optional(pending_->link);
    if (record.is_message()) cleanup_->note_sent(pending_->link, std::move(pending_->record));
    pending_.reset();
    if (!is_cleaning_up_) director_->played(last_sent_);
  }

  void listen(std::size_t host_link) {
    host_links_[host_link].link->async_receive_record(
        then([this, host_link](ErrorCode error, Record record) {
          if (error == asio::error::bad_descriptor) {
            if (error_ == asio::error::operation_aborted) report_.cause = "the link was closed";
            finish(error, "the link was closed");
          } else if (error == asio::error::operation_aborted) {
            begin_cleanup(error, "it was cancelled");
          } else if (!error) {
            hear(host_link, std::move(record));
          }
          if (error != asio::error::eof && !is_over_) listen(host_link);
        }));
  }

  void hear(std::size_t host_link, Record record) {
    if (host_links_[host_link].link->has_heard_peer()) {
      show(host_link, record,
           options_.direction == Direction::to_host ? Direction::to_imp : Direction::to_host);
    }
    if (!record.is_message()) return;
    cleanup_->hear(now(), host_link, record);
    if (is_cleaning_up_) return;
    ++report_.received;
    director_->hear(now(), host_link, std::move(record));
  }

  /// Passes a record to `ReplayOptions::on_record`.
  void show(std::size_t host_link, const Record& record, Direction direction) const {
    if (!options_.on_record) return;
    Record shown = record;
    shown.time = std::chrono::microseconds(system::microseconds_since_1970());
    shown.channel = host_links_[host_link].channel;
    shown.direction = direction;
    options_.on_record(shown);
  }

  /// Settles the replay's outcome, unless that is settled already. Only the cleanup's messages
  /// follow.
  void begin_cleanup(ErrorCode error, std::string cause) {
    if (std::exchange(is_cleaning_up_, true)) return;
    error_ = error;
    report_.cause = cause.empty() && error ? error.message() : std::move(cause);
    if (!is_sending_) pending_.reset();
    cleanup_->begin(now(), !error);
  }

  /// Completes the replay at once, with no more cleanup. Returns false, for `step`.
  bool finish(ErrorCode error, std::string cause) {
    begin_cleanup(error, std::move(cause));
    is_over_ = true;
    timer_.cancel();
    for (const ReplayLink& one : host_links_) one.link->cancel();
    done_(error_, std::move(report_));
    return false;
  }

  std::vector<ReplayLink> host_links_;
  bool takes_all_;
  RecordFeed feed_;
  ReplayOptions options_;
  Completion<ErrorCode, ReplayReport> done_;
  asio::steady_timer timer_;
  ReplayReport report_;
  replay::Context context_{[this](Record& record) { return fetch(record); }, {}, options_, report_};
  std::unique_ptr<replay::Director> director_;
  std::unique_ptr<replay::Cleanup> cleanup_;
  bool is_cleaning_up_ = false;
  ErrorCode error_;

  /// What a director has asked for, until it has been sent.
  std::optional<replay::Send> pending_;
  /// When to give up on sending `pending_`.
  Time deadline_{};
  /// Nothing is sent before this.
  Time not_before_{};
  Time last_sent_{};
  /// The host link on which we, as a host, last sent something that gets no reply, such as a NOP.
  /// The IMP may not have read it yet, so another host link must not overtake it.
  std::optional<std::size_t> unconfirmed_;
  /// For each host link, whether our ready line has been set.
  std::vector<bool> has_set_line_;
  bool is_sending_ = false;
  bool is_over_ = false;
};

void start(std::vector<ReplayLink> host_links, bool takes_all, RecordFeed feed,
           ReplayOptions options, Completion<ErrorCode, ReplayReport> done) {
  if (!feed || host_links.empty() ||
      std::ranges::count(host_links, nullptr, &ReplayLink::link) != 0) {
    return done(error_code(Errc::invalid_argument), {.cause = "a replay needs a link and a feed"});
  }
  const auto player = std::make_shared<Player>(std::move(host_links), takes_all, std::move(feed),
                                               std::move(options), std::move(done));
  player->heed_cancellation();
  asio::dispatch(player->strand, [player] { player->start(); });
}

}  // namespace

void start_replay(Link& link, RecordFeed feed, ReplayOptions options,
                  Completion<ErrorCode, ReplayReport> done) {
  start({ReplayLink{&link}}, true, std::move(feed), std::move(options), std::move(done));
}

void start_replay(std::vector<ReplayLink> host_links, RecordFeed feed, ReplayOptions options,
                  Completion<ErrorCode, ReplayReport> done) {
  start(std::move(host_links), false, std::move(feed), std::move(options), std::move(done));
}

}  // namespace imp::net
