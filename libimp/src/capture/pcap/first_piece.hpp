// Whether the first datagram that a capture has of a sender starts a message. Nothing in its header
// says so, and the later pieces of a text can hold any bits.
#pragma once

#include "imp/message/datagram.hpp"

namespace imp::capture {

/// A datagram is the start of a message, may be the start, or is a later piece.
enum class FirstPiece { start, uncertain, later };

/// Judges by whether the datagram starts with a believable leader. Almost any four bytes parse as a
/// leader, so more is asked: a text must have a known header or form, and a control message must be
/// a NOP or an RFNM, the two that are common.
FirstPiece judge_first_piece(const simh::Datagram& datagram);

/// Whether the message, which goes to a host, is one of an IMP's reports.
bool is_report(BitView message);

}  // namespace imp::capture
