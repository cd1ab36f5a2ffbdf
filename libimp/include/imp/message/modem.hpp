/// @file
/// Parses the packets that IMPs send each other, and joins them into messages. It does no I/O.
/// docs/formats.md gives the layout.
#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <list>
#include <map>
#include <optional>
#include <span>
#include <system_error>
#include <vector>

#include "imp/message/record.hpp"

/// The traffic on the modem lines between IMPs, as the IMP program of 1973 sends it.
///
/// The source IMP cuts a message into as many as eight packets. Each crosses one or more lines, and
/// the destination IMP joins them again.
namespace imp::modem {

/// The most messages that a `Reassembler` remembers. They are those that lack a packet, and whole
/// ones that may yet be seen on another line.
inline constexpr std::size_t max_remembered_messages = 4096;

/// How long a `Reassembler` remembers a message after its latest packet. An IMP has given the
/// message up by then.
inline constexpr Time message_lifetime = std::chrono::seconds(60);

/// What a packet is for.
enum class Kind : std::uint8_t {
  routing,     ///< It gives a neighbour this IMP's table of routes.
  null,        ///< It only carries acknowledgements and "I heard you" to a neighbour.
  request,     ///< It asks the destination IMP to reserve buffers for a message.
  give_back,   ///< It returns reserved buffers that were not used.
  incomplete,  ///< It tells the destination IMP of a message that was not completed.
  reply,       ///< It is the destination IMP's answer, such as an RFNM or buffers.
  data         ///< It holds a part of a host's message.
};

/// The host that a packet's destination word or source word names.
constexpr HostAddress address_in(std::uint16_t word) noexcept {
  const int first = (word & 040000) != 0 ? HostAddress::first_fake_host : 0;
  return {static_cast<std::uint8_t>(first + (word >> 6 & 3)),
          static_cast<std::uint16_t>(word & 63)};
}

/// The fields of one packet. Those from `index` on are set only for `Kind::data`.
struct Packet {
  /// What the packet is for.
  Kind kind = Kind::null;
  /// Which of the line's acknowledgement channels it uses. Each holds one unacknowledged packet at
  /// a time. This has nothing to do with `Record::channel`.
  std::uint8_t channel = 0;
  /// The bit that alternates with each new packet on that channel, so that a retransmission can be
  /// told.
  bool is_odd = false;
  /// Numbers the messages from the source IMP to the destination IMP, modulo 256.
  std::uint8_t message_number = 0;
  /// Whether it asks the destination IMP for buffers. A message of one packet does so along with
  /// its text.
  bool asks_for_room = false;
  /// The sending host. It means nothing in routing and null packets.
  HostAddress source{};
  /// The receiving host. It means nothing in routing and null packets.
  HostAddress destination{};

  /// The packet's place in its message, from 0 to 7.
  std::uint8_t index = 0;
  /// Whether it is the last packet of its message.
  bool is_last = false;
  /// The message's short leader, as the destination host gets it.
  std::uint32_t leader = 0;
  /// This packet's part of the text: a view of all that lies between its header and its checksum.
  std::span<const std::uint8_t> text{};
};

/// Reads `bytes` into `packet`, whose `text` then views them. Returns `bad_syntax` unless they are
/// 5 to 69 words of 16 bits, and `std::errc::bad_message` if the checksum is wrong.
[[nodiscard]] std::error_code parse_packet(std::span<const std::uint8_t> bytes,
                                           Packet& packet) noexcept;

/// Reads the packet in one of the UDP datagrams that SIMH uses for a modem line. Returns
/// `cut_short` or `bad_syntax` if the datagram is shorter or longer than its header says, and
/// otherwise what `parse_packet` does.
[[nodiscard]] std::error_code parse_datagram(std::span<const std::uint8_t> bytes,
                                             Packet& packet) noexcept;

/// Where and when a packet was seen.
struct Crossing {
  /// The caller's number for the line. Each direction needs a number of its own.
  std::uint32_t line = 0;
  /// When it was seen. Without times, `message_lifetime` does not apply.
  std::optional<Time> time{};
  /// Any value of the caller's, such as an offset in a file. It comes back in `Message::crossing`.
  std::uint64_t place = 0;
};

/// A host's message, joined from its packets by a `Reassembler`.
struct Message {
  /// Where and when the latest of its packets was first seen.
  Crossing crossing;
  /// What the packets tell beyond the leader.
  LineOrigin origin;
  /// The leader and the text, with any padding, as the destination host would get them.
  BitString bits;
  /// `lost_piece` or `cut_short` if a packet is missing.
  Damage damage = Damage::none;
};

/// Joins the packets of all the lines in a network into messages. It gives each message once,
/// however many lines it crosses.
///
/// ```cpp
/// imp::modem::Reassembler reassembler;
/// // For each datagram that is seen on line 1:
/// imp::modem::Packet packet;
/// if (!imp::modem::parse_datagram(received, packet)) reassembler.feed({.line = 1}, packet);
/// while (const auto message = reassembler.take()) {
///   std::cout << imp::to_hex(message->bits) << '\n';
/// }
/// ```
class Reassembler {
 public:
  /// What `feed` made of a packet.
  enum class Verdict {
    taken,          ///< It is a new part of a message.
    no_data,        ///< It holds no part of a message.
    retransmitted,  ///< It repeats the last packet on its line and channel.
    repeated        ///< It was seen before: on another line, or with a request for buffers.
  };

  /// Takes the next packet, and copies what it needs of it. Call `take` afterwards, until that
  /// gives nothing.
  Verdict feed(const Crossing& crossing, const Packet& packet);

  /// Call this at the end of the input. It gives up on the messages that lack a packet, which
  /// `take` then returns as damaged.
  void finish();

  /// Removes and returns the next message that is whole or was given up; nothing if there is none
  /// yet.
  std::optional<Message> take();

 private:
  /// One packet of a message.
  struct Piece {
    std::size_t fingerprint = 0;
    std::vector<std::uint8_t> text;
    /// Where it was seen: twice the line's number, plus one if it asked for buffers there.
    std::vector<std::uint32_t> crossings;
  };
  /// One message that is remembered.
  struct Entry {
    /// Its source IMP, destination IMP and message number.
    std::uint32_t key = 0;
    std::uint32_t leader = 0;
    Crossing latest;
    LineOrigin origin;
    std::array<Piece, 8> pieces;
    std::optional<std::uint8_t> last_index;
    bool is_done = false;
  };
  using Entries = std::list<Entry>;

  Verdict add(const Crossing& crossing, const Packet& packet, std::size_t fingerprint);
  void emit(Entry& entry, Damage damage);
  void forget(Entries::iterator entry, Damage damage);

  /// A hash of the last packet on each line and channel.
  std::map<std::uint64_t, std::size_t> last_fingerprints_;
  Entries entries_;  ///< Oldest first.
  std::map<std::uint32_t, Entries::iterator> by_key_;
  std::deque<Message> ready_;
};

}  // namespace imp::modem
