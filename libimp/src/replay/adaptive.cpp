// Goes through a script in its order where the live peer allows it, and past a step that the peer
// leaves for later.
#include <set>

#include "live_ncp.hpp"

namespace imp::replay {
namespace {

using ncp::Opcode;

/// How far past an unmet step to look.
constexpr std::size_t look_ahead = 256;
/// Without `check`, how long to wait for what the peer may never send.
constexpr Time lenience = std::chrono::seconds(1);

bool is_request(const Event& event) noexcept {
  return event.kind == Event::Kind::command &&
         (event.command.op == Opcode::rts || event.command.op == Opcode::str);
}

bool is_close(const Event& event) noexcept {
  return event.kind == Event::Kind::command && event.command.op == Opcode::cls;
}

class AdaptiveDirector final : public Director {
 public:
  explicit AdaptiveDirector(const Production& production)
      : production_(production),
        options_(production.options),
        script_(write_script(production)),
        live_(production, script_),
        is_done_(script_.events.size()) {}

  Step step(Time now) override {
    if (!progress_) progress_ = anchor_ = now;
    if (auto answer = live_.take_answer();
        answer && live_.trouble().empty() && !production_.has_failed()) {
      is_answering_ = true;
      return std::move(*answer);
    }
    for (;;) {
      while (cursor_ < script_.events.size() && settle(cursor_)) pass(now);
      if (!live_.trouble().empty()) return End{live_.trouble()};
      if (production_.has_failed()) return End{};
      if (cursor_ == script_.events.size()) return wind_up(now);
      if (auto next = work_on_head(now)) return std::move(*next);
      is_done_[cursor_] = true;
    }
  }

  void played(Time now) override {
    if (!std::exchange(is_answering_, false)) progress_ = now;
  }

  void hear(Time now, std::size_t link, Record message) override {
    // A peer that only chatters must not keep us waiting for ever.
    const std::uint64_t before = live_.advances();
    live_.hear(link, std::move(message));
    if (live_.advances() != before) progress_ = now;
  }

 private:
  /// Nothing if the event at the cursor is to be left out.
  std::optional<Step> work_on_head(Time now) {
    const Event& head = script_.events[cursor_];
    const Time due = after(anchor_, production_.paced(anchor_time_, head.time));
    if (head.is_ours && can_send(head)) return now < due ? Step(Wait{due}) : send(cursor_);
    if (auto space = make_space(head)) return std::move(*space);
    if (head.pipe && live_.pipe(*head.pipe).peer_closed() &&
        (head.kind == Event::Kind::data || is_request(head)) && !is_blocked(head)) {
      if (is_request(head)) return End{explain_closing(head)};
      if (closed_early_.insert(*head.pipe).second &&
          (head.is_ours || !live_.pipe(*head.pipe).circuit->peer_closed())) {
        production_.differ(explain_closing(head));
      }
      return std::nullopt;
    }
    const Time since = std::max(*progress_, due);
    if (now < after(since, patience)) return Wait{after(since, patience)};
    return bear_with(head, now, since);
  }

  /// For an event that the peer has held up since then. Nothing once it is given up.
  std::optional<Step> bear_with(const Event& head, Time now, Time since) {
    DataCheck* check =
        head.kind == Event::Kind::data ? live_.pipe(*head.pipe).check.get() : nullptr;
    // A line that is ignored may be known for one only when it is whole.
    if (check != nullptr && (!options_.ignores || now >= after(since, options_.timeout))) {
      check->give_up_waiting();
      if (production_.has_failed()) return End{};
    }
    if (auto later = find_later()) return std::move(*later);
    const bool is_needed = head.is_ours || is_request(head) || head.command.op == Opcode::rrp;
    // What is missing of such data shows when it is finished.
    const bool is_loose = check != nullptr && (check->is_loose() || late_.contains(*head.pipe));
    const Time limit = after(since, is_needed || (options_.check && !is_loose)
                                        ? options_.timeout
                                        : std::min(lenience, options_.timeout));
    if (now < limit) return Wait{limit};
    if (is_needed) return End{explain_wait(head)};
    if (!is_loose && (check == nullptr || !options_.keep_going)) {
      production_.differ(explain_wait(head));
    }
    if (!is_loose && check != nullptr) late_.insert(*head.pipe);
    return std::nullopt;
  }

  /// Moves the cursor on. Each step of ours keeps its recorded distance from the step before.
  void pass(Time now) {
    const Event& event = script_.events[cursor_++];
    progress_ = now;
    if (!event.time || (!event.is_ours && !anchor_time_)) return;
    anchor_ = now;
    anchor_time_ = event.time;
  }

  /// Whether the event is done, which one of the peer's may just have become.
  bool settle(std::size_t index) {
    const Event& event = script_.events[index];
    if (is_done_[index]) return true;
    if (event.is_ours) {
      // Nothing is gained by an allocation or an interrupt on a closed connection.
      const bool is_idle_command = event.kind == Event::Kind::command && event.pipe &&
                                   !is_request(event) && !is_close(event);
      return is_done_[index] = is_idle_command && live_.pipe(*event.pipe).peer_closed();
    }
    if (!has_come(event)) return false;
    production_.report.matched +=
        options_.check && event.number != std::exchange(last_matched_, event.number) ? 1 : 0;
    return is_done_[index] = true;
  }

  bool has_come(const Event& event) {
    if (event.kind == Event::Kind::text) {
      const auto text = live_.take_text(event.party);
      const BitString& recorded = script_.records[event.extent].bits;
      if (text && *text != recorded) {
        production_.differ(place(event) + " differs: the recording has the text " +
                           shown(recorded) + ", the peer sent " + shown(*text));
      }
      return text.has_value();
    }
    if (!event.pipe) return live_.take_command(event.party, event.command);
    const LivePipe& pipe = live_.pipe(*event.pipe);
    if (event.kind == Event::Kind::data) return pipe.reached() >= event.extent;
    return is_close(event) ? pipe.peer_closed() : pipe.peer_asked();
  }

  [[nodiscard]] bool is_blocked(const Event& event) const {
    if (!event.is_ours) return false;
    if (event.kind == Event::Kind::data) {
      return live_.pipe(*event.pipe).is_open() &&
             live_.is_blocked(event.party, *live_.pipe(*event.pipe).circuit->rules.link());
    }
    if (event.kind == Event::Kind::command) return live_.is_blocked(event.party, ncp::control_link);
    return live_.awaits_replies();
  }

  [[nodiscard]] bool can_send(const Event& event) const {
    if (is_blocked(event)) return false;
    if (!event.pipe) return true;
    const LivePipe& pipe = live_.pipe(*event.pipe);
    if (is_request(event) || is_close(event)) return live_.peer_socket(*event.pipe).has_value();
    if (event.kind == Event::Kind::command) return pipe.is_open();
    const std::size_t least =
        std::min<std::size_t>(script_.pipes[*event.pipe].byte_size(), event.extent - pipe.bits);
    return pipe.is_open() && !pipe.peer_closed() && pipe.allocation().messages != 0 &&
           pipe.allocation().bits >= least;
  }

  Cue send(std::size_t index) {
    const Event& event = script_.events[index];
    Cue cue = event.kind == Event::Kind::record
                  ? live_.send_record(event.party, script_.records[event.extent])
              : event.kind == Event::Kind::data
                  ? live_.send_data(*event.pipe, event.extent)
                  : live_.send_command(event.party, event.pipe, event.command);
    is_done_[index] =
        event.kind != Event::Kind::data || live_.pipe(*event.pipe).bits == event.extent;
    cue.number = event.number;
    return cue;
  }

  /// A peer that splits its text into more messages needs more than the recorded allocation.
  std::optional<Cue> make_space(const Event& event) {
    if (event.is_ours || event.kind != Event::Kind::data) return std::nullopt;
    const LivePipe& pipe = live_.pipe(*event.pipe);
    const auto wanted = static_cast<std::size_t>(
        std::min<std::uint64_t>(event.extent - pipe.reached(), max_text_bits));
    if (!pipe.is_open() || pipe.circuit->rules.state() != host::State::open ||
        live_.is_blocked(event.party, ncp::control_link) ||
        (pipe.allocation().messages != 0 && pipe.allocation().bits >= wanted)) {
      return std::nullopt;
    }
    return live_.send_command(
        event.party, event.pipe,
        {.op = Opcode::all,
         .messages = pipe.allocation().messages == 0 ? 1U : 0U,
         .bits = static_cast<std::uint32_t>(
             wanted - std::min<std::uint64_t>(wanted, pipe.allocation().bits))});
  }

  /// The first later step of ours that the peer may be waiting for, and that cannot spoil the
  /// session.
  std::optional<Cue> find_later() {
    std::set<std::size_t> held_up;  // Pipes with an earlier step undone.
    bool is_data_due = false;
    for (std::size_t i = cursor_; i < std::min(script_.events.size(), cursor_ + look_ahead); ++i) {
      if (settle(i)) continue;
      const Event& event = script_.events[i];
      if (!event.pipe || (event.is_ours && begins_session(event))) break;
      if (auto space = make_space(event)) return space;
      // What we said, or our closing, may have been an answer to the peer's data.
      const bool answers_data = event.kind == Event::Kind::data ||
                                (is_close(event) && !live_.pipe(*event.pipe).peer_closed());
      if (event.is_ours && !held_up.contains(*event.pipe) && !(answers_data && is_data_due) &&
          can_send(event)) {
        return send(i);
      }
      is_data_due |= event.kind == Event::Kind::data;
      if (event.is_ours || (is_request(event) && !script_.pipes[*event.pipe].offset)) {
        held_up.insert(*event.pipe);
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] bool begins_session(const Event& event) const {
    const Pipe& pipe = script_.pipes[*event.pipe];
    return is_request(event) && pipe.we_ask_first() && !pipe.offset;
  }

  Step wind_up(Time now) {
    const Time end = after(*progress_, live_.awaits_replies() ? options_.timeout
                                       : options_.check       ? patience
                                                              : Time());
    if (now < end) return Wait{end};
    if (live_.awaits_replies()) return End{"the IMP did not answer our last message"};
    for (std::size_t i = 0; i < script_.pipes.size(); ++i) {
      const LivePipe& live = live_.pipe(i);
      if (live.check) live.check->finish();
      if (!script_.pipes[i].has_answer()) continue;
      if (options_.check) {
        ++production_.report.connections_matched;
      } else if (live.bits == 0) {
        production_.report.warnings.push_back("the peer sent " + progress_of(i) + " on " +
                                              live_.name_of_pipe(i));
      }
    }
    if (!production_.report.differences.empty()) production_.report.connections_matched = 0;
    return End{};
  }

  [[nodiscard]] std::string place(const Event& event) const {
    return production_.place(event.party.link, event.number);
  }

  [[nodiscard]] std::string progress_of(std::size_t pipe) const {
    const Pipe& recorded = script_.pipes[pipe];
    return std::to_string(live_.pipe(pipe).bits / recorded.byte_size()) + " of its " +
           std::to_string(recorded.data.bit_count() / recorded.byte_size()) + " bytes";
  }

  [[nodiscard]] std::string explain_closing(const Event& event) const {
    const std::string name = live_.name_of_pipe(*event.pipe);
    if (is_request(event)) return "the peer refused " + name + ", at " + place(event);
    return "the peer closed " + name + " after " + progress_of(*event.pipe) + ", at " +
           place(event);
  }

  [[nodiscard]] std::string explain_wait(const Event& event) const {
    const std::string at = ", at " + place(event);
    if (is_blocked(event)) {
      return "the IMP sent no reply to our message to " + to_string(event.party.address) + at;
    }
    if (event.kind == Event::Kind::text) return place(event) + " never came";
    const std::string name = event.pipe ? live_.name_of_pipe(*event.pipe) : "";
    if (event.kind == Event::Kind::data) {
      return (event.is_ours ? "the peer sent no ALL for " : "the peer sent no more on ") + name +
             " after " + progress_of(*event.pipe) + at;
    }
    if (event.is_ours) return "the peer has not opened " + name + at;
    return "the peer sent no " + std::string(name_of(event.command.op)) +
           (event.pipe ? " for " + name : "") + at;
  }

  const Production& production_;
  const ReplayOptions& options_;
  Script script_;
  LiveNcp live_;
  std::vector<bool> is_done_;
  /// Pipes of which that has been told.
  std::set<std::size_t> closed_early_;
  std::set<std::size_t> late_;
  std::size_t cursor_ = 0;
  std::uint64_t last_matched_ = 0;
  bool is_answering_ = false;

  std::optional<Time> progress_;  // When either side last got on.
  Time anchor_{};                 // The time that `anchor_time_` in the recording stands for.
  std::optional<Time> anchor_time_;
};

}  // namespace

std::unique_ptr<Director> direct_adaptively(const Production& production) {
  return std::make_unique<AdaptiveDirector>(production);
}

}  // namespace imp::replay
