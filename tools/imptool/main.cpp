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

void run(int argc, char** argv, Console& console) {
  check_requested_kernel();
  Commands commands;
  for (const auto make :
       {strip_command, pad_command, divisor_command, dump_command, connections_command,
        follow_command, check_command, convert_command, sim_command, serve_command, replay_command,
        ping_command, connect_command, listen_command}) {
    commands.push_back(make());
  }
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
  // These become errors from write, which are told or, for a closed pipe, end the run quietly.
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
  } catch (const imp::Error& error) {
    console.error(imptool::with_flags(error.what(), error.suggestions()));
  } catch (const std::bad_alloc&) {
    console.error("out of memory");
  } catch (const std::exception& error) {
    console.error(error.what());
  }
  return console.has_errors() ? 1 : 0;
}
