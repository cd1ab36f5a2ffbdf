// A subcommand, and the arguments that it takes. Only arguments.cpp includes CLI11, which is
// slow to compile.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/console.hpp"

namespace imptool {

/// A mistake on the command line. The program then exits with status 2.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The headings under which --help lists a command's flags. Each command uses a few.
namespace purpose {
inline constexpr const char* output = "What to write";
inline constexpr const char* input = "Reading the input";
inline constexpr const char* words = "Reading a dump of words";
inline constexpr const char* decoding = "Decoding messages";
inline constexpr const char* filter = "Choosing what to show";
inline constexpr const char* names = "Naming hosts";
inline constexpr const char* attaching = "Attaching";
inline constexpr const char* recording = "Recording";
inline constexpr const char* running = "Running";
inline constexpr const char* comparing = "Comparing with the recording";
inline constexpr const char* reports = "The IMPs' reports";
inline constexpr const char* data = "The session's data";
}  // namespace purpose

/// One thing that a command takes: a flag, an option with a value, or an operand such as a file.
struct Argument {
  enum class Kind { flag, option, operand };

  Kind kind;
  std::string names;  ///< "-w,--word-size", or an operand's "FILE".
  std::string value_name;
  std::string help;
  /// Called for each value. What it throws is a usage error.
  std::function<void(const std::string&)> take;
  bool is_required = false;
  bool repeats = false;
  std::string_view purpose{};  ///< Its heading in --help. An operand has none.
};

/// Reads a number in this range: decimal, or octal if it starts with 0. Throws `UsageError`.
std::uint64_t parse_count(const std::string& text, std::uint64_t least, std::uint64_t most);
/// Reads a decimal number above 0, which may have a fraction. Throws `UsageError`.
double parse_positive(const std::string& text);

/// A command's name, help and arguments. Each function adds an argument, whose value goes to
/// `target` or `take` when the command line is parsed.
struct Syntax {
  std::string name;
  std::string summary;
  std::string examples;
  std::vector<Argument> arguments{};
  /// The heading for the flags that are added next.
  std::string_view purpose{};

  void flag(std::string names, std::string help, bool& target);
  void flag(std::string names, std::string help, std::function<void()> take);
  Argument& option(std::string names, std::string value_name, std::string help,
                   std::function<void(const std::string&)> take);
  Argument& text(std::string names, std::string value_name, std::string help, std::string& target);
  Argument& operand(std::string operand_name, std::string help, std::string& target);
  /// Adds an operand that must be given.
  Argument& operand(std::string operand_name, std::string help,
                    std::function<void(const std::string&)> take);
  void input_files(std::string help, std::vector<std::string>& paths);

  template <class Number>
  void number(const std::string& names, const std::string& help, Number& target,
              std::uint64_t least, std::uint64_t most) {
    option(names, "N", help, [&target, least, most](const std::string& value) {
      target = static_cast<Number>(parse_count(value, least, most));
    });
  }

  template <class Value>
  void choice(const std::string& names, const std::string& help, Value& target,
              std::vector<std::pair<std::string, Value>> choices) {
    std::string all;
    for (const auto& one : choices) all += (all.empty() ? "" : "|") + one.first;
    option(names, all, help, [&target, all, own = std::move(choices)](const std::string& value) {
      const auto found =
          std::find_if(own.begin(), own.end(), [&](const auto& one) { return one.first == value; });
      if (found == own.end()) {
        throw UsageError(imp::excerpt(value) + " is not one of " + all);
      }
      target = found->second;
    });
  }
};

/// A subcommand, such as `strip`. Its members hold the values of its arguments.
class Command {
 public:
  virtual ~Command() = default;

  /// Describes the command. Parsing stores each argument's value in this object, before `run`.
  virtual Syntax syntax() = 0;
  virtual void run(Console& console) = 0;
};

/// The commands for one use, which --help lists together.
struct CommandGroup {
  std::string use;
  std::vector<std::unique_ptr<Command>> commands{};
};

using Commands = std::vector<CommandGroup>;

std::unique_ptr<Command> strip_command();
std::unique_ptr<Command> pad_command();
std::unique_ptr<Command> divisor_command();
std::unique_ptr<Command> dump_command();
std::unique_ptr<Command> connections_command();
std::unique_ptr<Command> follow_command();
std::unique_ptr<Command> check_command();
std::unique_ptr<Command> convert_command();
std::unique_ptr<Command> sim_command();
std::unique_ptr<Command> serve_command();
std::unique_ptr<Command> replay_command();
std::unique_ptr<Command> ping_command();
std::unique_ptr<Command> connect_command();
std::unique_ptr<Command> listen_command();

/// The command to run; or null, with `answer` set to the help or version that was asked for.
/// Throws `UsageError`.
Command* parse_arguments(int argc, char** argv, const Commands& commands, std::string& answer);

/// The man page, in roff.
std::string manual(const Commands& commands);

}  // namespace imptool
