// The part of imp/imp.h about networks, ports and sessions. Each function checks its arguments,
// and turns whatever is thrown into a code.
#include <array>
#include <cstdio>
#include <cstring>

#include "c_network.hpp"
#include "imp/imp.h"
#include "refuse.hpp"

namespace imp::link::c_api {
namespace {

using Kind = Target::Kind;

/// The latest time that a caller may give. No timeout can overflow from here.
constexpr Time last_time = std::chrono::hours(24 * 365 * 100);

thread_local std::array<char, 256> last_cause{};

/// Keeps the cause for `imp_last_cause`, and returns the code.
int record_error(int code, const char* cause) noexcept {
  static_cast<void>(std::snprintf(last_cause.data(), last_cause.size(), "%s", cause));
  return code;
}

int record_error(Errc code) noexcept {
  return record_error(static_cast<int>(code), error_text(static_cast<int>(code)));
}

/// Runs `action`, and turns what it throws into a code. `action` returns a code, or nothing for
/// success.
template <class Action>
int guarded(Action action) noexcept {
  try {
    if constexpr (std::is_void_v<decltype(action())>) {
      action();
      return IMP_OK;
    } else {
      return action();
    }
  } catch (const Error& error) {
    const bool is_ours = error.code().category() == error_category();
    return record_error(is_ours ? error.code().value() : IMP_ERROR_INVALID_ARGUMENT, error.cause());
  } catch (const std::bad_alloc&) {
    return record_error(Errc::no_memory);
  } catch (const std::exception& error) {
    return record_error(IMP_ERROR_INVALID_ARGUMENT, error.what());
  }
}

template <class Value>
Value& required(Value* pointer) {
  if (pointer == nullptr) refuse("a pointer that is needed is NULL");
  return *pointer;
}

template <class Value>
std::span<Value> span_of(Value* first, std::size_t count) {
  if (count != 0) required(first);
  return {first, count};
}

Time checked_time(imp_time time, const char* what) {
  if (time < 0 || Time(time) > last_time) {
    refuse(std::string(what) + " must be from 0 to 100 years");
  }
  return Time(time);
}

int code_of(std::error_code error) noexcept {
  if (error == std::errc::operation_would_block) return record_error(Errc::would_block);
  return error ? record_error(static_cast<Errc>(error.value())) : IMP_OK;
}

int add_port(imp_network network, const imp_port_options* options, bool has_ncp, imp_port* port) {
  return guarded([&] {
    const Target target = find_handle(network, Kind::network);
    const imp_port_options& own = required(options);
    imp_port& result = required(port);
    if (own.leader_padding > (own.long_leader != 0 ? max_leader_padding : 0)) {
      refuse("leader_padding needs long leaders, and is at most 15");
    }
    const HostSpec spec{{},
                        {own.host, own.imp},
                        WordSize(own.word_bits),
                        own.bits_per_second,
                        own.long_leader != 0 ? LeaderFormat::long_form : LeaderFormat::short_form,
                        own.leader_padding};
    result = add_handle({Kind::port, target.simulator, &target.simulator->add_port(spec, has_ncp)});
  });
}

Simulator::Port& plain_port(imp_port handle) {
  Simulator::Port& port = *find_handle(handle, Kind::port).port;
  if (port.host) refuse("this port's words are moved by its NCP");
  return port;
}

/// What a handle stands for, where that must be a port with an NCP, or one of its sessions.
struct NcpTarget : Target {
  NcpTarget(std::uint64_t handle, Kind own_kind) : Target(find_handle(handle, own_kind)) {
    if (!port->host) refuse("this port has no NCP");
  }

  [[nodiscard]] host::Host& ncp() const noexcept { return port->host->ncp(); }
  [[nodiscard]] Time now() const noexcept { return simulator->now(); }
  [[nodiscard]] host::Status status() const { return ncp().status(session); }
  [[nodiscard]] std::uint64_t handle_for(host::SessionId id) const {
    return add_handle({Kind::session, simulator, port, id});
  }
};

WordSize size_of_bytes(unsigned byte_size) {
  if (byte_size == 0) refuse("the session is not open yet", Errc::would_block);
  return WordSize(byte_size);
}

int broken(const host::Status& status) {
  const std::string cause(status.failure != host::Failure::none
                              ? describe(status.failure)
                              : "that half of the session has been closed");
  return record_error(IMP_ERROR_BROKEN, cause.c_str());
}

/// Writes as many of `count` units as fit. A unit is a bit, or one of the session's bytes.
/// `give(n)` returns the bits of the first n.
template <class Give>
int write_units(const NcpTarget& target, std::size_t count, unsigned unit_bits, std::size_t& taken,
                Give give) {
  const host::Status status = target.status();
  if (status.is_output_ended) return broken(status);
  // Whole octets, so that the caller's rest starts at one.
  const std::size_t fitting = std::min(count, status.writable_bits / 8 * 8 / unit_bits);
  if (fitting == 0) return count == 0 ? IMP_OK : record_error(Errc::would_block);
  target.ncp().write(target.session, give(fitting));
  target.port->wake();
  taken = fitting;
  return IMP_OK;
}

/// Reads up to `capacity` units, and has `keep(bits)` store them. A unit is a bit, or one of the
/// session's bytes.
template <class Keep>
int read_units(const NcpTarget& target, std::size_t capacity, unsigned unit_bits,
               std::size_t& count, Keep keep) {
  if (capacity == 0) return record_error(Errc::buffer_too_small);
  const host::Status status = target.status();
  const std::size_t with_fill = status.readable_bits + (status.is_input_ended ? unit_bits - 1 : 0);
  count = std::min(capacity, with_fill / unit_bits);
  if (count != 0) {
    keep(target.ncp().read(target.now(), target.session, count * unit_bits));
    target.port->wake();
  }
  if (count != 0 || status.is_input_ended) return IMP_OK;
  const bool has_broken = status.failure != host::Failure::none || status.is_over;
  return has_broken ? broken(status) : record_error(Errc::would_block);
}

int end_session(imp_session session, void (host::Host::*end)(Time, host::SessionId)) noexcept {
  return guarded([&] {
    const NcpTarget target(session, Kind::session);
    (target.ncp().*end)(target.now(), target.session);
    target.port->wake();
    if (!target.ncp().has(target.session)) remove_handle(session);
  });
}

}  // namespace

extern "C" {

const char* imp_last_cause(void) { return last_cause.data(); }

int imp_network_new(const imp_line* lines, size_t line_count, imp_network* network) {
  return guarded([&] {
    imp_network& result = required(network);
    NetworkOptions options;
    for (const imp_line& line : span_of(lines, line_count)) {
      if (line.from == line.to) refuse("a line joins two different IMPs");
      options.lines.push_back(
          {line.from, line.to, line.bits_per_second, checked_time(line.delay, "a line's delay")});
    }
    result = add_handle({Kind::network, std::make_shared<Simulator>(options)});
  });
}

int imp_network_free(imp_network network) {
  return guarded([&] {
    const Target target = find_handle(network, Kind::network);
    remove_handle(network);
  });
}

int imp_network_next_event(imp_network network, imp_time* time) {
  return guarded([&] {
    required(time) = find_handle(network, Kind::network).simulator->next_event().count();
  });
}

int imp_network_advance(imp_network network, imp_time time) {
  return guarded([&] {
    const Target target = find_handle(network, Kind::network);
    if (checked_time(time, "the time") < target.simulator->now()) refuse("time cannot go back");
    target.simulator->advance(Time(time));
  });
}

int imp_port_new(imp_network network, const imp_port_options* options, imp_port* port) {
  return add_port(network, options, false, port);
}

int imp_port_new_ncp(imp_network network, const imp_port_options* options, imp_port* port) {
  return add_port(network, options, true, port);
}

int imp_port_set_ready(imp_port port, int ready) {
  return guarded([&] {
    Simulator::Port& own = *find_handle(port, Kind::port).port;
    if (own.host) {
      own.host->set_ready(own.simulator.now(), ready != 0);
    } else {
      own.interface.set_host_ready(own.simulator.now(), ready != 0);
    }
    own.wake();
  });
}

int imp_port_imp_ready(imp_port port, int* ready) {
  return guarded(
      [&] { required(ready) = find_handle(port, Kind::port).port->interface.imp_ready() ? 1 : 0; });
}

int imp_port_put(imp_port port, uint64_t word, unsigned data_bits, int is_last) {
  return guarded([&] {
    Simulator::Port& own = plain_port(port);
    const auto error =
        own.interface.to_imp().put(own.simulator.now(), word, is_last != 0,
                                   data_bits != 0 ? std::optional(data_bits) : std::nullopt);
    if (!error) own.wake();
    return code_of(error);
  });
}

int imp_port_take(imp_port port, uint64_t* word, int* is_last) {
  return guarded([&] {
    Simulator::Port& own = plain_port(port);
    required(word) = 0;
    required(is_last) = 0;
    const auto taken = own.interface.to_host().take(own.simulator.now());
    if (!taken) return record_error(Errc::would_block);
    own.wake();
    *word = taken->word;
    *is_last = taken->last ? 1 : 0;
    return code_of(taken->error);
  });
}

int imp_session_listen(imp_port port, uint32_t socket, unsigned byte_size) {
  return guarded([&] {
    NcpTarget(port, Kind::port)
        .ncp()
        .listen(socket, {byte_size != 0 ? std::optional(byte_size) : std::nullopt});
  });
}

int imp_session_stop_listening(imp_port port, uint32_t socket) {
  return guarded([&] {
    const NcpTarget target(port, Kind::port);
    target.ncp().stop_listening(target.now(), socket);
    target.port->wake();
  });
}

int imp_session_accept(imp_port port, uint32_t socket, imp_session* session) {
  return guarded([&] {
    const NcpTarget target(port, Kind::port);
    imp_session& result = required(session);
    if (!target.ncp().is_listening(socket)) refuse("nothing listens at that socket");
    const auto id = target.ncp().accept(socket);
    if (id) result = target.handle_for(*id);
    return id ? IMP_OK : record_error(Errc::would_block);
  });
}

int imp_session_connect(imp_port port, uint16_t imp, uint8_t host, uint32_t socket,
                        unsigned byte_size, imp_session* session) {
  return guarded([&] {
    const NcpTarget target(port, Kind::port);
    imp_session& result = required(session);
    result = target.handle_for(target.ncp().connect(target.now(), {host, imp}, socket, byte_size));
    target.port->wake();
  });
}

int imp_session_get_status(imp_session session, imp_session_status* status) {
  return guarded([&] {
    const host::Status own = NcpTarget(session, Kind::session).status();
    required(status) = {own.failure == host::Failure::none ? nullptr : describe(own.failure).data(),
                        own.undelivered_bits,
                        own.sender_interrupts + own.receiver_interrupts,
                        own.readable_bits,
                        own.writable_bits,
                        own.input_byte_size,
                        own.output_byte_size,
                        own.was_opened ? 1 : 0,
                        own.is_input_ended ? 1 : 0,
                        own.is_over ? 1 : 0,
                        own.peer.imp,
                        own.peer.host};
  });
}

int imp_session_write(imp_session session, const uint8_t* data, size_t bit_count, size_t* taken) {
  return guarded([&] {
    required(taken) = 0;
    span_of(data, bit_count);
    return write_units(NcpTarget(session, Kind::session), bit_count, 1, *taken,
                       [data](std::size_t count) { return BitView(data, count); });
  });
}

int imp_session_read(imp_session session, uint8_t* data, size_t byte_capacity, size_t* bit_count) {
  return guarded([&] {
    required(bit_count) = 0;
    const auto room = span_of(data, byte_capacity);
    return read_units(
        NcpTarget(session, Kind::session), std::min(room.size(), SIZE_MAX / 8) * 8, 1, *bit_count,
        [room](const BitString& bits) { std::ranges::copy(bits.bytes(), room.begin()); });
  });
}

int imp_session_write_words(imp_session session, const uint64_t* words, size_t word_count,
                            size_t* taken) {
  return guarded([&] {
    required(taken) = 0;
    const NcpTarget target(session, Kind::session);
    const auto all = span_of(words, word_count);
    const WordSize size = size_of_bytes(target.status().output_byte_size);
    return write_units(target, word_count, size.bits(), *taken,
                       [&](std::size_t count) { return pack(size, all.first(count)); });
  });
}

int imp_session_read_words(imp_session session, uint64_t* words, size_t word_capacity,
                           size_t* word_count) {
  return guarded([&] {
    required(word_count) = 0;
    const NcpTarget target(session, Kind::session);
    const auto room = span_of(words, word_capacity);
    // Until it is open there is nothing to read, in words of any size.
    const WordSize size(std::max(target.status().input_byte_size, 1U));
    return read_units(target, word_capacity, size.bits(), *word_count, [&](const BitString& bits) {
      *word_count = unpack(size, bits, room).word_count;
    });
  });
}

int imp_session_interrupt(imp_session session) {
  return guarded([&] {
    const NcpTarget target(session, Kind::session);
    const host::Status status = target.status();
    if (!target.ncp().interrupt(target.session, host::Side::sender)) {
      return status.was_opened || status.is_output_ended ? broken(status)
                                                         : record_error(Errc::would_block);
    }
    target.port->wake();
    return int{IMP_OK};
  });
}

int imp_session_finish(imp_session session, imp_time quiet) {
  return guarded([&] {
    const NcpTarget target(session, Kind::session);
    if (quiet < 0) refuse("the time of silence cannot be negative");
    target.ncp().finish(target.now(), target.session, Time(quiet));
    target.port->wake();
  });
}

int imp_session_shut_output(imp_session session) {
  return end_session(session, &host::Host::shut_output);
}

int imp_session_cut(imp_session session) { return end_session(session, &host::Host::cut); }

int imp_session_close(imp_session session) { return end_session(session, &host::Host::close); }

}  // extern "C"

}  // namespace imp::link::c_api
