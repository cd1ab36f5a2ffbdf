// The words of one message, as a PDP-10's program moved them.
#pragma once

#include <vector>

#include "imp/message/record.hpp"

namespace imp::capture {

/// Whether a 36-bit word can be the first of a long (96-bit) leader.
bool starts_long_leader(Word word) noexcept;
/// Whether a 36-bit word can start with a short (32-bit) leader. This is weak evidence, since many
/// words of text pass too.
bool starts_short_leader(Word word) noexcept;

/// Collects the words of one message, each with the number of bits that it carries.
class Transfer {
 public:
  explicit Transfer(Direction direction) noexcept : direction_(direction) {}

  /// `data_bits` is 32 or 36, or 0 if the log does not show the mode.
  void add(Word word, unsigned data_bits);
  void mark(Damage damage) noexcept;
  void clear() noexcept { *this = Transfer(direction_); }
  /// Says what to assume for modes that the log does not show: those that the operating system ITS
  /// would choose for the message's header, or else 36 bits throughout.
  void assume_its_modes(bool assumes) noexcept { assumes_its_modes_ = assumes; }

  [[nodiscard]] bool empty() const noexcept { return words_.empty(); }
  [[nodiscard]] Word first_word() const noexcept { return words_.front(); }
  [[nodiscard]] std::size_t word_count() const noexcept { return words_.size(); }
  [[nodiscard]] bool has_modes() const noexcept { return has_modes_; }
  [[nodiscard]] bool is_too_long() const noexcept { return damage_ == Damage::too_long; }

  /// The message as a record, without a channel or a time.
  [[nodiscard]] Record record() const;
  /// Whether the log shows no modes, but the words after the NCP header seem to carry 32 bits each.
  [[nodiscard]] bool looks_like_mode32() const;

  /// How the words so far compare with the length that their leader or header gives.
  enum class Extent {
    unsettled,  ///< No leader or header tells how long it is.
    wants_more,
    whole,
  };
  [[nodiscard]] Extent extent() const;

 private:
  [[nodiscard]] Record record_of(BitString bits, unsigned last_word_bits) const;

  Direction direction_;
  std::vector<Word> words_;
  BitString bits_;
  unsigned last_word_bits_ = 36;
  bool has_modes_ = true;
  bool assumes_its_modes_ = false;
  Damage damage_ = Damage::none;
};

}  // namespace imp::capture
