// Tells Telnet's commands from its characters, in the old protocol and the new.
#include "imp/message/telnet.hpp"

#include <utility>

namespace imp::telnet {
namespace {

/// RFC 318's six signals, and RFC 158's three choices of code.
constexpr bool is_old_command(std::uint8_t byte) noexcept {
  return (byte >= 128 && byte <= 133) || (byte >= 160 && byte <= 162);
}

}  // namespace

std::optional<Item> Parser::take(std::uint8_t byte) noexcept {
  using enum Item::Kind;
  const std::optional<std::uint8_t> before = reset();
  if (before && New{*before} != New::iac) return Item{new_command, *before, byte};
  if (before && New{byte} == New::iac) return Item{character, byte};
  if (before && New{byte} < New::subnegotiation) return Item{new_command, byte};
  if (before || (protocols_ != Protocols::none && New{byte} == New::iac)) {
    unfinished_ = byte;
    return std::nullopt;
  }
  return Item{protocols_ == Protocols::both && is_old_command(byte) ? old_command : character,
              byte};
}

std::optional<std::uint8_t> Parser::reset() noexcept {
  return std::exchange(unfinished_, std::nullopt);
}

}  // namespace imp::telnet
