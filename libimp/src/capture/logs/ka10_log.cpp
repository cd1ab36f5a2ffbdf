// Reads the lines that `set imp debug=DATAIO;CONO;CONI` logs for the IMP interface of the KA10, an
// emulated PDP-10. They show the program's instructions: DATO sends a word, DATI reads one, CONO
// sets control bits, and CONI reads status bits.
//
// A word carries 36 or 32 bits, as the interface's mode says. The interface assembles each word
// ahead of time, so a DATI's word has the mode that was set before the previous DATI, and a
// message's first word has 36 bits. The two "last word" bits mark a message's end, and speak of the
// next DATO or DATI. A log without CONO and CONI lines has no such end marks, and ends are then
// inferred from leaders and headers.
#include <algorithm>

#include "debug_line.hpp"
#include "device_log.hpp"
#include "ka10_transfer.hpp"

namespace imp::capture {
namespace {

/// The address of the interface that the operating system ITS drives. BBN's interface and that of
/// WAITS have other addresses, and other bits.
constexpr Word its_device = 0460;
constexpr Word cono_input_32 = 020;
constexpr Word cono_input_36 = 040;
constexpr Word cono_output_36 = 0400;
constexpr Word cono_last_word = 0200000;
constexpr Word coni_input_done = 010;
constexpr Word coni_input_busy = 040;
constexpr Word coni_last_word = 0100000;

/// How many finished messages may wait for one in the other direction that may have ended earlier.
constexpr std::size_t max_waiting = 256;

/// Joins the words of one KA10 into messages, in both directions.
class Ka10Log final : public DeviceLog {
 public:
  explicit Ka10Log(LogContext& context) : context_(context) {}

  Line read(std::string_view body) override {
    if (take_token(body) != "IMP") return Line::other;
    std::string_view address = take_token(body);
    if (address.ends_with(':') && take_token(body) == "IMP") address = take_token(body);
    const std::string_view operation = take_token(body);
    const bool is_output = operation == "DATO";
    const bool is_data = is_output || operation == "DATI";
    if (!is_data && operation != "CONO" && operation != "CONI") return Line::other;
    is_its_device_ = (number_in(address, "", "", 8).value_or(0) & ~Word{3}) == its_device;
    if (!is_data && !is_its_device_) return Line::other;
    const std::string_view digits = take_token(body);
    const std::string_view width = is_output ? take_token(body) : "36";
    const auto value = number_in(digits, "", "", 8);
    if (!value || digits.size() != (operation == "CONO" ? 6U : 12U) ||
        (width != "32" && width != "36")) {
      return refuse_line(operation);
    }
    if (is_output) {
      write_word(*value, width == "32" ? 32 : 36);
    } else if (is_data) {
      return read_word(*value);
    } else if (operation == "CONO") {
      read_cono(*value);
    } else {
      read_coni(*value);
    }
    return is_data ? Line::data : Line::read;
  }

  void finish() override {
    for (Side* side : {&input_, &output_}) {
      if (side->transfer.empty()) continue;
      if (side->has_end_marks || side->transfer.extent() == Transfer::Extent::wants_more) {
        side->transfer.mark(Damage::cut_short);
        keep(*side);
      } else {
        close_unmarked(*side);
      }
    }
    release();
  }

 private:
  /// The state of one direction.
  struct Side {
    Transfer transfer;
    /// The log has the lines that mark ends: CONO for output, CONI for input.
    bool has_end_marks = false;
    bool next_is_last = false;
    /// The log may have begun inside this message.
    bool may_be_midway = true;
    std::size_t words_left_out = 0;
    // The place and time of the message's latest word.
    Position where{};
    std::optional<Time> time{};
  };

  Line refuse_line(std::string_view operation) {
    if (operation != "DATO" && (operation == "DATI" || !input_.transfer.empty())) {
      input_.transfer.mark(Damage::lost_piece);
    }
    if (operation == "DATO" || (operation == "CONO" && !output_.transfer.empty())) {
      output_.transfer.mark(Damage::lost_piece);
    }
    context_.report({Severity::error, Errc::bad_syntax, context_.where,
                     "the " + std::string(operation) + " line has no whole octal value" +
                         (operation == "DATO" ? " followed by 32 or 36" : "")});
    return Line::read;
  }

  void read_cono(Word bits) noexcept {
    output_.has_end_marks = true;
    output_.next_is_last |= (bits & cono_last_word) != 0;
    if ((bits & cono_output_36) != 0 && output_.transfer.empty()) output_.may_be_midway = false;
    if ((bits & cono_input_32) != 0) input_mode_ = 32;
    if ((bits & cono_input_36) != 0) input_mode_ = 36;
  }

  void read_coni(Word bits) noexcept {
    input_.has_end_marks = true;
    input_.next_is_last = (bits & coni_last_word) != 0;
    is_input_done_ = (bits & (coni_input_done | coni_last_word)) != 0;
    const bool is_idle = !is_input_done_ && (bits & coni_input_busy) == 0;
    if (is_idle && input_.transfer.empty()) input_.may_be_midway = false;
  }

  void write_word(Word word, unsigned data_bits) {
    close_before(output_, word);
    add(output_, word, data_bits);
  }

  Line read_word(Word word) {
    close_before(input_, word);
    // With no message waiting, the program reads what the device's buffer last held.
    const bool is_stale =
        word == 0 || (word == last_read_ && input_.has_end_marks && !is_input_done_);
    is_input_done_ = false;
    if (input_.transfer.empty() && is_stale && !input_.next_is_last) return Line::read;
    last_read_ = word;
    // The device assembles a word as soon as the one before it has been read.
    const unsigned data_bits = input_.transfer.empty() ? 36 : assembled_mode_;
    assembled_mode_ = output_.has_end_marks ? input_mode_ : 0;
    add(input_, word, data_bits);
    return Line::data;
  }

  /// Ends the open message if the log has no end marks and `word` seems to start another: it looks
  /// like a leader, and the open message has all the data that its header counts.
  void close_before(Side& side, Word word) {
    if (side.has_end_marks || side.transfer.empty()) return;
    const bool is_leader =
        starts_long_leader(word) || (!has_long_leaders_ && starts_short_leader(word));
    if (is_leader && side.transfer.extent() != Transfer::Extent::wants_more) close_unmarked(side);
  }

  void add(Side& side, Word word, unsigned data_bits) {
    has_long_leaders_ |= side.transfer.empty() && starts_long_leader(word);
    side.transfer.assume_its_modes(is_its_device_);
    side.transfer.add(word, data_bits);
    side.where = context_.where;
    side.time = context_.time;
    if (std::exchange(side.next_is_last, false)) close_marked(side);
    release();
  }

  /// Whether the words surely begin at the start of a message. The tail of a text can pass for a
  /// short leader, but hardly for a NOP or a whole NCP message.
  [[nodiscard]] bool shows_its_start(const Transfer& transfer) const {
    const Word first = transfer.first_word();
    const auto type = MessageType{static_cast<std::uint8_t>(first >> 28 & 15)};
    return starts_long_leader(first) ||
           (!has_long_leaders_ && (type == MessageType::regular || first >> 4 == 0x04000000) &&
            transfer.extent() == Transfer::Extent::whole);
  }

  /// Ends a message at its "last word" bit.
  void close_marked(Side& side) {
    Transfer& transfer = side.transfer;
    if (!transfer.has_modes()) return close_unmarked(side);
    if (side.may_be_midway && !shows_its_start(transfer)) transfer.mark(Damage::after_gap);
    keep(side);
  }

  /// Ends a message whose end or modes had to be inferred. It is kept only if a leader or header
  /// accounts for its length.
  void close_unmarked(Side& side) {
    if (!is_its_device_ && side.transfer.looks_like_mode32() &&
        !std::exchange(has_told_mode32_, true)) {
      context_.report({Severity::warning, Errc::bad_syntax, side.where,
                       "the words that end here look like 32-bit input but are read at 36 bits, so "
                       "this text and others may be wrong; capture the link with tcpdump instead"});
    }
    const bool may_be_tail = side.may_be_midway && !shows_its_start(side.transfer);
    if (side.transfer.extent() != Transfer::Extent::unsettled && !may_be_tail) {
      if (!std::exchange(has_told_settings_, true)) {
        context_.report(
            {Severity::note,
             {},
             side.where,
             (is_its_device_ ? "ends and input modes are taken from leaders and headers"
                             : "ends are taken from leaders and headers, and input as 36 "
                               "bits a word") +
                 why_unmarked()});
      }
      return keep(side);
    }
    // One text's end may fall into several such runs, but has no more words than a message.
    constexpr std::size_t most_tail_words = 256;
    side.words_left_out += side.transfer.word_count();
    const bool is_at_edge = may_be_tail && side.words_left_out <= most_tail_words;
    context_.report({is_at_edge ? Severity::note : Severity::error, Errc::bad_syntax, side.where,
                     "no leader and header settle the words that end here (" +
                         std::to_string(side.transfer.word_count()) + "), so they are left out" +
                         why_unmarked()});
    side.transfer.clear();
  }

  [[nodiscard]] std::string why_unmarked() const {
    return is_its_device_
               ? "; the log shows ends and modes under \"set imp debug=DATAIO;CONO;CONI\""
               : "; the CONO and CONI bits are known only for ITS's device, at 460";
  }

  /// Makes a record of the open message, and queues it by the line of its last word.
  void keep(Side& side) {
    LoggedRecord logged{side.transfer.record(), side.where};
    logged.record.time = side.time;
    // In this reader, only the log's start and its end cause these two kinds of damage.
    logged.record.is_at_edge =
        logged.record.damage == Damage::after_gap || logged.record.damage == Damage::cut_short;
    logged.record.channel = context_.channel_of("IMP");
    const auto later = std::ranges::find_if(
        waiting_, [&](const LoggedRecord& other) { return other.where.line > side.where.line; });
    waiting_.insert(later, std::move(logged));
    side.transfer.clear();
    side.may_be_midway = false;
  }

  /// Hands over the queued messages in the order in which they ended. An unmarked end shows only
  /// when the next message starts, so a message waits while the other direction has an older one
  /// open.
  void release() {
    const auto may_precede = [this](const Side& side) {
      return !side.has_end_marks && !side.transfer.empty() &&
             side.where.line < waiting_.front().where.line;
    };
    while (!waiting_.empty() &&
           (waiting_.size() > max_waiting || !(may_precede(input_) || may_precede(output_)))) {
      context_.finished.push_back(std::move(waiting_.front()));
      waiting_.pop_front();
    }
  }

  LogContext& context_;
  Side input_{Transfer(Direction::to_host)};
  Side output_{Transfer(Direction::to_imp)};
  std::deque<LoggedRecord> waiting_;
  unsigned input_mode_ = 36;
  unsigned assembled_mode_ = 0;  // The bits in the next DATI's word; 0 if not known.
  Word last_read_ = 0;
  bool is_its_device_ = false;
  bool is_input_done_ = false;
  bool has_long_leaders_ = false;
  bool has_told_settings_ = false;
  bool has_told_mode32_ = false;
};

}  // namespace

std::unique_ptr<DeviceLog> read_ka10_log(LogContext& context) {
  return std::make_unique<Ka10Log>(context);
}

}  // namespace imp::capture
