// The two lanes between a host and its IMP. The host uses its end of each; `pump` works the IMP's.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "imp/link/host_spec.hpp"
#include "imp/link/imp.hpp"
#include "imp/link/lane.hpp"

namespace imp::link {

struct InterfaceOptions {
  WordSize word_size = imp_word_size;
  /// How the host reads.
  Intake intake = Intake::word;
  std::uint64_t bits_per_second = default_bits_per_second;
  PortOptions port{};
};

/// The interface of such a host. `NcpHost` and `Workload` take whole messages.
inline InterfaceOptions interface_options(const HostSpec& spec, Intake intake = Intake::message) {
  return {spec.word_size, intake, spec.bits_per_second, {spec.leader_format, spec.leader_padding}};
}

class HostInterface {
 public:
  /// Attaches to `imp`, which must outlive it. `wake` asks for a `pump` soon, not at once.
  /// The host's ready line starts down.
  HostInterface(Imp& imp, std::uint8_t host, const InterfaceOptions& options,
                std::function<void()> wake = {});

  [[nodiscard]] const InterfaceOptions& options() const noexcept { return options_; }

  /// The host calls `put` or `send` on this,
  Lane& to_imp() noexcept { return to_imp_; }
  /// and `take` or `receive` on this.
  Lane& to_host() noexcept { return to_host_; }

  void set_host_ready(Time now, bool ready);
  /// With `Intake::message`: whether the host will take each message as soon as it is whole. Only
  /// then does a long message get its RFNM after its first packet, rather than at `receive`.
  void set_host_reading(bool is_reading) noexcept { is_reading_ = is_reading; }
  [[nodiscard]] bool host_ready() const noexcept { return to_imp_.sender_ready(); }
  [[nodiscard]] bool imp_ready() const noexcept { return imp_ready_; }

  /// Moves what can move between the lanes and the IMP. Call it after using a lane, after a
  /// wake, and at `next_event`. True if anything moved.
  bool pump(Time now);
  [[nodiscard]] std::optional<Time> next_event(Time now) const noexcept {
    if (has_packets(to_imp_) || has_packets(to_host_)) return next_packet_or_end(now);
    return earliest(to_imp_.next_event(now), to_host_.next_event(now));
  }

  /// Shows `tap` each message and ready-line change as the IMP's end sees it.
  void set_tap(std::function<void(const Record&)> tap) { tap_ = std::move(tap); }

 private:
  /// How far the message on a lane has come, at the edges of its packets.
  struct Progress {
    std::size_t bits = 0;
    std::optional<Time> next{};
  };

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
  std::optional<std::uint64_t> offered_;  // The ticket of what is on its way to the host.
  std::size_t confirmed_bits_ = 0;        // Of that.
  bool imp_ready_ = false;
  bool is_reading_;
  std::function<void(const Record&)> tap_;
};

}  // namespace imp::link
