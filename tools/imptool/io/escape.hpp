// Escapes text that comes from an input, so that no terminal, browser or spreadsheet takes it for a
// command.
#pragma once

#include <string>
#include <string_view>

#include "imp/codec/bits.hpp"
#include "text.hpp"

namespace imptool {

/// Where text is going. In `json`, `csv` and `dot` it stands between double quotes, which the
/// caller writes.
enum class Medium { terminal, json, xml, csv, dot };

/// Keeps valid, printable UTF-8, and escapes the rest and whatever the medium gives a meaning.
void escape(Text& out, std::string_view text, Medium medium);

std::string for_terminal(std::string_view text);

/// Writes a whole CSV field, with its quotes. An apostrophe goes before a text that a spreadsheet
/// might take for a formula, a number, a date or a truth value.
void write_csv_text(Text& out, std::string_view text);

/// Writes the start of a message's bytes in quotes, as ASCII with C's escapes.
void preview(Text& out, imp::BitView bytes);

}  // namespace imptool
