#include "live_host.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include "cli/options.hpp"
#include "imp/host/icp.hpp"

namespace imptool {
namespace {

std::string_view advice_for(ErrorCode error, bool has_just_answered) {
  using enum imp::host::Failure;
  if (error.category() != imp::net::error_code(refused).category()) return {};
  switch (static_cast<imp::host::Failure>(error.value())) {
    case no_imp:
      return "see that it runs, and that --attach has its two ports the other way round; an H316 "
             "needs up to 45 s to start";
    case no_reply: return "that host may have stopped taking messages, or a line may be down";
    case imp_dead: return "check the address (a leading 0 makes it octal) and the IMPs' lines";
    case host_dead: return "start it, or check the address; its IMP must see its ready line";
    case unreachable: return "both need long leaders for that: attach with ,long=0";
    case no_answer:
      if (has_just_answered) {
        return "it has just answered other messages, so it may have no server at that socket, or "
               "be slow (--timeout)";
      }
      return "its NCP may be off or slow (--timeout), or its IMP may give it the wrong leader "
             "style or leader padding";
    case refused: return "nothing may be listening at that socket, or it may be busy";
    case cut_message: return "a KA10 drops bits so; and ,pad is only for an IMP that pads";
    default: return {};
  }
}

/// How many bits a peer may send ahead, if the user has not said. A host link without padding most
/// often leads to an emulated H316, so one message that it can carry is allowed.
std::optional<std::size_t> default_allocation(const imp::config::Attachment& attachment) {
  if (attachment.is_tcp || attachment.port.padding == imp::Padding::hardware) return std::nullopt;
  return imp::host::h316_allocation_bits;
}

/// Whether the signal is ignored, as SIGHUP is under nohup.
bool is_ignored(int number) {
  struct sigaction action {};
  return sigaction(number, nullptr, &action) == 0 && action.sa_handler == SIG_IGN;
}

}  // namespace

void LiveHostOptions::add_options(Syntax& syntax) {
  syntax.purpose = purpose::attaching;
  syntax
      .option("--attach", "LOCALPORT:HOST:REMOTEPORT",
              "Our port, and the IMP's machine and port; may end in ,pad ,long=N ,rate=N ,tcp",
              [this](const std::string& value) {
                imp::config::parse_addresses(value.substr(0, value.find(',')));
                // A host's own address is its IMP's business, so any will do here.
                attachment = imp::config::parse_attachment("1=" + value);
                if (attachment.port.is_up) throw UsageError(",up is for the IMP's end");
                if (attachment.addresses.peer_port == 0) {
                  throw UsageError("the IMP's port cannot be 0");
                }
              })
      .is_required = true;
  add_word_size(syntax, "This host's word size (default 16)", word_size);
  syntax.purpose = purpose::recording;
  syntax.text("--capture", "FILE", "Record the host link; an old FILE is kept as FILE.1",
              capture_path);
  syntax.purpose = purpose::running;
  add_seconds(syntax, "--timeout",
              fmt::format("How long an answer may take (default {})", timeout / 1s), timeout);
  syntax.option(
      "--allocation", "BITS",
      fmt::format(
          "The most data that the other host may have on its way to us (default {}, which an H316 "
          "carries; with ,pad or ,tcp, {})",
          imp::host::h316_allocation_bits, imp::host::Options().buffer_bits),
      [this](const std::string& value) {
        allocation_bits = static_cast<std::size_t>(parse_count(value, 1, UINT32_MAX));
      });
  add_bind(syntax, local_host);
}

std::uint32_t parse_socket(const std::string& text) {
  if (const auto known = imp::host::service_socket(text)) return *known;
  if (text.find_first_not_of("0123456789") != std::string::npos) {
    throw UsageError(imp::excerpt(text) +
                     " is neither a number nor a service, such as telnet, echo or finger");
  }
  const auto socket = static_cast<std::uint32_t>(parse_count(text, 0, UINT32_MAX));
  if (socket % 2 == 0) throw UsageError(text + " is even, and a service's socket is odd");
  return socket;
}

StandardDescriptors::StandardDescriptors() noexcept {
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    // The wrong way round, so that its use is still an error.
    if (fcntl(descriptor, F_GETFD) < 0) {
      open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
  }
}

LiveHost::LiveHost(const LiveHostOptions& options, Console& console)
    : notices_(console), timeout_(options.timeout), host(start_host(options, console)) {}

imp::net::Host LiveHost::start_host(const LiveHostOptions& options, Console& console) {
  imp::config::Addresses addresses = options.attachment.addresses;
  addresses.local_host = options.local_host;
  const imp::net::LinkOptions host_link_options{
      .ready = false, .bits_per_second = options.attachment.bits_per_second};
  // The port first: if it is in use, no file has been touched.
  imp::net::Link host_link = options.attachment.is_tcp
                                 ? connect_tcp(io.get_executor(), addresses, host_link_options)
                                 : open_udp(io.get_executor(), addresses, host_link_options);
  const imp::link::PortOptions& port = options.attachment.port;
  imp::net::HostOptions own{
      {.word_size = options.word_size.value_or(imp::imp_word_size),
       .leader_format = port.leader_format,
       .leader_padding = port.leader_padding,
       .timeout = options.timeout,
       .reporter =
           [this](const imp::Diagnostic& notice) { notices_.post(notice.severity, notice.cause); },
       .allocation_bits = options.allocation_bits ? options.allocation_bits
                                                  : default_allocation(options.attachment)},
      port.padding};
  if (!options.capture_path.empty()) {
    if (options.capture_path == "-") throw UsageError("--capture needs a file here");
    recorder_.emplace(io, options.capture_path, std::vector<std::string>(), console);
  }
  own.on_record = [this,
                   channel = fmt::format("{}-{}", addresses.peer_port, host_link.local_port()),
                   is_pcap = CaptureOutput::names_pcap(options.capture_path)](imp::Record& record) {
    if (record.direction == imp::Direction::to_host) note_arrival(record);
    if (!recorder_) return;
    record.channel = channel;
    if (is_pcap) record.word_size.reset();  // Or every such capture would end with a warning.
    recorder_->write(record);
  };
  own.ncp.buffer_bits = std::max(own.ncp.buffer_bits, options.allocation_bits.value_or(0));
  return imp::net::Host(std::move(host_link), std::move(own));
}

void LiveHost::note_arrival(const imp::Record& record) {
  ++arrivals_;
  const auto leader = parse_leader(record.bits);
  if (leader && leader->type == imp::MessageType::regular) {
    if (last_heard_.size() > imp::host::max_peers) last_heard_.clear();
    last_heard_[leader->address] = std::chrono::steady_clock::now();
  }
}

/// Whether the peer sent a message shortly before the request that has timed out. The wait starts
/// again at the request's RFNM, so that may be up to twice the time-out ago.
bool LiveHost::has_just_answered(imp::HostAddress peer) const {
  const auto heard = last_heard_.find(peer);
  return heard != last_heard_.end() &&
         std::chrono::steady_clock::now() - heard->second < 2 * timeout_ + 1s;
}

std::string LiveHost::explain(ErrorCode error, imp::HostAddress peer) const {
  const std::string_view advice = advice_for(error, has_just_answered(peer));
  return advice.empty() ? error.message() : fmt::format("{}; {}", error.message(), advice);
}

void LiveHost::run() {
  if (!is_ignored(SIGHUP)) signals_.add(SIGHUP);
  await_signal();
  io.run();
  if (recorder_) recorder_->finish();
  notices_.tell_withheld();
}

/// Stops at a signal. One that comes while the host is stopping ends the wait for the peers'
/// answers.
void LiveHost::await_signal() {
  signals_.async_wait([this](ErrorCode cancelled, int number) {
    if (cancelled) return;
    if (signal_ == 0 && !is_stopping_) signal_ = number;
    if (is_stopping_) return host.close();
    stop();
    await_signal();
  });
}

void LiveHost::stop() {
  constexpr unsigned most_rounds = 15;
  if (std::exchange(is_stopping_, true)) return;
  if (on_stop) on_stop();
  host.cut_all();
  await_answers(most_rounds);
  host.async_drain(Then<>([this](ErrorCode /*closed*/) {
    answer_timer_.cancel();
    signals_.cancel();
    host.close();
  }));
}

/// Closes the host after two seconds in which nothing arrived, or after `rounds_left` such periods.
/// Many sessions on a slow line take long to close, so a fixed wait would not do.
void LiveHost::await_answers(unsigned rounds_left) {
  answer_timer_.expires_after(2s);
  answer_timer_.async_wait(Then<>([this, rounds_left, before = arrivals_](ErrorCode drained) {
    if (drained) return;
    if (arrivals_ == before || rounds_left == 1) return host.close();
    await_answers(rounds_left - 1);
  }));
}

}  // namespace imptool
