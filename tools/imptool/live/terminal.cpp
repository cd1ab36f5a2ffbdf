// Copies standard input to a session, and the session to standard output. Files and terminals
// cannot be read or written without blocking, so each direction has a thread.
#include "terminal.hpp"

#include <fmt/format.h>

#include <atomic>
#include <thread>

#include "cli/options.hpp"
#include "cli/suggestions.hpp"
#include "imp/host/icp.hpp"
#include "key_mode.hpp"
#include "session_threads.hpp"
#include "telnet_screen.hpp"

namespace imptool {
namespace {

using imp::net::Session;

/// A binary file of words is read whole.
constexpr std::size_t max_word_file_bits = std::size_t{1} << 30;
/// How long a peer that has nothing more to say gets to close its connection.
constexpr imp::Time short_wait = 250ms;

/// The word format for bytes of this size, or nothing for raw octets. Throws `UsageError` if the
/// chosen format cannot hold them.
std::optional<imp::WordFormat> words_of(const TerminalOptions::Format& format, unsigned byte_size) {
  if (const auto* words = std::get_if<imp::WordFormat>(&format)) {
    if (byte_size > imp::WordSize::max_bits || !suits(*words, imp::WordSize(byte_size))) {
      throw UsageError(fmt::format("that format cannot hold bytes of {} bits", byte_size));
    }
    return *words;
  }
  const bool is_raw = format.index() != 0 || byte_size == 8 || byte_size > imp::WordSize::max_bits;
  return is_raw ? std::nullopt : std::optional(imp::WordFormat::oct);
}

/// What becomes of the bytes on their way.
enum class Translation : std::uint8_t { none, crlf, telnet };

Translation translation_for(const TerminalOptions& options) {
  const std::string_view service = imp::host::service_name(options.socket);
  const bool is_typed = options.is_plain() && isatty(STDIN_FILENO) != 0;
  if (is_typed && options.is_caller && service == "telnet" && isatty(STDOUT_FILENO) != 0) {
    return Translation::telnet;
  }
  const bool takes_lines = service == "finger" || service == "ftp";
  return options.sends_crlf || (is_typed && takes_lines) ? Translation::crlf : Translation::none;
}

/// Finds the LFs that have no CR before them, in text that comes in pieces.
class LineEnds {
 public:
  /// Returns the piece with a CR before each LF that lacks one.
  std::string mend(std::string_view piece) {
    std::string mended;
    for (const char character : piece) {
      if (character == '\n' && last_ != '\r') mended += '\r';
      mended += last_ = character;
    }
    return mended;
  }

 private:
  char last_ = 0;
};

/// Runs the two threads, and reports how the session ended. Only the event loop's thread uses the
/// console and the timers; the other two reach it through `post_to_main`.
class Terminal {
 public:
  Terminal(LiveHost& live, const TerminalOptions& options, Console& console)
      : live_(live), options_(options), console_(console) {
    if (pipe(wake_.data()) != 0) throw imp::errno_error("cannot make a pipe");
  }
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal() {
    for (const int end : wake_) close(end);
  }

  void start(Session session) {
    session_ = std::move(session);
    if (translation_ == Translation::telnet) {
      key_mode_.emplace();
      telnet_.emplace(session_, options_.socket);
      console_.say("connected to host " + to_string(session_.peer()) + "; Control-] leaves");
    }
    is_open_ = true;
    console_.begin_input("standard input");
    work_.emplace(asio::prefer(live_.io.get_executor(), asio::execution::outstanding_work.tracked));
    sender_ = std::thread([this] {
      run_guarded(&Terminal::send);
      post_to_main([this] { end_of_sender(); });
    });
    receiver_ = std::thread([this] {
      run_guarded(&Terminal::receive);
      post_to_main([this] { end_of_receiver(); });
    });
  }

  /// Restores the terminal, and lets the event loop end without the threads, since one may be stuck
  /// on a full pipe.
  void give_up() {
    key_mode_.reset();
    hint_timer_.cancel();
    work_.reset();
  }

  void join() {
    if (!is_open_) return;
    sender_.join();
    receiver_.join();
  }

 private:
  enum class Hint : std::uint8_t { none, due, given };

  void post_to_main(std::function<void()> action) { asio::post(live_.io, std::move(action)); }

  /// Runs a thread's work, and turns what it throws into an error and the end of the session.
  void run_guarded(void (Terminal::*work)()) {
    try {
      (this->*work)();
    } catch (const CutOff&) {
      was_cut_off_ = true;
    } catch (const ClosedPipe&) {
      is_aborted_ = true;
      session_.cut();
    } catch (const std::exception& error) {
      if (is_over_) return;
      const bool is_input = work == &Terminal::send;
      post_to_main([this, text = (is_input ? "standard input: " : "") + with_flags(error)] {
        console_.error(text);
      });
      if (is_input) return post_to_main([this] { cut_soon(); });
      is_aborted_ = true;
      session_.cut();
    }
  }

  /// Breaks the session off after bad input, so that the peer does not take it for a normal end.
  /// What came before that input first gets a moment to go and be answered.
  void cut_soon() {
    grace_.expires_after(std::min<imp::Time>(options_.wait.value_or(default_wait), 1s));
    grace_.async_wait(Then<>([this](ErrorCode /*cancelled*/) {
      is_aborted_ = true;
      session_.cut();
    }));
  }

  void send() {
    imp::Input input([this](std::span<std::uint8_t> buffer) -> std::size_t {
      std::array<pollfd, 2> ends{{{STDIN_FILENO, POLLIN, 0}, {wake_[0], POLLIN, 0}}};
      for (;;) {
        const bool can_read = poll(ends.data(), ends.size(), -1) > 0;
        if (can_read && ends[0].revents == 0) return 0;
        const ssize_t count = can_read ? read(STDIN_FILENO, buffer.data(), buffer.size()) : -1;
        if (count >= 0) return static_cast<std::size_t>(count);
        if (errno != EINTR && errno != EAGAIN) throw imp::errno_error("cannot read");
      }
    });
    if (telnet_) {
      if (telnet_->send_keys(input) == TelnetScreen::End::no_more_keys) {
        return session_.shut_output();
      }
      is_aborted_ = true;
      return session_.abort();
    }
    const unsigned byte_size = session_.output_byte_size();
    if (const auto format = words_of(options_.from, byte_size)) {
      const auto reader = read_words(
          input, imp::WordSize(byte_size), {*format, imp::MessageEnd::line, max_word_file_bits},
          [this](const imp::Diagnostic& diagnostic) {
            imp::throw_errors(diagnostic);
            post_to_main([this, diagnostic] { console_.report(diagnostic); });
          });
      OperationWaiter waiter;
      for (imp::WordMessage line; reader->next(line); sent_bits_ += waiter.count() * byte_size) {
        session_.async_write_words(line.words, waiter.handler());
      }
    } else {
      send_octets(input);
    }
    session_.finish(options_.wait.value_or(imp::Time::max()));
    has_sent_all_ = true;
    finish_if_answered();
  }

  void send_octets(imp::Input& input) {
    const bool wants_lines =
        options_.is_caller && options_.is_plain() &&
        (service_ == "finger" || service_ == "ftp" || service_ == "telnet" || service_ == "rje");
    LineEnds ends;
    for (auto piece = next_piece(input); !piece.empty(); piece = next_piece(input)) {
      const bool mends = translation_ == Translation::crlf;
      const std::string mended = mends || wants_lines ? ends.mend(piece) : "";
      if (!mends && mended.size() > piece.size()) {
        post_to_main([this, received = received_bits_.load()] { expect_answer(received); });
      }
      sent_bits_ += write_text(session_, mends ? mended : piece);
      input.consume(piece.size());
    }
  }

  /// Starts the timer for a hint, after a line has gone that ends in LF alone. A host may wait for
  /// ever for the CR.
  void expect_answer(std::uint64_t received_before) {
    if (line_hint_ == Hint::given || ending_) return;
    line_hint_ = Hint::due;
    hint_timer_.expires_after(2s);
    hint_timer_.async_wait(Then<>([this, received_before](ErrorCode cancelled) {
      if (!cancelled && received_bits_ == received_before) give_line_hint();
    }));
  }

  void give_line_hint() {
    if (line_hint_ != Hint::due || live_.is_stopping()) return;
    line_hint_ = Hint::given;
    console_.say(
        "note: the host is silent after a line that ends in LF alone; it may want CR LF, "
        "which --crlf sends");
  }

  /// Whether an echo service has returned less than it was sent. A difference of under 8 bits may
  /// be only the fill of an octet.
  [[nodiscard]] bool is_echo_short() const noexcept {
    return service_ == "echo" && received_bits_ + 8 <= sent_bits_;
  }

  /// Closes early with the echo and discard services, for which it is known when the answer is
  /// whole.
  void finish_if_answered() {
    if (!has_sent_all_ || is_echo_short() || (service_ != "echo" && service_ != "discard")) {
      return;
    }
    is_answered_ = true;
    session_.shut_output();
    session_.finish(short_wait);
  }

  void receive() {
    if (telnet_) return telnet_->show_output();
    const unsigned byte_size = session_.input_byte_size();
    std::optional<imp::WordFileWriter> writer;
    if (const auto format = words_of(options_.to, byte_size)) {
      writer.emplace(imp::WordSize(byte_size), *format);
    }
    std::vector<imp::Word> room(8192);
    Output output;
    OperationWaiter waiter;
    for (ErrorCode error; !error; output.flush()) {
      std::size_t count = 0;
      if (writer) {
        session_.async_read_words(room, waiter.handler());
      } else {
        session_.async_read_some(asio::buffer(room), waiter.handler());
      }
      std::tie(error, count) = waiter.wait();
      std::string text;
      if (writer) writer->write(text, std::span(room).first(count));
      if (writer && error) writer->finish(text);
      output.text() << (writer
                            ? text
                            : std::string_view(reinterpret_cast<const char*>(room.data()), count));
      received_bits_ += count * (writer ? byte_size : 8);
      finish_if_answered();
    }
  }

  void end_of_receiver() {
    session_.async_wait(
        Session::Until::end,
        Then<imp::host::Status>([this](ErrorCode error, const imp::host::Status& status) {
          ending_.emplace(error, status);
          is_over_ = true;
          if (write(wake_[1], "", 1) != 1) throw imp::errno_error("cannot write to a pipe");
          conclude();
        }));
  }

  void end_of_sender() {
    has_sender_ended_ = true;
    conclude();
  }

  /// Once the session and both threads have ended, reports how, and stops the host.
  void conclude() {
    if (!ending_ || !has_sender_ended_) return;
    const auto& [error, status] = *ending_;
    key_mode_.reset();
    hint_timer_.cancel();
    if (translation_ == Translation::telnet) static_cast<void>(std::fputs("\n", stderr));
    if (status.has_met_silence) give_line_hint();
    const std::string host = "host " + to_string(session_.peer());
    if (live_.is_stopping() || is_aborted_) {
      // It was ended on purpose, or its error has been reported.
    } else if (status.failure != imp::host::Failure::none) {
      console_.error("the session with " + host +
                     " broke: " + live_.explain(error, session_.peer()));
    } else if (error || was_cut_off_) {
      // The zeros that fill a last byte count as undelivered, though they were never written.
      const std::uint64_t lost = std::min(status.undelivered_bits, status.written_bits);
      console_.error(
          fmt::format("{} closed before it had all of the input; it got at least {}", host,
                      counted((status.written_bits - lost) / status.output_byte_size, "byte")));
    } else if (is_echo_short()) {
      console_.error(fmt::format("the echo from {} is short: {} bits of {}", host,
                                 received_bits_.load(), sent_bits_.load()));
    } else if (translation_ == Translation::telnet) {
      console_.say(host + " has closed the session");
    } else if (status.has_met_silence && !is_answered_) {
      console_.say(fmt::format("note: closed, since {} had {}; --wait waits longer", host,
                               status.received_bits == 0 ? "sent nothing" : "fallen silent"));
    }
    grace_.cancel();
    work_.reset();
    live_.stop();
  }

  LiveHost& live_;
  const TerminalOptions& options_;
  Console& console_;
  const std::string_view service_ =
      options_.is_caller ? imp::host::service_name(options_.socket) : "";
  const Translation translation_ = translation_for(options_);
  Session session_;
  std::optional<KeyMode> key_mode_;
  std::optional<TelnetScreen> telnet_;
  Hint line_hint_ = Hint::none;
  asio::steady_timer hint_timer_{live_.io};
  asio::steady_timer grace_{live_.io};
  std::array<int, 2> wake_{};  // A pipe that wakes the sender from its wait for standard input.
  std::optional<imp::net::Executor> work_;
  std::thread sender_;
  std::thread receiver_;
  bool is_open_ = false;
  bool has_sender_ended_ = false;
  std::optional<std::pair<ErrorCode, imp::host::Status>> ending_;

  std::atomic<std::uint64_t> sent_bits_ = 0;
  std::atomic<std::uint64_t> received_bits_ = 0;
  std::atomic<bool> has_sent_all_ = false;
  std::atomic<bool> is_answered_ = false;
  std::atomic<bool> was_cut_off_ = false;
  std::atomic<bool> is_aborted_ = false;
  std::atomic<bool> is_over_ = false;
};

}  // namespace

void TerminalOptions::add_options(Syntax& syntax, const std::string& wait_help) {
  using enum imp::WordFormat;
  syntax.purpose = purpose::data;
  syntax.option("--byte-size", "N", "Bits in each byte that we send (default 8)",
                [this](const std::string& value) {
                  byte_size = static_cast<unsigned>(parse_count(value, 1, 255));
                });
  const std::vector<std::pair<std::string, Format>> formats{
      {"raw", Raw{}}, {"oct", oct},     {"hex", hex}, {"bin", Raw{}},
      {"core", core}, {"data8", data8}, {"its", its}, {"ascii", ascii}};
  syntax.choice("--from", "The format of standard input (default raw for 8-bit bytes, else oct)",
                from, formats);
  syntax.choice("--to", "The format of standard output (the same default as --from)", to, formats);
  syntax.flag("--crlf", "Send each LF as CR LF (the default on a terminal, for finger and FTP)",
              sends_crlf);
  syntax.flag("--raw", "Pass bytes unchanged, also on a terminal", is_raw);
  syntax.purpose = purpose::running;
  syntax.option("--wait", "SECONDS", wait_help,
                [this](const std::string& value) { wait = parse_seconds(value); });
}

void TerminalOptions::check(bool is_unused) const {
  if (is_unused && (from.index() != 0 || to.index() != 0 || sends_crlf)) {
    throw UsageError("--from, --to and --crlf are for a session on standard input and output");
  }
  if (sends_crlf && (is_raw || byte_size.value_or(8) != 8 || words_of(from, 8))) {
    throw UsageError("--crlf changes text in 8-bit bytes, so it goes with neither --raw nor words");
  }
  words_of(from, byte_size.value_or(8));
}

bool TerminalOptions::is_plain() const noexcept {
  return !is_raw && from.index() == 0 && to.index() == 0 && byte_size.value_or(8) == 8;
}

void run_terminal(LiveHost& live, const TerminalOptions& options, Console& console,
                  const std::function<void(Then<Session>)>& open, const std::string& whom,
                  imp::HostAddress peer) {
  Terminal terminal(live, options, console);
  open([&](ErrorCode error, Session session) {
    if (live.is_stopping()) return;
    if (!error) return terminal.start(std::move(session));
    console.error("cannot open a session with " + whom + ": " + live.explain(error, peer));
    live.stop();
  });
  live.on_stop = [&terminal] { terminal.give_up(); };
  live.run();
  if (live.signal() != 0) std::_Exit(128 + live.signal());
  terminal.join();
}

}  // namespace imptool
