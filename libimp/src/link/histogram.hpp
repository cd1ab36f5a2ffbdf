// A histogram of times, for percentiles, whose size does not grow with the number of times.
#pragma once

#include <vector>

#include "imp/link/results.hpp"

namespace imp::link {

/// Each doubling of the time has 64 buckets, so a bucket's middle is within 0.8% of all that it
/// holds. Only the buckets in use take memory.
class Histogram {
 public:
  void add(Time time);
  void add(const Histogram& other);
  [[nodiscard]] TimeSummary summary() const noexcept;

 private:
  /// A bucket's number in the top 16 bits, and its count in the rest.
  using Bucket = std::uint64_t;

  void add_to_bucket(Bucket bucket);
  [[nodiscard]] Time percentile(unsigned percent) const noexcept;

  std::vector<Bucket> buckets_;  // Sorted.
  std::uint64_t count_ = 0;
  double sum_ = 0;
  Time min_ = Time::max();
  Time max_{};
};

}  // namespace imp::link
