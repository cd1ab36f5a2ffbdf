// Leaves the peers ready for another replay: sends the replies and answers that they still await,
// and closes the connections that are open. A real host waits a minute for a missing RFNM, and for
// ever for a missing CLS.
#include "imp/host/host.hpp"
#include "live_state.hpp"

namespace imp::replay {
namespace {

using host::From;

constexpr Time longest_cleanup = std::chrono::seconds(2);

class CleanupDirector final : public Cleanup {
 public:
  explicit CleanupDirector(const Context& context)
      : context_(context),
        state_(context, context.options.decode),
        formats_(context.channels.size()) {}

  void note_sent(std::size_t host_link, Record message) override {
    note(From::us, host_link, message);
  }

  void hear(Time now, std::size_t host_link, Record message) override {
    if (note(From::peer, host_link, message)) last_heard_ = now;
  }

  void played(Time /*now*/) override {}

  void begin(Time now, bool went_well) override {
    // A peer that checks us against the same recording listens for `quiet_time` after its end, and
    // would take our messages for differences.
    start_ = after(now, went_well && !context_.options.adapt ? 3 * quiet_time : Time());
    went_well_ = went_well;
  }

  Step step(Time now) override {
    const Time limit = after(start_, longest_cleanup);
    if (now >= limit) return End{};
    if (auto send = next_message()) {
      if (now < start_) return Wait{start_};
      has_sent_ = true;
      return std::move(*send);
    }
    if (is_unfinished()) return Wait{limit};
    // An RFNM of ours may let a host send its next message, which needs one too.
    const bool listens = state_.we_are_imp() && (has_sent_ || !went_well_);
    const Time end = std::min(limit, after(last_heard_, quiet_time));
    return listens && now < end ? Step(Wait{end}) : End{};
  }

 private:
  /// False for a message that is neither a regular one nor a reply to one.
  bool note(From from, std::size_t host_link, Record& message) {
    const Decoded decoded = state_.decode(from, host_link, message);
    const auto& leader = decoded.leader;
    const Era era = context_.options.decode.era;
    if (!leader || message.damage != Damage::none || leader->is_uncontrolled(era)) return false;
    const bool is_regular = leader->type == MessageType::regular;
    const bool is_reply = message.direction == Direction::to_host && is_final_reply(leader->type);
    const Remote remote{host_link, leader->address};
    const auto& known = state_.all_connections();
    if ((!is_regular && !is_reply) ||
        (known.size() == host::max_peers && !known.contains(remote))) {
      return false;
    }
    state_.note_leader(from, remote, *leader);
    host::Switchboard& switchboard = state_.connections(remote);
    if (leader->type == MessageType::destination_dead) switchboard.abandon_all();
    if (!is_regular || leader->address.is_fake()) return true;
    if (from == From::us || !formats_[host_link]) {
      formats_[host_link] = MessageFormat::of(decoded);
      formats_[host_link]->is_padded &= from == From::us;
    }
    if (!decoded.has_commands()) return true;
    ncp::CommandReader reader(decoded.ncp->data);
    while (const auto command = reader.next()) {
      if (switchboard.circuits().size() == host::max_circuits) switchboard.abandon_all();
      state_.note_command(from, remote, *command);
    }
    return true;
  }

  /// The RFNMs come first, then the answers, then the CLSs. Nothing if none can go yet.
  [[nodiscard]] std::optional<Send> next_message() const {
    if (state_.we_are_imp() && !state_.unreplied().empty()) {
      const auto& [remote, leader] = state_.unreplied().front();
      return Send{remote.host_link, {.bits = build_message(rfnm_for(leader))}};
    }
    for (const auto& [remote, command] : state_.answers()) {
      if (is_worth_sending(command) && !state_.is_blocked(remote, ncp::control_link)) {
        return compose(remote, command);
      }
    }
    for (const auto& [remote, switchboard] : state_.all_connections()) {
      for (const auto& [key, circuit] : switchboard.circuits()) {
        if (must_close(*circuit) && can_close(remote, switchboard, circuit)) {
          return compose(remote, circuit->closing());
        }
      }
    }
    return std::nullopt;
  }

  /// Whether a connection is still to be closed, or a command of ours awaits its turn or its RFNM.
  [[nodiscard]] bool is_unfinished() const {
    for (const auto& [remote, switchboard] : state_.all_connections()) {
      if (has_sent_ && state_.is_blocked(remote, ncp::control_link)) return true;
      for (const auto& [key, circuit] : switchboard.circuits()) {
        if (must_close(*circuit)) return true;
      }
    }
    return std::ranges::any_of(state_.answers(), is_worth_sending, &LiveState::Answer::command);
  }

  /// An answer that concerns a connection is not, since the connection is about to be closed.
  static bool is_worth_sending(const ncp::Command& answer) { return !host::side_of(answer); }

  /// After a replay that went well, a request of ours that the peer never answered is left: the
  /// recording left it so too.
  [[nodiscard]] bool must_close(const host::Circuit& circuit) const {
    return !went_well_ || circuit.rules.has_asked(other(circuit.side));
  }

  [[nodiscard]] bool can_close(const Remote& remote, const host::Switchboard& switchboard,
                               const host::Switchboard::Handle& circuit) const {
    // A CLS must not overtake our last data.
    const bool is_sending = circuit->side == host::Side::sender &&
                            state_.is_blocked(remote, circuit->rules.link().value_or(0));
    // No CLS names a connection whose sockets are of the wrong gender.
    const bool has_name = fault_in(circuit->closing()).empty() &&
                          switchboard.find(From::us, circuit->closing()) == circuit;
    return has_name && !circuit->we_closed() && !is_sending &&
           !state_.is_blocked(remote, ncp::control_link);
  }

  [[nodiscard]] Send compose(const Remote& remote, const ncp::Command& command) const {
    return {remote.host_link,
            formats_[remote.host_link]->compose(remote.address, ncp::control_link,
                                                ncp::build_control_text({&command, 1}))};
  }

  const Context& context_;
  LiveState state_;
  /// For each host link: that of our latest regular message, or else of the peer's first.
  std::vector<std::optional<MessageFormat>> formats_;
  /// Nothing is sent before this.
  Time start_{};
  Time last_heard_{};
  bool went_well_ = false;
  bool has_sent_ = false;
};

}  // namespace

std::unique_ptr<Cleanup> make_cleanup(const Context& context) {
  return std::make_unique<CleanupDirector>(context);
}

}  // namespace imp::replay
