// Reads a network file, which describes IMPs, lines, hosts and traffic in Protobuf's text format.
#include "imp/config/network_file.hpp"

#include <google/protobuf/text_format.h>

#include <cmath>
#include <map>
#include <set>

#include "field_checks.hpp"
#include "imp/link/arpanet.hpp"
#include "imp/v1/network.pb.h"
#include "text_places.hpp"
#include "workload_entries.hpp"

namespace imp::config {
namespace {

namespace protobuf = google::protobuf;
using std::chrono::milliseconds;

constexpr std::uint32_t network_file_version = 1;

double probability(double value) {
  if (std::isnan(value) || value < 0 || value > 1) {
    refuse("a fault's probability must be from 0 to 1");
  }
  return value;
}

template <class Port>
Addresses addresses_of(const Port& port) {
  Addresses addresses{within<std::uint16_t>(port.local_port(), 0, 65535, "local_port")};
  if (!port.peer_host().empty()) addresses.peer_host = port.peer_host();
  return addresses;
}

Attachment attachment_of(const link::HostSpec& host, const v1::Host& stored) {
  using link::Known;
  const bool is_padded = stored.has_tcp() || stored.udp().hardware_padding();
  const Known of_padding = stored.has_leader_padding() ? Known::all : Known::format;
  Attachment attachment{
      .address = host.address,
      .addresses = stored.has_tcp() ? addresses_of(stored.tcp()) : addresses_of(stored.udp()),
      .is_tcp = stored.has_tcp(),
      .port = {host.leader_format, host.leader_padding,
               is_padded ? Padding::hardware : Padding::none,
               stored.has_long_leader() ? of_padding : Known::nothing, stored.up()}};
  if (stored.has_tcp()) return attachment;
  const v1::UdpPort& udp = stored.udp();
  attachment.addresses.peer_port = within<std::uint16_t>(udp.peer_port(), 1, 65535, "peer_port");
  if (udp.has_bits_per_second()) attachment.bits_per_second = udp.bits_per_second();
  return attachment;
}

/// Checks the entries of one file, and makes a `NetworkFile` of them. An error has the line of the
/// entry at fault.
class Builder {
 public:
  explicit Builder(NetworkUse use) : use_(use) {}

  NetworkFile build(const std::string& text) {
    FirstError error;
    protobuf::TextFormat::Parser parser;
    parser.RecordErrorsTo(&error);
    v1::Network network;
    if (!parser.ParseFromString(text, &network)) {
      throw Error(Errc::bad_syntax, error.cause, error.where);
    }
    places_ = places_of_fields(text);

    link::Scenario& scenario = file_.scenario;
    at("version", 0, [&] {
      if (network.version() > network_file_version) {
        refuse("this version needs a later release of libimp");
      }
    });
    at("era", 0, [&] {
      if (network.era() != 0) scenario.network.imp.era = parse_era(std::to_string(network.era()));
    });
    at("window", 0, [&] {
      if (network.has_window()) {
        scenario.network.imp.window = within<unsigned>(network.window(), 1, 127, "window");
      }
    });
    at("faults", 0, [&] {
      scenario.faults = {probability(network.faults().lost_in_subnet()),
                         probability(network.faults().ready_drop())};
    });
    scenario.network.delay = std::chrono::microseconds(network.subnet().delay_us());
    scenario.network.bits_per_second = network.subnet().bits_per_second();
    if (use_ == NetworkUse::replay) {
      if (network.ByteSizeLong() == 0) refuse("the network file is empty");
      if (!network.has_subnet()) {
        scenario.network.bits_per_second = link::default_line_bits_per_second;
      }
    }
    if (network.has_seed()) scenario.seed = network.seed();
    if (network.has_reports()) at("reports", 0, [&] { set_reports(network.reports()); });
    for (int i = 0; i < network.imp_size(); ++i) at("imp", i, [&] { add_imp(network.imp(i)); });
    for (int i = 0; i < network.host_size(); ++i) {
      if (is_on_every_imp(network.host(i))) continue;
      at("host", i, [&] { add_host(network.host(i), place("host", i)); });
    }
    if (!network.arpanet().empty()) at("arpanet", 0, [&] { add_arpanet(network.arpanet()); });
    for (int i = 0; i < network.line_size(); ++i) at("line", i, [&] { add_line(network.line(i)); });
    for (int i = 0; i < network.host_size(); ++i) {
      if (!is_on_every_imp(network.host(i))) continue;
      at("host", i, [&] { add_host_on_every_imp(network.host(i), place("host", i)); });
    }
    file_.imps.assign(imps_.begin(), imps_.end());
    scenario.imps = file_.imps;
    add_workload(network);

    if (use_ == NetworkUse::server && file_.attachments.empty()) {
      refuse("no host has a port; give one, as in: udp { local_port: 22001 peer_port: 22002 }");
    }
    if (use_ == NetworkUse::simulation && scenario.traffic.empty() && scenario.streams.empty()) {
      refuse(R"(there is no traffic; add some, as in: traffic { from: "a" to: "b" text: "LO" })");
    }
    return std::move(file_);
  }

 private:
  void add_workload(const v1::Network& network) {
    WorkloadEntries entries(file_.scenario, by_name_);
    if (network.has_duration_ms()) {
      at("duration_ms", 0, [&] { entries.set_duration(network.duration_ms()); });
    }
    for (int i = 0; i < network.stream_size(); ++i) {
      at("stream", i, [&] { entries.add(network.stream(i)); });
    }
    for (int i = 0; i < network.traffic_size(); ++i) {
      at("traffic", i, [&] { entries.add(network.traffic(i)); });
    }
    for (int i = 0; i < network.outage_size(); ++i) {
      at("outage", i, [&] { entries.add(network.outage(i)); });
    }
    if (!is_served() || network.outage_size() == 0) return;
    file_.scenario.network.outages.clear();
    file_.notes.push_back({Severity::warning, Errc::not_ready, place("outage", 0),
                           "outages are only simulated; a served network has none"});
  }

  /// Runs `action`, and gives any `Error` that it throws the place of this value of this field.
  template <class Action>
  void at(const char* field, int index, Action action) {
    try {
      action();
    } catch (const Error& error) {
      throw Error(error.code(), error.cause(), place(field, index), error.suggestions());
    }
  }

  [[nodiscard]] bool is_served() const {
    return use_ == NetworkUse::server || use_ == NetworkUse::part_of_server;
  }

  /// Throws `Error` if there is no room for one more IMP or host, when there are `count` already.
  void check_room(std::size_t count, const char* what) const {
    const std::size_t most = is_served() ? max_channels : max_simulated_nodes;
    if (count >= most) refuse("there are more than " + std::to_string(most) + ' ' + what);
  }

  void mention_imp(std::uint16_t number) {
    if (!imps_.contains(number)) check_room(imps_.size(), "IMPs");
    imps_.insert(number);
  }

  Position place(const char* field, int index) {
    const std::vector<Position>& all = places_[field];
    return std::cmp_less(index, all.size()) ? all[static_cast<std::size_t>(index)] : Position{};
  }

  void add_imp(const v1::Imp& stored) {
    if (!stored.has_number()) refuse("the IMP needs a number");
    check_room(imps_.size(), "IMPs");
    if (!imps_.insert(within<std::uint16_t>(stored.number(), 0, 65535, "number")).second) {
      refuse("IMP " + std::to_string(stored.number()) + " is given twice");
    }
    if (stored.neighbour_size() > 5) refuse("an IMP has at most five neighbours");
    for (const std::uint32_t neighbour : stored.neighbour()) {
      file_.neighbours[static_cast<std::uint16_t>(stored.number())].push_back(
          within<std::uint16_t>(neighbour, 0, 65535, "neighbour"));
    }
  }

  void add_arpanet(const std::string& name) {
    const std::vector<link::Line> lines = link::arpanet_lines(name);
    if (lines.empty()) refuse(excerpt(name) + " is neither december-1969 nor may-1973");
    for (const link::Line& line : lines) join(line);
  }

  void add_line(const v1::Line& stored) {
    if (!stored.has_from() || !stored.has_to()) {
      refuse("a line needs from and to, which are IMP numbers");
    }
    const link::NetworkOptions& subnet = file_.scenario.network;
    link::Line line{within<std::uint16_t>(stored.from(), 0, 65535, "from"),
                    within<std::uint16_t>(stored.to(), 0, 65535, "to")};
    if (subnet.bits_per_second != 0) line.bits_per_second = subnet.bits_per_second;
    if (stored.has_bits_per_second()) line.bits_per_second = stored.bits_per_second();
    line.delay =
        stored.has_delay_us() ? std::chrono::microseconds(stored.delay_us()) : subnet.delay;
    if (stored.has_length_miles()) {
      line.delay =
          link::delay_per_mile * within<int>(stored.length_miles(), 0, 100'000, "length_miles");
    }
    join(line);
  }

  void join(const link::Line& line) {
    if (line.from == line.to) refuse("a line joins two different IMPs");
    if (!joined_.insert(std::minmax(line.from, line.to)).second) {
      refuse("IMPs " + std::to_string(line.from) + " and " + std::to_string(line.to) +
             " are joined twice");
    }
    mention_imp(line.from);
    mention_imp(line.to);
    if (joined_.size() > max_lines) refuse("there are more than 65536 lines");
    file_.scenario.network.lines.push_back(line);
  }

  void set_reports(const v1::Reports& stored) {
    link::ReportOptions& reports = file_.reports.emplace();
    reports.destination = parse_host_address(stored.to());
    if (!stored.has_interval_ms()) return;
    reports.interval =
        milliseconds(within<std::uint32_t>(stored.interval_ms(), 1, UINT32_MAX, "interval_ms"));
  }

  static bool is_on_every_imp(const v1::Host& stored) { return stored.address().ends_with("/*"); }

  void add_host_on_every_imp(v1::Host stored, const Position& where) {
    if (!stored.name().empty() || stored.has_udp() || stored.has_tcp()) {
      refuse("a host on every IMP can have neither a name nor a port");
    }
    if (imps_.empty()) refuse("there is no IMP to put it on; add lines, or imp entries");
    const std::string start = stored.address().substr(0, stored.address().size() - 1);
    for (const std::uint16_t number : imps_) {
      const HostAddress address = parse_host_address(start + std::to_string(number));
      stored.set_address(to_string(address));
      if (!addresses_.contains(address)) add_host(stored, where);
    }
  }

  void add_host(const v1::Host& stored, const Position& where) {
    link::HostSpec host{
        .name = stored.name().empty() ? stored.address() : stored.name(),
        .address = parse_host_address(stored.address()),
        .leader_format = stored.long_leader() ? LeaderFormat::long_form : LeaderFormat::short_form,
        .leader_padding =
            within<unsigned>(stored.leader_padding(), 0, max_leader_padding, "leader_padding"),
        .marking = stored.marking(),
        .read_pause = milliseconds(stored.read_pause_ms()),
        .any_length = stored.any_length()};
    if (stored.has_bits_per_second()) host.bits_per_second = stored.bits_per_second();
    if (stored.has_machine()) {
      host.word_size = parse_word_size(stored.machine());
    } else if (stored.has_word_bits()) {
      host.word_size = WordSize(stored.word_bits());
    } else if (!is_served()) {
      refuse("the host needs word_bits or machine");
    }
    if (host.leader_padding != 0 && !stored.long_leader()) {
      refuse("leader_padding needs long_leader: true");
    }
    check_room(addresses_.size(), "hosts");
    link::check_new_host(host.address, !addresses_.insert(host.address).second);
    if (!by_name_.emplace(host.name, file_.scenario.hosts.size()).second) {
      refuse("another host has the same name");
    }

    mention_imp(host.address.imp);
    if (stored.has_udp() || stored.has_tcp()) {
      file_.attachments.push_back(attachment_of(host, stored));
    } else if (is_served()) {
      file_.notes.push_back({Severity::warning, Errc::not_ready, where,
                             "host " + to_string(host.address) +
                                 " has no udp or tcp port, so it is dead; its IMP is served"});
    }
    file_.scenario.hosts.push_back(std::move(host));
  }

  NetworkUse use_;
  NetworkFile file_;
  std::map<std::string, std::vector<Position>> places_;
  std::set<std::uint16_t> imps_;
  std::set<std::pair<std::uint16_t, std::uint16_t>> joined_;
  std::map<std::string, std::size_t> by_name_;
  std::set<HostAddress> addresses_;
};

}  // namespace

NetworkFile read_network_file(Input& input, NetworkUse use) {
  std::string text;
  for (TextDecoder decoder(input, TextDecoder::Spaces::keep); decoder.read(text);) {
    if (input.offset() > max_network_file_bytes) {
      throw Error(Errc::too_long, "the network file is over 16 MiB");
    }
  }
  return Builder(use).build(text);
}

}  // namespace imp::config
