/// @file
/// Who is who in a capture: its host links, and the addresses of their hosts.
///
/// In the names here, "link" always means a host link, and never the link in a leader.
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

/// Identifies a host: the one on one of the capture's host links, or else the one at an address.
/// `Hosts` gives its address and its name.
enum class HostId : std::uint32_t {};
/// The `HostId` that stands for no host.
inline constexpr HostId nobody{UINT32_MAX};

/// Whether a user who writes `wanted` means the host link that the capture names `channel`. It may
/// be the whole name, either of its ports, its log, or its host's address in any spelling. For
/// example, "22001" fits "22001-22002", and "imp11" fits "imp11:HI1".
bool is_called(const std::string& channel, const std::string& wanted);

/// The table of a capture's host links, with the address of each one's host where that is known.
///
/// A leader names only the far host, so a capture seldom shows a host link's own address. It is
/// stated here by the caller, or inferred by the analysis.
///
/// ```cpp
/// imp::analysis::Hosts& hosts = analyzer.hosts();
/// hosts.expect("22001", imp::parse_host_address("0176"));  // Before the first record.
/// const imp::analysis::HostId host = hosts.on_link("22001-22002");
/// std::cout << hosts.name(host) << '\n';  // 0176
/// ```
class Hosts {
 public:
  /// The host on the host link named `channel`, which is added if it is new. A name that is an
  /// address is taken as its host's. Throws `Error` (`too_long`) past `max_channels` host links.
  HostId on_link(const std::string& channel);
  /// The host on the host link with exactly this name; nothing if that has not been added.
  [[nodiscard]] std::optional<HostId> find(const std::string& channel) const;
  /// The host on the host link that is known to have this address; or else `by_address(address)`.
  [[nodiscard]] HostId at(HostAddress address) const noexcept;
  /// The host at this address, whatever host link it may be on.
  [[nodiscard]] static constexpr HostId by_address(HostAddress address) noexcept {
    return HostId{address_mark | address.host << 16 | address.imp};
  }
  /// States the address of the host on a host link. The analysis never takes it back.
  void set_address(HostId host_on_link, HostAddress address);
  /// Gives the host on a host link an address that is only inferred. With no address, takes back
  /// the one that it has.
  void infer_address(HostId host_on_link, std::optional<HostAddress> address);
  /// Whether the host is on a host link whose address was inferred, and not stated.
  [[nodiscard]] bool is_inferred(HostId host) const noexcept {
    return has_link(host) && host_links_[link_index(host)].is_inferred;
  }
  /// States the address of a host link that has not been added yet. `name` is matched by
  /// `is_called`.
  void expect(const std::string& name, HostAddress address) {
    expected_.emplace_back(name, address);
  }
  /// The host on the host link that `name` fits, by `is_called`. Throws `Error`
  /// (`invalid_argument`) unless exactly one does.
  [[nodiscard]] HostId called(const std::string& name) const;

  /// Whether the id stands for the host on a host link, and not for an address or `nobody`.
  [[nodiscard]] static constexpr bool has_link(HostId host) noexcept {
    return (static_cast<std::uint32_t>(host) & address_mark) == 0;
  }
  /// The index of the host's host link. They count from 0, in the order in which they were added.
  [[nodiscard]] static constexpr std::size_t link_index(HostId host_on_link) noexcept {
    return static_cast<std::size_t>(host_on_link);
  }
  /// How many host links have been added.
  [[nodiscard]] std::size_t link_count() const noexcept { return host_links_.size(); }
  /// How many host links have no address, stated or inferred.
  [[nodiscard]] std::size_t links_without_address() const noexcept { return without_address_; }
  /// The capture's name for the host's host link. Throws `std::out_of_range` if it is on none.
  [[nodiscard]] const std::string& channel(HostId host_on_link) const {
    return host_links_.at(link_index(host_on_link)).channel;
  }

  /// The host's address; nothing if that is not known.
  [[nodiscard]] std::optional<HostAddress> address(HostId host) const noexcept;
  /// The host as a finding names it: "0176", or without an address, "the host on 22001-22002".
  /// `host` must not be `nobody`.
  [[nodiscard]] std::string name(HostId host) const;
  /// Sets how `name` writes an address. The default is `to_string`.
  void set_spelling(std::function<std::string(HostAddress)> spell) { spell_ = std::move(spell); }

 private:
  /// Set in a `HostId` that holds an address. Without it, the id is an index into `host_links_`.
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
