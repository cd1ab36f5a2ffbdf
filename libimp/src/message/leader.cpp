// Parses, builds and converts leaders, in their short (32-bit) and long (96-bit) formats.
#include "imp/message/leader.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "imp/codec/error.hpp"

namespace imp {
namespace {

constexpr unsigned long_format_flag = 15;
constexpr unsigned size_hint_mask = 7;

std::optional<unsigned> parse_number(std::string_view text, unsigned limit) noexcept {
  unsigned value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value, text.starts_with('0') ? 8 : 10);
  if (result.ec != std::errc() || result.ptr != end || value > limit) return std::nullopt;
  return value;
}

/// The first field that the leader's format cannot hold, or null.
const char* unrepresentable_field(const Leader& leader) noexcept {
  if (leader.id > 15) return "an id over 15";
  if (leader.subtype > 15) return "a subtype over 15";
  if (leader.is_long()) {
    if (leader.flags > 3) return "flags over 3";
    return leader.handling > 127 ? "a handling type over 127" : nullptr;
  }
  if (static_cast<unsigned>(leader.type) >= long_format_flag) return "a type over 14";
  if (leader.address.imp > 63) return "an IMP number over 63";
  if (!leader.address.fits_short_leader()) return "a host number over 3";
  if (leader.network != 0) return "a network number";
  if (leader.flags != 0) return "leader flags";
  if (leader.handling != 0) return "a handling type";
  return leader.length != 0 ? "a length" : nullptr;
}

[[noreturn]] void refuse(const Leader& leader, const char* what) {
  throw Error(Errc::not_representable,
              std::string(leader.is_long() ? "a long" : "a short") + " leader cannot hold " + what);
}

}  // namespace

Era parse_era(std::string_view text) {
  if (text == "1971") return Era::of_1971;
  if (text == "1973") return Era::of_1973;
  if (text == "1974") return Era::of_1974;
  throw Error(
      Errc::invalid_argument,
      excerpt(text) + " is no era; there are 1971 (and before), 1973, and 1974 (and after)");
}

HostAddress parse_host_address(std::string_view text) {
  const std::size_t slash = text.find('/');
  if (slash == std::string_view::npos) {
    if (const auto number = parse_number(text, 255)) {
      return {static_cast<std::uint8_t>(*number / 64), static_cast<std::uint16_t>(*number % 64)};
    }
  } else {
    const auto host = parse_number(text.substr(0, slash), 255);
    const auto imp = parse_number(text.substr(slash + 1), 65535);
    if (host && imp) return {static_cast<std::uint8_t>(*host), static_cast<std::uint16_t>(*imp)};
  }
  throw Error(Errc::bad_syntax, excerpt(text) +
                                    " is not a host address: write decimal up to 255 (70), octal "
                                    "(0106) or host/IMP (1/6)");
}

std::string to_string(HostAddress address) {
  if (address.is_fake() || !address.fits_short_leader()) {
    return std::to_string(address.host) + '/' + std::to_string(address.imp);
  }
  const auto digit = [](int value) { return static_cast<char>('0' + value); };
  const std::string octal{'0', digit(address.host), digit(address.imp / 8), digit(address.imp % 8)};
  return address.host == 0 ? octal.substr(1) : octal;
}

std::optional<Leader> parse_leader(BitView message) noexcept {
  std::optional<Leader> parsed;
  if (message.bit_count() < short_leader_bits) return parsed;
  const std::uint8_t* bytes = message.data();
  const auto pair = [bytes](int at) {
    return static_cast<std::uint16_t>(bytes[at] << 8 | bytes[at + 1]);
  };
  Leader& leader = parsed.emplace();
  if ((bytes[0] & 15) == long_format_flag && message.bit_count() >= long_control_bits) {
    leader.format = LeaderFormat::long_form;
    leader.network = bytes[1];
    leader.trace = (bytes[2] & 8) != 0;
    leader.octal = (bytes[2] & 4) != 0;
    leader.flags = bytes[2] & 3;
    leader.type = MessageType{bytes[3]};
    leader.priority = (bytes[4] & 0x80) != 0;
    leader.handling = bytes[4] & 0x7f;
    leader.address = {bytes[5], pair(6)};
    leader.set_status(pair(8));
    if (message.bit_count() >= long_leader_bits) leader.length = pair(10);
    return parsed;
  }
  leader.priority = (bytes[0] & 0x80) != 0;
  leader.trace = (bytes[0] & 0x20) != 0;
  leader.octal = (bytes[0] & 0x10) != 0;
  leader.type = static_cast<MessageType>(bytes[0] & 15);
  const int first_host = (bytes[0] & 0x40) != 0 ? HostAddress::first_fake_host : 0;
  leader.address.host = static_cast<std::uint8_t>(first_host + (bytes[1] >> 6));
  leader.address.imp = bytes[1] & 63;
  leader.set_status(pair(2));
  return parsed;
}

std::optional<MessageType> type_of_cut_long_leader(BitView message) noexcept {
  const bool is_cut = message.bit_count() >= short_leader_bits &&
                      message.bit_count() < long_control_bits &&
                      message.read(0, 16) == long_format_flag << 8;
  return is_cut ? std::optional(MessageType{message.data()[3]}) : std::nullopt;
}

std::error_code build_leader(const Leader& leader, std::span<std::uint8_t> bytes) noexcept {
  if (unrepresentable_field(leader) != nullptr) return Errc::not_representable;
  if (bytes.size() < leader.bit_count() / 8) return Errc::buffer_too_small;
  const auto store = [bytes](std::initializer_list<int> values) {
    std::transform(values.begin(), values.end(), bytes.begin(),
                   [](int value) { return static_cast<std::uint8_t>(value); });
  };
  const auto flag = [](bool is_set, int bit) { return is_set ? bit : 0; };
  const auto type = static_cast<int>(leader.type);
  const HostAddress address = leader.address;
  if (leader.is_long()) {
    store({long_format_flag, leader.network,
           flag(leader.trace, 8) | flag(leader.octal, 4) | leader.flags, type,
           flag(leader.priority, 0x80) | leader.handling, address.host, address.imp >> 8,
           address.imp, leader.link, leader.status(), leader.length >> 8, leader.length});
  } else {
    store({flag(leader.priority, 0x80) | flag(address.is_fake(), 0x40) | flag(leader.trace, 0x20) |
               flag(leader.octal, 0x10) | type,
           (address.host & 3) << 6 | address.imp, leader.link, leader.status()});
  }
  return {};
}

BitString build_message(const Leader& leader, BitView text, unsigned leader_padding) {
  std::array<std::uint8_t, long_leader_bits / 8> bytes{};
  if (build_leader(leader, bytes)) refuse(leader, unrepresentable_field(leader));
  const std::size_t text_start = leader.text_start(leader_padding);
  BitString message;
  message.reserve(text_start + text.bit_count() + 16);  // With room for hardware padding.
  message.append({bytes.data(), leader.bit_count()});
  message.resize(text_start);
  message.append(text);
  return message;
}

Leader convert_leader(Leader leader, LeaderFormat format, Era era) {
  if (leader.format == format) return leader;
  const bool is_uncontrolled = leader.is_uncontrolled(era);
  leader.format = format;
  if (!is_uncontrolled && leader.type == MessageType::uncontrolled) refuse(leader, "this type 3");
  if (leader.type == MessageType::dead_host_status && era != Era::of_1974) {
    refuse(leader, "type 6 with the same meaning before 1974");
  }
  if (leader.is_long() && is_uncontrolled) {
    if (leader.subtype != 0) refuse(leader, "a subtype of an uncontrolled message");
    leader.type = MessageType::regular;
    leader.subtype = uncontrolled_subtype;
  } else if (is_uncontrolled) {
    if (era != Era::of_1974) refuse(leader, "an uncontrolled message before 1974");
    leader.type = MessageType::uncontrolled;
    leader.subtype = 0;
  } else if (leader.is_uncontrolled(era)) {
    refuse(leader, "subtype 3 of a controlled message");
  }
  leader.length = 0;
  leader.handling &= static_cast<std::uint8_t>(~size_hint_mask);
  if (const char* field = unrepresentable_field(leader)) refuse(leader, field);
  return leader;
}

bool looks_like_unpadded_control(BitView stripped, std::size_t wire_bits) noexcept {
  const bool is_long = !stripped.empty() && (stripped.data()[0] & 15) == long_format_flag;
  if (stripped.bit_count() >= (is_long ? long_control_bits : short_leader_bits)) return false;
  // The 1 that was taken for padding may belong to the type, so it is put back.
  std::array<std::uint8_t, long_leader_bits / 8> bytes{};
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    bytes[i] = static_cast<std::uint8_t>(stripped.read(i * 8, 8));
  }
  bytes[stripped.bit_count() / 8] |= static_cast<std::uint8_t>(0x80 >> stripped.bit_count() % 8);
  const auto leader = parse_leader(BitView(bytes).first(wire_bits));
  return leader &&
         stripped.bit_count() < (leader->is_long() ? long_control_bits : short_leader_bits) &&
         !leader->priority && leader->type != MessageType::regular &&
         leader->type != MessageType::uncontrolled && leader->type <= MessageType::interface_reset;
}

}  // namespace imp
