// The calls of `net::Session`, and an `Operation` for each of its asynchronous ones.
#include "host_engine.hpp"

#include <cstring>

namespace imp::net {

namespace asio = boost::asio;

/// An operation that waits for a change in one session.
template <class Result>
class SessionOperation : public OperationWith<Result> {
 public:
  SessionOperation(Completion<ErrorCode, Result> done, host::SessionId session) noexcept
      : OperationWith<Result>(std::move(done)), id(session) {}

  ErrorCode begin(HostEngine& engine) override {
    this->key = WaitKey::of(id);
    return engine.ncp.has(id) ? ErrorCode() : asio::error::bad_descriptor;
  }

 protected:
  const host::SessionId id;
};

namespace {

/// An `async_wait`: waits for an interrupt, or for the session's end.
class WaitOperation final : public SessionOperation<host::Status> {
 public:
  WaitOperation(Completion<ErrorCode, host::Status> done, host::SessionId session,
                Session::Until until) noexcept
      : SessionOperation(std::move(done), session), until_(until) {}

  bool attempt(HostEngine& engine) override {
    const host::Status status = engine.ncp.status(id);
    ErrorCode error = error_code(status.failure);
    if (!error && status.is_over && status.undelivered_bits != 0) error = asio::error::broken_pipe;
    const bool is_interrupted =
        until_ == Session::Until::interrupt && take_interrupts(engine, status);
    if (!error && !status.is_over && !is_interrupted) return false;
    end(error, status);
    return true;
  }

  void fail(ErrorCode error) override { end(error, {}); }

 private:
  /// Whether an interrupt has come that was unreported when this wait began. Each wait keeps the
  /// count that it started from, so that one interrupt ends all that are waiting.
  bool take_interrupts(HostEngine& engine, const host::Status& status) {
    std::uint64_t& reported = engine.reported_interrupts.at(id);
    known_ = known_.value_or(reported);
    reported = status.sender_interrupts + status.receiver_interrupts;
    return reported != known_;
  }

  Session::Until until_;
  std::optional<std::uint64_t> known_;
};

}  // namespace

/// A read or a write: moves data between the caller's buffer and the session's.
class Session::TransferOperation final : public SessionOperation<std::size_t> {
 public:
  TransferOperation(Completion<ErrorCode, std::size_t> done, host::SessionId session,
                    Transfer transfer) noexcept
      : SessionOperation(std::move(done), session), transfer_(transfer) {}

  bool attempt(HostEngine& engine) override {
    const std::optional<ErrorCode> result = step(engine.ncp);
    if (result) end(*result, done_);
    return result.has_value();
  }

  void fail(ErrorCode error) override { end(error, done_); }

  [[nodiscard]] bool is_undoable() const noexcept override {
    return transfer_.to != nullptr || transfer_.unit == Unit::octet;
  }

 private:
  /// Moves what it can. Returns the operation's result, or nothing while it has to wait.
  std::optional<ErrorCode> step(host::Host& ncp) {
    if (transfer_.count == 0) return ErrorCode();
    const host::Status status = ncp.status(id);
    const bool reads = transfer_.to != nullptr;
    const unsigned byte_size = reads ? status.input_byte_size : status.output_byte_size;
    if (transfer_.unit == Unit::word && byte_size > WordSize::max_bits) {
      return error_code(Errc::bad_word_size);
    }
    return reads ? read(ncp, status) : write(ncp, status);
  }

  [[nodiscard]] unsigned bits_in_unit(unsigned byte_size) const noexcept {
    return transfer_.unit == Unit::bit     ? 1
           : transfer_.unit == Unit::octet ? 8
                                           : std::max(byte_size, 1U);
  }

  std::optional<ErrorCode> read(host::Host& ncp, const host::Status& status) {
    const unsigned unit = bits_in_unit(status.input_byte_size);
    const std::size_t with_fill = status.readable_bits + (status.is_input_ended ? unit - 1 : 0);
    done_ = std::min(transfer_.count, with_fill / unit);
    if (done_ != 0) {
      const BitString data = ncp.read(now(), id, done_ * unit);
      if (transfer_.unit != Unit::word) {
        std::memcpy(transfer_.to, data.bytes().data(), data.bytes().size());
      } else {
        done_ = unpack(WordSize(unit), data, {static_cast<Word*>(transfer_.to), done_}).word_count;
      }
      return ErrorCode();
    }
    if (status.is_input_ended) return asio::error::eof;
    if (status.failure != host::Failure::none) return error_code(status.failure);
    if (status.is_over) return asio::error::operation_aborted;
    return std::nullopt;
  }

  std::optional<ErrorCode> write(host::Host& ncp, const host::Status& status) {
    if (status.failure != host::Failure::none) return error_code(status.failure);
    if (status.is_output_ended) return asio::error::broken_pipe;
    const unsigned unit = bits_in_unit(status.output_byte_size);
    // The room is rounded down to whole octets, so that the rest of the data starts at an octet.
    const std::size_t count =
        std::min(transfer_.count - done_, status.writable_bits / 8 * 8 / unit);
    if (count == 0) return std::nullopt;
    if (transfer_.unit != Unit::word) {
      const auto* start = static_cast<const std::uint8_t*>(transfer_.from) + done_ * unit / 8;
      ncp.write(id, {start, count * unit});
    } else {
      const std::span words(static_cast<const Word*>(transfer_.from) + done_, count);
      const WordSize size(unit);
      if (!std::ranges::all_of(words, [size](Word word) { return size.holds(word); })) {
        return error_code(Errc::word_too_wide);
      }
      ncp.write(id, pack(size, words));
    }
    done_ += count;
    const bool is_done = transfer_.unit == Unit::octet ? done_ != 0 : done_ == transfer_.count;
    return is_done ? std::optional(ErrorCode()) : std::nullopt;
  }

  Transfer transfer_;
  /// How many units have been moved.
  std::size_t done_ = 0;
};

Session::Session(std::weak_ptr<HostEngine> engine, Executor executor, host::SessionId id,
                 const host::Status& status) noexcept
    : engine_(std::move(engine)), executor_(std::move(executor)), id_(id), opened_(status) {}

Session& Session::operator=(Session&& other) noexcept {
  const Session old(std::move(*this));
  engine_ = std::move(other.engine_);
  executor_ = other.executor_;
  id_ = other.id_;
  opened_ = other.opened_;
  return *this;
}

Session::~Session() {
  try {
    close();
  } catch (...) {
    // With no memory to post the closing, the session ends with its host.
  }
}

void Session::begin(const Handle& handle, Transfer transfer,
                    Completion<ErrorCode, std::size_t> done) {
  HostEngine::await<TransferOperation>(handle.engine, std::move(done), handle.id, transfer);
}

void Session::begin(const Handle& handle, Until until, Completion<ErrorCode, host::Status> done) {
  HostEngine::await<WaitOperation>(handle.engine, std::move(done), handle.id, until);
}

void Session::interrupt(host::Side ours) {
  HostEngine::act_on(engine_, id_,
                     [id = id_, ours](HostEngine& self) { self.ncp.interrupt(id, ours); });
}

void Session::shut_output() {
  HostEngine::act_on(engine_, id_,
                     [id = id_](HostEngine& self) { self.ncp.shut_output(now(), id); });
}

void Session::finish(Time quiet) {
  HostEngine::act_on(engine_, id_,
                     [id = id_, quiet](HostEngine& self) { self.ncp.finish(now(), id, quiet); });
}

void Session::abort() {
  HostEngine::act_on(engine_, id_, [id = id_](HostEngine& self) { self.ncp.abort(now(), id); });
}

void Session::cut() {
  HostEngine::act_on(engine_, id_, [id = id_](HostEngine& self) { self.ncp.cut(now(), id); });
}

void Session::cancel() {
  HostEngine::act(engine_, [id = id_](HostEngine& self) { self.cancel(WaitKey::of(id)); });
}

void Session::close() {
  HostEngine::act_on(engine_, id_, [id = id_](HostEngine& self) {
    self.cancel(WaitKey::of(id));
    self.reported_interrupts.erase(id);
    self.ncp.close(now(), id);
  });
}

}  // namespace imp::net
