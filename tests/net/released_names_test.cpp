// The names of config and replay were released in imp::net, and must go on working there.
#include <type_traits>

#include "imp/net/network_file.hpp"
#include "imp/net/recording.hpp"
#include "imp/net/replay.hpp"
#include "imp/net/simh_files.hpp"
#include "support/testing.hpp"

namespace released_names_test {

static_assert(std::is_same_v<imp::net::NetworkFile, imp::config::NetworkFile>);
static_assert(std::is_same_v<imp::net::SimhSystem, imp::config::SimhSystem>);
static_assert(std::is_same_v<imp::net::RecordingBuilder, imp::replay::RecordingBuilder>);
static_assert(std::is_same_v<imp::net::ReplayOptions, imp::replay::ReplayOptions>);

/// Such calls have no `imp::net::` in front, and find their function by their arguments' namespace.
template <class Addresses, class Attachment, class Options>
concept IsFoundByArgument = requires(imp::net::Executor executor, Addresses addresses,
                                     Attachment attachment, Options options) {
  open_udp(executor, addresses);
  listen_tcp(executor, addresses);
  connect_tcp(executor, addresses);
  open_attachment(executor, attachment);
  pace_for_udp(options, addresses);
};
static_assert(
    IsFoundByArgument<imp::net::Addresses, imp::net::Attachment, imp::net::ReplayOptions>);

BOOST_AUTO_TEST_CASE(a_released_name_calls_the_function_that_moved) {
  BOOST_TEST(imp::net::parse_attachment("2=22001::22002").addresses.peer_port == 22002);
  BOOST_TEST(imp::net::is_called("22001-22002", "22001"));
}

}  // namespace released_names_test
