// Groups the lines of a word dump into messages.
//
// Most messages are regular (regular_words.hpp), and are read straight from the input's buffer. Any
// other goes line by line. `WordLineSplitter` splits each line, and `prose_in` picks out those to
// skip. The rest are held back until `DumpLayout` can tell which of their numbers are words. Then
// `read_laid_out_line` reads each, and `LineContinuity` checks that none is missing.
#include <deque>
#include <utility>

#include "dump_layout.hpp"
#include "laid_out_line.hpp"
#include "line_continuity.hpp"
#include "prose.hpp"
#include "regular_words.hpp"
#include "spelling.hpp"
#include "word_readers.hpp"

namespace imp::detail {
namespace {

/// After this many lines of titles above the first words, further text is an error.
constexpr std::size_t max_title_lines = 100;
/// How much text is held back for a layout, which is far more than a legal message takes. The rest
/// of a longer message is read in the layout of its start.
constexpr std::size_t max_held_bytes = 1 << 18;
/// No dump prints more words than this after an address, so a longer line is words alone.
constexpr std::size_t max_words_at_address = 64;

class TextWordReader final : public WordFileReader {
 public:
  TextWordReader(Input& input, WordSize size, const WordFileOptions& options, Reporter report)
      : notation_(size, options.format),
        options_(options),
        max_words_(max_word_count(size, options.max_bits)),
        lines_(input, (1 << 20) + max_words_ * (size.octal_digits() + 4)),
        splitter_(notation_, max_words_ + 1024),
        report_(std::move(report)),
        progress_(fresh_progress()),
        may_be_plain_(options.first_column != FirstColumn::addresses && !options.skips_characters) {
    expect_next_message();
  }

  bool next(WordMessage& message) override {
    return read_regular_message(message) || read_any_message(message);
  }

 private:
  /// How far the current message has come: no line of words yet; its lines are held back; its
  /// layout is known, and lines are read as they come; or it is faulty, and is skipped to its end.
  enum class Stage { before_words, holding, reading, refused };

  /// What is known of the current message.
  struct Progress {
    Spelling spelling;
    LineContinuity continuity;
    Stage stage = Stage::before_words;
    std::optional<DumpLayout> layout{};
    std::size_t line_count = 0;
    std::size_t byte_count = 0;        ///< The text that was held, or skipped after a refusal.
    bool has_text = false;             ///< Some line has text at the right of its numbers.
    std::optional<SkippedLine> gap{};  ///< The most suspect since the latest line of words.
    std::string name{};                ///< The name that the latest line of words had, if any.
  };

  [[nodiscard]] Progress fresh_progress() const noexcept {
    return {Spelling(notation_), LineContinuity(notation_.size, options_.message_end)};
  }

  /// The fast path, for a message of regular lines with an empty line after them, all in the
  /// input's buffer. False, with no input consumed, for any other.
  [[gnu::flatten]] bool read_regular_message(WordMessage& message) {
    if (!expects_regular_message_) return false;
    const std::string_view text = lines_.whole_lines();
    message.words.clear();
    const RegularRun run = detail::read_regular_lines(text, notation_, message.words);
    if (run.byte_count == 0 || run.byte_count >= text.size() || text[run.byte_count] != '\n' ||
        message.words.size() > max_words_) {
      return false;
    }
    message.may_start_with_address = false;
    if (message.words.size() != run.line_count && !is_plain(text, run, message)) return false;
    message.number = ++message_count_;
    message.where = {.line = lines_.line_number() + 1};
    lines_.skip(run.byte_count + 1, run.line_count + 1);
    return true;
  }

  /// Whether regular lines of several words each are words alone, with no column of addresses.
  [[gnu::noinline]] bool is_plain(std::string_view text, RegularRun run,
                                  WordMessage& message) const noexcept {
    if (options_.first_column == FirstColumn::words) return true;
    message.may_start_with_address = run.line_count == 1;
    return run.line_count == 1 || !starts_counting(text, message.words, notation_);
  }

  /// The fast path for when every line is a message. False, with no input consumed, unless the next
  /// line is regular.
  bool read_regular_line_as_message(WordMessage& message) {
    if (options_.message_end != MessageEnd::line || !may_be_plain_ || splitter_.inside_comment()) {
      return false;
    }
    const std::string_view text = lines_.whole_lines();
    const std::string_view line = text.substr(0, text.find('\n'));
    message.words.clear();
    if (line.empty() ||
        read_regular_words(line, notation_, message.words).byte_count != line.size() ||
        message.words.size() > max_words_) {
      return false;
    }
    lines_.skip(line.size() + 1, 1);
    message.number = ++message_count_;
    message.where = {.line = lines_.line_number()};
    message.may_start_with_address = options_.first_column == FirstColumn::automatic;
    return true;
  }

  void expect_next_message() noexcept {
    expects_regular_message_ = may_be_plain_ && options_.message_end == MessageEnd::blank_line &&
                               !splitter_.inside_comment();
  }

  [[gnu::noinline]] bool read_any_message(WordMessage& message) {
    if (read_regular_line_as_message(message)) return true;
    if (message_count_ != last_slow_message_) follows_address_ = false;
    bool is_read = false;
    while (!is_read && !ended_) is_read = read_message(message);
    last_slow_message_ = message_count_;
    expect_next_message();
    return is_read;
  }

  /// Reads lines up to the end of a message. False if that was refused, or if there was none.
  bool read_message(WordMessage& message) {
    message.words.clear();
    message.may_start_with_address = false;
    progress_ = fresh_progress();
    const MessageEnd end = options_.message_end;
    for (Line line; !(ended_ = !lines_.next(line));) {
      const bool is_blank =
          !splitter_.inside_comment() && trim(line.text).empty() && !line.too_long;
      if (progress_.stage == Stage::refused) {
        pass_over(line, message);
      } else if (!is_blank && !read_regular_line(line, message)) {
        take_line(line, message);
      }
      if (progress_.stage == Stage::before_words) continue;
      if (end == MessageEnd::line || (is_blank && end != MessageEnd::file)) break;
      if (takes_regular_lines()) read_regular_lines(message);
    }
    if (progress_.stage == Stage::holding) read_held_lines(message);
    if (ended_) end_input();
    if (progress_.stage == Stage::reading) end_message(message);
    return progress_.stage == Stage::reading;
  }

  [[nodiscard]] bool takes_regular_lines() const noexcept {
    return progress_.stage == Stage::reading && !progress_.layout->has_address_column() &&
           !progress_.layout->has_characters() && !progress_.gap && !splitter_.inside_comment();
  }

  void read_regular_lines(WordMessage& message) {
    const std::string_view text = lines_.whole_lines();
    const RegularRun run = detail::read_regular_lines(text, notation_, message.words);
    lines_.skip(run.byte_count, run.line_count);
    if (run.line_count != 0) count_regular(text.substr(0, run.byte_count), message);
  }

  /// Reads one line by the fast path. False, with no line taken, unless it is regular and its
  /// layout cannot be in question.
  bool read_regular_line(const Line& line, WordMessage& message) {
    const bool is_first =
        progress_.stage == Stage::before_words && may_be_plain_ && !splitter_.inside_comment();
    if ((!is_first && !takes_regular_lines()) || line.too_long) return false;
    const std::size_t before = message.words.size();
    const bool is_regular =
        read_regular_words(line.text, notation_, message.words).byte_count == line.text.size();
    const std::size_t count = message.words.size() - before;
    if (!is_regular || (is_first && count > 1 && count <= max_words_at_address)) {
      message.words.resize(before);
      return false;
    }
    if (is_first) {
      begin(line, message);
      progress_.stage = Stage::reading;
      progress_.layout.emplace(notation_);
    }
    message.may_start_with_address = is_first && options_.first_column == FirstColumn::automatic;
    count_regular(line.text, message);
    return true;
  }

  void count_regular(std::string_view text, WordMessage& message) {
    message.may_start_with_address &= progress_.line_count++ == 0;
    progress_.spelling.add_regular(text);
    progress_.name.clear();
    follows_address_ = false;
    check_length(message);
  }

  void begin(const Line& line, WordMessage& message) {
    progress_.stage = Stage::holding;
    message.number = ++message_count_;
    message.where = {.line = line.number};
  }

  /// Holds a line of words back, or reads it if the layout is known. Skips any other line.
  void take_line(const Line& line, WordMessage& message) {
    if (line.too_long) {
      if (progress_.stage == Stage::before_words) begin(line, message);
      return refuse(over_limit(options_.max_bits, message.where));
    }
    WordLine split =
        splitter_.split(held_texts_.emplace_back(line.text), line.number, progress_.has_text);
    if (!holds_words(split)) return held_texts_.pop_back();
    if (progress_.stage == Stage::before_words) begin(line, message);
    follows_address_ = split.label_kind == Label::address;
    progress_.name = split.has_name() ? split.label : "";
    progress_.has_text |= !split.stray.empty();
    progress_.byte_count += line.text.size();
    held_.push_back(std::move(split));
    held_gaps_.push_back(std::exchange(progress_.gap, std::nullopt));
    if (progress_.stage == Stage::reading || progress_.byte_count > max_held_bytes ||
        has_shown_plain_layout()) {
      read_held_lines(message);
    }
  }

  /// Whether the held lines are three regular ones whose first words do not count up. That is
  /// enough to settle the layout, so that the rest can take the fast path.
  [[nodiscard]] bool has_shown_plain_layout() const {
    if (held_.size() != 3 || !may_be_plain_) return false;
    std::string text;
    for (const WordLine& line : held_) text.append(trim(line.text)).append("\n");
    std::vector<Word> words;
    return read_regular_words(text, notation_, words).line_count == 3 &&
           !starts_counting(text, words, notation_);
  }

  /// Whether the line has words, good or faulty. If it is prose, that is reported.
  bool holds_words(WordLine& line) {
    if (line.numbers.empty() && line.stray.empty() && !line.fault) return false;
    if (line.label_kind == Label::address || starts_with_words(line)) return true;
    if (line.has_name() && take_name(line)) return true;
    const Place place = message_count_ == 0 ? Place::above_words
                        : follows_address_  ? Place::after_address
                                            : Place::after_words;
    const bool may_be_prose = place != Place::above_words || title_lines_ < max_title_lines;
    if (const auto prose = may_be_prose ? prose_in(line, notation_, place) : std::nullopt) {
      skip(line, *prose);
      return false;
    }
    if (line.has_name()) {
      line.fault = {Errc::bad_syntax, line.label,
                    excerpt(line.label) +
                        (notation_.digit_bits == 3 ? " is not octal" : " is not hex") +
                        "; if words follow it, take it out; if not, put # in front"};
    }
    return true;
  }

  /// Whether the line's first numbers are words. A sentence too may start with what reads as
  /// numbers: "2 words", or in hex "a bad end".
  [[nodiscard]] bool starts_with_words(const WordLine& line) const {
    const std::vector<std::string_view>& numbers = line.numbers;
    if (line.has_name()) return false;
    if (numbers.size() > 2 && numbers[1].size() == numbers[2].size()) return true;
    Word word = 0;
    return line.stray.empty() && std::ranges::any_of(numbers, [&](std::string_view number) {
             return !parse_word(number, notation_, word) || digit_value(number.front()) < 10;
           });
  }

  /// Whether to read the numbers after the line's name as words. If so, the user is told: with a
  /// warning if the evidence is weak, and otherwise with a note at the start of a message.
  bool take_name(const WordLine& line) {
    const bool is_first = progress_.stage == Stage::before_words;
    const bool is_in_place = is_first || !progress_.name.empty() ||
                             (line.label_kind == Label::name && !follows_address_);
    const Evidence evidence = evidence_of_words(line, progress_.name, notation_);
    if (!is_in_place || evidence == Evidence::none) return false;
    const std::string taken = "read the numbers after " + excerpt(line.label) + " as words";
    if (evidence == Evidence::weak) {
      warn(line.number, taken + "; if they are, take that out; if not, put # in front");
    } else if (is_first) {
      note(line.number, taken);
    }
    return true;
  }

  /// Reports a line of prose. Within a message, it is remembered as a gap between lines of words.
  void skip(const WordLine& line, Prose prose) {
    const bool is_above_words = message_count_ == 0;
    const bool is_in_message = progress_.stage != Stage::before_words;
    const std::string text = excerpt(trim(line.text));
    title_lines_ += is_above_words && prose != Prose::console ? 1 : 0;
    if (is_in_message && (!progress_.gap || prose > progress_.gap->prose)) {
      progress_.gap = {prose, line.number, text};
    }
    if (prose == Prose::omission) {
      if (!is_in_message) report_(explain_omission(Severity::warning, {prose, line.number, text}));
    } else if (may_hold_words(line, notation_, prose)) {
      warn(line.number, "skipped " + text +
                            ", whose numbers may be words; if they are, take out the rest of the "
                            "line; if not, put # in front");
    } else if (prose != Prose::repeat_mark || !is_in_message) {
      note(line.number, std::string(prose == Prose::console ? "skipped a prompt: "
                                    : is_above_words        ? "skipped a title: "
                                                            : "skipped a remark: ") +
                            text);
    }
  }

  void read_held_lines(WordMessage& message) {
    if (progress_.stage == Stage::holding) settle_layout(message);
    // A refusal drops what is held.
    for (std::size_t i = 0; i < held_.size(); ++i) read_words_of(held_[i], held_gaps_[i], message);
    drop_held_lines();
  }

  void drop_held_lines() noexcept {
    held_.clear();
    held_gaps_.clear();
    held_texts_.clear();
  }

  void settle_layout(const WordMessage& message) {
    progress_.stage = Stage::reading;
    const DumpLayout& layout = progress_.layout.emplace(held_, notation_, options_);
    if (const auto& refusal = layout.refusal()) {
      return refuse(*refusal);
    }
    if (layout.has_address_column() && options_.first_column == FirstColumn::automatic) {
      note(message.where.line, "took the first column for addresses");
    }
  }

  void read_words_of(const WordLine& line, const std::optional<SkippedLine>& gap,
                     WordMessage& message) {
    const DumpLayout& layout = *progress_.layout;
    const DumpLayout::Parts parts = layout.parts_of(line);
    const std::size_t before = message.words.size();
    if (!report_check(read_laid_out_line(line, parts, layout.groups_per_word(), notation_,
                                         progress_.spelling, message.words))) {
      return;
    }
    if (!parts.characters.empty() && !options_.skips_characters &&
        !std::exchange(has_told_characters_, true)) {
      note(line.number, "skipped a column of characters: " + excerpt(parts.characters));
    }
    message.may_start_with_address = progress_.line_count++ == 0 && parts.address.empty() &&
                                     !line.has_name() &&
                                     options_.first_column == FirstColumn::automatic;
    if (report_check(progress_.continuity.check(line, parts.address, gap, before))) {
      check_length(message);
    }
  }

  void check_length(const WordMessage& message) {
    if (message.words.size() <= max_words_) return;
    refuse(over_limit(options_.max_bits, message.where));
  }

  void end_message(const WordMessage& message) {
    if (progress_.gap && !report_check(check_last_gap(*progress_.gap))) return;
    if (message.words.empty()) {
      return refuse({.code = Errc::bad_syntax,
                     .where = message.where,
                     .cause = "there are addresses but no words",
                     .suggestions = {{"if they are words", Setting::first_column, "words"}}});
    }
    report_check(progress_.spelling.suspicion(message.words.size(), message.where));
  }

  /// Skips a line of a refused message. Throws `Error` if the message seems never to end.
  void pass_over(const Line& line, const WordMessage& message) {
    // Split only to follow comments, in which a blank line ends nothing.
    if (splitter_.inside_comment() || line.text.find("/*") != std::string_view::npos) {
      splitter_.split(line.text, line.number, progress_.has_text);
    }
    // A short line counts for more, so that an endless run of them is given up as soon.
    progress_.byte_count += std::max<std::size_t>(line.text.size() + 1, 13);
    if (progress_.byte_count <= max_skipped_bytes) return;
    throw Error(Errc::too_long, "the message has no end in sight; the rest is not read",
                message.where);
  }

  void end_input() {
    if (splitter_.inside_comment()) {
      refuse(Errc::cut_short, {}, "a comment that starts with /* is never closed");
    } else if (message_count_ == 0 && title_lines_ != 0) {
      refuse(Errc::unknown_format, {}, "there are no words in this text");
    }
  }

  void note(std::size_t line, const std::string& cause) {
    report_({Severity::note, {}, {.line = line}, cause});
  }

  void warn(std::size_t line, const std::string& cause) {
    report_({Severity::warning, Errc::bad_syntax, {.line = line}, cause});
  }

  /// Reports what a check found, if anything. An error refuses the message, and gives false.
  bool report_check(const std::optional<Diagnostic>& found) {
    if (!found) return true;
    if (found->severity == Severity::error) {
      refuse(*found);
      return false;
    }
    report_(*found);
    return true;
  }

  void refuse(Errc code, const Position& where, const std::string& cause) {
    refuse({Severity::error, code, where, cause});
  }

  /// Reports an error, and gives the current message up.
  void refuse(const Diagnostic& fault) {
    progress_.stage = Stage::refused;
    drop_held_lines();
    report_(fault);
  }

  Notation notation_;
  WordFileOptions options_;
  std::size_t max_words_;
  LineReader lines_;
  WordLineSplitter splitter_;
  Reporter report_;
  Progress progress_;
  bool may_be_plain_;  // No option says that there is more than words.
  bool expects_regular_message_ = false;

  // The lines that wait for a layout, with the texts that they view and the gap before each.
  std::vector<WordLine> held_;
  std::deque<std::string> held_texts_;
  std::vector<std::optional<SkippedLine>> held_gaps_;

  std::size_t message_count_ = 0;
  std::size_t last_slow_message_ = 0;  // Any later message was regular, and so had no addresses.
  std::size_t title_lines_ = 0;
  bool follows_address_ = false;  // The latest line of words had an address.
  bool has_told_characters_ = false;
  bool ended_ = false;
};

}  // namespace

std::unique_ptr<WordFileReader> read_text_words(Input& input, WordSize size,
                                                const WordFileOptions& options, Reporter report) {
  return std::make_unique<TextWordReader>(input, size, options, std::move(report));
}

}  // namespace imp::detail
