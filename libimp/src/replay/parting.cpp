// A real host waits a minute for a missing RFNM, and for ever for a missing CLS.
#include <map>

#include "imp/host/host.hpp"
#include "wire.hpp"

namespace imp::replay {
namespace {

using host::From;

constexpr Time longest_parting = std::chrono::seconds(2);

class Usher final : public Parting {
 public:
  explicit Usher(const Production& production)
      : production_(production),
        is_imp_(production.options.direction == Direction::to_host),
        decoder_(production.options.decode),
        styles_(production.channels.size()) {}

  void note_sent(std::size_t link, Record message) override { note(From::us, link, message); }

  void hear(Time now, std::size_t link, Record message) override {
    if (note(From::peer, link, message)) last_heard_ = now;
  }

  void played(Time /*now*/) override {}

  void begin(Time now, bool went_well) override {
    // A peer that checks us against the same recording is still listening for what it lacks.
    start_ = now + (went_well && !production_.options.adapt ? 3 * patience : Time());
    went_well_ = went_well;
  }

  Step step(Time now) override {
    bool is_done = true;
    for (auto& [party, dealings] : parties_) {
      auto record = next_for(party, dealings, is_done);
      if (!record || now >= start_ + longest_parting) continue;
      if (now < start_) return Wait{start_};
      has_spoken_ = true;
      return Cue{party.link, std::move(*record)};
    }
    // An RFNM may let a host send its next message.
    const Time end = std::min(start_ + longest_parting, !is_done ? Time::max()
                                                        : is_imp_ && (has_spoken_ || !went_well_)
                                                            ? last_heard_ + patience
                                                            : now);
    if (now < end) return Wait{end};
    return End{};
  }

 private:
  struct Debt {
    /// Messages less replies. A recorded reply may go before its message has come.
    std::int64_t count = 0;
    Leader last{};
  };

  struct Dealings {
    host::Switchboard board;
    std::map<std::uint8_t, Debt> debts;
    std::vector<ncp::Command> answers;
  };

  /// False for a message that is of no concern here.
  bool note(From from, std::size_t link, Record& message) {
    message.channel = production_.channels[link];
    const bool is_to_imp = is_imp_ == (from == From::peer);
    message.direction = is_to_imp ? Direction::to_imp : Direction::to_host;
    const Decoded decoded = decoder_.decode(message);
    const auto& leader = decoded.leader;
    const Era era = production_.options.decode.era;
    if (!leader || message.damage != Damage::none || leader->is_uncontrolled(era)) return false;
    const bool is_text = leader->type == MessageType::regular;
    const Party party{link, leader->address};
    if ((!is_text && (is_to_imp || !is_final_reply(leader->type))) ||
        (parties_.size() == host::max_peers && !parties_.contains(party))) {
      return false;
    }
    Dealings& dealings = parties_[party];
    if (is_to_imp || !is_text) {
      Debt& debt = dealings.debts[leader->link];
      debt.count += is_text ? 1 : -1;
      if (is_text) debt.last = *leader;
    }
    if (leader->type == MessageType::destination_dead) dealings.board.abandon_all();
    if (is_text && !leader->address.is_fake() && (from == From::us || !styles_[link])) {
      styles_[link] = Style::of(decoded);
      styles_[link]->is_padded &= from == From::us;
    }
    if (decoded.has_commands() && !leader->address.is_fake()) {
      note_commands(from, dealings, decoded.ncp->data);
    }
    return true;
  }

  static void note_commands(From from, Dealings& dealings, BitView data) {
    ncp::CommandReader reader(data);
    while (const auto command = reader.next()) {
      if (dealings.board.circuits().size() == host::max_circuits) dealings.board.abandon_all();
      const auto answer = dealings.board.take(from, *command).answer;
      if (answer && !host::side_of(*answer) &&
          dealings.answers.size() < host::max_queued_commands) {
        dealings.answers.push_back(*answer);
      }
      const auto given = std::ranges::find(dealings.answers, command->op, &ncp::Command::op);
      if (from == From::us && given != dealings.answers.end()) dealings.answers.erase(given);
    }
  }

  /// Clears `is_done` if anything is owed either way.
  std::optional<Record> next_for(const Party& party, Dealings& dealings, bool& is_done) const {
    for (const auto& [link, debt] : dealings.debts) {
      if (debt.count > 0 && is_imp_) return Record{.bits = build_message(rfnm_for(debt.last))};
    }
    const auto awaits_reply = [&](std::uint8_t link) {
      return !is_imp_ && dealings.debts[link].count > 0;
    };
    std::optional<ncp::Command> command;
    if (!dealings.answers.empty()) command = dealings.answers.front();
    for (const auto& [key, circuit] : dealings.board.circuits()) {
      // What a recording opens with no peer's help is its own business.
      if (went_well_ && !circuit->rules.has_asked(other(circuit->side))) continue;
      is_done = false;
      const bool is_sending =
          circuit->side == host::Side::sender && awaits_reply(circuit->rules.link().value_or(0));
      // No CLS names a connection whose sockets are of the wrong gender.
      const bool can_close = fault_in(circuit->closing()).empty() &&
                             dealings.board.find(From::us, circuit->closing()) == circuit;
      if (!command && !circuit->we_closed() && !is_sending && can_close) {
        command = circuit->closing();
      }
    }
    is_done &= !command && !(has_spoken_ && awaits_reply(ncp::control_link));
    if (!command || awaits_reply(ncp::control_link)) return std::nullopt;
    return styles_[party.link]->compose(party.address, ncp::control_link,
                                        ncp::build_control_text({&*command, 1}));
  }

  const Production& production_;
  bool is_imp_;
  Decoder decoder_;
  std::vector<std::optional<Style>> styles_;
  std::map<Party, Dealings> parties_;
  Time start_{};
  Time last_heard_{};
  bool went_well_ = false;
  bool has_spoken_ = false;
};

}  // namespace

std::unique_ptr<Parting> watch_for_parting(const Production& production) {
  return std::make_unique<Usher>(production);
}

}  // namespace imp::replay
