// A host of any word size that speaks NCP. No I/O and no clock: the caller passes the time, moves
// messages in and out, and calls `advance` at `next_deadline`.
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

/// Of commands that wait for one peer, and of its circuits. A peer that causes more is reset.
inline constexpr std::size_t max_queued_commands = 1024;
inline constexpr std::size_t max_circuits = 512;
/// Of hosts that are dealt with at once, and of echoes that are under way or unread.
inline constexpr std::size_t max_peers = 4096;

/// An allocation within which any host's message passes SIMH's H316. That takes 441 words of text,
/// which hold NCP's header and up to one word of the sender's fill too. It is an even number of
/// 36-bit words, because an emulated KA10 loses 4 bits of a message with an odd number.
inline constexpr std::size_t h316_allocation_bits = std::size_t{192} * 36;
static_assert(ncp::header_bits + h316_allocation_bits + 64 <= std::size_t{441} * 16);

struct Options {
  /// Every message is filled with zeros to whole words of this size.
  WordSize word_size = imp_word_size;
  LeaderFormat leader_format = LeaderFormat::short_form;
  unsigned leader_padding = 0;
  /// The longest text that it sends, with that fill: from 512 to `max_text_bits`. SIMH's H316
  /// takes no more than the default.
  std::size_t text_bits = std::size_t{441} * 16;
  /// What a session holds each way; at least 1,024. No more is allocated to the peer.
  std::size_t buffer_bits = std::size_t{8} << 16;
  std::size_t max_sessions = 256;
  /// For each answer: to an RST, a request, an ECO, an RAS or a CLS. It runs from the command's
  /// arrival, and not while the peer's other messages may be filling the line. For any of these
  /// times, `Time::max()` means never.
  Time timeout = std::chrono::seconds(30);
  /// For an RFNM, from an IMP that has been heard. An IMP itself gives up after 45 s. Also how
  /// long a session waits for an allocation after its `close`.
  Time reply_timeout = std::chrono::seconds(120);
  /// After so long a silence, an empty ALL asks whether a connection's peer is still there. A wait
  /// for an RFNM or an allocation that lasts so long is reported, as a note.
  std::optional<Time> probe_after = std::chrono::seconds(10);
  /// How often a message is sent, while the IMP reports that it was not delivered.
  unsigned tries = 8;
  /// False for a subnet that may lose an RFNM: there "lost" does not mean "not delivered".
  bool resends_lost = true;
  /// Told of what is ignored or answered with an ERR, of the peers' ERRs, and of long waits. It
  /// must not call the host.
  Reporter reporter{};
  /// The most that a peer may have outstanding on one connection, and so the longest message that
  /// it can send. It is rounded to whole bytes. By default, and at most, it is `buffer_bits`.
  std::optional<std::size_t> allocation_bits{};
  /// Picks the first link and the first socket. A peer may still hold those of an earlier run, so
  /// give each run its own. Without one they are link 2 and socket 1024.
  std::optional<std::uint32_t> seed{};
};

struct ListenOptions {
  /// Of what we send. By default the caller's, or 8 if that is not known within a second.
  std::optional<unsigned> byte_size{};
  /// Sessions that are opening or await `accept`. Further callers are refused.
  std::size_t backlog = 64;
};

enum class SessionId : std::uint64_t {};

struct Status {
  HostAddress peer{};
  /// It is open, or has been.
  bool was_opened = false;
  /// Nothing more passes either way, and no CLS is awaited.
  bool is_over = false;
  Failure failure = Failure::none;

  /// The first of the eight sockets that are this session's; see `Host::open`.
  std::uint32_t first_socket = 0;
  /// 0 until known.
  unsigned input_byte_size = 0;
  unsigned output_byte_size = 0;
  std::size_t readable_bits = 0;
  std::size_t writable_bits = 0;
  /// The peer has closed its sending half, and nothing was lost: what is readable is the last.
  bool is_input_ended = false;
  /// Either end has closed the other half, or is about to.
  bool is_output_ended = false;
  /// `finish` closed a half because the peer was silent.
  bool has_met_silence = false;
  std::uint64_t received_bits = 0;
  std::uint64_t written_bits = 0;
  /// Of those, what has no RFNM yet. When it is over, what the peer may not have got.
  std::uint64_t undelivered_bits = 0;
  /// How many INS and INR commands the peer has sent.
  std::uint64_t sender_interrupts = 0;
  std::uint64_t receiver_interrupts = 0;
  /// An unpadded message may have lost its last 4 bits; see `ncp::may_have_lost_last_bits`. The
  /// reporter is told of the first.
  bool may_lack_bits = false;
};

struct Echo {
  /// As `ping` returned it.
  std::uint64_t number = 0;
  HostAddress peer{};
  Failure failure = Failure::none;
  Time round_trip{};
};

/// A session is a connection each way, or one alone. Calls that name one throw
/// `std::out_of_range` after its `close`. After any call, ask for `next_message`.
class Host {
 public:
  /// Throws `Error` for impossible options.
  explicit Host(const Options& options = {});
  Host(Host&& other) noexcept;
  Host& operator=(Host&& other) noexcept;
  ~Host();

  /// A message from the IMP, padded or not as the record says, or a change of its ready line.
  void take(Time now, const Record& record);
  /// The next message for the IMP, in whole words. The first three are NOPs.
  std::optional<BitString> next_message(Time now);
  [[nodiscard]] std::optional<Time> next_deadline() const;
  void advance(Time now);
  /// Every session is over, no CLS is awaited, and no message is owed or awaits its RFNM.
  [[nodiscard]] bool is_idle() const;

  // These three throw `Error` for a socket of the wrong gender, or a byte size not from 1 to 255.

  /// Starts ICP with an odd socket of the peer's.
  SessionId connect(Time now, HostAddress peer, std::uint32_t socket, unsigned byte_size = 8);
  /// One connection without ICP, as FTP's data has. A request of the peer's waits `timeout` for
  /// this call if it names one of a session's sockets; any other is refused at once.
  SessionId open(Time now, HostAddress peer, Side ours, Sockets sockets, unsigned byte_size = 8);
  /// Answers ICP at an odd socket.
  void listen(std::uint32_t socket, const ListenOptions& options = {});
  /// Cuts the sessions that have not been accepted, too.
  void stop_listening(Time now, std::uint32_t socket);
  [[nodiscard]] bool is_listening(std::uint32_t socket) const;
  std::optional<SessionId> accept(std::uint32_t socket);

  /// A session whose status may have changed since it was last returned here, so that a caller
  /// with many need not look at each. One that awaits `accept` is returned too.
  std::optional<SessionId> next_changed();

  /// False after its `close`.
  [[nodiscard]] bool has(SessionId session) const;
  [[nodiscard]] Status status(SessionId session) const;
  /// Takes as many bits as there is room for, and returns how many. Only whole bytes are sent: at
  /// the end, under 8 zeros are dropped as an octet's fill, and any other rest is filled with
  /// zeros.
  std::size_t write(SessionId session, BitView data);
  BitString read(Time now, SessionId session, std::size_t most_bits = SIZE_MAX);
  /// An INS as the sender, an INR as the receiver. False if that half is not open.
  bool interrupt(SessionId session, Side ours);

  /// Closes the sending half once all that was written has its RFNM.
  void shut_output(Time now, SessionId session);
  /// Ends the output, but closes it only when the peer has closed or has been silent for `quiet`,
  /// since many hosts drop both halves at the first CLS. After another such silence it closes the
  /// other half. Silence counts only while the peer has an allocation and can be reached.
  void finish(Time now, SessionId session, Time quiet);
  /// Closes both halves at once. If that drops anything that was written, it is a `cut`.
  void abort(Time now, SessionId session);
  /// Closes both halves at once, and marks the break ahead of each CLS with RFC 636's NXS or NXR.
  /// The peer's session then fails, if it knows those. A session that fails ends so too.
  void cut(Time now, SessionId session);
  /// Gives the session up. What was written is still sent. Input is dropped, and a peer that is
  /// still sending when ours has gone is shown a break.
  void close(Time now, SessionId session);
  /// Stops listening, and aborts every session.
  void abort_all(Time now);
  /// Stops listening, and cuts every session.
  void cut_all(Time now);

  /// Sends an ECO, after any earlier one to that peer has its outcome. Throws `Error` past
  /// `max_peers`.
  std::uint64_t ping(Time now, HostAddress peer);
  std::optional<Echo> next_echo();

 private:
  class Core;
  std::unique_ptr<Core> core_;
};

}  // namespace imp::host
