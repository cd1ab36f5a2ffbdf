// Makes a kernel's entry points for one `compiled_width`, out of the `Mover<Width>` that was
// defined just before this file. Each kernel includes it in its own namespace, because only a
// function that is compiled for an instruction set can inline that set's instructions.
//
// The mover handles the words that are all message. `pad_with` and `strip_with` in whole_calls.hpp
// handle the rest. For a message of 32 bits (m) in words of 12:
//
//   word 0         word 1         word 2         word 3
//   mmmmmmmmmmmm   mmmmmmmmmmmm   mmmmmmmm1000   000000000000
//   `---- the mover's words ---'  `-- last --'
//
// To pad, `pad_with` writes words 2 and 3, and `Mover::unpack` words 0 and 1. To strip,
// `strip_with` passes over word 3, and finds and clears the 1 in word 2. Then `Mover::pack` packs
// words 0 and 1, and as much of `last` as the message's bytes have room for.

template <unsigned Width>
struct Calls {
  [[gnu::flatten, gnu::noinline]] static int pad(unsigned width, const std::uint8_t* message,
                                                 std::size_t message_bits, Word* words,
                                                 std::size_t word_capacity,
                                                 std::size_t* word_count) noexcept {
    return pad_with<Mover<Width>>(true_width<Width>(width), message, message_bits, words,
                                  word_capacity, word_count);
  }

  [[gnu::flatten, gnu::noinline]] static int strip(unsigned width, const Word* words,
                                                   std::size_t word_count, std::uint8_t* message,
                                                   std::size_t byte_capacity,
                                                   std::size_t* message_bits) noexcept {
    return strip_with<Mover<Width>>(true_width<Width>(width), remainders<Width>, words, word_count,
                                    message, byte_capacity, message_bits);
  }

  [[gnu::flatten, gnu::noinline]] static void unpack(unsigned width, const std::uint8_t* bytes,
                                                     std::size_t byte_count, Word* words,
                                                     std::size_t count) noexcept {
    Mover<Width>::unpack(true_width<Width>(width), bytes, byte_count, words, count);
  }

  [[gnu::flatten, gnu::noinline]] static Word pack(unsigned width, const Word* words,
                                                   std::size_t count, Word last,
                                                   std::uint8_t* bytes,
                                                   std::size_t byte_count) noexcept {
    return Mover<Width>::pack(true_width<Width>(width), words, count, last, bytes, byte_count);
  }

  static constexpr WidthCalls table{pad, strip, unpack, pack};
};
