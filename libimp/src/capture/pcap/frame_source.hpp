// The interface between the files that hold captured packets (pcap, pcapng and hex dumps) and the
// reader that finds host links in them.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "record_source.hpp"

namespace imp::capture {

/// The longest packet that libpcap captures.
inline constexpr std::size_t max_frame_bytes = 262144;

/// For a packet of which nothing is known but that it is other traffic.
inline constexpr int no_link_type = -1;

/// One captured packet, with all of its headers.
struct Frame {
  std::optional<Time> time{};
  /// Where it is in the input: a byte's offset, unless the source's `position_of` says otherwise.
  std::uint64_t place = 0;
  /// One of libpcap's DLT values.
  int link_type = 0;
  std::span<const std::uint8_t> bytes{};
  /// It may have been cut by the snap length, the most that the capture keeps of a packet.
  bool is_snapped = false;
};

/// Gives the frames of one input, in order.
class FrameSource {
 public:
  virtual ~FrameSource() = default;

  /// The frame is valid until the next call; false at a clean end. Throws `Error`.
  virtual bool next(Frame& frame) = 0;
  /// Waits until the next frame is whole. False if the input is silent for `most` before that.
  /// Throws `Error`.
  virtual bool wait(std::chrono::milliseconds /*most*/) { return true; }
  [[nodiscard]] virtual Position position_of(std::uint64_t place) const { return {.byte = place}; }
};

// Readers of the two file formats. `input` must outlive them. A bad file gives an `Error`.
std::unique_ptr<FrameSource> open_pcap_file(Input& input);
std::unique_ptr<FrameSource> open_pcapng_file(Input& input);

/// The records of the host links among the frames.
Source open_frames(std::unique_ptr<FrameSource> frames, const ReadOptions& options,
                   Reporter report);

}  // namespace imp::capture
