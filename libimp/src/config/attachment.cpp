// Parses the text that attaches a host to a served IMP: its address, its ports and its options.
#include "imp/config/network_file.hpp"

#include <charconv>

namespace imp::config {
namespace {

/// The number in "NAME=N".
std::uint64_t value_of(std::string_view option, std::uint64_t most) {
  std::uint64_t value = 0;
  const char* end = option.data() + option.size();
  const auto result = std::from_chars(option.data() + option.find('=') + 1, end, value);
  if (result.ec != std::errc() || result.ptr != end || value > most) {
    throw Error(Errc::bad_syntax,
                excerpt(option) + " needs a number from 0 to " + std::to_string(most));
  }
  return value;
}

void apply(std::string_view option, Attachment& attachment) {
  link::PortOptions& port = attachment.port;
  if (option == "long" || option == "short") {
    port.leader_format = option == "long" ? LeaderFormat::long_form : LeaderFormat::short_form;
    port.leader_padding = 0;
    port.known = link::Known::format;
  } else if (option.starts_with("long=")) {
    port.leader_format = LeaderFormat::long_form;
    port.leader_padding = static_cast<unsigned>(value_of(option, max_leader_padding));
    port.known = link::Known::all;
  } else if (option.starts_with("rate=")) {
    attachment.bits_per_second = value_of(option, 1'000'000'000'000);
  } else if (option == "up") {
    port.is_up = true;
  } else if (option == "pad" || option == "tcp") {
    port.padding = Padding::hardware;
    attachment.is_tcp |= option == "tcp";
  } else {
    throw Error(Errc::bad_syntax, excerpt(option) +
                                      " is no port option; there are pad, long, long=N, short, up, "
                                      "rate=N and tcp");
  }
}

}  // namespace

Attachment parse_attachment(std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos) {
    throw Error(Errc::bad_syntax, excerpt(text) +
                                      " is not ADDRESS=LOCALPORT:HOST:REMOTEPORT, as in "
                                      "2=22001:127.0.0.1:22002");
  }
  std::string_view rest = text.substr(equals + 1);
  const auto next_part = [&rest] {
    const std::string_view part = rest.substr(0, rest.find(','));
    rest.remove_prefix(std::min(rest.size(), part.size() + 1));
    return part;
  };
  Attachment attachment{parse_host_address(text.substr(0, equals)), parse_addresses(next_part())};
  link::check_new_host(attachment.address, false);
  while (!rest.empty()) {
    if (const std::string_view option = next_part(); !option.empty()) apply(option, attachment);
  }
  if (attachment.is_tcp && attachment.bits_per_second) {
    throw Error(Errc::invalid_argument, "rate=N is for UDP; TCP has flow control of its own");
  }
  if (!attachment.is_tcp && attachment.addresses.peer_port == 0) {
    throw Error(Errc::invalid_argument, "the peer's port cannot be 0");
  }
  return attachment;
}

}  // namespace imp::config
