// `imptool divisor`: prints the table by which RFC 70 finds the padding's 1 in a word.
#include <fmt/format.h>

#include "cli/options.hpp"
#include "imp/codec/rfc70.hpp"
#include "io/output.hpp"

namespace imptool {
namespace {

class Divisor final : public Command {
 public:
  Syntax syntax() override {
    Syntax syntax{"divisor", "Print RFC 70's divisor and remainder table for a word size",
                  "  imptool divisor 36\n"
                  "  imptool divisor 8 --json"};
    syntax.operand("W", "Bits in a word (1 to 64), or a machine such as pdp10", word_size_)
        .is_required = true;
    syntax.purpose = purpose::output;
    syntax.flag("--json", "Print one JSON object", json_);
    add_output(syntax, output_path_);
    return syntax;
  }

  void run(Console& /*console*/) override {
    const imp::WordSize size = parse_size();
    const auto& table = imp::rfc70::remainder_table(size);
    Output output(output_path_);
    Text& out = output.text();
    if (json_) {
      out << R"({"word_bits":)" << size.bits() << R"(,"divisor":)" << table.divisor()
          << R"(,"table":[)";
    } else {
      out << fmt::format("{}-bit words: divisor {}\n\nremainder  bit position\n", size.bits(),
                         table.divisor());
    }
    for (unsigned remainder = 0; remainder < table.divisor(); ++remainder) {
      const auto entry = table.entry(remainder);
      const std::string position = entry ? std::to_string(*entry) : json_ ? "null" : "--";
      if (json_) {
        out << position << (remainder + 1 < table.divisor() ? "," : "]}\n");
      } else {
        out << fmt::format("{:9}  {:>12}\n", remainder, position);
      }
    }
    output.finish();
  }

 private:
  [[nodiscard]] imp::WordSize parse_size() const {
    try {
      return imp::parse_word_size(word_size_);
    } catch (const imp::Error& error) {
      throw UsageError(error.what());
    }
  }

  std::string word_size_;
  std::string output_path_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> divisor_command() { return std::make_unique<Divisor>(); }

}  // namespace imptool
