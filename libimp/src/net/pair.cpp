// A host link within one process.
#include "transport.hpp"

#include <boost/asio/error.hpp>

namespace imp::net {
namespace {

/// A send waits while the other end has so many records unread.
constexpr std::size_t max_unread = 16;

/// One end of a pair, which puts its records straight into the other's inbox. Both ends share a
/// strand.
class PairEnd final : public Transport {
 public:
  using Transport::Transport;

  std::weak_ptr<PairEnd> peer;

 private:
  void transfer() override {
    const auto other = peer.lock();
    if (other && !other->is_closed()) {
      push_to(*other);
      other->push_to(*this);
      return;
    }
    while (next_to_send() != nullptr) finish_send(boost::asio::error::broken_pipe);
    while (wants_input()) arrive(boost::asio::error::eof);
  }

  void push_to(PairEnd& other) {
    while (next_to_send() != nullptr && other.unread() < max_unread) {
      other.arrive({}, std::move(*next_to_send()));
      finish_send({});
    }
  }

  void shut() override {
    const auto other = peer.lock();
    if (!other || other->is_closed()) return;
    other->lose_peer();
    other->transfer();
  }
};

}  // namespace

std::pair<Link, Link> open_pair(const Executor& executor, const LinkOptions& first,
                                const LinkOptions& second) {
  const Strand strand(executor);
  const auto one = std::make_shared<PairEnd>(strand, first);
  const auto other = std::make_shared<PairEnd>(strand, second);
  one->peer = other;
  other->peer = one;
  return {make_link(one), make_link(other)};
}

}  // namespace imp::net
