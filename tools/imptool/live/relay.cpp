#include "relay.hpp"

#include "system/sockets.hpp"

namespace imptool {

Relay::Relay(Station& station, imp::Time wait)
    : socket(station.io), station_(station), wait_(wait), timer_(station.io) {}

void Relay::start(TcpRole role) {
  if (stage_ != Stage::copying) return session.cut();
  role_ = role;
  ErrorCode ignored;
  socket.set_option(asio::ip::tcp::no_delay(true), ignored);
  imp::system::probe_when_idle(socket.native_handle());
  read_tcp();
  read_ncp();
}

void Relay::fail(const std::string& cause) {
  if (stage_ >= Stage::resetting) return;
  if (!station_.is_stopping()) station_.warn(name + ": " + cause);
  session.cut();
  session.close();
  reset_when_delivered();
}

void Relay::stop() {
  stage_ = Stage::closed;
  ErrorCode ignored;
  socket.set_option(asio::socket_base::linger(true, 0), ignored);
  socket.close(ignored);
  timer_.cancel();
}

void Relay::reset_when_delivered() {
  stage_ = Stage::resetting;
  // A connection that has broken has no peer, and may still count data as under way.
  ErrorCode is_gone;
  socket.remote_endpoint(is_gone);
  if (is_gone ||
      imp::system::fate_of_sent(socket.native_handle()) != imp::system::Sent::under_way) {
    return stop();
  }
  timer_.expires_after(100ms);
  timer_.async_wait(Then<>([self = shared_from_this()](ErrorCode cancelled) {
    if (!cancelled) self->reset_when_delivered();
  }));
}

Then<std::size_t> Relay::then(void (Relay::*next)(ErrorCode, std::size_t)) {
  return [self = shared_from_this(), next](ErrorCode error, std::size_t count) {
    if (self->stage_ < Stage::resetting) ((*self).*next)(error, count);
  };
}

void Relay::read_tcp() { socket.async_read_some(asio::buffer(from_tcp_), then(&Relay::took_tcp)); }

void Relay::took_tcp(ErrorCode error, std::size_t count) {
  if (!error)
    return session.async_write_bits({from_tcp_.data(), 8 * count}, then(&Relay::gave_ncp));
  if (error != asio::error::eof) return fail("TCP: " + error.message());
  if (upload_ == Upload::copying) upload_ = Upload::ended;
  if (role_ == TcpRole::server) session.shut_output();
  session.finish(wait_);
}

/// A failure of the session is told by the other direction, after the data that came before it.
void Relay::gave_ncp(ErrorCode error, std::size_t /*count*/) {
  if (error == asio::error::broken_pipe || (error && stage_ == Stage::session_over)) lose_upload();
  if (upload_ == Upload::lost && stage_ == Stage::session_over) return reset_when_delivered();
  read_tcp();
}

void Relay::lose_upload() {
  if (std::exchange(upload_, Upload::lost) == Upload::lost) return;
  station_.warn(name + ": the host closed before it had all that TCP sent");
}

void Relay::read_ncp() { session.async_read_some(asio::buffer(from_ncp_), then(&Relay::took_ncp)); }

void Relay::took_ncp(ErrorCode error, std::size_t count) {
  unsent_ = asio::buffer(from_ncp_, count);
  if (!error) return gave_tcp({}, 0);
  if (error != asio::error::eof) return fail(station_.explain(error, session.peer()));
  // A TCP peer that has sent its last waits for the session's end, to learn whether all arrived.
  if (upload_ == Upload::copying) socket.shutdown(asio::socket_base::shutdown_send, error);
  session.async_wait(imp::net::Session::Until::end,
                     Then<imp::host::Status>([self = shared_from_this()](
                                                 ErrorCode last, const imp::host::Status& /*all*/) {
                       if (self->stage_ == Stage::copying) self->end_session(last);
                     }));
}

void Relay::gave_tcp(ErrorCode error, std::size_t count) {
  if (error) return fail("TCP: " + error.message());
  unsent_ += count;
  if (unsent_.size() == 0) return read_ncp();
  socket.async_write_some(unsent_, then(&Relay::gave_tcp));
}

void Relay::end_session(ErrorCode error) {
  if (error == asio::error::broken_pipe) {
    lose_upload();
  } else if (error) {
    return fail(station_.explain(error, session.peer()));
  }
  stage_ = Stage::session_over;
  session.close();
  if (upload_ == Upload::lost) reset_when_delivered();
}

}  // namespace imptool
