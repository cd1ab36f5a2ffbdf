#include "filter.hpp"

#include <cctype>
#include <map>

#include "imp/message/names.hpp"

namespace imptool {
namespace {

/// Every type's names, in any direction and era.
std::map<std::string_view, std::uint8_t> types_by_name() {
  std::map<std::string_view, std::uint8_t> types;
  for (std::uint8_t type = 0; type < 15; ++type) {
    for (const auto format : {imp::LeaderFormat::short_form, imp::LeaderFormat::long_form}) {
      for (const auto direction : {imp::Direction::to_host, imp::Direction::to_imp}) {
        for (const auto era : {imp::Era::of_1971, imp::Era::of_1974}) {
          types[type_name({format, imp::MessageType{type}}, direction, era)] = type;
        }
      }
    }
  }
  types.erase("unassigned");
  return types;
}

std::string letters_of(std::string_view name) {
  std::string letters;
  for (const unsigned char character : name) {
    if (std::isalpha(character) != 0) letters += static_cast<char>(std::tolower(character));
  }
  return letters;
}

/// Reads a message type: its number, or a name in which case and punctuation do not matter.
std::uint8_t parse_type(const std::string& text) {
  if (letters_of(text).empty()) return static_cast<std::uint8_t>(parse_count(text, 0, 255));
  std::string names;
  for (const auto& [name, type] : types_by_name()) {
    if (letters_of(name) == letters_of(text)) return type;
    names.append("; ").append(name);
  }
  throw UsageError(imp::excerpt(text) + " is no type; give a number" + names);
}

imp::analysis::Kind parse_kind(const std::string& text) {
  std::string names;
  for (std::size_t i = 0; i < imp::analysis::kind_count; ++i) {
    const auto kind = static_cast<imp::analysis::Kind>(i);
    if (letters_of(name_of(kind)) == letters_of(text)) return kind;
    names.append(i == 0 ? "" : ", ").append(name_of(kind));
  }
  throw UsageError(imp::excerpt(text) + " is no kind of finding; they are " + names);
}

bool allows(const auto& wanted, auto value) {
  return wanted.empty() || std::find(wanted.begin(), wanted.end(), value) != wanted.end();
}

}  // namespace

void Filter::add_host_and_link(Syntax& syntax, const std::string& what) {
  syntax.purpose = purpose::filter;
  syntax
      .option(
          "--host", "ADDRESS", "Only " + what + " this host (70, 0106 or 1/6); may be repeated",
          [this](const std::string& value) { hosts_.push_back(imp::parse_host_address(value)); })
      .repeats = true;
  syntax
      .option("--link", "N", "Only this link; may be repeated",
              [this](const std::string& value) {
                links_.push_back(static_cast<std::uint8_t>(parse_count(value, 0, 255)));
              })
      .repeats = true;
}

void Filter::add_finding_options(Syntax& syntax) {
  add_host_and_link(syntax, "findings about");
  syntax
      .option("--kind", "KIND", "Only this kind of finding (no_reply); may be repeated",
              [this](const std::string& value) { kinds_.push_back(parse_kind(value)); })
      .repeats = true;
}

void Filter::add_options(Syntax& syntax) {
  add_host_and_link(syntax, "leaders naming");
  syntax
      .option("--type", "TYPE", "Only this type (5 or rfnm); may be repeated",
              [this](const std::string& value) { types_.push_back(parse_type(value)); })
      .repeats = true;
}

/// When there are too many groups of findings, the rest are merged by kind into groups, each of
/// which has no hosts and no link. Such a group passes --host and --link, since it may hold what is
/// wanted.
bool Filter::passes(const imp::analysis::Topic& topic, const imp::analysis::Hosts& hosts) const {
  const auto is_wanted = [&](imp::analysis::HostId host) {
    const auto address = hosts.address(host);
    return hosts_.empty() || (address && allows(hosts_, *address));
  };
  return allows(kinds_, topic.kind) &&
         (topic.detail == UINT32_MAX ||
          ((is_wanted(topic.from) || is_wanted(topic.to)) && allows(links_, topic.link)));
}

std::string Filter::flags() const {
  std::string text;
  for (const imp::HostAddress host : hosts_) text += " --host " + to_string(host);
  for (const unsigned link : links_) text += " --link " + std::to_string(link);
  for (const unsigned type : types_) text += " --type " + std::to_string(type);
  return text.erase(0, 1);
}

bool Filter::matches(const imp::Leader& leader) const {
  return (hosts_.empty() || names_a_host(leader)) && allows(hosts_, leader.address) &&
         allows(links_, leader.link) && allows(types_, static_cast<std::uint8_t>(leader.type));
}

}  // namespace imptool
