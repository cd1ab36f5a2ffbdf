// The calls of `Link`, which pass their work to its `Transport` on that one's strand.
#include "transport.hpp"

#include <boost/asio/dispatch.hpp>
#include <boost/asio/error.hpp>
#include <boost/asio/execution/context.hpp>
#include <boost/asio/execution_context.hpp>
#include <boost/asio/query.hpp>
#include <mutex>

namespace imp::net {

namespace asio = boost::asio;

namespace {

/// An Asio service that frees a context's transports when the context is destroyed. A waiting
/// handler often owns its `Link`, whose transport holds the handler, so nothing else would.
class Transports final : public asio::execution_context::service {
 public:
  static inline asio::execution_context::id id;

  explicit Transports(asio::execution_context& owner) : service(owner) {}

  void add(const std::shared_ptr<Transport>& transport) {
    const std::lock_guard lock(mutex_);
    if (all_.size() == all_.capacity()) {
      std::erase_if(all_, [](const auto& one) { return one.expired(); });
      all_.reserve(2 * all_.size());
    }
    all_.push_back(transport);
  }

 private:
  void shutdown() override {
    for (const auto& one : std::exchange(all_, {})) {
      if (const auto transport = one.lock()) transport->abandon();
    }
  }

  std::mutex mutex_;
  std::vector<std::weak_ptr<Transport>> all_;
};

template <class Action>
void on_strand(const std::shared_ptr<Transport>& transport, Action action) {
  if (!transport) return;
  asio::dispatch(transport->strand,
                 [transport, act = std::move(action)]() mutable { act(*transport); });
}

/// Gives an operation its ticket, and has the handler's cancellation slot cancel that ticket.
template <class Done>
Transport::Ticket make_cancellable(const std::shared_ptr<Transport>& transport, Done& done) {
  const Transport::Ticket ticket = ++transport->last_ticket;
  done.on_cancellation([weak = std::weak_ptr(transport), ticket](bool allows_effects) {
    if (const auto alive = weak.lock()) {
      on_strand(alive, [=](Transport& self) { self.cancel_one(ticket, allows_effects); });
    }
  });
  return ticket;
}

template <class Done>
void queue_receive(const std::shared_ptr<Transport>& transport, Done done) {
  if (!transport) return done(asio::error::bad_descriptor, {});
  const Transport::Ticket ticket = make_cancellable(transport, done);
  on_strand(transport, [own = std::move(done), ticket](Transport& self) mutable {
    self.receive(std::move(own), ticket);
  });
}

}  // namespace

Link make_link(std::shared_ptr<Transport> transport) {
  auto& context = asio::query(transport->strand.get_inner_executor(), asio::execution::context);
  asio::use_service<Transports>(context).add(transport);
  const bool is_ready = transport->options.ready;
  Link link(std::move(transport));
  if (is_ready) link.set_ready(true);
  return link;
}

Link::Link(std::shared_ptr<Transport> transport) noexcept
    : transport_(std::move(transport)),
      executor_(transport_ ? transport_->strand.get_inner_executor() : Executor()) {}

Link& Link::operator=(Link&& other) noexcept {
  const Link old(std::exchange(transport_, std::exchange(other.transport_, nullptr)));
  executor_ = other.executor_;
  return *this;
}

Link::~Link() {
  try {
    close();
  } catch (...) {
    // With no memory to post the closing, the socket closes when its last owner lets go.
  }
}

std::uint16_t Link::local_port() const noexcept { return transport_ ? transport_->local_port : 0; }

bool Link::peer_ready() const noexcept { return transport_ && transport_->peer_ready; }

bool Link::has_heard_peer() const noexcept { return transport_ && transport_->has_heard_peer; }

Link::Prepared Link::prepare(std::span<const Word> words) const {
  if (!transport_) return {};
  try {
    return prepare(pack(transport_->options.word_size, words).view());
  } catch (const Error&) {
    return {error_code(Errc::word_too_wide), {}};
  }
}

Link::Prepared Link::prepare(BitView message) const {
  if (!transport_) return {};
  const LinkOptions& options = transport_->options;
  Record record{
      .word_size = options.word_size, .bits = BitString(message), .padding = options.padding};
  if (options.padding == Padding::hardware) append_padding(record.bits);
  return {{}, std::move(record)};
}

void Link::send(const std::shared_ptr<Transport>& transport, Prepared message,
                Completion<ErrorCode> done) {
  if (!transport) return done(asio::error::bad_descriptor);
  if (message.record.bits.bit_count() > max_record_bits) message.error = error_code(Errc::too_long);
  if (message.error) return done(message.error);
  const Transport::Ticket ticket = make_cancellable(transport, done);
  on_strand(transport,
            [record = std::move(message.record), own = std::move(done), ticket](
                Transport& self) mutable { self.send(std::move(record), std::move(own), ticket); });
}

void Link::receive(const std::shared_ptr<Transport>& transport,
                   Completion<ErrorCode, Received> done) {
  queue_receive(transport, std::move(done));
}

void Link::receive(const std::shared_ptr<Transport>& transport,
                   Completion<ErrorCode, Record> done) {
  queue_receive(transport, std::move(done));
}

void Link::set_ready(bool ready) {
  on_strand(transport_, [ready](Transport& self) { self.send({.ready = ready}, std::nullopt); });
}

void Link::cancel() {
  on_strand(transport_, [](Transport& self) { self.cancel(); });
}

void Link::close() {
  on_strand(transport_, [](Transport& self) { self.close(); });
}

}  // namespace imp::net
