/// @file
/// One end of a host link, the attachment between a host and its IMP: within a process, over UDP or
/// over TCP.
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

/// How one end of a host link behaves.
struct LinkOptions {
  /// The size of the words that this end sends and receives. The other end's may differ.
  WordSize word_size = imp_word_size;
  /// With `Padding::hardware`, each message of `Link::async_send` gains the IMP's padding: a 1, and
  /// zeros up to a multiple of 16 bits. UDP carries only whole 16-bit words, so there a message of
  /// any other length needs this.
  Padding padding = Padding::none;
  /// Whether this end raises its ready line at once, which tells the other end that it is up.
  bool ready = true;
  /// The most that is sent over UDP, or 0 for no limit. By default there is no limit where the
  /// peer's receive queue can be watched (on Linux, over loopback), and elsewhere it is 100 kbit/s.
  std::optional<std::uint64_t> bits_per_second{};
};

/// A message that has come over a host link, with its leader.
struct Received {
  /// The message in this end's word size. Zeros fill the last word.
  std::vector<Word> words{};
  /// The message as exactly the bits that crossed the host link.
  BitString bits{};
  /// Whether the message ends in padding. Empty if that is not known, as over UDP.
  std::optional<Padding> padding{};
};

/// @cond PLUMBING
class Transport;
/// @endcond

/// One end of a host link: the two-way attachment between a host and its IMP, which carries whole
/// messages and a ready line each way. It has nothing to do with the link number in a leader.
///
/// `open_pair`, `open_udp`, `listen_tcp` and `connect_tcp` make one. The peer is the other end.
///
/// ```cpp
/// imp::net::Link link = imp::net::open_udp(executor, {.local_port = 22002, .peer_port = 22001});
/// const std::vector<imp::Word> nop{0x0400, 0x0000};  // A leader, in 16-bit words.
/// co_await link.async_send(nop, asio::use_awaitable);
/// const imp::net::Received received = co_await link.async_receive(asio::use_awaitable);
/// ```
///
/// Any thread may call it. Sends complete in order, and so do receives. A handler never runs inside
/// the call that starts its operation, and runs on its own executor or else this object's. From
/// Boost 1.77 on, a handler's cancellation slot cancels that one operation.
///
/// Besides its own errors, any operation ends with `operation_aborted` if it is cancelled, and with
/// `bad_descriptor` if this end is closed or has been moved from.
class Link {
 public:
  /// The type of this end's executor, as Asio asks for it.
  using executor_type = Executor;

  /// @cond PLUMBING
  /// Wraps a transport. `open_udp` and its like call this.
  explicit Link(std::shared_ptr<Transport> transport) noexcept;
  /// @endcond

  /// Takes over from `other`, whose waiting operations go on. `other` is left as if closed.
  Link(Link&& other) noexcept = default;
  /// Closes this end, and takes over from `other`, which is left as if closed.
  Link& operator=(Link&& other) noexcept;
  /// Closes this end, as `close` does.
  ~Link();

  /// The executor that this end was opened with.
  [[nodiscard]] executor_type get_executor() const noexcept { return executor_.get(); }
  /// The port that this end is bound to, if it came from `open_udp` or `listen_tcp`; otherwise 0.
  [[nodiscard]] std::uint16_t local_port() const noexcept;
  /// Whether the peer's ready line is up, as of the last thing that a receive has taken.
  [[nodiscard]] bool peer_ready() const noexcept;
  /// Whether a message or a ready-line change has ever come from the peer.
  [[nodiscard]] bool has_heard_peer() const noexcept;

  /// Sends a message of whole words, leader included. The words are copied at once.
  ///
  /// Completes with `(ErrorCode)` when the message has been handed to the socket, or to the other
  /// end of a pair. The errors:
  /// - `Errc::word_too_wide`, if a word has more bits than this end's word size;
  /// - `Errc::too_long`, for more than `max_record_bits`;
  /// - `Errc::not_representable`, over UDP, if the message is empty or is not whole 16-bit words;
  /// - `connection_refused` (UDP), `connection_reset` (TCP) or `broken_pipe` (a pair), if the peer
  ///   is absent or has left; or another error of the socket.
  template <class Token>
  auto async_send(std::span<const Word> words, Token&& token) {
    return start_send(prepare(words), std::forward<Token>(token));
  }

  /// Sends a message of any number of bits, leader included. The bits are copied at once.
  ///
  /// Completes with `(ErrorCode)` when the message has been handed to the socket, or to the other
  /// end of a pair. The errors:
  /// - `Errc::too_long`, for more than `max_record_bits`;
  /// - `Errc::not_representable`, over UDP, if the message is empty or is not whole 16-bit words;
  /// - `connection_refused` (UDP), `connection_reset` (TCP) or `broken_pipe` (a pair), if the peer
  ///   is absent or has left; or another error of the socket.
  template <class Token>
  auto async_send(BitView message, Token&& token) {
    return start_send(prepare(message), std::forward<Token>(token));
  }

  /// Waits for the next message. It passes over ready-line changes, and input that cannot be
  /// parsed.
  ///
  /// Completes with `(ErrorCode, Received)`. The host link is still usable after any of its errors
  /// but the last:
  /// - `Errc::damaged`, in place of a message that was lost or lost a piece;
  /// - `Errc::not_ready`, in place of a message that was cut short by the drop of a ready line;
  /// - `connection_reset`, if a TCP peer has left;
  /// - `eof`, if the other end of a pair has closed.
  template <class Token>
  auto async_receive(Token&& token) {
    return start_receive<Received>(std::forward<Token>(token));
  }

  /// Sends a record, which is a message or a ready-line change, as it is: no padding is added.
  ///
  /// Completes with `(ErrorCode)`. The errors are those of `async_send` for bits.
  template <class Token>
  auto async_send_record(Record record, Token&& token) {
    return start_send({{}, std::move(record)}, std::forward<Token>(token));
  }

  /// Waits for the next record, which may also be a ready-line change or a damaged message.
  ///
  /// Completes with `(ErrorCode, Record)`. The host link is still usable after any of its errors
  /// but the last:
  /// - `Errc::bad_syntax`, for input that cannot be parsed;
  /// - `Errc::damaged`, if datagrams were lost and no damaged message is left to show it;
  /// - `connection_reset`, if a TCP peer has left;
  /// - `eof`, if the other end of a pair has closed.
  template <class Token>
  auto async_receive_record(Token&& token) {
    return start_receive<Record>(std::forward<Token>(token));
  }

  /// Raises or drops this end's ready line, after the messages that are already waiting to be sent.
  void set_ready(bool ready);
  /// Ends all waiting operations with `operation_aborted`. Nothing that was received is lost. If a
  /// message was partly sent, the rest goes out with a later operation.
  void cancel();
  /// Closes this end, so that the peer sees its ready line drop. Waiting operations end with
  /// `operation_aborted`, and later ones with `bad_descriptor`. The closing is done on the
  /// executor, so the port may still be taken when this returns.
  void close();

 private:
  /// A message that is ready to send, or why it cannot be sent.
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

/// Makes both ends of a host link within this process, with the options `first` and `second`. It
/// carries messages of any length exactly. A send waits while the other end has 16 records unread.
std::pair<Link, Link> open_pair(const Executor& executor, const LinkOptions& first = {},
                                const LinkOptions& second = {});

/// Opens one end of a host link over UDP, in the datagrams of the SIMH emulators. `framing` says
/// how a message is divided among datagrams.
///
/// A send waits until the peer has room for it; see `LinkOptions::bits_per_second`. If the peer is
/// absent, a send ends with `connection_refused`, where the system can tell. Throws `Error` if a
/// name does not resolve, the port cannot be bound, or the peer cannot be reached from the local
/// address.
Link open_udp(const Executor& executor, const Addresses& addresses, const LinkOptions& options = {},
              simh::Framing framing = simh::Framing::whole);

/// Opens the listening end of a host link over TCP. It carries `.impcap` records, which keep each
/// message's exact length.
///
/// It accepts one connection at a time, from any port of `addresses.peer_host`, and listens again
/// when that peer leaves. Sends wait for a connection. But after a peer has left, sends fail with
/// `connection_reset` until a receive has passed the drop of its ready line, so that nothing meant
/// for it goes to the next peer. Throws `Error` if a name does not resolve, the port cannot be
/// bound, or the peer cannot be reached from the local address.
Link listen_tcp(const Executor& executor, const Addresses& addresses,
                const LinkOptions& options = {});

/// Opens the calling end of a host link over TCP, to a peer that uses `listen_tcp`. Whenever an
/// operation waits and there is no connection, it keeps trying to make one. Throws `Error` if a
/// name does not resolve, or the peer cannot be reached from the local address.
Link connect_tcp(const Executor& executor, const Addresses& addresses,
                 const LinkOptions& options = {});

}  // namespace imp::net

// Released programs may call these without `net::`, which takes a lookup by argument.
namespace imp::config {
using net::connect_tcp;
using net::listen_tcp;
using net::open_udp;
}  // namespace imp::config
