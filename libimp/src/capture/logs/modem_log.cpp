// Reads the lines of an emulated IMP's modem interfaces, under `set mi1 debug=MSG`. They show the
// packets that go between IMPs.
#include <algorithm>
#include <vector>

#include "debug_line.hpp"
#include "device_log.hpp"
#include "modem_lines.hpp"

namespace imp::capture {
namespace {

/// Checks the logged packets, and joins them into messages if those are wanted.
class ModemLog final : public DeviceLog {
 public:
  explicit ModemLog(LogContext& context) : context_(context) {}

  Line read(std::string_view body) override {
    const std::string_view device = take_token(body);
    if (!is_h316_device(device, "MI") || take_token(body) != "MSG:") return Line::other;
    const auto heading = parse_heading(body);
    if (heading) {
      end_packet();
      line_ = number_of(device) * 2 + (heading->is_sent ? 1 : 0);
      words_ = heading->words;
    } else if (take_token(body) == "-" && words_ != 0) {
      read_words(body);
    } else if (channels_.empty()) {
      tally(context_.passed_over, "lines of a packet that began before the log");
    } else {
      end_packet();
      refuse(context_.channel_of(device), "has a line that no \"message\" line announces");
    }
    return !heading && words_ != 0 ? Line::data : Line::read;
  }

  void finish() override {
    end_packet();
    messages_.finish();
    pass_on();
  }

 private:
  std::uint32_t number_of(std::string_view device) {
    const std::string channel = context_.channel_of(device);
    const auto number = std::ranges::find(channels_, channel) - channels_.begin();
    if (number == std::ssize(channels_)) channels_.push_back(context_.admit(channel));
    return static_cast<std::uint32_t>(number);
  }

  void read_words(std::string_view text) {
    for (auto token = take_token(text); !token.empty() && words_ != 0; token = take_token(text)) {
      const auto word = parse_h316_word(token);
      if (word) packet_.append_word(*word, 16);
      if (!word || packet_.bit_count() == words_ * 16) end_packet();
    }
  }

  void end_packet() {
    const std::size_t words = std::exchange(words_, 0);
    const BitString bits = std::exchange(packet_, {});
    if (words == 0) return;
    if (bits.bit_count() == words * 16) return take_packet(bits);
    // This bit marks a routing packet, which holds no message. Its table is logged mostly as "same
    // as above" lines, which grep drops, so it is no fault that some words are missing.
    if (bits.view().read(31, 1) != 0) {
      return tally(context_.passed_over, name_of_packets({}, modem::Kind::routing));
    }
    refuse(channels_[line_ / 2], "lacks some of its " + std::to_string(words) + " words");
  }

  void take_packet(const BitString& bits) {
    modem::Packet packet;
    if (const auto error = modem::parse_packet(bits.bytes(), packet)) {
      tally(context_.passed_over, name_of_faulty_packets(error));
      return context_.report({Severity::error, error, context_.where,
                              explain_faulty_packet(error, channels_[line_ / 2])});
    }
    if (context_.lines != Lines::read) return tally(context_.passed_over, "modem-line packets");
    const auto verdict = messages_.feed({line_, context_.time, context_.where.line}, packet);
    if (verdict != modem::Reassembler::Verdict::taken) {
      tally(context_.passed_over, name_of_packets(verdict, packet.kind));
    }
    pass_on();
  }

  /// Counts a packet that the log has only in part. The fault is the log's and not the line's, so
  /// it is an error only if messages are being read from the lines, and one may be lost.
  void refuse(const std::string& channel, const std::string& fault) {
    tally(context_.passed_over, "packets that the log has only in part");
    if (context_.lines != Lines::read) return;
    context_.report({Severity::error, Errc::bad_syntax, context_.where,
                     "a packet on modem line " + channel + ' ' + fault});
  }

  void pass_on() {
    while (auto message = messages_.take()) {
      const auto& [line, time, place] = message->crossing;
      LoggedRecord logged{{.time = time, .channel = channels_[line / 2]},
                          {.line = static_cast<std::size_t>(place)}};
      fill_from_line(logged.record, std::move(*message));
      context_.finished.push_back(std::move(logged));
    }
  }

  LogContext& context_;
  std::vector<std::string> channels_;
  modem::Reassembler messages_;
  // The packet being read: the length that its heading gives, or 0 if there is no such packet;
  // twice its index in `channels_`, plus 1 if it is being sent; and its words so far.
  std::size_t words_ = 0;
  std::uint32_t line_ = 0;
  BitString packet_;
};

}  // namespace

std::unique_ptr<DeviceLog> read_modem_log(LogContext& context) {
  return std::make_unique<ModemLog>(context);
}

}  // namespace imp::capture
