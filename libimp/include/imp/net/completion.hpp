/// @file
/// The executor type of `imp::net`. The rest is plumbing, which adapts Asio's completion tokens.
#pragma once

// Boost 1.74's Asio uses std::exchange without including this.
#include <utility>

#include <boost/asio/any_io_executor.hpp>
#include <boost/asio/associated_allocator.hpp>
#include <boost/asio/associated_executor.hpp>
#include <boost/asio/async_result.hpp>
#include <boost/asio/execution/outstanding_work.hpp>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/prefer.hpp>
#include <boost/asio/system_executor.hpp>
#include <boost/asio/version.hpp>
#include <memory>

// Cancellation slots came with Boost 1.77.
#if BOOST_ASIO_VERSION >= 101900
#include <boost/asio/associated_cancellation_slot.hpp>
#define IMP_HAS_CANCELLATION_SLOTS
#endif

#include "imp/net/error_code.hpp"

namespace imp::net {

/// Where an object does its work, and by default runs its handlers: any Asio I/O executor, such as
/// `io_context::get_executor()` gives.
using Executor = boost::asio::any_io_executor;

/// @cond PLUMBING

/// Holds an object's executor, and is never empty, so that there is always somewhere to report an
/// error. A move copies it, and an object that was given none has Asio's system executor.
class KeptExecutor {
 public:
  KeptExecutor() = default;
  explicit KeptExecutor(Executor executor) noexcept {
    if (executor) executor_ = std::move(executor);
  }
  KeptExecutor(const KeptExecutor& other) = default;
  KeptExecutor& operator=(const KeptExecutor& other) = default;

  [[nodiscard]] const Executor& get() const noexcept { return executor_; }

 private:
  Executor executor_ = boost::asio::system_executor();
};

/// Keeps an executor from running out of work. Boost 1.74's own guard does not compile for a
/// strand, so this uses that guard only for the older kind of executor, such as
/// `io_context::strand`.
template <class Busy, bool = boost::asio::execution::is_executor<Busy>::value>
class WorkGuard : public boost::asio::executor_work_guard<Busy> {
 public:
  using boost::asio::executor_work_guard<Busy>::executor_work_guard;
};

/// Keeps an executor of the newer kind from running out of work, by a copy that tracks work.
template <class Busy>
class WorkGuard<Busy, true> {
 public:
  explicit WorkGuard(const Busy& executor) : executor_(boost::asio::prefer(executor, tracked)) {}

  [[nodiscard]] const auto& get_executor() const noexcept { return executor_; }

 private:
  static constexpr auto tracked = boost::asio::execution::outstanding_work.tracked;

  std::decay_t<decltype(boost::asio::prefer(std::declval<const Busy&>(), tracked))> executor_;
};

/// A completion handler of any type, so that an operation's work can be compiled outside the
/// headers. The handler is held in memory from its own allocator. Until it is called, neither its
/// own executor nor the one that does the work runs out of work.
template <class... Results>
class Completion {
 public:
  /// `fallback` is the executor that does the work. The handler runs there unless it has its own.
  template <class Handler>
  Completion(Handler handler, const Executor& fallback)
      : held_(Holder<Handler>::make(std::move(handler), fallback)) {}

  /// Calls `cancel(allows_effects)` when the handler's cancellation slot, if it has one, is
  /// signalled. With `allows_effects` false, only an operation that has done nothing may end.
  template <class Cancel>
  void on_cancellation([[maybe_unused]] Cancel cancel) {
#ifdef IMP_HAS_CANCELLATION_SLOTS
    if (!held_->slot.is_connected()) return;
    held_->slot.assign([own = std::move(cancel)](boost::asio::cancellation_type type) {
      using Type = boost::asio::cancellation_type;
      if (type != Type::none) own((type & (Type::terminal | Type::partial)) != Type::none);
    });
#endif
  }

  /// Posts the handler to its executor, with these results. Call it only once.
  void operator()(Results... results) { held_.release()->post(std::move(results)...); }

 private:
  /// The handler, with its type erased. Both `post` and `discard` free this object.
  struct Held {
    virtual ~Held() = default;
    virtual void post(Results... results) = 0;
    virtual void discard() noexcept = 0;

#ifdef IMP_HAS_CANCELLATION_SLOTS
    boost::asio::cancellation_slot slot;
#endif
  };

  struct Discard {
    void operator()(Held* held) const noexcept { held->discard(); }
  };

  /// The function object that is posted. It carries the handler's allocator, which Asio asks for.
  template <class Allocator, class Function>
  struct Call {
    using allocator_type = Allocator;
    [[nodiscard]] Allocator get_allocator() const noexcept { return allocator; }
    void operator()() { function(); }

    Allocator allocator;
    Function function;
  };

  /// Stores a handler of one type, with the guards of its two executors.
  template <class Handler>
  class Holder final : public Held {
   public:
    Holder(Handler&& handler, const Executor& fallback)
        : own_work_(boost::asio::get_associated_executor(handler, fallback)),
          work_(fallback),
          handler_(std::move(handler)) {
#ifdef IMP_HAS_CANCELLATION_SLOTS
      this->slot = boost::asio::get_associated_cancellation_slot(handler_);
#endif
    }

    static Held* make(Handler&& handler, const Executor& fallback) {
      typename Memory::allocator_type allocator(boost::asio::get_associated_allocator(handler));
      Holder* const place = Memory::allocate(allocator, 1);
      try {
        return std::construct_at(place, std::move(handler), fallback);
      } catch (...) {
        Memory::deallocate(allocator, place, 1);
        throw;
      }
    }

    void post(Results... results) override {
      const auto own_work = std::move(own_work_);
      const auto work = std::move(work_);
      const Allocator allocator = boost::asio::get_associated_allocator(handler_);
      auto function = [handler = take_handler(), ... values = std::move(results)]() mutable {
#ifdef IMP_HAS_CANCELLATION_SLOTS
        boost::asio::get_associated_cancellation_slot(handler).clear();
#endif
        std::move(handler)(std::move(values)...);
      };
      boost::asio::post(own_work.get_executor(),
                        Call<Allocator, decltype(function)>{allocator, std::move(function)});
    }

    void discard() noexcept override { take_handler(); }

   private:
    using Allocator = boost::asio::associated_allocator_t<Handler>;
    using Memory = typename std::allocator_traits<Allocator>::template rebind_traits<Holder>;

    /// Frees the holder while the handler lives, since that may own the memory or use it again.
    Handler take_handler() {
      typename Memory::allocator_type allocator(boost::asio::get_associated_allocator(handler_));
      Handler handler = std::move(handler_);
      std::destroy_at(this);
      Memory::deallocate(allocator, this, 1);
      return handler;
    }

    WorkGuard<boost::asio::associated_executor_t<Handler, Executor>> own_work_;
    WorkGuard<Executor> work_;
    Handler handler_;
  };

  std::unique_ptr<Held, Discard> held_;
};

/// The function object that `async_initiate` calls to begin an operation. It has an executor
/// because tokens such as `cancel_after` ask it for that of the operation's object.
template <class Start, class... Results>
struct Initiation {
  using executor_type = Executor;
  [[nodiscard]] Executor get_executor() const noexcept { return executor; }

  template <class Handler, class... Arguments>
  void operator()(Handler&& handler, Arguments&&... arguments) const {
    start(Completion<ErrorCode, Results...>(std::forward<Handler>(handler), executor),
          std::forward<Arguments>(arguments)...);
  }

  Executor executor;
  Start start;
};

/// Makes an operation that completes with `(ErrorCode, Results...)`. When the token wants it to
/// begin, `start` is called with its `Completion` and the arguments.
template <class... Results, class Token, class Start, class... Arguments>
auto initiate(Executor executor, Token&& token, Start start, Arguments&&... arguments) {
  return boost::asio::async_initiate<Token, void(ErrorCode, Results...)>(
      Initiation<Start, Results...>{std::move(executor), std::move(start)}, token,
      std::forward<Arguments>(arguments)...);
}

/// @endcond

}  // namespace imp::net
