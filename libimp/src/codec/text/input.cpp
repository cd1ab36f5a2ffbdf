// `Input`: buffered bytes from a file, a descriptor or memory, which can be looked at before they
// are consumed.
#include "imp/codec/input.hpp"

#include <algorithm>
#include <cerrno>
#include <climits>
#include <memory>
#include <utility>

#include "imp/codec/error.hpp"
#include "system/files.hpp"

namespace imp {
namespace {

constexpr std::size_t block_bytes = 1 << 16;

std::size_t read_some(int descriptor, std::span<std::uint8_t> buffer) {
  for (;;) {
    const auto most = static_cast<unsigned>(std::min<std::size_t>(buffer.size(), INT_MAX));
    const auto count = ::read(descriptor, buffer.data(), most);
    if (count >= 0) return static_cast<std::size_t>(count);
    if (errno != EINTR) throw errno_error("cannot read");
  }
}

Input::Waiter waiter_on(int descriptor) {
  return [descriptor](std::chrono::milliseconds most) {
    return system::wait_to_read(
        descriptor, static_cast<int>(std::clamp<std::int64_t>(most.count(), 0, INT_MAX)));
  };
}

class OpenFile {
 public:
  explicit OpenFile(const std::string& path)
      : descriptor_(::open(path.c_str(), system::read_flags)) {
    if (descriptor_ < 0) throw errno_error("cannot open");
  }
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() { ::close(descriptor_); }

  [[nodiscard]] int descriptor() const noexcept { return descriptor_; }

 private:
  int descriptor_;
};

}  // namespace

Input Input::from_file(const std::string& path) {
  const auto file = std::make_shared<OpenFile>(path);
  return Input([file](std::span<std::uint8_t> into) { return read_some(file->descriptor(), into); },
               waiter_on(file->descriptor()));
}

Input Input::from_descriptor(int descriptor) {
  system::make_binary(descriptor);
  return Input([descriptor](std::span<std::uint8_t> into) { return read_some(descriptor, into); },
               waiter_on(descriptor));
}

Input Input::from_memory(std::span<const std::uint8_t> bytes) {
  return Input([bytes](std::span<std::uint8_t> buffer) mutable {
    const std::size_t count = std::min(bytes.size(), buffer.size());
    std::copy_n(bytes.begin(), count, buffer.begin());
    bytes = bytes.subspan(count);
    return count;
  });
}

Input Input::from_text(std::string_view text) { return from_memory(bytes_of(text)); }

Input Input::look_ahead(std::size_t count) {
  return Input([this, count, seen = std::size_t{0}](std::span<std::uint8_t> buffer) mutable {
    if (seen >= count) return std::size_t{0};
    const auto fresh = peek(seen + 1).subspan(seen);
    const std::size_t taken = std::min(fresh.size(), buffer.size());
    std::copy_n(fresh.begin(), taken, buffer.begin());
    seen += taken;
    return taken;
  });
}

std::span<const std::uint8_t> Input::peek(std::size_t count) {
  while (end_ - begin_ < count && !ended_) {
    if (begin_ != 0) {
      std::copy(buffer_.data() + begin_, buffer_.data() + end_, buffer_.data());
      end_ -= std::exchange(begin_, 0);
    }
    if (end_ == buffer_.size()) buffer_.resize(std::max(block_bytes, end_ * 2));
    const std::size_t added = source_(std::span(buffer_).subspan(end_));
    end_ += added;
    ended_ = added == 0;
  }
  return {buffer_.data() + begin_, end_ - begin_};
}

bool Input::wait(std::size_t count, std::chrono::milliseconds most) {
  while (end_ - begin_ < count && !ended_) {
    if (waiter_ && !waiter_(most)) return false;
    peek(end_ - begin_ + 1);
  }
  return true;
}

std::size_t Input::read(std::span<std::uint8_t> buffer) {
  std::size_t count = std::min(buffer.size(), end_ - begin_);
  if (count != 0) {
    std::copy_n(buffer_.data() + begin_, count, buffer.data());
    begin_ += count;
  } else if (!ended_ && !buffer.empty()) {
    count = source_(buffer);
    ended_ = count == 0;
  }
  offset_ += count;
  return count;
}

}  // namespace imp
