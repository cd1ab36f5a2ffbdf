#include "flow.hpp"

#include <utility>

#include "first_piece.hpp"
#include "imp/codec/error.hpp"
#include "imp/message/modem.hpp"

namespace imp::capture {
namespace {

/// How many signs settle a question. It is two, so that one odd datagram decides nothing.
constexpr unsigned convincing = 2;

/// A modem line's shortest packet has five words, where a host link has its flags and four more.
constexpr std::size_t shortest_modem_data_bytes = 8;

/// This many texts in a row with the teletype's or debugger's leader are from the IMP. A host that
/// writes to those waits for the RFNM of each text, though a test program may send a second.
constexpr unsigned convincing_teletype_run = 3;

bool is_modem_packet(std::span<const std::uint8_t> payload) noexcept {
  modem::Packet packet;
  return !modem::parse_datagram(payload, packet);
}

}  // namespace

void FlowEvidence::observe(unsigned side, std::span<const std::uint8_t> payload) {
  if (sure_imp_side_) return;
  if (is_host_link_) is_settled_ = false;
  simh::Datagram datagram;
  if (const auto error = simh::parse_datagram(payload, datagram)) {
    // A modem line has no flags word, so its first word is often too large for one.
    if (error == Errc::bad_syntax && !is_host_link_ && ++modem_like_ >= convincing) {
      is_settled_ = true;
    }
    return;
  }
  const auto leader = parse_leader(BitView(datagram.data));
  const bool is_long_control = modem_like_ == 0 && datagram.last && leader && leader->is_long() &&
                               datagram.data.size() * 8 <= long_leader_bits;
  const bool is_tiny = !datagram.cut_short && datagram.data.size() < shortest_modem_data_bytes;
  // Once it is taken for a modem line, only the start of a host link on the same ports counts.
  const bool may_change = !is_settled_ || modem_like_ < convincing || datagram.data.empty();
  if (!is_host_link_ && (is_tiny || is_long_control) && may_change) {
    is_host_link_ = true;
    is_settled_ = false;
  }
  if (!is_host_link_ && !is_settled_ && !has_host_piece_) {
    has_host_piece_ =
        datagram.ready && (datagram.last || !datagram.cut_short) && !is_modem_packet(payload);
  }
  if (is_host_link_ || !is_settled_) weigh_direction(side, datagram);
}

void FlowEvidence::weigh_direction(unsigned side, const simh::Datagram& datagram) {
  Side& own = sides_[side];
  const Side& other = sides_[1 - side];
  const bool is_first = !std::exchange(own.has_sent, true);
  const bool has_leader =
      is_first ? judge_first_piece(datagram) == FirstPiece::start : !own.mid_message;
  const auto leader = parse_leader(has_leader ? BitView(datagram.data) : BitView());
  if (datagram.sequence == 0) own.start = Start::begun;
  if (leader) weigh_weak_signs(side, *leader, datagram);
  if (own.mid_message && datagram.last && datagram.data.empty()) {
    ++own.imp_score;  // The H316's way to end a message.
  } else if (leader && leader->type == MessageType::regular) {
    own.last_status = leader->status();
  } else if (leader && datagram.last && datagram.data.size() * 8 <= leader->bit_count()) {
    const MessageType type = leader->type;
    // Error in data (type 8) shows nothing, since hosts send that type too.
    const bool is_reply = is_final_reply(type) && type != MessageType::data_error;
    const bool answers = other.last_status && *other.last_status >> 4 == leader->status() >> 4;
    // A reply that names the link and id of the other end's last message is enough by itself.
    if (is_reply) own.imp_score += answers ? convincing : 1;
    if (type == MessageType::interface_reset) own.imp_score += convincing;
    if (type == MessageType::leader_error && leader->subtype != reply_subtype::line_error) {
      ++own.imp_score;
    }
  }
  own.mid_message = !datagram.last && (own.mid_message || !datagram.data.empty());
  if (is_host_link_ && own.imp_score >= other.imp_score + convincing) set_imp_side(side);
}

void FlowEvidence::weigh_weak_signs(unsigned side, const Leader& leader,
                                    const simh::Datagram& datagram) {
  Side& own = sides_[side];
  Side& other = sides_[1 - side];
  const Leader previous = std::exchange(own.last_leader, leader);
  if (leader.type == MessageType::nop) {
    if (own.start == Start::begun) own.start = Start::sent_nop;
    other.seems_imp |= leader.is_long() && leader.subtype != 0;  // It asks for leader padding.
    return;
  }
  // An IMP that starts follows its NOPs with a reset, and a host with its first text.
  const bool follows_first_nops = std::exchange(own.start, Start::other) == Start::sent_nop;
  if (leader.type != MessageType::regular) return;
  other.seems_imp |= follows_first_nops;
  if (!leader.address.is_fake() || !datagram.last) return;
  own.teletype_run =
      leader.address.is_teletype_or_ddt() && leader == previous ? own.teletype_run + 1 : 1;
  own.seems_imp |= own.teletype_run >= convincing_teletype_run || is_report(BitView(datagram.data));
}

std::optional<unsigned> FlowEvidence::likelier_imp_side() const noexcept {
  const auto weight = [](const Side& side) { return std::pair(side.imp_score, side.seems_imp); };
  if (!is_host_link_ || weight(sides_[0]) == weight(sides_[1])) return std::nullopt;
  return weight(sides_[0]) > weight(sides_[1]) ? 0 : 1;
}

void FlowEvidence::set_imp_side(unsigned side) noexcept {
  sure_imp_side_ = side;
  is_host_link_ = true;
  is_settled_ = true;
}

void FlowEvidence::settle() noexcept {
  is_settled_ = true;
  is_host_link_ |= modem_like_ == 0 && has_host_piece_;
}

}  // namespace imp::capture
