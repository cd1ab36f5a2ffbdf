#include "simh_condition.hpp"

#include <array>
#include <cstdlib>

#include "refuse.hpp"
#include "simh_variables.hpp"

namespace imp::config {
namespace {

/// A comparison, which may be written by its sign or by its name.
struct Relation {
  std::string_view sign;
  std::string_view name;
  /// The result when the left side is less than the right, equal to it, and greater.
  std::array<bool, 3> holds;
};

// SIMH takes the first that fits, so it never sees "<=" or ">=" whole.
constexpr std::array<Relation, 6> relations{{{"==", "EQU", {false, true, false}},
                                             {"!=", "NEQ", {true, false, true}},
                                             {"<", "LSS", {true, false, false}},
                                             {">", "GTR", {false, false, true}},
                                             {"<=", "LEQ", {true, true, false}},
                                             {">=", "GEQ", {false, true, true}}}};

[[noreturn]] void refuse_condition() {
  refuse(R"(this condition is not understood; those that are: exist FILE, and "A" == "B" with )"
         "==, !=, EQU, NEQ, LSS, LEQ, GTR or GEQ",
         Errc::bad_syntax);
}

std::string take_string(SimhWords& words, bool ignores_case) {
  if (!words.is_at_quote()) refuse_condition();
  const std::string_view text = require_known(words.argument());
  if (text.ends_with('\\')) refuse_condition();
  return ignores_case ? simh_upper(text) : std::string(text);
}

/// Compares two strings as SIMH does. If both are numbers, as C writes them, their values count,
/// and an empty string passes for 0.
bool compare(const std::string& left, const Relation& relation, const std::string& right) {
  char* left_end = nullptr;
  char* right_end = nullptr;
  const auto left_value = std::strtoll(left.c_str(), &left_end, 0);
  const auto right_value = std::strtoll(right.c_str(), &right_end, 0);
  if (*left_end == 0 && *right_end == 0) {
    return relation.holds[left_value < right_value ? 0 : left_value == right_value ? 1 : 2];
  }
  // How SIMH orders other strings depends on its C library.
  if (relation.holds[0] != relation.holds[2]) {
    refuse("only numbers can be put in order, not " + excerpt(left) + " and " + excerpt(right),
           Errc::bad_syntax);
  }
  return relation.holds[left == right ? 1 : 0];
}

}  // namespace

bool take_simh_condition(SimhWords& words, const std::function<bool(std::string_view)>& exists) {
  const std::string switches = words.switches();
  const bool ignores_case = switches == "I";
  if (!switches.empty() && !ignores_case) refuse_condition();
  const auto take_word = [&words](std::string_view word) {
    return SimhWords(words).name() == word && words.take(word);
  };
  const bool is_negated = take_word("NOT");
  if (!ignores_case && take_word("EXIST")) return exists(words.argument()) != is_negated;
  const std::string left = take_string(words, ignores_case);
  for (const Relation& relation : relations) {
    if (words.take(relation.sign) || words.take(relation.name)) {
      return compare(left, relation, take_string(words, ignores_case)) != is_negated;
    }
  }
  refuse_condition();
}

}  // namespace imp::config
