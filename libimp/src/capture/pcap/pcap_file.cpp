// Reads a pcap file with libpcap. That is given a C stream over our `Input`, and not the file
// itself, because the start of a pipe has already been read to detect its format.
#include <pcap/pcap.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstring>
#include <exception>

#include "frame_source.hpp"
#include "system/stream.hpp"

namespace imp::capture {
namespace {

class PcapFile final : public FrameSource {
 public:
  explicit PcapFile(Input& input);
  PcapFile(const PcapFile&) = delete;
  PcapFile& operator=(const PcapFile&) = delete;
  ~PcapFile() override { pcap_close(handle_); }

  bool next(Frame& frame) override;
  bool wait(std::chrono::milliseconds most) override;

  // `system::open_stream` calls these two.
  std::ptrdiff_t read(char* buffer, std::size_t size) noexcept;
  [[nodiscard]] std::uint64_t offset() const noexcept { return given_; }

 private:
  std::uint64_t catch_up();
  [[noreturn]] void fail(std::string_view libpcap_says, std::uint64_t offset);

  Input& input_;
  /// The offset up to which the C stream has been given bytes. What it has read ahead is not yet
  /// consumed from the input, so that `wait` can see it.
  std::uint64_t given_;
  /// Big-endian files start with a1, and "modified" ones have cd34 in their magic.
  bool is_big_endian_;
  std::size_t header_bytes_;
  std::exception_ptr read_failure_;
  std::FILE* stream_;
  pcap_t* handle_ = nullptr;
  int link_type_ = 0;
};

std::ptrdiff_t PcapFile::read(char* buffer, std::size_t size) noexcept {
  try {
    const auto ahead = static_cast<std::size_t>(given_ - input_.offset());
    const auto bytes = input_.peek(ahead + 1).subspan(ahead);
    size = std::min(size, bytes.size());
    if (size != 0) std::memcpy(buffer, bytes.data(), size);
    given_ += size;
    return static_cast<std::ptrdiff_t>(size);
  } catch (...) {
    read_failure_ = std::current_exception();  // It must not unwind through C.
    return -1;
  }
}

PcapFile::PcapFile(Input& input)
    : input_(input),
      given_(input.offset()),
      is_big_endian_(input.peek(4)[0] == 0xa1),
      header_bytes_(input.peek(4)[is_big_endian_ ? 2 : 1] == 0xcd ? 24 : 16),
      stream_(system::open_stream(*this)) {
  if (stream_ == nullptr) throw errno_error("cannot read");
  std::array<char, PCAP_ERRBUF_SIZE> error{};
  handle_ =
      pcap_fopen_offline_with_tstamp_precision(stream_, PCAP_TSTAMP_PRECISION_NANO, error.data());
  if (handle_ == nullptr) {
    static_cast<void>(std::fclose(stream_));
    fail(error.data(), 0);
  }
  link_type_ = pcap_datalink(handle_);
}

/// Moves the input to the next frame, and returns that offset.
std::uint64_t PcapFile::catch_up() {
  const auto offset = static_cast<std::uint64_t>(ftello(stream_));
  input_.consume(static_cast<std::size_t>(offset - input_.offset()));
  return offset;
}

bool PcapFile::wait(std::chrono::milliseconds most) {
  catch_up();
  if (!input_.wait(header_bytes_, most)) return false;
  const BitView header(input_.peek(header_bytes_));
  std::size_t size = 0;
  for (std::size_t i = 0; i < 4; ++i) {
    size =
        size << 8 | static_cast<std::size_t>(header.read(8 * (is_big_endian_ ? 8 + i : 11 - i), 8));
  }
  return size > max_frame_bytes || input_.wait(header_bytes_ + size, most);
}

bool PcapFile::next(Frame& frame) {
  const std::uint64_t offset = catch_up();
  pcap_pkthdr* header = nullptr;
  const std::uint8_t* data = nullptr;
  const int status = pcap_next_ex(handle_, &header, &data);
  if (status == PCAP_ERROR_BREAK) return false;
  if (status != 1) fail(pcap_geterr(handle_), offset);
  // The file's seconds have no sign, though libpcap gives them one. `tv_usec` holds nanoseconds.
  const std::chrono::seconds seconds(static_cast<std::uint32_t>(header->ts.tv_sec));
  frame = {seconds + Time(header->ts.tv_usec),
           offset,
           link_type_,
           {data, header->caplen},
           header->caplen < header->len};
  return true;
}

void PcapFile::fail(std::string_view libpcap_says, std::uint64_t offset) {
  if (read_failure_) std::rethrow_exception(read_failure_);
  const std::string detail = " (" + std::string(libpcap_says) + ")";
  if (libpcap_says.find("truncated") != std::string_view::npos) {
    throw Error(Errc::cut_short, "the capture is cut off" + detail, {.byte = offset});
  }
  throw Error(Errc::damaged, "the capture is damaged" + detail, {.byte = offset});
}

}  // namespace

std::unique_ptr<FrameSource> open_pcap_file(Input& input) {
  return std::make_unique<PcapFile>(input);
}

}  // namespace imp::capture
