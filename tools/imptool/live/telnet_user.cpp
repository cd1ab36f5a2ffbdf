#include "telnet_user.hpp"

namespace imptool {
namespace {

namespace telnet = imp::telnet;
using telnet::New;
using telnet::Old;

std::string negotiation(New verb, std::uint8_t option) {
  return {static_cast<char>(New::iac), static_cast<char>(verb), static_cast<char>(option)};
}

}  // namespace

TelnetUser::TelnetUser(std::uint32_t socket) noexcept
    : is_old_(socket == telnet::old_socket),
      parser_(telnet::protocols_at(socket)),
      echo_(is_old_ ? Echo::remote : Echo::asked) {}

TelnetUser::Effect TelnetUser::begin() const {
  if (is_old_) return {std::string(1, static_cast<char>(Old::echo))};
  return {negotiation(New::please_do, telnet::echo_option)};
}

TelnetUser::Effect TelnetUser::type(std::string_view keys) {
  Effect effect;
  for (const char key : keys) {
    const auto code = static_cast<std::uint8_t>(key);
    if (key == leave_key) {
      effect.leaves = true;
      break;
    }
    // The old protocol would take it for a command.
    if (is_old_ && code > 127) {
      effect.to_screen += '\a';
      continue;
    }
    effect.to_host.append(New{code} == New::iac ? 2 : 1, key);
    if (key == '\r') effect.to_host += '\n';
    echo(key, effect.to_screen);
  }
  return effect;
}

void TelnetUser::echo(char key, std::string& screen) {
  if (echo_ == Echo::hidden && key == '\r') echo_ = Echo::local;
  if (echo_ == Echo::remote || echo_ == Echo::hidden) return;
  if (key == '\r') {
    screen += "\r\n";
  } else if (key == '\b' || key == '\x7f') {
    screen += "\b \b";
  } else if (key == '\t' || static_cast<std::uint8_t>(key) >= ' ') {
    screen += key;
  }
}

TelnetUser::Effect TelnetUser::receive(std::string_view bytes) {
  Effect effect;
  for (const char byte : bytes) {
    const auto item = parser_.take(static_cast<std::uint8_t>(byte));
    if (!item) continue;
    if (item->kind == telnet::Item::Kind::old_command) {
      obey_old(*item);
    } else if (item->kind == telnet::Item::Kind::new_command) {
      obey_new(*item, effect.to_host);
    } else if (!is_in_subnegotiation_ && item->code != 0 && (!is_old_ || item->code < 128)) {
      effect.to_screen += byte;
    }
  }
  return effect;
}

void TelnetUser::obey_old(telnet::Item command) noexcept {
  if (command.is(Old::echo)) echo_ = Echo::local;
  if (command.is(Old::no_echo)) echo_ = echo_ == Echo::hidden ? Echo::local : Echo::remote;
  if (command.is(Old::hide_your_input) && echo_ == Echo::local) echo_ = Echo::hidden;
}

/// Answers the host's negotiation. A request for what already holds gets no answer, or the two
/// sides would answer each other for ever.
void TelnetUser::obey_new(telnet::Item command, std::string& answer) {
  is_in_subnegotiation_ = command.is(New::subnegotiation);
  const bool is_of_echo = command.option == telnet::echo_option;
  if (command.is(New::please_do)) {
    answer += negotiation(New::wont, command.option);
  } else if (command.is(New::will) && !is_of_echo) {
    answer += negotiation(New::dont, command.option);
  } else if (command.is(New::will)) {
    if (echo_ == Echo::local || echo_ == Echo::hidden) {
      answer += negotiation(New::please_do, telnet::echo_option);
    }
    echo_ = Echo::remote;
  } else if (command.is(New::wont) && is_of_echo) {
    if (echo_ == Echo::remote) answer += negotiation(New::dont, telnet::echo_option);
    echo_ = Echo::local;
  }
}

}  // namespace imptool
