#include "key_mode.hpp"

#include <termios.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>

#include "imp/codec/error.hpp"

namespace imptool {
namespace {

/// The signals that end or suspend a process, and the one that resumes it. Any that is ignored, or
/// has a handler already, is left as it is.
constexpr std::array watched_signals{SIGINT,  SIGTERM, SIGHUP,  SIGQUIT, SIGABRT, SIGSEGV,
                                     SIGBUS,  SIGFPE,  SIGILL,  SIGPIPE, SIGALRM, SIGUSR1,
                                     SIGUSR2, SIGXCPU, SIGXFSZ, SIGTSTP, SIGCONT};

termios usual_settings;
termios key_settings;

void set_handler(int number, void (*handler)(int)) noexcept {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART | SA_NODEFER;
  sigaction(number, &action, nullptr);
}

bool has_handler(int number, void (*handler)(int)) noexcept {
  struct sigaction action {};
  return sigaction(number, nullptr, &action) == 0 && action.sa_handler == handler;
}

void on_signal(int number) noexcept {
  const int interrupted_error = errno;
  if (number != SIGCONT) {
    tcsetattr(STDIN_FILENO, TCSANOW, &usual_settings);
    set_handler(number, SIG_DFL);
    static_cast<void>(raise(number));  // This returns only after a suspension.
    set_handler(number, on_signal);
  }
  tcsetattr(STDIN_FILENO, TCSANOW, &key_settings);
  errno = interrupted_error;
}

}  // namespace

KeyMode::KeyMode() {
  if (tcgetattr(STDIN_FILENO, &usual_settings) != 0) {
    throw imp::errno_error("cannot read the terminal's settings");
  }
  key_settings = usual_settings;
  cfmakeraw(&key_settings);
  // Our own messages end in LF alone.
  key_settings.c_oflag = usual_settings.c_oflag;
  for (const int number : watched_signals) {
    if (has_handler(number, SIG_DFL)) set_handler(number, on_signal);
  }
  if (tcsetattr(STDIN_FILENO, TCSANOW, &key_settings) != 0) {
    throw imp::errno_error("cannot set the terminal");
  }
}

KeyMode::~KeyMode() {
  for (const int number : watched_signals) {
    if (has_handler(number, on_signal)) set_handler(number, SIG_DFL);
  }
  tcsetattr(STDIN_FILENO, TCSANOW, &usual_settings);
}

}  // namespace imptool
