// Word sizes, by number or by the name of a machine.
#include "imp/codec/word_size.hpp"

#include <array>
#include <charconv>
#include <string>

#include "imp/codec/error.hpp"
#include "text/digits.hpp"

namespace imp {
namespace {

constexpr auto known_machines = std::to_array<Machine>({
    {"h316", WordSize(16)},
    {"h516", WordSize(16)},
    {"nova", WordSize(16)},
    {"pdp11", WordSize(16)},
    {"pdp1", WordSize(18)},
    {"pdp9", WordSize(18)},
    {"pdp15", WordSize(18)},
    {"sds940", WordSize(24)},
    {"ibm360", WordSize(32)},
    {"sigma7", WordSize(32)},
    {"ge645", WordSize(36)},
    {"h6180", WordSize(36)},
    {"pdp10", WordSize(36)},
    {"b6500", WordSize(48)},
    {"b6700", WordSize(48)},
    {"cdc6600", WordSize(60)},
    {"illiac4", WordSize(64)},
});

}  // namespace

void WordSize::reject(unsigned bits) {
  throw Error(Errc::bad_word_size, "a word has 1 to 64 bits, not " + std::to_string(bits));
}

std::span<const Machine> machines() noexcept { return known_machines; }

WordSize parse_word_size(std::string_view text) {
  unsigned bits = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), bits);
  if (error == std::errc() && end == text.data() + text.size()) return WordSize(bits);

  std::string name;
  for (const char character : text) {
    if (character != '-' && character != ' ') name += detail::to_lower(character);
  }
  std::string names;
  for (const Machine& machine : known_machines) {
    if (machine.name == name) return machine.word_size;
    names.append(" ").append(machine.name);
  }
  throw Error(Errc::bad_word_size,
              excerpt(text) + " is neither a word size (1 to 64) nor one of" + names);
}

}  // namespace imp
