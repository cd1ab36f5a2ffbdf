// The terminal on standard input, set to pass each key at once: unechoed, unedited, and with no
// meaning of its own.
#pragma once

namespace imptool {

/// Holds the terminal in that mode. The usual settings return when this is destroyed, when a signal
/// ends the process, and for as long as the process is suspended. There may be only one at a time.
class KeyMode {
 public:
  /// Throws `imp::Error`.
  KeyMode();
  KeyMode(const KeyMode&) = delete;
  KeyMode& operator=(const KeyMode&) = delete;
  ~KeyMode();
};

}  // namespace imptool
