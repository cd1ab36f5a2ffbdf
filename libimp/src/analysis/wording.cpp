// Spells out hosts, messages, commands and times for the causes of findings.
#include "wording.hpp"

#include "imp/message/names.hpp"

namespace imp::analysis::detail {

Part::Part(HostId host)
    : text(host_mark + std::to_string(static_cast<std::uint32_t>(host)) + host_mark) {}

Part::Part(const Passage& passage)
    : text(passage.has_direction
               ? join({"from ", passage.from, " to ", passage.to, " on link ", passage.leader.link})
               : join({"to or from ", passage.to, " on link ", passage.leader.link})) {}

Part::Part(const ncp::Command& command) : text(name_of(command.op)) {
  for (const ncp::Field& field : fields_of(command.op)) {
    text += join({" ", field.name, "=", command.*field.member});
  }
}

std::string join(Parts parts) {
  std::string out;
  for (const Part& part : parts) out += part.text;
  return out;
}

std::string lasting(std::string_view word, const Sighting& since, const Sighting& until) {
  const auto tenths = time_between(since, until).value_or(Time()) / std::chrono::milliseconds(100);
  return tenths == 0 ? "" : join({" ", word, " ", tenths / 10, ".", tenths % 10, " s"});
}

std::string name_of_reply(const Leader& reply, Era era) {
  const std::string_view subtype = subtype_name(reply, Direction::to_host, era);
  return join({type_name(reply, Direction::to_host, era),
               subtype.empty() ? "" : join({" (", subtype, ")"})});
}

void add_finding(Findings& findings, const Topic& topic, const Sighting& where, Parts cause,
                 const Remedy& remedy) {
  findings.add(topic, where, [&] {
    Advice advice{join(cause), remedy.text};
    if (remedy.setting) {
      advice.suggestions = {
          {std::string(remedy.condition), *remedy.setting, std::string(remedy.value)}};
    }
    return advice;
  });
}

}  // namespace imp::analysis::detail
