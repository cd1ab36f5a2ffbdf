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

/// The operands, and then the flags under their headings, in the order of --help.
std::string describe_command(const Syntax& syntax) {
  const auto heading_of = [](const Argument& argument) {
    return argument.kind == Argument::Kind::operand ? std::string_view() : argument.purpose;
  };
  std::vector<std::string_view> headings(1);
  for (const Argument& argument : syntax.arguments) {
    if (std::ranges::count(headings, heading_of(argument)) == 0) {
      headings.push_back(argument.purpose);
    }
  }
  std::string text = ".SS " + syntax.name + '\n' + roff(syntax.summary) + ".\n";
  for (const std::string_view heading : headings) {
    if (!heading.empty()) text += ".PP\n" + roff(heading) + ":\n";
    for (const Argument& argument : syntax.arguments) {
      if (heading_of(argument) != heading) continue;
      text += ".TP\n\\fB" + roff(argument.names) + "\\fR \\fI" + roff(argument.value_name) +
              "\\fR\n" + roff(argument.help) + '\n';
    }
  }
  return text + ".PP\n.nf\n" + roff(syntax.examples) + "\n.fi\n";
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
An IMP (Interface Message Processor) was a packet switch of the ARPANET.
It ended each message to a host, a computer on the network, with a 1 and some zeros.
.B imptool
adds and removes that padding for hosts of any word size, reads captures of host links,
and stands in for the IMPs.
Results go to standard output and all else to standard error.
)";
  for (const CommandGroup& group : commands) {
    page += ".SH " + group.use + '\n';
    for (const auto& command : group.commands) page += describe_command(command->syntax());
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
