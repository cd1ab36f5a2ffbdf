// Whatever the recording, the options and the peer, a replay in virtual time ends, never waits for
// a time that has passed, and makes up only messages that parse.
#include "records.hpp"
#include "replay/peers.hpp"

namespace {

using namespace replay_test;

/// A real NCP behind a host link that drops some of its messages, and carries made-up ones too.
class FuzzedPeer final : public HostPeer {
 public:
  FuzzedPeer(Direction ours, fuzz::Source& source)
      : HostPeer(ours, {.allocation_bits = 8U << source.byte() % 12, .seed = source.byte()}),
        source_(source) {
    delay = std::array{0ms, 1ms, 150ms, 900ms}[source.byte() % 4];
    answer = [this](const std::string& text) {
      return source_.byte() % 4 != 1 ? text
                                     : std::string(as_text(source_.bytes(source_.byte() % 16)));
    };
  }

  void take(Time now, std::size_t host_link, const Record& record) override {
    const std::uint8_t how = source_.byte();
    has_taken = true;
    is_dead |= how == 0xff;
    if (how % 16 != 1) HostPeer::take(now, host_link, record);
    if (how % 16 < 8 || now > start + 24h) return;
    made_ = how % 16 == 8 ? Record{.bits = BitString(BitView(source_.bytes(source_.byte() % 32)))}
                          : make_record(source_, made_);
    send_at(now + (how >> 4) * (how >> 4) * 30ms, {.bits = made_.bits, .damage = made_.damage},
            host_link);
  }

  void advance(Time now) override {
    // It would otherwise go on probing its connections for ever.
    is_dead |= now > start + 1min;
    HostPeer::advance(now);
  }

  bool has_taken = false;

 private:
  fuzz::Source& source_;
  Record made_;
};

ReplayOptions make_options(fuzz::Source& source) {
  const std::uint8_t flags = source.byte();
  ReplayOptions options{
      .direction = (flags & 1) != 0 ? Direction::to_imp : Direction::to_host,
      .speed = std::array{0.0, 1.0, 50.0, 1e-30}[source.byte() % 4],
      .check = (flags & 2) != 0,
      .timeout = std::array<Time, 4>{5s, 0s, 100ms, Time::max()}[source.byte() % 4],
      .adapt = (flags & 4) != 0,
      .decode = {.padding = (flags & 8) != 0 ? PaddingRule::hardware : PaddingRule::automatic,
                 .era = static_cast<Era>(source.byte() % 3)},
      .keep_going = (flags & 16) != 0};
  if ((flags & 32) != 0) {
    options.ignores = [](std::string_view line) { return line.starts_with('#'); };
  }
  return options;
}

/// The steps of a healthy session in any order, with made-up records among them.
std::vector<Record> make_recording(fuzz::Source& source, Direction ours) {
  Recorder made(ours);
  made.add(ours, {.ready = true});
  for (unsigned steps = source.byte() % 12; steps != 0; --steps) {
    const std::uint8_t how = source.byte();
    switch (how % 8) {
      case 0: made.call(); break;
      case 1: made.echo(as_text(source.bytes(how / 8))); break;
      case 2: made.hang_up(); break;
      case 3: made.pause(how * 10ms); break;
      case 4:
        made.add(how < 128 ? ours : opposite(ours),
                 {.bits = BitString(BitView(source.bytes(how / 8 % 16 * 2)))});
        break;
      default:
        Record& record = made.records.emplace_back(make_record(source, made.records.back()));
        if (how < 192) record.channel = "a";
        if (record.direction == Direction::unknown && how % 8 != 5) record.direction = ours;
    }
  }
  return made.records;
}

/// Whether it is a reply, or has an NCP header and, on the control link, whole commands.
bool parses(const Record& record) {
  for (unsigned leader_padding = 0; leader_padding <= max_leader_padding; ++leader_padding) {
    const Decoded decoded = decode(record, {.leader_padding = leader_padding});
    if (!decoded.leader) return false;
    if (is_final_reply(decoded.leader->type)) return true;
    if (!decoded.ncp) continue;
    if (!decoded.has_commands()) return true;
    ncp::CommandReader reader(decoded.ncp->data);
    while (reader.next()) {
    }
    return !reader.error();
  }
  return false;
}

}  // namespace

FUZZ_TARGET(directors) {
  fuzz::Source source{{data, size}};
  const ReplayOptions options = make_options(source);
  const std::uint8_t cancels = source.byte();
  const std::vector<Record> records = make_recording(source, options.direction);
  FuzzedPeer peer(options.direction, source);
  Outcome outcome;
  try {
    // The player itself throws `std::logic_error` for a wait in the past, or no end.
    outcome =
        play(records, options, peer, cancels < 128 ? Time::max() : start + (cancels - 128) * 3ms);
  } catch (const Error& error) {
    fuzz::require(options.adapt, "only a recording to be adapted is refused");
    fuzz::require(!peer.has_taken, "it is refused before anything is sent");
    fuzz::require(*error.cause() != '\0', "an error has a cause");
    return;
  }
  const replay::ReplayReport& report = outcome.report;
  fuzz::require(outcome.cleaned_up - outcome.ended <= 2600ms, "the cleanup is brief");
  fuzz::require(
      report.cause != waits_for_ever || options.timeout == Time::max() || options.speed == 1e-30,
      "only a replay with no limit waits for ever");
  fuzz::require(options.check || report.differences.empty(), "only a check finds differences");
  fuzz::require(options.keep_going || report.differences.size() <= 1, "one difference ends it");
  for (const Passed& sent : outcome.sent) {
    const auto is_it = [&sent](const Record& one) { return one.bits == sent.record.bits; };
    fuzz::require(std::ranges::any_of(records, is_it) || (options.adapt && parses(sent.record)),
                  "what it sends is recorded, or else adapted and well formed");
  }
  for (const Passed& sent : outcome.sent_in_cleanup) {
    fuzz::require(parses(sent.record), "what the cleanup sends is well formed");
  }
}
