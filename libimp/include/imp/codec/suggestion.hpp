/// @file
/// Other settings that might get past an error.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace imp {

/// A choice that the library's caller makes. A program turns it into its own flag or field.
enum class Setting : std::uint8_t {
  word_size,        ///< The size of a dump's words, in bits.
  format,           ///< How the input is written: "oct", "hex" or "bits", for example.
  first_column,     ///< `WordFileOptions::first_column`: "addresses" or "words".
  skip_characters,  ///< `WordFileOptions::skips_characters`.
  one_message,      ///< `MessageEnd::file`.
  max_bits,         ///< `WordFileOptions::max_bits`.
  swap_bytes,       ///< `WordLayout::swaps_bytes`.
  mode32_after,     ///< `WordLayout::mode32_after`.
  ka10,             ///< `capture::ReadOptions::is_from_ka10`.
  padding,          ///< `DecodeOptions::padding`: "hardware" or "none".
  era,              ///< The `Era`.
  imp_port,         ///< `capture::ReadOptions::imp_ports`.
  lines,            ///< `capture::Lines::read`.
  address,          ///< The address of the host on a recorded host link, as "CHANNEL=ADDRESS".
  local_host,       ///< `config::Addresses::local_host`.
  host_is_up,       ///< `link::PortOptions::is_up`.
  leader_padding,   ///< Long leaders on an IMP's port, and `link::PortOptions::leader_padding`.
  operation,        ///< What is done with the input: "pad", "strip", "decode" or "explain".
};

/// One setting that is worth a try. The library's messages state causes only, since it cannot know
/// how its caller's users change a setting; `imptool` prints a suggestion as
/// "if the words are hex, use" and its flag.
struct Suggestion {
  /// When it helps: "if the words are hex". Neighbours with the same condition go together.
  std::string condition;
  /// What to change.
  Setting setting;
  /// The value to give. Empty if the setting takes none, or only the user can know it.
  std::string value{};
};

/// Suggestions for one fault, the likeliest first.
using Suggestions = std::vector<Suggestion>;

}  // namespace imp
