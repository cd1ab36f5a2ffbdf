// The wording of the IMP's notices about its hosts, and the limit on their rate.
#include "port_notices.hpp"

#include <utility>

#include "down_status.hpp"
#include "message/headers.hpp"

namespace imp::link {
namespace {

constexpr unsigned max_per_period = 3;
constexpr Time period_length = std::chrono::seconds(10);

/// The kinds of notice, each of which is limited apart. The numbers under 256 are for refusals, as
/// 16 times the reply's type, plus its subtype.
enum : unsigned {
  uncontrolled_kind = 256,
  long_kind,
  padding_kind,
  unknown_padding_kind,
  flapping_kind,
  bad_leaders_kind,
  never_ready_kind,
  never_sent_kind,
  count_kind
};

std::string leader_error_cause(const Leader& asked, std::uint8_t subtype) {
  switch (subtype) {
    case reply_subtype::too_short:
      return "it is shorter than its leader and leader padding; check the host's interface, and "
             "the port's leader padding";
    case reply_subtype::illegal_type:
      return "no host may send type " + std::to_string(static_cast<unsigned>(asked.type)) +
             "; check the host's byte order, and the era";
    case reply_subtype::wrong_style:
      return asked.is_long() ? "its leader is long, but the host's NOP chose short ones; the host "
                               "must send a long NOP"
                             : "its leader is short, but the port has long ones; the host must "
                               "send a short NOP";
    default: return "its start was lost or damaged; the host must send it again";
  }
}

std::string destination_dead_cause(HostAddress destination, std::uint8_t subtype,
                                   std::uint16_t status) {
  const std::string host = "host " + to_string(destination);
  if (subtype == reply_subtype::imp_dead) {
    return "there is no IMP " + std::to_string(destination.imp) + "; attach " + host;
  }
  if (subtype == reply_subtype::needs_long_leader) {
    return host +
           " has short leaders, which cannot name the sender; give the sender an IMP "
           "under 64 and a host number under 4";
  }
  if (status == ready_line_down_status) {
    return host + " is not up; see that it is attached and running";
  }
  return host + (status == tardy_status ? " was tardy" : " said that it was going down") +
         ", and is dead until it next sends";
}

std::string incomplete_cause(HostAddress destination, std::uint8_t subtype) {
  const std::string host = "host " + to_string(destination);
  switch (subtype) {
    case reply_subtype::tardy:
      return host + " did not read it in time; see whether that host has stopped";
    case reply_subtype::too_long:
      return "its text is over 8,063 bits; send less, or check the port's leader padding";
    case reply_subtype::lost_in_subnet:
      return "no answer came from the IMP of " + host + "; the host must send it again";
    default: return "too many messages wait for " + host + "; the host must wait for its RFNMs";
  }
}

}  // namespace

void PortNotices::refused(Time now, const Leader& asked, MessageType type, std::uint8_t subtype,
                          std::uint16_t dead_host_status) {
  if (!reporter || type == MessageType::rfnm || type == MessageType::dead_host_status) return;
  std::string cause = "it broke off or lost a piece; the host must send it again";
  Errc code = Errc::damaged;
  if (type == MessageType::leader_error) {
    cause = leader_error_cause(asked, subtype);
    code = Errc::bad_syntax;
  } else if (type == MessageType::destination_dead) {
    cause = destination_dead_cause(asked.address, subtype, dead_host_status);
    code = Errc::not_ready;
  } else if (type == MessageType::incomplete) {
    cause = incomplete_cause(asked.address, subtype);
    code = subtype == reply_subtype::too_long ? Errc::too_long : Errc::not_ready;
  }
  const auto number = static_cast<unsigned>(type);
  Suggestions suggestions;
  if (type == MessageType::leader_error && subtype == reply_subtype::illegal_type) {
    suggestions = {{"for another era", Setting::era}};
  }
  tell(now, number * 16 + subtype, code,
       "had a message refused (" + std::to_string(number) + '/' + std::to_string(subtype) +
           "): " + cause,
       std::move(suggestions));
}

void PortNotices::addressed_but_never_ready(Time now) {
  tell(now, never_ready_kind, {}, "was sent a message, but has not been heard",
       {{"if it runs and is idle", Setting::host_is_up}});
}

void PortNotices::never_sent(Time now, const PortOptions& options) {
  const std::string given =
      options.leader_format == LeaderFormat::short_form
          ? "short leaders"
          : "long leaders with a leader padding of " + std::to_string(options.leader_padding);
  tell(now, never_sent_kind, Errc::not_ready,
       "takes messages, but has never sent one; see that it is running, and that it expects " +
           given);
}

void PortNotices::short_of_count(Time now, const Leader& leader, BitView text) {
  if (!reporter) return;
  const auto header = detail::find_header(leader, text);
  if (!header || header->text_bits <= text.bit_count()) return;
  const std::size_t missing = header->text_bits - text.bit_count();
  tell(now, count_kind, Errc::cut_short,
       "sent a message to " + to_string(leader.address) + " that is " + std::to_string(missing) +
           " bits short of its NCP count, and is passed on so; " +
           (missing < 8 ? "the KA10 emulator drops what does not fill a byte"
                        : "check the host's interface"));
}

void PortNotices::dropped_uncontrolled(Time now, HostAddress destination) {
  tell(now, uncontrolled_kind, Errc::too_long,
       "had an uncontrolled message for " + to_string(destination) +
           " dropped; it must have at most 991 bits of text, and an IMP to go to");
}

void PortNotices::keeps_flapping(Time now) {
  tell(now, flapping_kind, Errc::not_ready,
       "keeps dropping and raising its ready line; it is served, but gets no NOPs for that until "
       "it has kept still for 10 s");
}

void PortNotices::keeps_sending_bad_leaders(Time now) {
  tell(now, bad_leaders_kind, Errc::bad_syntax,
       "keeps sending bad leaders; it gets no more errors for them until it sends a good message, "
       "or keeps still for 10 s");
}

void PortNotices::took_long_leaders(Time now) {
  tell(now, long_kind, {}, "sent a long leader before any NOP, and now has long leaders",
       {{"to say so from the start", Setting::leader_padding}});
}

void PortNotices::inferred_padding(Time now, std::optional<unsigned> words, unsigned assumed) {
  if (words) {
    const std::string count = std::to_string(*words);
    return tell(now, padding_kind, {},
                "has a leader padding of " + count + ", inferred from a message",
                {{"to say so from the start", Setting::leader_padding, count}});
  }
  tell(now, unknown_padding_kind, {},
       "has not shown its leader padding, which is taken as " + std::to_string(assumed),
       {{"to give it", Setting::leader_padding}});
}

void PortNotices::tell(Time now, unsigned kind, std::error_code code, std::string cause,
                       Suggestions suggestions) {
  if (!reporter) return;
  Period& period = periods_[kind];
  if (now >= period.end) period = {now + period_length, 0};
  if (period.count == max_per_period) return;
  if (++period.count == max_per_period) cause += " (no more of this kind for up to 10 s)";
  reporter({code ? Severity::warning : Severity::note,
            code,
            {},
            std::move(cause),
            {},
            std::move(suggestions)});
}

}  // namespace imp::link
