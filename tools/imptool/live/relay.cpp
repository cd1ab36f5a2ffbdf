#include "relay.hpp"

#include "imp/host/icp.hpp"
#include "system/sockets.hpp"

namespace imptool {

Relay::Relay(LiveHost& live, imp::Time wait, std::uint32_t service)
    : socket(live.io), live_(live), wait_(wait), timer_(live.io) {
  const std::string_view kind = imp::host::service_name(service);
  if (kind == "telnet" || kind == "ftp" || kind == "rje") {
    telnet_.emplace(imp::telnet::protocols_at(service));
  }
}

void Relay::start(TcpRole role) {
  if (stage_ != Stage::copying) return session.cut();
  role_ = role;
  ErrorCode ignored;
  socket.set_option(asio::ip::tcp::no_delay(true), ignored);
  socket.set_option(asio::socket_base::out_of_band_inline(true), ignored);
  imp::system::probe_when_idle(socket.native_handle());
  await_interrupt();
  read_tcp();
  read_ncp();
}

void Relay::fail(const std::string& cause) {
  if (stage_ >= Stage::resetting) return;
  if (!live_.is_stopping()) live_.warn(name + ": " + cause);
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

/// Resets the TCP connection once its peer has all that was written, since a reset discards the
/// rest.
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

/// Waits for TCP data, without reading it yet. A read stops short of an urgent byte, but one that
/// starts at that byte passes it unnoticed, so `read_tcp_now` must look first.
void Relay::read_tcp() {
  socket.async_wait(asio::socket_base::wait_read,
                    Then<>([self = shared_from_this()](ErrorCode error) {
                      if (self->stage_ < Stage::resetting) self->read_tcp_now(error);
                    }));
}

void Relay::read_tcp_now(ErrorCode error) {
  if (error) return on_tcp_read(error, 0);
  if (socket.at_mark(error)) session.interrupt(imp::host::Side::sender);
  socket.async_read_some(asio::buffer(from_tcp_), then(&Relay::on_tcp_read));
}

void Relay::on_tcp_read(ErrorCode error, std::size_t count) {
  if (!error) {
    return session.async_write_bits({from_tcp_.data(), 8 * count}, then(&Relay::on_ncp_written));
  }
  if (error != asio::error::eof) return fail("TCP: " + error.message());
  if (upload_ == Upload::copying) upload_ = Upload::ended;
  if (role_ == TcpRole::server) session.shut_output();
  session.finish(wait_);
}

/// Goes on reading from TCP. If the session has failed, the direction from NCP reports that, after
/// the data that came before the failure.
void Relay::on_ncp_written(ErrorCode error, std::size_t /*count*/) {
  if (error == asio::error::broken_pipe || (error && stage_ == Stage::session_over)) lose_upload();
  if (upload_ == Upload::lost && stage_ == Stage::session_over) return reset_when_delivered();
  read_tcp();
}

void Relay::lose_upload() {
  if (std::exchange(upload_, Upload::lost) == Upload::lost) return;
  live_.warn(name + ": the host closed before it had all that TCP sent");
}

void Relay::await_interrupt() {
  session.async_wait(imp::net::Session::Until::interrupt,
                     Then<imp::host::Status>([self = shared_from_this()](
                                                 ErrorCode error, const imp::host::Status& status) {
                       if (error) return;
                       self->interrupts_ = status.sender_interrupts;
                       if (!status.is_over) self->await_interrupt();
                     }));
}

/// Chooses which of the `count` bytes just read are urgent. A data mark that comes ahead of its INS
/// is an ordinary byte, and that INS then marks none.
void Relay::find_urgent_bytes(std::size_t count) {
  if (!telnet_) {
    if (std::exchange(marks_, interrupts_) < interrupts_) urgent_bytes_.push_back(from_ncp_.data());
    return;
  }
  for (const std::uint8_t& byte : std::span(from_ncp_).first(count)) {
    const auto item = telnet_->take(byte);
    if (!item ||
        (!item->is(imp::telnet::Old::data_mark) && !item->is(imp::telnet::New::data_mark))) {
      continue;
    }
    if (++marks_ <= interrupts_) urgent_bytes_.push_back(&byte);
  }
}

void Relay::read_ncp() {
  session.async_read_some(asio::buffer(from_ncp_), then(&Relay::on_ncp_read));
}

void Relay::on_ncp_read(ErrorCode error, std::size_t count) {
  unsent_ = asio::buffer(from_ncp_, count);
  if (!error) {
    find_urgent_bytes(count);
    return on_tcp_written({}, 0);
  }
  if (error != asio::error::eof) return fail(live_.explain(error, session.peer()));
  // A TCP peer that has sent its last waits for the session's end, to learn whether all arrived.
  if (upload_ == Upload::copying) socket.shutdown(asio::socket_base::shutdown_send, error);
  session.async_wait(imp::net::Session::Until::end,
                     Then<imp::host::Status>([self = shared_from_this()](
                                                 ErrorCode last, const imp::host::Status& /*all*/) {
                       if (self->stage_ == Stage::copying) self->end_session(last);
                     }));
}

void Relay::on_tcp_written(ErrorCode error, std::size_t count) {
  if (error) return fail("TCP: " + error.message());
  unsent_ += count;
  if (unsent_.size() == 0) return read_ncp();
  const auto* next = static_cast<const std::uint8_t*>(unsent_.data());
  std::size_t length = urgent_bytes_.empty()
                           ? unsent_.size()
                           : static_cast<std::size_t>(urgent_bytes_.front() - next);
  asio::socket_base::message_flags flags = 0;
  if (length == 0) {
    urgent_bytes_.pop_front();
    length = 1;
    flags = asio::socket_base::message_out_of_band;
  }
  socket.async_send(asio::buffer(unsent_, length), flags, then(&Relay::on_tcp_written));
}

void Relay::end_session(ErrorCode error) {
  if (error == asio::error::broken_pipe) {
    lose_upload();
  } else if (error) {
    return fail(live_.explain(error, session.peer()));
  }
  stage_ = Stage::session_over;
  session.close();
  if (upload_ == Upload::lost) reset_when_delivered();
}

}  // namespace imptool
