// Parses the command line with CLI11, from each command's `Syntax`.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <cassert>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "command.hpp"
#include "imp/codec/kernel.hpp"
#include "imp/version.h"

namespace imptool {
namespace {

std::string version() {
  std::string text = "imptool " IMP_VERSION_STRING "\nkernel: " + std::string(imp::active_kernel());
  return text + "\navailable: " + CLI::detail::join(imp::available_kernels(), " ") + '\n';
}

void add_argument(CLI::App& app, const Argument& argument) {
  assert(argument.kind == Argument::Kind::operand || !argument.purpose.empty());
  const std::string heading(argument.purpose);
  if (argument.kind == Argument::Kind::flag) {
    app.add_flag_callback(
           argument.names, [take = argument.take] { take(""); }, argument.help)
        ->group(heading);
    return;
  }
  const auto take_all = [argument](const CLI::results_t& values) {
    try {
      for (const std::string& value : values) argument.take(value);
    } catch (const std::runtime_error& error) {
      throw UsageError(argument.names.substr(argument.names.rfind(',') + 1) + ": " + error.what());
    }
    return true;
  };
  CLI::Option* option = app.add_option(argument.names, take_all, argument.help);
  option->type_name(argument.value_name)->required(argument.is_required);
  if (argument.kind == Argument::Kind::option) option->group(heading);
  if (!argument.repeats) return;
  if (argument.kind == Argument::Kind::operand) option->expected(0, -1)->allow_extra_args();
  option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

}  // namespace

std::uint64_t parse_count(const std::string& text, std::uint64_t least, std::uint64_t most) {
  std::uint64_t value = 0;
  const int radix = text.starts_with('0') ? 8 : 10;  // As in host addresses.
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, radix);
  if (error != std::errc() || *end != '\0' || value < least || value > most) {
    throw UsageError(imp::excerpt(text) + " is not a number from " + std::to_string(least) +
                     " to " + std::to_string(most));
  }
  return value;
}

double parse_positive(const std::string& text) {
  // libc++ has no `from_chars` for a double, and `strtod` alone would take hex and spaces too.
  const bool is_decimal =
      !text.starts_with('+') && text.find_first_not_of("0123456789.eE+-") == std::string::npos;
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (!is_decimal || *end != '\0' || !std::isfinite(value) || value <= 0) {
    throw UsageError(imp::excerpt(text) + " is not a number above 0");
  }
  return value;
}

void Syntax::flag(std::string names, std::string help, bool& target) {
  flag(std::move(names), std::move(help), [&target] { target = true; });
}

void Syntax::flag(std::string names, std::string help, std::function<void()> take) {
  option(std::move(names), "", std::move(help),
         [own = std::move(take)](const std::string& /*value*/) { own(); })
      .kind = Argument::Kind::flag;
}

Argument& Syntax::option(std::string names, std::string value_name, std::string help,
                         std::function<void(const std::string&)> take) {
  return arguments.emplace_back(Argument{Argument::Kind::option, std::move(names),
                                         std::move(value_name), std::move(help), std::move(take),
                                         false, false, purpose});
}

Argument& Syntax::text(std::string names, std::string value_name, std::string help,
                       std::string& target) {
  return option(std::move(names), std::move(value_name), std::move(help),
                [&target](const std::string& value) { target = value; });
}

Argument& Syntax::operand(std::string operand_name, std::string help, std::string& target) {
  Argument& argument = text(std::move(operand_name), "", std::move(help), target);
  argument.kind = Argument::Kind::operand;
  return argument;
}

Argument& Syntax::operand(std::string operand_name, std::string help,
                          std::function<void(const std::string&)> take) {
  return arguments.emplace_back(Argument{Argument::Kind::operand, std::move(operand_name), "",
                                         std::move(help), std::move(take), true});
}

void Syntax::input_files(std::string help, std::vector<std::string>& paths) {
  arguments.push_back({Argument::Kind::operand, "FILE", "",
                       std::move(help) + "; - or none for standard input",
                       [&paths](const std::string& path) { paths.push_back(path); }, false, true});
}

Command* parse_arguments(int argc, char** argv, const Commands& commands, std::string& answer) {
  CLI::App app(
      "Strips, decodes and simulates the messages between the ARPANET's computers (hosts)\n"
      "and its packet switches (IMPs). docs/glossary.md explains the terms.",
      "imptool");
  app.set_version_flag("--version", version(), "Print the version and the kernel in use");
  app.set_help_flag("-h,--help", "Print this help");
  bool wants_manual = false;
  app.add_flag("--man", wants_manual, "Print the man page");
  app.get_formatter()->column_width(30);
  app.require_subcommand(0, 1);
  app.footer(
      "Examples:\n"
      "  echo 000424070004 000000000000 | imptool strip -w 36\n"
      "  imptool dump trace.pcap\n"
      "  imptool sim\n"
      "  imptool strip --help");
  std::vector<std::pair<const CLI::App*, Command*>> named;
  for (const CommandGroup& group : commands) {
    for (const auto& command : group.commands) {
      const Syntax syntax = command->syntax();
      CLI::App* subcommand = app.add_subcommand(syntax.name, syntax.summary)->group(group.use);
      // CLI11 is slow to take an option, and only a command that is named can need its own.
      if (std::find(argv, argv + argc, syntax.name) == argv + argc) continue;
      named.emplace_back(subcommand, command.get());
      subcommand->footer("Examples:\n" + syntax.examples);
      for (const Argument& argument : syntax.arguments) add_argument(*subcommand, argument);
    }
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    // Some versions of CLI11 leave two blank lines between groups.
    answer = CLI::detail::find_and_replace(app.help(), "\n\n\n", "\n\n");
    return nullptr;
  } catch (const CLI::CallForVersion& call) {
    answer = call.what();
    return nullptr;
  } catch (const CLI::ParseError& error) {
    const bool is_command = app.get_subcommands().empty() && argc > 1 && argv[1][0] != '-';
    throw UsageError(is_command ? "there is no command " + imp::excerpt(argv[1]) : error.what());
  }
  if (wants_manual) {
    answer = manual(commands);
    return nullptr;
  }
  for (const auto& [subcommand, command] : named) {
    if (app.got_subcommand(subcommand)) return command;
  }
  throw UsageError("a command is needed, such as strip, pad, dump or sim");
}

}  // namespace imptool
