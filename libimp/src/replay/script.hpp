// A recording taken apart into what each side did in NCP's terms, for `ReplayOptions::adapt`.
#pragma once

#include <deque>
#include <map>
#include <vector>

#include "messages.hpp"

namespace imp::replay {

/// A connection as it was recorded. Our own numbers stay; the peer may choose others.
struct RecordedConnection {
  /// ICP: the peer's socket is this far above the one that a contact connection made known.
  struct Offset {
    std::size_t contact;
    std::uint32_t steps;
  };

  Remote remote;
  host::Switchboard::Handle circuit;
  BitString data{};
  /// Its data is a socket of the peer's.
  bool tells_socket = false;
  std::optional<Offset> offset{};

  [[nodiscard]] bool we_send() const noexcept { return circuit->side == host::Side::sender; }
  [[nodiscard]] bool we_ask_first() const noexcept {
    return circuit->rules.asker() == circuit->side;
  }
  [[nodiscard]] unsigned byte_size() const noexcept {
    return std::max(1U, circuit->rules.byte_size().value_or(8));
  }
  /// The peer's data, which is worth comparing.
  [[nodiscard]] bool has_answer() const noexcept {
    return !we_send() && !tells_socket && !data.empty();
  }
};

struct Event {
  enum class Kind : std::uint8_t {
    record,  ///< Ours, and no business of NCP's: it goes as it is.
    text,    ///< The peer's, likewise.
    command,
    data,
  };

  Kind kind;
  bool is_ours;
  Remote remote;
  std::uint64_t number;
  std::optional<Time> time;
  std::optional<std::size_t> connection{};
  ncp::Command command{};
  /// How much of the pipe's data has come with it. For a record or a text, its index.
  std::size_t extent = 0;
};

struct Script {
  std::vector<Event> events;
  std::vector<RecordedConnection> connections;
  std::deque<Record> records;
  std::vector<MessageFormat> formats;
  /// For those to whom no message ever got through, the IMP's reply.
  std::map<Remote, std::optional<Leader>> refusals;
  bool has_peer_error = false;
};

/// Throws `Error`.
Script write_script(const Context& context);

}  // namespace imp::replay
