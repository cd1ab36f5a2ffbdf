// From a capture's records to its messages, connections and findings, in bounded memory. No I/O.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>

#include "imp/analysis/connection.hpp"
#include "imp/analysis/correlator.hpp"
#include "imp/analysis/finding.hpp"
#include "imp/message/report.hpp"

namespace imp::analysis {

/// Each may be left empty.
struct Observer {
  /// As `Correlator` gives them.
  std::function<void(const Passage&)> on_passage{};
  /// With the connection as far as it is known by then.
  std::function<void(const Connection&, const Piece&)> on_data{};
  /// Once it has ended: in the order of their numbers, unless `max_open_connections` ended ones
  /// wait for an open one.
  std::function<void(const Connection&)> on_connection{};
  /// A message carried the connection's data, or a command about it. It may be told more than once.
  std::function<void(const Connection&, const Passage&)> on_mention{};
};

inline constexpr std::size_t max_timed_links = 4096;

struct Summary {
  /// From a message's end on its sender's link to its RFNM.
  struct RfnmTimes {
    std::uint64_t count = 0;
    Time least = Time::max();
    Time most{};
    std::chrono::duration<double> total{};
  };

  /// As `dump` counts them.
  std::uint64_t messages = 0;
  /// Messages with text, each once.
  std::uint64_t passages = 0;
  std::uint64_t rfnms = 0;
  std::uint64_t failures = 0;
  std::uint64_t connections = 0;
  /// Of the passages, by the length of their text: each bin holds what is under its limit.
  static constexpr std::array<std::size_t, 12> length_limits{
      1, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, max_record_bits};
  std::array<std::uint64_t, length_limits.size()> lengths{};
  /// By the sender, and the leader's link.
  std::map<std::pair<HostId, std::uint8_t>, RfnmTimes> rfnm_times{};
  /// RFNMs on links past `max_timed_links`.
  std::uint64_t untimed = 0;

  struct ImpState {
    /// Its latest status report.
    Sighting when;
    report::Status status;
    /// It has since stopped reporting.
    bool is_silent = false;
  };
  /// By number, the IMPs whose reports the capture shows.
  std::map<std::uint16_t, ImpState> imps{};
};

class Analyzer {
 public:
  /// `era` is the decoder's.
  explicit Analyzer(Observer observer = {}, Era era = Era::of_1973);
  Analyzer(Analyzer&& other) noexcept;
  Analyzer& operator=(Analyzer&& other) noexcept;
  ~Analyzer();

  /// Numbers must rise. Throws as `Hosts::on_link` does.
  void add(std::uint64_t number, const Record& record, const Decoded& decoded);
  /// Give it all that the reader reports: gaps, and faults such as `not_simh`, show in no record.
  void add(const Diagnostic& diagnostic);
  /// The capture lost something on this link, about here, so what that explains is no fault.
  void add_gap(const std::string& channel);
  /// Call once, after the last record: much is known only then.
  void finish();

  Hosts& hosts() noexcept;
  /// A caller may add its own.
  Findings& findings() noexcept;
  [[nodiscard]] const Summary& summary() const noexcept;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace imp::analysis
