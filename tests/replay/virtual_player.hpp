// Runs a replay in virtual time, with no sockets. It drives the directors as the real player
// (libimp/src/net/player.cpp) does. The unit tests and the fuzz target share it.
#pragma once

#include <map>
#include <stdexcept>

#include "imp/replay/director.hpp"

namespace replay_test {

using namespace imp;
using namespace std::chrono_literals;
using replay::ReplayOptions;

/// When each replay starts. It is not 0, so that a span mistaken for a time shows.
inline constexpr Time start = 1000s;

/// A record that passed between the replay and its peer.
struct Passed {
  Time time;
  std::size_t host_link;
  Record record;
};

/// The live end of a replay. This base class sends only what `send_at` was given.
class Peer {
 public:
  virtual ~Peer() = default;

  /// Takes a record that the replay has sent.
  virtual void take(Time /*now*/, std::size_t /*host_link*/, const Record& /*record*/) {}
  /// Does whatever is due.
  virtual void advance(Time /*now*/) {}
  [[nodiscard]] virtual std::optional<Time> next_deadline() const { return std::nullopt; }

  /// Has a message reach the replay at `time`.
  void send_at(Time time, Record message, std::size_t host_link = 0) {
    // A live link tells neither of these.
    message.time.reset();
    message.direction = Direction::unknown;
    outbox_.emplace(time, Passed{time, host_link, std::move(message)});
  }

  std::optional<Passed> next_message(Time now) {
    advance(now);
    if (outbox_.empty() || outbox_.begin()->first > now) return std::nullopt;
    return std::move(outbox_.extract(outbox_.begin()).mapped());
  }

  [[nodiscard]] std::optional<Time> next_event() const {
    return outbox_.empty() ? next_deadline() : earliest(next_deadline(), outbox_.begin()->first);
  }

 private:
  std::multimap<Time, Passed> outbox_;
};

struct Outcome {
  /// Its `cause` is empty if the replay went well.
  replay::ReplayReport report;
  /// What the director sent, what the cleanup after it sent, and what the peer sent to either.
  std::vector<Passed> sent, sent_in_cleanup, heard;
  /// When the director ended, and when the cleanup did.
  Time ended{}, cleaned_up{};
};

/// The cause when the director waits with no limit for a peer that will do nothing more.
inline constexpr std::string_view waits_for_ever = "it waits for ever";

class VirtualPlayer {
 public:
  /// Each channel of `records` is a host link. They are numbered in the order of their names.
  VirtualPlayer(const std::vector<Record>& records, const ReplayOptions& options, Peer& peer)
      : records_(records), peer_(peer), context_{{}, {}, options, outcome_.report} {
    auto& channels = context_.channels;
    for (const Record& record : records) {
      const auto at = std::ranges::lower_bound(channels, record.channel);
      if (at == channels.end() || *at != record.channel) channels.insert(at, record.channel);
    }
    context_.feed = [this](Record& record) { return fetch(record); };
    cleanup_ = make_cleanup(context_);
  }

  /// Throws `Error` as the directors do, and `std::logic_error` if one breaks its contract.
  Outcome play(Time cancel_at) {
    const auto director =
        (context_.options.adapt ? replay::direct_adaptively : replay::direct_exactly)(context_);
    std::string& cause = outcome_.report.cause;
    cause = run(*director, outcome_.sent, cancel_at);
    const auto& differences = outcome_.report.differences;
    if (cause.empty() && !differences.empty()) cause = differences.front();
    outcome_.ended = now_;
    cleanup_->begin(now_, cause.empty());
    if (!run(*cleanup_, outcome_.sent_in_cleanup, Time::max()).empty()) {
      throw std::logic_error("the cleanup does not end");
    }
    outcome_.cleaned_up = now_;
    return std::move(outcome_);
  }

 private:
  std::optional<std::size_t> fetch(Record& record) {
    if (fetched_ == records_.size()) return std::nullopt;
    record = records_[fetched_++];
    return std::ranges::find(context_.channels, record.channel) - context_.channels.begin();
  }

  /// Returns why the director could not go on, or nothing.
  std::string run(replay::Director& director, std::vector<Passed>& sent, Time cancel_at) {
    constexpr unsigned most_steps = 200'000;
    for (unsigned steps = 0; steps < most_steps; ++steps) {
      if (now_ >= cancel_at) return "it was cancelled";
      replay::Step step = director.step(now_);
      if (const auto* end = std::get_if<replay::End>(&step)) return end->difference;
      if (const auto* send = std::get_if<replay::Send>(&step)) {
        sent.push_back({now_, send->link, send->record});
        if (send->record.is_message()) cleanup_->note_sent(send->link, send->record);
        director.played(now_);
        peer_.take(now_, send->link, send->record);
      } else {
        const Time until = std::get<replay::Wait>(step).until;
        if (until <= now_) throw std::logic_error("a wait ends before it starts");
        const Time next = std::min({until, cancel_at, peer_.next_event().value_or(until)});
        if (next == Time::max()) return std::string(waits_for_ever);
        now_ = std::max(now_, next);
      }
      while (auto message = peer_.next_message(now_)) {
        if (&director != cleanup_.get()) director.hear(now_, message->host_link, message->record);
        cleanup_->hear(now_, message->host_link, message->record);
        outcome_.heard.push_back(std::move(*message));
      }
    }
    throw std::logic_error("a director does not end");
  }

  const std::vector<Record>& records_;
  Peer& peer_;
  Outcome outcome_;
  replay::Context context_;
  std::unique_ptr<replay::Cleanup> cleanup_;
  std::size_t fetched_ = 0;
  Time now_ = start;
};

inline Outcome play(const std::vector<Record>& records, const ReplayOptions& options, Peer& peer,
                    Time cancel_at = Time::max()) {
  return VirtualPlayer(records, options, peer).play(cancel_at);
}

}  // namespace replay_test
