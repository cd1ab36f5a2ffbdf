// Detects an input's format, opens the `RecordSource` for it, and numbers and decodes its records.
#include "imp/capture/reader.hpp"

#include <utility>

#include "detect.hpp"
#include "gzip.hpp"
#include "imp/message/doubt.hpp"
#include "record_source.hpp"

namespace imp::capture {
namespace {

void check(const ReadOptions& options) {
  const auto& size = options.word_size;
  if ((options.is_from_ka10 && size != WordSize(36)) ||
      (!options.layout.is_plain() && !(size && options.layout.suits(*size)))) {
    throw Error(Errc::bad_word_size, "the word size does not suit the other reading options");
  }
}

}  // namespace

Reader::Reader(Input& input, const ReadOptions& options, Reporter report)
    : report_(std::move(report)) {
  open(input, options);
}

Reader::Reader(const std::string& path, const ReadOptions& options, Reporter report)
    : own_input_(std::make_unique<Input>(Input::from_file(path))), report_(std::move(report)) {
  open(*own_input_, options);
}

Reader::Reader(Reader&& other) noexcept = default;
Reader& Reader::operator=(Reader&& other) noexcept = default;
Reader::~Reader() = default;

void Reader::open(Input& packed, const ReadOptions& options) {
  check(options);
  decoder_ = Decoder(options.decode);
  if (is_gzip(packed)) unpacked_ = std::make_unique<Input>(unpack_gzip(packed, report_));
  Input& input = unpacked_ ? *unpacked_ : packed;
  const bool is_binary_words = options.word_size && !is_text(options.words.format);
  if (!is_binary_words && input.peek().empty()) {
    throw Error(Errc::unknown_format, "the input is empty");
  }
  const auto detected = is_binary_words ? std::nullopt : detect(input, options);
  is_recognized_ = detected.has_value();
  // A log's first debug line may come later than detection looks.
  format_ = detected ? detected->format : options.word_size ? Format::words : Format::simh_log;
  switch (format_) {
    case Format::pcap: source_ = open_pcap(input, options, report_); break;
    case Format::impcap: source_ = open_impcap(input); break;
    case Format::simh_log: source_ = open_debug_log(input, options.lines, report_); break;
    case Format::words: source_ = open_word_dump(input, options, report_); break;
    case Format::byte_dump: source_ = open_byte_dump(input, options, report_); break;
    case Format::message_list:
      source_ = open_message_list(input, detected->messages, options, report_);
      break;
  }
}

inline bool Reader::read(Record& record) {
  if (!source_->next(record)) return false;
  if (!record.is_message()) return true;
  ++message_count_;
  if (record.damage != Damage::none || record.is_at_edge) report_damage(record);
  return true;
}

[[gnu::cold]] void Reader::report_damage(const Record& record) {
  const std::string name = "message " + std::to_string(number());
  if (record.is_at_edge) {
    return report_({Severity::note, {}, where(), name + ' ' + std::string(describe_edge(record))});
  }
  report_({Severity::error, Errc::damaged, where(),
           name + " is damaged: " + std::string(describe(record.damage))});
}

inline void Reader::decode(Record& record, Decoded& decoded) {
  decoder_.decode(record, decoded);
  // A dump's words are presumed to be padded. If a header's count ended the message instead, and no
  // other length is possible, they were not.
  const bool is_counted = decoded.boundary == Boundary::ncp || decoded.boundary == Boundary::ip;
  if (is_counted && record.words && record.words->is_padding_presumed && !decoded.other_length) {
    record.padding = Padding::none;
  }
  if (decoded.shows_leader_padding) report_leader_padding(record, decoded);
  if (source_->wants_review) source_->review(record, decoded);
}

[[gnu::cold]] void Reader::report_leader_padding(const Record& record, const Decoded& decoded) {
  report_({Severity::note,
           {},
           where(),
           "link " + record.channel + ": no NOP has told its leader padding; inferred " +
               std::to_string(decoded.leader_padding) + " words from message " +
               std::to_string(number())});
}

bool Reader::next(Record& record, Decoded& decoded) {
  if (!read(record)) return false;
  decode(record, decoded);
  return true;
}

bool Reader::next(Record& record) {
  if (!read(record)) return false;
  if (!record.words || !record.words->is_padding_presumed) return true;
  // The caller may never decode it, and still needs to know whether it is padded.
  Decoded decoded;
  decode(record, decoded);
  if ((decoded.doubt == Doubt::word_count || decoded.doubt == Doubt::ka10_word_count) &&
      !std::exchange(has_told_word_count_, true)) {
    report_({Severity::warning,
             Errc::damaged,
             where(),
             explain_doubt(record, decoded, {}) + ". Further such messages are not named",
             {},
             suggestions_for(record, decoded, {})});
  }
  return true;
}

std::uint64_t Reader::number() const noexcept { return message_count_ + source_->refused; }

const Position& Reader::where() const noexcept { return source_->where; }

const Tally& Reader::passed_over() const noexcept { return source_->passed_over; }

}  // namespace imp::capture
