// The part of a debug log that one kind of host interface writes.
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

struct LogContext {
  Reporter report;
  Tally& passed_over;
  Lines lines;
  /// Of the line in hand.
  Position where{};
  std::optional<Time> time{};
  std::string_view log{};
  std::deque<LoggedRecord> finished{};
  std::set<std::string> channels{};

  [[nodiscard]] std::string channel_of(std::string_view device) const {
    return std::string(log).append(log.empty() ? "" : ":").append(device);
  }

  /// Before any state is kept for a channel. Throws `Error` if there are too many.
  std::string admit(std::string channel) {
    channels.insert(channel);
    if (channels.size() > max_channels) {
      throw Error(Errc::too_long, "the log names more than 4096 interfaces", where);
    }
    return channel;
  }
};

class DeviceLog {
 public:
  enum class Line {
    other,  ///< About something else.
    read,
    data,  ///< Read, and would add to a message if it came again.
  };

  virtual ~DeviceLog() = default;

  /// Takes what follows a line's prefix.
  virtual Line read(std::string_view body) = 0;
  /// At the end of the input.
  virtual void finish() = 0;
};

/// `context` must outlive the result.
std::unique_ptr<DeviceLog> read_h316_log(LogContext& context);
std::unique_ptr<DeviceLog> read_ka10_log(LogContext& context);
std::unique_ptr<DeviceLog> read_modem_log(LogContext& context);

}  // namespace imp::capture
