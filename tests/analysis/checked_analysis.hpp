// Takes some host links of seeded traffic through the analyzer, and compares the result with the
// truth.
#pragma once

#include <cstdlib>

#include "imp/analysis/analyzer.hpp"
#include "support/testing.hpp"
#include "support/traffic.hpp"

namespace testing {

/// The number in this environment variable, or `otherwise`. IMP_SEEDS sets how many seeds a test
/// tries, and IMP_FIRST_SEED the first of them.
inline std::uint64_t setting(const char* name, std::uint64_t otherwise) {
  const char* value = std::getenv(name);
  return value == nullptr ? otherwise : std::stoull(value);
}

/// What a capture holds of the traffic: whose host links, which range of its events, and whether
/// the analyzer is told the addresses.
struct Coverage {
  std::set<int> hosts;
  std::size_t begin = 0;
  std::size_t end = SIZE_MAX;
  bool states_addresses = false;
};

/// One run of the analyzer over seeded traffic. The constructor runs it, and `judge` compares the
/// connections that it listed with those that the traffic really had.
class CheckedAnalysis {
 public:
  using Connection = imp::analysis::Connection;
  /// A connection that the traffic really had: its session, and its index in that one's script.
  using TruePipe = std::pair<const Traffic::Session*, int>;

  /// A connection that the analyzer listed.
  struct Listing {
    Connection connection;
    /// The steps that its data came from.
    std::vector<std::size_t> steps{};
    std::optional<TruePipe> source{};
  };

  CheckedAnalysis(const Traffic& traffic, const Coverage& coverage)
      : CheckedAnalysis(traffic, coverage, traffic.events) {}

  /// `events` stand for the traffic's own, and must outlive it.
  CheckedAnalysis(const Traffic& traffic, const Coverage& coverage,
                  const std::vector<Traffic::Event>& events)
      : traffic_(traffic), hosts_(coverage.hosts) {
    std::vector<const Traffic::Event*> shown;
    for (std::size_t i = coverage.begin; i < std::min(coverage.end, events.size()); ++i) {
      if (coverage.hosts.contains(events[i].host)) shown.push_back(&events[i]);
    }
    for (const Traffic::Event* event : shown) {
      events_.push_back(event);
      const auto host = analyzer.hosts().on_link(event->record.channel);
      true_addresses_[host] = traffic.addresses[event->host];
      if (coverage.states_addresses) analyzer.hosts().set_address(host, true_addresses_[host]);
      analyzer.add(events_.size(), event->record, decode(event->record));
    }
    analyzer.finish();
    for (const auto& finding : analyzer.findings().sorted()) {
      if (finding.severity != imp::Severity::note) alarms.push_back(finding);
    }
  }

  imp::analysis::Analyzer analyzer{
      {.on_data = [this](const Connection& connection,
                         const imp::analysis::Piece& piece) { take(connection, piece); },
       .on_connection =
           [this](const Connection& connection) {
             listings_[connection.number].connection = connection;
           }}};
  /// The findings that are errors or warnings.
  std::vector<imp::analysis::Finding> alarms;
  /// Each way in which the result is untrue, in words.
  std::vector<std::string> faults;
  /// How many connections were listed once for each of two host links, and how many there really
  /// are.
  std::size_t listed_twice = 0;
  std::size_t connections = 0;

  [[nodiscard]] imp::HostAddress true_address(imp::analysis::HostId host) {
    return true_addresses_.contains(host)
               ? true_addresses_[host]
               : analyzer.hosts().address(host).value_or(imp::HostAddress{});
  }

  [[nodiscard]] std::size_t listings_with_data_on(std::uint8_t link) const {
    return std::ranges::count_if(listings_, [link](const auto& one) {
      return one.second.connection.link == link && one.second.connection.bits != 0;
    });
  }

  /// Fills `faults` and the counts. `is_whole` if the capture has the traffic's start and its end.
  void judge(bool is_whole) {
    for (const auto& [host, address] : true_addresses_) {
      if (analyzer.hosts().address(host).value_or(address) != address) {
        faults.push_back("a wrong address for " + to_string(address));
      }
    }
    std::map<TruePipe, std::set<std::size_t>> unlisted;
    std::map<std::pair<const Traffic::Session*, std::size_t>, int> host_links_showing;
    const auto are_both_shown = [this](const Traffic::Session& session) {
      return hosts_.contains(session.hosts[0]) && hosts_.contains(session.hosts[1]);
    };
    for (const Traffic::Event* event : events_) {
      const Step* step =
          event->session != nullptr ? &event->session->script.steps[event->step] : nullptr;
      if (step == nullptr || step->pipe < 0) continue;
      std::set<std::size_t>& steps = unlisted[{event->session, step->pipe}];
      if (step->link != 0) steps.insert(event->step);
      ++host_links_showing[{event->session, event->step}];
    }
    connections = unlisted.size();
    std::map<TruePipe, int> times_listed;
    for (const auto& [number, listing] : listings_) {
      if (!listing.source) continue;
      listed_twice += times_listed[*listing.source]++;
      judge(listing, is_whole);
      // What was under way at the start or the end may show only on the host link that was not
      // followed.
      std::set<std::size_t>& steps = unlisted[*listing.source];
      std::erase_if(steps, [&](std::size_t step) {
        return !is_whole && host_links_showing[{listing.source->first, step}] == 1 &&
               are_both_shown(*listing.source->first);
      });
      for (const std::size_t step : listing.steps) steps.erase(step);
    }
    for (const auto& [pipe, steps] : unlisted) {
      if (!steps.empty()) {
        faults.push_back("step " + std::to_string(*steps.begin()) + " is in no connection");
      }
    }
    if (is_whole && listings_.size() < connections) faults.emplace_back("a connection is missing");
    if (is_whole) listed_twice = listings_.size() - std::min(connections, listings_.size());
  }

 private:
  void take(const Connection& connection, const imp::analysis::Piece& piece) {
    const Traffic::Event& event = *events_[static_cast<std::size_t>(piece.where.number - 1)];
    const Step& step = event.session->script.steps[event.step];
    Listing& listing = listings_[connection.number];
    const TruePipe source{event.session, step.pipe};
    if (listing.source.value_or(source) != source) {
      faults.push_back("two are mixed in " + std::to_string(connection.number));
    }
    if (!piece.fault.empty()) faults.push_back("a fault in the data: " + piece.fault);
    if (piece.data != step.text.view().after_bytes(5)) faults.emplace_back("other data");
    listing.source = source;
    listing.steps.push_back(event.step);
  }

  void judge(const Listing& listing, bool is_whole) {
    const Connection& listed = listing.connection;
    const auto& [session, index] = *listing.source;
    const Pipe& pipe = session->script.pipes[index];
    const auto expect = [&](bool holds, const char* what) {
      if (!holds) {
        faults.push_back("connection " + std::to_string(listed.number) + " has wrong " + what);
      }
    };
    // Like texts are told apart by their place alone.
    std::vector<const imp::BitString*> texts;
    std::size_t start = 0;
    for (std::size_t i = 0; i < session->script.steps.size(); ++i) {
      const Step& step = session->script.steps[i];
      if (i == listing.steps.front()) start = texts.size();
      if (step.pipe == index && step.link != 0) texts.push_back(&step.text);
    }
    const bool has_room = start + listing.steps.size() <= texts.size();
    expect(has_room, "number of messages");
    if (has_room) {
      const auto is_text_of = [&, own = session](auto* text, std::size_t step) {
        return text->view() == own->script.steps[step].text.view();
      };
      expect(std::ranges::equal(std::span(texts).subspan(start, listing.steps.size()),
                                listing.steps, is_text_of),
             "data");
    }
    expect(true_address(listed.from) == traffic_.addresses[session->hosts[pipe.sender]], "sender");
    expect(true_address(listed.to) == traffic_.addresses[session->hosts[!pipe.sender]], "receiver");
    expect(listed.link == pipe.link, "link");
    expect(listed.byte_size == pipe.byte_size, "byte size");
    // A part of the traffic may show no sockets, or only those of a CLS.
    if (is_whole || (listed.send_socket && !listed.are_sockets_inferred)) {
      expect(listed.send_socket == pipe.send_socket, "send socket");
      expect(listed.receive_socket == pipe.receive_socket, "receive socket");
    }
    if (!is_whole) return;
    expect(name_of(listed.ending) == pipe.ending, "ending");
    expect(!listed.is_start_missed, "start");
    if (session->slot >= 0) expect(listed.service_socket == 23U, "service");
  }

  const Traffic& traffic_;
  std::set<int> hosts_;
  std::vector<const Traffic::Event*> events_;
  std::map<imp::analysis::HostId, imp::HostAddress> true_addresses_;
  std::map<std::uint64_t, Listing> listings_;
};

}  // namespace testing
