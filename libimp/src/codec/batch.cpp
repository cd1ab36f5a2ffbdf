// Pads or strips a batch of messages. A kernel's call for whole batches takes as many as it can,
// and the rest go one at a time.
#include <algorithm>
#include <functional>

#include "kernels/kernel_table.hpp"

namespace imp::detail {
namespace {

int convert_part(unsigned width, PadBatch& batch) noexcept {
  const WidthCalls& calls = calls_for(width);
  if (calls.pad_loosely != nullptr && batch.messages != nullptr) calls.pad_loosely(width, batch);
  while (batch.message_count != 0) {
    const std::size_t bits = *batch.message_bits;
    if (batch.messages == nullptr && bits != 0) return static_cast<int>(Errc::invalid_argument);
    const int code =
        calls.pad(width, batch.messages, bits, batch.words, batch.word_capacity, batch.word_counts);
    if (code != 0) return code;
    batch.advance(1, bytes_for(bits), *batch.word_counts);
  }
  return 0;
}

int convert_part(unsigned width, StripBatch& batch) noexcept {
  const WidthCalls& calls = calls_for(width);
  if (calls.strip_loosely != nullptr && batch.words != nullptr) calls.strip_loosely(width, batch);
  while (batch.message_count != 0) {
    const std::size_t count = *batch.word_counts;
    if (batch.words == nullptr && count != 0) return static_cast<int>(Errc::invalid_argument);
    const int code = calls.strip(width, batch.words, count, batch.messages, batch.byte_capacity,
                                 batch.message_bits);
    if (code != 0) return code;
    batch.advance(1, count, bytes_for(*batch.message_bits));
  }
  return 0;
}

/// How many of the first items fit in `left`, if each takes `size_of(length)`. Their sizes are
/// subtracted from `left`.
template <class SizeOf>
std::size_t take_within(std::span<const std::size_t> lengths, std::size_t& left,
                        SizeOf size_of) noexcept {
  std::size_t count = 0;
  for (; count < lengths.size() && size_of(lengths[count]) <= left; ++count) {
    left -= size_of(lengths[count]);
  }
  return count;
}

/// Converts the batch in parts, and returns the first error's code, or 0. A kernel may go through
/// all of a part before it sees a fault. Each part is as long as all those before it, so the work
/// lost is in proportion to the work done, however long the batch.
template <class Batch, class SizeOf>
int convert_in_parts(unsigned width, Batch& batch, const std::size_t* lengths,
                     std::optional<std::size_t> input_size, SizeOf size_of) noexcept {
  constexpr std::size_t first_part = 64;
  const std::size_t total = batch.message_count;
  for (std::size_t done = 0; done < total;) {
    const std::size_t wanted = std::min(std::max(first_part, done), total - done);
    const std::size_t count =
        input_size ? take_within({lengths + done, wanted}, *input_size, size_of) : wanted;
    batch.message_count = count;
    const int code = convert_part(width, batch);
    done += count;
    batch.message_count += total - done;
    if (code != 0) return code;
    if (count < wanted) return static_cast<int>(Errc::invalid_argument);
  }
  return 0;
}

}  // namespace

int pad_batch(unsigned width, PadBatch& batch, std::optional<std::size_t> input_size) noexcept {
  return convert_in_parts(width, batch, batch.message_bits, input_size, bytes_for);
}

int strip_batch(unsigned width, StripBatch& batch, std::optional<std::size_t> input_size) noexcept {
  return convert_in_parts(width, batch, batch.word_counts, input_size, std::identity());
}

}  // namespace imp::detail
