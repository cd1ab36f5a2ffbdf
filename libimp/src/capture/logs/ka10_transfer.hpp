// The words of one message, as a PDP-10's program moved them.
#pragma once

#include <vector>

#include "imp/message/record.hpp"

namespace imp::capture {

/// Whether a word can be the first of a long leader.
bool starts_long_leader(Word word) noexcept;
/// The same for a short one, which far more words can pass for.
bool starts_short_leader(Word word) noexcept;

class Transfer {
 public:
  explicit Transfer(Direction direction) noexcept : direction_(direction) {}

  /// `data_bits` is 32 or 36, or 0 if the log does not show the mode.
  void add(Word word, unsigned data_bits);
  void mark(Damage damage) noexcept;
  void clear() noexcept { *this = Transfer(direction_); }
  /// Whether modes that the log does not show are ITS's for such a header, or all 36 bits.
  void assume_its_modes(bool assumes) noexcept { assumes_its_modes_ = assumes; }

  [[nodiscard]] bool empty() const noexcept { return words_.empty(); }
  [[nodiscard]] Word first_word() const noexcept { return words_.front(); }
  [[nodiscard]] std::size_t word_count() const noexcept { return words_.size(); }
  [[nodiscard]] bool has_modes() const noexcept { return has_modes_; }
  [[nodiscard]] bool is_too_long() const noexcept { return damage_ == Damage::too_long; }

  /// It has no channel yet.
  [[nodiscard]] Record record() const;
  [[nodiscard]] bool looks_like_mode32() const;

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
