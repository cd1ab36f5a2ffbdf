// Shows a connection as a line and as JSON.
#include <array>

#include "analysis.hpp"
#include "json_writer.hpp"

namespace imptool {
namespace {

using namespace imp::analysis;

std::string_view name_of_side(Side side) noexcept {
  return side == Side::sender ? "sender" : "receiver";
}

void describe_end(Text& out, const Connection& connection, HostId host,
                  std::optional<std::uint32_t> socket, const Labeller& labeller) {
  escape(out, connection.has_direction ? labeller.label(host) : "?", Medium::terminal);
  if (socket) out << ':' << *socket;
}

void describe_service(Text& out, const Connection& connection) {
  if (connection.service_socket) {
    const std::string_view name = service_name(*connection.service_socket);
    if (name.empty()) out << "socket " << *connection.service_socket;
    constexpr std::array roles{"", " contact", " to the server", " to the user", " file"};
    out << name << roles[static_cast<std::size_t>(connection.role)];
  }
  if (!connection.command.empty()) escape(out << " \"", connection.command + '"', Medium::terminal);
  if (connection.partner) {
    out << (connection.service_socket ? " (with " : "(with ") << *connection.partner << ')';
  }
  if (connection.service_socket || connection.partner) out << ", ";
}

void describe_ending(Text& out, const Connection& connection) {
  constexpr std::array endings{"still open",
                               "unanswered",
                               "unanswered and withdrawn",
                               "refused",
                               "not delivered",
                               "closed",
                               "closed only",
                               "reset",
                               "a host was dead",
                               "superseded",
                               "followed no further",
                               "forgotten by a host",
                               "broken off"};
  if (connection.may_be_closed && connection.ending == Ending::open) {
    return void(out << "perhaps closed");
  }
  out << endings[static_cast<std::size_t>(connection.ending)];
  if (connection.ending == Ending::closed || connection.ending == Ending::half_closed) {
    out << " by the " << name_of_side(*connection.closed_by);
  } else if (connection.ending == Ending::broken_off) {
    out << " by the " << name_of_side(*connection.broken_by);
  }
}

}  // namespace

std::string Labeller::label(HostId host) const {
  const auto address = hosts.address(host);
  return address ? naming.spell(*address) : '[' + hosts.channel(host) + ']';
}

void Labeller::write(JsonObject& json, const std::string& role, HostId host) const {
  if (const auto address = hosts.address(host)) {
    json(role, to_string(*address))(role + "_name", naming.name(*address));
  }
  if (Hosts::has_link(host)) json(role + "_channel", hosts.channel(host));
  if (hosts.is_inferred(host)) json(role + "_inferred", true);
}

std::optional<Seconds> Labeller::time(const Sighting& sighting) const noexcept {
  const auto since = clock.since_first(sighting.time);
  return since ? std::optional(Seconds{*since}) : std::nullopt;
}

void describe(Text& out, const Connection& connection, const Labeller& labeller) {
  out << connection.number << ' ';
  if (const auto time = labeller.time(connection.first)) out << *time << ' ';
  describe_end(out, connection, connection.from, connection.send_socket, labeller);
  describe_end(out << " > ", connection, connection.to, connection.receive_socket, labeller);
  if (!connection.has_direction) {
    escape(out << " (one end is ", labeller.label(connection.to) + ')', Medium::terminal);
  }
  if (connection.link) out << " link " << *connection.link;
  describe_service(out << ": ", connection);
  if (connection.bits == 0) {
    out << (connection.is_start_missed && !connection.link ? "link and data unknown, "
                                                           : "no data, ");
  } else {
    out << connection.bits / *connection.byte_size << " x " << *connection.byte_size << " bits, ";
  }
  if (connection.missing_bits != 0) out << connection.missing_bits << " bits missing, ";
  if (connection.is_start_missed) {
    out << (connection.are_sockets_inferred ? "start missed (sockets inferred), "
                                            : "start missed, ");
  }
  describe_ending(out, connection);
}

void write_json(Text& out, const Connection& connection, const Labeller& labeller) {
  JsonObject json(out);
  json("number", connection.number);
  if (connection.has_direction) labeller.write(json, "from", connection.from);
  labeller.write(json, connection.has_direction ? "to" : "peer", connection.to);
  json("send_socket", connection.send_socket)("receive_socket", connection.receive_socket);
  json("link", connection.link)("byte_size", connection.byte_size)("bits", connection.bits);
  if (connection.missing_bits != 0) json("missing_bits", connection.missing_bits);
  json("messages", connection.messages);
  if (const auto name = service_name(connection.service_socket.value_or(0)); !name.empty()) {
    json("service", name);
  }
  json("service_socket", connection.service_socket);
  if (connection.role != Role::unknown) json("role", name_of(connection.role));
  if (!connection.command.empty()) json("command", connection.command);
  json("session", connection.session)("partner", connection.partner);
  if (connection.is_start_missed) json("start_missed", true);
  if (connection.are_sockets_inferred) json("sockets_inferred", true);
  if (connection.may_be_closed) json("perhaps_closed", true);
  json("ended", name_of(connection.ending));
  if (connection.closed_by) json("closed_by", name_of_side(*connection.closed_by));
  if (connection.broken_by) json("broken_by", name_of_side(*connection.broken_by));
  json("first_message", connection.first.number)("time", labeller.time(connection.first));
  json("last_message", connection.last.number)("last_time", labeller.time(connection.last));
}

}  // namespace imptool
