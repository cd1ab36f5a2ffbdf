// Tells an operator why a host's messages were refused, without flooding the log.
#pragma once

#include <map>
#include <string>

#include "imp/link/imp.hpp"

namespace imp::link {

/// The notices about one host. Each call words one, and gives it to the reporter unless there have
/// been too many of its kind.
class PortNotices {
 public:
  /// The host's message, whose leader was `asked`, has got this reply. An RFNM is passed over.
  void refused(Time now, const Leader& asked, MessageType type, std::uint8_t subtype,
               std::uint16_t dead_host_status);
  /// A message came for a host that has never raised its ready line. It may be idle, and not
  /// absent.
  void addressed_but_never_ready(Time now);
  void never_sent(Time now, const PortOptions& options);
  /// Reports a text that is shorter than its NCP header says, and passes over any other.
  void short_of_count(Time now, const Leader& leader, BitView text);
  void dropped_uncontrolled(Time now, HostAddress destination);
  void keeps_flapping(Time now);
  void keeps_sending_bad_leaders(Time now);
  void took_long_leaders(Time now);
  /// `words` is the leader padding that a message showed, or nothing if it did not show any.
  void inferred_padding(Time now, std::optional<unsigned> words, unsigned assumed);

  Reporter reporter;

 private:
  struct Period {
    Time end = Time::min();
    unsigned count = 0;
  };

  void tell(Time now, unsigned kind, std::error_code code, std::string cause,
            Suggestions suggestions = {});

  std::map<unsigned, Period> periods_;
};

}  // namespace imp::link
