// The queueing and cancelling that all kinds of host link share.
#include "transport.hpp"

#include <algorithm>
#include <boost/asio/error.hpp>

namespace imp::net {

namespace asio = boost::asio;

namespace {

void fail(Transport::Receiver& receiver, ErrorCode error) {
  std::visit([error](auto& done) { done(error, {}); }, receiver);
}

}  // namespace

void Transport::send(Record record, std::optional<Completion<ErrorCode>> done, Ticket ticket) {
  if (is_closed_) {
    if (done) (*done)(asio::error::bad_descriptor);
    return;
  }
  outbox_.push_back({std::move(record), std::move(done), ticket});
  transfer();
}

void Transport::receive(Receiver receiver, Ticket ticket) {
  if (is_closed_) return fail(receiver, asio::error::bad_descriptor);
  receivers_.push_back({std::move(receiver), ticket});
  hand_over();
  transfer();
}

void Transport::cancel() {
  // A ready-line change that nobody waits for is kept.
  for (Outgoing& outgoing : std::exchange(outbox_, {})) {
    if (outgoing.done) {
      (*outgoing.done)(asio::error::operation_aborted);
    } else {
      outbox_.push_back(std::move(outgoing));
    }
  }
  for (Incoming& incoming : std::exchange(receivers_, {})) {
    fail(incoming.receiver, asio::error::operation_aborted);
  }
  interrupt();
}

void Transport::cancel_one(Ticket ticket, bool allows_effects) {
  const auto send = std::ranges::find(outbox_, ticket, &Outgoing::ticket);
  const auto receive = std::ranges::find(receivers_, ticket, &Incoming::ticket);
  if (send != outbox_.end() && (allows_effects || !send->is_begun)) {
    (*send->done)(asio::error::operation_aborted);
    outbox_.erase(send);
  } else if (receive != receivers_.end()) {
    fail(receive->receiver, asio::error::operation_aborted);
    receivers_.erase(receive);
  } else {
    return;
  }
  interrupt();
  transfer();
}

void Transport::abandon() {
  is_closed_ = true;
  // The queues are emptied before their handlers are destroyed: a handler may own the `Link`, whose
  // destructor calls back into this transport.
  const auto sends = std::exchange(outbox_, {});
  const auto receives = std::exchange(receivers_, {});
}

void Transport::close() {
  if (std::exchange(is_closed_, true)) return;
  cancel();
  shut();
}

void Transport::finish_send(ErrorCode error) {
  if (auto& done = outbox_.front().done) (*done)(error);
  outbox_.pop_front();
}

void Transport::arrive(ErrorCode error, Record record) {
  if (!error) has_heard_peer = true;
  inbox_.emplace_back(error, std::move(record));
  hand_over();
}

void Transport::lose_peer() {
  // A drop is not queued twice in a row, or an end that only sends would collect them without
  // limit.
  if (inbox_.empty() || inbox_.back().second.ready != false) {
    inbox_.emplace_back(ErrorCode(), Record{.ready = false});
  }
  items_until_loss_ = inbox_.size();
  hand_over();
}

void Transport::hand_over() {
  for (; !inbox_.empty() && !receivers_.empty(); inbox_.pop_front()) {
    auto& [error, record] = inbox_.front();
    if (items_until_loss_ != 0) --items_until_loss_;
    if (record.ready) peer_ready = *record.ready;
    if (auto* done = std::get_if<Completion<ErrorCode, Record>>(&receivers_.front().receiver)) {
      (*done)(error, std::move(record));
    } else if (record.ready || error == error_code(Errc::bad_syntax)) {
      continue;
    } else if (auto& words_done = std::get<0>(receivers_.front().receiver); error) {
      words_done(error, {});
    } else if (record.damage != Damage::none) {
      words_done(
          error_code(record.damage == Damage::ready_dropped ? Errc::not_ready : Errc::damaged), {});
    } else {
      auto words = unpack(options.word_size, record.bits);
      words_done({}, {std::move(words), std::move(record.bits), record.padding});
    }
    receivers_.pop_front();
  }
}

}  // namespace imp::net
