// Reads and writes .impcap, libimp's own capture format: a header and then records, each a Protobuf
// message with its length in front.
#include "imp/capture/impcap.hpp"

#include <google/protobuf/io/coded_stream.h>
#include <zlib.h>

#include <utility>

#include "imp/capture/writer.hpp"
#include "imp/codec/error.hpp"
#include "imp/v1/capture.pb.h"
#include "record_source.hpp"

namespace imp::capture {
namespace {

using google::protobuf::io::CodedInputStream;
using google::protobuf::io::CodedOutputStream;

constexpr std::string_view magic = "impcap";
constexpr std::size_t checksum_bytes = 5;  // The tag of Record.crc32, and its value.

std::uint32_t checksum(std::span<const std::uint8_t> record) noexcept {
  return static_cast<std::uint32_t>(
      crc32(0, record.data(), static_cast<uInt>(record.size() - checksum_bytes)));
}

/// Appends the item's length and then its bytes. Returns where those bytes lie in `out`.
std::span<std::uint8_t> append_delimited(std::string& out,
                                         const google::protobuf::MessageLite& item) {
  const auto size = static_cast<std::uint32_t>(item.ByteSizeLong());
  const std::size_t start = out.size();
  out.resize(start + CodedOutputStream::VarintSize32(size) + size);
  std::uint8_t* body = CodedOutputStream::WriteVarint32ToArray(
      size, reinterpret_cast<std::uint8_t*>(out.data()) + start);
  static_cast<void>(item.SerializeWithCachedSizesToArray(body));
  return {body, size};
}

/// What is wrong with the record, or null.
const char* fault_in(const v1::Record& stored) noexcept {
  const v1::Message& message = stored.message();
  if (stored.channel().size() > max_channel_name_bytes) return "its channel's name is too long";
  if (stored.word_bits() > WordSize::max_bits) return "its word size is over 64";
  if (message.bit_count() > max_record_bits) return "its message is over 32768 bits";
  if (message.data().size() != bytes_for(message.bit_count())) return "its bit count is wrong";
  if (message.leader_padding() > 15) return "its leader padding is over 15";
  if (message.has_words() &&
      (!WordSize::is_valid(message.words().last_word_bits()) || stored.word_bits() == 0)) {
    return "its words have no size from 1 to 64";
  }
  const bool is_known = v1::Direction_IsValid(stored.direction()) &&
                        v1::Padding_IsValid(message.padding()) &&
                        v1::Damage_IsValid(message.damage());
  return is_known ? nullptr : "it has a direction, padding or damage unknown to this release";
}

void load(const v1::Record& stored, Record& record) {
  const v1::Message& message = stored.message();
  record.clear();
  if (stored.has_time_ns()) record.time = Time(stored.time_ns());
  record.channel = stored.channel();
  record.direction = static_cast<Direction>(stored.direction());
  if (stored.word_bits() != 0) record.word_size = WordSize(stored.word_bits());
  if (stored.has_ready()) record.ready = stored.ready();
  record.bits.assign(
      {reinterpret_cast<const std::uint8_t*>(message.data().data()), message.bit_count()});
  if (message.padding() == v1::PADDING_NONE) record.padding = Padding::none;
  if (message.padding() == v1::PADDING_HARDWARE) record.padding = Padding::hardware;
  record.damage = static_cast<Damage>(message.damage());
  record.is_at_edge = message.is_at_edge();
  if (message.has_leader_padding()) record.leader_padding = message.leader_padding();
  if (const v1::HostWords& words = message.words(); message.has_words()) {
    record.words = {words.count(), words.last_word_bits(), words.has_surplus_bit(),
                    words.is_padding_presumed()};
  }
}

void store_message(const Record& record, v1::Message& message) {
  message.Clear();
  message.mutable_data()->assign(as_text(record.bits.bytes()));
  message.set_bit_count(static_cast<std::uint32_t>(record.bits.bit_count()));
  message.set_padding(!record.padding                    ? v1::PADDING_UNKNOWN
                      : *record.padding == Padding::none ? v1::PADDING_NONE
                                                         : v1::PADDING_HARDWARE);
  message.set_damage(static_cast<v1::Damage>(record.damage));
  message.set_is_at_edge(record.is_at_edge);
  if (record.leader_padding) message.set_leader_padding(*record.leader_padding);
  if (!record.words) return;
  v1::HostWords& words = *message.mutable_words();
  words.set_count(static_cast<std::uint32_t>(record.words->count));
  words.set_last_word_bits(record.words->last_word_bits);
  words.set_has_surplus_bit(record.words->has_surplus_bit);
  words.set_is_padding_presumed(record.words->is_padding_presumed);
}

void check_header(std::span<const std::uint8_t> body) {
  v1::Header header;
  if (!header.ParseFromArray(body.data(), static_cast<int>(body.size())) || header.version() == 0) {
    throw Error(Errc::damaged, "the .impcap header is damaged", {.byte = 0});
  }
  if (header.version() > impcap_version) {
    throw Error(Errc::unknown_format, "this is .impcap version " +
                                          std::to_string(header.version()) +
                                          ", which needs a later release of libimp");
  }
}

/// Feeds an input to an `ImpcapParser`.
class ImpcapSource final : public RecordSource {
 public:
  explicit ImpcapSource(Input& input) : input_(input) {}

  bool next(Record& record) override {
    for (std::size_t wanted = 1;;) {
      const auto bytes = input_.peek(wanted);
      where.byte = input_.offset();
      if (bytes.empty()) return false;
      if (bytes.size() < wanted) {
        throw Error(Errc::cut_short, "the file ends inside a record; those before it are whole",
                    where);
      }
      const ImpcapParser::Step step = parser_.parse(bytes, record);
      input_.consume(step.consumed);
      if (step.has_record) return true;
      if (step.consumed != 0 && !has_impcap_magic(bytes)) {
        tally(passed_over, "records of a kind from a later release");
      }
      wanted = step.consumed != 0 ? 1 : bytes.size() + 1;
    }
  }

 private:
  Input& input_;
  ImpcapParser parser_;
};

class ImpcapWriter final : public Writer {
 public:
  explicit ImpcapWriter(Sink sink) : sink_(std::move(sink)) {
    ImpcapEncoder::append_header(buffer_);
    sink_(buffer_);
  }

  void write(const Record& record) override {
    buffer_.clear();
    encoder_.append(buffer_, record);
    sink_(buffer_);
  }

 private:
  Sink sink_;
  ImpcapEncoder encoder_;
  std::string buffer_;
};

}  // namespace

bool has_impcap_magic(std::span<const std::uint8_t> bytes) noexcept {
  return bytes.size() >= 3 + magic.size() && bytes[1] == '\n' && bytes[2] == magic.size() &&
         std::equal(magic.begin(), magic.end(), bytes.begin() + 3);
}

struct ImpcapEncoder::Scratch {
  v1::Record record;
};

ImpcapEncoder::ImpcapEncoder() : scratch_(std::make_unique<Scratch>()) {}
ImpcapEncoder::~ImpcapEncoder() = default;

void ImpcapEncoder::append_header(std::string& out) {
  v1::Header header;
  header.set_magic(std::string(magic));
  header.set_version(impcap_version);
  append_delimited(out, header);
}

void ImpcapEncoder::append(std::string& out, const Record& record) {
  v1::Record& stored = scratch_->record;
  if (record.time) {
    stored.set_time_ns(record.time->count());
  } else {
    stored.clear_time_ns();
  }
  stored.set_channel(record.channel);
  stored.set_direction(static_cast<v1::Direction>(record.direction));
  stored.set_word_bits(record.word_size ? record.word_size->bits() : 0);
  if (record.ready) {
    stored.set_ready(*record.ready);
  } else {
    store_message(record, *stored.mutable_message());
  }
  if (const char* fault = fault_in(stored)) {
    throw Error(Errc::too_long, std::string("cannot store a record: ") + fault);
  }
  stored.set_crc32(0);
  const auto body = append_delimited(out, stored);
  static_cast<void>(
      CodedOutputStream::WriteLittleEndian32ToArray(checksum(body), body.last(4).data()));
}

struct ImpcapParser::Scratch {
  v1::Record record;
};

ImpcapParser::ImpcapParser() : scratch_(std::make_unique<Scratch>()) {}
ImpcapParser::~ImpcapParser() = default;

ImpcapParser::Step ImpcapParser::parse(std::span<const std::uint8_t> bytes, Record& record) {
  const auto damaged = [this](const std::string& cause) {
    return Error(Errc::damaged, "the record is damaged: " + cause, {.byte = offset_});
  };
  constexpr std::size_t longest_varint = 10;
  CodedInputStream prefix(bytes.data(), static_cast<int>(std::min(bytes.size(), longest_varint)));
  std::uint64_t size = 0;
  if (!prefix.ReadVarint64(&size)) {
    if (bytes.size() < longest_varint) return {};
    throw damaged("it has no length");
  }
  if (size > max_impcap_record_bytes) {
    throw Error(Errc::too_long,
                "the record claims " + std::to_string(size) + " bytes; the limit is 65536",
                {.byte = offset_});
  }
  const auto start = static_cast<std::size_t>(prefix.CurrentPosition());
  const std::size_t consumed = start + static_cast<std::size_t>(size);
  if (bytes.size() < consumed) return {};
  const auto body = bytes.first(consumed).subspan(start);

  // A header may come again, where files were joined with cat.
  if (has_impcap_magic(bytes.first(consumed))) {
    check_header(body);
    has_header_ = true;
    offset_ += consumed;
    return {consumed, false};
  }
  if (!has_header_) throw Error(Errc::unknown_format, "this is no .impcap stream", {.byte = 0});

  v1::Record& stored = scratch_->record;
  if (size < checksum_bytes || !stored.ParseFromArray(body.data(), static_cast<int>(size))) {
    throw damaged("it does not parse");
  }
  if (!stored.has_crc32() || stored.crc32() != checksum(body)) throw damaged("its CRC is wrong");
  if (const char* fault = fault_in(stored)) throw damaged(fault);
  offset_ += consumed;
  if (stored.event_case() == v1::Record::EVENT_NOT_SET) return {consumed, false};
  load(stored, record);
  return {consumed, true};
}

std::unique_ptr<RecordSource> open_impcap(Input& input) {
  return std::make_unique<ImpcapSource>(input);
}

std::unique_ptr<Writer> write_impcap(Sink sink) {
  return std::make_unique<ImpcapWriter>(std::move(sink));
}

}  // namespace imp::capture
