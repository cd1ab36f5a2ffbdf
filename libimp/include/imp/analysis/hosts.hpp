// Who is who in a capture. A leader names only the far host, so the near one may have no address.
#pragma once

#include <compare>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "imp/message/leader.hpp"

namespace imp::analysis {

/// The host on one of the capture's links, or else the host at an address.
enum class HostId : std::uint32_t {};
inline constexpr HostId nobody{UINT32_MAX};

/// By its whole name, by either of its ports, by its log, or by its host's address in any spelling.
bool is_called(const std::string& channel, const std::string& wanted);

class Hosts {
 public:
  /// Adds the link if it is new; a name that is an address is taken as its host's.
  /// Throws `Error` (`too_long`) past `max_channels`.
  HostId on_link(const std::string& channel);
  [[nodiscard]] std::optional<HostId> find(const std::string& channel) const;
  /// The host on the link that has this address, if one is known to.
  [[nodiscard]] HostId at(HostAddress address) const noexcept;
  /// The host at this address, whatever link it may be on.
  [[nodiscard]] static constexpr HostId by_address(HostAddress address) noexcept {
    return HostId{address_mark | address.host << 16 | address.imp};
  }
  void set_address(HostId host_on_link, HostAddress address);
  /// The same for an address that nothing states; with none, takes it back.
  void infer_address(HostId host_on_link, std::optional<HostAddress> address);
  [[nodiscard]] bool is_inferred(HostId host) const noexcept {
    return has_link(host) && host_links_[link_index(host)].is_inferred;
  }
  /// States the address of a link that is still to come, named as for `is_called`.
  void expect(const std::string& name, HostAddress address) {
    expected_.emplace_back(name, address);
  }
  /// Throws `Error` unless exactly one link is called so.
  [[nodiscard]] HostId called(const std::string& name) const;

  [[nodiscard]] static constexpr bool has_link(HostId host) noexcept {
    return (static_cast<std::uint32_t>(host) & address_mark) == 0;
  }
  /// Links are numbered from 0, in the order in which they were first seen.
  [[nodiscard]] static constexpr std::size_t link_index(HostId host_on_link) noexcept {
    return static_cast<std::size_t>(host_on_link);
  }
  [[nodiscard]] std::size_t link_count() const noexcept { return host_links_.size(); }
  [[nodiscard]] std::size_t links_without_address() const noexcept { return without_address_; }
  [[nodiscard]] const std::string& channel(HostId host_on_link) const {
    return host_links_.at(link_index(host_on_link)).channel;
  }

  [[nodiscard]] std::optional<HostAddress> address(HostId host) const noexcept;
  /// "0176", or "the host on 22001-22002".
  [[nodiscard]] std::string name(HostId host) const;
  /// How `name` writes an address.
  void set_spelling(std::function<std::string(HostAddress)> spell) { spell_ = std::move(spell); }

 private:
  static constexpr std::uint32_t address_mark = 1U << 24;

  struct HostLink {
    std::string channel;
    std::optional<HostAddress> address;
    bool is_inferred = false;
  };

  std::vector<HostLink> host_links_;
  std::unordered_map<std::string, HostId> by_channel_;
  std::map<HostAddress, HostId> by_address_;
  std::vector<std::pair<std::string, HostAddress>> expected_;
  std::function<std::string(HostAddress)> spell_;
  std::size_t without_address_ = 0;
};

}  // namespace imp::analysis
