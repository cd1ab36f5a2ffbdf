// The text of each failure.
#include "imp/host/failure.hpp"

namespace imp::host {

std::string_view describe(Failure failure) noexcept {
  switch (failure) {
    case Failure::none: return "no failure";
    case Failure::no_imp: return "no IMP answers";
    case Failure::no_reply: return "the IMP sent no RFNM";
    case Failure::imp_dead: return "its IMP is dead, or cannot be reached";
    case Failure::host_dead: return "the host is dead";
    case Failure::unreachable: return "the two hosts cannot address each other";
    case Failure::no_answer: return "an RFNM came, and no answer";
    case Failure::refused: return "the request was refused";
    case Failure::peer_reset: return "the host sent an RST, as after a restart";
    case Failure::forgotten: return "the host broke the connection off, or no longer knows it";
    case Failure::undelivered: return "the IMP could not deliver a message";
    case Failure::interface_reset: return "the link to the IMP was reset, or lost a message";
    case Failure::broken_rules: return "the host broke the connection's rules";
    case Failure::cut_message: return "a message came short of its count";
    case Failure::no_room: return "there is no room for another connection";
    case Failure::misplaced_data:
      return "data came after a CLS or before its STR, so some may be missing";
  }
  return "an unknown failure";
}

}  // namespace imp::host
