// Parses LOCALPORT:HOST:REMOTEPORT, which is how SIMH names the two ends of a host link.
#include "imp/config/addresses.hpp"

#include <charconv>

#include "imp/codec/error.hpp"

namespace imp::config {
namespace {

bool parse_port(std::string_view text, std::uint16_t& port) noexcept {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), port);
  return error == std::errc() && end == text.data() + text.size();
}

}  // namespace

Addresses parse_addresses(std::string_view text) {
  const std::size_t first = text.find(':');
  const std::size_t last = text.rfind(':');
  Addresses addresses;
  if (first == last || !parse_port(text.substr(0, first), addresses.local_port) ||
      !parse_port(text.substr(last + 1), addresses.peer_port)) {
    throw Error(Errc::bad_syntax, excerpt(text) +
                                      " is not LOCALPORT:HOST:REMOTEPORT, as in "
                                      "22001:127.0.0.1:22002, with ports up to 65535");
  }
  std::string_view host = text.substr(first + 1, last - first - 1);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  if (!host.empty()) addresses.peer_host = host;
  return addresses;
}

}  // namespace imp::config
