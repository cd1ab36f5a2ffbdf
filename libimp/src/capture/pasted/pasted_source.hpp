// What the readers of word dumps, byte dumps and message lists share. These are the forms that
// people paste from a terminal.
#pragma once

#include <deque>

#include "imp/message/datagram.hpp"
#include "record_source.hpp"

namespace imp::capture {

/// Turns the items of a pasted text into records. An item is a message, unless it starts as SIMH's
/// datagrams do: those hold pieces of messages, which are joined.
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
  /// Whether the first number of the item last read may be an address, although it was taken as a
  /// word.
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
  /// How many more messages to try in other layouts. A thousand is enough to meet one with a
  /// header, and costs little in a large file.
  std::size_t reviews_left_ = 1000;
  bool has_told_unused_bits_ = false;

  // For items that are datagrams. They are numbered afresh, by `own_sequence_`; `next_piece_` is
  // the number that the next should have come with, while a message is unfinished.
  simh::Reassembler pieces_;
  std::uint32_t own_sequence_ = 0;
  std::optional<std::uint32_t> next_piece_;
  Record blank_record_;  // Has the channel and the word size for each joined message.
  std::deque<Record> joined_;
};

}  // namespace imp::capture
