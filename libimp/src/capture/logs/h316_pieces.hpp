// Finds where a message ends among the pieces that an IMP logs, if the log lacks the IO lines that
// say so.
//
// A real host's message is closed by an empty piece, and a control message is a leader alone. The
// hard case is a message from a fake host, which is a program inside the IMP. Each of its pieces is
// a packet of at most 63 words, the first with the leader in front. So a shorter piece is the last.
// A full piece is the last only if it ends in padding, but data can look like padding too, and then
// the next piece must decide.
#pragma once

#include <cstddef>

#include "imp/codec/bits.hpp"
#include "imp/message/leader.hpp"

namespace imp::capture {

/// Whether a piece is the last of its message.
enum class PieceEnd {
  no,
  yes,
  /// The next piece decides, through `starts_message`.
  perhaps,
};

/// Whether `message`, whose latest piece had `piece_words` words, is complete.
PieceEnd ends_message(BitView message, std::size_t piece_words, Direction direction) noexcept;

/// Whether the piece that follows a `PieceEnd::perhaps` starts another message. `words` is the
/// length that its heading gives, which is more than `piece` holds if the log lacks some of it.
bool starts_message(BitView piece, std::size_t words, Direction direction) noexcept;

/// Whether the first piece that a log shows is from the middle of a message.
bool is_later_piece(BitView piece, std::size_t words, Direction direction);

}  // namespace imp::capture
