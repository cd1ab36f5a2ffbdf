// The readers for each kind of device in SIMH's debug log, and what they share.
#pragma once

#include <deque>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "imp/capture/reader.hpp"

namespace imp::capture {

/// A record, and the line at which it ended.
struct LoggedRecord {
  Record record;
  Position where;
};

/// What `DebugLog` tells the devices' readers, and where they put their records.
struct LogContext {
  Reporter report;
  Tally& passed_over;
  Lines lines;
  // The current line's place and time, and the name of the log that it belongs to.
  Position where{};
  std::optional<Time> time{};
  std::string_view log{};
  /// Records that are complete, and wait to be handed out.
  std::deque<LoggedRecord> finished{};
  std::set<std::string> channels{};

  /// The channel of a device in the current log, such as "imp11:HI1".
  [[nodiscard]] std::string channel_of(std::string_view device) const {
    return std::string(log).append(log.empty() ? "" : ":").append(device);
  }

  /// Counts a channel and returns its name. Call it before keeping any state for the channel: it
  /// throws `Error` if there are too many, which bounds the memory that a log can take.
  std::string admit(std::string channel) {
    channels.insert(channel);
    if (channels.size() > max_channels) {
      throw Error(Errc::too_long, "the log names more than 4096 interfaces", where);
    }
    return channel;
  }
};

/// Turns the lines of one kind of device into records.
class DeviceLog {
 public:
  /// What became of a line.
  enum class Line {
    other,  ///< It is not about this kind of device's messages.
    read,   ///< It was read, and a repeat of it would change nothing.
    data,   ///< It was read, and a repeat of it would add to a message.
  };

  virtual ~DeviceLog() = default;

  /// Takes what follows a line's prefix.
  virtual Line read(std::string_view body) = 0;
  /// Hands over the messages that are still open at the end of the input.
  virtual void finish() = 0;
};

// The readers for an IMP's host interfaces, for a PDP-10's IMP interface, and for an IMP's modem
// interfaces. `context` must outlive each.
std::unique_ptr<DeviceLog> read_h316_log(LogContext& context);
std::unique_ptr<DeviceLog> read_ka10_log(LogContext& context);
std::unique_ptr<DeviceLog> read_modem_log(LogContext& context);

}  // namespace imp::capture
