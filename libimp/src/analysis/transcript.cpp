// Cuts a connection's data into characters, and names Telnet's commands.
#include "imp/analysis/transcript.hpp"

#include <array>
#include <utility>

#include "wording.hpp"

namespace imp::analysis {
namespace {

using detail::join;

constexpr std::uint8_t first_new_command = 240;

/// The name of a command that follows IAC in the new Telnet. `code` is from 240 to 254.
std::string_view new_command(std::uint8_t code) noexcept {
  constexpr std::array names{"SE", "NOP", "DM", "BRK",  "IP",   "AO", "AYT", "EC",
                             "EL", "GA",  "SB", "WILL", "WONT", "DO", "DONT"};
  return names[code - first_new_command];
}

std::string option_name(std::uint8_t code) {
  constexpr std::array names{"BINARY",
                             "ECHO",
                             "RECONNECTION",
                             "SUPPRESS-GO-AHEAD",
                             "MESSAGE-SIZE",
                             "STATUS",
                             "TIMING-MARK",
                             "RCTE",
                             "LINE-WIDTH",
                             "PAGE-SIZE",
                             "NAOCRD",
                             "NAOHTS",
                             "NAOHTD",
                             "NAOFFD",
                             "NAOVTS",
                             "NAOVTD",
                             "NAOLFD",
                             "EXTEND-ASCII",
                             "LOGOUT",
                             "BYTE-MACRO",
                             "DATA-ENTRY-TERMINAL",
                             "SUPDUP",
                             "SUPDUP-OUTPUT",
                             "SEND-LOCATION",
                             "TERMINAL-TYPE"};
  return code < names.size() ? names[code] : std::to_string(code);
}

/// The name of a one-byte command of the old Telnet: RFC 318's signals, or RFC 158's choices of
/// code.
std::string_view old_command(std::uint8_t code) noexcept {
  constexpr std::array signals{"DATA MARK", "BREAK", "NOP", "NO ECHO", "ECHO", "HIDE YOUR INPUT"};
  constexpr std::array codes{"ASCII", "TRANSPARENT", "EBCDIC"};
  return code < 160 ? signals[code - 128] : codes[code - 160];
}

unsigned group_bits_of(unsigned byte_size) noexcept {
  return byte_size == 36 || byte_size < 8 ? byte_size : 8;
}

bool may_speak_telnet(const Connection& connection) noexcept {
  if (connection.byte_size != 8U || connection.role == Role::file_data ||
      connection.role == Role::contact) {
    return false;
  }
  const std::string_view service = service_name(connection.service_socket.value_or(0));
  return service.empty() || service == "telnet" || service == "ftp" || service == "rje";
}

}  // namespace

BitView Regrouper::add(BitView bits, std::size_t zeros) {
  groups_.assign(rest_);
  groups_.append(bits);
  groups_.resize(groups_.bit_count() + zeros);
  const std::size_t whole = groups_.bit_count() / group_bits_ * group_bits_;
  rest_.clear();
  rest_.append(groups_, whole);
  groups_.resize(whole);
  return groups_;
}

Transcript::Transcript(const Connection& connection)
    : group_bits_(group_bits_of(connection.byte_size.value_or(8))),
      regrouper_(group_bits_),
      parser_(may_speak_telnet(connection)
                  ? telnet::protocols_at(connection.service_socket.value_or(0))
                  : telnet::Parser::Protocols::none) {}

void Transcript::add(const Piece& piece, const Sink& sink) {
  const std::size_t known = regrouper_.rest().bit_count() + piece.data.bit_count();
  const BitView groups = regrouper_.add(piece.data, piece.missing_bits);
  for (std::size_t at = 0; at < std::min(groups.bit_count(), known); at += group_bits_) {
    if (group_bits_ != 36) {
      add_character(static_cast<std::uint8_t>(groups.read(at, group_bits_)), sink);
      continue;
    }
    for (std::size_t offset = 0; offset < 35; offset += 7) {
      if (const Word character = groups.read(at + offset, 7); character != 0) {
        text_ += static_cast<char>(character);
      }
    }
  }
  flush(sink);
  if (piece.missing_bits == 0) return;
  parser_.reset();
  sink(Run::gap, join({piece.missing_bits, " bits missing"}));
}

void Transcript::add_character(std::uint8_t character, const Sink& sink) {
  const auto item = parser_.take(character);
  if (!item) return;
  if (item->kind == telnet::Item::Kind::character) {
    text_ += static_cast<char>(character);
  } else if (item->kind == telnet::Item::Kind::old_command) {
    name(old_command(item->code), sink);
  } else if (item->has_option()) {
    name(join({"IAC ", new_command(item->code), " ", option_name(item->option)}), sink);
  } else {
    name(item->code >= first_new_command ? join({"IAC ", new_command(item->code)})
                                         : join({"IAC ", item->code}),
         sink);
  }
}

void Transcript::name(std::string_view command, const Sink& sink) {
  flush(sink);
  sink(Run::command, command);
}

void Transcript::flush(const Sink& sink) {
  if (!text_.empty()) sink(Run::text, text_);
  text_.clear();
}

void Transcript::finish(const Sink& sink) {
  if (const auto last = parser_.reset()) {
    const bool is_iac = telnet::New{*last} == telnet::New::iac;
    sink(Run::command, is_iac ? "IAC" : join({"IAC ", new_command(*last)}));
  }
  if (!regrouper_.rest().empty()) {
    sink(Run::gap, join({to_binary(regrouper_.rest()), ": no whole character"}));
  }
}

}  // namespace imp::analysis
