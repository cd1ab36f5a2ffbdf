// Padding and stripping, by the library and by imp_words.h, beside sdsl, TurboPFor and memcpy; and
// the ways to a bit or a remainder. report.py turns the timings into ratios. With --print-mix,
// prints the mix as a message list.
#include <benchmark/benchmark.h>
#include <dlfcn.h>

#include <cstdlib>
#include <cstring>
#include <iostream>
#include <numeric>
#include <random>
#include <sdsl/bits.hpp>
#include <string>
#include <utility>
#include <vector>

#include "imp/codec/kernel.hpp"
#include "imp/codec/message_file.hpp"
#include "imp/codec/remainder.hpp"
#include "imp/codec/rfc70.hpp"
#include "imp/imp.h"
#include "imp/imp_words.h"
#include "mix.hpp"

namespace {

using imp::Word;

/// Memory that starts on a cache line or, as `malloc` may leave it, 16 bytes off one. It has room
/// for TurboPFor, which moves 32 words at a time.
class Placed {
 public:
  Placed(std::size_t count, std::size_t offset_bytes) : memory_(count + 48) {
    const auto address = reinterpret_cast<std::uintptr_t>(memory_.data());
    start_ = (-address % 64 + offset_bytes) / sizeof(Word);
  }
  Word* data() { return memory_.data() + start_; }

 private:
  std::vector<Word> memory_;
  std::size_t start_;
};

/// Messages back to back, as bytes and as words.
struct Work {
  Work(unsigned word_bits, std::vector<std::size_t> message_bits, std::size_t offset_bytes)
      : width(word_bits),
        lengths(std::move(message_bits)),
        counts(lengths.size()),
        capacity(total_words()),
        packed(capacity + 1, 0),
        words(capacity, offset_bytes),
        copy(capacity, offset_bytes) {
    std::generate_n(packed.data(), capacity, std::mt19937_64(1));
    imp_pad_many(width, bytes(), lengths.data(), lengths.size(), words.data(), capacity,
                 counts.data(), &done);
  }
  std::uint8_t* bytes() { return reinterpret_cast<std::uint8_t*>(packed.data()); }

  [[nodiscard]] std::size_t total_words() const {
    std::size_t total = 0;
    for (const std::size_t length : lengths) total += imp_padded_word_count(width, length);
    return total;
  }

  /// Calls `move(byte offset, word offset, length, word count)` for each message.
  template <class Move>
  void for_each(Move move) {
    std::size_t byte = 0;
    std::size_t word = 0;
    for (std::size_t i = 0, end = lengths.size(); i < end; ++i) {
      const std::size_t length = lengths[i];
      const std::size_t count = counts[i];
      move(byte, word, length, count);
      byte += (length + 7) / 8;
      word += count;
    }
  }

  unsigned width;
  std::vector<std::size_t> lengths;
  std::vector<std::size_t> counts;
  std::size_t capacity;
  Placed packed;
  Placed words;
  Placed copy;
  std::size_t done = 0;
};

using Size = std::size_t;

void pad(Work& w) {
  w.for_each([&, bytes = w.bytes(), words = w.words.data()](Size byte, Size word, Size length,
                                                            Size count) {
    imp_pad(w.width, bytes + byte, length, words + word, count, &w.done);
  });
}

void strip(Work& w) {
  w.for_each([&, bytes = w.bytes(), words = w.words.data()](Size byte, Size word, Size length,
                                                            Size count) {
    imp_strip(w.width, words + word, count, bytes + byte, (length + 7) / 8, &w.done);
  });
}

void pad_many(Work& w) {
  imp_pad_many(w.width, w.bytes(), w.lengths.data(), w.lengths.size(), w.words.data(), w.capacity,
               w.counts.data(), &w.done);
}

void strip_many(Work& w) {
  imp_strip_many(w.width, w.words.data(), w.counts.data(), w.counts.size(), w.bytes(),
                 w.capacity * 8, w.lengths.data(), &w.done);
}

/// One message in a hundred is bad, and the caller goes on after each.
void strip_many_resumed(Work& w) {
  constexpr Size period = 100;
  Word* words = w.words.data();
  std::uint8_t* bytes = w.bytes();
  for (Size at = 0; at < w.counts.size(); at += period) {
    const auto counts = std::span(w.counts).subspan(at);
    Word* end = words + std::reduce(counts.begin(), counts.begin() + period);
    const Word good = std::exchange(*(end - counts[period - 1]), ~Word{0});
    imp_strip_many(w.width, words, counts.data(), counts.size(), bytes, w.capacity * 8,
                   w.lengths.data() + at, &w.done);
    if (w.done != period - 1) std::abort();
    *(end - counts[period - 1]) = good;
    words = end;
  }
}

void header_pad(Work& w) {
  w.for_each([width = w.width, bytes = w.bytes(), words = w.words.data()](
                 Size byte, Size word, Size length, Size /*count*/) {
    imp_words_reader reader{};
    imp_words_reader_init(&reader, width, static_cast<std::uint32_t>(length), true);
    while (imp_words_read(&reader, bytes + byte, width, words + word)) ++word;
  });
}

/// The header stores the padding too, so each message runs on into the next one's place.
void header_strip(Work& w) {
  w.for_each([width = w.width, bytes = w.bytes(), words = w.words.data()](Size byte, Size word,
                                                                          Size length, Size count) {
    imp_words_writer writer{};
    imp_words_writer_init(&writer, width, static_cast<std::uint32_t>(count * sizeof(Word)));
    for (Size i = 0; i < count; ++i) imp_words_write(&writer, bytes + byte, width, words[word + i]);
    std::uint32_t found = 0;
    if (!imp_words_find_padding(&writer, &found) || found != length) std::abort();
  });
}

using Bitpack = std::uint8_t* (*)(Word*, unsigned, std::uint8_t*, unsigned);

/// From the shared library that TURBOPFOR names; null without one.
Bitpack find_turbopfor() {
  const char* path = std::getenv("TURBOPFOR");
  void* library = path == nullptr ? nullptr : dlopen(path, RTLD_NOW);
  return library == nullptr ? nullptr : reinterpret_cast<Bitpack>(dlsym(library, "bitpack64"));
}

void turbopfor_pack(Work& w) {
  static const Bitpack found = find_turbopfor();
  w.for_each([bitpack = found, width = w.width, bytes = w.bytes(), words = w.words.data()](
                 Size byte, Size word, Size /*length*/, Size count) {
    bitpack(words + word, static_cast<unsigned>(count), bytes + byte, width);
  });
}

void sdsl_read(Work& w) {
  const auto width = static_cast<std::uint8_t>(w.width);
  w.for_each([width, packed = w.packed.data(), words = w.words.data()](
                 Size byte, Size word, Size /*length*/, Size count) {
    const Word* source = packed + byte / 8;
    auto offset = static_cast<std::uint8_t>(byte % 8 * 8);
    for (Size i = 0; i < count; ++i) {
      words[word + i] = sdsl::bits::read_int_and_move(source, offset, width);
    }
  });
}

void sdsl_write(Work& w) {
  const auto width = static_cast<std::uint8_t>(w.width);
  w.for_each([width, packed = w.packed.data(), words = w.words.data()](
                 Size byte, Size word, Size /*length*/, Size count) {
    Word* target = packed + byte / 8;
    auto offset = static_cast<std::uint8_t>(byte % 8 * 8);
    for (Size i = 0; i < count; ++i) {
      sdsl::bits::write_int_and_move(target, words[word + i], offset, width);
    }
  });
}

void copy(Work& w) {
  w.for_each([from = w.words.data(), to = w.copy.data()](Size /*byte*/, Size word, Size /*length*/,
                                                         Size count) {
    std::memcpy(to + word, from + word, count * sizeof(Word));
  });
}

/// Registers "NAME/WIDTH/OFFSET".
void add(const std::string& name, void (*call)(Work&), std::string_view kernel, bool is_mix,
         const std::vector<std::int64_t>& widths) {
  benchmark::RegisterBenchmark(name.c_str(),
                               [=](benchmark::State& state) {
                                 if (!imp::use_kernel(kernel)) {
                                   state.SkipWithError("no such kernel");
                                 }
                                 Work work(
                                     static_cast<unsigned>(state.range(0)),
                                     is_mix ? bench::mixed_lengths() : std::vector<Size>{8095},
                                     static_cast<Size>(state.range(1)));
                                 for ([[maybe_unused]] auto step : state) {
                                   call(work);
                                   benchmark::ClobberMemory();
                                 }
                               })
      ->ArgsProduct(
          {widths, is_mix ? std::vector<std::int64_t>{0} : std::vector<std::int64_t>{0, 16}});
}

void add_codec() {
  const std::vector<std::int64_t> hosts{16, 18, 32, 36, 48};
  const std::vector<std::int64_t> all = benchmark::CreateDenseRange(1, 64, 1);
  const auto kernels = imp::available_kernels();
  for (const std::string_view kernel : kernels) {
    const std::string name(kernel);
    const bool is_main = kernel == kernels.front() || kernel == "avx2";
    add("full/pad/" + name, pad, kernel, false, is_main ? all : hosts);
    add("full/strip/" + name, strip, kernel, false, is_main ? all : hosts);
    add("mix/pad/" + name, pad, kernel, true, hosts);
    add("mix/strip/" + name, strip, kernel, true, hosts);
    add("mix/pad_many/" + name, pad_many, kernel, true, hosts);
    add("mix/strip_many/" + name, strip_many, kernel, true, hosts);
    add("mix/strip_many_resumed/" + name, strip_many_resumed, kernel, true, hosts);
  }
  for (const bool is_mix : {false, true}) {
    const std::string work = is_mix ? "mix/" : "full/";
    add(work + "pad/sdsl", sdsl_read, "scalar", is_mix, hosts);
    add(work + "strip/sdsl", sdsl_write, "scalar", is_mix, hosts);
    add(work + "pad/header", header_pad, "scalar", is_mix, hosts);
    add(work + "strip/header", header_strip, "scalar", is_mix, hosts);
    if (find_turbopfor() != nullptr) {
      add(work + "strip/turbopfor", turbopfor_pack, "scalar", is_mix, hosts);
    }
    add(work + "memcpy", copy, "scalar", is_mix, is_mix ? hosts : all);
  }
}

void print_mix() {
  std::mt19937_64 random(1);
  std::string list;
  for (const Size length : bench::mixed_lengths()) {
    // A regular leader and a true NCP header, so that strip does all that it would on real traffic.
    const Size count = (length - 72) / 8;
    imp::BitString message = imp::parse_message("0045 0700 0008");
    message.append_word(count << 8, 24);
    while (message.bit_count() < length) message.append_word(random(), 64);
    message.resize(length);
    write_message(list, message, imp::MessageFormat::hex);
  }
  std::cout << list;
}

/// Times `function` on 1,024 words of 36 bits whose lowest 1 lies anywhere.
template <class Function>
void add_on_words(const char* name, Function function) {
  benchmark::RegisterBenchmark(name, [function](benchmark::State& state) {
    std::mt19937_64 random(2);
    std::vector<Word> words(1024);
    for (Word& word : words) word = ((random() | 1) << random() % 36) & imp::low_bits(36);
    for ([[maybe_unused]] auto step : state) {
      for (const Word word : words) benchmark::DoNotOptimize(function(word));
    }
  });
}

}  // namespace

int main(int argc, char** argv) {
  if (argc == 2 && argv[1] == std::string_view("--print-mix")) {
    print_mix();
    return 0;
  }
  add_codec();

  using namespace imp::rfc70;
  static constexpr RemainderTable table{imp::WordSize(36)};
  add_on_words("locate/remainder table", [](Word word) { return table.locate(word); });
  add_on_words("locate/shift and test", [](Word word) { return locate_by_shifting(word); });
  add_on_words("locate/normalizing", [](Word word) { return locate_by_normalizing(word); });
  add_on_words("locate/population count",
               [](Word word) { return locate_by_population_count(word); });
  add_on_words("locate/trailing zeros", [](Word word) { return locate_by_trailing_zeros(word); });
  add_on_words("mod36/%", [](Word word) { return (word >> 23) % 36; });
  add_on_words("mod36/casting out", [](Word word) { return imp::remainder_by<36>(word >> 23); });

  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
