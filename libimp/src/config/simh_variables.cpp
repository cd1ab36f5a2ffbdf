#include "simh_variables.hpp"

#include <algorithm>

#include "refuse.hpp"
#include "simh_words.hpp"

namespace imp::config {
namespace {

/// A value that is not known expands to the text that asked for it, between two of these.
constexpr char unknown_mark = '\1';

std::string unknown_value(std::string_view source) {
  return unknown_mark + std::string(source) + unknown_mark;
}

bool is_simhs_own(std::string_view name) {
  return is_among(name, "DATE TIME DATETIME LDATE LTIME CTIME UTIME STATUS TSTATUS") ||
         name.starts_with("DATE_") || name.starts_with("TIME_") || name.starts_with("SIM_");
}

/// The parts of a path that the letters in `parts` choose. So `%~pn0` is the folder and then the
/// name of `%0`.
std::string parts_of_path(std::string path, std::string_view parts,
                          const std::filesystem::path& folder) {
  if (parts.empty() || path.find(unknown_mark) != std::string::npos) return path;
  std::ranges::replace(path, '\\', '/');
  std::error_code ignored;
  const auto full = std::filesystem::absolute(folder / path, ignored).lexically_normal();
  std::string chosen;
  for (const char part : parts) {
    switch (part) {
      case 'f': chosen += full.string(); break;
      case 'p': chosen += (full.parent_path() / "").string(); break;
      case 'n': chosen += full.stem().string(); break;
      case 'x': chosen += full.extension().string(); break;
      default: return unknown_value("a file's time or size");
    }
    if (chosen.size() > max_simh_line_bytes) break;
  }
  return chosen;
}

}  // namespace

std::string_view require_known(std::string_view text) {
  const std::size_t mark = text.find(unknown_mark);
  if (mark == std::string_view::npos) return text;
  const std::string_view source = text.substr(mark + 1);
  refuse("the network would depend on " + excerpt(source.substr(0, source.find(unknown_mark))) +
             ", which is not worked out here; give the value itself",
         Errc::bad_syntax);
}

void SimhVariables::set(std::string_view assignment, std::string_view switches) {
  SimhWords words(assignment);
  const auto has = [switches](char letter) { return switches.find(letter) != std::string::npos; };
  if (has('P')) words.argument();
  const std::string name = words.name('=');
  if (require_known(name).empty()) refuse("set env needs NAME=VALUE", Errc::bad_syntax);
  std::string& value = own_[name];
  if (has('P') || has('A') || (has('S') && words.rest().find('\\') != std::string::npos)) {
    value = unknown_value("set env -" + std::string(switches) + ' ' + name);
  } else {
    value = has('S') ? words.argument() : simh_trimmed(words.rest());
  }
}

std::optional<std::string> SimhVariables::find(const std::string& name) const {
  const auto own = own_.find(name);
  return own != own_.end() ? own->second : system_.variable(name);
}

std::optional<std::string> SimhVariables::value_of(std::string_view name) const {
  const std::string bare(name.substr(0, name.find(':')));
  if (bare == "SIM_NAME" && bare == name) return "H316";
  auto value = find(bare);
  if (!value) value = find(simh_upper(bare));
  const bool is_edited = value && bare != name;
  if (is_edited || (!value && is_simhs_own(bare))) {
    return unknown_value('%' + std::string(name) + '%');
  }
  return value;
}

/// What replaces a line's first word, if that is the name of a variable. One from the environment
/// cannot hide a command.
std::optional<std::string> SimhVariables::alias_of(std::string_view word) const {
  const std::string name = simh_upper(word);
  auto value = find(name);
  SimhWords words(name);
  if (value && !own_.contains(name) && simh_command(words) == name) value.reset();
  return value;
}

std::optional<std::string> SimhVariables::take_reference(
    std::string_view& rest, const SimhArguments& arguments,
    const std::filesystem::path& folder) const {
  const auto take = [&rest](std::size_t count) {
    const std::string_view taken = rest.substr(0, count);
    rest.remove_prefix(taken.size());
    return taken;
  };
  if (rest.empty() || rest.front() == '%') return take(1), "%";
  std::string_view parts;
  if (rest.front() == '~') parts = take(rest.find_first_not_of("fpnxtz", 1)).substr(1);
  std::optional<std::string> value;
  if (rest.starts_with('*')) {
    value = unknown_value('%' + std::string(take(1)));
  } else if (rest.find_first_of("0123456789") == 0) {
    const auto index = static_cast<std::size_t>(take(1).front() - '0');
    if (index < arguments.words.size()) value = arguments.words[index];
    if (index == 0 && !parts.empty()) value = arguments.full_name;
  } else {
    value = value_of(take(rest.find_first_of("% \t")));
    if (rest.starts_with('%')) take(1);
  }
  return value ? parts_of_path(*value, parts, folder) : value;
}

SimhExpansion SimhVariables::expand(std::string_view line, const SimhArguments& arguments,
                                    const std::filesystem::path& folder) const {
  SimhExpansion expansion;
  std::string_view rest = line;
  const auto put = [&expansion](const std::string& value, std::size_t origin) {
    expansion.text += value;
    if (expansion.text.size() > max_simh_line_bytes) {
      refuse("with its variables, the line is over 64 KiB", Errc::too_long);
    }
    expansion.origins.resize(expansion.text.size(), origin);
  };
  const std::string_view first = SimhWords(line).word();
  if (const auto alias = alias_of(first)) {
    put(*alias, 0);
    rest.remove_prefix(first.size());
  }
  while (!rest.empty()) {
    const std::size_t at = line.size() - rest.size();
    rest.remove_prefix(1);
    if (line[at] != '%') {
      expansion.text += line[at];
      expansion.origins.push_back(at);
    } else if (const auto value = take_reference(rest, arguments, folder)) {
      put(*value, at);
    } else if (expansion.unset.empty()) {
      expansion.unset = line.substr(at, line.size() - rest.size() - at);
    }
  }
  expansion.origins.push_back(line.size());
  return expansion;
}

}  // namespace imp::config
