#include "better_reading.hpp"

#include "imp/codec/word_layout.hpp"

namespace imp::capture {
namespace {

/// How well some bits pass for a message, from worst to best: no believable NCP or IP header; a
/// header, but faulty NCP commands; a header, but spare words or 1s past its count; and no flaw.
enum class Plausibility { none, bad_commands, with_leftovers, clean };

bool has_bad_commands(const Decoded& decoded) noexcept {
  ncp::CommandReader reader(decoded.ncp->data);
  while (const auto command = reader.next()) {
    if (!fault_in(*command).empty()) return true;
  }
  return static_cast<bool>(reader.error());
}

Plausibility plausibility_of(const Record& record, const Decoded& decoded) noexcept {
  const auto counted = counted_text_bits(decoded);
  if (!counted || decoded.missing_bits != 0) return Plausibility::none;
  if (decoded.ncp &&
      (decoded.ncp->count == 0 || !ncp::is_usual_byte_size(decoded.ncp->byte_size))) {
    return Plausibility::none;
  }
  if (decoded.has_commands() && has_bad_commands(decoded)) return Plausibility::bad_commands;
  const bool has_spare_word = decoded.boundary == Boundary::padding
                                  ? decoded.doubt == Doubt::word_count
                                  : decoded.wire.bit_count() - decoded.message.bit_count() >=
                                        record.words->last_word_bits + 16;
  const bool has_junk = decoded.text.count_ones(*counted) != 0 || decoded.has_trailing_bits();
  return has_spare_word || has_junk ? Plausibility::with_leftovers : Plausibility::clean;
}

/// How plausible the words would be in `layout`.
Plausibility plausibility_in(const WordLayout& layout, std::span<const Word> words, Record record,
                             const DecodeOptions& options) {
  pack(*record.word_size, layout, words, record.bits);
  record.padding = Padding::hardware;
  record.words->last_word_bits = layout.bits_at(*record.word_size, words.size() - 1);
  const Decoded decoded = Decoder(options).decode(record);
  // Hosts used 32-bit mode for 8-bit and 32-bit bytes, which do not divide a 36-bit word.
  const bool has_odd_bytes = decoded.ncp && decoded.ncp->byte_size % 8 != 0;
  return layout.mode32_after && has_odd_bytes ? Plausibility::none
                                              : plausibility_of(record, decoded);
}

/// After how many words 32-bit mode seems to start, if it does. `plain` is how plausible the words
/// are with all 36 bits.
///
/// In that mode each word's low four bits are zero, which 36-bit data does one time in sixteen. So
/// every word that has data, and those zeros, is a sign of it. No sign is needed if the mode makes
/// the message clearly more plausible. Four are needed if it is only as plausible as before, and
/// three if it only tidies the end of a message with a short leader.
std::optional<std::size_t> find_mode32_start(std::span<const Word> words, const Record& record,
                                             Plausibility plain, const DecodeOptions& options) {
  std::optional<std::size_t> best;
  Plausibility best_plausibility = Plausibility::bad_commands;
  // After an NCP header, before an IP one, or from the start: where hosts changed mode. Zero words
  // make several starts read alike, so the usual one comes first.
  const bool is_long = (words.front() >> 28 & 15) == 15;
  for (const std::size_t start : {is_long ? 6 : 2, is_long ? 4 : 0, 0}) {
    if (start + 1 >= words.size() || !fits_mode32(*record.word_size, words, start)) continue;
    const Plausibility plausibility =
        plausibility_in({.mode32_after = start}, words, record, options);
    // The last word is left out, since padding gives it low zeros in either mode.
    const auto signs =
        std::count_if(words.begin() + start, words.end() - 1, [](Word word) { return word != 0; });
    const auto needed = plausibility == plain                               ? 4
                        : plain == Plausibility::with_leftovers && !is_long ? 3
                                                                            : 0;
    if (plausibility > best_plausibility && plausibility >= plain && signs >= needed) {
      best = start;
      best_plausibility = plausibility;
    }
  }
  return best;
}

}  // namespace

bool reads_better_without_first_word(const Record& record, const Decoded& decoded,
                                     const DecodeOptions& options) {
  if (record.words->count < 2 || record.bits.bit_count() > max_record_bits ||
      plausibility_of(record, decoded) >= Plausibility::with_leftovers) {
    return false;
  }
  const std::vector<Word> words = unpack(*record.word_size, record.bits);
  Record rest = record;
  --rest.words->count;
  return plausibility_in({}, std::span(words).subspan(1), std::move(rest), options) ==
         Plausibility::clean;
}

std::optional<Diagnostic> find_better_reading(const Record& record, const Decoded& decoded,
                                              const DecodeOptions& options) {
  const WordSize size = *record.word_size;
  if ((size.bits() != 16 && size.bits() != 36) || record.bits.bit_count() > max_record_bits) {
    return std::nullopt;
  }
  const std::vector<Word> words = unpack(size, record.bits);
  const Plausibility plain = plausibility_of(record, decoded);
  if (size.bits() == 16) {
    constexpr Word swapped_magic = 0x33483631;  // "H316", which starts SIMH's datagrams.
    const bool is_better =
        record.bits.view().read(0, 32) == swapped_magic ||
        (plain == Plausibility::none && plausibility_in({.swaps_bytes = true}, words, record,
                                                        options) >= Plausibility::with_leftovers);
    if (!is_better) return std::nullopt;
    return Diagnostic{
        Severity::warning,
        Errc::bad_syntax,
        {},
        "with the bytes of each word swapped, as a PDP-11 stores them, this message has a good "
        "leader and header",
        {},
        {{"", Setting::swap_bytes}}};
  }
  const auto start = find_mode32_start(words, record, plain, options);
  if (!start) return std::nullopt;
  return Diagnostic{
      Severity::warning,
      Errc::bad_syntax,
      {},
      "this message makes more sense with 32 bits in each of its later words, as ITS stores "
      "text",
      {},
      {{"", Setting::mode32_after, std::to_string(*start)}}};
}

}  // namespace imp::capture
