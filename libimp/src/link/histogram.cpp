// The buckets of a histogram of times, and the percentiles that they give.
#include "histogram.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cmath>

namespace imp::link {
namespace {

constexpr unsigned count_bits = 48;
constexpr std::uint64_t count_mask = (std::uint64_t{1} << count_bits) - 1;
constexpr std::uint64_t buckets_per_doubling = 64;

/// Numbers a value as floating point does: by its first seven bits, and how many follow them.
std::uint64_t bucket_number(std::uint64_t value) noexcept {
  const auto dropped = static_cast<unsigned>(std::bit_width(value >> 7));
  return dropped * buckets_per_doubling + (value >> dropped);
}

std::uint64_t middle_of(std::uint64_t number) noexcept {
  const std::uint64_t dropped = std::max<std::uint64_t>(number / buckets_per_doubling, 1) - 1;
  return ((number - dropped * buckets_per_doubling) << dropped) + (std::uint64_t{1} << dropped) / 2;
}

}  // namespace

void Histogram::add(Time time) {
  assert(time >= Time());
  add_to_bucket(bucket_number(static_cast<std::uint64_t>(time.count())) << count_bits | 1);
  ++count_;
  sum_ += static_cast<double>(time.count());
  min_ = std::min(min_, time);
  max_ = std::max(max_, time);
}

void Histogram::add(const Histogram& other) {
  for (const Bucket bucket : other.buckets_) add_to_bucket(bucket);
  count_ += other.count_;
  sum_ += other.sum_;
  min_ = std::min(min_, other.min_);
  max_ = std::max(max_, other.max_);
}

void Histogram::add_to_bucket(Bucket bucket) {
  // A binary search with no branch, since the processor could not predict one.
  auto place = buckets_.begin();
  for (auto left = std::ssize(buckets_); left != 0; left /= 2) {
    const auto upper_half = left - left / 2;
    place += upper_half * (place[left / 2] < (bucket & ~count_mask) ? 1 : 0);
  }
  if (place != buckets_.end() && *place >> count_bits == bucket >> count_bits) {
    *place += bucket & count_mask;
  } else {
    buckets_.insert(place, bucket);
  }
}

/// The least time that this percentage of the times do not exceed.
Time Histogram::percentile(unsigned percent) const noexcept {
  const std::uint64_t rank = (count_ * percent + 99) / 100;
  std::uint64_t passed = 0;
  for (const Bucket bucket : buckets_) {
    passed += bucket & count_mask;
    if (passed >= rank) return std::clamp(Time(middle_of(bucket >> count_bits)), min_, max_);
  }
  return max_;
}

TimeSummary Histogram::summary() const noexcept {
  if (count_ == 0) return {};
  const Time mean(std::llround(sum_ / static_cast<double>(count_)));
  return {count_, mean, percentile(50), percentile(95), max_};
}

}  // namespace imp::link
