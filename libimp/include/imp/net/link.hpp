// One end of a host link, over any transport.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "imp/config/addresses.hpp"
#include "imp/message/datagram.hpp"
#include "imp/message/record.hpp"
#include "imp/net/completion.hpp"

namespace imp::net {

struct LinkOptions {
  /// Of this end.
  WordSize word_size = imp_word_size;
  /// With `hardware`, what this end sends gains the IMP's 1 and zeros. UDP carries only whole
  /// 16-bit words, so other lengths need it there.
  Padding padding = Padding::none;
  /// Whether this end raises its ready line at once.
  bool ready = true;
  /// The most that UDP sends; 0 for no limit. By default there is none where the peer's receive
  /// queue can be watched (Linux, on loopback), and elsewhere it is 100 kbit/s.
  std::optional<std::uint64_t> bits_per_second{};
};

struct Received {
  /// In this end's word size, the last zero-filled.
  std::vector<Word> words{};
  /// The same, as exactly the bits that crossed the link.
  BitString bits{};
  /// Whether they end in padding, if the transport tells: UDP does not.
  std::optional<Padding> padding{};
};

class Transport;

/// Any thread may call a link. Sends complete in order, and so do receives. A handler never runs
/// inside the call that starts it, and runs on its own executor or else the link's. From Boost
/// 1.77 on, a handler's cancellation slot cancels that one operation. A link that has been moved
/// from is closed.
class Link {
 public:
  using executor_type = Executor;

  /// The functions below this class make one.
  explicit Link(std::shared_ptr<Transport> transport) noexcept;
  Link(Link&& other) noexcept = default;
  Link& operator=(Link&& other) noexcept;
  /// Closes.
  ~Link();

  [[nodiscard]] executor_type get_executor() const noexcept { return executor_.get(); }
  /// For a socket, the port that it is bound to; else 0.
  [[nodiscard]] std::uint16_t local_port() const noexcept;
  /// As of the last thing received.
  [[nodiscard]] bool peer_ready() const noexcept;
  /// Whether anything has ever come from the peer.
  [[nodiscard]] bool has_heard_peer() const noexcept;

  /// Sends a message of whole words, which are copied at once. Completes with `(ErrorCode)` when
  /// the transport has it: `word_too_wide`, `too_long`, `not_representable` (UDP), or Asio's own.
  template <class Token>
  auto async_send(std::span<const Word> words, Token&& token) {
    return start_send(prepare(words), std::forward<Token>(token));
  }

  /// The same for a message that ends within a word.
  template <class Token>
  auto async_send(BitView message, Token&& token) {
    return start_send(prepare(message), std::forward<Token>(token));
  }

  /// Completes with `(ErrorCode, Received)` for the next message. `damaged` and `not_ready` stand
  /// for a message that lost a piece or was cut by a ready line; `connection_reset`, for a TCP
  /// peer that left. The link is usable after these. `eof`: an in-process peer has closed.
  template <class Token>
  auto async_receive(Token&& token) {
    return start_receive<Received>(std::forward<Token>(token));
  }

  /// The level below: sends a message or a ready-line change as it is.
  template <class Token>
  auto async_send_record(Record record, Token&& token) {
    return start_send({{}, std::move(record)}, std::forward<Token>(token));
  }

  /// Completes with `(ErrorCode, Record)` for ready-line changes and damaged messages too, and
  /// with `bad_syntax` for rubbish from the peer.
  template <class Token>
  auto async_receive_record(Token&& token) {
    return start_receive<Record>(std::forward<Token>(token));
  }

  /// Changes this end's ready line, after what is already being sent.
  void set_ready(bool ready);
  /// Waiting operations end with `operation_aborted`. Nothing received is lost; a message that
  /// was partly sent is still finished by the next operation.
  void cancel();
  /// The same, and later operations end with `bad_descriptor`. The peer sees the line drop.
  /// Like all else, the closing is done on the executor.
  void close();

 private:
  struct Prepared {
    ErrorCode error;
    Record record;
  };

  template <class Token>
  auto start_send(Prepared prepared, Token&& token) {
    return initiate<>(
        get_executor(), std::forward<Token>(token),
        [transport = transport_](Completion<ErrorCode> done, Prepared message) {
          send(transport, std::move(message), std::move(done));
        },
        std::move(prepared));
  }

  template <class Result, class Token>
  auto start_receive(Token&& token) {
    return initiate<Result>(get_executor(), std::forward<Token>(token),
                            [transport = transport_](Completion<ErrorCode, Result> done) {
                              receive(transport, std::move(done));
                            });
  }

  [[nodiscard]] Prepared prepare(std::span<const Word> words) const;
  [[nodiscard]] Prepared prepare(BitView message) const;
  static void send(const std::shared_ptr<Transport>& transport, Prepared message,
                   Completion<ErrorCode> done);
  static void receive(const std::shared_ptr<Transport>& transport,
                      Completion<ErrorCode, Received> done);
  static void receive(const std::shared_ptr<Transport>& transport,
                      Completion<ErrorCode, Record> done);

  std::shared_ptr<Transport> transport_;
  KeptExecutor executor_;
};

/// Two ends in one process. A send waits while 16 messages are unread.
std::pair<Link, Link> open_pair(const Executor& executor, const LinkOptions& first = {},
                                const LinkOptions& second = {});

// These throw `Error` if a name does not resolve or a port cannot be bound.

/// SIMH's datagrams. A send waits until the peer has room for it. To an absent peer it ends with
/// `connection_refused`, where the system can tell.
Link open_udp(const Executor& executor, const Addresses& addresses, const LinkOptions& options = {},
              simh::Framing framing = simh::Framing::whole);

/// `.impcap` records, which keep exact lengths. Accepts `peer_host` from any port, and again after
/// it leaves. Sends wait for a connection; but after a peer has left, they fail until a receive
/// has come to that.
Link listen_tcp(const Executor& executor, const Addresses& addresses,
                const LinkOptions& options = {});

/// The other end of that. Keeps trying to connect while an operation waits.
Link connect_tcp(const Executor& executor, const Addresses& addresses,
                 const LinkOptions& options = {});

}  // namespace imp::net

// Released programs may call these without `net::`, which takes a lookup by argument.
namespace imp::config {
using net::connect_tcp;
using net::listen_tcp;
using net::open_udp;
}  // namespace imp::config
