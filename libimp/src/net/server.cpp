// Runs a `link::Network` in real time, and moves its messages to and from the hosts' host links.
#include "imp/net/server.hpp"

#include <algorithm>
#include <boost/asio/bind_executor.hpp>
#include <boost/asio/dispatch.hpp>
#include <boost/asio/steady_timer.hpp>
#include <deque>
#include <mutex>
#include <set>

#include "steady_time.hpp"
#include "system/clock.hpp"
#include "transport.hpp"

namespace imp::net {

namespace asio = boost::asio;

namespace {

/// The steps of `Server::finish`, timed from its call. Until the first it goes on reading what the
/// hosts have sent. At the second it answers what is undelivered as incomplete, and at the third it
/// closes.
constexpr Time stop_taking_after = std::chrono::milliseconds(300);
constexpr Time give_up_after = std::chrono::milliseconds(650);
constexpr Time close_after = std::chrono::milliseconds(800);
constexpr Time finishing_tick = std::chrono::milliseconds(10);

ServerOptions with_addable_times(ServerOptions options) {
  link::NetworkOptions& network = options.network;
  for (Time* wait : {&network.delay, &network.imp.tardy_timeout, &network.imp.blocked_timeout,
                     &network.imp.lost_timeout}) {
    make_addable(*wait);
  }
  for (link::Line& line : network.lines) make_addable(line.delay);
  if (options.reports) make_addable(options.reports->interval);
  return options;
}

/// Whether something that was sent to a host belongs in the capture. A text that could not be
/// handed over does not: it did not arrive, and its sender is told so. The IMP's own messages do,
/// whether or not the host was there to take them, unless they were cancelled.
bool is_recorded(const Record& output, ErrorCode error) {
  if (!error) return true;
  const auto leader = parse_leader(output.bits);
  return error != asio::error::operation_aborted && !(leader && leader->carries_text(Era::of_1974));
}

}  // namespace

/// The server itself. Its handlers keep it alive, and all but `reserve` runs on its strand.
class Server::State : public std::enable_shared_from_this<State> {
 public:
  State(const Executor& executor, ServerOptions options)
      : strand(executor),
        options_(with_addable_times(std::move(options))),
        network_(options_.network),
        timer_(executor),
        finishing_timer_(executor) {
    if (options_.reports) link::check_reports(*options_.reports);
    link::Neighbours by_lines;
    for (const link::Line& line : options_.network.lines) {
      by_lines[line.from].push_back(line.to);
      by_lines[line.to].push_back(line.from);
    }
    options_.neighbours.merge(by_lines);
  }

  /// Checks and claims an address. It runs on the caller's thread, so that the caller gets the
  /// error.
  void reserve(HostAddress address) {
    const std::lock_guard lock(addresses_mutex_);
    link::check_new_host(address, addresses_.contains(address));
    addresses_.insert(address);
  }

  void attach(HostAddress address, Link link, const link::PortOptions& options) {
    if (is_stopped_) return;
    Port& port =
        ports_.emplace_back(Port{address, find_or_add_imp(address.imp), std::move(link), options});
    port.imp.attach(address.host, options, [this, &port] { wake(port); });
    if (options_.on_notice) {
      port.imp.set_reporter(address.host, [this, address](const Diagnostic& diagnostic) {
        options_.on_notice(address, diagnostic);
      });
    }
    wake(port);
    run();
  }

  void add_imp(std::uint16_t number) {
    if (is_stopped_) return;
    find_or_add_imp(number);
    run();
  }

  void finish(std::function<void()> done) {
    on_stopped_ = std::move(done);
    if (is_stopped_) return stop();
    wind_down(now());
  }

  void stop() {
    is_stopped_ = true;
    timer_.cancel();
    finishing_timer_.cancel();
    for (Port& port : ports_) port.link.close();
    if (on_stopped_) std::exchange(on_stopped_, {})();
  }

  const Strand strand;

 private:
  /// One attached host, and its host link.
  struct Port {
    HostAddress address;
    link::Imp& imp;
    Link link;
    /// The port's options, as `on_learnt` was last told them.
    link::PortOptions learnt;
    bool has_been_ready = false;
    bool host_ready = false;
    /// Whether it is in `awake_`.
    bool is_awake = false;
    /// The ticket of the IMP's output that is being sent on the host link.
    std::optional<std::uint64_t> sending{};
    /// Whether that send has been cancelled.
    bool is_cancelled = false;
    bool is_receiving = false;
    /// A record that was received while the IMP could take no more from this host.
    std::optional<Record> held{};
  };

  /// Runs the handler on the strand, and then whatever it made possible.
  template <class Handler>
  auto then(Handler handler) {
    return asio::bind_executor(
        strand, [self = shared_from_this(), own = std::move(handler)](auto... results) mutable {
          if (self->is_stopped_) return;
          own(std::move(results)...);
          if (!self->is_stopped_) self->run();
        });
  }

  link::Imp& find_or_add_imp(std::uint16_t number) {
    const bool is_new = !network_.reaches(number);
    link::Imp& imp = network_.imp(number);
    if (!is_new || !options_.reports) return imp;
    imp.start_reports(now(), *options_.reports);
    imp.set_neighbours(options_.neighbours[number]);
    return imp;
  }

  void wake(Port& port) {
    if (!std::exchange(port.is_awake, true)) awake_.push_back(&port);
  }

  /// Runs the steps of `finish`, one tick at a time, and stops early once all is quiet.
  void wind_down(Time began) {
    has_heard_ = false;
    finishing_timer_.expires_after(finishing_tick);
    finishing_timer_.async_wait(then([this, began](ErrorCode /*cancelled*/) {
      const Time spent = now() - began;
      const bool owes = std::ranges::any_of(
          ports_, [](const Port& port) { return port.imp.owes(port.address.host); });
      if ((!owes && !has_heard_) || spent >= close_after) return stop();
      is_taking_ = spent < stop_taking_after;
      if (spent >= give_up_after && !std::exchange(has_given_up_, true)) {
        for (Port& port : ports_) port.imp.give_up(now());
      }
      wind_down(began);
    }));
  }

  /// Moves the network on, unless its messages have been answered as incomplete: those must not
  /// arrive after all.
  void advance() {
    if (!has_given_up_) network_.advance(now());
  }

  /// Serves every port that has been woken, and sets the timer for the network's next event.
  void run() {
    for (advance(); !awake_.empty(); advance()) {
      for (; !awake_.empty(); awake_.pop_front()) {
        Port& port = *awake_.front();
        port.is_awake = false;
        start_send(port);
        start_receive(port);
        if (options_.on_learnt) report_port_options(port);
      }
    }
    const auto next = network_.next_event();
    if (!next || has_given_up_ || (timer_due_ && *timer_due_ <= *next)) return;
    timer_due_ = next;
    timer_.expires_at(std::chrono::steady_clock::time_point(*next));
    timer_.async_wait(then([this](ErrorCode cancelled) {
      if (!cancelled) timer_due_.reset();
    }));
  }

  void report_port_options(Port& port) const {
    link::PortOptions current = port.imp.port_options(port.address.host);
    current.is_up = port.imp.is_host_up(port.address.host);
    if (std::exchange(port.learnt, current) != current) options_.on_learnt(port.address, current);
  }

  void start_send(Port& port) {
    const link::Output* output = port.imp.next_output(port.address.host);
    if (port.sending) {
      // If the IMP has dropped the message, its sender has been told that it was not delivered. It
      // must then not go out later, when the host link has room.
      const bool is_dropped = output == nullptr || output->ticket != *port.sending;
      if (is_dropped && !std::exchange(port.is_cancelled, true)) port.link.cancel();
      return;
    }
    if (output == nullptr) return;
    port.sending = output->ticket;
    Record record{
        .ready = output->ready, .bits = output->bits, .leader_padding = output->leader_padding};
    if (output->padding == Padding::hardware) record.padding = Padding::hardware;
    auto to_report = options_.on_record ? std::optional(record) : std::nullopt;
    port.link.async_send_record(
        std::move(record), then([this, &port, own = std::move(to_report)](ErrorCode error) mutable {
          if (own && is_recorded(*own, error)) report_record(port, Direction::to_host, *own);
          end_send(port, error);
        }));
  }

  void end_send(Port& port, ErrorCode error) {
    const std::uint64_t ticket = *std::exchange(port.sending, std::nullopt);
    port.is_cancelled = false;
    // A failed send does not take the host down. That happens only after what it sent before it
    // left has been read.
    if (!error) {
      port.imp.confirm_output(now(), port.address.host, ticket);
    } else if (error != asio::error::operation_aborted) {
      port.imp.refuse_output(now(), port.address.host, ticket);
    }
    wake(port);
  }

  void start_receive(Port& port) {
    if (has_given_up_) return;
    if (port.held && port.imp.can_accept(port.address.host)) {
      take(port, *std::exchange(port.held, {}));
    }
    if (port.held || !is_taking_ || std::exchange(port.is_receiving, true)) return;
    port.link.async_receive_record(then([this, &port](ErrorCode error, Record record) {
      // After `eof` or `bad_descriptor` nothing more will come. `is_receiving` stays set, so that
      // no further receive is started.
      if (error == asio::error::eof) return;
      if (error == asio::error::bad_descriptor) {
        return notice(port, Errc::not_ready, "was attached on a link that is closed");
      }
      port.is_receiving = false;
      has_heard_ = true;
      if (error == error_code(Errc::bad_syntax)) {
        notice(port, Errc::bad_syntax, "sent something that is no part of a host link; ignored");
      } else if (error == error_code(Errc::damaged)) {
        notice(port, Errc::damaged, "sent datagrams that never came");
      } else if (!error && !has_given_up_) {
        report_record(port, Direction::to_imp, record);
        // A drop of the ready line is held as a message is, so that it does not overtake the host's
        // own last message in a blocked interface.
        if (record.ready == true || port.imp.can_accept(port.address.host)) {
          take(port, record);
        } else {
          port.held = std::move(record);
        }
      }
      wake(port);
    }));
  }

  void set_host_ready(Port& port, bool ready) {
    port.has_been_ready |= ready;
    // A host that was attached as up may never raise its ready line, so a low line means nothing
    // until it has. Each message for it is tried, and refused if the host is not there.
    if (!port.has_been_ready && port.imp.port_options(port.address.host).is_up) return;
    port.imp.set_host_ready(now(), port.address.host, ready);
    if (std::exchange(port.host_ready, ready) != ready) {
      notice(port, {}, ready ? "is up" : "is down");
    }
  }

  void take(Port& port, const Record& record) {
    if (record.ready) return set_host_ready(port, *record.ready);
    const std::uint8_t host = port.address.host;
    // A message that the host link cut at `max_record_bits` is passed on. It is still too long, and
    // the IMP tells its sender so.
    const bool is_overlong =
        record.damage == Damage::too_long && record.bits.bit_count() == max_record_bits;
    if (record.damage != Damage::none && !is_overlong) {
      notice(port, Errc::damaged,
             "sent a damaged message: " + std::string(describe(record.damage)));
      const bool has_start = record.damage != Damage::after_gap;
      return port.imp.from_host_failed(now(), host, has_start ? record.bits.view() : BitView());
    }
    const auto stripped = record.padding == Padding::hardware && record.damage == Damage::none
                              ? without_padding(record.bits)
                              : std::nullopt;
    if (!port.imp.from_host(now(), host, stripped.value_or(record.bits),
                            stripped ? Padding::hardware : Padding::none)) {
      Suggestions suggestions;
      if (!port.has_been_ready) suggestions = {{"if it never does", Setting::host_is_up}};
      notice(port, Errc::not_ready,
             "sent a message with its ready line down, which is ignored; it must raise "
             "the line first",
             std::move(suggestions));
    }
  }

  void report_record(const Port& port, Direction direction, Record& record) const {
    if (!options_.on_record) return;
    record.time = std::chrono::microseconds(system::microseconds_since_1970());
    record.channel = to_string(port.address);
    record.direction = direction;
    // The leader padding is recorded only where it moves the text. A padding of 0 may be just what
    // the IMP assumes until it learns better.
    const unsigned padding = port.imp.port_options(port.address.host).leader_padding;
    if (const auto leader = parse_leader(record.bits);
        direction == Direction::to_imp && leader &&
        leader->text_start(padding) != leader->bit_count()) {
      record.leader_padding = padding;
    }
    options_.on_record(record);
  }

  void notice(const Port& port, std::error_code code, const std::string& cause,
              Suggestions suggestions = {}) const {
    if (!options_.on_notice) return;
    options_.on_notice(
        port.address,
        {code ? Severity::warning : Severity::note, code, {}, cause, {}, std::move(suggestions)});
  }

  ServerOptions options_;
  link::Network network_;
  std::deque<Port> ports_;
  std::deque<Port*> awake_;
  asio::steady_timer timer_;
  std::optional<Time> timer_due_;
  bool is_stopped_ = false;

  asio::steady_timer finishing_timer_;
  std::function<void()> on_stopped_;
  /// Whether a host has sent anything since the last tick of `finishing_timer_`.
  bool has_heard_ = false;
  bool is_taking_ = true;
  bool has_given_up_ = false;

  std::mutex addresses_mutex_;
  std::set<HostAddress> addresses_;
};

Server::Server(const Executor& executor, ServerOptions options)
    : state_(std::make_shared<State>(executor, std::move(options))) {}

Server::~Server() {
  try {
    stop();
  } catch (...) {
    // With no memory to post the stop, the links close when the executor lets go of them.
  }
}

void Server::attach(HostAddress address, Link link, const link::PortOptions& options) {
  state_->reserve(address);
  asio::dispatch(state_->strand,
                 [state = state_, address, own = std::move(link), options]() mutable {
                   state->attach(address, std::move(own), options);
                 });
}

void Server::add_imp(std::uint16_t number) {
  asio::dispatch(state_->strand, [state = state_, number] { state->add_imp(number); });
}

void Server::finish(std::function<void()> done) {
  asio::dispatch(state_->strand, [state = state_, own = std::move(done)]() mutable {
    state->finish(std::move(own));
  });
}

void Server::stop() {
  asio::dispatch(state_->strand, [state = state_] { state->stop(); });
}

}  // namespace imp::net
