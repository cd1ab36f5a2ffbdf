// The man page, from the same descriptions as --help.
#include "command.hpp"
#include "imp/version.h"

namespace imptool {
namespace {

std::string roff(std::string_view text) {
  std::string escaped;
  for (const char character : text) {
    escaped += character == '-' ? "\\-" : character == '\\' ? "\\e" : std::string(1, character);
  }
  return escaped;
}

}  // namespace

std::string manual(const Commands& commands) {
  std::string page = ".TH IMPTOOL 1 \"\" \"libimp " IMP_VERSION_STRING R"("
.SH NAME
imptool \- pad, strip, decode and simulate ARPANET IMP\-to\-host messages
.SH SYNOPSIS
.B imptool
.I command
.RI [ options ]
.RI [ files ]
.SH DESCRIPTION
An IMP ended each message with a 1 and some zeros.
.B imptool
adds and removes that padding for hosts of any word size, reads captures of host links,
and stands in for the IMPs.
Results go to standard output and all else to standard error.
.SH COMMANDS
)";
  for (const auto& command : commands) {
    const Syntax syntax = command->syntax();
    page += ".SS " + syntax.name + '\n' + roff(syntax.summary) + ".\n";
    for (const Argument& argument : syntax.arguments) {
      page += ".TP\n\\fB" + roff(argument.names) + "\\fR \\fI" + roff(argument.value_name) +
              "\\fR\n" + roff(argument.help) + '\n';
    }
    page += ".PP\n.nf\n" + roff(syntax.examples) + "\n.fi\n";
  }
  return page + R"(.SH ENVIRONMENT
.TP
.B IMP_KERNEL
Forces one of the kernels that \fB\-\-version\fR lists.
.TP
.B NO_COLOR
Turns colour off.
.SH EXIT STATUS
0 if all was good; 1 if some input was bad (the good messages are still written); 2 for wrong usage.
)";
}

}  // namespace imptool
