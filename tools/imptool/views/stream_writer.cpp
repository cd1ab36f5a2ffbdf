#include "stream_writer.hpp"

#include <fmt/format.h>

#include "cli/command.hpp"
#include "imp/analysis/transcript.hpp"
#include "view.hpp"

namespace imptool {
namespace {

using imp::analysis::Connection;
using imp::analysis::Piece;
using imp::analysis::Regrouper;

class BitWriter final : public StreamWriter {
 public:
  BitWriter(Output& output, imp::MessageFormat format) : out_(output.text()), format_(format) {}

  void write(const Connection& /*connection*/, const Piece& piece) override {
    bit_count_ += piece.data.bit_count() + piece.missing_bits;
    put(octets_.add(piece.data, piece.missing_bits));
  }

  void finish(Console& console) override {
    put(octets_.rest());
    if (format_ == imp::MessageFormat::hex ||
        (format_ == imp::MessageFormat::bits && bit_count_ == 0)) {
      out_ << '/' << bit_count_;
    }
    if (format_ != imp::MessageFormat::raw) {
      out_ << '\n';
    } else if (bit_count_ % 8 != 0) {
      console.warn(fmt::format("the data has {} bits, so zeros fill the last byte", bit_count_));
    }
  }

 private:
  void put(imp::BitView bits) {
    switch (format_) {
      case imp::MessageFormat::hex: out_ << Hex{bits}; break;
      case imp::MessageFormat::bits: out_ << to_binary(bits); break;
      case imp::MessageFormat::raw:
        out_ << std::string_view(reinterpret_cast<const char*>(bits.data()), bits.bytes().size());
    }
  }

  Text& out_;
  imp::MessageFormat format_;
  Regrouper octets_{8};
  std::uint64_t bit_count_ = 0;
};

class WordWriter final : public StreamWriter {
 public:
  WordWriter(Output& output, imp::WordFormat format, unsigned word_bits)
      : out_(output.text()), word_bits_(word_bits), words_(word_bits) {
    const bool is_too_wide = word_bits > 64;
    if (is_too_wide && format == imp::WordFormat::oct) return;
    if (is_too_wide || !suits(format, imp::WordSize(word_bits))) {
      throw UsageError(
          fmt::format("that format has no words of {} bits; --regroup 36 makes some", word_bits));
    }
    file_.emplace(imp::WordSize(word_bits), format);
  }

  void write(const Connection& /*connection*/, const Piece& piece) override {
    put(words_.add(piece.data, piece.missing_bits));
  }

  void finish(Console& console) override {
    if (const std::size_t rest = words_.rest().bit_count(); rest != 0) {
      console.warn(fmt::format("the data ends {} bits into a word, which zeros fill", rest));
      put(words_.add({}, word_bits_ - rest));
    }
    scratch_.clear();
    if (file_) file_->finish(scratch_);
    out_ << scratch_;
  }

 private:
  void put(imp::BitView bits) {
    if (file_) {
      scratch_.clear();
      file_->write(scratch_, unpack(imp::WordSize(word_bits_), bits));
      out_ << scratch_;
      return;
    }
    for (std::size_t i = 0; i < bits.bit_count() / word_bits_; ++i) {
      write_octal_byte(out_, bits, i, word_bits_);
      out_ << '\n';
    }
  }

  Text& out_;
  unsigned word_bits_;
  Regrouper words_;
  std::optional<imp::WordFileWriter> file_;  // Not for bytes that are wider than any word.
  std::string scratch_;
};

}  // namespace

std::unique_ptr<StreamWriter> write_bits(Output& output, imp::MessageFormat format) {
  return std::make_unique<BitWriter>(output, format);
}

std::unique_ptr<StreamWriter> write_word_file(Output& output, imp::WordFormat format,
                                              unsigned word_bits) {
  return std::make_unique<WordWriter>(output, format, word_bits);
}

}  // namespace imptool
