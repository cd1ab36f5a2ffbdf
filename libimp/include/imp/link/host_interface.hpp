/// @file
/// The hardware between a simulated host and its IMP.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "imp/link/host_spec.hpp"
#include "imp/link/imp.hpp"
#include "imp/link/lane.hpp"

namespace imp::link {

/// The host's side of a `HostInterface`, and the IMP's port for it.
struct InterfaceOptions {
  /// The size of the host's words.
  WordSize word_size = imp_word_size;
  /// Whether the host reads a word at a time or whole messages.
  Intake intake = Intake::word;
  /// The rate in each direction, or 0 for no limit.
  std::uint64_t bits_per_second = default_bits_per_second;
  /// How the IMP treats this host.
  PortOptions port{};
};

/// The options of the interface that a `HostSpec` describes. The default intake is the one that
/// `NcpHost` and `Workload` need.
inline InterfaceOptions interface_options(const HostSpec& spec, Intake intake = Intake::message) {
  return {spec.word_size, intake, spec.bits_per_second, {spec.leader_format, spec.leader_padding}};
}

/// The cable between a host and its IMP: a `Lane` in each direction, joined to a port of an `Imp`.
/// The host uses its end of each lane, and `pump` works the IMP's end. So messages take time to
/// cross, and get their padding, as on the hardware.
///
/// ```cpp
/// HostInterface cable(network.imp(1), 0, {.word_size = WordSize(36)});
/// cable.set_host_ready(now, true);
/// // The IMP greets the host with three NOPs and a reset.
/// while (const auto next = cable.next_event(now)) {
///   now = *next;
///   while (const auto taken = cable.to_host().take(now)) std::cout << taken->word << '\n';
///   cable.pump(now);
/// }
/// ```
class HostInterface {
 public:
  /// Attaches to `imp` as its host number `host`, with the host's ready line down. The IMP must
  /// outlive the interface. Throws `Error` as `Imp::attach` does.
  ///
  /// `wake` is called when there may be something to move. It must only arrange for a call of
  /// `pump` at the same simulated time, and not make that call itself.
  HostInterface(Imp& imp, std::uint8_t host, const InterfaceOptions& options,
                std::function<void()> wake = {});

  /// The options that it was made with.
  [[nodiscard]] const InterfaceOptions& options() const noexcept { return options_; }

  /// The lane on which the host sends, with `Lane::put` or `Lane::send`.
  Lane& to_imp() noexcept { return to_imp_; }
  /// The lane from which the host reads, with `Lane::take` or `Lane::receive`.
  Lane& to_host() noexcept { return to_host_; }

  /// Raises or drops the host's ready line, on both lanes and at the IMP.
  void set_host_ready(Time now, bool ready);
  /// Says whether the host will take each message as soon as it is whole. If so, the IMP sends the
  /// RFNM for a message of several packets once the first has entered the host. If not, the RFNM
  /// waits until the host has taken the message. It starts true with `Intake::word`, and false with
  /// `Intake::message`.
  void set_host_reading(bool is_reading) noexcept { is_reading_ = is_reading; }
  /// Whether the host's ready line is up.
  [[nodiscard]] bool host_ready() const noexcept { return to_imp_.sender_ready(); }
  /// Whether the IMP's ready line is up, as of the last `pump`.
  [[nodiscard]] bool imp_ready() const noexcept { return imp_ready_; }

  /// Moves all that can move between the lanes and the IMP, and returns whether anything did. Call
  /// it after using a lane, after a call of `wake`, and at `next_event`.
  bool pump(Time now);
  /// When `pump` is next due, because a word, a packet or a message will have crossed. Nothing if
  /// no bits are crossing.
  [[nodiscard]] std::optional<Time> next_event(Time now) const noexcept {
    if (has_packets(to_imp_) || has_packets(to_host_)) return next_packet_or_end(now);
    return earliest(to_imp_.next_event(now), to_host_.next_event(now));
  }

  /// Has `tap` called with each message and each change of a ready line, as the IMP's end sees it,
  /// for a capture. The record's channel is the host's address.
  void set_tap(std::function<void(const Record&)> tap) { tap_ = std::move(tap); }

 private:
  /// How far the message on a lane has come, in whole packets.
  struct Progress {
    std::size_t bits = 0;        ///< Up to the end of the last packet that has crossed.
    std::optional<Time> next{};  ///< When the next will have crossed, if that is known.
  };

  /// Whether the message on the lane may have more than one packet.
  static bool has_packets(const Lane& lane) noexcept {
    return lane.under_way().bit_count() > packet_data_bits;
  }
  [[nodiscard]] std::optional<Time> next_packet_or_end(Time now) const noexcept;
  [[nodiscard]] Progress progress_of(const Lane& lane, Time now) const noexcept;
  void pump_packets(Time now);
  bool pump_input(Time now);
  bool pump_output(Time now);
  void show_input(Time now, const TakenMessage& taken);
  void show(Time now, Direction direction, Record record);

  Imp& imp_;
  std::uint8_t host_;
  InterfaceOptions options_;
  Lane to_imp_;
  Lane to_host_;
  /// The ticket of the IMP's output that is on its way to the host.
  std::optional<std::uint64_t> offered_;
  /// How much of that output the IMP knows the host to have taken.
  std::size_t confirmed_bits_ = 0;
  bool imp_ready_ = false;
  bool is_reading_;
  std::function<void(const Record&)> tap_;
};

}  // namespace imp::link
