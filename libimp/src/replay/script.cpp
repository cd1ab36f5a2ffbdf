// Takes a recording apart into a `Script`: finds its connections and their data, and which of the
// peer's sockets follow from ICP.
#include "script.hpp"

#include <set>

#include "imp/analysis/correlator.hpp"
#include "imp/host/icp.hpp"
#include "imp/replay/recording.hpp"
#include "refuse.hpp"

namespace imp::replay {
namespace {

using ncp::Opcode;

/// How far a session's socket may be above the socket U that ICP made known. FTP's data sockets are
/// the furthest, at U+4 and U+5.
constexpr std::uint32_t max_socket_offset = 5;

class ScriptWriter {
 public:
  explicit ScriptWriter(const Context& context) : context_(context) {
    script_.formats.resize(context.channels.size());
  }

  Script write() {
    read_records();
    Decoder decoder(context_.options.decode);
    std::vector<std::uint64_t> numbers(context_.channels.size());
    for (std::size_t i = 0; i < records_.size(); ++i) {
      auto& [host_link, record] = records_[i];
      numbers[host_link] += record.is_message() ? 1 : 0;
      const Decoded decoded = decoder.decode(record);
      const HostAddress address = decoded.leader ? decoded.leader->address : HostAddress{};
      event_ = {Event::Kind::record,
                context_.is_ours(record),
                {host_link, address},
                numbers[host_link],
                record.time};
      if (record.damage != Damage::none) {
        ++context_.report.skipped;
      } else if (!failed_.contains(i + 1)) {
        add(record, decoded);
      }
      record = {};
    }
    std::erase_if(script_.refusals, [](const auto& entry) { return !entry.second; });
    // A peer's pings come from its user, so they are awaited only where nothing else happens.
    if (!script_.connections.empty()) {
      std::erase_if(script_.events,
                    [](const Event& one) { return !one.is_ours && one.command.op == Opcode::eco; });
    }
    return std::move(script_);
  }

 private:
  /// Reads the feed, and finds the messages that the IMP refused. Those never reached the other
  /// side, so they are left out of the script.
  void read_records() {
    analysis::Hosts hosts;
    analysis::Correlator correlator(
        hosts, context_.options.decode.era, {[this](const analysis::Passage& passage) {
          if (!passage.reply) return;
          const Remote remote{records_[static_cast<std::size_t>(passage.sent->number - 1)].first,
                              passage.leader.address};
          if (passage.has_failed()) failed_.insert(passage.sent->number);
          auto& refusal = script_.refusals.try_emplace(remote, passage.reply).first->second;
          if (!passage.has_failed()) refusal.reset();
        }});
    Decoder decoder(context_.options.decode);
    std::size_t bytes = 0;
    Record record;
    while (const auto host_link = context_.feed(record)) {
      if (record.is_message() && record.direction == Direction::unknown) {
        refuse("adapting needs to know who sent what, and this recording does not show it");
      }
      bytes += record.bits.bytes().size();
      if (records_.size() == max_recording_messages || bytes > max_recording_bytes) {
        throw Error(Errc::too_long,
                    "a recording to be adapted holds at most 1,000,000 messages and 256 MiB");
      }
      const Record& kept = records_.emplace_back(*host_link, record).second;
      correlator.add(records_.size(), kept, decoder.decode(kept));
    }
    correlator.finish();
  }

  void add(Record& record, const Decoded& decoded) {
    const bool has_text = decoded.leader && decoded.leader->type == MessageType::regular;
    if (has_text && event_.is_ours && !decoded.leader->address.is_fake()) {
      script_.formats[event_.remote.host_link] = MessageFormat::of(decoded);
    }
    if (decoded.has_commands()) {
      ncp::CommandReader reader(decoded.ncp->data);
      while (const auto command = reader.next()) add_command(*command);
      if (reader.error()) refuse(place() + " has a faulty command, so it cannot be adapted");
    } else if (decoded.ncp &&
               (carrier_of(decoded) || ncp::is_usual_byte_size(decoded.ncp->byte_size))) {
      add_data(decoded);
    } else if (has_text && !event_.is_ours) {
      if (!decoded.leader->address.is_fake()) {
        keep(Event::Kind::text, {.bits = BitString(decoded.text)});
      }
    } else if (event_.is_ours && !is_reply(decoded)) {
      drop_host_fill(record, decoded);
      keep(Event::Kind::record, record);
    }
  }

  /// Whether it is a reply that we sent as the IMP. Those are left out, since the live peer's
  /// messages get replies of their own.
  [[nodiscard]] bool is_reply(const Decoded& decoded) const noexcept {
    if (!decoded.leader || context_.options.direction != Direction::to_host) return false;
    const MessageType type = decoded.leader->type;
    return is_final_reply(type) || type == MessageType::leader_error ||
           type == MessageType::dead_host_status;
  }

  /// Adds a `record` or `text` event, and keeps its contents.
  void keep(Event::Kind kind, Record record) {
    script_.records.push_back(std::move(record));
    push(kind, {}, {}, script_.records.size() - 1);
  }

  void push(Event::Kind kind, std::optional<std::size_t> connection, const ncp::Command& command,
            std::size_t extent = 0) {
    script_.events.push_back({kind, event_.is_ours, event_.remote, event_.number, event_.time,
                              connection, command, extent});
  }

  void add_command(const ncp::Command& command) {
    const bool is_ours = event_.is_ours;
    const auto [circuit, verdict, answer] =
        switchboards_[event_.remote].take(is_ours ? host::From::us : host::From::peer, command);
    const bool counts =
        circuit && (verdict == host::Verdict::legal || verdict == host::Verdict::crossed);
    const auto connection = counts && circuit->owner
                                ? std::optional(static_cast<std::size_t>(*circuit->owner))
                                : std::nullopt;
    switch (command.op) {
      case Opcode::rts:
      case Opcode::str:
        if (counts) add_request(circuit, command);
        return;
      case Opcode::cls:
      case Opcode::all:
      case Opcode::inr:
      case Opcode::ins:
        if (connection && (is_ours || command.op == Opcode::cls)) {
          push(Event::Kind::command, connection, command);
        }
        return;
      case Opcode::rst: was_reset_.insert(event_.remote); [[fallthrough]];
      case Opcode::eco:
        // Whether a live peer resets depends on its past, so that is not awaited.
        if (is_ours || command.op == Opcode::eco) push(Event::Kind::command, {}, command);
        return;
      case Opcode::rrp:
      case Opcode::erp:
        if (!is_ours) push(Event::Kind::command, {}, command);
        return;
      case Opcode::err: script_.has_peer_error |= !is_ours; return;
      default: return;
    }
  }

  void add_request(const host::Switchboard::Handle& circuit, const ncp::Command& command) {
    if (!circuit->owner) {
      circuit->owner = script_.connections.size();
      script_.connections.push_back({event_.remote, circuit});
    }
    const auto index = static_cast<std::size_t>(*circuit->owner);
    const RecordedConnection& connection = script_.connections[index];
    if (event_.is_ours) find_offset(index);
    // If we are ICP's server, the caller's request for contact shows its socket U.
    if (event_.is_ours && connection.we_send() && !connection.we_ask_first() &&
        !connection.offset && may_be_contact(connection)) {
      bases_[{event_.remote, circuit->peer_socket()}] = index;
    }
    push(Event::Kind::command, index, command);
  }

  /// Whether it looks like ICP's contact connection: it has 32-bit bytes, or is sent from a
  /// well-known socket.
  static bool may_be_contact(const RecordedConnection& connection) noexcept {
    return connection.byte_size() == host::contact_byte_size ||
           connection.circuit->sockets.send < 256;
  }

  /// Looks for the latest contact connection from which the peer's socket in this one follows.
  void find_offset(std::size_t index) {
    RecordedConnection& connection = script_.connections[index];
    const std::uint32_t socket = connection.circuit->peer_socket();
    for (std::uint32_t steps = 0; steps <= std::min(max_socket_offset, socket); ++steps) {
      const auto base = bases_.find({connection.remote, socket - steps});
      if (base == bases_.end() ||
          (connection.offset && connection.offset->contact > base->second)) {
        continue;
      }
      // A caller's session uses U+2 and up. Its U comes again only in a new request for contact.
      if (steps >= 2 || !script_.connections[base->second].we_send()) {
        connection.offset = {base->second, steps};
      }
    }
    if (!connection.offset) return;
    RecordedConnection& contact = script_.connections[connection.offset->contact];
    contact.tells_socket = !contact.we_send();
  }

  void add_data(const Decoded& decoded) {
    const auto circuit = carrier_of(decoded);
    // After an RST, the recording has every opening; so this crossed the RST, and reached nobody.
    if (!circuit && was_reset_.contains(event_.remote)) {
      ++context_.report.skipped;
      return;
    }
    if (!circuit || !circuit->rules.was_opened()) {
      refuse(place() +
             " is data on a connection whose opening is not in the recording, so it cannot be "
             "adapted");
    }
    const auto index = static_cast<std::size_t>(*circuit->owner);
    RecordedConnection& connection = script_.connections[index];
    connection.data.append(decoded.ncp_data());
    connection.data.resize(connection.data.bit_count() + decoded.missing_bits);
    if (connection.data.bit_count() % connection.byte_size() != 0) {
      refuse(place() + " has another byte size than its connection");
    }
    push(Event::Kind::data, index, {}, connection.data.bit_count());
    // If we are ICP's caller, the contact connection's 32 bits are the server's socket.
    if (connection.we_send() || !connection.we_ask_first() || connection.data.bit_count() != 32) {
      return;
    }
    const auto socket = static_cast<std::uint32_t>(connection.data.view().read(0, 32));
    if (socket % 2 == 0 && may_be_contact(connection)) bases_[{connection.remote, socket}] = index;
  }

  /// The connection that has this message's link, or null.
  host::Switchboard::Handle carrier_of(const Decoded& decoded) {
    return switchboards_[event_.remote].on_link(
        event_.is_ours ? host::Side::sender : host::Side::receiver, decoded.leader->link);
  }

  [[nodiscard]] std::string place() const {
    return context_.place(event_.remote.host_link, event_.number);
  }

  const Context& context_;
  Script script_;
  /// Each record, with its host link.
  std::deque<std::pair<std::size_t, Record>> records_;
  /// The places in `records_`, from 1, of the messages that the IMP refused.
  std::set<std::uint64_t> failed_;
  /// What all the events of the current record share.
  Event event_{};
  std::map<Remote, host::Switchboard> switchboards_;
  std::set<Remote> was_reset_;
  /// The peer's sockets that others are reckoned from, each with the index of the contact
  /// connection that made it known.
  std::map<std::pair<Remote, std::uint32_t>, std::size_t> bases_;
};

}  // namespace

Script write_script(const Context& context) { return ScriptWriter(context).write(); }

}  // namespace imp::replay
