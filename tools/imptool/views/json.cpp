// Shows a message as JSON, for `dump --json`. The names and strings that are written here without
// `escape` are our own, and need none.
#include <fmt/format.h>

#include <array>
#include <utility>

#include "imp/message/names.hpp"
#include "io/escape.hpp"
#include "view.hpp"

namespace imptool {
namespace {

std::string_view boolean(bool value) noexcept { return value ? "true" : "false"; }

void write_outage(Text& out, const imp::Leader& leader, const ShownMessage& shown) {
  if (const auto imp = imp_going_down(leader, shown.record.direction)) {
    out << R"(,"going_down":{"reason":)" << imp->reason << R"(,"reason_name":")" << imp->reason_name
        << R"(","minutes_until":)" << imp->minutes_until << R"(,"minutes_down":)"
        << imp->minutes_down << '}';
  } else if (const auto host = host_down(leader, shown.record.direction, shown.era)) {
    constexpr std::array backs{"at_time", "after_a_week", "unknown"};
    out << R"(,"host_down":{"back":")" << backs[static_cast<std::size_t>(host->back)] << '"';
    if (host->back == imp::HostDown::Back::at_time) {
      out << R"(,"day":)" << host->day << R"(,"hour":)" << host->hour << R"(,"minute":)"
          << host->minute;
    }
    out << '}';
  }
}

void write_name(Text& out, imp::HostAddress address, const ShownMessage& shown) {
  const auto name = shown.naming != nullptr ? shown.naming->name(address) : std::nullopt;
  if (!name) return;
  escape(out << R"(,"name":")", *name, Medium::json);
  out << '"';
}

void write_leader(Text& out, const imp::Leader& leader, const ShownMessage& shown) {
  const imp::Direction direction = shown.record.direction;
  out << (leader.is_long() ? R"(,"leader":{"format":"long")" : R"(,"leader":{"format":"short")")
      << R"(,"type":)" << static_cast<unsigned>(leader.type) << R"(,"type_name":")"
      << type_name(leader, direction, shown.era) << R"(","host":)"
      << (leader.is_long() ? leader.address.host : leader.address.host % 4) << R"(,"imp":)"
      << leader.address.imp << R"(,"link":)" << leader.link << R"(,"id":)" << leader.id
      << R"(,"subtype":)" << leader.subtype;
  if (const auto name = subtype_name(leader, direction, shown.era); !name.empty()) {
    out << R"(,"subtype_name":")" << name << '"';
  }
  out << R"(,"priority":)" << boolean(leader.priority) << R"(,"trace":)" << boolean(leader.trace)
      << R"(,"octal":)" << boolean(leader.octal) << R"(,"fake":)"
      << boolean(leader.address.is_fake());
  if (leader.address.is_fake()) {
    out << R"(,"fake_name":")" << fake_host_name(leader, direction) << '"';
  }
  if (names_a_host(leader)) write_name(out, leader.address, shown);
  if (leader.is_long()) {
    out << R"(,"network":)" << leader.network << R"(,"flags":)" << leader.flags << R"(,"handling":)"
        << leader.handling << R"(,"length":)" << leader.length << R"(,"padding_words":)"
        << shown.decoded.leader_padding;
    if (shown.decoded.is_leader_padding_inferred) out << R"(,"padding_inferred":true)";
  }
  if (const auto type = imp::type_of_cut_long_leader(shown.record.bits)) {
    out << R"(,"cut_long_type":)" << static_cast<unsigned>(*type);
  }
  if (imp::has_1822l_leader(shown.record.bits)) out << R"(,"is_1822l":true)";
  write_outage(out, leader, shown);
  out << '}';
}

/// Starts a JSON object with the command's name and fields. The caller closes it.
void write_fields(Text& out, const imp::ncp::Command& command) {
  out << R"({"op":")" << name_of(command.op) << '"';
  for (const imp::ncp::Field& field : fields_of(command.op)) {
    out << ",\"" << field.name << "\":" << command.*field.member;
  }
}

void write_commands(Text& out, imp::BitView data) {
  imp::ncp::CommandReader reader(data);
  out << R"(,"commands":[)";
  std::string_view separator;
  while (const auto command = reader.next()) {
    write_fields(out << std::exchange(separator, ","), *command);
    if (command->op == imp::ncp::Opcode::err) {
      out << R"(,"code_name":")" << imp::ncp::error_name(command->code) << R"(","data":")"
          << Hex{imp::BitView(command->error_data)} << '"';
      if (const auto quoted = quoted_command(*command)) {
        write_fields(out << R"(,"command":)", *quoted);
        out << '}';
      }
    }
    out << '}';
  }
  out << ']';
  if (reader.error()) out << R"(,"error":")" << command_fault(reader) << '"';
}

void write_ncp(Text& out, const imp::Decoded& decoded) {
  const unsigned byte_size = decoded.ncp->byte_size;
  const imp::BitView data = decoded.ncp_data();
  out << R"(,"ncp":{"byte_size":)" << byte_size << R"(,"count":)" << decoded.ncp_count()
      << R"(,"data":")" << Hex{data} << '"';
  if (byte_size % 8 != 0) {
    out << R"(,"octal":")";
    for (std::size_t i = 0; i * byte_size < data.bit_count(); ++i) {
      write_octal_byte(out << (i == 0 ? "" : " "), data, i, byte_size);
    }
    out << '"';
  }
  if (decoded.missing_bits != 0) out << R"(,"missing_bits":)" << decoded.missing_bits;
  if (decoded.has_commands()) write_commands(out, decoded.ncp->data);
  out << '}';
}

void write_text(Text& out, const ShownMessage& shown) {
  const imp::Decoded& decoded = shown.decoded;
  out << R"(,"boundary":")" << name_of(decoded.boundary) << '"';
  if (decoded.boundary != imp::Boundary::leader) {
    out << R"(,"text_bits":)" << decoded.text.bit_count() << R"(,"text":")" << Hex{decoded.text}
        << '"';
  }
  if (const auto typed = teletype_text(shown.record, decoded)) {
    escape(out << R"(,"characters":")", *typed, Medium::json);
    out << '"';
  }
  if (decoded.has_trailing_bits()) {
    imp::BitString trailing;
    trailing.append(decoded.wire, decoded.message.bit_count());
    out << R"(,"trailing_bits":)" << trailing.bit_count() << R"(,"trailing":")" << Hex{trailing}
        << '"';
  }
  if (decoded.other_length) {
    out << R"(,"ambiguous":true,"other_text_bits":)"
        << decoded.text.bit_count() + *decoded.other_length - decoded.message.bit_count();
  }
  if (decoded.ncp) write_ncp(out, decoded);
  if (const auto report = imp::report::parse(shown.record, decoded)) {
    write_report_json(out << R"(,"report":)", *report);
  }
}

}  // namespace

void write_json(Text& out, const ShownMessage& shown) {
  const imp::Record& record = shown.record;
  out << '{';
  if (shown.number != 0) out << R"("number":)" << shown.number << ',';
  if (shown.time) out << R"("time":)" << Seconds{*shown.time} << ',';
  out << R"("channel":")";
  escape(out, record.channel, Medium::json);
  out << R"(","direction":")" << name_of(record.direction) << R"(","wire_bits":)"
      << record.bits.bit_count();
  if (shown.own_address) {
    write_name(out << R"(,"address":")" << to_string(*shown.own_address) << '"', *shown.own_address,
               shown);
  }
  if (record.damage != imp::Damage::none) out << R"(,"damaged":")" << name_of(record.damage) << '"';
  if (const auto& line = record.line) {
    out << R"(,"line":{"to":")" << to_string(line->destination) << R"(","message_number":)"
        << line->message_number << R"(,"packets":)" << line->packets << '}';
  }
  if (shown.decoded.leader) write_leader(out, *shown.decoded.leader, shown);
  write_text(out, shown);
  if (const auto size = shown.word_size ? shown.word_size : record.word_size) {
    out << R"(,"word_bits":)" << size->bits();
  }
  if (const auto size = shown.word_size) {
    // Strings, since many readers of JSON lose the bits of a number above 2^53.
    out << R"(,"words":[)";
    std::string_view separator;
    for (const imp::Word word : unpack(*size, shown.layout, record.bits)) {
      out << std::exchange(separator, ",")
          << fmt::format("\"{:0{}o}\"", word, size->octal_digits());
    }
    out << ']';
  }
  out << "}\n";
}

}  // namespace imptool
