// Turns captured packets into the records of the host links and modem lines among them.
//
// Each datagram first goes to the `FlowEvidence` of its two ends. Until that has settled what the
// flow is, the datagram is held back, and so are those after it, to keep the order. It then goes to
// a reassembler, which joins it with the other pieces of its message.
#include <deque>
#include <unordered_map>
#include <utility>

#include "edge.hpp"
#include "first_piece.hpp"
#include "flow.hpp"
#include "foreign_datagrams.hpp"
#include "frame_source.hpp"
#include "modem_lines.hpp"
#include "packet.hpp"

namespace imp::capture {
namespace {

/// When more than this is held back, the oldest datagram's flow is settled on what is known.
constexpr std::size_t max_held_bytes = 8 << 20;
/// About what it takes to hold a datagram, beside its payload.
constexpr std::size_t held_overhead_bytes = 96;

/// One end of a host link.
struct Sender {
  simh::Reassembler pieces;
  /// Whether the capture has the start of the message under way. Only that of the sender's first
  /// message can be missing.
  FirstPiece beginning = FirstPiece::start;
  bool has_sent = false;
  std::optional<Time> last_time;
};

/// The datagrams between two UDP ends: a host link, or a modem line.
struct Flow {
  Ends ends;
  std::uint32_t number = 0;
  FlowEvidence evidence;
  std::array<Sender, 2> senders;
  std::string channel;  // Set at its first record, and then kept.
  bool has_reported_foreign = false;
};

/// Where and when a datagram was seen.
struct Sighting {
  Flow* flow;
  unsigned side;
  std::optional<Time> time;
  std::uint64_t place;
};

/// A datagram that waits for its flow, or an earlier one, to be settled.
struct Held {
  Sighting sighting;
  std::vector<std::uint8_t> payload;
  std::chrono::steady_clock::time_point since;
};

class PcapSource final : public RecordSource {
 public:
  PcapSource(std::unique_ptr<FrameSource> frames, const ReadOptions& options, Reporter report)
      : frames_(std::move(frames)),
        imp_ports_(options.imp_ports),
        lines_(options.lines),
        max_wait_(options.max_wait),
        report_(std::move(report)) {}

  bool next(Record& record) override {
    while (taken_ == made_) {
      taken_ = made_ = 0;
      if (!advance()) return false;
    }
    std::swap(record, records_[taken_++]);
    return true;
  }

 private:
  /// Does the next piece of work, which makes at most three records. False when none is left.
  bool advance() {
    if (lines_ == Lines::read && add_line_message()) return true;
    if (!held_.empty()) {
      FlowEvidence& oldest = held_.front().sighting.flow->evidence;
      if (!oldest.is_settled() && (ended_ || held_bytes_ > max_held_bytes)) oldest.settle();
      if (oldest.is_settled()) {
        const auto [sighting, payload, since] = std::move(held_.front());
        held_.pop_front();
        held_bytes_ -= payload.size() + held_overhead_bytes;
        reassemble(sighting, payload);
        return true;
      }
    }
    if (!ended_) {
      read_frame();
    } else if (finished_sides_ < flows_.size() * 2) {
      Flow& flow = flows_[finished_sides_ / 2];
      const auto side = static_cast<unsigned>(finished_sides_++ % 2);
      if (const auto unfinished = flow.senders[side].pieces.finish()) {
        add_message({&flow, side, last_frame_.time, last_frame_.place}, *unfinished).is_at_edge =
            is_near_edge(flow.senders[side].last_time, last_frame_.time);
      }
    } else if (!std::exchange(finished_lines_, true)) {
      line_messages_.finish();
    } else {
      if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
      if (!std::exchange(found_traffic_, true)) refuse_empty();
      return false;
    }
    return true;
  }

  /// Waits for the next frame. True if the oldest held datagram reaches `max_wait_` first.
  bool is_overdue() {
    using namespace std::chrono;
    if (!max_wait_ || held_.empty()) return false;
    const auto waited = duration_cast<milliseconds>(steady_clock::now() - held_.front().since);
    return !frames_->wait(*max_wait_ - std::min(waited, *max_wait_));
  }

  void read_frame() {
    try {
      if (is_overdue()) return held_.front().sighting.flow->evidence.settle();
      ended_ = !frames_->next(last_frame_);
    } catch (const Error&) {
      failure_ = std::current_exception();  // Thrown after all that came before it.
      ended_ = true;
    }
    if (ended_) return;
    if (!first_time_) first_time_ = last_frame_.time;
    const Packet packet = decode_packet(last_frame_.link_type, last_frame_.bytes);
    const bool is_udp = packet.kind == Packet::Kind::udp;
    if (is_udp && simh::has_magic(packet.payload)) return take_datagram(packet);
    const bool is_unclear = packet.kind == Packet::Kind::unreadable ||
                            (is_udp && packet.is_partial && packet.payload.size() < 4);
    if (is_unclear && last_frame_.is_snapped) {
      report_once(reported_snap_, Errc::cut_short,
                  "the snap length cut this packet before its content shows; capture with -s 0");
      tally(passed_over, "packets cut by the snap length");
    } else if (is_unclear) {
      tally(passed_over, "malformed packets");
    } else if (packet.kind == Packet::Kind::unknown_link_type &&
               last_frame_.link_type != no_link_type) {
      unread_link_type_ = last_frame_.link_type;
      tally(passed_over, "packets of a link type that cannot be read");
    } else {
      tally(passed_over, packet.kind == Packet::Kind::later_fragment ? "later IP fragments"
                                                                     : "packets of other traffic");
      if (is_udp && !packet.payload.empty()) take_foreign_datagram(packet);
    }
  }

  void take_foreign_datagram(const Packet& packet) {
    foreign_.add(packet, last_frame_.place);
    const auto known = by_ends_.find({packet.source, packet.destination});
    if (known != by_ends_.end()) report_foreign_datagram(*known->second.first);
  }

  /// Reports, once, that a host link's ends also sent something that is not SIMH's. The report
  /// names the channel, so nothing is done until the flow has one.
  void report_foreign_datagram(Flow& flow) {
    if (flow.has_reported_foreign || flow.channel.empty() || !flow.evidence.is_host_link()) return;
    const auto sample = foreign_.between(flow.ends);
    if (!sample) return;
    flow.has_reported_foreign = true;
    report_({Severity::error, make_error_code(std::errc::protocol_error),
             frames_->position_of(sample->place), sample->explain(flow.channel), flow.channel});
  }

  void take_datagram(const Packet& packet) {
    const auto [flow, side] = find_flow({packet.source, packet.destination});
    if (flow == nullptr) {
      report_once(reported_flows_, Errc::too_long,
                  "more than 4096 SIMH flows; later ones are passed over. Filter the capture");
      return tally(passed_over, "datagrams of flows past the limit");
    }
    flow->evidence.observe(side, packet.payload);
    if (packet.is_partial && flow->evidence.is_host_link()) {
      report_once(
          reported_snap_, Errc::cut_short,
          last_frame_.is_snapped
              ? "the snap length cut this datagram; capture with -s 0"
              : "this datagram is the first IP fragment of one, and the rest is not joined");
    }
    const Sighting sighting{flow, side, last_frame_.time, last_frame_.place};
    const bool needs_no_order = !flow->evidence.is_host_link() && lines_ != Lines::read;
    if (flow->evidence.is_settled() && (needs_no_order || held_.empty())) {
      return reassemble(sighting, packet.payload);
    }
    held_.push_back({sighting,
                     {packet.payload.begin(), packet.payload.end()},
                     max_wait_ ? std::chrono::steady_clock::now() : decltype(Held::since)()});
    held_bytes_ += packet.payload.size() + held_overhead_bytes;
  }

  std::pair<Flow*, unsigned> find_flow(const Ends& ends) {
    if (const auto known = by_ends_.find(ends); known != by_ends_.end()) return known->second;
    if (flows_.size() == max_channels) return {nullptr, 0};
    Flow& flow = flows_.emplace_back();
    flow.ends = ends;
    flow.number = static_cast<std::uint32_t>(flows_.size() - 1);
    for (const unsigned side : {1U, 0U}) {
      if (std::ranges::count(imp_ports_, ends[side].port) != 0 && ends[0].port != ends[1].port) {
        flow.evidence.set_imp_side(side);
      }
    }
    by_ends_[{ends[1], ends[0]}] = {&flow, 1};
    return by_ends_[ends] = {&flow, 0};
  }

  void reassemble(const Sighting& sighting, std::span<const std::uint8_t> payload) {
    if (!sighting.flow->evidence.is_host_link()) return take_packet(sighting, payload);
    found_traffic_ = true;
    where = frames_->position_of(sighting.place);
    simh::Datagram datagram;
    if (simh::parse_datagram(payload, datagram)) {
      tally(passed_over, "unreadable datagrams");
      return report_({Severity::error, Errc::bad_syntax, where,
                      "a datagram on a host link has a cut or impossible header"});
    }
    const bool is_first = sighting.flow->channel.empty();
    Sender& sender = sighting.flow->senders[sighting.side];
    if (!std::exchange(sender.has_sent, true) && is_near_edge(sighting.time, first_time_)) {
      sender.beginning = judge_first_piece(datagram);
    }
    sender.last_time = sighting.time;
    const simh::Arrival arrival = sender.pieces.feed(datagram);
    if (arrival.duplicate) tally(passed_over, "duplicate or late datagrams");
    if (arrival.abandoned) add_message(sighting, *arrival.abandoned);
    if (arrival.ready) add_record(sighting).ready = arrival.ready;
    if (arrival.message) add_message(sighting, *arrival.message);
    if (arrival.lost != 0) {
      report_({Severity::warning, Errc::damaged, where,
               "datagrams missing before this one: " + std::to_string(arrival.lost),
               sighting.flow->channel});
    }
    if (is_first) report_foreign_datagram(*sighting.flow);
  }

  /// Takes a datagram of a modem line.
  void take_packet(const Sighting& sighting, std::span<const std::uint8_t> payload) {
    if (lines_ != Lines::read) tally(passed_over, "modem-line datagrams");
    if (lines_ == Lines::pass_over) return;
    modem::Packet packet;
    if (const auto error = modem::parse_datagram(payload, packet)) {
      if (lines_ == Lines::read) tally(passed_over, name_of_faulty_packets(error));
      return report_({Severity::error, error, frames_->position_of(sighting.place),
                      explain_faulty_packet(error, channel_name(sighting.flow->ends))});
    }
    if (lines_ != Lines::read) return;
    found_traffic_ = true;
    const auto verdict = line_messages_.feed(
        {sighting.flow->number * 2 + sighting.side, sighting.time, sighting.place}, packet);
    if (verdict != modem::Reassembler::Verdict::taken) {
      tally(passed_over, name_of_packets(verdict, packet.kind));
    }
  }

  /// Makes a record of a message that has been joined from modem lines. False if none is ready.
  bool add_line_message() {
    auto message = line_messages_.take();
    if (!message) return false;
    const auto& [line, time, place] = message->crossing;
    where = frames_->position_of(place);
    Record& record = add_record({&flows_[line / 2], line % 2, time, place});
    fill_from_line(record, std::move(*message));
    record.is_at_edge =
        record.damage == Damage::cut_short && is_near_edge(record.time, last_frame_.time);
    return true;
  }

  Record& add_record(const Sighting& sighting) {
    Flow& flow = *sighting.flow;
    const auto imp_side = flow.evidence.imp_side();
    if (flow.channel.empty()) {
      const unsigned first = imp_side.value_or(flow.ends[0].port <= flow.ends[1].port ? 0 : 1);
      flow.channel = channel_name({flow.ends[first], flow.ends[1 - first]});
    }
    Record& record = records_[made_++];
    record.clear();
    record.time = sighting.time;
    record.channel = flow.channel;
    record.direction = !imp_side                    ? Direction::unknown
                       : *imp_side == sighting.side ? Direction::to_host
                                                    : Direction::to_imp;
    return record;
  }

  Record& add_message(const Sighting& sighting, const simh::Assembled& message) {
    Record& record = add_record(sighting);
    record.bits.append(message.bits);
    record.damage = message.damage;
    const FirstPiece beginning =
        std::exchange(sighting.flow->senders[sighting.side].beginning, FirstPiece::start);
    if (beginning == FirstPiece::start) return record;
    if (beginning == FirstPiece::later && record.damage == Damage::none) {
      record.damage = Damage::after_gap;
    }
    record.is_at_edge = record.damage == Damage::none || record.damage == Damage::after_gap;
    return record;
  }

  void report_once(bool& reported, Errc code, const char* cause) {
    if (!std::exchange(reported, true)) {
      report_({Severity::error, code, frames_->position_of(last_frame_.place), cause});
    }
  }

  /// Throws the `Error` that best explains why the capture gave no record.
  [[noreturn]] void refuse_empty() const {
    if (!flows_.empty()) {
      Suggestions suggestions;
      if (imp_ports_.empty()) {
        suggestions.push_back({"to name a host link's port", Setting::imp_port});
      }
      if (lines_ != Lines::read) {
        suggestions.push_back({"to see what crosses the lines", Setting::lines});
      }
      throw Error(Errc::unknown_format,
                  "there is no ARPANET host traffic in this capture, only modem lines between "
                  "IMPs; capture the ports of \"attach hi1\"",
                  {}, std::move(suggestions));
    }
    if (unread_link_type_) {
      throw Error(Errc::unknown_format,
                  "cannot read the link type " + link_type_name(*unread_link_type_) +
                      "; capture on a loopback or Ethernet interface, or on \"any\"");
    }
    throw Error(
        Errc::unknown_format,
        "there is no ARPANET traffic in this capture (no UDP datagram starts with \"H316\"); "
        "capture where the emulators talk, as in: tcpdump -i lo -w FILE udp");
  }

  std::unique_ptr<FrameSource> frames_;
  std::vector<std::uint16_t> imp_ports_;
  Lines lines_;
  std::optional<std::chrono::milliseconds> max_wait_;
  Reporter report_;
  Frame last_frame_;
  std::optional<Time> first_time_;

  std::deque<Flow> flows_;
  std::unordered_map<Ends, std::pair<Flow*, unsigned>, EndsHash> by_ends_;
  ForeignDatagrams foreign_;
  std::deque<Held> held_;
  std::size_t held_bytes_ = 0;
  modem::Reassembler line_messages_;

  std::array<Record, 3> records_;  // Swapped with the caller's, so that buffers are reused.
  std::size_t made_ = 0;
  std::size_t taken_ = 0;

  std::exception_ptr failure_;
  std::optional<int> unread_link_type_;
  std::size_t finished_sides_ = 0;
  bool ended_ = false;
  bool finished_lines_ = false;
  bool found_traffic_ = false;
  bool reported_snap_ = false;
  bool reported_flows_ = false;
};

}  // namespace

Source open_frames(std::unique_ptr<FrameSource> frames, const ReadOptions& options,
                   Reporter report) {
  return std::make_unique<PcapSource>(std::move(frames), options, std::move(report));
}

Source open_pcap(Input& input, const ReadOptions& options, Reporter report) {
  const bool is_pcapng = input.peek().front() == '\n';
  return open_frames((is_pcapng ? open_pcapng_file : open_pcap_file)(input), options,
                     std::move(report));
}

}  // namespace imp::capture
