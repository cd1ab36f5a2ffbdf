// Shows a message as one line of text, as `dump` does by default.
#include <fmt/format.h>

#include <array>
#include <utility>

#include "imp/codec/error.hpp"
#include "imp/codec/input.hpp"
#include "imp/message/names.hpp"
#include "io/escape.hpp"
#include "view.hpp"

namespace imptool {
namespace {

using imp::Direction;

void describe_outage(Text& out, const imp::Leader& leader, const ShownMessage& shown) {
  if (const auto imp = imp_going_down(leader, shown.record.direction)) {
    out << " (" << imp->reason_name << ") in " << imp->minutes_until << " min for "
        << imp->minutes_down << " min";
    return;
  }
  const auto host = host_down(leader, shown.record.direction, shown.era);
  if (!host) return;
  constexpr std::array days{"Monday", "Tuesday",  "Wednesday", "Thursday",
                            "Friday", "Saturday", "Sunday",    "day 7"};
  switch (host->back) {
    case imp::HostDown::Back::at_time:
      out << fmt::format(" until {} {:02}:{:02} GMT", days[host->day], host->hour, host->minute);
      break;
    case imp::HostDown::Back::after_a_week: out << " for over a week"; break;
    case imp::HostDown::Back::unknown: out << " until further notice"; break;
  }
}

void write_host(Text& out, imp::HostAddress address, const ShownMessage& shown) {
  if (shown.naming == nullptr) return void(out << to_string(address));
  escape(out, shown.naming->spell(address), Medium::terminal);
}

void describe_host(Text& out, const imp::Leader& leader, const ShownMessage& shown) {
  const Direction direction = shown.record.direction;
  if (direction == Direction::to_imp) {
    out << " to ";
  } else if (!leader.carries_text(shown.era)) {
    out << " for ";
  } else {
    out << (direction == Direction::to_host ? " from " : " host ");
  }
  write_host(out, leader.address, shown);
  if (leader.address.is_fake()) out << " (" << fake_host_name(leader, direction) << ')';
  if (shown.record.line) write_host(out << " to ", shown.record.line->destination, shown);
}

void describe_leader(Text& out, const imp::Leader& leader, const ShownMessage& shown) {
  const Direction direction = shown.record.direction;
  const std::string_view type = type_name(leader, direction, shown.era);
  out << type;
  if (type == "unassigned") out << " type " << static_cast<unsigned>(leader.type);
  const bool is_regular = leader.type == imp::MessageType::regular;
  const bool is_outage = leader.type == imp::MessageType::going_down ||
                         host_down(leader, direction, shown.era).has_value();
  if (const auto subtype = subtype_name(leader, direction, shown.era); !subtype.empty()) {
    if (!is_regular || leader.subtype != 0) out << " (" << subtype << ')';
  } else if (leader.subtype != 0 && !is_outage) {
    const bool asks_padding = leader.type == imp::MessageType::nop && leader.is_long();
    out << (asks_padding ? " (leader padding " : " (subtype ") << leader.subtype << ')';
  }
  if (names_a_host(leader)) describe_host(out, leader, shown);
  if (is_outage) {
    describe_outage(out, leader, shown);
  } else if (names_a_host(leader) || leader.link != 0) {
    out << " link " << leader.link;
    if (leader.id != 0) out << " id " << leader.id;
  }
  if (leader.is_long()) out << " [long]";
  if (leader.priority) out << " [priority]";
  if (leader.trace) out << " [trace]";
  if (leader.octal) out << " [octal]";
}

void describe_fields(Text& out, const imp::ncp::Command& command) {
  out << name_of(command.op);
  for (const imp::ncp::Field& field : fields_of(command.op)) {
    out << ' ' << field.name << '=' << command.*field.member;
  }
}

void describe_commands(Text& out, imp::BitView data) {
  imp::ncp::CommandReader reader(data);
  std::string_view separator;
  while (const auto command = reader.next()) {
    describe_fields(out << std::exchange(separator, "; "), *command);
    if (command->op != imp::ncp::Opcode::err) continue;
    out << " (" << imp::ncp::error_name(command->code) << ") "
        << Hex{imp::BitView(command->error_data)};
    if (const auto quoted = quoted_command(*command)) {
      describe_fields(out << " [", *quoted);
      out << ']';
    }
  }
  if (reader.error()) out << separator << command_fault(reader);
}

void show_hex(Text& out, imp::BitView bits) {
  constexpr std::size_t longest = 160;
  out << Hex{bits.first(longest)} << (bits.bit_count() > longest ? "..." : "");
}

void show_octal(Text& out, imp::BitView data, unsigned byte_size) {
  constexpr std::size_t widest = 100;
  const std::size_t start = out.view().size();
  for (std::size_t i = 0; i * byte_size < data.bit_count(); ++i) {
    if (i != 0) out << ' ';
    if (out.view().size() - start > widest) {
      out << "...";
      return;
    }
    write_octal_byte(out, data, i, byte_size);
  }
}

void describe_text(Text& out, const ShownMessage& shown) {
  const imp::Decoded& decoded = shown.decoded;
  if (const auto report = imp::report::parse(shown.record, decoded)) {
    if (decoded.boundary == imp::Boundary::padding) {
      out << decoded.text.bit_count() << " bits, padding stripped: ";
    }
    return describe_report(out, *report);
  }
  if (decoded.has_commands() && decoded.ncp->count != 0) {
    return describe_commands(out, decoded.ncp->data);
  }
  if (decoded.ncp) {
    const unsigned byte_size = decoded.ncp->byte_size;
    out << "NCP " << decoded.ncp_count() << " x " << byte_size << " bits ";
    if (byte_size % 8 != 0) return show_octal(out, decoded.ncp_data(), byte_size);
    return (byte_size == 8 ? preview : show_hex)(out, decoded.ncp_data());
  }
  if (decoded.boundary == imp::Boundary::ip) {
    const std::uint8_t* header = decoded.text.data();
    const auto address = [header](int at) {
      return fmt::format("{}.{}.{}.{}", header[at], header[at + 1], header[at + 2], header[at + 3]);
    };
    out << "IP " << address(12) << " > " << address(16) << " protocol " << header[9] << ", "
        << decoded.text.bit_count() / 8 << " bytes";
    return;
  }
  const std::size_t length = decoded.text.bit_count();
  out << length << (length == 1 ? " bit" : " bits")
      << (decoded.boundary == imp::Boundary::padding ? ", padding stripped "
          : decoded.boundary == imp::Boundary::exact ? " "
                                                     : ", end unknown ");
  if (const auto typed = teletype_text(shown.record, decoded)) {
    preview(out, imp::BitView(imp::bytes_of(*typed)));
    out << " [top bits set]";
    return;
  }
  (length % 8 == 0 ? preview : show_hex)(out, decoded.text);
}

}  // namespace

void write_octal_byte(Text& out, imp::BitView data, std::size_t index, unsigned byte_size) {
  const std::size_t end = (index + 1) * byte_size;
  unsigned count = (byte_size - 1) % 3 + 1;
  for (std::size_t at = index * byte_size; at < end; at += std::exchange(count, 3)) {
    out << (at + count > data.bit_count() ? '?' : static_cast<char>('0' + data.read(at, count)));
  }
}

std::string command_fault(const imp::ncp::CommandReader& reader) {
  return fmt::format(
      "{} at byte {}",
      reader.error() == imp::Errc::cut_short ? "a command is cut short" : "unknown opcode",
      reader.offset());
}

void describe(Text& out, const ShownMessage& shown) {
  const imp::Decoded& decoded = shown.decoded;
  if (shown.record.damage != imp::Damage::none) {
    out << "DAMAGED (" << name_of(shown.record.damage) << ") ";
  }
  if (!decoded.leader) {
    out << "no leader: " << Hex{decoded.text} << '/' << decoded.text.bit_count();
    return;
  }
  if (const auto type = imp::type_of_cut_long_leader(shown.record.bits)) {
    const imp::Leader whole{.format = imp::LeaderFormat::long_form, .type = *type};
    out << "cut long leader of type " << static_cast<unsigned>(*type) << " ("
        << type_name(whole, shown.record.direction, shown.era) << "): " << Hex{shown.record.bits}
        << '/' << shown.record.bits.bit_count();
    return;
  }
  if (imp::has_1822l_leader(shown.record.bits)) {
    out << "has the format of an 1822L leader (RFC 878), which is not decoded: ";
    return show_hex(out, shown.record.bits);
  }
  describe_leader(out, *decoded.leader, shown);
  if (decoded.leader->carries_text(shown.era)) {
    out << ": ";
    describe_text(out, shown);
  }
  if (decoded.missing_bits != 0) out << " [" << decoded.missing_bits << " bits short of its count]";
  if (decoded.other_length) {
    out << " [ambiguous: or " << *decoded.other_length - decoded.message.bit_count()
        << " bits more]";
  }
  if (decoded.has_trailing_bits()) {
    imp::BitString trailing;
    trailing.append(decoded.wire, decoded.message.bit_count());
    show_hex(out << " [" << trailing.bit_count() << " more bits: ", trailing);
    out << ']';
  }
}

void write_line(Text& out, const ShownMessage& shown) {
  if (shown.number != 0) out << shown.number << ' ';
  if (shown.time) out << Seconds{*shown.time} << ' ';
  escape(out, shown.record.channel, Medium::terminal);
  if (shown.own_address) write_host(out << '=', *shown.own_address, shown);
  switch (shown.record.direction) {
    case Direction::to_host: out << (shown.record.line ? " IMP>IMP " : " IMP>host "); break;
    case Direction::to_imp: out << " host>IMP "; break;
    case Direction::unknown: out << " (direction unknown) "; break;
  }
  describe(out, shown);
  out << '\n';
}

}  // namespace imptool
