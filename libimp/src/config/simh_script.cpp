#include "simh_script.hpp"

#include <algorithm>
#include <deque>
#include <map>

#include "refuse.hpp"
#include "simh_condition.hpp"
#include "simh_variables.hpp"

namespace imp::config {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_simh_faults = 100;

constexpr std::string_view global_settings =
    "CONSOLE REMOTE BREAK NOBREAK DEFAULT TELNET NOTELNET LOG NOLOG DEBUG NODEBUG THROTTLE "
    "NOTHROTTLE CLOCKS ASYNCH NOASYNCH ENVIRONMENT ON NOON VERIFY VERBOSE NOVERIFY NOVERBOSE "
    "MESSAGE NOMESSAGE QUIET NOQUIET PROMPT RUNLIMIT NORUNLIMIT NOAUTOSIZE";

/// A file's lines, without their outer spaces, and empty where they are comments.
struct CommandFile {
  std::string path;
  std::vector<std::string> lines{};
  std::map<std::string, std::size_t> labels{};
};

/// One run through a file's lines, begun by `do` or `call`: an entry of the call stack.
struct Frame {
  const CommandFile* file;
  SimhArguments arguments;
  std::size_t next_line = 0;
  /// The commands that an `if` or `else` has chosen, which run before the next line.
  std::deque<std::string> actions{};
  bool is_in_action = false;
  /// The result of the latest `if`, for as long as an `else` may follow it.
  std::optional<bool> last_condition{};
};

std::string full_name(const std::string& path) {
  std::error_code ignored;
  return fs::absolute(path, ignored).lexically_normal().string();
}

/// Interprets SIMH's commands as far as they shape the network. It starts no program and changes no
/// file. A command whose effect on the network cannot be known is an error.
class Script {
 public:
  explicit Script(const SimhSystem& system) : system_(system), variables_(system) {}

  SimhScriptResult read(const std::string& path) {
    place_.path = path;
    attempt([&] { frames_.push_back({&load(path), {{path}, full_name(path)}}); });
    while (!frames_.empty() && !is_over_) attempt([this] { step(); });
    return std::move(result_);
  }

 private:
  /// Runs `action`, and records an `Error` from it, so that the next line can still be read.
  template <class Action>
  void attempt(Action action) {
    unset_.clear();
    try {
      action();
    } catch (const Error& error) {
      if (error.where().line != 0) place_.where = error.where();
      const std::string hint = unset_.empty() ? "" : " (" + excerpt(unset_) + " has no value)";
      tell(Severity::error, error.cause() + hint, error.code());
    }
  }

  void tell(Severity severity, const std::string& cause, std::error_code code = Errc::bad_syntax) {
    const bool is_error = severity == Severity::error;
    result_.has_errors |= is_error;
    // A line may be reached again, and a loop that has failed may never end.
    if (told_.insert(place_.path + '\n' + std::to_string(place_.where.line) + cause).second) {
      result_.diagnostics.push_back({place_.path, {severity, code, place_.where, cause}});
    }
    is_over_ |= is_error && ++faults_ == max_simh_faults;
  }

  [[noreturn]] void give_up(const std::string& cause) {
    is_over_ = true;
    unset_.clear();
    refuse(cause, Errc::too_long);
  }

  /// Adds a line to the count in `lines`, and its bytes to the total. Gives up if either is over
  /// its limit, since `goto` can loop for ever.
  void count_towards_limits(std::size_t& lines, std::size_t bytes) {
    if (++lines > system_.max_lines) {
      give_up("there are more than " + std::to_string(system_.max_lines) +
              " lines, or an endless loop");
    }
    bytes_ += bytes;
    if (bytes_ > max_simh_bytes) give_up("there is over 64 MiB of text, or an endless loop");
  }

  const CommandFile& load(const std::string& path) {
    if (const auto known = files_.find(path); known != files_.end()) return known->second;
    Input input = system_.open(path);
    CommandFile file{path};
    place_ = {path, {}};
    LineReader lines(input, max_simh_line_bytes);
    for (Line line; lines.next(line);) {
      place_.where.line = line.number;
      count_towards_limits(lines_loaded_, line.text.size());
      if (line.too_long) refuse("the line is over 64 KiB", Errc::bad_syntax);
      const std::string_view text = simh_trimmed(line.text);
      if (text.starts_with(':')) file.labels.emplace(SimhWords(text.substr(1)).name(), line.number);
      file.lines.emplace_back(text.find_first_of(":;#") == 0 ? "" : text);
    }
    return files_.emplace(path, std::move(file)).first->second;
  }

  void step() {
    Frame& frame = frames_.back();
    frame.is_in_action = !frame.actions.empty();
    if (!frame.is_in_action && frame.next_line == frame.file->lines.size()) {
      return frames_.pop_back();
    }
    const std::string line(simh_trimmed(frame.is_in_action ? frame.actions.front()
                                                           : frame.file->lines[frame.next_line++]));
    if (frame.is_in_action) frame.actions.pop_front();
    place_.path = frame.file->path;
    place_.where = {frame.next_line};
    count_towards_limits(lines_followed_, line.size());
    if (line.empty()) return;
    const SimhExpansion expansion = variables_.expand(line, frame.arguments, folder_.value_or(""));
    bytes_ += expansion.text.size();
    unset_ = expansion.unset;
    SimhWords words(expansion.text);
    if (words.rest().empty()) return;
    const std::string_view command = simh_command(words);
    if (command.empty()) {
      refuse("SIMH has no command " + excerpt(require_known(SimhWords(expansion.text).word())),
             Errc::bad_syntax);
    }
    const auto condition = frame.last_condition;
    if (!frame.is_in_action) frame.last_condition.reset();
    if (command != "IF" && command != "ELSE") return obey(command, words);

    if (frame.is_in_action) refuse("SIMH takes no if or else within another", Errc::bad_syntax);
    if (command == "ELSE" && !condition) refuse("else must follow an if", Errc::bad_syntax);
    if (command == "IF") frame.last_condition = false;  // If it fails, its `else` is no fault.
    const bool is_chosen = command == "IF" ? *(frame.last_condition = holds(words)) : !*condition;
    if (words.rest().empty()) refuse("a command must follow on this line", Errc::bad_syntax);
    if (!is_chosen) return;
    // Each action gets its variables when its turn comes.
    const std::size_t start = expansion.origins[expansion.text.size() - words.rest().size()];
    for (std::string& one : simh_actions(line.substr(start))) {
      frame.actions.push_back(std::move(one));
    }
  }

  void obey(std::string_view command, SimhWords& words) {
    if (is_among(command, "DO CALL GOTO RETURN SHIFT")) return obey_control_flow(command, words);
    if (is_among(command, "GO RUN CONTINUE BOOT EXIT QUIT BYE")) return end(command);
    if (command == "SET") return set(words);
    if (command == "ATTACH") return count(result_.machine.attach(words, place_));
    if (command == "DETACH") return count(result_.machine.detach(words));
    if (command == "CD") return change_folder(words);
    if (command == "ASSERT") {
      if (!holds(words)) refuse("the assertion fails, so SIMH would stop here", Errc::bad_syntax);
      return;
    }
    if (is_among(command, "RESTORE GET ASSIGN")) {
      refuse(std::string(command) + " could change the network, and is not understood",
             Errc::bad_syntax);
    }
    pass_over(command, words);
  }

  /// Skips a command that does not shape the network, but notes how it could affect later ones.
  void pass_over(std::string_view command, SimhWords& words) {
    ++result_.ignored_commands;
    may_stop_ |= is_among(command, "BREAK EXPECT RUNLIMIT");
    if (is_among(command, "! DELETE RM COPY CP RENAME MOVE MV MKDIR RMDIR TAR CURL")) {
      not_executed_ = place_;
    }
    if (command != "ON") return;
    words.word();
    for (const std::string& action : simh_actions(words.rest())) {
      SimhWords own(action);
      has_handler_ |=
          !own.rest().empty() &&
          !is_among(simh_command(own), "ECHO ECHOF EXIT QUIT BYE RETURN PROCEED IGNORE");
    }
    trap_errors(false);
  }

  /// Notes, if `begins`, that SIMH acts on failed commands from here on. Throws `Error` if an `on`
  /// handler could then change the network, since it is not known whether a skipped command would
  /// fail.
  void trap_errors(bool begins) {
    traps_errors_ |= begins;
    if (traps_errors_ && std::exchange(has_handler_, false)) {
      refuse("what \"on\" does after a failure could change the network, and is not understood",
             Errc::bad_syntax);
    }
  }

  void count(const SimhOutcome& outcome) {
    if (!outcome.concerns_network) ++result_.ignored_commands;
    if (!outcome.refusal.empty()) {
      tell(traps_errors_ ? Severity::error : Severity::warning, outcome.refusal);
    }
  }

  void set(SimhWords words) {
    const SimhWords all = words;
    std::string switches = words.switches();
    const std::string_view setting = simh_keyword(words.name(), global_settings);
    if (setting.empty()) return count(result_.machine.set(all, place_));
    switches += words.switches();
    if (setting == "ENVIRONMENT") return variables_.set(words.rest(), switches);
    if (setting == "DEFAULT") return change_folder(words);
    if (setting == "ON" && words.rest().empty()) return trap_errors(true);
    pass_over(setting == "ON" ? "" : setting, words);
  }

  void end(std::string_view command) {
    is_over_ = true;
    if (is_among(command, "EXIT QUIT BYE")) {
      tell(Severity::warning,
           "SIMH would exit here and never start the IMP; it is served as it stands");
    } else if (may_stop_) {
      tell(Severity::warning,
           "a break, expect or runlimit may stop the IMP, but nothing after this line is read");
    }
  }

  void obey_control_flow(std::string_view command, SimhWords& words) {
    Frame& frame = frames_.back();
    if (command == "SHIFT") {
      auto& given = frame.arguments.words;
      if (given.size() > 1) given.erase(given.begin() + 1);
    } else if (command == "RETURN") {
      frames_.pop_back();
      words.switches();
      const std::string status = words.name();
      if (status.find_first_not_of(";#") == 0 && !is_among(status, "0 OK SCPE_OK")) {
        refuse("return with the status " + excerpt(status) + " is not understood",
               Errc::bad_syntax);
      }
    } else if (command == "GOTO") {
      frame.actions.clear();
      const std::string label = words.name();
      frame.next_line = label == ":EOF" ? frame.file->lines.size() : line_after(label);
    } else {
      enter(command == "CALL", words);
    }
  }

  [[nodiscard]] std::size_t line_after(const std::string& label) const {
    const auto& labels = frames_.back().file->labels;
    const auto found = labels.find(label);
    if (require_known(label).empty() || found == labels.end()) {
      refuse("this file has no label " + excerpt(':' + label), Errc::bad_syntax);
    }
    return found->second;
  }

  void enter(bool is_call, SimhWords& words) {
    if (frames_.size() > max_simh_nesting) give_up("do is nested more than 10 deep, or call is");
    Frame frame = is_call ? frame_at(words.name()) : frame_for_do(words);
    while (!words.rest().empty() && frame.arguments.words.size() < 10) {
      frame.arguments.words.emplace_back(words.argument());
    }
    frames_.push_back(std::move(frame));
  }

  [[nodiscard]] Frame frame_at(const std::string& label) const {
    const CommandFile* file = frames_.back().file;
    return {file, {{full_name(file->path)}, full_name(file->path)}, line_after(label)};
  }

  Frame frame_for_do(SimhWords& words) {
    trap_errors(words.switches().find('E') != std::string::npos);
    const std::string name(words.argument());
    if (name.empty()) refuse("do needs a file", Errc::bad_syntax);
    for (const std::string ending : {"", ".sim"}) {
      const auto path = locate(name + ending, true);
      if (!path) continue;
      if (!files_.contains(*path)) result_.called_files.insert(simh_file_identity(*path));
      return {&load(*path), {{name}, full_name(path->substr(0, path->size() - ending.size()))}};
    }
    refuse("do cannot read " + excerpt(name) + ": there is no such file", Errc::bad_syntax);
  }

  bool holds(SimhWords& words) {
    return take_simh_condition(
        words, [this](std::string_view name) { return locate(name, false).has_value(); });
  }

  void change_folder(SimhWords& words) {
    words.switches();
    const std::string_view name =
        words.is_at_quote() ? words.argument() : simh_trimmed(words.rest());
    const auto path = locate(name, false);
    if (!path || system_.look_up(*path) == SimhSystem::Entry::file) {
      refuse("there is no folder " + excerpt(name), Errc::bad_syntax);
    }
    folder_ = fs::path(*path).lexically_normal();
  }

  /// The path at which a file or folder of this name exists. SIMH looks in the folder that it was
  /// started in, which is not known. So the current folder is tried, and then that of the command
  /// file, unless `cd` has chosen one.
  std::optional<std::string> locate(std::string_view name, bool needs_file) {
    if (require_known(name).empty()) return std::nullopt;
    if (not_executed_) {
      tell(Severity::warning, excerpt(name) + " is taken as it is now, though the command in " +
                                  not_executed_->path + ", " + to_string(not_executed_->where) +
                                  " is not executed and might change it");
      not_executed_.reset();
    }
    const auto home = name.starts_with("~/") ? variables_.find("HOME") : std::nullopt;
    const fs::path wanted = home ? *home + std::string(name.substr(1)) : std::string(name);
    const auto is_there = [&](const std::string& path) {
      const SimhSystem::Entry entry = system_.look_up(path);
      return needs_file ? entry == SimhSystem::Entry::file : entry != SimhSystem::Entry::none;
    };
    const std::string here = (folder_.value_or("") / wanted).string();
    const std::string beside =
        folder_ ? here : (fs::path(place_.path).parent_path() / wanted).string();
    if (!is_there(here)) return is_there(beside) ? std::optional(beside) : std::nullopt;
    if (needs_file && here != beside && is_there(beside) &&
        simh_file_identity(here) != simh_file_identity(beside)) {
      tell(Severity::warning,
           excerpt(name) +
               " is read from the current folder, as SIMH would; another is beside this file");
    }
    return here;
  }

  const SimhSystem& system_;
  SimhVariables variables_;
  SimhScriptResult result_;
  std::map<std::string, CommandFile> files_;
  std::vector<Frame> frames_;
  /// Set by `cd`.
  std::optional<fs::path> folder_;

  SimhPlace place_;
  /// The first variable in the current line that had no value, as a hint for its errors.
  std::string unset_;
  std::set<std::string> told_;
  /// The latest skipped command that might have changed files, until a warning has named it.
  std::optional<SimhPlace> not_executed_;
  bool may_stop_ = false;
  bool traps_errors_ = false;
  bool has_handler_ = false;

  std::size_t lines_loaded_ = 0;
  std::size_t lines_followed_ = 0;
  std::size_t bytes_ = 0;
  std::size_t faults_ = 0;
  bool is_over_ = false;
};

}  // namespace

SimhScriptResult read_simh_script(const std::string& path, const SimhSystem& system) {
  return Script(system).read(path);
}

std::string simh_file_identity(const std::string& path) {
  std::error_code ignored;
  return fs::weakly_canonical(fs::absolute(path, ignored), ignored).string();
}

}  // namespace imp::config
