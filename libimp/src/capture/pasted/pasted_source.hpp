// What word dumps, byte dumps and message lists share: each item is a message, or a SIMH datagram
// that holds a piece of one.
#pragma once

#include <deque>

#include "imp/message/datagram.hpp"
#include "record_source.hpp"

namespace imp::capture {

class PastedSource : public RecordSource {
 public:
  PastedSource(ReadOptions options, Reporter report)
      : options_(std::move(options)), report_(std::move(report)) {
    wants_review = options_.layout.is_plain();
  }

  bool next(Record& record) final;
  void review(const Record& record, const Decoded& decoded) final;

 protected:
  /// Sets the next item's bits and what is known of them, in a record that is otherwise blank.
  /// Returns the item's number, or 0 at the end.
  virtual std::size_t read(Record& record) = 0;
  /// Of the item last read.
  [[nodiscard]] virtual bool may_start_with_address() const noexcept { return false; }

  /// Fills in a record for words that a host stored.
  void take_words(Record& record, std::span<const Word> words);

  ReadOptions options_;
  Reporter report_;

 private:
  bool next_joined(Record& record);
  void refuse_long(const Record& record);
  void check_unused_bits(std::span<const Word> words);
  bool take_datagrams(const Record& item);
  void add_message(const simh::Assembled& message);

  std::size_t item_count_ = 0;
  std::size_t reviews_left_ = 1000;  // Enough to meet a header, and nothing beside a large file.
  bool has_told_unused_bits_ = false;

  simh::Reassembler pieces_;
  std::uint32_t own_sequence_ = 0;
  std::optional<std::uint32_t> next_piece_;
  Record blank_record_;
  std::deque<Record> joined_;
};

}  // namespace imp::capture
