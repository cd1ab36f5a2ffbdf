// The codec's part of imp/imp.h.
#include <new>
#include <type_traits>

#include "imp/codec/word_stream.hpp"
#include "imp/imp.h"
#include "kernels/kernel_table.hpp"

namespace {

using imp::WordSize;

/// The C++ object that lives in a C caller's storage.
template <class Object, class Storage>
auto* object_in(Storage* storage) noexcept {
  static_assert(sizeof(Object) <= sizeof storage->opaque && std::is_trivially_copyable_v<Object>);
  using Qualified = std::conditional_t<std::is_const_v<Storage>, const Object, Object>;
  return std::launder(reinterpret_cast<Qualified*>(storage->opaque));
}

template <class Object, class Storage>
int set_mode(Storage* storage, unsigned data_bits) noexcept {
  if (storage == nullptr) return IMP_ERROR_INVALID_ARGUMENT;
  if (!WordSize::is_valid(data_bits)) return IMP_ERROR_BAD_WORD_SIZE;
  return object_in<Object>(storage)->set_mode(WordSize(data_bits)).value();
}

bool is_missing(const void* buffer, size_t size) noexcept { return buffer == nullptr && size != 0; }

/// Chooses a kernel and then makes the call, for when none has been chosen yet. It is kept out of
/// line, so that the usual call needs no stack frame before its jump.
template <auto Call, class... Arguments>
[[gnu::noinline]] int with_first_choice(unsigned word_bits, Arguments... arguments) noexcept {
  return (imp::detail::calls_for(word_bits).*Call)(word_bits, arguments...);
}

/// Checks a C caller's arguments, and passes them to the chosen kernel's `Call`.
template <auto Call, class In, class Out>
int dispatch(unsigned word_bits, In* in, size_t in_size, Out* out, size_t out_size,
             size_t* result) noexcept {
  if (!WordSize::is_valid(word_bits)) return IMP_ERROR_BAD_WORD_SIZE;
  if (result == nullptr || is_missing(in, in_size) || is_missing(out, out_size)) {
    return IMP_ERROR_INVALID_ARGUMENT;
  }
  const auto* kernel = imp::detail::chosen_kernel.load(std::memory_order_relaxed);
  if (kernel == nullptr) {
    return with_first_choice<Call>(word_bits, in, in_size, out, out_size, result);
  }
  return (kernel->by_width[word_bits - 1].*Call)(word_bits, in, in_size, out, out_size, result);
}

template <class Batch>
int convert_many(int (*convert)(unsigned, Batch&, std::optional<size_t>) noexcept,
                 unsigned word_bits, Batch batch, bool has_buffers, size_t* done) noexcept {
  if (done != nullptr) *done = 0;
  if (!WordSize::is_valid(word_bits)) return IMP_ERROR_BAD_WORD_SIZE;
  const size_t count = batch.message_count;
  if (done == nullptr || !has_buffers || is_missing(batch.message_bits, count) ||
      is_missing(batch.word_counts, count)) {
    return IMP_ERROR_INVALID_ARGUMENT;
  }
  const int code = convert(word_bits, batch, std::nullopt);
  *done = count - batch.message_count;
  return code;
}

}  // namespace

const char* imp_strerror(int code) { return imp::error_text(code); }

int imp_pad(unsigned word_bits, const uint8_t* message, size_t message_bits, uint64_t* words,
            size_t word_capacity, size_t* word_count) {
  return dispatch<&imp::detail::WidthCalls::pad>(word_bits, message, message_bits, words,
                                                 word_capacity, word_count);
}

int imp_strip(unsigned word_bits, const uint64_t* words, size_t word_count, uint8_t* message,
              size_t byte_capacity, size_t* message_bits) {
  return dispatch<&imp::detail::WidthCalls::strip>(word_bits, words, word_count, message,
                                                   byte_capacity, message_bits);
}

int imp_pad_many(unsigned word_bits, const uint8_t* messages, const size_t* message_bits,
                 size_t message_count, uint64_t* words, size_t word_capacity, size_t* word_counts,
                 size_t* done) {
  return convert_many(imp::detail::pad_batch, word_bits,
                      {messages, message_bits, message_count, words, word_capacity, word_counts},
                      !is_missing(words, word_capacity), done);
}

int imp_strip_many(unsigned word_bits, const uint64_t* words, const size_t* word_counts,
                   size_t message_count, uint8_t* messages, size_t byte_capacity,
                   size_t* message_bits, size_t* done) {
  return convert_many(imp::detail::strip_batch, word_bits,
                      {words, word_counts, message_count, messages, byte_capacity, message_bits},
                      !is_missing(messages, byte_capacity), done);
}

size_t imp_padded_word_count(unsigned word_bits, size_t message_bits) {
  if (!WordSize::is_valid(word_bits)) return 0;
  return imp::padded_word_count(WordSize(word_bits), message_bits);
}

size_t imp_byte_capacity(unsigned word_bits, size_t word_count) {
  return word_count / 8 * word_bits + imp::bytes_for(word_count % 8 * word_bits);
}

int imp_reader_init(imp_reader* reader, unsigned word_bits, const uint8_t* message,
                    size_t message_bits, int add_padding) {
  if (!WordSize::is_valid(word_bits)) return IMP_ERROR_BAD_WORD_SIZE;
  if (reader == nullptr || is_missing(message, message_bits)) return IMP_ERROR_INVALID_ARGUMENT;
  new (reader->opaque)
      imp::WordReader(WordSize(word_bits), {message, message_bits},
                      add_padding != 0 ? imp::Padding::hardware : imp::Padding::none);
  return IMP_OK;
}

int imp_reader_set_mode(imp_reader* reader, unsigned data_bits) {
  return set_mode<imp::WordReader>(reader, data_bits);
}

int imp_reader_done(const imp_reader* reader) {
  return reader == nullptr || object_in<imp::WordReader>(reader)->done() ? 1 : 0;
}

int imp_reader_next(imp_reader* reader, uint64_t* word) {
  if (reader == nullptr || word == nullptr) return IMP_ERROR_INVALID_ARGUMENT;
  const auto next = object_in<imp::WordReader>(reader)->next();
  if (!next) return IMP_ERROR_CUT_SHORT;
  *word = *next;
  return IMP_OK;
}

int imp_writer_init(imp_writer* writer, unsigned word_bits, uint8_t* message,
                    size_t byte_capacity) {
  if (!WordSize::is_valid(word_bits)) return IMP_ERROR_BAD_WORD_SIZE;
  if (writer == nullptr || is_missing(message, byte_capacity)) return IMP_ERROR_INVALID_ARGUMENT;
  new (writer->opaque) imp::WordWriter(WordSize(word_bits), {message, byte_capacity});
  return IMP_OK;
}

int imp_writer_set_mode(imp_writer* writer, unsigned data_bits) {
  return set_mode<imp::WordWriter>(writer, data_bits);
}

int imp_writer_put(imp_writer* writer, uint64_t word) {
  if (writer == nullptr) return IMP_ERROR_INVALID_ARGUMENT;
  return object_in<imp::WordWriter>(writer)->put(word).value();
}

int imp_writer_finish(const imp_writer* writer, int strip_padding, size_t* message_bits) {
  if (writer == nullptr || message_bits == nullptr) return IMP_ERROR_INVALID_ARGUMENT;
  std::optional<imp::BitView> bits = object_in<imp::WordWriter>(writer)->bits();
  if (strip_padding != 0) bits = imp::without_padding(*bits);
  *message_bits = bits ? bits->bit_count() : 0;
  return bits ? IMP_OK : IMP_ERROR_NO_PADDING_BIT;
}
