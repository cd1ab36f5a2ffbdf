// Builds a simulator's recording from a capture. The correlator finds each message once, however
// many host links show it; this file adds who sent it, and what each host is like.
#include "imp/replay/recording.hpp"

#include <map>
#include <set>

#include "imp/analysis/correlator.hpp"
#include "refuse.hpp"

namespace imp::replay {
namespace {

using analysis::HostId;
using analysis::Hosts;
using analysis::Passage;

/// The longest text that still fits a host's interface after the longest leader.
constexpr std::size_t longest_text_bits =
    max_record_bits - long_leader_bits - 16 * (max_leader_padding + 1);

}  // namespace

bool is_called(const std::string& channel, const std::string& wanted) {
  return analysis::is_called(channel, wanted);
}

class RecordingBuilder::State {
 public:
  State(RecordingOptions options, Reporter report)
      : options_(std::move(options)),
        report_(std::move(report)),
        correlator_(hosts_, options_.era, {[this](const Passage& passage) { take(passage); }}) {
    for (const auto& [name, address] : options_.addresses) hosts_.expect(name, address);
  }

  void add(std::uint64_t number, const Record& record, const Decoded& decoded) {
    if (!record.is_message()) return;
    if (!origin_) origin_ = record.time;
    if (!record.line) learn(number, record, decoded);
    correlator_.add(number, record, decoded);
    if (!options_.addresses.empty()) unaided_.add(number, record, decoded);
  }

  link::Recording finish() {
    correlator_.finish();
    if (recording_.messages.empty()) refuse("there is no regular message from a host to replay");
    check_given_addresses();
    std::map<HostAddress, HostId> present;
    std::set<std::uint16_t> imps;
    for (std::size_t i = 0; i < ends_.size(); ++i) {
      const Ends& ends = ends_[i];
      link::RecordedMessage& message = recording_.messages[i];
      message.from = address_of(ends.from);
      message.to = address_of(ends.to);
      // Prefer a host whose host link is in the capture, since more is known of it. Its id is
      // lower.
      const auto note = [&present](HostAddress address, HostId host) {
        const auto at = present.try_emplace(address, host).first;
        at->second = std::min(at->second, host);
      };
      note(message.from, ends.from);
      if (!message.to.is_fake() && (!ends.is_dead || Hosts::has_link(ends.to))) {
        note(message.to, ends.to);
      }
      if (!ends.has_no_imp) imps.insert(message.to.imp);
      if (!message.from.fits_short_leader() || !message.to.fits_short_leader()) {
        needs_long_.insert({message.from, message.to});
      }
    }
    if (present.size() > max_channels) {
      throw Error(Errc::too_long, "the recording has more than 4096 hosts");
    }
    for (const auto& [address, host] : present) recording_.hosts.push_back(spec_of(address, host));
    recording_.imps.assign(imps.begin(), imps.end());
    return std::move(recording_);
  }

  capture::Tally passed_over;

 private:
  /// What a host link has shown of its host.
  struct HostLink {
    link::HostSpec spec;
    /// Whether any of its records shows who sent it.
    bool has_direction = false;
    /// Whether `spec` has its leader format from a message that the host itself sent.
    bool has_sent = false;
  };
  /// A message's sender and destination.
  struct Ends {
    HostId from;
    HostId to;
    /// Whether the IMP replied "destination dead" (type 7).
    bool is_dead;
    /// Whether that reply said that the destination's IMP could not be reached.
    bool has_no_imp;
  };

  /// Notes what a record shows of its host's word size and leaders.
  void learn(std::uint64_t number, const Record& record, const Decoded& decoded) {
    const HostId host = hosts_.on_link(record.channel);
    HostLink& own = host_links_[host];
    if (record.word_size) own.spec.word_size = *record.word_size;
    own.has_direction |= record.direction != Direction::unknown;
    if (!decoded.leader || !decoded.leader->carries_text(options_.era)) return;
    if (record.direction == Direction::unknown) undirected_[number] = host;
    // What the host itself sends counts for more than what its IMP gave it.
    const bool is_sent = record.direction == Direction::to_imp;
    if (own.has_sent && !is_sent) return;
    own.has_sent = is_sent;
    own.spec.leader_format = decoded.leader->format;
    own.spec.leader_padding = decoded.leader_padding;
  }

  /// Adds a message that the correlator has followed to its end.
  void take(const Passage& passage) {
    const auto undirected = undirected_.extract(passage.first.number);
    const HostId from = undirected ? undirected.mapped() : passage.from;
    const std::string_view obstacle = find_obstacle(passage, from);
    if (!obstacle.empty()) return capture::tally(passed_over, obstacle);
    bytes_ += passage.text.bytes().size();
    if (recording_.messages.size() == max_recording_messages || bytes_ > max_recording_bytes) {
      throw Error(Errc::too_long,
                  "a recording holds at most 1,000,000 messages and 256 MiB of text");
    }
    const auto& time = passage.first.time;
    link::RecordedMessage message{.link = passage.leader.link,
                                  .id = passage.leader.id,
                                  .text = passage.text,
                                  .time = time && *time > *origin_
                                              ? std::min(distance(*origin_, *time), longest_span)
                                              : Time(),
                                  .sent_at = passage.first.number};
    if (passage.replied) message.replied_at = passage.replied->number;
    if (passage.has_direction && !passage.has_failed()) {
      // Where its receiver's host link is not in the capture, the RFNM is the first sign that it
      // came.
      message.arrived_at = passage.arrived.value_or(passage.replied.value_or(passage.first)).number;
    }
    recording_.messages.push_back(std::move(message));
    const bool is_dead = passage.reply && passage.reply->type == MessageType::destination_dead;
    ends_.push_back(
        {from, passage.to, is_dead, is_dead && passage.reply->subtype == reply_subtype::imp_dead});
  }

  /// Why a message cannot be sent again. Empty if it can.
  [[nodiscard]] std::string_view find_obstacle(const Passage& passage, HostId from) const noexcept {
    if (passage.damage != Damage::none) return "damaged messages";
    if (passage.leader.is_uncontrolled(options_.era)) return "uncontrolled messages";
    if (hosts_.address(from).value_or(HostAddress{}).is_fake()) {
      return "messages from the IMPs' fake hosts";
    }
    return passage.text.bit_count() > longest_text_bits ? "messages too long for any interface"
                                                        : "";
  }

  /// Throws `Error` if an address in the options is impossible, or contradicts the capture.
  void check_given_addresses() {
    unaided_.finish();
    for (const auto& [name, address] : options_.addresses) {
      const HostId host = hosts_.called(name);
      const auto known = unaided_hosts_.address(unaided_hosts_.called(name));
      if (address.is_fake()) refuse("host " + to_string(address) + " is one of the IMP's own");
      if (known && known != address) {
        refuse("link " + hosts_.channel(host) + " has the address " + to_string(*known) + ", not " +
               to_string(address));
      }
    }
  }

  /// A host's address. One is made up for a host link whose messages have no direction.
  HostAddress address_of(HostId host) {
    if (const auto address = hosts_.address(host)) return *address;
    const std::string& channel = hosts_.channel(host);
    if (host_links_[host].has_direction) {
      throw Error(Errc::invalid_argument,
                  "the capture does not show the address of the host on link " + channel, {},
                  {{"to give it", Setting::address, channel + "=ADDRESS"}});
    }
    const HostAddress address = find_unused_address();
    hosts_.set_address(host, address);
    report_({.severity = Severity::note,
             .cause = "nothing shows who sent the messages on " + channel + ", so host " +
                      to_string(address) + " sends each to the host that its leader names",
             .suggestions = {{"to choose another", Setting::address, channel + "=ADDRESS"}}});
    return address;
  }

  [[nodiscard]] HostAddress find_unused_address() const {
    std::set<HostAddress> used;
    for (const Ends& ends : ends_) {
      for (const HostId host : {ends.from, ends.to}) {
        used.insert(hosts_.address(host).value_or(HostAddress{}));
      }
    }
    HostAddress address{0, 1};
    while (used.contains(address) && address.imp != UINT16_MAX) ++address.imp;
    return address;
  }

  link::HostSpec spec_of(HostAddress address, HostId host) {
    link::HostSpec spec = Hosts::has_link(host) ? host_links_[host].spec : link::HostSpec();
    spec.name = to_string(address);
    spec.address = address;
    if (needs_long_.contains(address)) spec.leader_format = LeaderFormat::long_form;
    return spec;
  }

  /// Keeps a simulator's sums of times from overflowing.
  static constexpr Time longest_span = std::chrono::years(100);

  RecordingOptions options_;
  Reporter report_;
  Hosts hosts_;
  analysis::Correlator correlator_;
  /// What the capture shows without the given addresses, so that a wrong one is noticed.
  Hosts unaided_hosts_;
  analysis::Correlator unaided_{unaided_hosts_, options_.era, {}};
  std::map<HostId, HostLink> host_links_;
  /// The host link of each message of unknown direction that the correlator still holds, by its
  /// number.
  std::map<std::uint64_t, HostId> undirected_;
  std::optional<Time> origin_;
  link::Recording recording_;
  /// One for each message. They become addresses only at the end, since an address may be learnt
  /// late.
  std::vector<Ends> ends_;
  std::set<HostAddress> needs_long_;
  std::size_t bytes_ = 0;
};

RecordingBuilder::RecordingBuilder(RecordingOptions options, Reporter report)
    : state_(std::make_unique<State>(std::move(options), std::move(report))) {}

RecordingBuilder::~RecordingBuilder() = default;

void RecordingBuilder::add(std::uint64_t number, const Record& record, const Decoded& decoded) {
  state_->add(number, record, decoded);
}

link::Recording RecordingBuilder::finish() { return state_->finish(); }

const capture::Tally& RecordingBuilder::passed_over() const noexcept { return state_->passed_over; }

link::Recording read_recording(capture::Reader& reader, RecordingOptions options,
                               const Reporter& report) {
  RecordingBuilder builder(std::move(options), report);
  Record record;
  Decoded decoded;
  while (reader.next(record, decoded)) builder.add(reader.number(), record, decoded);
  link::Recording recording = builder.finish();
  for (const auto& [what, count] : builder.passed_over()) {
    report({.severity = Severity::note,
            .cause = "passed over: " + std::string(what) + " (" + std::to_string(count) + ")"});
  }
  return recording;
}

}  // namespace imp::replay
