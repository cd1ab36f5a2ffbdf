// Reads SIMH's debug log. This file deals with what all lines have in common: the name of the log,
// the time, and "same as above". The rest of a line goes to the `DeviceLog` of its device.
#include <map>
#include <vector>

#include "clock_reader.hpp"
#include "debug_line.hpp"
#include "device_log.hpp"
#include "record_source.hpp"

namespace imp::capture {
namespace {

constexpr std::size_t max_line_bytes = 1 << 16;
/// The limit on the count in "same as above (N times)". No message has this many lines.
constexpr std::uint64_t max_repeats = 1 << 13;

/// What was wrong with a datagram, if the line says that the H316 dropped one for its form.
std::string_view find_refusal(std::string_view line) noexcept {
  constexpr std::string_view lead = " - received packet ";
  const std::size_t at = line.find(lead);
  if (at == std::string_view::npos) return {};
  line.remove_prefix(at + lead.size());
  if (line.starts_with("w/bad magic number")) return "with a bad magic number";
  if (line.starts_with("w/o header")) return "that are too short for a header";
  return line.starts_with("length wrong") ? "of another length than their header counts" : "";
}

/// Why nothing comes of a log that has this line, if the line shows that it is of another kind.
std::optional<Error> explain_foreign_line(std::string_view line) {
  const auto has = [line](std::string_view sign) {
    return line.find(sign) != std::string_view::npos;
  };
  if (has("IMP DETAIL: IMP11 ") || has("IMP DETAIL: IMP send") || has("IMP DETAIL: IMP rec ")) {
    return Error(Errc::unknown_format,
                 "a KS10's log is not read; capture its link with tcpdump instead");
  }
  if (has("PKTIN:") || has("PKTOUT:")) {
    return Error(Errc::unknown_format,
                 "KLH10's log is not read, but a packet's lines can be cut out of it", {},
                 {{"to read those", Setting::word_size, "8"}});
  }
  return std::nullopt;
}

/// The records of a log, in the order in which their messages end.
class DebugLog final : public RecordSource {
 public:
  DebugLog(Input& input, Lines lines, Reporter report)
      : lines_(input, max_line_bytes),
        label_(input.label()),
        context_{std::move(report), passed_over, lines} {}

  bool next(Record& record) override {
    while (context_.finished.empty() && !ended_) read_line();
    if (context_.finished.empty()) {
      if (!std::exchange(found_message_, true)) refuse_empty();
      if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
      return false;
    }
    found_message_ = true;
    record = std::move(context_.finished.front().record);
    where = context_.finished.front().where;
    context_.finished.pop_front();
    return true;
  }

 private:
  /// What one emulator wrote. The input may interleave several, each behind its name.
  struct Log {
    std::vector<std::unique_ptr<DeviceLog>> devices;
    ClockReader clock;
    std::string previous;  // The line before, if it had words that a repeat would add again.
  };

  void read_line() {
    if (repeats_ > 0) return repeat();
    Line line;
    try {
      if (!lines_.next(line)) return end_input();
    } catch (const Error&) {
      failure_ = std::current_exception();  // Thrown after all that came before it.
      return end_input();
    }
    context_.where = {.line = line.number};
    const std::string_view name = take_log_name(line.text);
    if (line.text.find_first_not_of(" \t") == std::string_view::npos) return;
    if (!found_message_ && !foreign_) foreign_ = explain_foreign_line(line.text);
    const auto debug = parse_debug_line(line.text);
    if (!debug) {
      if (!read_notice(name, line.text)) tally(passed_over, "lines that are not debug output");
      return;
    }
    has_debug_line_ = true;
    select_log(name);
    context_.time = log_->clock.read(debug->stamp);
    if (const std::size_t at = debug->body.find("same as above"); at != std::string_view::npos) {
      std::string_view rest = debug->body.substr(at + 13);
      repeats_ = log_->previous.empty() ? 0 : number_in(take_token(rest), "(", "").value_or(0);
      repeated_ = 0;
      return;
    }
    log_->previous = read_body(debug->body) == DeviceLog::Line::data ? debug->body : "";
  }

  /// Makes the log of this name the current one, and starts it if it is new.
  void select_log(std::string_view name) {
    if (name.empty()) name = label_;
    if (log_ != nullptr && name == context_.log) return;
    if (logs_.size() == max_channels && !logs_.contains(name)) {
      throw Error(Errc::too_long, "the lines have more than 4096 names", context_.where);
    }
    const auto [entry, is_new] = logs_.try_emplace(std::string(name));
    context_.log = entry->first;
    log_ = &entry->second;
    if (!is_new) return;
    log_->devices.push_back(read_h316_log(context_));
    log_->devices.push_back(read_ka10_log(context_));
    if (context_.lines != Lines::pass_over) log_->devices.push_back(read_modem_log(context_));
  }

  /// Reports a line in which the H316 complains of a whole host link or modem line, once for each
  /// device and kind of fault. False for any other line.
  bool read_notice(std::string_view name, std::string_view text) {
    // "HI2 - UNRECOVERABLE I/O ERROR!", as it detaches a device.
    const std::size_t detached = text.find(" - UNRECOVERABLE I/O ERROR");
    // "HI1 UDP: link 1 - received packet w/bad magic number (magic=feffffff)", as it drops one.
    const std::string_view refusal = find_refusal(text);
    if (refusal.empty() && detached == std::string_view::npos) return false;
    std::string_view device = text.substr(0, refusal.empty() ? detached : text.find(" UDP:"));
    device.remove_prefix(device.find_last_of(" \t>") + 1);
    const bool is_host = is_h316_device(device, "HI");
    if (!is_host && !is_h316_device(device, "MI")) return false;
    has_debug_line_ = true;
    select_log(name);
    const std::string channel = context_.admit(context_.channel_of(device));
    const std::errc code = !refusal.empty() ? std::errc::protocol_error
                           : is_host        ? std::errc::not_connected
                                            : std::errc::network_down;
    if (!told_.emplace(channel, code).second) return true;
    const std::string what =
        refusal.empty()
            ? "detached its port after an \"UNRECOVERABLE I/O ERROR\", so nothing "
              "passes until it is attached again"
            : "drops datagrams " + std::string(refusal) + ", which is not SIMH's format";
    context_.report({code == std::errc::network_down ? Severity::warning : Severity::error,
                     make_error_code(code), context_.where,
                     (is_host ? "link " : "modem line ") + channel + ": the H316 " + what,
                     channel});
    return true;
  }

  /// Reads the previous line once more, for "same as above".
  void repeat() {
    --repeats_;
    if (++repeated_ > max_repeats) {
      context_.report({Severity::error, Errc::too_long, context_.where,
                       "a line of words repeats more than 8192 times; the rest are not read"});
      repeats_ = 0;
    } else if (read_body(log_->previous) != DeviceLog::Line::data) {
      repeats_ = 0;
    }
  }

  DeviceLog::Line read_body(std::string_view body) {
    for (const auto& device : log_->devices) {
      if (const auto line = device->read(body); line != DeviceLog::Line::other) return line;
    }
    if (!read_notice(context_.log, body)) {
      tally(passed_over, "lines about other things than host messages");
    }
    return DeviceLog::Line::other;
  }

  void end_input() {
    ended_ = true;
    for (const auto& [name, log] : logs_) {
      context_.log = name;
      for (const auto& device : log.devices) device->finish();
    }
  }

  /// Throws the `Error` that best explains why the input gave no record.
  void refuse_empty() const {
    if (foreign_) throw Error(*foreign_);
    std::string cause =
        has_debug_line_
            ? "this SIMH log has no whole host message. An H316 logs them under \"set hi1 "
              "debug=MSG\", and a KA10 under \"set imp debug=DATAIO;CONO;CONI\""
            : "this is no capture, SIMH log, hex dump or list of messages (whose lengths, as in "
              "05030700/32, tell them from octal). "
              "The logs of KLH10 and BSD are not read";
    try {
      if (failure_) std::rethrow_exception(failure_);
    } catch (const Error& error) {
      if (error.code() != Errc::unknown_format || has_debug_line_) throw;
      cause += " (" + std::string(error.what()) + ")";
    }
    throw Error(
        Errc::unknown_format, cause, {},
        {has_debug_line_ ? Suggestion{"to read what \"set mi1 debug=MSG\" logs", Setting::lines}
                         : Suggestion{"to give the word size of a word dump", Setting::word_size}});
  }

  LineReader lines_;
  std::string label_;
  LogContext context_;
  std::map<std::string, Log, std::less<>> logs_;
  Log* log_ = nullptr;  // The log that the current line belongs to.
  std::set<std::pair<std::string, std::errc>> told_;
  std::uint64_t repeats_ = 0;
  std::uint64_t repeated_ = 0;
  std::exception_ptr failure_;
  std::optional<Error> foreign_;  // Thrown if no message is found: it is another kind of log.
  bool has_debug_line_ = false;
  bool found_message_ = false;
  bool ended_ = false;
};

}  // namespace

Source open_debug_log(Input& input, Lines lines, Reporter report) {
  return std::make_unique<DebugLog>(input, lines, std::move(report));
}

}  // namespace imp::capture
