// The host against a scripted IMP and peer.
#pragma once

#include "imp/host/host.hpp"
#include "support/testing.hpp"

namespace host_test {

using namespace imp;
using namespace imp::host;
using namespace std::chrono_literals;
using testing::hex;
using Lines = std::vector<std::string>;

/// We are a 16-bit host, and the peer is host 3.
struct Bench {
  explicit Bench(Options options = {}) : host(with_reporter(std::move(options))) {
    for (int i = 0; i < 3; ++i) BOOST_TEST(to_hex(host.next_message(now).value()) == "04000000");
  }

  Options with_reporter(Options options) {
    options.reporter = reports.reporter();
    return options;
  }

  void from_imp(std::string_view message) { host.take(now, {.bits = hex(message)}); }

  void data(unsigned link, std::string_view bytes, unsigned byte_size = 8) {
    const Leader leader{.address = {0, 3}, .link = static_cast<std::uint8_t>(link)};
    host.take(now, {.bits = build_message(leader, ncp::build_text(byte_size, hex(bytes)))});
  }
  void commands(std::string_view bytes) { data(0, bytes); }

  /// Each message that it sends, as "link: counted bytes". Each gets this reply at once.
  Lines sent(std::optional<unsigned> reply = 0x0500) {
    Lines lines;
    while (const auto message = host.next_message(now)) {
      Leader leader = parse_leader(*message).value();
      if (leader.type == MessageType::nop) continue;
      lines.push_back(std::to_string(leader.link) + ": " +
                      to_hex(ncp::parse_text(message->view().after_bytes(4)).value().data));
      if (!reply) continue;
      leader.type = static_cast<MessageType>(*reply >> 8);
      leader.subtype = *reply & 15;
      host.take(now, {.bits = build_message(leader)});
    }
    return lines;
  }

  /// Spaces in `expected` after the link are for the reader.
  void expect(Lines expected, std::optional<unsigned> reply = 0x0500) {
    for (std::string& line : expected) {
      line.erase(std::remove(line.begin() + line.find(' ') + 1, line.end(), ' '), line.end());
    }
    BOOST_TEST(sent(reply) == expected, boost::test_tools::per_element());
  }

  void wait(Time time) {
    const Time end = now + time;
    for (auto next = host.next_deadline(); next && *next <= end; next = host.next_deadline()) {
      host.advance(now = std::max(now, *next));
    }
    now = end;
  }

  /// As the user at socket 0x400, with the server's S at 0x80. We receive on link 3, and send on 9.
  SessionId open(std::string_view allocation = "0064 00010000") {
    const SessionId id = host.connect(now, {0, 3}, 7);
    expect({"0: 0c"});
    commands("0d");
    expect({"0: 01 00000400 00000007 02"});
    commands("02 00000007 00000400 20");
    expect({"0: 04 02 0100 00000020"});
    data(2, "00000080", 32);
    expect({"0: 03 00000400 00000007", "0: 02 00000403 00000080 08", "0: 01 00000402 00000081 03"});
    commands("03 00000007 00000400  01 00000080 00000403 09  02 00000081 00000402 08");
    BOOST_TEST(sent().size() == 1);
    commands("04 09" + std::string(allocation));
    BOOST_TEST(host.status(id).was_opened);
    return id;
  }

  bool failed(SessionId id, Failure failure) const {
    const Status status = host.status(id);
    return status.failure == failure && !status.is_input_ended;
  }

  testing::Reports reports;
  Time now{};
  Host host;
};

inline const std::string close_output = "0: 03 00000403 00000080";
inline const std::string close_input = "0: 03 00000402 00000081";
inline const std::string mark_output = "0: 12 09";
inline const std::string mark_input = "0: 11 03";
inline const std::string empty_all = "0: 04 03 0000 00000000";
inline const std::string reset = "0: 0c";

}  // namespace host_test
