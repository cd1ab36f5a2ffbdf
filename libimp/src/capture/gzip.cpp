#include "gzip.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

namespace imp::capture {
namespace {

/// Unpacks an input with zlib. A fault is thrown only once the bytes before it have been handed
/// out.
class Inflater {
 public:
  Inflater(Input& packed, Reporter report) : packed_(packed), report_(std::move(report)) {
    constexpr int gzip_wrapper = 16;
    if (inflateInit2(&stream_, MAX_WBITS + gzip_wrapper) != Z_OK) throw std::bad_alloc();
  }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream_); }

  std::size_t read(std::span<std::uint8_t> buffer) {
    const uInt room = at_most_a_gigabyte(buffer.size());
    stream_.next_out = buffer.data();
    stream_.avail_out = room;
    while (stream_.avail_out == room) {
      if (failure_) throw Error(*failure_);
      if (is_between_members_ && !start_member()) return 0;
      step();
    }
    return room - stream_.avail_out;
  }

 private:
  static uInt at_most_a_gigabyte(std::size_t size) noexcept {
    return static_cast<uInt>(std::min<std::size_t>(size, 1 << 30));
  }

  /// Begins the next gzip stream of the file; false if there is none. Files that were joined with
  /// cat hold several, and a tape's zeros may follow the last.
  bool start_member() {
    while (!packed_.peek().empty() && packed_.peek().front() == 0) packed_.consume(1);
    const std::string_view start = as_text(packed_.peek(2)).substr(0, 2);
    if (start.empty()) return false;
    if (!std::string_view("\x1f\x8b").starts_with(start)) {
      report_({Severity::warning, Errc::bad_syntax, Position{.byte = packed_.offset()},
               "the gzip data ends here, and is sound; the bytes after it are not read"});
      return false;
    }
    is_between_members_ = false;
    inflateReset(&stream_);
    return true;
  }

  void step() {
    const auto bytes = packed_.peek();
    stream_.next_in = bytes.data();
    stream_.avail_in = at_most_a_gigabyte(bytes.size());
    const int status = inflate(&stream_, Z_NO_FLUSH);
    packed_.consume(static_cast<std::size_t>(stream_.next_in - bytes.data()));
    is_between_members_ = status == Z_STREAM_END;
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status == Z_BUF_ERROR) {
      failure_.emplace(Errc::cut_short, "the gzip file is cut off",
                       Position{.byte = packed_.offset()});
    } else if (status != Z_OK && status != Z_STREAM_END) {
      failure_.emplace(Errc::damaged,
                       std::string("the gzip file is damaged (") +
                           (stream_.msg != nullptr ? stream_.msg : "no cause given") +
                           "), so what came from it may be wrong too",
                       Position{.byte = packed_.offset()});
    }
  }

  Input& packed_;
  Reporter report_;
  z_stream stream_{};
  bool is_between_members_ = false;
  std::optional<Error> failure_;
};

}  // namespace

bool is_gzip(Input& input) {
  if (!as_text(input.peek(3)).starts_with("\x1f\x8b\x08")) return false;
  // A binary word file may start so too, so the flags and the kind of compression must fit.
  const auto header = input.peek(10);
  return header.size() < 10 || (header[3] < 0x20 && header[8] <= 4);
}

Input unpack_gzip(Input& packed, Reporter report) {
  const auto inflater = std::make_shared<Inflater>(packed, std::move(report));
  Input unpacked([inflater](std::span<std::uint8_t> buffer) { return inflater->read(buffer); },
                 [&packed](std::chrono::milliseconds most) { return packed.wait(1, most); });
  unpacked.set_label(packed.label());
  return unpacked;
}

}  // namespace imp::capture
