#include "workload_entries.hpp"

#include "field_checks.hpp"
#include "imp/codec/message_file.hpp"
#include "imp/link/stream.hpp"

namespace imp::config {
namespace {

constexpr std::size_t max_outages = 16384;

Time time_of(std::uint64_t count_ms, const char* field) {
  constexpr std::uint64_t ten_years = 315'360'000'000;
  return std::chrono::milliseconds(within<std::int64_t>(count_ms, 0, ten_years, field));
}

std::vector<link::LengthRange> lengths_of(const v1::Traffic& stored) {
  if (stored.has_lengths()) {
    if (stored.length_size() != 0) refuse("give lengths, or length entries, but not both");
    if (stored.lengths() != "rfc618") {
      refuse(excerpt(stored.lengths()) + R"( names no lengths; there is only "rfc618")");
    }
    return link::rfc618_lengths();
  }
  std::vector<link::LengthRange> lengths;
  for (const v1::Length& one : stored.length()) {
    lengths.push_back({one.min_bits(), one.has_max_bits() ? one.max_bits() : one.min_bits(),
                       one.has_weight() ? one.weight() : 1});
  }
  return lengths;
}

}  // namespace

void WorkloadEntries::set_duration(std::uint64_t count_ms) {
  if (count_ms == 0) refuse("duration_ms must be at least 1");
  scenario_.duration = time_of(count_ms, "duration_ms");
}

std::size_t WorkloadEntries::host_named(const std::string& name) const {
  const auto found = by_name_.find(name);
  if (found == by_name_.end()) refuse("no host is named " + excerpt(name));
  return found->second;
}

/// The index of the host with this name, or `any_host` for "*", unless a host is itself named so.
std::size_t WorkloadEntries::host_or_any(const std::string& name) const {
  return name == "*" && !by_name_.contains(name) ? link::any_host : host_named(name);
}

void WorkloadEntries::add(const v1::Stream& stored) {
  if (!stored.has_bytes()) refuse("the stream needs bytes, its length");
  scenario_.streams.push_back({host_named(stored.from()), host_named(stored.to()),
                               stored.has_byte_size() ? stored.byte_size() : 8, stored.bytes(),
                               time_of(stored.start_ms(), "start_ms")});
  link::check_stream(scenario_, scenario_.streams.size() - 1);
}

/// A link for traffic that names none: one that other traffic between the same hosts does not use.
unsigned WorkloadEntries::free_link(const link::Traffic& traffic) const {
  std::bitset<256> used;
  if (traffic.has_any_host()) {
    for (const link::Traffic& other : scenario_.traffic) {
      if (may_share_a_pair(other, traffic)) used.set(other.link);
    }
    // From the top, where later entries between two given hosts are least likely to want one.
    unsigned number = 255;
    while (number > 2 && used[number]) --number;
    return number;
  }
  for (const std::size_t from : {traffic.from, link::any_host}) {
    for (const std::size_t to : {traffic.to, link::any_host}) {
      if (links_.contains({from, to})) used |= links_.at({from, to});
    }
  }
  const auto& hosts = scenario_.hosts;
  const bool has_stream =
      speak_ncp(scenario_, hosts[traffic.from].address, hosts[traffic.to].address);
  unsigned number = has_stream ? host::last_link + 1 : 2;
  while (number < used.size() && used[number]) ++number;
  return number;
}

void WorkloadEntries::add(const v1::Traffic& stored) {
  if (scenario_.traffic.size() == link::max_traffic_entries) {
    refuse("there are more than 16384 traffic entries");
  }
  if (stored.has_per_second() && stored.per_second() == 0) refuse("per_second must be above 0");
  const bool goes_on = stored.has_per_second() || (scenario_.duration && stored.interval_ms() != 0);
  link::Traffic traffic{.from = host_or_any(stored.from()),
                        .to = host_or_any(stored.to()),
                        .min_bits = stored.min_bits(),
                        .max_bits = stored.has_max_bits() ? stored.max_bits() : stored.min_bits(),
                        .count = stored.has_count() ? stored.count()
                                 : goes_on          ? link::endless
                                                    : 1,
                        .start = time_of(stored.start_ms(), "start_ms"),
                        .interval = time_of(stored.interval_ms(), "interval_ms"),
                        .per_second = stored.per_second(),
                        .lengths = lengths_of(stored)};
  if (stored.has_hops()) traffic.hops = stored.hops();
  traffic.link =
      within<std::uint8_t>(stored.has_link() ? stored.link() : free_link(traffic), 0, 255, "link");
  links_[{traffic.from, traffic.to}].set(traffic.link);
  if (stored.has_text()) {
    if (traffic.max_bits != 0) refuse("give a text, or min_bits and max_bits, but not both");
    traffic.text = parse_message(stored.text(), MessageFormat::raw);
  }
  scenario_.traffic.push_back(std::move(traffic));
  link::check_traffic(scenario_, scenario_.traffic.size() - 1);
}

void WorkloadEntries::add(const v1::Outage& stored) {
  using Part = link::Outage::Part;
  auto& outages = scenario_.network.outages;
  if (outages.size() == max_outages) refuse("there are more than 16384 outages");
  if (stored.has_from() != stored.has_to() ||
      int{stored.has_from()} + int{stored.has_imp()} + int{stored.has_host()} != 1) {
    refuse("an outage needs one of these: from and to, which are a line's IMPs; imp; or host");
  }
  link::Outage outage{.start = time_of(stored.start_ms(), "start_ms")};
  if (stored.has_end_ms()) outage.end = time_of(stored.end_ms(), "end_ms");
  if (stored.has_host()) {
    outage.part = Part::host;
    outage.host = scenario_.hosts[host_named(stored.host())].address;
  } else if (stored.has_imp()) {
    outage.part = Part::imp;
    outage.imp = within<std::uint16_t>(stored.imp(), 0, 65535, "imp");
  } else {
    outage.imp = within<std::uint16_t>(stored.from(), 0, 65535, "from");
    outage.other_imp = within<std::uint16_t>(stored.to(), 0, 65535, "to");
  }
  outages.push_back(outage);
  link::check_outage(scenario_, outages.size() - 1);
}

}  // namespace imp::config
