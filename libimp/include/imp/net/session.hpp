/// @file
/// An NCP session, as an Asio stream.
#pragma once

#include "imp/net/completion.hpp"

#include <boost/asio/buffer.hpp>
#include <span>

#include "imp/host/host.hpp"

namespace imp::net {

/// @cond PLUMBING
class HostEngine;
/// @endcond

/// An NCP session with another host, the peer, as an Asio stream: `asio::async_read` and
/// `asio::async_write` work on it. `Host` opens it.
///
/// A session has an input and an output connection, or only one of them if it came from
/// `Host::async_open`. Each carries bytes of its own size, from 1 to 255 bits. You can read and
/// write the stream as octets, as words that hold one byte each, or as bits.
///
/// ```cpp
/// imp::net::Session session = co_await host.async_connect({.imp = 3}, 7, 36, asio::use_awaitable);
/// std::vector<imp::Word> words{0123456701234};
/// co_await session.async_write_words(words, asio::use_awaitable);
/// const std::size_t count = co_await session.async_read_words(words, asio::use_awaitable);
/// session.finish(std::chrono::seconds(3));
/// co_await session.async_wait(imp::net::Session::Until::end, asio::use_awaitable);
/// ```
///
/// Any thread may call a session. A handler never runs inside the call that starts its operation,
/// and runs on its own executor or else the session's. From Boost 1.77 on, a handler's cancellation
/// slot cancels that one operation. A buffer must outlive its operation.
///
/// Besides its own errors, any operation ends with `operation_aborted` if it is cancelled, and with
/// `bad_descriptor` if the session or its host is closed, or the session did not open or has been
/// moved from.
class Session {
 public:
  /// The type of the session's executor, as Asio asks for it.
  using executor_type = Executor;
  /// The stream beneath all layers, as Asio's layered streams ask for it: the session itself.
  using lowest_layer_type = Session;

  /// Makes a session that is closed, to be assigned to later. It has Asio's system executor.
  Session() = default;
  /// @cond PLUMBING
  /// Takes charge of the session `id` of a running host. `Host` calls this.
  Session(std::weak_ptr<HostEngine> engine, Executor executor, host::SessionId id,
          const host::Status& status) noexcept;
  /// @endcond
  /// Takes over from `other`, whose waiting operations go on. `other` is left as if closed.
  Session(Session&& other) noexcept = default;
  /// Ends this session as `close` does, and takes over from `other`, which is left as if closed.
  Session& operator=(Session&& other) noexcept;
  /// Ends the session as `close` does: what was written is still sent, and the peer sees a proper
  /// end. If that is only a part of what it should get, call `cut` first.
  ~Session();

  /// The executor of the session's host.
  [[nodiscard]] executor_type get_executor() const noexcept { return executor_.get(); }
  /// The session itself, so that Asio's layered streams can wrap it.
  [[nodiscard]] Session& lowest_layer() noexcept { return *this; }
  /// The session itself, so that Asio's layered streams can wrap it.
  [[nodiscard]] const Session& lowest_layer() const noexcept { return *this; }
  /// The host at the other end.
  [[nodiscard]] HostAddress peer() const noexcept { return opened_.peer; }
  /// The size in bits of the bytes that the peer sends; 0 if the session has no input.
  [[nodiscard]] unsigned input_byte_size() const noexcept { return opened_.input_byte_size; }
  /// The size in bits of the bytes that we send.
  [[nodiscard]] unsigned output_byte_size() const noexcept { return opened_.output_byte_size; }
  /// The first of eight sockets in a row that our host has set aside for the session. ICP uses the
  /// first four, and FTP takes those of its data connections from the rest.
  [[nodiscard]] std::uint32_t first_socket() const noexcept { return opened_.first_socket; }

  /// Reads one or more octets, into the first of `buffers` that is not empty. The stream's bits are
  /// packed into octets whatever its byte size, and at its end zeros fill the last.
  ///
  /// Completes with `(ErrorCode, std::size_t octets)`. An error comes only after the data that
  /// arrived before it: `eof` at the proper end of the stream, a `host::Failure` if the session
  /// failed, or `operation_aborted` after our own `abort` or `cut`.
  template <class Buffers, class Token>
  auto async_read_some(const Buffers& buffers, Token&& token) {
    const auto first = first_of<boost::asio::mutable_buffer>(buffers);
    return start({Unit::octet, first.data(), nullptr, first.size()}, std::forward<Token>(token));
  }

  /// Queues one or more octets, from the first of `buffers` that is not empty. Their bits are
  /// divided into bytes of the output's size; `host::Host::write` tells what becomes of a rest.
  ///
  /// Completes with `(ErrorCode, std::size_t octets)` once they are queued, which does not mean
  /// delivered. The error is `broken_pipe` if the output has ended, or a `host::Failure` if the
  /// session failed.
  template <class Buffers, class Token>
  auto async_write_some(const Buffers& buffers, Token&& token) {
    const auto first = first_of<boost::asio::const_buffer>(buffers);
    return start({Unit::octet, nullptr, first.data(), first.size()}, std::forward<Token>(token));
  }

  /// Reads one or more of the stream's bytes, each into the low bits of a word.
  ///
  /// Completes with `(ErrorCode, std::size_t words)`. The error is `Errc::bad_word_size` if the
  /// bytes have over 64 bits. Any other comes only after the data that arrived before it: `eof` at
  /// the proper end of the stream, a `host::Failure` if the session failed, or `operation_aborted`
  /// after our own `abort` or `cut`.
  template <class Token>
  auto async_read_words(std::span<Word> words, Token&& token) {
    return start({Unit::word, words.data(), nullptr, words.size()}, std::forward<Token>(token));
  }

  /// Queues all of `words`, each as one byte of the stream.
  ///
  /// Completes with `(ErrorCode, std::size_t words)` once all are queued; after an error, the count
  /// says how many were. The errors:
  /// - `Errc::word_too_wide`, if a word does not fit into a byte;
  /// - `Errc::bad_word_size`, if the bytes have over 64 bits;
  /// - `broken_pipe`, if the output has ended;
  /// - a `host::Failure`, if the session failed.
  template <class Token>
  auto async_write_words(std::span<const Word> words, Token&& token) {
    return start({Unit::word, nullptr, words.data(), words.size()}, std::forward<Token>(token));
  }

  /// Reads one or more bits into `room`, most significant first. It works for any byte size.
  ///
  /// Completes with `(ErrorCode, std::size_t bits)`. An error comes only after the data that
  /// arrived before it: `eof` at the proper end of the stream, a `host::Failure` if the session
  /// failed, or `operation_aborted` after our own `abort` or `cut`.
  template <class Token>
  auto async_read_bits(std::span<std::uint8_t> room, Token&& token) {
    return start({Unit::bit, room.data(), nullptr, 8 * room.size()}, std::forward<Token>(token));
  }

  /// Queues all of `bits`. It works for any byte size.
  ///
  /// Completes with `(ErrorCode, std::size_t bits)` once all are queued; after an error, the count
  /// says how many were. The error is `broken_pipe` if the output has ended, or a `host::Failure`
  /// if the session failed.
  template <class Token>
  auto async_write_bits(BitView bits, Token&& token) {
    return start({Unit::bit, nullptr, bits.data(), bits.bit_count()}, std::forward<Token>(token));
  }

  /// What `async_wait` waits for.
  enum class Until : std::uint8_t {
    interrupt,  ///< An INS or INR of the peer's that no earlier wait has reported, or else the end.
    end,        ///< The end: both connections are closed, or the session has failed.
  };

  /// Waits for an interrupt from the peer, or for the session's end. This is how to learn whether
  /// all that was written has been delivered.
  ///
  /// Completes with `(ErrorCode, host::Status)`. The error is the `host::Failure` if the session
  /// failed, or `broken_pipe` if it has ended with written data undelivered. Our own `abort` or
  /// `cut` is no error in itself.
  template <class Token>
  auto async_wait(Until until, Token&& token) {
    return initiate<host::Status>(
        get_executor(), std::forward<Token>(token),
        [own = handle(), until](Completion<ErrorCode, host::Status> done) {
          begin(own, until, std::move(done));
        });
  }

  /// Sends an interrupt, which bypasses the data: an INS on the output if `ours` is the sender, or
  /// else an INR on the input. It does nothing if that connection is not open.
  void interrupt(host::Side ours);
  /// Ends the output: once all that was written has been delivered, the peer sees the end of the
  /// stream. The input stays open. See "Five ways to end a session" in docs/ncp.md.
  void shut_output();
  /// Ends the output, but lets the peer answer first, since many hosts drop both connections as
  /// soon as one is closed. See "Five ways to end a session" in docs/ncp.md.
  ///
  /// What was written is sent. The output is closed when the peer has closed its own, or has been
  /// silent for `quiet`. After another such silence the input is closed too.
  void finish(Time quiet);
  /// Closes both connections at once, and drops what is undelivered. The peer sees a proper end if
  /// nothing was dropped, and otherwise a break. What was received can still be read. See "Five
  /// ways to end a session" in docs/ncp.md.
  void abort();
  /// Breaks the session off at once, so that the peer does not take a part for the whole. What is
  /// undelivered is dropped, and what was received can still be read. See "Five ways to end a
  /// session" in docs/ncp.md.
  void cut();
  /// Ends all waiting operations with `operation_aborted`. The session goes on.
  void cancel();
  /// Gives the session up. What was written is still sent, as long as the host runs, and then both
  /// connections are closed. Input is dropped. Waiting operations end with `operation_aborted`, and
  /// later ones with `bad_descriptor`. See "Five ways to end a session" in docs/ncp.md.
  void close();

 private:
  /// What a read or a write counts in.
  enum class Unit : std::uint8_t { bit, octet, word };

  /// One read or write of `count` units. A read has the buffer `to`, and a write has `from`.
  struct Transfer {
    Unit unit;
    void* to;
    const void* from;
    std::size_t count;
  };

  /// What an operation needs of its session. It may outlive the session and the host.
  struct Handle {
    std::weak_ptr<HostEngine> engine;
    host::SessionId id;
  };

  /// The first buffer of a sequence that is not empty, or else an empty one.
  template <class Buffer, class Buffers>
  static Buffer first_of(const Buffers& buffers) {
    const auto end = boost::asio::buffer_sequence_end(buffers);
    for (auto at = boost::asio::buffer_sequence_begin(buffers); at != end; ++at) {
      if (const Buffer buffer(*at); buffer.size() != 0) return buffer;
    }
    return {};
  }

  template <class Token>
  auto start(Transfer transfer, Token&& token) {
    return initiate<std::size_t>(
        get_executor(), std::forward<Token>(token),
        [own = handle(), transfer](Completion<ErrorCode, std::size_t> done) {
          begin(own, transfer, std::move(done));
        });
  }

  [[nodiscard]] Handle handle() const { return {engine_, id_}; }
  static void begin(const Handle& handle, Transfer transfer,
                    Completion<ErrorCode, std::size_t> done);
  static void begin(const Handle& handle, Until until, Completion<ErrorCode, host::Status> done);
  class TransferOperation;

  std::weak_ptr<HostEngine> engine_;
  KeptExecutor executor_;
  host::SessionId id_{};
  /// The session's status when it opened, for the facts that do not change.
  host::Status opened_;
};

}  // namespace imp::net
