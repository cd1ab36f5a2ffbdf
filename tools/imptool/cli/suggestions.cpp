#include "suggestions.hpp"

#include "imp/codec/error.hpp"

namespace imptool {
namespace {

using imp::Setting;

std::string flag_for(const imp::Suggestion& suggestion) {
  const std::string& value = suggestion.value;
  const auto flag = [&value](const std::string& name) {
    return value.empty() ? name : name + ' ' + value;
  };
  switch (suggestion.setting) {
    case Setting::word_size: return flag("-w");
    case Setting::format: return flag("--from");
    case Setting::first_column: return flag("--first-column");
    case Setting::skip_characters: return "--skip-characters";
    case Setting::one_message: return "--one-message";
    case Setting::max_bits: return "--max-bits";
    case Setting::swap_bytes: return "--swap-bytes";
    case Setting::mode32_after: return flag("--mode32-after");
    case Setting::ka10: return "--ka10";
    case Setting::padding: return flag("--padding");
    case Setting::era: return "--era";
    case Setting::imp_port: return "--imp-port";
    case Setting::lines: return "dump --lines";
    case Setting::address: return flag("--address");
    case Setting::local_host: return "--bind";
    case Setting::host_is_up: return ",up";
    case Setting::leader_padding: return ",long=" + (value.empty() ? "N" : value);
    case Setting::operation:
      return value == "decode" ? "dump" : value == "explain" ? "dump --explain" : value;
  }
  return {};
}

/// Whether the setting is written at the end of serve's --attach, and has no flag of its own.
bool is_attachment_option(Setting setting) noexcept {
  return setting == Setting::host_is_up || setting == Setting::leader_padding;
}

}  // namespace

std::string with_flags(std::string_view text, const imp::Suggestions& suggestions) {
  std::string result(text);
  const std::string* condition = nullptr;
  for (const imp::Suggestion& suggestion : suggestions) {
    if (condition == nullptr || *condition != suggestion.condition) {
      condition = &suggestion.condition;
      result += "; " + *condition + (condition->empty() ? "" : ", ") +
                (is_attachment_option(suggestion.setting) ? "attach it to serve with" : "use");
    }
    result += ' ' + flag_for(suggestion);
  }
  return result;
}

std::string with_flags(const std::exception& error) {
  const auto* own = dynamic_cast<const imp::Error*>(&error);
  return own == nullptr ? error.what() : with_flags(own->what(), own->suggestions());
}

}  // namespace imptool
