#include "character_words.hpp"

#include <array>
#include <optional>
#include <utility>

#include "imp/codec/bits.hpp"
#include "imp/codec/error.hpp"

namespace imp::detail {
namespace {

constexpr unsigned characters_per_word = 5;
constexpr std::uint8_t bell = 07;
constexpr std::uint8_t rubout = 0177;
/// From here up, a byte and the four after it are one word, bit for bit.
constexpr std::uint8_t first_binary_byte = 0360;

constexpr unsigned shift_of(unsigned index) noexcept { return 29 - 7 * index; }

constexpr std::uint8_t character_at(Word word, unsigned index) noexcept {
  return word >> shift_of(index) & rubout;
}

/// How many characters of a file's last word are written: the zeros that it ends in are left out.
unsigned characters_in_last(Word word) noexcept {
  unsigned count = characters_per_word;
  while (count > 0 && (word & low_bits(shift_of(count - 1) + 7)) == 0) --count;
  return count;
}

/// The one or two characters that a byte of an `its` file stands for.
struct ItsCharacters {
  std::uint8_t first;
  std::optional<std::uint8_t> second{};
};

constexpr ItsCharacters its_characters_of(std::uint8_t byte) noexcept {
  switch (byte) {
    case '\n': return {'\r', '\n'};
    case '\r': return {'\n'};
    case rubout: return {rubout, bell};
    case 0200 + bell: return {rubout, rubout};
    case 0200 + '\n': return {rubout, '\r'};
    case 0200 + '\r': return {rubout, '\n'};
    case 0356: return {'\r'};
    case 0357: return {rubout};
    default: return byte < 0200 ? ItsCharacters{byte} : ItsCharacters{rubout, byte - 0200};
  }
}

/// The inverse of `its_characters_of`: the byte for a character by itself, and for one that follows
/// a carriage return or a rubout. 0 stands for a pair that has no byte.
struct ItsBytes {
  std::array<std::uint8_t, 128> alone{};
  std::array<std::uint8_t, 128> after_return{};
  std::array<std::uint8_t, 128> after_rubout{};
};

constexpr ItsBytes its_bytes = [] {
  ItsBytes all;
  for (std::uint8_t byte = 0; byte < first_binary_byte; ++byte) {
    const auto [first, second] = its_characters_of(byte);
    auto& table = !second ? all.alone : first == rubout ? all.after_rubout : all.after_return;
    table[second.value_or(first)] = byte;
  }
  return all;
}();

/// Turns words into the bytes of an `its` file.
class ItsWriter {
 public:
  ItsWriter(std::string& out, std::uint8_t& held) : out_(out), held_(held) {}

  void put_word(Word word, unsigned character_count) {
    if ((word & 1) == 0) {
      for (unsigned i = 0; i < character_count; ++i) put_character(character_at(word, i));
      return;
    }
    flush();
    put(first_binary_byte | word >> 32);
    for (unsigned left = 32; left > 0; left -= 8) put(word >> (left - 8));
  }

  void flush() {
    if (held_ != 0) put(its_bytes.alone[std::exchange(held_, 0)]);
  }

 private:
  void put(Word byte) { out_ += static_cast<char>(byte); }

  void put_character(std::uint8_t character) {
    if (held_ == 0 && (character == '\r' || character == rubout)) {
      held_ = character;
      return;
    }
    const auto& pairs = held_ == rubout ? its_bytes.after_rubout : its_bytes.after_return;
    if (held_ != 0 && pairs[character] != 0) {
      held_ = 0;
      return put(pairs[character]);
    }
    flush();
    put(its_bytes.alone[character]);
  }

  std::string& out_;
  std::uint8_t& held_;  // A character that may share a byte with the next.
};

}  // namespace

void read_its_words(std::span<const std::uint8_t> bytes, std::vector<Word>& words) {
  unsigned index = 0;
  const auto add = [&](std::uint8_t character) {
    if (index == 0) words.push_back(0);
    words.back() |= Word{character} << shift_of(index);
    index = (index + 1) % characters_per_word;
  };
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (bytes[at] < first_binary_byte) {
      const auto [first, second] = its_characters_of(bytes[at]);
      add(first);
      if (second) add(*second);
    } else if (index != 0) {
      throw Error(Errc::damaged,
                  "a binary word starts inside a word of text: the file is damaged, or in another "
                  "format than its",
                  {.byte = at});
    } else if (bytes.size() - at < 5) {
      throw Error(Errc::cut_short, "the file ends inside a 36-bit word: it is cut off",
                  {.byte = at});
    } else {
      words.push_back(BitView(bytes).read(at * 8 + 4, 36));
      at += 4;
    }
  }
}

void write_its_words(std::string& out, std::span<const Word> words, std::uint8_t& held) {
  ItsWriter writer(out, held);
  for (const Word word : words) writer.put_word(word, characters_per_word);
}

void write_last_its_word(std::string& out, Word word, std::uint8_t held) {
  ItsWriter writer(out, held);
  // The converter cat36 lets no pair reach into the last word, and this output matches it.
  writer.flush();
  writer.put_word(word, characters_in_last(word));
  writer.flush();
}

std::size_t read_ascii_words(std::span<const std::uint8_t> bytes, std::vector<Word>& words) {
  std::size_t first_stray = bytes.size();
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    const auto index = static_cast<unsigned>(at % characters_per_word);
    if (index == 0) words.push_back(0);
    words.back() |= static_cast<Word>(bytes[at] & rubout) << shift_of(index);
    if (index + 1 == characters_per_word) {
      words.back() |= bytes[at] >> 7;
    } else if (bytes[at] > rubout) {
      first_stray = std::min(first_stray, at);
    }
  }
  return first_stray;
}

void write_ascii_words(std::string& out, std::span<const Word> words, bool ends_file) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    const unsigned count = i + 1 < words.size() || !ends_file
                               ? characters_per_word
                               : std::max(1U, characters_in_last(words[i]));
    for (unsigned index = 0; index < count; ++index) {
      const Word last_bit = index + 1 == characters_per_word ? words[i] & 1 : 0;
      out += static_cast<char>(character_at(words[i], index) | last_bit << 7);
    }
  }
}

}  // namespace imp::detail
