// The adaptive director, which plays a `Script` to a live NCP.
//
// It works through the events in order. One of ours is sent once it is due and the connection's
// state allows it; one of the peer's is done once the peer has done the like. If the peer holds up
// the next event for `quiet_time`, it may be waiting for something that comes later in the
// recording, so the director looks ahead for an event of ours that is safe to send early. When the
// wait runs out, an event that the rest depends on ends the replay, and any other is skipped.
#include <set>

#include "live_ncp.hpp"

namespace imp::replay {
namespace {

using ncp::Opcode;

/// How many events to search for one that can be sent early.
constexpr std::size_t look_ahead = 256;
/// Without `check`, how long to wait for what the peer may never send.
constexpr Time unchecked_wait = std::chrono::seconds(1);

bool is_request(const Event& event) noexcept {
  return event.kind == Event::Kind::command &&
         (event.command.op == Opcode::rts || event.command.op == Opcode::str);
}

bool is_close(const Event& event) noexcept {
  return event.kind == Event::Kind::command && event.command.op == Opcode::cls;
}

class AdaptiveDirector final : public Director {
 public:
  explicit AdaptiveDirector(const Context& context)
      : context_(context),
        options_(context.options),
        script_(write_script(context)),
        live_(context, script_),
        is_done_(script_.events.size()) {}

  Step step(Time now) override {
    if (!last_progress_) last_progress_ = anchor_ = now;
    if (auto answer = live_.take_answer();
        answer && live_.failure().empty() && !context_.has_failed()) {
      is_answering_ = true;
      return std::move(*answer);
    }
    for (;;) {
      while (cursor_ < script_.events.size() && settle(cursor_)) pass(now);
      if (!live_.failure().empty()) return End{live_.failure()};
      if (context_.has_failed()) return End{};
      if (cursor_ == script_.events.size()) return conclude(now);
      if (auto next = work_on_next(now)) return std::move(*next);
      is_done_[cursor_] = true;
    }
  }

  void played(Time now) override {
    if (!std::exchange(is_answering_, false)) last_progress_ = now;
  }

  void hear(Time now, std::size_t host_link, Record message) override {
    // A peer that only chatters must not keep us waiting for ever.
    const std::uint64_t before = live_.useful_messages();
    live_.hear(host_link, std::move(message));
    if (live_.useful_messages() != before) last_progress_ = now;
  }

 private:
  /// Sends or awaits the event at the cursor. Returns nothing if that event is to be skipped.
  std::optional<Step> work_on_next(Time now) {
    const Event& head = script_.events[cursor_];
    const Time due = after(anchor_, context_.paced(anchor_time_, head.time));
    if (head.is_ours && can_send(head)) return now < due ? Step(Wait{due}) : send(cursor_);
    if (auto allocation = allocate_more(head)) return std::move(*allocation);
    if (head.connection && live_.connection(*head.connection).peer_closed() &&
        (head.kind == Event::Kind::data || is_request(head)) && !is_blocked(head)) {
      if (is_request(head)) return End{explain_closing(head)};
      if (closed_early_.insert(*head.connection).second &&
          (head.is_ours || !live_.connection(*head.connection).circuit->peer_closed())) {
        context_.differ(explain_closing(head));
      }
      return std::nullopt;
    }
    const Time since = std::max(*last_progress_, due);
    if (now < after(since, quiet_time)) return Wait{after(since, quiet_time)};
    return wait_or_skip(head, now, since);
  }

  /// Deals with an event that the peer has held up from `since` on, for `quiet_time` at least.
  /// Returns nothing once it is to be skipped.
  std::optional<Step> wait_or_skip(const Event& head, Time now, Time since) {
    DataCheck* check =
        head.kind == Event::Kind::data ? live_.connection(*head.connection).check.get() : nullptr;
    // A line that is ignored may be known for one only when it is whole.
    if (check != nullptr && (!options_.ignores || now >= after(since, options_.timeout))) {
      check->give_up_waiting();
      if (context_.has_failed()) return End{};
    }
    if (auto later = find_later()) return std::move(*later);
    const bool is_needed = head.is_ours || is_request(head) || head.command.op == Opcode::rrp;
    // Where the data's length may differ, the check's `finish` reports what is missing.
    const bool is_loose =
        check != nullptr && (check->is_loose() || late_.contains(*head.connection));
    const Time limit = after(since, is_needed || (options_.check && !is_loose)
                                        ? options_.timeout
                                        : std::min(unchecked_wait, options_.timeout));
    if (now < limit) return Wait{limit};
    if (is_needed) return End{explain_wait(head)};
    if (!is_loose && (check == nullptr || !options_.keep_going)) {
      context_.differ(explain_wait(head));
    }
    if (!is_loose && check != nullptr) late_.insert(*head.connection);
    return std::nullopt;
  }

  /// Moves the cursor past an event that is done. Our next event keeps its recorded distance from
  /// this one.
  void pass(Time now) {
    const Event& event = script_.events[cursor_++];
    last_progress_ = now;
    if (!event.time || (!event.is_ours && !anchor_time_)) return;
    anchor_ = now;
    anchor_time_ = event.time;
  }

  /// Returns whether an event is done. It first marks it so if the peer has done it, or if it has
  /// become pointless.
  bool settle(std::size_t index) {
    const Event& event = script_.events[index];
    if (is_done_[index]) return true;
    if (event.is_ours) {
      // Nothing is gained by an allocation or an interrupt on a closed connection.
      const bool is_idle_command = event.kind == Event::Kind::command && event.connection &&
                                   !is_request(event) && !is_close(event);
      return is_done_[index] = is_idle_command && live_.connection(*event.connection).peer_closed();
    }
    if (!has_come(event)) return false;
    context_.report.matched +=
        options_.check && event.number != std::exchange(last_matched_, event.number) ? 1 : 0;
    return is_done_[index] = true;
  }

  /// Whether the live peer has done what it does in this event. A text or a command that shows so
  /// is consumed.
  bool has_come(const Event& event) {
    if (event.kind == Event::Kind::text) {
      const auto text = live_.take_text(event.remote);
      const BitString& recorded = script_.records[event.extent].bits;
      if (text && *text != recorded) {
        context_.differ(place(event) + " differs: the recording has the text " + shown(recorded) +
                        ", the peer sent " + shown(*text));
      }
      return text.has_value();
    }
    if (!event.connection) return live_.take_command(event.remote, event.command);
    const LiveConnection& connection = live_.connection(*event.connection);
    if (event.kind == Event::Kind::data) return connection.reached() >= event.extent;
    return is_close(event) ? connection.peer_closed() : connection.peer_asked();
  }

  /// Whether an event of ours must wait for the IMP's reply to an earlier message.
  [[nodiscard]] bool is_blocked(const Event& event) const {
    if (!event.is_ours) return false;
    if (event.kind == Event::Kind::data) {
      return live_.connection(*event.connection).is_open() &&
             live_.is_blocked(event.remote,
                              *live_.connection(*event.connection).circuit->rules.link());
    }
    if (event.kind == Event::Kind::command) {
      return live_.is_blocked(event.remote, ncp::control_link);
    }
    return live_.awaits_replies();
  }

  [[nodiscard]] bool can_send(const Event& event) const {
    if (is_blocked(event)) return false;
    if (!event.connection) return true;
    const LiveConnection& connection = live_.connection(*event.connection);
    if (is_request(event) || is_close(event)) {
      return live_.peer_socket(*event.connection).has_value();
    }
    if (event.kind == Event::Kind::command) return connection.is_open();
    const std::size_t least = std::min<std::size_t>(
        script_.connections[*event.connection].byte_size(), event.extent - connection.bits);
    return connection.is_open() && !connection.peer_closed() &&
           connection.allocation().messages != 0 && connection.allocation().bits >= least;
  }

  Send send(std::size_t index) {
    const Event& event = script_.events[index];
    Send chosen = event.kind == Event::Kind::record
                      ? live_.send_record(event.remote, script_.records[event.extent])
                  : event.kind == Event::Kind::data
                      ? live_.send_data(*event.connection, event.extent)
                      : live_.send_command(event.remote, event.connection, event.command);
    is_done_[index] =
        event.kind != Event::Kind::data || live_.connection(*event.connection).bits == event.extent;
    chosen.number = event.number;
    return chosen;
  }

  /// An extra ALL, if the peer lacks the allocation to send this event's data. A peer that splits
  /// its data into more messages needs more than was recorded.
  std::optional<Send> allocate_more(const Event& event) {
    if (event.is_ours || event.kind != Event::Kind::data) return std::nullopt;
    const LiveConnection& connection = live_.connection(*event.connection);
    const auto wanted = static_cast<std::size_t>(
        std::min<std::uint64_t>(event.extent - connection.reached(), max_text_bits));
    if (!connection.is_open() || connection.circuit->rules.state() != host::State::open ||
        live_.is_blocked(event.remote, ncp::control_link) ||
        (connection.allocation().messages != 0 && connection.allocation().bits >= wanted)) {
      return std::nullopt;
    }
    return live_.send_command(
        event.remote, event.connection,
        {.op = Opcode::all,
         .messages = connection.allocation().messages == 0 ? 1U : 0U,
         .bits = static_cast<std::uint32_t>(
             wanted - std::min<std::uint64_t>(wanted, connection.allocation().bits))});
  }

  /// The first later event of ours that the peer may be waiting for, and that can go early without
  /// changing the conversation.
  std::optional<Send> find_later() {
    std::set<std::size_t> held_up;  // Connections with an earlier event undone.
    bool is_data_due = false;
    for (std::size_t i = cursor_; i < std::min(script_.events.size(), cursor_ + look_ahead); ++i) {
      if (settle(i)) continue;
      const Event& event = script_.events[i];
      if (!event.connection || (event.is_ours && begins_session(event))) break;
      if (auto allocation = allocate_more(event)) return allocation;
      // Our data, or our CLS, may have been an answer to data of the peer's, so must not precede
      // it.
      const bool answers_data =
          event.kind == Event::Kind::data ||
          (is_close(event) && !live_.connection(*event.connection).peer_closed());
      if (event.is_ours && !held_up.contains(*event.connection) && !(answers_data && is_data_due) &&
          can_send(event)) {
        return send(i);
      }
      is_data_due |= event.kind == Event::Kind::data;
      if (event.is_ours || (is_request(event) && !script_.connections[*event.connection].offset)) {
        held_up.insert(*event.connection);
      }
    }
    return std::nullopt;
  }

  /// Whether the event is a request of ours that starts something new, rather than follows from
  /// ICP.
  [[nodiscard]] bool begins_session(const Event& event) const {
    const RecordedConnection& connection = script_.connections[*event.connection];
    return is_request(event) && connection.we_ask_first() && !connection.offset;
  }

  /// After the last event: waits for the last replies, and finishes the comparison of the data.
  Step conclude(Time now) {
    const Time end = after(*last_progress_, live_.awaits_replies() ? options_.timeout
                                            : options_.check       ? quiet_time
                                                                   : Time());
    if (now < end) return Wait{end};
    if (live_.awaits_replies()) return End{"the IMP did not answer our last message"};
    for (std::size_t i = 0; i < script_.connections.size(); ++i) {
      const LiveConnection& live = live_.connection(i);
      if (live.check) live.check->finish();
      if (!script_.connections[i].has_answer()) continue;
      if (options_.check) {
        ++context_.report.connections_matched;
      } else if (live.bits == 0) {
        context_.report.warnings.push_back("the peer sent " + progress_of(i) + " on " +
                                           live_.name_of_connection(i));
      }
    }
    if (!context_.report.differences.empty()) context_.report.connections_matched = 0;
    return End{};
  }

  [[nodiscard]] std::string place(const Event& event) const {
    return context_.place(event.remote.host_link, event.number);
  }

  [[nodiscard]] std::string progress_of(std::size_t connection) const {
    const RecordedConnection& recorded = script_.connections[connection];
    return std::to_string(live_.connection(connection).bits / recorded.byte_size()) + " of its " +
           std::to_string(recorded.data.bit_count() / recorded.byte_size()) + " bytes";
  }

  [[nodiscard]] std::string explain_closing(const Event& event) const {
    const std::string name = live_.name_of_connection(*event.connection);
    if (is_request(event)) return "the peer refused " + name + ", at " + place(event);
    return "the peer closed " + name + " after " + progress_of(*event.connection) + ", at " +
           place(event);
  }

  [[nodiscard]] std::string explain_wait(const Event& event) const {
    const std::string at = ", at " + place(event);
    if (is_blocked(event)) {
      return "the IMP sent no reply to our message to " + to_string(event.remote.address) + at;
    }
    if (event.kind == Event::Kind::text) return place(event) + " never came";
    const std::string name = event.connection ? live_.name_of_connection(*event.connection) : "";
    if (event.kind == Event::Kind::data) {
      return (event.is_ours ? "the peer sent no ALL for " : "the peer sent no more on ") + name +
             " after " + progress_of(*event.connection) + at;
    }
    if (event.is_ours) return "the peer has not opened " + name + at;
    return "the peer sent no " + std::string(name_of(event.command.op)) +
           (event.connection ? " for " + name : "") + at;
  }

  const Context& context_;
  const ReplayOptions& options_;
  Script script_;
  LiveNcp live_;
  std::vector<bool> is_done_;
  /// The connections that the peer closed too soon, so that each is reported once.
  std::set<std::size_t> closed_early_;
  /// The connections whose data has been given up on once. Their later data is awaited only
  /// briefly.
  std::set<std::size_t> late_;
  /// The first event that is not done.
  std::size_t cursor_ = 0;
  /// The number of the message last counted as matched, since a message may have several events.
  std::uint64_t last_matched_ = 0;
  /// Whether the last `Send` was an answer to the peer, which is no progress in the script.
  bool is_answering_ = false;

  /// When either side last made progress in the script.
  std::optional<Time> last_progress_;
  /// The live time that stands for the recorded time `anchor_time_`. The pace is reckoned from
  /// these.
  Time anchor_{};
  std::optional<Time> anchor_time_;
};

}  // namespace

std::unique_ptr<Director> direct_adaptively(const Context& context) {
  return std::make_unique<AdaptiveDirector>(context);
}

}  // namespace imp::replay
