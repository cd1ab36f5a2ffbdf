// The script of an adaptive replay: the recording, taken apart into what each side did in NCP's
// terms. script.cpp writes it, and adaptive.cpp plays it.
#pragma once

#include <deque>
#include <map>
#include <vector>

#include "messages.hpp"

namespace imp::replay {

/// A connection as it was recorded. Our own sockets and links stay the same when it is played; the
/// peer may choose others.
struct RecordedConnection {
  /// Says how to work out the live peer's socket. ICP opens a session through a contact connection,
  /// which makes one socket of the peer's known. The session's sockets are at fixed distances above
  /// that one.
  struct Offset {
    /// The contact connection's index in `Script::connections`.
    std::size_t contact;
    /// How far above the socket that it made known.
    std::uint32_t steps;
  };

  Remote remote;
  /// Its sockets, link and byte size, in the state in which the recording left it.
  host::Switchboard::Handle circuit;
  /// All that was sent on it.
  BitString data{};
  /// Whether it is a contact connection whose data is the number of one of the peer's sockets.
  bool tells_socket = false;
  /// Set if the peer's socket follows from a contact connection.
  std::optional<Offset> offset{};

  [[nodiscard]] bool we_send() const noexcept { return circuit->side == host::Side::sender; }
  [[nodiscard]] bool we_ask_first() const noexcept {
    return circuit->rules.asker() == circuit->side;
  }
  [[nodiscard]] unsigned byte_size() const noexcept {
    return std::max(1U, circuit->rules.byte_size().value_or(8));
  }
  /// Whether it has data of the peer's that is worth comparing.
  [[nodiscard]] bool has_answer() const noexcept {
    return !we_send() && !tells_socket && !data.empty();
  }
};

/// One thing that a side did. A control message gives an event for each command that matters.
struct Event {
  enum class Kind : std::uint8_t {
    record,   ///< A record of ours that is not NCP's. It is sent as it is.
    text,     ///< A regular message of the peer's that is not NCP's. Its text is compared.
    command,  ///< One NCP command.
    data,     ///< One message's worth of a connection's data.
  };

  Kind kind;
  bool is_ours;
  Remote remote;
  /// Which of its host link's messages it is from, counted from 1.
  std::uint64_t number;
  /// When that message was recorded.
  std::optional<Time> time;
  /// The index in `Script::connections` of the connection that it concerns, if any.
  std::optional<std::size_t> connection{};
  ncp::Command command{};
  /// For `data`, how many bits the connection has carried by the end of this event. For a `record`
  /// or a `text`, an index in `Script::records`.
  std::size_t extent = 0;
};

/// A whole recording, ready to be adapted.
struct Script {
  /// In the recorded order.
  std::vector<Event> events;
  std::vector<RecordedConnection> connections;
  /// The contents of the `record` and `text` events.
  std::deque<Record> records;
  /// How we write messages on each host link.
  std::vector<MessageFormat> formats;
  /// For each host that no message ever reached, the reply with which the IMP refused the first.
  std::map<Remote, std::optional<Leader>> refusals;
  /// Whether the peer sent an ERR in the recording, so that a live one is no difference.
  bool has_peer_error = false;
};

/// Reads the whole feed. Throws `Error` if the recording is too long, or cannot be adapted.
Script write_script(const Context& context);

}  // namespace imp::replay
