// Merges two host links' accounts of a connection, and turns its messages into a stream of data.
#include "ledger.hpp"

#include <algorithm>
#include <utility>

#include "each_host_link/host_links.hpp"
#include "texts.hpp"
#include "wording.hpp"

namespace imp::analysis {

std::string explain_last_bits(const Connection& connection) {
  const std::uint64_t more = connection.messages_in_doubt - 1;
  constexpr std::string_view reason =
      "an odd number of 36-bit words came unpadded and ends in four zeros, which is also what the "
      "KA10 emulator makes of any last 4 bits";
  return detail::join({"on connection ", connection.number, ", the last 4 bits of message ",
                       connection.first_in_doubt.number,
                       more == 0 ? "" : detail::join({" and of ", more, " more"}),
                       " are in doubt: ", reason});
}

}  // namespace imp::analysis

namespace imp::analysis::detail {
namespace {

/// Whether the first ending tells more than the second. Two host links may differ, since one may
/// have missed the end; later in the list means that more was seen.
bool says_more(Ending one, Ending other) noexcept {
  using enum Ending;
  constexpr std::array order{unanswered, open,      superseded, host_dead,   half_closed,
                             reset,      forgotten, broken_off, undelivered, withdrawn,
                             refused,    closed,    limit};
  return std::ranges::find(order, one) > std::ranges::find(order, other);
}

/// The `Piece::fault` of a message that the IMP did not refuse; empty if it has none.
std::string fault_of_delivered(const Passage& passage) {
  if (passage.damage != Damage::none) {
    return join({"it is damaged: ", describe(passage.damage), "; zeros stand for ",
                 passage.missing_bits(), " bits"});
  }
  if (passage.missing_bits() != 0) {
    return join(
        {"it is ", passage.missing_bits(), " bits short of its count; zeros stand for them"});
  }
  if (passage.is_altered) return "it arrived with another text; this is what was sent";
  if (passage.never_arrived) return "it is not on its receiver's link; this is what was sent";
  if (passage.never_sent) return "it is not on its sender's link; this is what arrived";
  const bool may_be_lost = !passage.arrived && (passage.silence == Silence::overdue ||
                                                passage.silence == Silence::interface_reset);
  return may_be_lost ? "it got no reply, and may have been lost; this is what was sent" : "";
}

}  // namespace

HostId Ledger::known_as(HostId host) const noexcept {
  return Hosts::has_link(host) ? host : hosts_.at(*hosts_.address(host));
}

LedgerEntry& Ledger::begin(HostId from, HostId to, bool has_direction, std::uint64_t data_source,
                           const Sighting& first) {
  LedgerEntry& entry = open_[++count_];
  entry.number = count_;
  entry.from = known_as(entry.named_from = from);
  entry.to = known_as(entry.named_to = to);
  entry.has_direction = has_direction;
  entry.data_source = data_source;
  entry.first = entry.last = first;
  return entry;
}

void Ledger::update(LedgerEntry& entry, const host::Connection& rules,
                    const std::optional<host::Sockets>& sockets, std::optional<std::uint8_t> link) {
  entry.has_rts |= rules.has_asked(Side::receiver);
  entry.has_str |= rules.has_asked(Side::sender);
  if (!entry.link) entry.link = link;
  if (!entry.byte_size && rules.byte_size() != 0U) entry.byte_size = rules.byte_size();
  if (!entry.closed_by) entry.closed_by = rules.closer();
  if (entry.send_socket || !sockets) return;
  entry.send_socket = sockets->send;
  entry.receive_socket = sockets->receive;
  services_.add(entry, !rules.asker());
}

/// A connection's data is what one host link shows: the first to show any. If it were merged from
/// both, a wrong guess about addresses could change it. The other host link takes over only where
/// the capture has lost the first.
void Ledger::add_data(LedgerEntry& entry, const HeldRecord& record, std::uint64_t host_pair_key) {
  const Passage& passage = record.passage;
  const auto choose = [&] {
    entry.data_source = host_pair_key;
    entry.is_from_sender = record.place != HeldRecord::arrived;
  };
  if (entry.messages == 0 && !entry.lost) choose();
  const bool is_own = entry.is_from_sender == (record.place != HeldRecord::arrived);
  if (passage.sent && passage.arrived) {
    entry.shared_until = std::max(passage.sent->number, passage.arrived->number);
    if (!is_own) return;
  } else if (!is_own && !passage.has_failed()) {
    if (!record.is_missed && !record.is_far_uncaptured) return;
    if (record.is_missed || record.at.number < entry.shared_until) {
      return leave_out(entry, passage,
                       join({"it is not on its ", passage.sent ? "receiver" : "sender",
                             "'s link, and is left out"}));
    }
    choose();
  }
  if (!entry.byte_size) entry.byte_size = passage.byte_size();
  pass_on(entry, passage);
  if (entry.bits == host::contact_byte_size && entry.missing_bits == 0) {
    services_.take_socket(entry, entry.first_word);
  }
}

void Ledger::leave_out(LedgerEntry& entry, const Passage& passage, std::string why) {
  emit(entry, {passage.first, {}, 0, std::move(why)});
}

void Ledger::pass_on(LedgerEntry& entry, const Passage& passage) {
  // Zeros keep the place of a lost message, unless it is sent again.
  if (entry.lost && entry.lost->fingerprint == fingerprint_of(passage)) entry.lost.reset();
  fill_loss(entry);
  const std::size_t counted = passage.counted_bits();
  const unsigned byte_size = *entry.byte_size;
  // Later bytes must stay whole, even after a message of the wrong byte size.
  const std::size_t ragged = (byte_size - counted % byte_size) % byte_size;
  if (passage.has_failed()) {
    if (passage.reply->type != MessageType::incomplete ||
        passage.reply->subtype != reply_subtype::lost_in_subnet) {
      return leave_out(entry, passage,
                       join({"the IMP answered ", name_of_reply(*passage.reply, era_), ", so its ",
                             counted, " bits are left out"}));
    }
    entry.lost = {passage.first, fingerprint_of(passage), counted + ragged};
    return leave_out(
        entry, passage,
        join({"it was lost; zeros stand for its ", counted, " bits, unless it is sent again"}));
  }
  Piece piece{passage.first, passage.data(), passage.missing_bits() + ragged,
              fault_of_delivered(passage)};
  if (piece.fault.empty() && byte_size != passage.byte_size()) {
    piece.fault = join({"its bytes have ", passage.byte_size(), " bits, not ", byte_size});
  }
  if (entry.bits < 32) {
    entry.first_word |= static_cast<std::uint32_t>(piece.data.read(0, 32) >> entry.bits);
  }
  ++entry.messages;
  if (passage.last_bits != LastBits::unknown) weigh_last_bits(entry, passage);
  services_.take_text(entry, piece.data);
  emit(entry, piece);
}

void Ledger::weigh_last_bits(LedgerEntry& entry, const Passage& passage) {
  if (passage.last_bits == LastBits::in_doubt) {
    if (entry.messages_in_doubt++ == 0) entry.first_in_doubt = passage.first;
  } else if (entry.has_direction && senders_keeping_last_bits_.size() < max_channels) {
    senders_keeping_last_bits_.insert(entry.named_from);
  }
}

void Ledger::report_last_bits(LedgerEntry& entry) {
  if (entry.messages_in_doubt == 0) return;
  if (senders_keeping_last_bits_.contains(entry.named_from)) {
    entry.messages_in_doubt = 0;
    entry.first_in_doubt = {};
    return;
  }
  add_finding(findings_,
              about(Kind::last_bits_in_doubt, entry.from, entry.to,
                    static_cast<std::uint32_t>(entry.number), entry.link.value_or(0)),
              entry.first_in_doubt, {explain_last_bits(entry)}, ncp::lost_last_bits_remedy);
}

void Ledger::fill_loss(LedgerEntry& entry) {
  if (const auto lost = std::exchange(entry.lost, std::nullopt)) {
    emit(entry, {lost->where, {}, lost->bit_count});
  }
}

void Ledger::emit(LedgerEntry& entry, const Piece& piece) const {
  entry.bits += piece.data.bit_count() + piece.missing_bits;
  entry.missing_bits += piece.missing_bits;
  if (observer_.on_data) observer_.on_data(entry, piece);
}

void Ledger::release(LedgerEntry& entry, std::optional<Ending> ending) {
  if (ending && (!std::exchange(entry.has_ending, true) || says_more(*ending, entry.ending))) {
    entry.ending = *ending;
  }
  if (--entry.host_pair_count != 0) return;
  if (entry.ending != Ending::broken_off) entry.broken_by.reset();
  fill_loss(entry);
  services_.remove(entry);
  entry.from = known_as(entry.named_from);
  entry.to = known_as(entry.named_to);
  entry.is_start_missed =
      entry.may_lack_data || (entry.is_start_missed && !(entry.has_rts && entry.has_str));
  entry.may_lack_data &= !entry.is_stray;
  if (entry.is_start_missed && !entry.is_stray) {
    add_finding(findings_, about(Kind::start_missed), entry.first,
                {"connection ", entry.number,
                 " began before the capture, so its allocation is not checked"},
                "start the capture before the session");
  }
  report_last_bits(entry);
  if (observer_.on_connection) {
    ended_.emplace(entry.number, static_cast<const Connection&>(entry));
  }
  open_.erase(std::uint64_t{entry.number});
  while (!ended_.empty() && (open_.empty() || ended_.begin()->first < open_.begin()->first ||
                             ended_.size() > max_open_connections)) {
    observer_.on_connection(ended_.extract(ended_.begin()).mapped());
  }
}

}  // namespace imp::analysis::detail
