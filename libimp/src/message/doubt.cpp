// Puts into words why the end of a message is uncertain, and which settings could settle it.
#include "imp/message/doubt.hpp"

namespace imp {
namespace {

std::string compare_word_counts(const Record& record, const Decoded& decoded) {
  const HostWords& words = *record.words;
  const std::size_t length = decoded.message.bit_count();
  const std::size_t needed = padded_bit_count(length) + (words.has_surplus_bit ? 1 : 0);
  const std::size_t stored = record.bits.bit_count();
  const WordSize last(words.last_word_bits);
  const std::size_t expected =
      needed > stored ? words.count + words_for(last, needed - stored)
                      : words.count - std::min(words.count, (stored - needed) / last.bits());
  return std::to_string(words.count) + (words.count == 1 ? " word, where " : " words, where ") +
         (words.has_surplus_bit ? "the KA10 stores " : "an IMP gives ") + std::to_string(expected) +
         " for " + std::to_string(length) + " bits";
}

bool may_be_padded(const Record& record, const DecodeOptions& options) noexcept {
  return options.padding == PaddingRule::automatic && !record.padding;
}

}  // namespace

std::string_view describe(Doubt doubt) noexcept {
  switch (doubt) {
    case Doubt::none: break;
    case Doubt::word_count: return "had a word count that no IMP would give";
    case Doubt::ka10_word_count: return "had a word count that only the KA10 emulator gives";
    case Doubt::two_readings: return "had two readings, and the shorter was taken";
    case Doubt::unpadded_control: return "may have lost leader bits";
    case Doubt::counted_as_data: return "had no padding to strip";
    case Doubt::short_of_count: return "had less data than their NCP count";
    case Doubt::unknown_end: return "had no known end, and kept every bit";
    case Doubt::no_padding_bit: return "had no 1 bit";
  }
  return {};
}

std::string explain_doubt(const Record& record, const Decoded& decoded,
                          const DecodeOptions& options) {
  const std::string length = std::to_string(decoded.message.bit_count());
  switch (decoded.doubt) {
    case Doubt::none: break;
    case Doubt::word_count: return compare_word_counts(record, decoded);
    case Doubt::ka10_word_count:
      return compare_word_counts(record, decoded) +
             ". That emulator stores a surplus bit, which can pass for the padding's 1 in any "
             "message";
    case Doubt::two_readings:
      return "it is ambiguous: " + length +
             " bits if the last 1 is the KA10's surplus bit, as was taken, or " +
             std::to_string(*decoded.other_length) + " if it is the padding's";
    case Doubt::unpadded_control:
      return "it looks like an RFNM, NOP or other control message, which has no padding";
    case Doubt::counted_as_data:
      return std::string("its ") + (decoded.boundary == Boundary::ip ? "IP" : "NCP") +
             " header counts the last 1 as data, which stripping would remove, so it ends at that "
             "count, after " +
             length + " bits";
    case Doubt::short_of_count:
      return "it is " + std::to_string(decoded.missing_bits) + " bits short of its NCP count" +
             (decoded.boundary == Boundary::padding
                  ? " once stripped; if it is not padded, stripping removed data"
                  : "");
    case Doubt::unknown_end:
      return may_be_padded(record, options)
                 ? "its end is unknown, as it has no NCP or IP header"
                 : "its end is unknown, as it has no NCP or IP header, and no padding";
    case Doubt::no_padding_bit: return "every word is zero, so no 1 bit ends it";
  }
  return {};
}

Suggestions suggestions_for(const Record& record, const Decoded& decoded,
                            const DecodeOptions& options) {
  switch (decoded.doubt) {
    case Doubt::word_count:
      if (options.strips_any_words) break;
      return {{"for unpadded words", Setting::padding, "none"}};
    case Doubt::ka10_word_count: return {{"", Setting::ka10}};
    case Doubt::unpadded_control:
      return {{"to decode those", Setting::operation, "decode"},
              {"to decode those", Setting::word_size,
               std::to_string(record.word_size.value_or(imp_word_size).bits())}};
    case Doubt::counted_as_data:
      return {{"to strip it all the same", Setting::padding, "hardware"}};
    case Doubt::unknown_end:
      if (!may_be_padded(record, options)) break;
      return {{"if its IMP padded it", Setting::padding, "hardware"}};
    default: break;
  }
  return {};
}

}  // namespace imp
