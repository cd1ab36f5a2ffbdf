// A message drawn for a person: --explain.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "imp/codec/word_layout.hpp"
#include "imp/message/decode.hpp"
#include "io/text.hpp"

namespace imptool {

/// A host's words, and where the parts of the message lie in them.
struct Picture {
  imp::WordSize size;
  imp::WordLayout layout;
  std::vector<imp::Word> words;
  /// Where the message ends, and whether the IMP's 1 comes next.
  std::size_t message_bits;
  bool is_padded = true;
  /// The length of the leader with its leader padding; 0 if it is to be drawn as part of the text.
  std::size_t leader_bits = 0;
};

/// The picture of a record, in words of `size`, or else in those of the record's own host, or else
/// in the IMP's.
Picture picture_of(const imp::Record& record, const imp::Decoded& decoded,
                   std::optional<imp::WordSize> size, const imp::WordLayout& layout);

/// Draws each word in octal and in bits, with a letter under each bit for its role. For a padded
/// message, RFC 70's steps to the 1 follow.
void draw(Text& out, Picture picture, bool colour);

/// Where each of these ends: the leader, the text, the IMP's 1, its zeros, the host's zeros, and
/// the words.
std::array<std::size_t, 6> part_ends(const Picture& picture);
/// Writes only RFC 70's steps to the 1. The message must be padded.
void draw_steps(Text& out, Picture picture);

/// Words in octal, in lines that are indented as far as `label` reaches.
void list_words(Text& out, std::string_view label, imp::WordSize size,
                std::span<const imp::Word> words);

}  // namespace imptool
