/// @file
/// One IMP, as its hosts see it.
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

/// The longest text of an uncontrolled message, which is one that gets no reply.
inline constexpr std::size_t max_uncontrolled_text_bits = 991;

/// An IMP's limits and timeouts. A timeout of `Time::max()` never comes.
struct ImpOptions {
  /// Which year's rules the IMP follows. From 1974, type 3 in a short leader is an uncontrolled
  /// message, and "dead host status" (type 6) follows a "destination dead" (type 7) for a host.
  /// 1971 is answered as 1973: "blocked link" (type 3) and "link table full" (type 6) are never
  /// sent.
  Era era = Era::of_1973;
  /// How many messages from one host to another may be unanswered. One more blocks the sender's
  /// interface.
  unsigned window = 8;
  /// How many messages may wait for one host; one more gets "incomplete transmission" (type 9). It
  /// is also how many unanswered messages one host may have in all, before its interface blocks.
  std::size_t max_queued = 4096;
  /// How many replies and other control messages a host may leave unread, before its interface
  /// blocks.
  std::size_t max_unread_replies = 256;
  /// How long a message may wait for its host. After that the host is "tardy": all that waits for
  /// it gets "incomplete transmission" (type 9), and it counts as dead until it next sends.
  Time tardy_timeout = std::chrono::seconds(30);
  /// How long a message may block its sender's interface, before it gets "incomplete transmission"
  /// (type 9).
  Time blocked_timeout = std::chrono::seconds(15);
  /// How long the IMP waits for the destination's reply, before it answers "incomplete
  /// transmission" (type 9) itself.
  Time lost_timeout = std::chrono::seconds(45);
  /// How many replies of "error in leader" (type 1) a host gets in a row. There is a limit because
  /// a host may answer each with another bad leader.
  std::size_t max_leader_errors = 64;
};

/// How much of its `PortOptions` is known to be true of a host. The IMP learns the rest from what
/// the host sends.
enum class Known : std::uint8_t {
  /// Not even the leader format. The host gets no NOP and no reset until it has shown that.
  nothing,
  /// The leader format. The leader padding is inferred from the host's messages.
  format,
  /// Both the leader format and the leader padding.
  all,
};

/// How an IMP treats one of its hosts. A port is the IMP's end of a host's cable.
struct PortOptions {
  /// Whether the host's leaders have 32 bits or 96. A NOP from the host changes it, and so does a
  /// long leader before any NOP.
  LeaderFormat leader_format = LeaderFormat::short_form;
  /// With long leaders, the number of 16-bit words between leader and text. A NOP from the host
  /// changes it.
  unsigned leader_padding = 0;
  /// With `Padding::hardware`, every regular message from or to this host is delivered with the
  /// IMP's 1 and zeros. Between two ports with `Padding::none`, whole 16-bit words pass unchanged,
  /// as on SIMH.
  Padding padding = Padding::hardware;
  /// Whether `leader_format` and `leader_padding` are facts or guesses.
  Known known = Known::all;
  /// Whether the host was running before the IMP. If so, it counts as ready from the start, and
  /// sees neither the IMP's ready line drop nor a reset.
  bool is_up = false;

  /// Compares every field.
  friend bool operator==(const PortOptions&, const PortOptions&) = default;
};

/// Where and how often an IMP sends its status and throughput reports, which the real ones sent to
/// the Network Control Center.
struct ReportOptions {
  /// The host that gets the reports.
  HostAddress destination{};
  /// The time between reports. The default is the real IMP program's: 2,048 ticks of 25.6 ms.
  Time interval = std::chrono::microseconds(52'428'800);
};

/// For each IMP's number, the numbers of the IMPs at the far ends of its lines, in order. A 0
/// stands for a line that is down.
using Neighbours = std::map<std::uint16_t, std::vector<std::uint16_t>>;

/// The next thing that an IMP has for a host: a message, or a change of the IMP's ready line.
struct Output {
  /// If set, the IMP's ready line changes to this, and there is no message.
  std::optional<bool> ready{};
  /// The message, with its leader.
  BitString bits{};
  /// Whether `bits` ends in padding.
  Padding padding = Padding::none;
  /// Names this output in `Imp::confirm_packet`, `Imp::confirm_output` and `Imp::refuse_output`.
  std::uint64_t ticket = 0;
  /// The number of 16-bit words between leader and text. It is set only if a message from another
  /// host is delivered with a long leader.
  std::optional<unsigned> leader_padding{};
};

/// @cond PLUMBING

/// Throws `Error` if the address is that of a fake host, or if the caller says that it is taken.
void check_new_host(HostAddress address, bool is_taken);

/// Throws `Error` unless the interval between reports is positive.
void check_reports(const ReportOptions& options);

/// @endcond

/// An IMP, the ARPANET's packet switch, as its hosts see it. It takes their messages, passes them
/// over a `Subnet` to the destination's IMP, and answers each regular one exactly once: with an
/// RFNM ("ready for next message") or with the reason for a failure.
///
/// It does no I/O and has no clock. The caller passes the time, moves messages in and out, and
/// calls `advance` at `next_deadline`. `HostInterface` does the moving at a real cable's pace. A
/// call that names a host by its number throws `std::out_of_range` unless that host is attached.
///
/// ```cpp
/// Network network;
/// Imp& imp = network.imp(1);
/// imp.attach(0, {.is_up = true});
/// // Host 0 sends to itself. It gets the IMP's ready line, three NOPs, the message and the RFNM.
/// imp.from_host(now, 0, build_message({.address = {0, 1}, .link = 2}, parse_message("4c4f")));
/// while (const Output* output = imp.next_output(0)) {
///   if (!output->ready) std::cout << output->bits.bit_count() << " bits\n";
///   imp.confirm_output(now, 0, output->ticket);
/// }
/// ```
class Imp {
 public:
  /// Makes a running IMP with no hosts. The subnet must outlive it.
  Imp(std::uint16_t number, Subnet& subnet, const ImpOptions& options = {});
  Imp(const Imp&) = delete;
  Imp& operator=(const Imp&) = delete;
  ~Imp();

  /// The IMP's number, which is the `HostAddress::imp` of its hosts.
  [[nodiscard]] std::uint16_t number() const noexcept { return number_; }

  /// Adds a port for the host with this number, and queues the IMP's greeting: its ready line down
  /// and up, three NOPs, and an "interface reset" (type 10). The host is not ready until
  /// `set_host_ready`. `PortOptions::is_up` and `PortOptions::known` make exceptions to both.
  ///
  /// `wake` is called when the port has new output, or may accept input again. It must not call the
  /// IMP. Throws `Error` for a fake host, or one that is attached already.
  void attach(std::uint8_t host, const PortOptions& options, std::function<void()> wake = {});

  /// Has `reporter` told why a message from this host was refused, with the remedy, and what was
  /// guessed or noticed about the host. It gets at most three notices of a kind in ten seconds, and
  /// must not call the IMP.
  void set_reporter(std::uint8_t host, Reporter reporter);

  /// Makes the IMP send a status report and a throughput report after each interval from now on.
  /// Throws `Error` unless the interval is positive.
  void start_reports(Time now, const ReportOptions& options);
  /// Sets what status reports say of the IMP's first five lines: the number of the IMP at the far
  /// end of each, or 0 if the line is down. It changes no route.
  void set_neighbours(std::vector<std::uint16_t> neighbours);

  /// Tells the IMP that a host's ready line is up or down.
  ///
  /// When it drops, all that waits for the host is discarded, and the senders get "destination
  /// dead" (type 7). The host's own messages are never answered. When it rises, the IMP repeats its
  /// own ready line and the NOPs, but not the reset. It does that at most three times, until the
  /// host's ready line has not risen for ten seconds.
  void set_host_ready(Time now, std::uint8_t host, bool ready);

  /// The port's options, with what the IMP has learnt from the host since `attach`.
  [[nodiscard]] const PortOptions& port_options(std::uint8_t host) const;

  /// Whether messages are delivered to the host. Its ready line must be up; and if it was tardy, or
  /// said that it was going down, it must have sent something since.
  [[nodiscard]] bool is_host_up(std::uint8_t host) const;
  /// Whether a message waits for the host, or the host has yet to get the reply to one of its own.
  [[nodiscard]] bool owes(std::uint8_t host) const;
  /// Settles everything, for an IMP that is about to be shut down. The messages that wait for its
  /// hosts are dropped. Those, and its hosts' own unanswered messages, get "incomplete
  /// transmission" (type 9), or "destination dead" (type 7) where the far IMP is dead.
  void give_up(Time now);

  /// Stops the IMP, as when its power fails. It drops its ready lines, forgets every message, and
  /// takes and answers nothing until `start`.
  void stop();
  /// Starts a stopped IMP, which raises its ready lines and sends each host NOPs and a reset. It
  /// has no effect on one that is running.
  void start(Time now);
  /// Whether the host's next output is the drop of the ready line that `stop` caused. A message
  /// that the host was sending at that moment is lost without a reply, so do not pass it to
  /// `from_host_failed`.
  [[nodiscard]] bool shows_stop(std::uint8_t host) const;

  /// Whether the IMP would take a message from this host. It would not while it is stopped, or
  /// while the interface is blocked: an earlier message cannot leave yet, or too many replies are
  /// unread.
  [[nodiscard]] bool can_accept(std::uint8_t host) const;
  /// Gives the IMP a whole message from a host, with its leader and without the IMP's padding.
  /// `padding` says whether the interface added any, in which case it is delivered padded.
  ///
  /// Returns false, and does nothing, unless the host is ready and `can_accept` is true. A faulty
  /// message is taken, and gets an error for its reply.
  bool from_host(Time now, std::uint8_t host, BitView message, Padding padding = Padding::none);
  /// Shows the IMP as much of a message as has come in, so that it can send each whole packet on at
  /// once, as the real IMP did. The call is optional, and may be repeated as `start` grows.
  /// `from_host` must still be given the whole message.
  void from_host_in_part(Time now, std::uint8_t host, BitView start);
  /// Tells the IMP that a host's message broke off. `start` is as much of it as can be trusted. The
  /// host gets "error in data" (type 8) if that holds a regular message's leader, and otherwise
  /// "error in leader" (type 1).
  void from_host_failed(Time now, std::uint8_t host, BitView start);

  /// What the host is to get next, or null if nothing waits. The same output is returned until it
  /// is confirmed or refused, or the IMP drops it. The pointer is valid until the next call that
  /// changes the IMP.
  [[nodiscard]] const Output* next_output(std::uint8_t host) const;
  /// Tells the IMP that the host has taken one more packet of this output, and that more follow.
  /// The first such call sends the RFNM, as the real IMP did, and each starts
  /// `ImpOptions::tardy_timeout` afresh. The call is optional.
  void confirm_packet(Time now, std::uint8_t host, std::uint64_t ticket);
  /// Tells the IMP that the host has taken all of this output. That removes it, and sends its RFNM
  /// if that has not gone yet. It has no effect if the IMP has dropped the output meanwhile.
  void confirm_output(Time now, std::uint8_t host, std::uint64_t ticket);
  /// Removes an output that could not be handed to the host. If it was a message that has no RFNM
  /// yet, its sender gets "destination dead" (type 7).
  void refuse_output(Time now, std::uint8_t host, std::uint64_t ticket);

  /// Gives the IMP a message or a reply that has crossed the subnet. A `Subnet` calls this.
  void from_subnet(Time now, Transit transit);

  /// When to call `advance`. No timeout or report is due before then, and there may prove to be
  /// none. Nothing if the IMP waits for nothing.
  [[nodiscard]] std::optional<Time> next_deadline() const noexcept { return deadline_; }
  /// Has `on_change` called whenever `next_deadline` changes. It may call `next_deadline`, and
  /// nothing else of the IMP.
  void watch_deadline(std::function<void()> on_change) { on_deadline_ = std::move(on_change); }
  /// Works out `next_deadline` afresh. A deadline normally stays when its message has been
  /// answered, since that is cheaper. An event loop that runs until no timer is left can drop such
  /// a one with this call.
  void review_deadline();
  /// Acts on the timeouts that have passed by `now`, and sends any reports that are due.
  void advance(Time now);

 private:
  struct Port;
  struct Reports {
    ReportOptions options;
    Time due;
  };
  /// What a host's next message holds of the limits between two IMPs, from when it could first
  /// leave until it has left whole. It needs one of the pair's four message numbers, and if it has
  /// several packets, an allocation too.
  struct Claim {
    enum class Stage : std::uint8_t { needs_number, needs_allocation, granted };
    Port* port;
    std::uint16_t far_imp;
    bool is_multi_packet;
    Stage stage = Stage::needs_number;
  };

  /// Room for one message of several packets, which another IMP keeps for this one until `expiry`.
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

  /// Checks a message with a text, and then refuses it, sends it, or lets it block the interface.
  void submit(Time now, Port& port, const Leader& leader, BitView message, Transit transit);
  [[nodiscard]] Transit transit_for(Time now, const Port& port, const Leader& leader) const;
  [[nodiscard]] bool can_reach(Time now, HostAddress destination) const;
  /// The earlier of `limit` and the time at which the other IMP is declared dead.
  [[nodiscard]] Time alive_until(Time now, std::uint16_t far_imp, Time limit) const;
  [[nodiscard]] bool is_dead(Time now, std::uint16_t far_imp) const;
  void set_deadline(std::optional<Time> deadline);
  void add_deadline(std::optional<Time> deadline);
  void launch(Time now, Port& port, const Leader& leader, Transit transit);
  /// Passes a message or a reply to the subnet, or straight back if it is for this IMP.
  void route(Time now, Transit transit);
  void deliver(Time now, Transit transit);
  void reply(Time now, const Transit& message, MessageType type, std::uint8_t subtype,
             std::uint16_t dead_host_status = 0);
  void settle(Time now, Port& port, std::uint32_t serial, const Reply& reply);
  /// Answers with a failure each of the host's messages whose time is up at `deadline`.
  void give_up_before(Time now, Port& port, Time deadline);
  void expire(Time now, Port& port);
  void send_reports(Time now);
  void drop_deliveries(Time now, Port& port, MessageType type, std::uint8_t subtype);
  /// Whether `ImpOptions::window` and `max_queued` allow the host another unanswered message.
  [[nodiscard]] bool has_room(const Port& port, HostAddress destination) const;
  void unblock(Time now, Port& port);

  // The limits between two IMPs, in end_to_end.cpp.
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
