// The table of a capture's host links and their addresses.
#include "imp/analysis/hosts.hpp"

#include "imp/codec/error.hpp"
#include "imp/message/record.hpp"
#include "refuse.hpp"

namespace imp::analysis {
namespace {

/// The address that a channel's name spells, if it is one. libimp's own recordings of a simulated
/// network name each host link so.
std::optional<HostAddress> address_in_name(const std::string& channel) {
  if (channel.empty() || channel.find_first_not_of("0123456789/") != std::string::npos) {
    return std::nullopt;
  }
  try {
    const HostAddress address = parse_host_address(channel);
    return to_string(address) == channel ? std::optional(address) : std::nullopt;
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace

bool is_called(const std::string& channel, const std::string& wanted) {
  const std::string padded = '-' + channel + '-';
  if (padded.find('-' + wanted + '-') != std::string::npos ||
      padded.find(':' + wanted + '-') != std::string::npos ||
      (!wanted.empty() && log_of_channel(channel) == wanted)) {
    return true;
  }
  try {
    return to_string(parse_host_address(wanted)) == channel;
  } catch (const Error&) {
    return false;
  }
}

std::optional<HostId> Hosts::find(const std::string& channel) const {
  const auto known = by_channel_.find(channel);
  return known == by_channel_.end() ? std::nullopt : std::optional(known->second);
}

HostId Hosts::on_link(const std::string& channel) {
  if (const auto known = find(channel)) return *known;
  if (host_links_.size() == max_channels) {
    throw Error(Errc::too_long, "there are more than 4096 host links");
  }
  const auto host = static_cast<HostId>(host_links_.size());
  host_links_.push_back({channel, {}});
  by_channel_[channel] = host;
  ++without_address_;
  if (const auto address = address_in_name(channel)) set_address(host, *address);
  for (const auto& [name, address] : expected_) {
    if (is_called(channel, name)) set_address(host, address);
  }
  return host;
}

HostId Hosts::called(const std::string& name) const {
  std::vector<HostId> named;
  std::string all;
  for (const HostLink& host_link : host_links_) {
    if (is_called(host_link.channel, name)) named.push_back(by_channel_.at(host_link.channel));
    all += (all.empty() ? "" : ", ") + host_link.channel;
  }
  if (named.size() != 1) {
    refuse(excerpt(name) + " is not the name of one link; the links are " + all);
  }
  return named.front();
}

HostId Hosts::at(HostAddress address) const noexcept {
  const auto known = by_address_.find(address);
  return known != by_address_.end() ? known->second : by_address(address);
}

void Hosts::set_address(HostId host_on_link, HostAddress address) {
  infer_address(host_on_link, address);
  host_links_[link_index(host_on_link)].is_inferred = false;
}

void Hosts::infer_address(HostId host_on_link, std::optional<HostAddress> address) {
  HostLink& host_link = host_links_.at(link_index(host_on_link));
  if (host_link.address && at(*host_link.address) == host_on_link) {
    by_address_.erase(*host_link.address);
  }
  without_address_ = without_address_ + (host_link.address ? 1 : 0) - (address ? 1 : 0);
  host_link.address = address;
  host_link.is_inferred = address.has_value();
  if (address) by_address_[*address] = host_on_link;
}

std::optional<HostAddress> Hosts::address(HostId host) const noexcept {
  if (has_link(host)) {
    return link_index(host) < host_links_.size() ? host_links_[link_index(host)].address
                                                 : std::nullopt;
  }
  if (host == nobody) return std::nullopt;
  const auto bits = static_cast<std::uint32_t>(host);
  return HostAddress{static_cast<std::uint8_t>(bits >> 16), static_cast<std::uint16_t>(bits)};
}

std::string Hosts::name(HostId host) const {
  const auto known = address(host);
  if (!known) return "the host on " + channel(host);
  return spell_ ? spell_(*known) : to_string(*known);
}

}  // namespace imp::analysis
