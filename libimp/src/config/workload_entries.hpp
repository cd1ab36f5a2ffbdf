// The entries of a network file that say what happens in a simulation: traffic, streams and
// outages.
#pragma once

#include <bitset>
#include <map>

#include "imp/link/scenario.hpp"
#include "imp/v1/network.pb.h"

namespace imp::config {

/// Adds such entries to a scenario, or throws `Error`. The scenario must have its hosts and lines
/// already, and the duration and the streams must be added before the traffic.
class WorkloadEntries {
 public:
  /// `by_name` gives each host's index in the scenario. Both arguments must outlive this object.
  WorkloadEntries(link::Scenario& scenario, const std::map<std::string, std::size_t>& by_name)
      : scenario_(scenario), by_name_(by_name) {}

  void set_duration(std::uint64_t count_ms);
  void add(const v1::Stream& stored);
  void add(const v1::Traffic& stored);
  void add(const v1::Outage& stored);

 private:
  [[nodiscard]] std::size_t host_named(const std::string& name) const;
  [[nodiscard]] std::size_t host_or_any(const std::string& name) const;
  [[nodiscard]] unsigned free_link(const link::Traffic& traffic) const;

  link::Scenario& scenario_;
  const std::map<std::string, std::size_t>& by_name_;
  /// The links in use, by sender and receiver, either of which may be `any_host`.
  std::map<std::pair<std::size_t, std::size_t>, std::bitset<256>> links_;
};

}  // namespace imp::config
