#include "spelling.hpp"

namespace imp::detail {

void Spelling::add(std::string_view word, std::size_t line) noexcept {
  if (word == "0") return;
  if (!all_digits(word, 16)) {
    varies_ = true;
    return;
  }
  if (digits_ == 0) digits_ = word.size();
  varies_ |= word.size() != digits_;
  has_leading_zero_ |= word.front() == '0';
  if (word.size() == notation_.digit_count) {
    has_filled_word_ |= word.front() == '0';
  } else if (odd_digits_ == 0) {
    odd_digits_ = word.size();
    odd_line_ = line;
  }
}

void Spelling::add_regular(std::string_view run) noexcept {
  varies_ |= !run.empty();
  for (std::size_t at = 0; at < run.size() && !has_filled_word_; at += notation_.digit_count + 1) {
    has_filled_word_ = run[at] == '0';
  }
}

std::optional<Diagnostic> Spelling::suspicion(std::size_t word_count, const Position& where) const {
  if (has_filled_word_ && odd_digits_ != 0) {
    return Diagnostic{Severity::warning,
                      Errc::bad_syntax,
                      {.line = odd_line_},
                      "a word has " + std::to_string(odd_digits_) +
                          " digits, among words that are zero-filled to another length; is it "
                          "mistyped?"};
  }
  if (varies_ || digits_ == 0 || digits_ == notation_.digit_count) return std::nullopt;
  if (auto fault = explain_other_size(word_count, where)) return fault;
  // Octal that is not zero-filled has this length by chance, so this alone refuses nothing.
  const unsigned bits = notation_.size.bits();
  if (digits_ * 4 != bits || (bits != 16 && bits % 32 != 0)) return std::nullopt;
  return Diagnostic{Severity::warning,
                    Errc::bad_syntax,
                    where,
                    "read as octal, but every group is as long as a hex word; if they are octal, "
                    "write 0o in front",
                    {},
                    {{"if they are hex", Setting::format, "hex"}}};
}

std::optional<Diagnostic> Spelling::explain_other_size(std::size_t word_count,
                                                       const Position& where) const {
  const bool is_octal = notation_.digit_bits == 3;
  Diagnostic fault{Severity::error, Errc::bad_syntax, where};
  if (digits_ > notation_.digit_count) {
    if (is_octal || digits_ != notation_.size.octal_digits()) return std::nullopt;
    fault.cause = "every group is as long as an octal word";
    fault.suggestions = {{"if they are octal", Setting::format, "oct"}};
    return fault;
  }
  const bool are_halves = digits_ * 2 == notation_.digit_count && digits_ >= 4;
  const bool may_be_hex = is_octal && digits_ == notation_.size.hex_digits();
  const bool are_filled = has_leading_zero_ && (word_count > 1 || may_be_hex);
  if (!are_halves && !are_filled) return std::nullopt;
  fault.cause = "every group has " + std::to_string(digits_) + " digits, but a " +
                std::to_string(notation_.size.bits()) + "-bit word has " +
                std::to_string(notation_.digit_count) +
                "; if they are such words, fill them with zeros";
  Suggestions& suggestions = fault.suggestions;
  if (may_be_hex) suggestions.push_back({"if they are hex", Setting::format, "hex"});
  suggestions.push_back({are_halves ? "if they are half words" : "if they are shorter words",
                         Setting::word_size, std::to_string(digits_ * notation_.digit_bits)});
  if (is_octal && digits_ == 4) {
    suggestions.push_back({"if five groups make a word, as on a CDC", Setting::word_size, "60"});
  }
  if (is_octal && digits_ == 6) {
    suggestions.push_back({"for the words of a PDP-11 or an IMP", Setting::word_size, "16"});
  }
  return fault;
}

}  // namespace imp::detail
