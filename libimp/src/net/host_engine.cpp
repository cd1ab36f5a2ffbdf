// Runs a `host::Host` on a host link, in real time.
#include "host_engine.hpp"

#include <algorithm>
#include <random>

#include "imp/link/lane.hpp"
#include "system/clock.hpp"

namespace imp::net {

namespace asio = boost::asio;

namespace {

/// The pause before a failed send is tried again.
constexpr Time absent_imp_delay = std::chrono::milliseconds(50);
/// How many sends fail before a warning. An IMP that was started together with its host may need
/// this many tries.
constexpr unsigned quiet_refusals = 20;

host::Options with_seed(host::Options options) {
  if (!options.seed) options.seed = std::random_device()();
  return options;
}

}  // namespace

HostEngine::HostEngine(Link link, HostOptions options)
    : strand(link.get_executor()),
      ncp(with_seed(options.ncp)),
      link_(std::move(link)),
      options_(std::move(options)),
      timer_(link_.get_executor()) {}

void HostEngine::act(const std::weak_ptr<HostEngine>& engine, Action action) {
  const auto self = engine.lock();
  if (!self) return;
  // Posted, since a reporter or `on_record` may be the caller.
  asio::post(self->strand, [self, own = std::move(action)] {
    own(*self);
    self->run();
  });
}

void HostEngine::act_on(const std::weak_ptr<HostEngine>& engine, host::SessionId session,
                        Action action) {
  act(engine, [session, own = std::move(action)](HostEngine& self) {
    if (!self.ncp.has(session)) return;
    own(self);
    self.wake(WaitKey::of(session));
  });
}

void HostEngine::add(const std::weak_ptr<HostEngine>& engine,
                     const std::shared_ptr<Operation>& operation) {
  const auto alive = engine.lock();
  if (!alive) return operation->fail(asio::error::bad_descriptor);
  act(alive, [operation](HostEngine& self) {
    if (self.is_closed_) return operation->fail(asio::error::bad_descriptor);
    if (const ErrorCode error = operation->begin(self)) return operation->fail(error);
    self.waiting_.emplace(operation->key, operation);
    self.wake(operation->key);
  });
}

void HostEngine::wake(WaitKey key) {
  auto at = waiting_.lower_bound(key);
  while (at != waiting_.end() && at->first == key) {
    if (at->second->attempt(*this)) {
      // What it did may let an older one end.
      waiting_.erase(at);
      at = waiting_.lower_bound(key);
    } else {
      ++at;
    }
  }
}

void HostEngine::wake_all(WaitKey::Kind kind) {
  auto at = waiting_.lower_bound({kind});
  while (at != waiting_.end() && at->first.kind == kind) {
    const WaitKey key = at->first;
    wake(key);
    at = waiting_.upper_bound(key);
  }
}

HostEngine::Waiting::iterator HostEngine::stop(Waiting::iterator waiting, ErrorCode error) {
  waiting->second->withdraw(*this);
  waiting->second->fail(error);
  return waiting_.erase(waiting);
}

void HostEngine::Canceller::operator()(bool allows_effects) const {
  if (!allows_effects && !is_undoable) return;
  act(engine, [weak = operation](HostEngine& self) {
    const auto meant = weak.lock();
    if (!meant) return;
    const auto [first, last] = self.waiting_.equal_range(meant->key);
    const auto found = std::ranges::find(first, last, meant, &Waiting::value_type::second);
    if (found != last) self.stop(found, asio::error::operation_aborted);
  });
}

void HostEngine::cancel(WaitKey key) {
  auto [at, last] = waiting_.equal_range(key);
  while (at != last) at = stop(at, asio::error::operation_aborted);
}

void HostEngine::close(ErrorCode error) {
  if (std::exchange(is_closed_, true)) return;
  while (!waiting_.empty()) stop(waiting_.begin(), error);
  timer_.cancel();
  link_.close();
  if (Record down{.ready = false}; has_recorded_ready_) report_record(down, Direction::to_imp);
}

void HostEngine::start() { receive(); }

void HostEngine::run() {
  if (is_closed_) return;
  while (const auto id = ncp.next_changed()) {
    wake(WaitKey::of(*id));
    // A session that no `Session` owns may be waiting to be accepted. Its status does not say at
    // which socket, so every accept is tried.
    if (!reported_interrupts.contains(*id)) wake_all(WaitKey::Kind::listener);
  }
  while ((last_echo = ncp.next_echo())) wake({WaitKey::Kind::echo, last_echo->number});
  wake({WaitKey::Kind::idleness});
  send();
  set_timer();
}

void HostEngine::receive() {
  link_.async_receive_record(
      asio::bind_executor(strand, [self = shared_from_this()](ErrorCode error, Record record) {
        if (self->is_closed_) return;
        if (error == asio::error::bad_descriptor) return self->close(error);
        self->take(error, record);
        self->run();
        if (error == asio::error::eof) return self->close(asio::error::operation_aborted);
        self->receive();
      }));
}

void HostEngine::take(ErrorCode error, Record& record) {
  if (error == error_code(Errc::bad_syntax)) {
    return warn("something came from the IMP's port that is no part of a host link; ignored");
  }
  if (error == error_code(Errc::damaged)) return ncp.take(now(), {.damage = Damage::lost_piece});
  if (error) record = {.ready = false};
  // An IMP that comes back over TCP has not seen our ready line, so raise it again.
  owes_ready_ |= record.ready == false;
  if (record.is_message() && !record.padding && options_.padding == Padding::hardware) {
    record.padding = Padding::hardware;
  }
  if (link_.has_heard_peer()) report_record(record, Direction::to_host);
  record.direction = Direction::to_host;
  ncp.take(now(), record);
}

void HostEngine::send() {
  if (is_writing_ || (retry_at_ && now() < *retry_at_)) return;
  retry_at_.reset();
  if (!outgoing_ && std::exchange(owes_ready_, false)) outgoing_ = Record{.ready = true};
  if (!outgoing_) {
    auto message = ncp.next_message(now());
    if (!message) return;
    outgoing_ = {
        .word_size = options_.ncp.word_size, .bits = std::move(*message), .padding = Padding::none};
  }
  if (BitString& bits = outgoing_->bits; fills_imp_words_ && bits.bit_count() % 16 != 0) {
    bits.resize(words_for(imp_word_size, bits.bit_count()) * 16);
  }
  is_writing_ = true;
  link_.async_send_record(*outgoing_,
                          asio::bind_executor(strand, [self = shared_from_this()](ErrorCode error) {
                            if (self->is_closed_) return;
                            self->end_send(error);
                            self->run();
                          }));
}

void HostEngine::end_send(ErrorCode error) {
  is_writing_ = false;
  // UDP carries whole 16-bit words, and an emulated interface fills the last with zeros.
  if (error == error_code(Errc::not_representable) && !std::exchange(fills_imp_words_, true)) {
    return;
  }
  if (error) {
    retry_at_ = now() + absent_imp_delay;
    if (++refusals_ == quiet_refusals) warn("nothing listens at the IMP's port; still trying");
    return;
  }
  refusals_ = 0;
  if (outgoing_->is_message() || !std::exchange(has_recorded_ready_, true)) {
    report_record(*outgoing_, Direction::to_imp);
  }
  outgoing_.reset();
}

void HostEngine::set_timer() {
  const auto next = earliest(ncp.next_deadline(), retry_at_);
  if (!next || (timer_due_ && *timer_due_ <= *next)) return;
  timer_due_ = next;
  timer_.expires_at(std::chrono::steady_clock::time_point(*next));
  timer_.async_wait(asio::bind_executor(strand, [self = shared_from_this()](ErrorCode cancelled) {
    if (cancelled || self->is_closed_) return;
    self->timer_due_.reset();
    self->ncp.advance(now());
    self->run();
  }));
}

void HostEngine::report_record(Record& record, Direction direction) const {
  if (!options_.on_record) return;
  record.time = std::chrono::microseconds(system::microseconds_since_1970());
  record.direction = direction;
  record.word_size = options_.ncp.word_size;
  options_.on_record(record);
}

void HostEngine::warn(const std::string& cause) const {
  if (options_.ncp.reporter) options_.ncp.reporter({Severity::warning, Errc::not_ready, {}, cause});
}

}  // namespace imp::net
