#include "simh_words.hpp"

#include <algorithm>

namespace imp::config {
namespace {

constexpr std::string_view simh_spaces = " \t\v\f";

constexpr std::string_view simh_commands =
    "RESET EXAMINE IEXAMINE DEPOSIT IDEPOSIT EVALUATE RUN GO STEP NEXT CONTINUE BOOT BREAK NOBREAK "
    "DEBUG NODEBUG ATTACH DETACH ASSIGN DEASSIGN SAVE RESTORE GET LOAD DUMP EXIT QUIT BYE CD PWD "
    "DIR LS TYPE CAT DELETE RM COPY CP RENAME MOVE MV MKDIR RMDIR SET SHOW DO GOTO RETURN SHIFT "
    "CALL ON IF ELSE PROCEED IGNORE ECHO ECHOF ASSERT SEND NOSEND EXPECT NOEXPECT SLEEP HELP "
    "SCREENSHOT TAR CURL RUNLIMIT NORUNLIMIT TESTLIB DISKINFO ZAPTYPE";

/// The first keyword that starts with `name`, and is no longer if `is_whole`.
std::string_view find_keyword(std::string_view name, std::string_view keywords,
                              bool is_whole) noexcept {
  if (name.empty()) return {};
  for (std::size_t at = 0; (at = keywords.find(name, at)) != std::string_view::npos; ++at) {
    if (at != 0 && keywords[at - 1] != ' ') continue;
    const std::string_view keyword = keywords.substr(at, keywords.find(' ', at) - at);
    if (!is_whole || keyword == name) return keyword;
  }
  return {};
}

}  // namespace

void SimhWords::skip(std::size_t count) noexcept {
  rest_.remove_prefix(std::min(rest_.size(), rest_.find_first_not_of(simh_spaces, count)));
}

std::string_view SimhWords::word(char stop) noexcept {
  std::string_view found = rest_.substr(0, rest_.find(stop));
  found = found.substr(0, found.find_first_of(simh_spaces));
  skip(found.size() + 1);
  return found;
}

std::string SimhWords::name(char stop) { return simh_upper(word(stop)); }

std::string_view SimhWords::argument() noexcept {
  if (!is_at_quote()) return word();
  const std::string_view found = rest_.substr(1, rest_.find(rest_.front(), 1) - 1);
  skip(found.size() + 2);
  return found;
}

std::string SimhWords::switches() {
  std::string letters;
  while (rest_.starts_with('-')) letters += name().substr(1);
  return letters;
}

bool SimhWords::take(std::string_view start) {
  if (simh_upper(rest_.substr(0, start.size())) != start) return false;
  skip(start.size());
  return true;
}

std::string_view simh_trimmed(std::string_view text) noexcept {
  text = SimhWords(text).rest();
  return text.substr(0, text.find_last_not_of(simh_spaces) + 1);
}

std::string simh_upper(std::string_view text) {
  std::string upper(text);
  for (char& letter : upper) {
    if (letter >= 'a' && letter <= 'z') letter = static_cast<char>(letter - 'a' + 'A');
  }
  return upper;
}

std::string_view simh_keyword(std::string_view name, std::string_view keywords) noexcept {
  return find_keyword(name, keywords, false);
}

bool is_among(std::string_view name, std::string_view keywords) noexcept {
  return !find_keyword(name, keywords, true).empty();
}

std::string_view simh_command(SimhWords& words) {
  return words.take("!") ? "!" : simh_keyword(words.name(), simh_commands);
}

std::vector<std::string> simh_actions(std::string_view list) {
  std::vector<std::string> actions(1);
  char quote = 0;
  for (const char letter : list) {
    if (letter == ';' && quote == 0) {
      actions.emplace_back();
      continue;
    }
    actions.back() += letter;
    if (letter == quote) {
      quote = 0;
    } else if (quote == 0 && (letter == '"' || letter == '\'')) {
      quote = letter;
    }
  }
  return actions;
}

}  // namespace imp::config
