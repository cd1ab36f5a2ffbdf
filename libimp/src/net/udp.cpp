// A host link over UDP, in SIMH's datagrams.
#include "transport.hpp"

#include <array>
#include <boost/asio/ip/udp.hpp>
#include <boost/asio/steady_timer.hpp>

#include "addresses.hpp"
#include "udp_pacing.hpp"

namespace imp::net {
namespace {

namespace asio = boost::asio;
using asio::ip::udp;

/// A socket that is connected to the peer: the system then drops what anyone else sends, and
/// tells when the peer is absent.
struct Path {
  /// Sends one datagram. With `checks`, it also asks whether the peer refused it, which on loopback
  /// is known as soon as the send returns.
  ErrorCode send(std::span<const std::uint8_t> datagram, bool checks) {
    ErrorCode error;
    socket.send(asio::buffer(datagram.data(), datagram.size()), 0, error);
    if (!error && checks) {
      int code = 0;
      socklen_t size = sizeof code;
      getsockopt(socket.native_handle(), SOL_SOCKET, SO_ERROR, &code, &size);
      error = {code, boost::system::system_category()};
    }
    if (!error) pacer.count_sent(datagram.size());
    return error;
  }

  udp::socket socket;
  Pacer pacer;
  bool is_reading = false;
  // One word more than a record holds, so that a longer datagram shows as too long.
  std::array<std::uint8_t, simh::header_bytes + max_record_bits / 8 + 2> buffer{};
};

/// One end of a host link over UDP. It divides messages into datagrams, paces those, joins the
/// peer's again, and notices when the peer is absent or has restarted.
class UdpTransport final : public Transport {
 public:
  UdpTransport(const Executor& executor, const Addresses& addresses,
               const LinkOptions& link_options, simh::Framing framing)
      : Transport(Strand(executor), link_options), timer_(executor), encoder_(framing) {
    const Resolved resolved = resolve(addresses);
    if (addresses.peer_port == 0) {
      throw Error(Errc::invalid_argument, "the peer's port cannot be 0");
    }
    local_port = addresses.local_port;
    paths_.reserve(2);
    open(resolved, addresses.peer_port, false);
    if (const auto other = resolve_other_family(addresses)) open(*other, addresses.peer_port, true);
  }

 private:
  void open(const Resolved& resolved, std::uint16_t peer_port, bool is_optional) {
    const udp::endpoint local(resolved.local, local_port);
    const udp::endpoint peer(resolved.peer, peer_port);
    if (local == peer) {
      throw Error(Errc::invalid_argument, "the local port and the peer's are the same");
    }
    udp::socket socket(timer_.get_executor());
    ErrorCode error;
    socket.open(local.protocol(), error);
    if (!error) socket.bind(local, error);
    if (is_optional && lacks_family(error)) return;
    check(error, "bind UDP", resolved.local, local_port);
    socket.connect(peer, error);
    if (!error) socket.non_blocking(true, error);
    check(error, "reach UDP", resolved.peer, peer_port);
    socket.set_option(asio::socket_base::receive_buffer_size(1 << 20), error);
    const udp::endpoint bound = socket.local_endpoint();
    local_port = bound.port();
    paths_.push_back({std::move(socket), Pacer(bound, peer, options.bits_per_second)});
  }

  void transfer() override {
    if (is_closed()) return;
    while (next_to_send() != nullptr && !is_waiting_ && write()) {
    }
    if (is_peer_gone_) read_what_is_left();
    for (Path& path : paths_) {
      if (!wants_input() || std::exchange(path.is_reading, true)) continue;
      path.socket.async_receive(asio::buffer(path.buffer),
                                then([this, &path](ErrorCode error, std::size_t size) {
                                  path.is_reading = false;
                                  take(path, error, size);
                                  if (!error) read_on(path);
                                  // The other path's read must not keep the executor busy.
                                  if (!wants_input() && paths_.size() > 1) stop_reading();
                                }));
    }
  }

  /// Reads further datagrams without waiting, since a message's other pieces are most often there
  /// already.
  void read_on(Path& path) {
    constexpr int most_pieces = 16;
    for (int count = 0; count < most_pieces && wants_input() && !is_closed(); ++count) {
      ErrorCode error;
      const std::size_t size = path.socket.receive(asio::buffer(path.buffer), 0, error);
      if (error == asio::error::would_block) return;
      take(path, error, size);
      if (error) return;
    }
  }

  /// Takes one step with the next record. False if it has to wait.
  bool write() {
    if (unsent_.empty()) return frame(*next_to_send());
    if (!has_room(1, unsent_.front().size())) return false;
    // Checking for a refusal costs a system call, so two cases go without: nothing depends on
    // whether an RFNM arrived, and the refusal of a middle piece shows when the next is sent.
    const bool is_middle = !std::exchange(is_first_piece_, false) && unsent_.size() > 1;
    const ErrorCode error = transmit(unsent_.front(), !is_rfnm_ && !is_middle);
    if (error == asio::error::would_block) {
      wait_until(Pacer::Clock::now() + std::chrono::milliseconds(1));
      return false;
    }
    unsent_.pop_front();
    if (error) unsent_.clear();
    is_peer_gone_ |= error.failed();
    if (unsent_.empty() && is_send_begun()) finish_send(error);
    return true;
  }

  /// Divides a record into datagrams. False if it has to wait: a message is begun only when the
  /// peer has room for all of it, so that one which is cancelled leaves no piece.
  bool frame(const Record& record) {
    constexpr std::size_t piece_bytes = 126;
    const std::size_t bytes = record.bits.bytes().size();
    const std::size_t count = bytes / piece_bytes + 1;
    if (!has_room(count, bytes + count * simh::header_bytes)) return false;
    const auto keep = [this](std::span<const std::uint8_t> datagram) {
      unsent_.emplace_back(datagram.begin(), datagram.end());
    };
    if (record.ready) {
      encoder_.set_ready(*record.ready, keep);
    } else if (const auto refusal = encoder_.encode(record.bits, keep, record.damage)) {
      finish_send(error_code(refusal));
      return true;
    }
    const auto leader = parse_leader(record.bits);
    is_rfnm_ = leader && leader->type == MessageType::rfnm;
    is_first_piece_ = true;
    begin_send();
    if (unsent_.empty()) finish_send({});
    return true;
  }

  bool has_room(std::size_t datagram_count, std::size_t bytes) {
    const auto time = paths_[current_].pacer.wait_for(datagram_count, bytes);
    if (time) wait_until(*time);
    return !time;
  }

  void wait_until(Pacer::Clock::time_point time) {
    is_waiting_ = true;
    timer_.expires_at(time);
    timer_.async_wait(then([this](ErrorCode /*cancelled*/) { is_waiting_ = false; }));
  }

  /// Sends a datagram. If it is refused, tries the other address family, and stays with that if it
  /// works.
  ErrorCode transmit(std::span<const std::uint8_t> datagram, bool checks) {
    const ErrorCode error = paths_[current_].send(datagram, checks);
    if (error != asio::error::connection_refused || paths_.size() == 1) return error;
    if (paths_[1 - current_].send(datagram, true)) return error;
    current_ = 1 - current_;
    return {};
  }

  /// Reads on after a refusal. The peer counts as gone only after all that it sent has been read.
  void read_what_is_left() {
    Path& path = paths_[current_];
    if (path.is_reading) return stop_reading();
    while (is_peer_gone_ && wants_input()) {
      ErrorCode error;
      const std::size_t size = path.socket.receive(asio::buffer(path.buffer), 0, error);
      if (error && error != asio::error::connection_refused) return forget_peer();
      take(path, error, size);
    }
  }

  void forget_peer() {
    is_peer_gone_ = false;
    take_message(pieces_.finish());
    pieces_ = {};
    lose_peer();
  }

  void take(const Path& path, ErrorCode error, std::size_t size) {
    if (error || is_closed()) {
      is_peer_gone_ |= error != asio::error::operation_aborted && &path == &paths_[current_];
      return;
    }
    simh::Datagram datagram;
    if (simh::parse_datagram({path.buffer.data(), size}, datagram)) {
      return arrive(error_code(Errc::bad_syntax));
    }
    current_ = static_cast<std::size_t>(&path - paths_.data());
    // The peer had gone, and has started again already.
    if (is_peer_gone_ && datagram.sequence == 0) forget_peer();
    const simh::Arrival arrival = pieces_.feed(datagram);
    take_message(arrival.abandoned);
    if (arrival.restarted) lose_peer();
    if (arrival.ready || arrival.restarted) arrive({}, {.ready = datagram.ready});
    take_message(arrival.message);
    // Datagrams were lost, and there is no damaged message to show it, so it becomes an error.
    if (arrival.lost != 0 && datagram.last && !arrival.message) arrive(error_code(Errc::damaged));
  }

  void take_message(const std::optional<simh::Assembled>& message) {
    if (message) arrive({}, {.bits = BitString(message->bits), .damage = message->damage});
  }

  void stop_reading() {
    ErrorCode ignored;
    for (Path& path : paths_) path.socket.cancel(ignored);
  }

  void interrupt() override {
    stop_reading();
    timer_.cancel();
  }

  void shut() override {
    encoder_.set_ready(
        false, [this](std::span<const std::uint8_t> datagram) { transmit(datagram, true); });
    ErrorCode ignored;
    for (Path& path : paths_) path.socket.close(ignored);
  }

  asio::steady_timer timer_;
  /// A socket for each address family that the peer may be in.
  std::vector<Path> paths_;
  /// The index of the path on which the peer was last found.
  std::size_t current_ = 0;
  simh::Encoder encoder_;
  simh::Reassembler pieces_;
  /// The datagrams of the current record that are still to go.
  std::deque<std::vector<std::uint8_t>> unsent_;
  bool is_rfnm_ = false;
  bool is_first_piece_ = false;
  /// Whether sending is paused until the timer runs out.
  bool is_waiting_ = false;
  /// A datagram was refused, and the receives have not been told yet.
  bool is_peer_gone_ = false;
};

}  // namespace

Link open_udp(const Executor& executor, const Addresses& addresses, const LinkOptions& options,
              simh::Framing framing) {
  return make_link(std::make_shared<UdpTransport>(executor, addresses, options, framing));
}

}  // namespace imp::net
