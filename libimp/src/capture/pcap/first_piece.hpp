// Whether the first datagram that a capture has of a sender starts a message. Nothing in its header
// says so, and the later pieces of a text can hold any bits.
#pragma once

#include "imp/message/datagram.hpp"

namespace imp::capture {

enum class FirstPiece { start, uncertain, later };

FirstPiece judge_first_piece(const simh::Datagram& datagram);

/// Whether the message, which goes to a host, is one of an IMP's reports.
bool is_report(BitView message);

}  // namespace imp::capture
