// Whether a recording needs the peer to ask for the first connection.
#include "checks.hpp"

namespace replay_test {

BOOST_AUTO_TEST_CASE(the_first_call_is_found_if_it_is_the_peers) {
  // Host 003, on this host link, calls the echo server of host 002.
  const auto records = recorded("captures/ncp-echo.pcap", "22003-22004");
  const auto first_call = [&records](Direction ours) {
    std::size_t next = 0;
    const auto feed = [&](Record& record) {
      if (next < records.size()) record = records[next];
      return next++ < records.size();
    };
    return replay::find_first_call(feed, {.direction = ours});
  };
  BOOST_TEST(to_string(first_call(as_imp).value().host) == "002");
  BOOST_TEST(first_call(as_imp).value().socket == 7U);
  BOOST_TEST(!first_call(as_host).has_value());
}

}  // namespace replay_test
