// SIMH's command files are refused with a place, or give a network that can be served. A form feed
// ends the first file and starts the second.
#include "imp/config/simh_files.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "fuzz.hpp"
#include "support/simh_folder.hpp"

FUZZ_TARGET(simh_files) {
  const std::string text(imp::as_text({data, size}));
  const std::size_t end = std::min(text.find('\f'), text.size());
  const testing::SimhFolder folder{{{"a.sim", text.substr(0, end)}, {"b.sim", text.substr(end)}},
                                   {{"PORT", "22001"}}};
  const std::array<std::string, 2> paths{"a.sim", "b.sim"};
  const auto report = [](const std::string& path, const imp::Diagnostic& told) {
    fuzz::require(!told.cause.empty(), "a fault has a cause");
    fuzz::require(!path.empty() || told.severity == imp::Severity::note, "a fault has a file");
  };
  const imp::config::NetworkFile file =
      imp::config::read_simh_files(paths, report, folder.system());
  std::set<imp::HostAddress> addresses;
  std::set<std::uint16_t> ports;
  for (const imp::config::Attachment& host : file.attachments) {
    const std::uint16_t port = host.addresses.local_port;
    fuzz::require(addresses.insert(host.address).second, "a host is attached once");
    fuzz::require(port == 0 || ports.insert(port).second, "a port is used once");
    fuzz::require(host.addresses.peer_port != 0, "a peer has a port");
    fuzz::require(std::ranges::binary_search(file.imps, host.address.imp), "a host has its IMP");
  }
}
