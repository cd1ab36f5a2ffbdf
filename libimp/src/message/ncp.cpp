// Parses and builds NCP's header and its control commands. One table gives each command's fields.
#include "imp/message/ncp.hpp"

#include <string>

#include "imp/codec/error.hpp"

namespace imp::ncp {
namespace {

constexpr Field receive_socket{"receive_socket", 32, &Command::receive_socket};
constexpr Field send_socket{"send_socket", 32, &Command::send_socket};
constexpr Field link{"link", 8, &Command::link};

constexpr std::array rts_fields{receive_socket, send_socket, link};
constexpr std::array str_fields{send_socket, receive_socket,
                                Field{"byte_size", 8, &Command::byte_size}};
constexpr std::array cls_fields{Field{"my_socket", 32, &Command::my_socket},
                                Field{"your_socket", 32, &Command::your_socket}};
constexpr std::array space_fields{link, Field{"messages", 16, &Command::messages},
                                  Field{"bits", 32, &Command::bits}};
constexpr std::array gvb_fields{link, Field{"message_fraction", 8, &Command::message_fraction},
                                Field{"bit_fraction", 8, &Command::bit_fraction}};
constexpr std::array link_fields{link};
constexpr std::array echo_fields{Field{"data", 8, &Command::data}};
constexpr std::array err_fields{Field{"code", 8, &Command::code}};

struct Layout {
  std::string_view name;
  std::span<const Field> fields;
};

constexpr std::array<Layout, 19> layouts{{
    {"NOP", {}},           {"RTS", rts_fields},  {"STR", str_fields},   {"CLS", cls_fields},
    {"ALL", space_fields}, {"GVB", gvb_fields},  {"RET", space_fields}, {"INR", link_fields},
    {"INS", link_fields},  {"ECO", echo_fields}, {"ERP", echo_fields},  {"ERR", err_fields},
    {"RST", {}},           {"RRP", {}},          {"RAR", link_fields},  {"RAS", link_fields},
    {"RAP", link_fields},  {"NXR", link_fields}, {"NXS", link_fields},
}};

Layout layout_of(Opcode op) noexcept {
  const auto index = static_cast<std::size_t>(op);
  return index < layouts.size() ? layouts[index] : Layout{};
}

}  // namespace

std::optional<Text> parse_text(BitView text) noexcept {
  if (text.bit_count() < header_bits) return std::nullopt;
  const std::uint8_t* header = text.data();
  const unsigned byte_size = header[1];
  const unsigned count = header[2] << 8 | header[3];
  const BitView rest = text.after_bytes(header_bits / 8);
  if (header[0] != 0 || header[4] != 0 || byte_size == 0 || byte_size * count > rest.bit_count()) {
    return std::nullopt;
  }
  return Text{byte_size, count, rest.first(byte_size * count)};
}

BitString build_text(unsigned byte_size, BitView data) {
  if (byte_size == 0 || byte_size > 255 || data.bit_count() % byte_size != 0 ||
      data.bit_count() / byte_size > 65535) {
    throw Error(Errc::not_representable, "an NCP header cannot count " +
                                             std::to_string(data.bit_count()) +
                                             " bits in bytes of " + std::to_string(byte_size));
  }
  BitString text;
  text.append_word(Word{byte_size} << 24 | data.bit_count() / byte_size << 8, header_bits);
  text.append(data);
  return text;
}

std::span<const Field> fields_of(Opcode op) noexcept { return layout_of(op).fields; }

std::string_view name_of(Opcode op) noexcept { return layout_of(op).name; }

std::string_view error_name(std::uint32_t code) noexcept {
  constexpr std::array<std::string_view, 6> names{"undefined",        "illegal opcode",
                                                  "short parameters", "bad parameters",
                                                  "no such socket",   "not connected"};
  return code < names.size() ? names[code] : "";
}

std::optional<Command> quoted_command(const Command& error) noexcept {
  // Code 0 has no defined data, and code 5 quotes a message's header.
  if (error.op != Opcode::err || error.code == 0 || error.code > 4) return std::nullopt;
  return CommandReader(BitView(error.error_data)).next();
}

std::string_view fault_in(const Command& command) noexcept {
  const bool requests = command.op == Opcode::rts || command.op == Opcode::str;
  if (requests && command.receive_socket % 2 != 0) return "its receive socket is odd";
  if (requests && command.send_socket % 2 == 0) return "its send socket is even";
  if (command.op == Opcode::rts && command.link == control_link) return "it asks for link 0";
  if (command.op == Opcode::str && command.byte_size == 0) return "its byte size is 0";
  if (command.op == Opcode::cls && command.my_socket % 2 == command.your_socket % 2) {
    return "its sockets are both even or both odd";
  }
  return {};
}

std::optional<Command> CommandReader::next() noexcept {
  const BitView rest = data_.after_bytes(offset_);
  if (rest.empty() || error_) return std::nullopt;
  Command command{static_cast<Opcode>(rest.read(0, 8))};
  if (name_of(command.op).empty()) {
    error_ = Errc::bad_syntax;
    return std::nullopt;
  }
  std::size_t used = 8;
  for (const Field& field : fields_of(command.op)) {
    command.*field.member = static_cast<std::uint32_t>(rest.read(used, field.bit_count));
    used += field.bit_count;
  }
  if (command.op == Opcode::err) {
    for (std::uint8_t& byte : command.error_data) {
      byte = static_cast<std::uint8_t>(rest.read(used, 8));
      used += 8;
    }
  }
  if (used > rest.bit_count()) {
    error_ = Errc::cut_short;
    return std::nullopt;
  }
  offset_ += used / 8;
  return command;
}

BitString build_control_text(std::span<const Command> commands) {
  BitString data;
  for (const Command& command : commands) {
    if (name_of(command.op).empty()) throw Error(Errc::invalid_argument, "an unknown NCP opcode");
    data.append_word(static_cast<Word>(command.op), 8);
    for (const Field& field : fields_of(command.op)) {
      if (command.*field.member > low_bits(field.bit_count)) {
        throw Error(Errc::not_representable, std::string(name_of(command.op)) + "'s " +
                                                 std::string(field.name) + " has only " +
                                                 std::to_string(field.bit_count) + " bits");
      }
      data.append_word(command.*field.member, field.bit_count);
    }
    if (command.op == Opcode::err) data.append(BitView(command.error_data));
  }
  if (data.bytes().size() > max_control_bytes) {
    throw Error(Errc::too_long, "a control message holds at most 120 bytes of commands");
  }
  return build_text(8, data);
}

}  // namespace imp::ncp
