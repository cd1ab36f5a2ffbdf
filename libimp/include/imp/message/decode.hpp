/// @file
/// Splits a recorded message into its leader and its text, and finds where the text ends.
///
/// The end is not always plain. A real IMP marked it with padding, but an emulated one does not,
/// and the sender may have filled its last word. So the decoder also uses the length in an NCP or
/// IP header, and says how sure it is. docs/captures.md gives the rules.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "imp/message/leader.hpp"
#include "imp/message/ncp.hpp"
#include "imp/message/record.hpp"

namespace imp {

/// The link number on which hosts sent IP datagrams.
inline constexpr std::uint8_t ip_link = 155;

/// Which messages the decoder takes to end in the IMP's padding.
enum class PaddingRule {
  /// Those that `Record::padding` says do. Where it is not set, those that a fake host sent to a
  /// host, since fake hosts add the padding in software.
  automatic,
  /// Every message that has text.
  hardware,
  /// No message.
  none,
};

/// How the end of a message was found.
enum class Boundary {
  leader,   ///< It is of a type that has no text, so it ends with its leader.
  padding,  ///< It ends just before the 1 of the IMP's padding.
  ncp,      ///< It ends where its NCP header's count says.
  ip,       ///< It ends where its IP header's total length says.
  unknown,  ///< Nothing shows the end, or the message is damaged. All bits are kept.
  exact     ///< The record is known to hold the message and nothing more.
};

/// The enumerator's name as text, such as "padding".
std::string_view name_of(Boundary boundary) noexcept;

/// The choices that decoding leaves to the caller. The defaults suit a capture of emulators.
struct DecodeOptions {
  /// Which messages end in the IMP's padding.
  PaddingRule padding = PaddingRule::automatic;
  /// Which meaning message types 3 and 6 have.
  Era era = Era::of_1973;
  /// How many 16-bit words lie between a long regular leader and its text. A host's NOP overrules
  /// this in a `Decoder`, and `Record::leader_padding` always does.
  unsigned leader_padding = 0;
  /// Whether a `Decoder` takes a `leader_padding` of 0 as "not known". Until it sees the host's
  /// NOP, it then infers the number from where an NCP or IP header starts.
  bool infers_leader_padding = true;
  /// Whether to strip a message from a word dump even where it seems to have no leader, or that of
  /// a control message. Set it if the dump may hold any padded bits, and not only messages.
  bool strips_any_words = false;
};

/// Why the end that was found for a message may be wrong. doubt.hpp puts each into words.
enum class Doubt : std::uint8_t {
  /// There is no reason to doubt it.
  none,
  /// It was stripped, but no IMP would have delivered this many words for the result. Words may be
  /// missing, or may never have been padded.
  word_count,
  /// It was stripped, and the number of words is not one that an IMP gives, but is one that the
  /// KA10 emulator does. See `HostWords::has_surplus_bit`.
  ka10_word_count,
  /// The last 1 may be the padding's, or the KA10 emulator's surplus bit. The shorter reading was
  /// taken, and `Decoded::other_length` has the longer.
  two_readings,
  /// It was stripped, but it looks like an RFNM or another control message. Those have no padding,
  /// so it may have lost bits of its leader.
  unpadded_control,
  /// It was presumed to be padded, but its NCP or IP header counts the last 1 as data. So it was
  /// not stripped, and ends where the header says.
  counted_as_data,
  /// It has less data than its NCP header counts. See `Decoded::missing_bits`.
  short_of_count,
  /// It has neither padding nor an NCP or IP header, so every bit was kept.
  unknown_end,
  /// It was to be stripped, but has no 1 at all.
  no_padding_bit,
};

/// The parts of one message, as `decode` or a `Decoder` found them.
///
/// Its views point into the record that was decoded, and are valid until that is changed or
/// destroyed. They nest like this:
///
/// ```
/// | leader | leader padding | NCP header | data | fill, padding |
///                                        |------|                  ncp->data
///                           |-------------------|                  text
/// |---------------------------------------------|                  message
/// |-------------------------------------------------------------|  wire
/// ```
///
/// Where the end was found by the padding, `text` and `message` also hold the sender's fill.
struct Decoded {
  /// The leader. It is not set for a message of under 32 bits, which is all text.
  std::optional<Leader> leader{};
  /// How many 16-bit words were passed over between the leader and the text.
  unsigned leader_padding = 0;
  /// How the end was found.
  Boundary boundary = Boundary::unknown;
  /// The bits from the first to the end that was found; all of them if the end is unknown.
  BitView message{};
  /// The part of `message` that follows the leader and any leader padding.
  BitView text{};
  /// The text read as NCP's, if it starts with an NCP header. If the message is short of the
  /// header's count, this has only the bytes that came whole.
  std::optional<ncp::Text> ncp{};

  /// All the bits that crossed the host link: those of the record, less any that only the KA10
  /// emulator added.
  BitView wire{};
  /// How many bits the message lacks of its NCP header's count.
  std::size_t missing_bits = 0;
  /// With `Doubt::two_readings`, the message's length in bits in the longer reading, which was not
  /// taken.
  std::optional<std::size_t> other_length{};
  /// Why the end that was found may be wrong.
  Doubt doubt = Doubt::none;
  /// Whether `leader_padding` is a `Decoder`'s inference, since nothing has told it.
  bool is_leader_padding_inferred = false;
  /// Whether this is the message from which a `Decoder` inferred a new `leader_padding`.
  bool shows_leader_padding = false;

  /// The number of bytes that the NCP header counts, even if fewer came. `ncp` must be set.
  [[nodiscard]] unsigned ncp_count() const noexcept {
    return static_cast<unsigned>(text.read(16, 16));
  }

  /// All the NCP data that came, including the start of a byte that was cut short. `ncp` must be
  /// set.
  [[nodiscard]] BitView ncp_data() const noexcept {
    return missing_bits == 0 ? ncp->data : text.after_bytes(ncp::header_bits / 8);
  }

  /// Whether this is an NCP control message, whose data an `ncp::CommandReader` can read.
  [[nodiscard]] bool has_commands() const noexcept {
    return ncp && leader->link == ncp::control_link && ncp->byte_size == 8;
  }

  /// Whether `wire` has a 1 after the end of `message`, other than that of padding that was
  /// stripped.
  [[nodiscard]] bool has_trailing_bits() const noexcept {
    return boundary != Boundary::padding && wire.count_ones(message.bit_count()) != 0;
  }
};

/// Decodes one record by itself. The result views `record`, which therefore cannot be a temporary.
/// For the records of a capture use a `Decoder`, which learns from the earlier ones.
Decoded decode(const Record& record, const DecodeOptions& options = {}) noexcept;
Decoded decode(const Record&& record, const DecodeOptions& options = {}) = delete;

/// Decodes the records of a capture in order, and remembers what each host link has shown: how much
/// leader padding its host uses, and whether its IMP pads.
///
/// ```cpp
/// imp::Decoder decoder;
/// for (const imp::Record& record : records) {
///   const imp::Decoded decoded = decoder.decode(record);
///   if (decoded.ncp) std::cout << decoded.ncp->count << " bytes of NCP data\n";
/// }
/// ```
class Decoder {
 public:
  /// Starts with no knowledge of any host link but what `options` give.
  explicit Decoder(const DecodeOptions& options = {}) : options_(options) {}

  /// Decodes the next record. The result views `record`, which therefore cannot be a temporary.
  /// Throws `Error` (`too_long`) if a host link has leader padding and `max_channels` others are
  /// already remembered.
  Decoded decode(const Record& record);
  Decoded decode(const Record&& record) = delete;

  /// Decodes the next record into `decoded`, which saves copying the result. That views `record`.
  /// Throws `Error` (`too_long`) if a host link has leader padding and `max_channels` others are
  /// already remembered.
  void decode(const Record& record, Decoded& decoded);
  void decode(const Record&& record, Decoded& decoded) = delete;

 private:
  /// What is known of one host link.
  struct HostLink {
    unsigned leader_padding = 0;
    /// Whether `leader_padding` came from an option or a NOP, rather than by inference.
    bool is_told = false;
    /// How many NCP messages in a row came to the host with padding after their count.
    unsigned padded_run = 0;
    /// Whether a message had `Doubt::counted_as_data`, so that the others may lack padding too.
    bool has_unpadded_words = false;
  };

  /// Decodes a record of this host link. Returns false if `host_link` has nothing worth
  /// remembering.
  bool decode_on(HostLink& host_link, const Record& record, Decoded& decoded) const noexcept;

  DecodeOptions options_;
  std::map<std::string, HostLink> host_links_;  ///< By `Record::channel`.
};

/// @cond PLUMBING
/// How many words of leader padding would put an NCP or IP header at the start of a long regular
/// message's text; nothing if no number does. `likeliest` is tried first.
std::optional<unsigned> infer_leader_padding(const Leader& leader, BitView message,
                                             unsigned likeliest = 0) noexcept;

/// The length of a regular message's text according to its NCP or IP header, however its end was
/// found; nothing if it has no such header.
std::optional<std::size_t> counted_text_bits(const Decoded& decoded) noexcept;
/// @endcond

/// The characters of a message to or from an IMP's teletype or its debugger, DDT, as plain ASCII.
/// Those two set the top bit of every character; the result is nothing if a byte lacks it, or if
/// this is any other message. Padding that a host added for them is left out.
std::optional<std::string> teletype_text(const Record& record, const Decoded& decoded);

/// Turns a record of a host's stored words into the whole 16-bit words that crossed its host link,
/// by dropping the zeros that the host's interface added. Any other record is left alone. `decoded`
/// must be this record's, and its views are not valid afterwards.
void drop_host_fill(Record& record, const Decoded& decoded);

}  // namespace imp
