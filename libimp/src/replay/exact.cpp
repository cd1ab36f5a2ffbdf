// The exact director, which sends the recorded bits and expects the recorded bits.
//
// It holds one record at a time, so a recording may be of any length. One of ours is sent when it
// is due. One of the peer's is compared under `check`, awaited briefly at full speed, and otherwise
// passed over.
#include <array>
#include <deque>
#include <map>

#include "data_check.hpp"
#include "imp/codec/input.hpp"
#include "imp/host/icp.hpp"
#include "messages.hpp"

namespace imp::replay {
namespace {

/// Whether two messages have equal bits, apart from padding that only one is known to have.
bool agree(const Record& one, const Record& other) noexcept {
  const auto is_padded_form = [](const Record& padded, const Record& plain) {
    return padded.padding == Padding::hardware && without_padding(padded.bits) == plain.bits.view();
  };
  return one.bits == other.bits || is_padded_form(one, other) || is_padded_form(other, one);
}

/// Names the field of the leader that holds this bit: ", in the leader's handling type". Empty for
/// a bit of the text.
std::string field_at(BitView message, std::size_t bit) {
  using Field = std::pair<std::size_t, std::string_view>;  // With the bit that it ends before.
  static constexpr std::array<Field, 6> short_fields{
      {{4, "flags"}, {8, "type"}, {16, "address"}, {24, "link"}, {28, "id"}, {32, "subtype"}}};
  static constexpr std::array<Field, 10> long_fields{{{8, "format"},
                                                      {16, "network"},
                                                      {24, "flags"},
                                                      {32, "type"},
                                                      {40, "handling type"},
                                                      {64, "address"},
                                                      {72, "link"},
                                                      {76, "id"},
                                                      {80, "subtype"},
                                                      {96, "length"}}};
  const auto leader = parse_leader(message);
  if (!leader) return {};
  for (const auto& [end, name] :
       leader->is_long() ? std::span<const Field>(long_fields) : short_fields) {
    if (bit < end) return ", in the leader's " + std::string(name);
  }
  return {};
}

/// Says where two messages first differ, and shows both.
std::string difference(BitView recorded, BitView sent) {
  const std::size_t common = std::min(recorded.bit_count(), sent.bit_count());
  std::size_t bit = 0;
  while (bit < common && recorded.read(bit, 1) == sent.read(bit, 1)) ++bit;
  return "differs from bit " + std::to_string(bit + 1) + " on" + field_at(recorded, bit) +
         ": the recording has " + shown(recorded) + ", the peer sent " + shown(sent);
}

/// Whether an IMP delivers these two in the order in which they arose. It keeps the order of one
/// host's texts, and of its replies about one host; anything else is a race.
bool keep_their_order(const Record& one, const Record& other) noexcept {
  const auto first = parse_leader(one.bits);
  const auto second = parse_leader(other.bits);
  return !first || !second ||
         (first->address == second->address &&
          first->carries_text(Era::of_1974) == second->carries_text(Era::of_1974));
}

/// Whether a message is data on a connection. The socket number that ICP sends does not count.
bool is_data(const Decoded& decoded) noexcept {
  return decoded.ncp &&
         (decoded.ncp->byte_size != host::contact_byte_size || decoded.ncp->count != 1) &&
         decoded.leader->link != ncp::control_link && !decoded.leader->address.is_fake();
}

/// The line of `text` that holds this byte.
std::string_view line_at(std::string_view text, std::size_t byte) noexcept {
  text.remove_prefix(text.substr(0, byte).rfind('\n') + 1);
  return text.substr(0, std::min(text.find('\n'), text.size()) + 1);
}

class ExactDirector final : public Director {
 public:
  explicit ExactDirector(const Context& context)
      : context_(context), options_(context.options), peers_(context.channels.size()) {}

  Step step(Time now) override {
    for (;;) {
      if (is_overrun_) return End{"the peer is 4096 messages ahead of the recording"};
      if (context_.has_failed()) return End{};
      if (!host_link_ && !at_end_) fetch();
      if (at_end_) return conclude(now);
      if (record_.damage != Damage::none) {
        ++context_.report.skipped;
      } else if (context_.is_ours(record_)) {
        if (now < due()) return Wait{due()};
        return Send{*host_link_, record_, peers_[*host_link_].number};
      } else if (auto stop = expect(now, peers_[*host_link_])) {
        return std::move(*stop);
      }
      host_link_.reset();
    }
  }

  void played(Time now) override {
    if (!origin_) {
      origin_ = record_.time;
      started_ = now;
    }
    const auto leader = parse_leader(record_.bits);
    peers_[*host_link_].has_had_text |=
        record_.is_message() && (!leader || leader->type != MessageType::nop);
    host_link_.reset();
  }

  void hear(Time /*now*/, std::size_t host_link, Record message) override {
    if (is_start_up(message) || is_overrun_) return;
    Peer& peer = peers_[host_link];
    ++peer.unmatched;
    peer.has_sent_data = peer.has_sent_data || is_data(decode_live(host_link, message));
    if (options_.check) peer.heard.push_back(std::move(message));
    is_overrun_ = peer.heard.size() > max_backlog;
  }

 private:
  /// What is known of the peer on one host link.
  struct Peer {
    /// How many of the host link's recorded messages have been fetched, of either side.
    std::uint64_t number = 0;
    /// Under `check`, its messages that have not been compared yet.
    std::deque<Record> heard;
    /// At full speed, how many of its messages have not yet been set against a recorded one.
    std::uint64_t unmatched = 0;
    /// Whether the last wait for it ran out. Further waits are then short, or left out.
    bool is_silent = false;
    /// Whether we have sent it any message but NOPs.
    bool has_had_text = false;
    /// Whether it sends data in the recording, and whether it has done so live.
    bool has_recorded_data = false;
    bool has_sent_data = false;
  };

  Decoded decode_live(std::size_t host_link, Record& message) {
    set_origin(message, context_, host::From::peer, host_link);
    return live_decoder_.decode(message);
  }

  /// Makes the feed's next record the current one.
  void fetch() {
    host_link_ = context_.feed(record_);
    at_end_ = !host_link_;
    waiting_since_.reset();
    if (at_end_) return;
    const Decoded decoded = decoder_.decode(record_);
    text_.reset();
    if (is_data(decoded) && !context_.is_ours(record_)) {
      peers_[*host_link_].has_recorded_data = true;
      if (decoded.ncp->byte_size == 8) text_.emplace(decoded.ncp->data);
    }
    drop_host_fill(record_, decoded);
    peers_[*host_link_].number += record_.is_message() ? 1 : 0;
  }

  [[nodiscard]] bool is_paced() const noexcept {
    return options_.speed > 0 && record_.time && origin_;
  }

  /// When the current record is due at the chosen speed. The first to be played is due at once.
  [[nodiscard]] Time due() const noexcept {
    return is_paced() ? after(started_, context_.paced(origin_, record_.time)) : Time::min();
  }

  /// When the wait for the current record began. The first call settles it.
  Time waiting_since(Time now) {
    if (!waiting_since_) waiting_since_ = std::max(now, due());
    return *waiting_since_;
  }

  /// Deals with a current record that is the peer's. Returns nothing once that is done with.
  std::optional<Step> expect(Time now, Peer& peer) {
    if (!record_.is_message() || is_start_up(record_)) return std::nullopt;
    // A recording that starts late may begin with the reply to a message that it lacks.
    const auto leader = parse_leader(record_.bits);
    if (leader && is_final_reply(leader->type) && !peer.has_had_text) return std::nullopt;
    if (options_.check) return compare(now, peer);
    if (options_.speed > 0) return std::nullopt;
    if (peer.unmatched == 0 && !peer.is_silent && now < after(waiting_since(now), quiet_time)) {
      return Wait{after(waiting_since(now), quiet_time)};
    }
    peer.is_silent = peer.unmatched == 0;
    peer.unmatched -= peer.unmatched != 0 ? 1 : 0;
    return std::nullopt;
  }

  /// Awaits the peer's counterpart of the current record, and compares them. Returns nothing once
  /// that is done, or given up.
  std::optional<Step> compare(Time now, Peer& peer) {
    auto heard = std::ranges::find_if(peer.heard, [this](const Record& one) {
      return peers_.size() == 1 || one.damage != Damage::none || keep_their_order(one, record_);
    });
    const std::string place = context_.place(*host_link_, peer.number);
    if (heard == peer.heard.end()) {
      const Time limit =
          after(waiting_since(now),
                peer.is_silent ? std::min(quiet_time, options_.timeout) : options_.timeout);
      if (now < limit) return Wait{limit};
      peer.is_silent = true;
      if (peer.heard.empty()) {
        context_.differ(place + " never came: the recording has " + shown(record_.bits));
        return std::nullopt;
      }
      heard = peer.heard.begin();
    }
    peer.is_silent = false;
    if (const std::string how = difference_from(*heard); how.empty()) {
      ++context_.report.matched;
    } else {
      context_.differ(place + ' ' + how);
    }
    peer.heard.erase(heard);
    // A late peer moves the rest of the recording back, rather than have it come in a burst.
    if (waiting_since_ && is_paced() && now > due()) started_ += now - due();
    return std::nullopt;
  }

  /// How a live message differs from the current record. Empty if it agrees, or if its text has
  /// been handed to a `DataCheck`.
  std::string difference_from(Record& heard) {
    if (heard.damage != Damage::none) return "came damaged: " + std::string(describe(heard.damage));
    const Decoded live = decode_live(*host_link_, heard);
    const auto leader = parse_leader(record_.bits);
    const bool are_texts = text_ && is_data(live) && live.ncp->byte_size == 8 &&
                           live.leader->address == leader->address &&
                           live.leader->link == leader->link;
    if (are_texts && options_.ignores) {
      const std::string name =
          "the data of " + to_string(leader->address) + " on link " + std::to_string(leader->link);
      DataCheck& check = checks_
                             .try_emplace({{*host_link_, leader->address}, leader->link}, context_,
                                          8, [name] { return std::string(name); })
                             .first->second;
      check.expect(*text_, false);
      check.hear(live.ncp->data);
      return {};
    }
    if (agree(record_, heard)) return {};
    std::string how = difference(record_.bits, heard.bits);
    if (!are_texts || live.ncp->data == *text_) return how;
    const std::string_view recorded = as_text(text_->bytes());
    const std::string_view sent = as_text(live.ncp->data.bytes());
    const auto byte =
        static_cast<std::size_t>(std::ranges::mismatch(recorded, sent).in1 - recorded.begin());
    return how + show_lines(line_at(recorded, byte), line_at(sent, byte));
  }

  /// After the last record: listens a little longer, and reports what is left over or missing.
  Step conclude(Time now) {
    for (auto& [key, check] : checks_) check.finish();
    for (Peer& peer : peers_) {
      for (const Record& extra : std::exchange(peer.heard, {})) {
        context_.differ("the peer sent a message that the recording lacks: " + shown(extra.bits));
      }
    }
    if (context_.has_failed()) return End{};
    if (!waiting_since_) waiting_since_ = now;
    const bool lacks_data = std::ranges::any_of(
        peers_, [](const Peer& peer) { return peer.has_recorded_data && !peer.has_sent_data; });
    if ((options_.check || lacks_data) && now < after(*waiting_since_, quiet_time)) {
      return Wait{after(*waiting_since_, quiet_time)};
    }
    if (lacks_data && !options_.check) {
      context_.report.warnings.emplace_back(
          "the peer sent none of the data that it sends in the recording");
    }
    return End{};
  }

  const Context& context_;
  const ReplayOptions& options_;
  std::vector<Peer> peers_;
  Decoder decoder_;
  Decoder live_decoder_;
  /// With `ignores`, the peer's text is compared by lines, on each link.
  std::map<std::pair<Remote, std::uint8_t>, DataCheck> checks_;
  /// The current record.
  Record record_;
  /// The current record's data, if that is the peer's and has 8-bit bytes.
  std::optional<BitString> text_;
  /// The current record's host link. Not set between records.
  std::optional<std::size_t> host_link_;
  bool at_end_ = false;
  bool is_overrun_ = false;

  /// The recorded time that the live time `started_` stands for.
  std::optional<Time> origin_;
  Time started_{};
  std::optional<Time> waiting_since_;
};

}  // namespace

std::unique_ptr<Director> direct_exactly(const Context& context) {
  return std::make_unique<ExactDirector>(context);
}

}  // namespace imp::replay
