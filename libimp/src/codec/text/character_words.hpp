// The two formats, `its` and `ascii`, that store a PDP-10's word as five 7-bit characters and a
// last bit, so that text files stay readable. docs/cli.md gives their layouts.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "imp/codec/word_size.hpp"

namespace imp::detail {

/// Appends the words of a whole `its` file. Throws `Error` with the byte at fault.
void read_its_words(std::span<const std::uint8_t> bytes, std::vector<Word>& words);
/// Writes words that are not the last of an `its` file. Some pairs of characters share a byte, so
/// `held` carries a character that waits for the next from call to call. It is 0 if none waits.
void write_its_words(std::string& out, std::span<const Word> words, std::uint8_t& held);
/// Writes the held character and the file's last word, without the zeros that it ends in.
void write_last_its_word(std::string& out, Word word, std::uint8_t held);

/// Appends the words of a whole `ascii` file. Returns the offset of the first byte that has a bit
/// for which the format has no place, or the file's size if none has.
std::size_t read_ascii_words(std::span<const std::uint8_t> bytes, std::vector<Word>& words);
/// With `ends_file`, the last word is written without the zeros that it ends in.
void write_ascii_words(std::string& out, std::span<const Word> words, bool ends_file);

}  // namespace imp::detail
