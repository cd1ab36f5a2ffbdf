// Reads a pcapng file, block by block. libpcap is not used, because it refuses a file whose
// interfaces differ in link type or snap length.
#include <pcap/dlt.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "frame_source.hpp"

namespace imp::capture {
namespace {

using Bytes = std::span<const std::uint8_t>;

enum BlockType : std::uint32_t {
  interface_description = 1,
  obsolete_packet = 2,
  simple_packet = 3,
  enhanced_packet = 6,
  section_header = 0x0a0d0d0a,
};

/// The type and the length before a block's body, and the length again after it.
constexpr std::size_t framing_bytes = 12;
/// The limit for the kinds of block that are read. Others are skipped, whatever their length.
constexpr std::size_t max_block_bytes = 4 * max_frame_bytes;
constexpr std::size_t max_interfaces = 1 << 16;

/// A network interface on which packets were captured, and its clock.
struct Interface {
  int link_type;
  std::uint64_t snap_length;
  std::uint64_t ticks_per_second = 1'000'000;
  std::int64_t offset_seconds = 0;

  [[nodiscard]] Time time_of(std::uint64_t ticks) const noexcept {
    // Clamped, since a damaged time must not overflow.
    constexpr std::int64_t most = std::int64_t{1} << 33;
    const auto seconds =
        static_cast<std::int64_t>(std::min<std::uint64_t>(ticks / ticks_per_second, most));
    return std::chrono::seconds(std::min(most, seconds + std::clamp(offset_seconds, -most, most))) +
           Time(nanoseconds_in(ticks % ticks_per_second));
  }

  /// Converts less than a second of ticks. The rate is a power of 2 or of 10, which lets each case
  /// do without a product of 128 bits.
  [[nodiscard]] std::uint64_t nanoseconds_in(std::uint64_t ticks) const noexcept {
    constexpr std::uint64_t billion = 1'000'000'000;
    if (ticks_per_second >> 32 == 0) return ticks * billion / ticks_per_second;
    if (ticks_per_second % billion == 0) return ticks / (ticks_per_second / billion);
    return ((ticks >> 32) * billion + ((ticks & low_bits(32)) * billion >> 32)) /
           (ticks_per_second >> 32);
  }
};

class PcapngFile final : public FrameSource {
 public:
  explicit PcapngFile(Input& input) : input_(input) {}

  bool next(Frame& frame) override {
    for (;;) {
      input_.consume(std::exchange(in_use_, 0));
      start_ = input_.offset();
      if (input_.peek().empty()) return false;
      const Bytes head = need(framing_bytes);
      const auto type = static_cast<std::uint32_t>(number(head, 0, 4));
      if (type == section_header) choose_byte_order(head);
      const std::size_t length = size_at(head, 4, 4);
      if (length < framing_bytes || length % 4 != 0) damaged("a block's length is impossible");
      switch (type) {
        case section_header: begin_section(body(length, 16)); break;
        case interface_description: add_interface(body(length, 8)); break;
        case obsolete_packet: frame = timed_packet(body(length, 20), 2); return true;
        case enhanced_packet: frame = timed_packet(body(length, 20), 4); return true;
        case simple_packet: frame = untimed_packet(body(length, 4)); return true;
        default: skip(length);
      }
    }
  }

  bool wait(std::chrono::milliseconds most) override {
    input_.consume(std::exchange(in_use_, 0));
    for (std::size_t at = 0; at < max_block_bytes;) {
      if (!input_.wait(at + framing_bytes, most)) return false;
      const Bytes bytes = input_.peek(at + framing_bytes);
      if (bytes.size() < at + framing_bytes) break;
      const auto type = number(bytes, at, 4);
      const std::size_t length = size_at(bytes, at + 4, 4);
      if (length < framing_bytes || length > max_block_bytes) break;  // `next` deals with it.
      at += length;
      if (type == enhanced_packet || type == simple_packet || type == obsolete_packet) {
        return input_.wait(at, most);
      }
    }
    return true;
  }

 private:
  [[nodiscard]] std::uint64_t number(Bytes bytes, std::size_t at, std::size_t size) const noexcept {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < size; ++i) {
      value = value << 8 | bytes[at + (is_big_endian_ ? i : size - 1 - i)];
    }
    return value;
  }

  /// Reads a length, in a field of at most four bytes.
  [[nodiscard]] std::size_t size_at(Bytes bytes, std::size_t at, std::size_t size) const noexcept {
    return static_cast<std::size_t>(number(bytes, at, size));
  }

  Bytes need(std::size_t count) {
    const Bytes bytes = input_.peek(count);
    if (bytes.size() >= count) return bytes.first(count);
    throw Error(Errc::cut_short, "the capture is cut off (inside a block)", {.byte = start_});
  }

  [[noreturn]] void damaged(const std::string& cause) const {
    throw Error(Errc::damaged, "the capture is damaged (" + cause + ")", {.byte = start_});
  }

  void check_end(Bytes end, std::size_t length) const {
    if (number(end, 0, 4) != length) damaged("a block's two lengths differ");
  }

  Bytes body(std::size_t length, std::size_t least) {
    if (length > max_block_bytes) {
      damaged("a block claims " + std::to_string(length) + " bytes; the limit is 1 MiB");
    }
    if (length < framing_bytes + least) damaged("a block is too short for its kind");
    const Bytes block = need(length);
    check_end(block.last(4), length);
    in_use_ = length;
    return block.subspan(8, length - framing_bytes);
  }

  void skip(std::size_t length) {
    for (std::size_t left = length - 4; left != 0;) {
      const std::size_t step = need(std::min<std::size_t>(left, 1 << 15)).size();
      input_.consume(step);
      left -= step;
    }
    check_end(need(4), length);
    in_use_ = 4;
  }

  void choose_byte_order(Bytes head) {
    is_big_endian_ = head[8] == 0x1a;
    if (number(head, 8, 4) != 0x1a2b3c4d) damaged("a section has no byte-order mark");
  }

  void begin_section(Bytes body) {
    if (const auto version = number(body, 4, 2); version != 1) {
      throw Error(Errc::unknown_format, "cannot read pcapng version " + std::to_string(version),
                  {.byte = start_});
    }
    interfaces_.clear();
  }

  void add_interface(Bytes body) {
    enum : std::uint16_t { end_of_options = 0, resolution = 9, time_offset = 14 };
    constexpr int raw_ip = 101;  // The one link type of ours whose DLT value differs.
    if (interfaces_.size() == max_interfaces) damaged("a section has more than 65536 interfaces");
    const auto link_type = static_cast<int>(number(body, 0, 2));
    Interface added{link_type == raw_ip ? DLT_RAW : link_type, number(body, 4, 4)};
    for (Bytes options = body.subspan(8); !options.empty();) {
      const std::uint64_t code = number(options, 0, 2);
      const std::size_t size = size_at(options, 2, 2);
      if (code == end_of_options) break;
      if (size > options.size() - 4) damaged("an option is longer than its block");
      if (code == resolution && size == 1) added.ticks_per_second = ticks_per_second(options[4]);
      if (code == time_offset && size == 8) {
        added.offset_seconds = static_cast<std::int64_t>(number(options, 4, 8));
      }
      options = options.subspan(4 + (size + 3) / 4 * 4);
    }
    interfaces_.push_back(added);
  }

  [[nodiscard]] std::uint64_t ticks_per_second(std::uint8_t resolution) const {
    const bool is_binary = (resolution & 0x80) != 0;
    unsigned exponent = resolution & 0x7f;
    if (exponent > (is_binary ? 63U : 19U)) damaged("an interface's clock is impossibly fine");
    std::uint64_t ticks = 1;
    while (exponent-- > 0) ticks *= is_binary ? 2 : 10;
    return ticks;
  }

  [[nodiscard]] const Interface& interface(std::uint64_t index) const {
    if (index >= interfaces_.size()) damaged("a packet names an interface that was not described");
    return interfaces_[static_cast<std::size_t>(index)];
  }

  [[nodiscard]] Frame timed_packet(Bytes body, std::size_t index_bytes) const {
    const Interface& on = interface(number(body, 0, index_bytes));
    const std::size_t size = size_at(body, 12, 4);
    if (size > body.size() - 20) damaged("a packet is longer than its block");
    return {on.time_of(number(body, 4, 4) << 32 | number(body, 8, 4)), start_, on.link_type,
            body.subspan(20, size), size < number(body, 16, 4)};
  }

  [[nodiscard]] Frame untimed_packet(Bytes body) const {
    const Interface& on = interface(0);
    const std::size_t original = size_at(body, 0, 4);
    const std::size_t size = static_cast<std::size_t>(std::min<std::uint64_t>(
        {original, body.size() - 4, on.snap_length != 0 ? on.snap_length : original}));
    return {std::nullopt, start_, on.link_type, body.subspan(4, size), size < original};
  }

  Input& input_;
  std::vector<Interface> interfaces_;
  std::uint64_t start_ = 0;  // The offset of the current block.
  std::size_t in_use_ = 0;   // How many bytes to consume once the frame is done with.
  bool is_big_endian_ = false;
};

}  // namespace

std::unique_ptr<FrameSource> open_pcapng_file(Input& input) {
  return std::make_unique<PcapngFile>(input);
}

}  // namespace imp::capture
