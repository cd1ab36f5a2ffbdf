// One session joined to one TCP connection. A break in either breaks the other.
#pragma once

#include "live_host.hpp"

#include <boost/asio/ip/tcp.hpp>
#include <deque>

#include "imp/message/telnet.hpp"

namespace imptool {

/// Copies data both ways. It must be held by a `shared_ptr`; its waiting operations keep it alive.
class Relay : public std::enable_shared_from_this<Relay> {
 public:
  /// What the TCP peer is. A server's end of file ends its answer, but a client may send one and
  /// still wait for an answer.
  enum class TcpRole : std::uint8_t { client, server };

  /// `wait` is for `Session::finish`, when the TCP peer has sent its last.
  /// `service` is the well-known socket.
  Relay(LiveHost& live, imp::Time wait, std::uint32_t service);

  /// Begins to copy. `socket` and `session` must be open.
  void start(TcpRole role);
  /// Tells the cause, cuts the session, and resets the TCP connection.
  void fail(const std::string& cause);
  /// Resets the TCP connection at once.
  void stop();

  asio::ip::tcp::socket socket;
  imp::net::Session session;
  /// What warnings call this relay.
  std::string name;

 private:
  enum class Stage : std::uint8_t {
    copying,
    session_over,  ///< The TCP peer closes when it likes: closing first could take data back.
    resetting,     ///< As soon as the TCP peer has what came before the break.
    closed,
  };

  /// What has become of the TCP peer's data.
  enum class Upload : std::uint8_t { copying, ended, lost };

  Then<std::size_t> then(void (Relay::*next)(ErrorCode, std::size_t));
  void read_tcp();
  void read_tcp_now(ErrorCode error);
  void on_tcp_read(ErrorCode error, std::size_t count);
  void on_ncp_written(ErrorCode error, std::size_t count);
  void await_interrupt();
  void find_urgent_bytes(std::size_t count);
  void read_ncp();
  void on_ncp_read(ErrorCode error, std::size_t count);
  void on_tcp_written(ErrorCode error, std::size_t count);
  void end_session(ErrorCode error);
  void lose_upload();
  void reset_when_delivered();

  LiveHost& live_;
  imp::Time wait_;
  asio::steady_timer timer_;
  std::array<std::uint8_t, 16384> from_tcp_{};
  std::array<std::uint8_t, 16384> from_ncp_{};
  asio::const_buffer unsent_;
  /// Finds Telnet's data marks, if the service is one that has them. NCP's interrupt (INS) becomes
  /// TCP's urgent data, but TCP marks one byte as urgent, and an INS names none. So the next data
  /// mark is chosen, or in other services the next byte.
  std::optional<imp::telnet::Parser> telnet_;
  std::uint64_t interrupts_ = 0;  // How many INS commands have come.
  std::uint64_t marks_ = 0;       // How many of them a byte has been matched with.
  /// The bytes in `from_ncp_` that are still to be sent as urgent.
  std::deque<const std::uint8_t*> urgent_bytes_;
  TcpRole role_ = TcpRole::client;
  Stage stage_ = Stage::copying;
  Upload upload_ = Upload::copying;
};

}  // namespace imptool
