#include "time_service.hpp"

#include <fmt/format.h>

#include <random>

namespace imptool {
namespace {

std::string date_of(std::uint64_t seconds_since_1900) {
  using namespace std::chrono;
  const sys_seconds time = sys_days(1900y / January / 1) + seconds(seconds_since_1900);
  const year_month_day date(floor<days>(time));
  const hh_mm_ss clock(time - floor<days>(time));
  return fmt::format("{}-{:02}-{:02} {:02}:{:02}:{:02} GMT\n", int{date.year()},
                     unsigned{date.month()}, unsigned{date.day()}, clock.hours().count(),
                     clock.minutes().count(), clock.seconds().count());
}

/// Opens the one connection, and reads the 32-bit count of seconds since 1900 from it.
class TimeCall {
 public:
  TimeCall(LiveHost& live, imp::HostAddress peer, Console& console, const std::string& whom)
      : live_(live), peer_(peer), console_(console), whom_(whom) {}

  void start(imp::Time timeout) {
    // Our socket is random, since the peer may still hold that of an earlier run.
    const std::uint32_t own_socket = 0x10000 + std::random_device()() % 0x8000 * 2;
    live_.host.async_open(
        peer_, imp::host::Side::receiver, {time_socket, own_socket}, 32,
        Then<imp::net::Session>([this, timeout](ErrorCode error, imp::net::Session own) {
          if (error) return fail(live_.explain(error, peer_));
          session_ = std::move(own);
          session_.finish(timeout);
          read();
        }));
  }

 private:
  void read() {
    session_.async_read_bits(
        room_, Then<std::size_t>([this](ErrorCode error, std::size_t count) {
          answer_.append({room_.data(), count});
          if (answer_.bit_count() == 32) return print();
          if (!error && answer_.bit_count() < 32) return read();
          fail(error && error != asio::error::eof
                   ? live_.explain(error, peer_)
                   : fmt::format("it sent {} bits, and a time has 32", answer_.bit_count()));
        }));
  }

  void print() {
    session_.close();
    live_.stop();
    Output output;
    output.text() << date_of(answer_.view().read(0, 32));
    output.finish();
  }

  void fail(const std::string& cause) {
    if (!live_.is_stopping()) console_.error("cannot get the time from " + whom_ + ": " + cause);
    live_.stop();
  }

  LiveHost& live_;
  imp::HostAddress peer_;
  Console& console_;
  const std::string& whom_;
  imp::net::Session session_;
  std::array<std::uint8_t, 8> room_{};
  imp::BitString answer_;
};

}  // namespace

void ask_time(LiveHost& live, imp::HostAddress peer, imp::Time timeout, Console& console,
              const std::string& whom) {
  TimeCall call(live, peer, console, whom);
  call.start(timeout);
  live.run();
  if (live.signal() != 0) std::_Exit(128 + live.signal());
}

}  // namespace imptool
