// Works out, from what two UDP ends send, whether they are a host link, and which is the IMP.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "imp/message/datagram.hpp"

namespace imp::capture {

class FlowEvidence {
 public:
  /// Weighs a datagram with SIMH's magic from side 0 or 1.
  void observe(unsigned side, std::span<const std::uint8_t> payload);
  /// The user knows better.
  void set_imp_side(unsigned side) noexcept;
  /// Decides on what is known so far. A later datagram reopens a direction that is not sure.
  void settle() noexcept;

  [[nodiscard]] bool is_settled() const noexcept { return is_settled_; }
  /// Rather than a modem line between IMPs.
  [[nodiscard]] bool is_host_link() const noexcept { return is_host_link_; }
  /// The likelier, if neither is sure.
  [[nodiscard]] std::optional<unsigned> imp_side() const noexcept {
    return sure_imp_side_ ? sure_imp_side_ : likelier_imp_side();
  }

 private:
  /// How far an end has come since its datagram 0.
  enum class Start { other, begun, sent_nop };

  struct Side {
    unsigned imp_score = 0;
    /// By a sign that counts only where replies and resets do not tell.
    bool seems_imp = false;
    Start start = Start::other;
    /// How many texts in a row had one leader, and it the teletype's or DDT's.
    unsigned teletype_run = 0;
    Leader last_leader{};
    bool has_sent = false;
    bool mid_message = false;
    std::optional<std::uint16_t> last_status;  // Of the last regular message, for its reply.
  };

  void weigh_direction(unsigned side, const simh::Datagram& datagram);
  void weigh_weak_signs(unsigned side, const Leader& leader, const simh::Datagram& datagram);
  [[nodiscard]] std::optional<unsigned> likelier_imp_side() const noexcept;

  std::array<Side, 2> sides_{};
  std::optional<unsigned> sure_imp_side_;
  unsigned modem_like_ = 0;
  /// A datagram had a ready host's or IMP's flags, and was no modem line's packet.
  bool has_host_piece_ = false;
  bool is_host_link_ = false;
  bool is_settled_ = false;
};

}  // namespace imp::capture
