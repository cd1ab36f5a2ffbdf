#include "dump_layout.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace imp::detail {
namespace {

std::size_t width_of(std::string_view number) noexcept {
  return digits_of(number).size() - (number.find(",,") != std::string_view::npos ? 2 : 0);
}

/// The room between two parts of a line.
std::size_t gap_between(std::string_view left, std::string_view right) noexcept {
  const std::string_view gap(left.data() + left.size(), right.data());
  return gap.find('\t') != std::string_view::npos ? 8 : gap.size();
}

/// What follows the first `count` numbers of a line, of which there is at least one.
std::string_view text_after(const WordLine& line, std::size_t count) noexcept {
  const std::string_view last = line.numbers[count - 1];
  return trim(line.text.substr(line.column_of(last) + last.size()));
}

/// Whether more room stands before that text than between the words.
bool is_set_apart(const WordLine& line, std::size_t count) noexcept {
  const std::size_t usual = count > 2 ? gap_between(line.numbers[1], line.numbers[2]) : 1;
  return gap_between(line.numbers[count - 1], text_after(line, count)) > usual;
}

/// Whether one step from an address to the next is enough to suspect a column of addresses. Narrow
/// words often make such a step by chance, so for them it counts only on lines of a length that
/// dump programs print.
bool is_one_step_enough(std::size_t words_per_line, unsigned bits) noexcept {
  return bits >= 24 || std::has_single_bit(words_per_line) || (words_per_line <= 6 && bits >= 16);
}

/// A quick test that the addresses of neighbouring lines always pass, in whatever radix they were
/// written: they differ only in their last five digits, or a carry has left zeros there. It saves
/// parsing most first words again.
bool are_near(Word previous, Word next, unsigned digit_bits) noexcept {
  return next > previous && ((next - previous) >> 5 * digit_bits == 0 ||
                             (next >> 3 * digit_bits & low_bits(2 * digit_bits)) == 0);
}

}  // namespace

DumpLayout::DumpLayout(std::span<const WordLine> lines, const Notation& notation,
                       const WordFileOptions& options)
    : notation_(notation) {
  // The first number may be an address, and the second may start the characters.
  const std::vector<std::string_view>& numbers = lines.front().numbers;
  for (std::size_t i = 0; i < std::min<std::size_t>(numbers.size(), 2); ++i) {
    if (group_digits_ != notation.digit_count) group_digits_ = width_of(numbers[i]);
  }
  find_characters(lines);
  has_characters_ |= options.skips_characters;
  find_addresses(lines, options.first_column);
  if (has_address_column_) find_groups(lines);
  if (has_characters_ && !options.skips_characters && !refusal_) check_characters(lines);
}

std::size_t DumpLayout::bits_in(std::size_t group_count) const noexcept {
  return group_count *
         std::min<std::size_t>(group_digits_ * notation_.digit_bits, notation_.size.bits());
}

/// Whether the text is short enough to show that many groups as characters. Those have 8 bits, or
/// as few as 6 where 6 divides the word size.
bool DumpLayout::fits_as_characters(std::string_view text, std::size_t group_count) const noexcept {
  constexpr std::size_t frame = 2;  // As in |text|.
  return text.size() <= bits_in(group_count) / (notation_.size.bits() % 6 == 0 ? 6 : 8) + frame;
}

/// How many of the line's numbers come before the place where its characters could start. The first
/// may be an address, and so of any width; the others must have a group's width. Characters can be
/// digits too. So the count also stops at a wider gap, or at the column of other lines' characters,
/// if the rest of the line is short enough to be characters.
std::size_t DumpLayout::count_even_numbers(const WordLine& line) const noexcept {
  const std::vector<std::string_view>& numbers = line.numbers;
  std::size_t count = std::min<std::size_t>(numbers.size(), 1);
  for (std::size_t last_gap = SIZE_MAX;
       count < numbers.size() && width_of(numbers[count]) == group_digits_; ++count) {
    const std::size_t gap = gap_between(numbers[count - 1], numbers[count]);
    const bool is_parted =
        gap > std::exchange(last_gap, gap) || line.column_of(numbers[count]) >= characters_column_;
    if (is_parted && fits_as_characters(text_after(line, count), count)) break;
  }
  return count;
}

bool DumpLayout::starts_as_number(std::string_view text) const noexcept {
  const std::string_view token = first_token(text);
  return all_digits(digits_of(token), notation_.digit_bits == 4 ? 16 : 10) ||
         resembles_word(token, group_digits_, notation_.digit_bits);
}

bool DumpLayout::lists_words(std::string_view text) const noexcept {
  for (; !text.empty(); text = trim(text.substr(first_token(text).size()))) {
    const std::string_view token = first_token(text);
    if (token.size() == notation_.digit_count && all_digits(token, 1U << notation_.digit_bits)) {
      return true;
    }
  }
  return false;
}

DumpLayout::Parts DumpLayout::parts_of(const WordLine& line) const noexcept {
  Parts parts{line.label_kind == Label::address ? line.label : "", line.numbers, {}};
  if (has_characters_ && !line.numbers.empty()) {
    const std::size_t count = count_even_numbers(line);
    const std::string_view text = text_after(line, count);
    // A number is part of the characters only if its place says so.
    const bool fits = fits_as_characters(text, count);
    const bool may_have_words = starts_as_number(text) || (!fits && lists_words(text));
    if (!may_have_words || line.column_of(text) >= characters_column_ ||
        (is_set_apart(line, count) && fits)) {
      parts.groups = parts.groups.first(count);
      parts.characters = text;
    }
  }
  if (has_address_column_ && parts.address.empty() && !parts.groups.empty()) {
    parts.address = parts.groups.front();
    parts.groups = parts.groups.subspan(1);
  }
  return parts;
}

/// Finds whether the lines have characters, and in which column. They are assumed only if something
/// at the right of a line cannot be a word.
void DumpLayout::find_characters(std::span<const WordLine> lines) {
  std::size_t column = SIZE_MAX;
  for (const WordLine& line : lines) {
    if (line.numbers.empty()) continue;
    const std::size_t count = count_even_numbers(line);
    const std::string_view text = text_after(line, count);
    Word word = 0;
    has_characters_ |= !line.stray.empty() || (count < line.numbers.size() &&
                                               parse_word(line.numbers.back(), notation_, word));
    // The last line may be short, and its characters further left.
    if (!text.empty() && !starts_as_number(text) && fits_as_characters(text, count) &&
        (&line != &lines.back() || count >= count_even_numbers(lines.front()))) {
      column = std::min(column, line.column_of(text));
    }
  }
  characters_column_ = column;
}

/// Refuses the lines if what was taken for characters may be mistyped words. Real characters stand
/// on most lines, are about as many as the words would give, and do not resemble a word.
void DumpLayout::check_characters(std::span<const WordLine> lines) {
  const WordLine* suspect = nullptr;
  const WordLine* first = nullptr;
  std::size_t line_count = 0;
  bool has_full_column = false;
  for (const WordLine& line : lines) {
    const auto [address, groups, text] = parts_of(line);
    if (text.empty()) {
      // The stray token is a fault whatever the rest is, and is named when its line is read.
      if (!line.stray.empty()) return;
      continue;
    }
    if (line_count++ == 0) first = &line;
    const bool is_column = lines.size() > 1 || is_set_apart(line, count_even_numbers(line));
    has_full_column |= is_column && text.size() >= bits_in(groups.size()) / 9 && text != "...";
    if (suspect == nullptr &&
        (!fits_as_characters(text, groups.size()) ||
         resembles_word(first_token(text), group_digits_, notation_.digit_bits))) {
      suspect = &line;
    }
  }
  if (suspect == nullptr && (!has_full_column || line_count * 2 <= lines.size())) suspect = first;
  if (suspect == nullptr) return;
  const std::string_view text = parts_of(*suspect).characters;
  refusal_ = {Severity::error,
              Errc::bad_syntax,
              {suspect->number, suspect->column_of(text) + 1},
              excerpt(text) + " does not read as words",
              {},
              {{"if the text at the right only shows or explains them", Setting::skip_characters}}};
}

/// How many lines start with the address that follows from the line before, in one of these ways.
std::size_t DumpLayout::count_steps(std::span<const WordLine> lines, Countings ways,
                                    std::size_t groups_per_word) const noexcept {
  std::size_t steps = 0;
  for (std::size_t i = 1; i < lines.size(); ++i) {
    const std::size_t count = parts_of(lines[i - 1]).groups.size() + (has_address_column_ ? 1 : 0);
    if (count < 2 || (count - 1) % groups_per_word != 0 || lines[i].numbers.empty()) continue;
    const auto found = countings_between(lines[i - 1].numbers[0], lines[i].numbers[0],
                                         (count - 1) / groups_per_word, notation_.size);
    steps += (found.value_or(0) & ways) != 0 ? 1 : 0;
  }
  return steps;
}

/// Whether the first column looks unlike the others: those all have one width, and on most lines
/// the first number has another width, or a wider gap after it.
bool DumpLayout::is_first_column_apart(std::span<const WordLine> lines) const noexcept {
  std::size_t other_widths = 0;
  std::size_t wide_gaps = 0;
  std::size_t group_count = 0;
  bool is_filled = false;
  for (const WordLine& line : lines) {
    const auto numbers = parts_of(line).groups;
    if (numbers.empty() || !all_digits(digits_of(numbers[0]), 16)) return false;
    for (const std::string_view number : numbers.subspan(1)) {
      if (number == "0") continue;
      if (width_of(number) != group_digits_) return false;
      is_filled |= group_digits_ > 1 && digits_of(number).starts_with('0');
      ++group_count;
    }
    is_filled |= numbers[0].starts_with("00");
    // od closes with an address alone.
    const bool has_words = numbers.size() > 1 || (&line == &lines.back() && group_count != 0);
    other_widths += has_words && width_of(numbers[0]) != group_digits_ ? 1 : 0;
    if (numbers.size() > 2 &&
        gap_between(numbers[0], numbers[1]) > gap_between(numbers[1], numbers[2])) {
      ++wide_gaps;
    }
  }
  // Words that are not zero-filled differ in width by nature.
  const bool has_fixed_width =
      is_filled && (group_digits_ == notation_.digit_count ||
                    (group_digits_ < notation_.digit_count && group_count > 2));
  return (has_fixed_width && other_widths * 2 > lines.size()) ||
         (group_count > 1 && wide_gaps * 2 >= lines.size());
}

/// Whether the first column counts up by the words or bytes of each line, by more than chance would
/// explain. It must do so within the first three lines, and on at least half of all.
bool DumpLayout::does_first_column_count(std::span<const WordLine> lines) const noexcept {
  const std::size_t first_steps =
      count_steps(lines.first(std::min<std::size_t>(lines.size(), 3)), by_contents);
  const std::size_t steps = count_steps(lines, by_contents);
  const unsigned bits = notation_.size.bits();
  if (first_steps == 0 || steps * 2 < lines.size() - 1) return false;
  return is_one_step_enough(parts_of(lines.front()).groups.size() - 1, bits) ||
         (first_steps == 2 && steps * bits >= 24);
}

/// Decides whether the first column is addresses. Unless the caller has said so, it takes two
/// signs: the column looks unlike the others, and it counts up on every line. Words can show either
/// sign alone, so with only one the lines are refused.
void DumpLayout::find_addresses(std::span<const WordLine> lines, FirstColumn stated) {
  const auto has_address = [](const WordLine& line) { return line.label_kind == Label::address; };
  if (stated == FirstColumn::words || std::ranges::any_of(lines, has_address)) return;
  const bool is_apart = is_first_column_apart(lines);
  const bool may_be_addresses = is_apart || does_first_column_count(lines);
  if (stated == FirstColumn::addresses) {
    // A name may be the address that is meant.
    has_address_column_ = may_be_addresses || !lines.front().has_name();
  } else if (is_apart && lines.size() > 1 && count_steps(lines, by_anything) == lines.size() - 1) {
    has_address_column_ = true;
  } else if (may_be_addresses) {
    refusal_ = {Severity::error,
                Errc::bad_syntax,
                {.line = lines.front().number},
                std::string(is_apart ? "the first column is spelled or spaced unlike the rest"
                                     : "the first column counts up") +
                    ", and may be addresses",
                {},
                {{"if so", Setting::first_column, "addresses"},
                 {"if not", Setting::first_column, "words"}}};
  }
}

/// Finds how many groups make a word. They are joined only if every step of the addresses confirms
/// it.
void DumpLayout::find_groups(std::span<const WordLine> lines) noexcept {
  const std::size_t group_bits = group_digits_ * notation_.digit_bits;
  if (group_bits == 0 || notation_.size.bits() % group_bits != 0 || lines.size() < 2) return;
  const std::size_t count = notation_.size.bits() / group_bits;
  if (count_steps(lines, by_words, count) == lines.size() - 1) groups_per_word_ = count;
}

bool starts_counting(std::string_view lines, std::span<const Word> words,
                     const Notation& notation) noexcept {
  const std::size_t digits = notation.digit_count;
  bool needs_both = false;
  for (int step = 0; step < 2; ++step) {
    const std::size_t length = lines.find('\n') + 1;
    const std::size_t count = length / (digits + 1);
    if (count >= words.size()) return false;
    needs_both |= step == 0 && !is_one_step_enough(count - 1, notation.size.bits());
    const bool follows = count > 1 && are_near(words[0], words[count], notation.digit_bits) &&
                         (countings_between(lines.substr(0, digits), lines.substr(length, digits),
                                            count - 1, notation.size)
                              .value_or(0) &
                          by_contents) != 0;
    if (follows != needs_both) return follows;
    lines.remove_prefix(length);
    words = words.subspan(count);
  }
  return needs_both;
}

Evidence evidence_of_words(const WordLine& line, std::string_view previous_name,
                           const Notation& notation) noexcept {
  if (line.numbers.empty()) return Evidence::none;
  const auto is_short = [&notation](std::string_view number) {
    return width_of(number) != notation.digit_count;
  };
  const auto full_count =
      static_cast<std::size_t>(std::ranges::find_if(line.numbers, is_short) - line.numbers.begin());
  const bool is_marked = line.label_kind == Label::name;
  // An address may stand between a name and the words.
  const auto later_count = static_cast<std::size_t>(
      std::find_if(line.numbers.begin() + 1, line.numbers.end(), is_short) - line.numbers.begin() -
      1);
  const std::size_t count = std::max(full_count, later_count);
  const bool holds_leader = count * notation.size.bits() >= 32;
  const bool is_long = line.numbers.size() >= 8;
  const bool is_numbered = line.label.find_first_of("0123456789") != std::string_view::npos;
  if ((line.label.size() == previous_name.size() && (is_marked || count != 0)) ||
      (holds_leader && count > 1) || (is_marked && is_long) ||
      (is_marked && is_numbered && full_count == 1 && notation.digit_count > 4)) {
    return Evidence::strong;
  }
  const bool has_sign =
      is_long || (is_marked && line.numbers.size() >= 4) || (is_numbered && full_count != 0);
  return has_sign ? Evidence::weak : Evidence::none;
}

}  // namespace imp::detail
