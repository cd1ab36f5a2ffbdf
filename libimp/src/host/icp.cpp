// The table of well-known sockets.
#include "imp/host/icp.hpp"

#include <array>
#include <utility>

namespace imp::host {
namespace {

using Service = std::pair<std::uint32_t, std::string_view>;

/// Where a service has several sockets, `service_socket` gives the one that is listed first.
constexpr std::array services{
    Service{23, "telnet"},  Service{1, "telnet"},        Service{21, "ftp"},
    Service{3, "ftp"},      Service{5, "rje"},           Service{7, "echo"},
    Service{9, "discard"},  Service{11, "systat"},       Service{13, "date"},
    Service{15, "netstat"}, Service{17, "text"},         Service{19, "chargen"},
    Service{37, "time"},    Service{67, "datacomputer"}, Service{71, "netrjs"},
    Service{73, "netrjs"},  Service{75, "netrjs"},       Service{79, "finger"},
    Service{95, "supdup"}};

}  // namespace

std::string_view service_name(std::uint32_t socket) noexcept {
  for (const auto& [number, name] : services) {
    if (number == socket) return name;
  }
  return {};
}

std::optional<std::uint32_t> service_socket(std::string_view name) noexcept {
  for (const auto& [number, own] : services) {
    if (own == name) return number;
  }
  return std::nullopt;
}

}  // namespace imp::host
