#include "picture.hpp"

#include <fmt/format.h>

#include <array>
#include <utility>

#include "imp/codec/padding.hpp"
#include "imp/codec/rfc70.hpp"

namespace imptool {
namespace {

/// A run of bits with one role, which ends where the next begins.
struct Part {
  char mark;
  std::string_view colour;
  std::string_view name;
  std::size_t end;
};

using Parts = std::array<Part, 6>;

constexpr Part unused{'-', "\x1b[0;2m", "below the 32 bits", 0};

Parts parts_of(const Picture& picture) {
  const std::size_t total = picture.layout.bits_in(picture.size, picture.words.size());
  const std::size_t end = picture.message_bits;
  const std::size_t imp_words = picture.layout.words_for(picture.size, imp::padded_bit_count(end));
  const auto if_padded = [&](std::size_t bit) {
    return picture.is_padded ? std::min(bit, total) : end;
  };
  return {
      {{'l', "\x1b[35m", "leader", picture.leader_bits},
       {'t', "\x1b[0m", "text", end},
       {'^', "\x1b[1;31m", "the IMP's 1", if_padded(end + 1)},
       {'i', "\x1b[0;33m", "the IMP's zeros", if_padded(imp::padded_bit_count(end))},
       {'h', "\x1b[0;36m", "the host's zeros",
        if_padded(picture.layout.bits_in(picture.size, imp_words))},
       {'.', "\x1b[0;2m", picture.is_padded ? "more than an IMP gives" : "past the end", total}}};
}

std::string octal(imp::WordSize size, imp::Word word) {
  return fmt::format("{:0{}o}", word, size.octal_digits());
}

void draw_words(Text& out, const Picture& picture, const Parts& parts, bool colour) {
  const unsigned width = picture.size.bits();
  const std::size_t octal_columns = std::max(5U, picture.size.octal_digits());
  out << fmt::format("  word  {:{}}  bits\n", "octal", octal_columns);
  const Part* part = parts.data();
  for (std::size_t index = 0; index < picture.words.size(); ++index) {
    const imp::Word word = picture.words[index];
    out << fmt::format("{:6}  {:{}}  ", index, octal(picture.size, word), octal_columns);
    std::string marks;
    for (unsigned bit = 0; bit < width; ++bit) {
      const bool is_used = bit < picture.layout.bits_at(picture.size, index);
      while (is_used && picture.layout.bits_in(picture.size, index) + bit >= part->end) ++part;
      const Part& role = is_used ? *part : unused;
      if (colour && !marks.ends_with(role.mark)) out << role.colour;
      out << ((word >> (width - 1 - bit) & 1) != 0 ? '1' : '0');
      marks += role.mark;
    }
    out << (colour ? "\x1b[0m\n" : "\n") << std::string(10 + octal_columns, ' ') << marks << '\n';
  }
}

void draw_legend(Text& out, const Parts& parts) {
  std::size_t start = 0;
  for (const Part& part : parts) {
    if (part.end > start) {
      out << "  " << part.mark << ": " << part.name << " (" << part.end - start << ')';
    }
    start = part.end;
  }
  out << '\n';
}

void write_steps(Text& out, const Picture& picture) {
  const imp::WordSize size = picture.size;
  const std::size_t index = picture.layout.place_of(size, picture.message_bits).word;
  const imp::Word word = picture.words[index];
  const imp::Word bit = imp::rfc70::isolate_low_bit(word);
  const auto& table = imp::rfc70::remainder_table(size);
  const imp::Word remainder = bit % table.divisor();
  const unsigned position = table.locate(word);
  const std::string before = picture.layout.mode32_after
                                 ? std::to_string(picture.layout.bits_in(size, index))
                                 : fmt::format("{} x {}", index, size.bits());
  out << fmt::format("  RFC 70, on the last word that is not zero (word {}):\n", index)
      << fmt::format("    w           {}\n", octal(size, word))
      << fmt::format("    w & -w      {}, or {} in decimal\n", octal(size, bit), bit)
      << fmt::format("    remainder   {} mod {} = {}\n", bit, table.divisor(), remainder)
      << fmt::format("    table[{}]{:{}}{}, the 1's position from the right\n", remainder, "",
                     remainder < 10 ? 4 : 3, position)
      << fmt::format("    length      {} + {} - {} = {} bits\n", before, size.bits() - 1, position,
                     picture.message_bits);
}

/// Undoes the swapping of bytes, if the layout has it, and returns whether it had.
bool put_in_wire_order(Picture& picture) {
  if (!std::exchange(picture.layout.swaps_bytes, false)) return false;
  imp::BitString bits;
  pack(picture.size, {.swaps_bytes = true}, picture.words, bits);
  picture.words = unpack(picture.size, bits);
  return true;
}

}  // namespace

std::array<std::size_t, 6> part_ends(const Picture& picture) {
  std::array<std::size_t, 6> ends{};
  std::ranges::transform(parts_of(picture), ends.begin(), &Part::end);
  return ends;
}

void draw_steps(Text& out, Picture picture) {
  put_in_wire_order(picture);
  write_steps(out, picture);
}

Picture picture_of(const imp::Record& record, const imp::Decoded& decoded,
                   std::optional<imp::WordSize> size, const imp::WordLayout& layout) {
  const imp::WordSize shown = size.value_or(record.word_size.value_or(imp::imp_word_size));
  return {shown, layout, unpack(shown, layout, decoded.wire), decoded.message.bit_count(),
          decoded.boundary == imp::Boundary::padding};
}

void draw(Text& out, Picture picture, bool colour) {
  if (put_in_wire_order(picture)) out << "  with the bytes in the order of the wire:\n";
  const Parts parts = parts_of(picture);
  draw_words(out, picture, parts, colour);
  draw_legend(out, parts);
  if (picture.is_padded) write_steps(out, picture);
}

void list_words(Text& out, std::string_view label, imp::WordSize size,
                std::span<const imp::Word> words) {
  const std::size_t per_line =
      std::max<std::size_t>(1, (100 - label.size()) / (size.octal_digits() + 1));
  out << label;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i != 0 && i % per_line == 0) out << '\n' << std::string(label.size(), ' ');
    out << ' ' << octal(size, words[i]);
  }
  out << '\n';
}

}  // namespace imptool
