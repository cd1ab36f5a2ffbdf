/// @file
/// A host of any word size that speaks NCP, as a state machine with no I/O and no clock.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "imp/codec/error.hpp"
#include "imp/host/connection.hpp"
#include "imp/host/failure.hpp"
#include "imp/message/record.hpp"

namespace imp::host {

/// The most commands that may wait to go to one peer. A peer that causes more is reset, and its
/// sessions fail with `Failure::no_room`.
inline constexpr std::size_t max_queued_commands = 1024;
/// The most connections with one peer, counting those that are opening or closing. A peer that
/// causes more is reset, and its sessions fail with `Failure::no_room`.
inline constexpr std::size_t max_circuits = 512;
/// The most peers that a host deals with at once. It is also the most echoes that may be under way
/// or unread.
inline constexpr std::size_t max_peers = 4096;

/// An allocation that keeps any peer's messages short enough for SIMH's H316 emulator of the IMP;
/// see `Options::allocation_bits`.
///
/// The H316 takes 441 16-bit words of text, which must also hold NCP's header and the zeros with
/// which the sender fills its last word. The value is an even number of 36-bit words, because an
/// emulated KA10 loses 4 bits of a message that has an odd number.
inline constexpr std::size_t h316_allocation_bits = std::size_t{192} * 36;
static_assert(ncp::header_bits + h316_allocation_bits + 64 <= std::size_t{441} * 16);

/// What kind of machine a `Host` is, and its limits and timeouts. Any of the times may be
/// `Time::max()`, which means never.
struct Options {
  /// The host's word size. Every message that it sends is filled with zeros to whole words.
  WordSize word_size = imp_word_size;
  /// Whether it sends 32-bit or 96-bit leaders. Short ones cannot address every host.
  LeaderFormat leader_format = LeaderFormat::short_form;
  /// The number of 16-bit words between a long leader and the text, up to 15. It must be 0 with
  /// short leaders.
  unsigned leader_padding = 0;
  /// The longest text that it sends in one message, with NCP's header and the fill of the last
  /// word: from 512 to `max_text_bits`. The default is the most that SIMH's H316 takes.
  std::size_t text_bits = std::size_t{441} * 16;
  /// The size of each of a session's two buffers, for input and for output: at least 1,024, and
  /// below 2^32. The peer is never allocated more than the input buffer has room for.
  std::size_t buffer_bits = std::size_t{8} << 16;
  /// The most sessions at once. One counts until it has been closed and is over. Beyond that,
  /// callers are refused, and our own calls fail with `Failure::no_room`.
  std::size_t max_sessions = 256;
  /// How long the peer may take to answer a command: an RST, a request for a connection, an ECO, an
  /// RAS or a CLS. The time runs from the command's arrival, and stands still while the peer's
  /// other messages may be filling the line. It is also how long a message waits for an absent IMP.
  Time timeout = std::chrono::seconds(30);
  /// How long an IMP that is known to be there may take to reply to a message, as with an RFNM. An
  /// IMP itself gives up on a message after 45 s. It is also how long a session waits for an
  /// allocation after `Host::close`.
  Time reply_timeout = std::chrono::seconds(120);
  /// After so long without traffic, the host checks that a session's peer is still there, with an
  /// ALL that allocates nothing, or else a NOP. A wait for the IMP's reply or for an allocation
  /// that lasts so long is reported as a note. If empty, there are neither checks nor notes.
  std::optional<Time> probe_after = std::chrono::seconds(10);
  /// How many times in all a message is sent, while the IMP reports that it was not delivered.
  unsigned tries = 8;
  /// Whether a message is sent again if the IMP reports it as lost in the subnet. Set it to false
  /// for a subnet that may lose an RFNM: there the message may have arrived, and would come twice.
  bool resends_lost = true;
  /// Is told of messages that are ignored or answered with an ERR, of the peers' ERRs, and of long
  /// waits. It may be empty, and must not call the host.
  Reporter reporter{};
  /// The most bits that a peer may have allocated and unused on one connection, and so the longest
  /// message that it can send. It must not be 0, and is rounded down to whole bytes, but to at
  /// least one. By default, and at most, it is `buffer_bits`.
  std::optional<std::size_t> allocation_bits{};
  /// Any number, from which the first link and the first socket are picked. A peer may still hold
  /// those of an earlier run, so give each run its own. Without one they are link 2 and socket
  /// 1024.
  std::optional<std::uint32_t> seed{};
};

/// How a host serves the callers at one socket.
struct ListenOptions {
  /// The size in bits of the bytes that we send, from 1 to 255. By default it is the caller's own,
  /// or 8 if the caller does not tell that within a second.
  std::optional<unsigned> byte_size{};
  /// The most sessions that may be opening or waiting to be accepted. Further callers are refused.
  std::size_t backlog = 64;
};

/// Names a session of one `Host`. That host never uses the value again.
enum class SessionId : std::uint64_t {};

/// A snapshot of one session. Its input is the connection from the peer, and its output is the
/// connection to the peer.
struct Status {
  /// The host at the other end.
  HostAddress peer{};
  /// Whether the session is open, or has been.
  bool was_opened = false;
  /// Whether nothing more can pass either way, and no CLS is awaited. Input may still be unread.
  bool is_over = false;
  /// Why the session failed, if it has. Our own `Host::abort` or `Host::cut` is no failure.
  Failure failure = Failure::none;

  /// The first of eight sockets in a row that this host has set aside for the session. ICP uses the
  /// first four, and FTP takes those of its data connections from the rest; see `Host::open`.
  std::uint32_t first_socket = 0;
  /// The size in bits of the bytes that the peer sends; 0 until the input is open.
  unsigned input_byte_size = 0;
  /// The size in bits of the bytes that we send; 0 while a listener waits to learn the caller's.
  unsigned output_byte_size = 0;
  /// How many bits `Host::read` can give now.
  std::size_t readable_bits = 0;
  /// How many bits `Host::write` would take now.
  std::size_t writable_bits = 0;
  /// Whether the input has come to its proper end, with nothing lost: what is readable is the last.
  bool is_input_ended = false;
  /// Whether nothing more can be written, because either host has closed the output or is about to,
  /// or the session has failed.
  bool is_output_ended = false;
  /// Whether `Host::finish` closed a connection because the peer was silent.
  bool has_met_silence = false;
  /// How many bits have come from the peer in all, read or not.
  std::uint64_t received_bits = 0;
  /// How many bits `Host::write` has taken in all.
  std::uint64_t written_bits = 0;
  /// How many written bits have no RFNM yet, the IMP's confirmation of delivery. Once the session
  /// is over, these are the bits that the peer may not have got. The zeros that fill a last byte
  /// count too, so it can be more than `written_bits`.
  std::uint64_t undelivered_bits = 0;
  /// How many INS commands ("interrupt by sender") the peer has sent.
  std::uint64_t sender_interrupts = 0;
  /// How many INR commands ("interrupt by receiver") the peer has sent.
  std::uint64_t receiver_interrupts = 0;
  /// Whether a message that came without padding may have lost its last 4 bits; see
  /// `ncp::may_have_lost_last_bits`. The reporter is told of the first such message.
  bool may_lack_bits = false;
};

/// The outcome of one `Host::ping`.
struct Echo {
  /// The number that `Host::ping` returned.
  std::uint64_t number = 0;
  /// The host that was asked.
  HostAddress peer{};
  /// Why no answer came, or `Failure::none` if one did.
  Failure failure = Failure::none;
  /// The time from when the ECO left until its answer came. It has no meaning after a failure.
  Time round_trip{};
};

/// A host that speaks NCP: it opens and accepts sessions with other hosts, and buffers their data.
///
/// It has no I/O and no clock, so it runs in any event loop or simulator. You pass the time, which
/// may start anywhere but must not go back. You give it the IMP's messages with `take`, fetch its
/// own with `next_message` after any call, and call `advance` at `next_deadline`. `net::Host` does
/// all that in real time, and `link::NcpHost` on a simulated interface.
///
/// ```cpp
/// imp::host::Host host({.word_size = imp::WordSize(36)});
/// const auto session = host.connect(now, {.imp = 4}, 7);  // The echo service.
/// host.write(session, text);
/// while (!host.is_idle()) {
///   while (const auto message = host.next_message(now)) send_to_imp(*message);
///   // wait_for_imp is yours. It moves `now` on, and returns nothing at the deadline.
///   if (const auto record = wait_for_imp(host.next_deadline())) host.take(now, *record);
///   host.advance(now);
///   if (host.status(session).readable_bits >= text.bit_count()) {
///     show(host.read(now, session));
///     host.finish(now, session, std::chrono::seconds(1));
///   }
/// }
/// host.close(now, session);
/// ```
///
/// A session is a connection each way, or with `open` a single connection. The host keeps it until
/// you `close` it, even after it has failed. After that, any call but `has` that names it throws
/// `std::out_of_range`. Only one thread at a time may use a host.
class Host {
 public:
  /// Makes a host with no sessions. Throws `Error` if an option is out of its range.
  explicit Host(const Options& options = {});
  /// Takes over the sessions of `other`, which may then only be assigned to or destroyed.
  Host(Host&& other) noexcept;
  /// Forgets this host's sessions, and takes over those of `other`, which may then only be assigned
  /// to or destroyed.
  Host& operator=(Host&& other) noexcept;
  /// Forgets all sessions, without telling their peers.
  ~Host();

  /// Takes a message from the IMP, or a change of the IMP's ready line. The record says whether the
  /// message ends in padding. This also does what `advance` does.
  void take(Time now, const Record& record);
  /// The next message for the IMP, in whole words and without padding; nothing if none can go now.
  /// It counts as sent at `now`. The first three are NOPs, which tell the IMP our leader format.
  std::optional<BitString> next_message(Time now);
  /// When to call `advance` next, which may be at once. Nothing if no timer is running. Any other
  /// call may change it.
  [[nodiscard]] std::optional<Time> next_deadline() const;
  /// Acts on the timers that have run out by `now`. It does no harm to call it early.
  void advance(Time now);
  /// Whether the host could stop without leaving anything undone: every session is over, no CLS or
  /// echo is awaited, and no message waits to be sent or for its RFNM.
  [[nodiscard]] bool is_idle() const;

  /// Starts to open a session with the service at `socket` of `peer`, by ICP. We will send bytes of
  /// `byte_size` bits. `status` tells when the session has opened or failed, and you may `write`
  /// before that. Throws `Error` if the socket is even, or the byte size is not from 1 to 255.
  SessionId connect(Time now, HostAddress peer, std::uint32_t socket, unsigned byte_size = 8);
  /// Starts to open a session that is a single connection, without ICP, as FTP does for a file.
  /// `ours` is our end of it. `byte_size` applies if that is the sender.
  ///
  /// The peer may ask for the connection first. If it names one of the sockets that are set aside
  /// for a session (see `Status::first_socket`), its request waits up to `Options::timeout` for
  /// this call. A request for any other socket that does not listen is refused at once.
  ///
  /// Throws `Error` if the sending socket is even, the receiving one is odd, or the byte size is
  /// not from 1 to 255.
  SessionId open(Time now, HostAddress peer, Side ours, Sockets sockets, unsigned byte_size = 8);
  /// Answers callers at `socket` by ICP from now on; `accept` gives their sessions. Calling it
  /// again changes the options. Throws `Error` if the socket is even, or the byte size is not from
  /// 1 to 255.
  void listen(std::uint32_t socket, const ListenOptions& options = {});
  /// Refuses further callers at `socket`, and cuts its sessions that have not been accepted. It
  /// does nothing if the socket does not listen.
  void stop_listening(Time now, std::uint32_t socket);
  /// Whether the host answers callers at `socket`.
  [[nodiscard]] bool is_listening(std::uint32_t socket) const;
  /// Hands over the oldest session that has opened at the listening `socket`. Nothing if there is
  /// none.
  std::optional<SessionId> accept(std::uint32_t socket);

  /// A session whose status may have changed since it was last returned here, or nothing if there
  /// is none. A caller with many sessions thus need not look at each. It may be one that still
  /// waits for `accept`, or one that you have closed, so check it against your own or with `has`.
  std::optional<SessionId> next_changed();

  /// Whether the session exists and has not been closed with `close`.
  [[nodiscard]] bool has(SessionId session) const;
  /// The session's state now.
  [[nodiscard]] Status status(SessionId session) const;
  /// Queues as many bits of `data` as the output buffer has room for, and returns how many.
  ///
  /// Only whole bytes are sent. If the output ends within a byte, that byte is filled with zeros.
  /// But a rest of fewer than 8 bits that are all zero is dropped, since it only fills the writer's
  /// last octet: five octets that hold one 36-bit byte go as one byte, and not as two.
  std::size_t write(SessionId session, BitView data);
  /// Takes up to `most_bits` from the input buffer; the result is empty if that is. The room that
  /// this frees is allocated to the peer.
  BitString read(Time now, SessionId session, std::size_t most_bits = SIZE_MAX);
  /// Sends an interrupt, which bypasses the data: an INS on the output if `ours` is the sender, or
  /// else an INR on the input. False if that connection is not open.
  bool interrupt(SessionId session, Side ours);

  /// Ends the output: once all that was written has been delivered, the peer sees the end of the
  /// stream. The input stays open. See "Five ways to end a session" in docs/ncp.md.
  void shut_output(Time now, SessionId session);
  /// Ends the output, but lets the peer answer first, since many hosts drop both connections as
  /// soon as one is closed. See "Five ways to end a session" in docs/ncp.md.
  ///
  /// What was written is sent. The output is closed when the peer has closed its own, or has been
  /// silent for `quiet`. After another such silence the input is closed too. Silence counts only
  /// while the peer has an allocation and can be reached.
  void finish(Time now, SessionId session, Time quiet);
  /// Closes both connections at once, and drops what is undelivered. The peer sees a proper end if
  /// nothing was dropped, and otherwise a break. What was received can still be read. See "Five
  /// ways to end a session" in docs/ncp.md.
  void abort(Time now, SessionId session);
  /// Breaks the session off at once, so that the peer does not take a part for the whole. What is
  /// undelivered is dropped, and what was received can still be read. See "Five ways to end a
  /// session" in docs/ncp.md.
  ///
  /// The break is marked ahead of each CLS with RFC 636's NXS or NXR, and makes the peer's session
  /// fail if the peer knows those commands. A session that fails is ended in this way too.
  void cut(Time now, SessionId session);
  /// Gives the session up, and makes its id invalid. What was written is still sent, and then both
  /// connections are closed. Input is dropped; if any was, and the peer has not closed its output
  /// by then, it is shown a break. See "Five ways to end a session" in docs/ncp.md.
  void close(Time now, SessionId session);
  /// Does `stop_listening` for every socket, and `abort` for every session.
  void abort_all(Time now);
  /// Does `stop_listening` for every socket, and `cut` for every session.
  void cut_all(Time now);

  /// Asks whether `peer` is up, with the command ECO, and returns the number under which
  /// `next_echo` will give the outcome. ECOs to one peer go one at a time. Throws `Error` if
  /// `max_peers` echoes are under way or unread.
  std::uint64_t ping(Time now, HostAddress peer);
  /// Takes the oldest unread outcome of a `ping`; nothing if there is none yet.
  std::optional<Echo> next_echo();

 private:
  class Core;
  std::unique_ptr<Core> core_;
};

}  // namespace imp::host
