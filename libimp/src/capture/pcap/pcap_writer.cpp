// Writes records to a pcap file. That format has no link type for host links, so each message
// becomes SIMH's datagrams, in UDP over Ethernet. What those cannot hold is counted as a loss.
#include <map>
#include <set>
#include <utility>

#include "imp/capture/writer.hpp"
#include "imp/codec/error.hpp"
#include "imp/message/datagram.hpp"
#include "packet.hpp"

namespace imp::capture {
namespace {

using Bytes = std::span<const std::uint8_t>;

void put_big(std::string& out, std::uint64_t value, int byte_count) {
  while (byte_count-- > 0) out += static_cast<char>(value >> (8 * byte_count));
}

void put_little32(std::string& out, std::initializer_list<std::uint64_t> values) {
  for (const std::uint64_t value : values) {
    for (int shift = 0; shift < 32; shift += 8) out += static_cast<char>(value >> shift);
  }
}

void put_bytes(std::string& out, Bytes bytes) {
  out.append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
}

/// Stores at `at` the Internet checksum of `seed` and all from `start` on.
void fill_checksum(std::string& out, std::size_t start, std::size_t at, std::size_t seed = 0) {
  std::size_t sum = seed;
  for (std::size_t i = start; i + 1 < out.size(); i += 2) {
    sum += static_cast<std::uint8_t>(out[i]) << 8 | static_cast<std::uint8_t>(out[i + 1]);
  }
  const std::size_t complement = 0xffff - sum % 0xffff;
  out[at] = static_cast<char>(complement >> 8);
  out[at + 1] = static_cast<char>(complement);
}

void put_frame(std::string& out, const Endpoint& from, const Endpoint& to, Bytes payload) {
  constexpr std::size_t udp = 17;
  const std::size_t udp_bytes = 8 + payload.size();
  const std::size_t address_bytes = from.is_ipv4() ? 4 : 16;
  out.append(12, '\0');
  put_big(out, from.is_ipv4() ? 0x0800 : 0x86dd, 2);
  const std::size_t ip_start = out.size();
  if (from.is_ipv4()) {
    put_big(out, 0x45000000 | (20 + udp_bytes), 4);
    put_big(out, 0x0000400040000000 | udp << 16, 8);  // Don't fragment; 64 hops.
  } else {
    put_big(out, 0x6000000000000040 | udp_bytes << 16 | udp << 8, 8);
  }
  const std::size_t addresses_start = out.size();
  put_bytes(out, Bytes(from.address).last(address_bytes));
  put_bytes(out, Bytes(to.address).last(address_bytes));
  if (from.is_ipv4()) fill_checksum(out, ip_start, ip_start + 10);
  const std::size_t udp_start = out.size();
  put_big(out, Word{from.port} << 48 | Word{to.port} << 32 | udp_bytes << 16, 8);
  put_bytes(out, payload);
  fill_checksum(out, addresses_start, udp_start + 6, udp + udp_bytes);
}

class PcapWriter final : public Writer {
 public:
  explicit PcapWriter(Sink sink) : sink_(std::move(sink)) {
    constexpr std::uint32_t ethernet = 1;
    put_little32(out_, {0xa1b2c3d4, 0x00040002, 0, 0, 262144, ethernet});
    sink_(out_);
  }

  void write(const Record& record) override {
    HostLink& host_link = host_link_for(record.channel);
    const unsigned side = record.direction == Direction::to_host ? 0 : 1;
    const auto microseconds = stamp(record);
    check_leader_padding(host_link, record);
    out_.clear();
    const auto put_packet = [&](Bytes payload) {
      const std::size_t size = (host_link.ends[0].is_ipv4() ? 42 : 62) + payload.size();
      put_little32(out_, {microseconds / 1000000, microseconds % 1000000, size, size});
      put_frame(out_, host_link.ends[side], host_link.ends[1 - side], payload);
    };
    if (record.ready) {
      host_link.encoders[side].set_ready(*record.ready, std::ref(put_packet));
    } else if (host_link.encoders[side].encode(whole_words(record), std::ref(put_packet),
                                               record.damage)) {
      tally(losses_, "messages left out for being empty or too long");
    }
    sink_(out_);
  }

  [[nodiscard]] Tally losses() const override { return losses_; }

 private:
  struct HostLink {
    Ends ends;
    // The H316's framing lets a reader tell which end is the IMP.
    std::array<simh::Encoder, 2> encoders{simh::Encoder(simh::Framing::h316),
                                          simh::Encoder(simh::Framing::whole)};
    bool has_nop = false;
  };

  /// Counts a loss if the record has leader padding that no NOP from the host has announced.
  void check_leader_padding(HostLink& host_link, const Record& record) {
    const auto leader = parse_leader(record.bits);
    host_link.has_nop |=
        leader && leader->type == MessageType::nop && record.direction == Direction::to_imp;
    if (!host_link.has_nop && record.leader_padding.value_or(0) != 0) {
      tally(losses_, "messages without their leader padding, which a reader must infer");
    }
  }

  /// The host link of a channel. A new one gets the UDP ends that its name gives, or else unused
  /// ports.
  HostLink& host_link_for(const std::string& channel) {
    if (const auto known = host_links_.find(channel); known != host_links_.end()) {
      return known->second;
    }
    if (host_links_.size() == max_channels) {
      throw Error(Errc::too_long, "more than 4096 host links");
    }
    std::optional<Ends> ends = parse_channel_name(channel);
    if (!ends || is_taken(*ends)) tally(losses_, "channel names replaced by UDP ports");
    while (!ends || is_taken(*ends)) {
      ends = Ends{};
      for (Endpoint& end : *ends) end.port = next_port_++;
    }
    taken_.insert({channel_name(*ends), channel_name({(*ends)[1], (*ends)[0]})});
    return host_links_[channel] = {*ends};
  }

  [[nodiscard]] bool is_taken(const Ends& ends) const {
    return taken_.contains(channel_name(ends));
  }

  /// The record's time in microseconds, or 0 if a pcap cannot hold it.
  std::uint64_t stamp(const Record& record) {
    const std::int64_t nanoseconds = record.time.value_or(Time(-1)).count();
    if (nanoseconds < 0 || nanoseconds / 1000000000 > UINT32_MAX) {
      tally(losses_, "unknown or impossible times written as 0");
      return 0;
    }
    if (nanoseconds % 1000 != 0) tally(losses_, "times cut to microseconds");
    return nanoseconds / 1000;
  }

  /// The record's bits, filled to whole 16-bit words; valid until the next call. Counts what else
  /// of the record a datagram cannot hold.
  BitView whole_words(const Record& record) {
    if (record.padding == Padding::hardware) {
      tally(losses_, unmarked_padding);
    }
    if (record.is_at_edge) tally(losses_, "messages no longer marked as cut by the capture");
    if (record.word_size) tally(losses_, "messages without their host's word size");
    if (record.direction == Direction::unknown) {
      tally(losses_, "unknown directions written as to_imp");
    }
    if (record.bits.bit_count() % 16 == 0) return record.bits;
    tally(losses_, "messages zero-filled to whole 16-bit words");
    filled_ = record.bits;
    filled_.resize(words_for(imp_word_size, filled_.bit_count()) * 16);
    return filled_;
  }

  Sink sink_;
  std::string out_;
  BitString filled_;
  std::map<std::string, HostLink> host_links_;
  std::set<std::string> taken_;
  std::uint16_t next_port_ = 22001;
  Tally losses_;
};

}  // namespace

std::unique_ptr<Writer> write_pcap(Sink sink) {
  return std::make_unique<PcapWriter>(std::move(sink));
}

}  // namespace imp::capture
