// The host under test, with users that write, read, dawdle and give up.
#pragma once

#include <list>

#include "world.hpp"

namespace endings {

class LibraryNode final : public Node {
 public:
  LibraryNode(World& world, std::size_t number) : world_(world), number_(number) {}

  void start() override {
    users_.clear();
    notes_ = 0;
    host::Options options{.buffer_bits = world_.pick(2) == 0 ? 20'000U : 100'000U};
    options.reporter = [this](const Diagnostic& notice) {
      notes_ += notice.severity == Severity::note ? 1 : 0;
    };
    options.seed = static_cast<std::uint32_t>(world_.pick(1'000'000));
    if (world_.pick(2) == 0) options.allocation_bits = host::h316_allocation_bits;
    host_ = host::Host(options);
    host_.listen(service);
  }

  void take(const Record& record) override { host_.take(world_.now, record); }

  void work() override {
    const Time now = world_.now;
    host_.advance(now);
    world_.require(host_.next_deadline().value_or(Time::max()) > now, Rule::waits_end, nullptr,
                   "a deadline was left due");
    while (const auto id = host_.accept(service)) {
      const host::Status status = host_.status(*id);
      add_user(*id, answer(world_, number_, status.peer.imp - 1U, status.first_socket));
    }
    users_.remove_if([this](User& user) { return !serve(user); });
    while (const auto message = host_.next_message(now)) {
      const Leader leader = parse_leader(*message).value();
      if (leader.type == MessageType::nop) continue;
      world_.send(number_, leader.address.imp - 1U, leader.link, message->view().after_bytes(4));
    }
    if (const auto next = host_.next_deadline()) world_.wake(number_, *next);
  }

  void call(std::size_t peer) override {
    if (users_.size() >= 24) return;
    const host::SessionId id = host_.connect(world_.now, World::address_of(peer), service);
    End& end = world_.add_end(number_, peer);
    world_.callers[{number_, host_.status(id).first_socket}] = &end;
    add_user(id, end);
  }

  void end_a_session() override {
    if (users_.empty()) return;
    const auto user = std::next(users_.begin(), static_cast<int>(world_.pick(users_.size())));
    End& end = *user->end;
    end.is_forsaken = true;
    const std::size_t how = world_.pick(4);
    if (how == 0) host_.abort(world_.now, user->id);
    if (how >= 2) {
      end.was_cut = !host_.status(user->id).is_output_ended;
      host_.cut(world_.now, user->id);
    }
    if (how % 2 == 0) return;
    close(*user);
    users_.erase(user);
  }

  void check_nothing_is_left() override {
    for (const User& user : users_) {
      world_.require(false, Rule::waits_end, user.end, "a session is still not over");
    }
    world_.require(host_.is_idle(), Rule::waits_end, nullptr,
                   "host " + std::to_string(number_) + " is still not idle");
  }

 private:
  enum class Way : std::uint8_t { shuts, finishes, closes };

  struct User {
    host::SessionId id;
    End* end;
    Way way;
    /// Before these, it writes only its first bytes, and reads nothing.
    Time writes_from;
    Time reads_from;
    /// If nothing has moved by then, its user gives up.
    Time gives_up = Time::max();
    std::uint64_t moved_bits = 0;
    bool has_failed = false;
  };

  static constexpr Time quiet = 3s;

  void add_user(host::SessionId id, End& end) {
    const auto delay = [this](Time most) {
      const Time time = world_.now + (world_.pick(8) == 0 ? world_.pick(most) : 0s);
      world_.at(time, [this] { world_.wake(number_, world_.now); });
      return time;
    };
    const std::size_t way = world_.pick(8);
    users_.push_back({id, &end,
                      way == 0  ? Way::closes
                      : way < 4 ? Way::shuts
                                : Way::finishes,
                      delay(8s), delay(20s)});
  }

  void close(User& user) {
    user.end->is_open = false;
    host_.close(world_.now, user.id);
  }

  /// False once it has let its session go.
  bool serve(User& user) {
    End& end = *user.end;
    host::Status status = host_.status(user.id);
    check_silence(end, status);
    if (!status.is_output_ended && write(user, status) && user.way == Way::closes) {
      end.is_forsaken = true;
      close(user);
      return false;
    }
    if (status.readable_bits != 0 && world_.now >= user.reads_from) {
      world_.check_read(end, host_.read(world_.now, user.id));
    }
    status = host_.status(user.id);
    check_silence(end, status);
    end.is_open = status.was_opened && status.failure == host::Failure::none && !status.is_over;
    if (status.failure != host::Failure::none && !std::exchange(user.has_failed, true)) {
      check_failure(end, status.failure);
    }
    if (status.is_input_ended) check_input(end, status);
    if (!status.is_over || status.readable_bits != 0) return may_still_wait(user, status);
    check_output(end, status);
    world_.whole_streams += status.is_input_ended ? 1 : 0;
    close(user);
    return false;
  }

  /// True when it has written its last.
  bool write(User& user, const host::Status& status) {
    End& end = *user.end;
    const std::size_t due = world_.now < user.writes_from ? 4 : end.total;
    const std::size_t count = std::min(due - end.written, status.writable_bits / 8);
    if (count != 0) {
      host_.write(user.id, end.bytes(end.written, count));
      end.written += count;
      if (end.written > 4 || end.total == 4) {
        end.first_write = std::min(end.first_write, world_.now);
      }
    }
    if (end.written < end.total) return false;
    if (user.way == Way::shuts) host_.shut_output(world_.now, user.id);
    if (user.way == Way::finishes) host_.finish(world_.now, user.id, quiet);
    return true;
  }

  /// The fifth rule: by the time that a user gives up, it has been told what it waits for.
  bool may_still_wait(User& user, const host::Status& status) {
    const std::uint64_t moved =
        status.received_bits + status.written_bits - status.undelivered_bits;
    if (std::exchange(user.moved_bits, moved) != moved || user.gives_up == Time::max()) {
      user.gives_up = world_.now + 400s;
    }
    world_.wake(number_, user.gives_up);
    if (world_.now < user.gives_up) return true;
    // With nothing to send, it may wait for its peer's user, which is not the host's affair.
    world_.require(notes_ != 0 || status.undelivered_bits == 0, Rule::waits_end, user.end,
                   "data has waited for 400 s without a word");
    user.end->is_forsaken = true;
    close(user);
    return false;
  }

  /// The fourth rule: a partner that had long had something to say was not silent.
  void check_silence(End& end, const host::Status& status) {
    if (!status.has_met_silence || end.has_met_silence) return;
    const End& partner = *end.partner;
    const Time since = world_.now - quiet - 1s;
    world_.require(partner.written * 8 == status.received_bits || partner.first_write > since ||
                       world_.ports[end.peer].stalled_until > end.start || world_.is_excused(end),
                   Rule::fair_silence, &end, "a peer with data to send was taken for silent");
    end.has_met_silence = true;
  }

  /// The second rule; or the fourth, if the cause was a deadline.
  void check_failure(const End& end, host::Failure failure) {
    ++world_.breaks;
    const bool is_late = failure == host::Failure::no_answer || failure == host::Failure::no_reply;
    world_.require(world_.is_excused(end), is_late ? Rule::fair_silence : Rule::no_harm, &end,
                   "a healthy session failed: " + std::string(describe(failure)));
  }

  /// The third rule, for what is read.
  void check_input(const End& end, const host::Status& status) {
    const End* partner = end.partner;
    world_.require(partner != nullptr, Rule::no_part, &end, "input from nobody passed for whole");
    if (partner == nullptr) return;
    world_.require(status.received_bits == 8 * partner->sent.value_or(partner->written),
                   Rule::no_part, &end, "a part of the input passed for the whole");
    world_.require(!partner->was_cut || end.has_met_silence || end.is_forsaken, Rule::no_part, &end,
                   "input that its sender cut off passed for whole");
  }

  /// The third rule, for what is written.
  void check_output(const End& end, const host::Status& status) {
    if (status.failure != host::Failure::none || status.undelivered_bits != 0 || end.is_forsaken) {
      return;
    }
    const End* partner = end.partner;
    world_.require(partner != nullptr, Rule::no_part, &end,
                   "output to nobody passed for delivered");
    if (partner == nullptr) return;
    // A library's user may not have read it yet, and checks that for itself.
    world_.require(!partner->sent || partner->read == end.written || partner->is_forsaken,
                   Rule::no_part, &end, "output passed for delivered, and was not");
  }

  World& world_;
  std::size_t number_;
  host::Host host_;
  std::list<User> users_;
  std::size_t notes_ = 0;
};

}  // namespace endings
