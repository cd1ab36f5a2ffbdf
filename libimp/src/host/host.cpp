// The public calls of `Host`. Each checks its arguments, notes the time, and lets the core act.
#include "imp/host/host.hpp"

#include "core.hpp"
#include "refuse.hpp"

namespace imp::host {
namespace {

void check_byte_size(unsigned bits) {
  if (bits < 1 || bits > 255) refuse("a byte has 1 to 255 bits, not " + std::to_string(bits));
}

/// Throws unless the socket suits its side: a sending socket is odd, and a receiving one even.
void check_gender(std::uint32_t socket, Side side) {
  if ((socket % 2 != 0) == (side == Side::sender)) return;
  refuse("socket " + std::to_string(socket) +
         (side == Side::sender ? " is even; one that sends, as a service's does, is odd"
                               : " is odd; one that receives is even"));
}

}  // namespace

Host::Host(const Options& options) : core_(std::make_unique<Core>(options)) {}
Host::Host(Host&& other) noexcept = default;
Host& Host::operator=(Host&& other) noexcept = default;
Host::~Host() = default;

void Host::take(Time now, const Record& record) {
  core_->at(now).take(record);
  core_->advance();
}

std::optional<BitString> Host::next_message(Time now) { return core_->at(now).next_message(); }

std::optional<Time> Host::next_deadline() const {
  const Context& context = core_->context;
  const Time next = std::min(context.peer_agenda.next_deadline(context.now),
                             context.session_agenda.next_deadline(context.now));
  return next == never ? std::nullopt : std::optional(next);
}

void Host::advance(Time now) { core_->at(now).advance(); }

bool Host::is_idle() const { return core_->context.busy_peers == 0; }

SessionId Host::connect(Time now, HostAddress peer, std::uint32_t socket, unsigned byte_size) {
  check_gender(socket, Side::sender);
  check_byte_size(byte_size);
  const Session::Plan plan{Side::receiver, {socket, 0}, true, byte_size, 0};
  const SessionId id = core_->at(now).add_session(peer, plan, Session::Holder::user).id;
  core_->review_woken();
  return id;
}

SessionId Host::open(Time now, HostAddress peer, Side ours, Sockets sockets, unsigned byte_size) {
  check_gender(sockets.send, Side::sender);
  check_gender(sockets.receive, Side::receiver);
  check_byte_size(byte_size);
  const Session::Plan plan{ours, sockets, false, byte_size, 0};
  const SessionId id = core_->at(now).add_session(peer, plan, Session::Holder::user).id;
  core_->review_woken();
  return id;
}

void Host::listen(std::uint32_t socket, const ListenOptions& options) {
  check_gender(socket, Side::sender);
  check_byte_size(options.byte_size.value_or(8));
  core_->listen(socket, options);
}

void Host::stop_listening(Time now, std::uint32_t socket) {
  core_->at(now).stop_listening(socket);
  core_->review_woken();
}

bool Host::is_listening(std::uint32_t socket) const { return core_->is_listening(socket); }

std::optional<SessionId> Host::accept(std::uint32_t socket) { return core_->accept(socket); }

std::optional<SessionId> Host::next_changed() {
  const Session* session = core_->context.changed.pop();
  return session != nullptr ? std::optional(session->id) : std::nullopt;
}

bool Host::has(SessionId session) const {
  const Session* found = core_->context.find(session);
  return found != nullptr && found->holder() != Session::Holder::nobody;
}

Status Host::status(SessionId session) const { return core_->session(session).status(); }

std::size_t Host::write(SessionId session, BitView data) {
  return core_->session(session).write(data);
}

BitString Host::read(Time now, SessionId session, std::size_t most_bits) {
  BitString data = core_->at(now).session(session).read(most_bits);
  core_->review_woken();
  return data;
}

bool Host::interrupt(SessionId session, Side ours) {
  return core_->session(session).interrupt(ours);
}

void Host::shut_output(Time now, SessionId session) {
  core_->at(now).session(session).shut_output();
  core_->review_woken();
}

void Host::finish(Time now, SessionId session, Time quiet) {
  core_->at(now).session(session).finish(quiet);
  core_->review_woken();
}

void Host::abort(Time now, SessionId session) {
  core_->at(now).session(session).abort();
  core_->review_woken();
}

void Host::cut(Time now, SessionId session) {
  core_->at(now).session(session).cut();
  core_->review_woken();
}

void Host::close(Time now, SessionId session) {
  core_->at(now).session(session).release();
  core_->review_woken();
}

void Host::abort_all(Time now) {
  core_->at(now).end_all(&Session::abort);
  core_->review_woken();
}

void Host::cut_all(Time now) {
  core_->at(now).end_all(&Session::cut);
  core_->review_woken();
}

std::uint64_t Host::ping(Time now, HostAddress peer) {
  const std::uint64_t number = core_->at(now).ping(peer);
  core_->review_woken();
  return number;
}

std::optional<Echo> Host::next_echo() { return core_->next_echo(); }

}  // namespace imp::host
