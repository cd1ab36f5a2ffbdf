// imptool's entry point: finds the command, runs it, and turns what it throws into an exit status.
#include <csignal>
#include <cstdlib>

#include "cli/command.hpp"
#include "cli/suggestions.hpp"
#include "imp/codec/kernel.hpp"
#include "io/output.hpp"

namespace imptool {
namespace {

void check_requested_kernel() {
  const char* name = std::getenv("IMP_KERNEL");
  if (name == nullptr || *name == '\0' || imp::use_kernel(name)) return;
  std::string cause = "IMP_KERNEL: " + imp::excerpt(name) + " is not among this CPU's kernels:";
  for (const std::string_view kernel : imp::available_kernels()) cause.append(" ").append(kernel);
  throw UsageError(cause);
}

Commands all_commands() {
  Commands groups;
  const auto add = [&groups](const char* use,
                             std::initializer_list<std::unique_ptr<Command> (*)()> makers) {
    CommandGroup& group = groups.emplace_back(CommandGroup{use});
    for (const auto make : makers) group.commands.push_back(make());
  };
  add("Commands to strip and add padding", {strip_command, pad_command, divisor_command});
  add("Commands to read and replay captures", {dump_command, connections_command, follow_command,
                                               check_command, convert_command, replay_command});
  add("Commands to be the network", {sim_command, serve_command});
  add("Commands to be a host", {ping_command, connect_command, listen_command});
  return groups;
}

void run(int argc, char** argv, Console& console) {
  check_requested_kernel();
  const Commands commands = all_commands();
  std::string answer;
  if (Command* command = parse_arguments(argc, argv, commands, answer)) {
    return command->run(console);
  }
  Output output;
  output.text() << answer;
  output.finish();
}

}  // namespace
}  // namespace imptool

int main(int argc, char** argv) {
  // With these signals ignored, a write fails instead. That is reported, except that a closed pipe
  // ends the run quietly.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  imptool::Console console;
  try {
    imptool::run(argc, argv, console);
  } catch (const imptool::ClosedPipe&) {
    // The reader has all that it wanted.
  } catch (const imptool::UsageError& error) {
    console.error(error.what());
    console.say("see --help");
    return 2;
  } catch (const std::bad_alloc&) {
    console.error("out of memory");
  } catch (const std::exception& error) {
    console.error(imptool::with_flags(error));
  }
  return console.has_errors() ? 1 : 0;
}
