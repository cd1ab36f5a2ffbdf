#include "pasted_source.hpp"

#include <utility>

#include "better_reading.hpp"

namespace imp::capture {

bool PastedSource::next(Record& record) {
  while (joined_.empty()) {
    record.clear();
    const std::size_t number = read(record);
    if (number == 0) break;
    refused += number - 1 - std::exchange(item_count_, number);
    if (record.bits.bit_count() > options_.max_bits) {
      refuse_long(record);
    } else if (!simh::has_magic(record.bits.bytes()) || !take_datagrams(record)) {
      return true;
    }
  }
  return next_joined(record);
}

[[gnu::cold]] bool PastedSource::next_joined(Record& record) {
  if (joined_.empty()) {
    const auto unfinished = pieces_.finish();
    if (!unfinished) return false;
    add_message(*unfinished);
  }
  record = std::move(joined_.front());
  joined_.pop_front();
  return true;
}

[[gnu::cold]] void PastedSource::refuse_long(const Record& record) {
  ++refused;
  const bool may_be_several = record.words && options_.words.message_end == MessageEnd::blank_line;
  report_({Severity::error, Errc::too_long, where,
           "the message is longer than " + std::to_string(options_.max_bits) + " bits" +
               (may_be_several ? "; a blank line ends a message" : "")});
}

void PastedSource::take_words(Record& record, std::span<const Word> words) {
  const WordSize size = *options_.word_size;
  const WordLayout& layout = options_.layout;
  record.word_size = size;
  record.padding = Padding::hardware;
  record.words.emplace(HostWords{.count = words.size(),
                                 .last_word_bits = layout.bits_at(size, words.size() - 1),
                                 .has_surplus_bit = options_.is_from_ka10,
                                 .is_padding_presumed = true});
  if (layout.mode32_after && !has_told_unused_bits_) check_unused_bits(words);
  pack(size, layout, words, record.bits);
}

[[gnu::cold]] void PastedSource::check_unused_bits(std::span<const Word> words) {
  if (fits_mode32(*options_.word_size, words, *options_.layout.mode32_after)) return;
  has_told_unused_bits_ = true;
  report_({Severity::note,
           {},
           where,
           "a word in 32-bit mode has a 1 below those 32 bits; such bits are no part of a "
           "message, and are left out"});
}

void PastedSource::review(const Record& record, const Decoded& decoded) {
  auto advice = record.words ? find_better_reading(record, decoded, options_.decode) : std::nullopt;
  if (!advice && record.words && may_start_with_address() &&
      reads_better_without_first_word(record, decoded, options_.decode)) {
    advice = {
        Severity::warning,
        Errc::bad_syntax,
        {},
        "without its first number, which may be an address, this message has a good leader and "
        "header",
        {},
        {{"if it is one", Setting::first_column, "addresses"},
         {"if not", Setting::first_column, "words"}}};
  }
  wants_review = !advice && --reviews_left_ != 0;
  if (!advice) return;
  advice->where = where;
  report_(*advice);
}

/// Joins the datagrams that the item holds, and queues the records that result. False, with no
/// effect, unless the item is datagrams and nothing else.
bool PastedSource::take_datagrams(const Record& item) {
  std::vector<simh::Datagram> datagrams;
  auto rest = item.bits.bytes();
  while (simh::has_magic(rest)) {
    const std::size_t size = std::min<std::size_t>(
        rest.size(), 10 + 2 * static_cast<std::size_t>(BitView(rest).read(64, 16)));
    if (simh::parse_datagram(rest.first(size), datagrams.emplace_back())) return false;
    rest = rest.subspan(size);
  }
  if (BitView(rest).count_ones() != 0) return false;
  blank_record_ = {.channel = item.channel, .word_size = item.word_size};
  for (simh::Datagram& datagram : datagrams) {
    // People pick datagrams from either direction, so a jump in their numbers means a loss only
    // within a message.
    const std::uint32_t sequence = datagram.sequence;
    if (next_piece_ && *next_piece_ != sequence) ++own_sequence_;
    const bool goes_on = !datagram.last && (next_piece_ || !datagram.data.empty());
    next_piece_ = goes_on ? std::optional(sequence + 1) : std::nullopt;
    datagram.sequence = ++own_sequence_;
    const simh::Arrival arrival = pieces_.feed(datagram);
    if (arrival.abandoned) add_message(*arrival.abandoned);
    if (arrival.message) {
      add_message(*arrival.message);
    } else if (datagram.data.empty()) {
      joined_.emplace_back(blank_record_).ready = datagram.ready;
    }
  }
  return true;
}

void PastedSource::add_message(const simh::Assembled& message) {
  Record& record = joined_.emplace_back(blank_record_);
  record.bits.assign(message.bits);
  record.damage = message.damage;
}

}  // namespace imp::capture
