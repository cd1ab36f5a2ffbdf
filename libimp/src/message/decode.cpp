// Finds where a message ends among the bits that were recorded. Real hardware marks the end with
// padding, but emulators mostly do not, and stripping what is not padded destroys data. So the
// padding is used only where there is reason to expect it, and otherwise the count in an NCP or IP
// header. Where the evidence conflicts, the result has a `Doubt`.
#include "imp/message/decode.hpp"

#include <new>
#include <utility>

#include "headers.hpp"
#include "imp/codec/error.hpp"
#include "imp/codec/input.hpp"
#include "last_one.hpp"

namespace imp {
namespace {

using detail::Header;
using detail::LastOne;

/// After this many padded messages in a row, a host link's IMP is taken to pad.
constexpr unsigned convincing_run = 3;

/// What a host link's earlier messages have shown of whether they are padded.
enum class PaddingHistory { unknown, pads, does_not_pad };

/// Finds the end of one message.
class EndFinder {
 public:
  EndFinder(const Record& record, const DecodeOptions& options, Decoded& decoded) noexcept
      : record_(record), options_(options), decoded_(decoded) {}

  void find(unsigned leader_padding, PaddingHistory history) noexcept {
    find_text(record_.leader_padding.value_or(leader_padding));
    if (record_.damage != Damage::none) return;
    const auto& leader = decoded_.leader;
    if (leader && leader->carries_text(options_.era)) {
      find_end_of_text(history);
    } else if (leader) {
      end_at(Boundary::leader, text_start_);
    }
    const bool is_open =
        decoded_.boundary == Boundary::leader || decoded_.boundary == Boundary::unknown;
    if (options_.strips_any_words && is_open && is_presumed()) strip_regardless();
    if (record_.words && record_.words->has_surplus_bit && decoded_.boundary != Boundary::padding) {
      decoded_.wire = detail::least_received(record_, decoded_.wire, decoded_.message.bit_count());
    }
  }

 private:
  /// Whether the record is from a dump of words, which is only presumed to be padded.
  [[nodiscard]] bool is_presumed() const noexcept {
    return record_.words && record_.words->is_padding_presumed;
  }

  /// Whether to expect padding: the options or the record say so, or the message is from a fake
  /// host, which pads in software even on an emulated IMP.
  [[nodiscard]] bool is_padded() const noexcept {
    if (options_.padding != PaddingRule::automatic) {
      return options_.padding == PaddingRule::hardware;
    }
    if (record_.padding) return *record_.padding == Padding::hardware;
    return record_.direction == Direction::to_host && decoded_.leader->address.is_fake();
  }

  void find_text(unsigned leader_padding) noexcept {
    const BitView wire = decoded_.wire;
    if (!decoded_.leader) return;
    const Leader& leader = *decoded_.leader;
    text_start_ = wire.bit_count() < leader.bit_count() ? long_control_bits : leader.bit_count();
    if (leader.text_start(leader_padding) <= wire.bit_count()) {
      text_start_ = leader.text_start(leader_padding);
      decoded_.leader_padding = static_cast<unsigned>(text_start_ - leader.bit_count()) / 16;
    }
    decoded_.text = wire.after_bytes(text_start_ / 8);
  }

  /// Chooses between the last 1 and a header's count. Where padding is expected, the 1 wins, with
  /// two exceptions. Words that are only presumed to be padded keep a 1 that their header counts as
  /// data. And once a host link has had such words, a 1 past the count that may be the KA10's
  /// surplus bit is not taken for padding.
  void find_end_of_text(PaddingHistory history) noexcept {
    const auto header = detail::find_header(*decoded_.leader, decoded_.text);
    const bool is_automatic = options_.padding == PaddingRule::automatic;
    const bool is_padded = this->is_padded();
    const bool may_be_padded =
        is_padded || (history == PaddingHistory::pads && is_automatic && !record_.padding);
    const auto one = may_be_padded ? detail::find_last_one(record_) : std::nullopt;
    if (one && one->offset >= text_start_) {
      if (!is_padded) {
        if (header && cuts_last_byte(*header, *one)) return strip(*one);
      } else if (is_automatic && is_presumed() && header && counts_as_data(*header, *one)) {
        decoded_.doubt = Doubt::counted_as_data;
      } else if (is_automatic && history == PaddingHistory::does_not_pad && header &&
                 one->may_be_surplus && text_start_ + header->text_bits < one->offset) {
        decoded_.other_length = one->offset;
        decoded_.doubt = Doubt::two_readings;
      } else {
        return strip(*one, header);
      }
    }
    if (header) {
      end_at(header->kind, text_start_ + header->text_bits);
      take_ncp(*header);
    } else if (!is_padded && is_exact()) {
      decoded_.boundary = Boundary::exact;
    } else {
      decoded_.doubt = Doubt::unknown_end;
    }
  }

  /// Whether the record holds the message's bits and no more. A host's interface fills the last
  /// word that it stores, but not one that it sends.
  [[nodiscard]] bool is_exact() const noexcept {
    return record_.padding == Padding::none &&
           (!record_.words || record_.direction == Direction::to_imp);
  }

  /// Whether the header shows the last 1 to be data, and not padding.
  [[nodiscard]] bool counts_as_data(const Header& header, const LastOne& one) const noexcept {
    const std::size_t offset = one.offset - text_start_;
    if (offset >= header.text_bits) return false;
    // The text is short of its count, with the 1 or without. Padding would come right after a whole
    // byte, where the last 1 of data seldom falls.
    if (header.text_bits > decoded_.text.bit_count()) {
      return offset > ncp::header_bits && offset % 8 != 0;
    }
    // A few zeros and the padding can look like a header. So if the last 1 is inside the header
    // itself, the header must be a usual one, or the count of words must be wrong for padding.
    return offset >= ncp::header_bits || header.is_usual ||
           (!one.fits_word_count && ncp::is_usual_byte_size(decoded_.text.data()[1]));
  }

  /// Whether the last 1 starts a 16-bit word within the last byte that the header counts. The KA10
  /// emulator drops bits that do not fill a byte, and the padding then takes their place.
  [[nodiscard]] bool cuts_last_byte(const Header& header, const LastOne& one) const noexcept {
    const std::size_t end = text_start_ + header.text_bits;
    return one.offset % 16 == 0 && one.offset < end && end - one.offset < 8;
  }

  /// Ends the message before the padding's 1. `unstripped` is the header that the text has with its
  /// padding, if that has been looked for.
  void strip(const LastOne& one, const std::optional<Header>& unstripped = {}) noexcept {
    std::size_t length = one.offset;
    const bool header_stays = unstripped && length >= text_start_ + unstripped->text_bits;
    if (header_stays) end_at(Boundary::padding, length);
    auto header = header_stays ? unstripped : strip_at(length);
    if (!one.fits_word_count) decoded_.doubt = word_count_doubt();
    // A header that counts the earlier 1 as data leaves one reading. Otherwise that 1 is the
    // likelier padding, since data seldom ends as padding does.
    const std::size_t counted_end =
        header && header->is_usual ? text_start_ + header->text_bits : 0;
    if (one.earlier_candidate && *one.earlier_candidate >= counted_end) {
      decoded_.other_length = std::exchange(length, *one.earlier_candidate);
      decoded_.doubt = Doubt::two_readings;
      header = strip_at(length);
    }
    if (record_.words && record_.words->has_surplus_bit && one.fits_word_count) {
      decoded_.wire = decoded_.wire.first(padded_bit_count(length));
    }
    if (header) take_ncp(*header);
  }

  std::optional<Header> strip_at(std::size_t length) noexcept {
    end_at(Boundary::padding, length);
    const auto& leader = decoded_.leader;
    if (!leader || !leader->carries_text(options_.era)) return std::nullopt;
    return detail::find_header(*leader, decoded_.text);
  }

  /// Strips words that have neither a text nor a known end, for `strips_any_words`.
  void strip_regardless() noexcept {
    const auto one = detail::find_last_one(record_);
    decoded_.doubt = one ? Doubt::none : Doubt::no_padding_bit;
    if (!one) return;
    strip(*one);
    if (!decoded_.other_length &&
        looks_like_unpadded_control(decoded_.message, record_.bits.bit_count())) {
      decoded_.doubt = Doubt::unpadded_control;
    }
  }

  /// The doubt for words that are more or fewer than an IMP gives. It names the KA10 emulator if
  /// that would have stored just so many.
  [[nodiscard]] Doubt word_count_doubt() const noexcept {
    if (record_.words->has_surplus_bit || record_.word_size != WordSize(36)) {
      return Doubt::word_count;
    }
    const auto one = detail::find_last_one_on_ka10(record_.bits, *record_.words);
    return one && one->fits_word_count ? Doubt::ka10_word_count : Doubt::word_count;
  }

  void end_at(Boundary boundary, std::size_t length) noexcept {
    decoded_.boundary = boundary;
    decoded_.message = decoded_.wire.first(length);
    decoded_.text = decoded_.message.after_bytes(text_start_ / 8);
  }

  void take_ncp(const Header& header) noexcept {
    if (header.kind != Boundary::ncp) return;
    const unsigned byte_size = decoded_.text.data()[1];
    BitView data = decoded_.text.first(header.text_bits).after_bytes(ncp::header_bits / 8);
    unsigned count = decoded_.text.data()[2] << 8 | decoded_.text.data()[3];
    if (header.text_bits > decoded_.text.bit_count()) {
      decoded_.missing_bits = header.text_bits - decoded_.text.bit_count();
      if (!decoded_.other_length) decoded_.doubt = Doubt::short_of_count;
      count = static_cast<unsigned>(data.bit_count() / byte_size);
      data = data.first(count * byte_size);
    }
    decoded_.ncp = ncp::Text{byte_size, count, data};
  }

  const Record& record_;
  const DecodeOptions& options_;
  Decoded& decoded_;
  std::size_t text_start_ = 0;
};

void begin(const Record& record, Decoded& decoded) noexcept {
  const BitView wire = record.words && record.words->has_surplus_bit
                           ? detail::without_surplus(record)
                           : record.bits.view();
  // Built in place: a copy would read in wide pieces what was just written in narrow ones, and
  // stall.
  new (&decoded) Decoded{.leader = parse_leader(wire), .message = wire, .text = wire, .wire = wire};
}

/// Whether an NCP message was padded. Emulated hosts send whole 16-bit words, so the padding of
/// their messages is a word of its own, at or after the end of the counted data.
bool has_padding_after_count(const Decoded& decoded) noexcept {
  if (decoded.boundary == Boundary::padding) return true;
  if (decoded.wire.bit_count() < decoded.message.bit_count() + 16) return false;
  const auto stripped = without_padding(decoded.wire);
  return stripped && stripped->bit_count() % 16 == 0 &&
         stripped->bit_count() >= decoded.message.bit_count();
}

bool is_nop_from_host(const Record& record, const Leader& leader) noexcept {
  // Where the direction is unknown, only a host's NOP would ask for padding.
  return leader.type == MessageType::nop &&
         (record.direction == Direction::to_imp ||
          (record.direction == Direction::unknown && leader.subtype != 0));
}

}  // namespace

Decoded decode(const Record& record, const DecodeOptions& options) noexcept {
  Decoded decoded;
  begin(record, decoded);
  EndFinder(record, options, decoded).find(options.leader_padding, PaddingHistory::unknown);
  return decoded;
}

inline bool Decoder::decode_on(HostLink& host_link, const Record& record,
                               Decoded& decoded) const noexcept {
  begin(record, decoded);
  const auto& leader = decoded.leader;
  if (leader && leader->is_long() && record.damage == Damage::none) {
    if (is_nop_from_host(record, *leader)) {
      host_link.leader_padding = leader->subtype;
      host_link.is_told = true;
    } else if (!host_link.is_told && !record.leader_padding &&
               leader->type == MessageType::regular) {
      const unsigned before = host_link.leader_padding;
      host_link.leader_padding =
          infer_leader_padding(*leader, decoded.wire, before).value_or(before);
      decoded.is_leader_padding_inferred = host_link.leader_padding != 0 || before != 0;
      decoded.shows_leader_padding = host_link.leader_padding != before;
    }
  }
  const bool is_delivery = record.direction == Direction::to_host && !record.padding;
  EndFinder(record, options_, decoded)
      .find(host_link.leader_padding, is_delivery && host_link.padded_run == convincing_run
                                          ? PaddingHistory::pads
                                      : host_link.has_unpadded_words ? PaddingHistory::does_not_pad
                                                                     : PaddingHistory::unknown);
  host_link.has_unpadded_words |= decoded.doubt == Doubt::counted_as_data;
  if (is_delivery && decoded.ncp) {
    host_link.padded_run =
        has_padding_after_count(decoded) ? std::min(host_link.padded_run + 1, convincing_run) : 0;
  }
  return (leader && leader->is_long() && (host_link.is_told || host_link.leader_padding != 0)) ||
         host_link.padded_run != 0 || host_link.has_unpadded_words;
}

Decoded Decoder::decode(const Record& record) {
  Decoded decoded;
  decode(record, decoded);
  return decoded;
}

[[gnu::flatten]] void Decoder::decode(const Record& record, Decoded& decoded) {
  const HostLink fresh{options_.leader_padding,
                       options_.leader_padding != 0 || !options_.infers_leader_padding};
  HostLink host_link = fresh;
  const auto known = host_links_.find(record.channel);
  const bool is_known = known != host_links_.end();
  if (!decode_on(is_known ? known->second : host_link, record, decoded) || is_known) return;
  if (host_links_.size() < max_channels) {
    host_links_[record.channel] = host_link;
  } else if (host_link.leader_padding != fresh.leader_padding) {
    throw Error(Errc::too_long, "more than 4096 host links use leader padding");
  }
}

std::optional<std::size_t> counted_text_bits(const Decoded& decoded) noexcept {
  const bool is_regular = decoded.leader && decoded.leader->type == MessageType::regular;
  const auto header =
      is_regular ? detail::find_header(*decoded.leader, decoded.text) : std::nullopt;
  return header ? std::optional(header->text_bits) : std::nullopt;
}

std::optional<std::string> teletype_text(const Record& record, const Decoded& decoded) {
  const auto& leader = decoded.leader;
  if (!leader || leader->type != MessageType::regular || leader->octal) return std::nullopt;
  const bool is_theirs = leader->address.is_teletype_or_ddt() ||
                         (record.line && record.line->destination.is_teletype_or_ddt());
  if (!is_theirs || decoded.text.bit_count() % 8 != 0) return std::nullopt;
  std::string text(as_text(decoded.text.bytes()));
  if (decoded.boundary != Boundary::padding) {
    const std::size_t last = text.find_last_not_of('\0');
    if (last != std::string::npos && text[last] == '\x80') text.resize(last);
  }
  for (char& character : text) {
    if ((character & 0x80) == 0) return std::nullopt;
    character = static_cast<char>(character & 0x7f);
  }
  return text.empty() ? std::nullopt : std::optional(std::move(text));
}

void drop_host_fill(Record& record, const Decoded& decoded) {
  // In an .impcap of an earlier release, a dump of words has no `words`. It shows only by having a
  // word size and no direction.
  if (!record.words && (record.direction != Direction::unknown || !record.word_size)) return;
  const auto whole_words = [](std::size_t bits) { return words_for(imp_word_size, bits) * 16; };
  const std::size_t end = decoded.message.bit_count();
  std::size_t carried =
      decoded.boundary == Boundary::padding ? padded_bit_count(end) : whole_words(end);
  const bool is_exact =
      record.direction == Direction::to_imp || (record.words && record.words->has_surplus_bit);
  if (is_exact || decoded.wire.count_ones(carried) != 0) {
    carried = whole_words(decoded.wire.bit_count());
  }
  record.bits.resize(std::min(carried, decoded.wire.bit_count()));
  record.bits.resize(carried);
  record.words.reset();
}

}  // namespace imp
