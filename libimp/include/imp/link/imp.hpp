// One IMP, as its hosts see it. No I/O and no clock: the caller passes the time, moves messages
// in and out, and calls `advance` at `next_deadline`.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "imp/codec/error.hpp"
#include "imp/link/subnet.hpp"
#include "imp/message/leader.hpp"
#include "imp/message/record.hpp"

namespace imp::link {

inline constexpr std::size_t max_uncontrolled_text_bits = 991;

/// A timeout of `Time::max()` never comes.
struct ImpOptions {
  /// From 1974 a short leader's type 3 is an uncontrolled message, and type 6 follows type 7.
  /// 1971 is answered as 1973: no link blocks (type 3), and no link table fills (type 6).
  Era era = Era::of_1973;
  /// Unanswered messages from one host to another. One more blocks the host's interface.
  unsigned window = 8;
  /// Messages waiting for one host; also unanswered messages from one host.
  std::size_t max_queued = 4096;
  /// Replies that a host has not taken, before its interface blocks.
  std::size_t max_unread_replies = 256;
  /// How long a message may wait for its host.
  Time tardy_timeout = std::chrono::seconds(30);
  Time blocked_timeout = std::chrono::seconds(15);
  Time lost_timeout = std::chrono::seconds(45);
  /// Errors in leader, in a row, that a host is told of. It may answer each with another.
  std::size_t max_leader_errors = 64;
};

/// How much of a port's options is known to be true of its host.
enum class Known : std::uint8_t {
  nothing,  ///< It gets no NOP and no reset, until it shows its format.
  format,   ///< Its leader padding is inferred from its messages.
  all,
};

struct PortOptions {
  /// These two hold until the host's NOP says otherwise.
  LeaderFormat leader_format = LeaderFormat::short_form;
  unsigned leader_padding = 0;
  /// With `hardware`, every message from or to this host is delivered padded. Between two ports
  /// with `none`, whole 16-bit words pass unchanged, as on SIMH.
  Padding padding = Padding::hardware;
  Known known = Known::all;
  /// The host was running before the IMP. It counts as ready, and is spared the flap and the reset.
  bool is_up = false;

  friend bool operator==(const PortOptions&, const PortOptions&) = default;
};

struct ReportOptions {
  HostAddress destination{};
  /// The IMP program's: 2,048 ticks of 25.6 ms.
  Time interval = std::chrono::microseconds(52'428'800);
};

/// By IMP: who is at the far end of each of its modem lines, or 0 where a line is down.
using Neighbours = std::map<std::uint16_t, std::vector<std::uint16_t>>;

/// The next thing for a host.
struct Output {
  /// If set, the IMP's ready line changes to this, and there is no message.
  std::optional<bool> ready{};
  BitString bits{};
  /// Whether `bits` ends in padding.
  Padding padding = Padding::none;
  /// For `confirm_output`.
  std::uint64_t ticket = 0;
  /// The words after its leader, if that is long and regular.
  std::optional<unsigned> leader_padding{};
};

/// Throws `Error` unless a host can be attached there: it must be neither fake nor taken.
void check_new_host(HostAddress address, bool is_taken);

/// Throws `Error` unless the interval is positive.
void check_reports(const ReportOptions& options);

/// Calls that name a host throw `std::out_of_range` unless it is attached.
class Imp {
 public:
  /// The subnet must outlive the IMP.
  Imp(std::uint16_t number, Subnet& subnet, const ImpOptions& options = {});
  Imp(const Imp&) = delete;
  Imp& operator=(const Imp&) = delete;
  ~Imp();

  [[nodiscard]] std::uint16_t number() const noexcept { return number_; }

  /// Adds a port with the start-up sequence waiting. The host is not ready yet, unless `is_up`.
  /// `wake` is called when the port has new output or may accept input again; it must not call the
  /// IMP. Throws `Error` for a host that is fake or attached already.
  void attach(std::uint8_t host, const PortOptions& options, std::function<void()> wake = {});

  /// Tells `reporter` why a message from this host was refused, with the remedy, and what was
  /// guessed or noticed about the host: at most three of a kind in ten seconds. It must not call
  /// the IMP.
  void set_reporter(std::uint8_t host, Reporter reporter);

  /// Sends a status and a throughput report after each interval from now on.
  /// Throws as `check_reports` does.
  void start_reports(Time now, const ReportOptions& options);
  /// What those say of its first five lines; see `Neighbours`.
  void set_neighbours(std::vector<std::uint16_t> neighbours);

  /// Down drops all that waits for the host. Up repeats the IMP's ready line and NOPs, but not for
  /// a host that keeps flapping, and never the reset.
  void set_host_ready(Time now, std::uint8_t host, bool ready);

  /// As configured, and as the host has shown itself since.
  [[nodiscard]] const PortOptions& port_options(std::uint8_t host) const;

  /// Its ready line is up, and it is neither tardy nor going down.
  [[nodiscard]] bool is_host_up(std::uint8_t host) const;
  /// Whether a message or a reply is still to go to the host.
  [[nodiscard]] bool owes(std::uint8_t host) const;
  /// For an IMP that is about to stop: drops the messages that wait for its hosts, and answers each
  /// that they have sent as incomplete.
  void give_up(Time now);

  /// As when its power fails: it drops its ready lines, forgets every message, and takes and
  /// answers nothing until `start`.
  void stop();
  /// After `stop`, it greets each host and resets it.
  void start(Time now);
  /// Whether the next output is the ready line that `stop` dropped. What the host was sending then
  /// is lost with the rest, and is not for `from_host_failed`.
  [[nodiscard]] bool shows_stop(std::uint8_t host) const;

  /// False while the interface is blocked, or the IMP is stopped.
  [[nodiscard]] bool can_accept(std::uint8_t host) const;
  /// A message as the host sent it; `padding` tells whether the interface added any, which
  /// `message` does not include. False, and no effect, if blocked or the host is not ready.
  bool from_host(Time now, std::uint8_t host, BitView message, Padding padding = Padding::none);
  /// The start of a message, before `from_host` has all of it. Its whole packets are sent on at
  /// once, where nothing stands in their way.
  void from_host_in_part(Time now, std::uint8_t host, BitView start);
  /// A message broke off. `start` is as much of its start as can be trusted.
  void from_host_failed(Time now, std::uint8_t host, BitView start);

  /// Null if nothing waits. It stays in front until confirmed, or until the IMP drops it.
  [[nodiscard]] const Output* next_output(std::uint8_t host) const;
  /// The host has taken one more of its packets, and more follow. The first sends the RFNM early,
  /// as the real IMP did, and each gives the host more time before it is tardy.
  void confirm_packet(Time now, std::uint8_t host, std::uint64_t ticket);
  /// The host has taken it all, which sends the RFNM if none has gone. No effect if it has been
  /// dropped since.
  void confirm_output(Time now, std::uint8_t host, std::uint64_t ticket);
  /// It could not be handed over, so its sender hears that the host is dead.
  void refuse_output(Time now, std::uint8_t host, std::uint64_t ticket);

  void from_subnet(Time now, Transit transit);

  /// No timeout comes before this.
  [[nodiscard]] std::optional<Time> next_deadline() const noexcept { return deadline_; }
  /// `on_change` is called when that has changed. It may only ask for it.
  void watch_deadline(std::function<void()> on_change) { on_deadline_ = std::move(on_change); }
  /// A deadline stays when its message has been answered, since that is cheaper. This drops such a
  /// one, for an event loop that runs until no timer is left.
  void review_deadline();
  void advance(Time now);

 private:
  struct Port;
  struct Reports {
    ReportOptions options;
    Time due;
  };
  /// A host's next message, from when it first could leave until it has left whole.
  struct Claim {
    enum class Stage : std::uint8_t { needs_number, needs_allocation, granted };
    Port* port;
    std::uint16_t far_imp;
    bool is_multi_packet;
    Stage stage = Stage::needs_number;
  };

  struct Allocation {
    std::uint16_t far_imp;
    Time expiry;
  };

  /// What a host is told of one of its messages.
  struct Reply {
    MessageType type;
    std::uint8_t subtype;
    std::uint16_t dead_host_status = 0;
  };

  void submit(Time now, Port& port, const Leader& leader, BitView message, Transit transit);
  [[nodiscard]] Transit transit_for(Time now, const Port& port, const Leader& leader) const;
  [[nodiscard]] bool can_reach(Time now, HostAddress destination) const;
  /// `limit`, or the time before it at which the other IMP is dead.
  [[nodiscard]] Time alive_until(Time now, std::uint16_t far_imp, Time limit) const;
  [[nodiscard]] bool is_dead(Time now, std::uint16_t far_imp) const;
  void set_deadline(std::optional<Time> deadline);
  void add_deadline(std::optional<Time> deadline);
  void launch(Time now, Port& port, const Leader& leader, Transit transit);
  void route(Time now, Transit transit);
  void deliver(Time now, Transit transit);
  void reply(Time now, const Transit& message, MessageType type, std::uint8_t subtype,
             std::uint16_t dead_host_status = 0);
  void settle(Time now, Port& port, std::uint32_t serial, const Reply& reply);
  void give_up_before(Time now, Port& port, Time deadline);
  void expire(Time now, Port& port);
  void send_reports(Time now);
  void drop_deliveries(Time now, Port& port, MessageType type, std::uint8_t subtype);
  [[nodiscard]] bool has_room(const Port& port, HostAddress destination) const;
  void unblock(Time now, Port& port);

  // The end-to-end limits.
  bool may_leave(Time now, Port& port, HostAddress destination, std::size_t text_bits);
  [[nodiscard]] bool has_free_number(std::uint16_t far_imp) const;
  bool try_to_grant(Time now, Claim& claim);
  void serve_claims(Time now, std::uint16_t far_imp);
  void end_claim(Time now, const Port& port);
  void free_number(Time now, std::uint16_t far_imp, bool brings_allocation);
  void add_allocation(Time now, std::uint16_t far_imp);
  void take_allocation_message(Time now, const Transit& transit);

  std::uint16_t number_;
  Subnet& subnet_;
  ImpOptions options_;
  std::map<std::uint8_t, std::unique_ptr<Port>> ports_;
  bool is_stopped_ = false;
  std::optional<Time> deadline_;
  std::function<void()> on_deadline_;
  std::optional<Reports> reports_;
  std::vector<std::uint16_t> neighbours_;
  std::uint32_t next_serial_ = 0;
  std::vector<Claim> claims_;            // Oldest first.
  std::vector<Allocation> allocations_;  // The unused ones, oldest first.
};

}  // namespace imp::link
