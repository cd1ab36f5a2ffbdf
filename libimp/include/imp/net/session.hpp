// An NCP session, as an Asio stream.
#pragma once

#include "imp/net/completion.hpp"

#include <boost/asio/buffer.hpp>
#include <span>

#include "imp/host/host.hpp"

namespace imp::net {

class HostEngine;

/// `asio::async_read` and `async_write` work on it. The rules of `Link` for threads, handlers and
/// cancellation hold. Buffers must outlive their operation.
///
/// A read gives all that came before it ends with `eof` or a `host::Failure`. A write ends with
/// `broken_pipe` once that half is closed. Each completes with `(ErrorCode, std::size_t count)`.
/// Operations end with `bad_descriptor` if it is closed, did not open, or has been moved from.
class Session {
 public:
  using executor_type = Executor;
  using lowest_layer_type = Session;

  /// One that is closed, with Asio's system executor. `Host` makes the others.
  Session() = default;
  Session(std::weak_ptr<HostEngine> engine, Executor executor, host::SessionId id,
          const host::Status& status) noexcept;
  Session(Session&& other) noexcept = default;
  Session& operator=(Session&& other) noexcept;
  /// Closes.
  ~Session();

  [[nodiscard]] executor_type get_executor() const noexcept { return executor_.get(); }
  /// For Asio's layered streams.
  [[nodiscard]] Session& lowest_layer() noexcept { return *this; }
  [[nodiscard]] const Session& lowest_layer() const noexcept { return *this; }
  [[nodiscard]] HostAddress peer() const noexcept { return opened_.peer; }
  [[nodiscard]] unsigned input_byte_size() const noexcept { return opened_.input_byte_size; }
  [[nodiscard]] unsigned output_byte_size() const noexcept { return opened_.output_byte_size; }
  [[nodiscard]] std::uint32_t first_socket() const noexcept { return opened_.first_socket; }

  /// The stream's bits as octets, whatever its byte size. Zeros fill the last.
  template <class Buffers, class Token>
  auto async_read_some(const Buffers& buffers, Token&& token) {
    const auto first = first_of<boost::asio::mutable_buffer>(buffers);
    return start({Unit::octet, first.data(), nullptr, first.size()}, std::forward<Token>(token));
  }

  template <class Buffers, class Token>
  auto async_write_some(const Buffers& buffers, Token&& token) {
    const auto first = first_of<boost::asio::const_buffer>(buffers);
    return start({Unit::octet, nullptr, first.data(), first.size()}, std::forward<Token>(token));
  }

  /// One or more of its bytes, each in a word. `bad_word_size` if they have over 64 bits.
  template <class Token>
  auto async_read_words(std::span<Word> words, Token&& token) {
    return start({Unit::word, words.data(), nullptr, words.size()}, std::forward<Token>(token));
  }

  /// Completes when all are queued; or with `word_too_wide`.
  template <class Token>
  auto async_write_words(std::span<const Word> words, Token&& token) {
    return start({Unit::word, nullptr, words.data(), words.size()}, std::forward<Token>(token));
  }

  /// The same with counts in bits, for any byte size.
  template <class Token>
  auto async_read_bits(std::span<std::uint8_t> room, Token&& token) {
    return start({Unit::bit, room.data(), nullptr, 8 * room.size()}, std::forward<Token>(token));
  }

  template <class Token>
  auto async_write_bits(BitView bits, Token&& token) {
    return start({Unit::bit, nullptr, bits.data(), bits.bit_count()}, std::forward<Token>(token));
  }

  enum class Until : std::uint8_t {
    interrupt,  ///< An INS or INR that no earlier such wait has told of, or else the end.
    end,
  };

  /// Completes with `(ErrorCode, host::Status)`. The error is the session's failure, or at its end
  /// `broken_pipe` if the peer did not take all that was written.
  template <class Token>
  auto async_wait(Until until, Token&& token) {
    return initiate<host::Status>(
        get_executor(), std::forward<Token>(token),
        [own = handle(), until](Completion<ErrorCode, host::Status> done) {
          begin(own, until, std::move(done));
        });
  }

  // As `host::Host` has them.
  void interrupt(host::Side ours);
  void shut_output();
  void finish(Time quiet);
  void abort();
  void cut();
  /// Waiting operations end with `operation_aborted`.
  void cancel();
  /// The same; and what was written is still sent, while the host runs.
  void close();

 private:
  enum class Unit : std::uint8_t { bit, octet, word };

  /// A read has `to`, a write `from`.
  struct Transfer {
    Unit unit;
    void* to;
    const void* from;
    std::size_t count;
  };

  struct Handle {
    std::weak_ptr<HostEngine> engine;
    host::SessionId id;
  };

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
  host::Status opened_;
};

}  // namespace imp::net
