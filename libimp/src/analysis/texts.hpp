// What a record shows of a message's text, and whether two records show the same one.
#pragma once

#include "imp/analysis/passage.hpp"

namespace imp::analysis::detail {

/// Sets the passage's text from the record, with the fields that describe it. Of a damaged record
/// it keeps only what can be trusted.
void take_text(const Record& record, const Decoded& decoded, Era era, Passage& passage);

/// Whether two records can show one message. It allows for padding that only one of them has; if
/// either is damaged, it compares only as far as an NCP header goes.
bool have_same_text(const Passage& one, const Passage& other) noexcept;

/// A hash of the link and of the NCP data, or of the first 16 bits of any other text. Padding does
/// not change it.
std::uint64_t fingerprint_of(const Passage& passage) noexcept;

/// The first command of a control message that is not a NOP; NOP if all are. Nothing for any other
/// message.
std::optional<ncp::Opcode> first_command(const Passage& passage) noexcept;

}  // namespace imp::analysis::detail
