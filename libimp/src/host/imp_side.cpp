// The state table of our IMP, and the building of messages for it.
#include "imp_side.hpp"

#include <array>

#include "refuse.hpp"

namespace imp::host {

ImpSide::ImpSide(const Options& options) : options_(options) {
  const bool is_long = options.leader_format == LeaderFormat::long_form;
  if (options.text_bits < 512 || options.text_bits > max_text_bits) {
    refuse("text_bits is out of range");
  }
  if (options.leader_padding > (is_long ? max_leader_padding : 0)) {
    refuse("leader_padding needs long leaders, and is at most 15");
  }
  const std::size_t start = Leader{options.leader_format}.text_start(options.leader_padding);
  const std::size_t end = start + options.text_bits;
  most_data_bits_ = end - end % options.word_size.bits() - start - ncp::header_bits;
}

ImpSide::Effect ImpSide::take(Event event) noexcept {
  using enum State;
  // clang-format off
  static constexpr std::array<std::array<State, 4>, 5> table{{
    //               unheard  down    heard   in_use
    /* line_down */ {unheard, down,   down,   down},
    /* line_up */   {heard,   heard,  heard,  in_use},
    /* traffic */   {in_use,  in_use, in_use, in_use},
    /* reset */     {heard,   heard,  heard,  heard},
    /* damage */    {heard,   heard,  heard,  heard}}};
  // clang-format on
  const State old = state_;
  state_ = table[static_cast<std::size_t>(event)][static_cast<std::size_t>(old)];
  // An IMP that comes back has forgotten our leader format, and may send no reset to say so.
  const Effect effect{.has_lost = old == in_use && state_ != in_use,
                      .has_restarted = event == Event::reset || (old == down && state_ != down)};
  if (effect.has_restarted) nops_left_ = startup_nops;
  return effect;
}

std::optional<BitString> ImpSide::next_nop() {
  if (nops_left_ == 0) return std::nullopt;
  --nops_left_;
  const auto padding = static_cast<std::uint8_t>(options_.leader_padding);
  return compose({.type = MessageType::nop, .subtype = padding}, {});
}

BitString ImpSide::compose(Leader leader, BitView text) const {
  leader.format = options_.leader_format;
  const std::size_t start = leader.text_start(options_.leader_padding);
  const std::size_t end =
      words_for(options_.word_size, start + text.bit_count()) * options_.word_size.bits();
  if (leader.is_long() && !text.empty()) {
    leader.handling = 7;  // Up to eight packets.
    leader.length = static_cast<std::uint16_t>(end - start);
  }
  BitString message = build_message(leader, text, options_.leader_padding);
  message.resize(end);
  return message;
}

bool ImpSide::can_address(HostAddress address) const noexcept {
  return options_.leader_format == LeaderFormat::long_form || address.fits_short_leader();
}

}  // namespace imp::host
