#include "telnet_screen.hpp"

namespace imptool {

TelnetScreen::End TelnetScreen::send_keys(imp::Input& keyboard) {
  write_text(session_, user_.begin().to_host);
  for (auto keys = next_piece(keyboard); !keys.empty(); keys = next_piece(keyboard)) {
    const TelnetUser::Effect effect = apply(&TelnetUser::type, keys);
    keyboard.consume(keys.size());
    write_text(session_, effect.to_host);
    if (effect.leaves) return End::user_left;
  }
  return End::no_more_keys;
}

void TelnetScreen::show_output() {
  std::array<char, 4096> room{};
  OperationWaiter waiter;
  for (;;) {
    session_.async_read_some(asio::buffer(room), waiter.handler());
    const auto [error, count] = waiter.wait();
    if (error) return session_.shut_output();
    try {
      write_text(session_, apply(&TelnetUser::receive, {room.data(), count}).to_host);
    } catch (const CutOff&) {
      continue;  // The host's last words are still to be shown.
    }
  }
}

TelnetUser::Effect TelnetScreen::apply(TelnetUser::Effect (TelnetUser::*take)(std::string_view),
                                       std::string_view bytes) {
  const std::lock_guard lock(mutex_);
  TelnetUser::Effect effect = (user_.*take)(bytes);
  Output screen;
  screen.text() << effect.to_screen;
  screen.flush();
  return effect;
}

}  // namespace imptool
