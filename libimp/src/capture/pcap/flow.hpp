// Works out whether two UDP ends are a host link or a modem line between IMPs, and which end of a
// host link is the IMP. A flow is all the datagrams between two such ends.
//
// Both kinds start their datagrams alike, but on a host link a word of flags, from 0 to 3, comes
// next. A modem line has packet data there, which is often larger. Only a host link has datagrams
// that are shorter than any packet.
//
// No datagram says who sent it, so each end gets points for what an IMP sends and a host does not:
// replies, interface resets, and the empty datagram with which the H316 ends a message. A lead of
// two points is sure. Weaker signs only break a tie. docs/captures.md lists them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "imp/message/datagram.hpp"

namespace imp::capture {

/// What the datagrams of one flow have shown so far.
class FlowEvidence {
 public:
  /// Weighs a datagram with SIMH's magic from side 0 or 1.
  void observe(unsigned side, std::span<const std::uint8_t> payload);
  /// Settles for good that the flow is a host link, with the IMP at this side.
  void set_imp_side(unsigned side) noexcept;
  /// Decides on what is known so far. A later datagram reopens a direction that is not sure.
  void settle() noexcept;

  /// Whether the flow's datagrams can be read without waiting for more evidence.
  [[nodiscard]] bool is_settled() const noexcept { return is_settled_; }
  /// Whether the flow is taken for a host link, rather than a modem line.
  [[nodiscard]] bool is_host_link() const noexcept { return is_host_link_; }
  /// The side that is surely the IMP, or else the likelier one. Nothing if the evidence is even.
  [[nodiscard]] std::optional<unsigned> imp_side() const noexcept {
    return sure_imp_side_ ? sure_imp_side_ : likelier_imp_side();
  }

 private:
  /// What an end has sent since its datagram 0: no leader yet (`begun`), or only NOPs (`sent_nop`).
  /// It is `other` after any other leader, and if the capture missed that datagram.
  enum class Start { other, begun, sent_nop };

  struct Side {
    unsigned imp_score = 0;
    /// A weak sign says that this is the IMP. It counts only if the two scores are equal.
    bool seems_imp = false;
    Start start = Start::other;
    /// How many texts in a row had the same leader, which named the IMP's teletype or debugger.
    unsigned teletype_run = 0;
    Leader last_leader{};
    bool has_sent = false;
    bool mid_message = false;
    std::optional<std::uint16_t> last_status;  // The last regular leader's link, id and subtype.
  };

  void weigh_direction(unsigned side, const simh::Datagram& datagram);
  void weigh_weak_signs(unsigned side, const Leader& leader, const simh::Datagram& datagram);
  [[nodiscard]] std::optional<unsigned> likelier_imp_side() const noexcept;

  std::array<Side, 2> sides_{};
  std::optional<unsigned> sure_imp_side_;
  /// How many datagrams had a header that is impossible on a host link.
  unsigned modem_like_ = 0;
  /// A datagram had a ready host's or IMP's flags, and was no modem line's packet.
  bool has_host_piece_ = false;
  bool is_host_link_ = false;
  bool is_settled_ = false;
};

}  // namespace imp::capture
