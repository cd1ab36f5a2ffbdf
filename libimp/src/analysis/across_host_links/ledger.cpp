#include "ledger.hpp"

#include <algorithm>
#include <utility>

#include "each_host_link/links.hpp"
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

/// A view that ends further on in this list has seen more.
bool says_more(Ending one, Ending other) noexcept {
  using enum Ending;
  constexpr std::array order{unanswered, open,      superseded, host_dead,   half_closed,
                             reset,      forgotten, broken_off, undelivered, withdrawn,
                             refused,    closed,    limit};
  return std::ranges::find(order, one) > std::ranges::find(order, other);
}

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
  const bool is_in_doubt = !passage.arrived && (passage.silence == Silence::overdue ||
                                                passage.silence == Silence::interface_reset);
  return is_in_doubt ? "it got no reply, and may have been lost; this is what was sent" : "";
}

}  // namespace

HostId Ledger::known_as(HostId host) const noexcept {
  return Hosts::has_link(host) ? host : hosts_.at(*hosts_.address(host));
}

Listed& Ledger::begin(HostId from, HostId to, bool has_direction, std::uint64_t owner,
                      const Sighting& first) {
  Listed& listed = open_[++count_];
  listed.number = count_;
  listed.from = known_as(listed.named_from = from);
  listed.to = known_as(listed.named_to = to);
  listed.has_direction = has_direction;
  listed.owner = owner;
  listed.first = listed.last = first;
  return listed;
}

void Ledger::describe(Listed& listed, const host::Connection& rules,
                      const std::optional<host::Sockets>& sockets,
                      std::optional<std::uint8_t> link) {
  listed.has_rts |= rules.has_asked(Side::receiver);
  listed.has_str |= rules.has_asked(Side::sender);
  if (!listed.link) listed.link = link;
  if (!listed.byte_size && rules.byte_size() != 0U) listed.byte_size = rules.byte_size();
  if (!listed.closed_by) listed.closed_by = rules.closer();
  if (listed.send_socket || !sockets) return;
  listed.send_socket = sockets->send;
  listed.receive_socket = sockets->receive;
  services_.add(listed, !rules.asker());
}

/// The data is what one link shows, so that no joining can change it. The other link takes over
/// only where the capture has lost the first.
void Ledger::add_data(Listed& listed, const Seen& seen, std::uint64_t view) {
  const Passage& passage = seen.passage;
  const auto choose = [&] {
    listed.owner = view;
    listed.is_from_sender = seen.place != Seen::arrived;
  };
  if (listed.messages == 0 && !listed.lost) choose();
  const bool is_own = listed.is_from_sender == (seen.place != Seen::arrived);
  if (passage.sent && passage.arrived) {
    listed.shared_until = std::max(passage.sent->number, passage.arrived->number);
    if (!is_own) return;
  } else if (!is_own && !passage.has_failed()) {
    if (!seen.is_missed && !seen.is_unwatched) return;
    if (seen.is_missed || seen.at.number < listed.shared_until) {
      return leave_out(listed, passage,
                       join({"it is not on its ", passage.sent ? "receiver" : "sender",
                             "'s link, and is left out"}));
    }
    choose();
  }
  if (!listed.byte_size) listed.byte_size = passage.byte_size();
  pass_on(listed, passage);
  if (listed.bits == host::contact_byte_size && listed.missing_bits == 0) {
    services_.take_socket(listed, listed.first_word);
  }
}

void Ledger::leave_out(Listed& listed, const Passage& passage, std::string why) {
  yield(listed, {passage.first, {}, 0, std::move(why)});
}

void Ledger::pass_on(Listed& listed, const Passage& passage) {
  // Zeros keep the place of a lost message, unless it is sent again.
  if (listed.lost && listed.lost->fingerprint == fingerprint_of(passage)) listed.lost.reset();
  fill_loss(listed);
  const std::size_t counted = passage.counted_bits();
  const unsigned byte_size = *listed.byte_size;
  // Later bytes must stay whole, even after a message of the wrong byte size.
  const std::size_t ragged = (byte_size - counted % byte_size) % byte_size;
  if (passage.has_failed()) {
    if (passage.reply->type != MessageType::incomplete ||
        passage.reply->subtype != reply_subtype::lost_in_subnet) {
      return leave_out(listed, passage,
                       join({"the IMP answered ", name_of_reply(*passage.reply, era_), ", so its ",
                             counted, " bits are left out"}));
    }
    listed.lost = {passage.first, fingerprint_of(passage), counted + ragged};
    return leave_out(
        listed, passage,
        join({"it was lost; zeros stand for its ", counted, " bits, unless it is sent again"}));
  }
  Piece piece{passage.first, passage.data(), passage.missing_bits() + ragged,
              fault_of_delivered(passage)};
  if (piece.fault.empty() && byte_size != passage.byte_size()) {
    piece.fault = join({"its bytes have ", passage.byte_size(), " bits, not ", byte_size});
  }
  if (listed.bits < 32) {
    listed.first_word |= static_cast<std::uint32_t>(piece.data.read(0, 32) >> listed.bits);
  }
  ++listed.messages;
  if (passage.last_bits != LastBits::unknown) weigh_last_bits(listed, passage);
  services_.take_text(listed, piece.data);
  yield(listed, piece);
}

void Ledger::weigh_last_bits(Listed& listed, const Passage& passage) {
  if (passage.last_bits == LastBits::in_doubt) {
    if (listed.messages_in_doubt++ == 0) listed.first_in_doubt = passage.first;
  } else if (listed.has_direction && keep_last_bits_.size() < max_channels) {
    keep_last_bits_.insert(listed.named_from);
  }
}

void Ledger::tell_last_bits(Listed& listed) {
  if (listed.messages_in_doubt == 0) return;
  if (keep_last_bits_.contains(listed.named_from)) {
    listed.messages_in_doubt = 0;
    listed.first_in_doubt = {};
    return;
  }
  tell(findings_,
       about(Kind::last_bits_in_doubt, listed.from, listed.to,
             static_cast<std::uint32_t>(listed.number), listed.link.value_or(0)),
       listed.first_in_doubt, {explain_last_bits(listed)}, ncp::lost_last_bits_remedy);
}

void Ledger::fill_loss(Listed& listed) {
  if (const auto lost = std::exchange(listed.lost, std::nullopt)) {
    yield(listed, {lost->where, {}, lost->bit_count});
  }
}

void Ledger::yield(Listed& listed, const Piece& piece) const {
  listed.bits += piece.data.bit_count() + piece.missing_bits;
  listed.missing_bits += piece.missing_bits;
  if (observer_.on_data) observer_.on_data(listed, piece);
}

void Ledger::leave(Listed& listed, std::optional<Ending> ending) {
  if (ending && (!std::exchange(listed.has_ending, true) || says_more(*ending, listed.ending))) {
    listed.ending = *ending;
  }
  if (--listed.views != 0) return;
  if (listed.ending != Ending::broken_off) listed.broken_by.reset();
  fill_loss(listed);
  services_.remove(listed);
  listed.from = known_as(listed.named_from);
  listed.to = known_as(listed.named_to);
  listed.is_start_missed =
      listed.may_lack_data || (listed.is_start_missed && !(listed.has_rts && listed.has_str));
  listed.may_lack_data &= !listed.is_stray;
  if (listed.is_start_missed && !listed.is_stray) {
    tell(findings_, about(Kind::start_missed), listed.first,
         {"connection ", listed.number,
          " began before the capture, so its allocation is not checked"},
         "start the capture before the session");
  }
  tell_last_bits(listed);
  if (observer_.on_connection) {
    ended_.emplace(listed.number, static_cast<const Connection&>(listed));
  }
  open_.erase(std::uint64_t{listed.number});
  while (!ended_.empty() && (open_.empty() || ended_.begin()->first < open_.begin()->first ||
                             ended_.size() > max_open_connections)) {
    observer_.on_connection(ended_.extract(ended_.begin()).mapped());
  }
}

}  // namespace imp::analysis::detail
