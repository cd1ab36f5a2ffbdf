#include "network_option.hpp"

#include "io/files.hpp"

namespace imptool {

imp::config::NetworkFile load_network(imp::Input& input, imp::config::NetworkUse use,
                                      Console& console) {
  imp::config::NetworkFile file = read_network_file(input, use);
  for (const imp::Diagnostic& note : file.notes) console.report(note);
  console.end_input();
  return file;
}

std::optional<imp::config::NetworkFile> load_network(const std::string& path,
                                                     imp::config::NetworkUse use,
                                                     Console& console) {
  console.begin_input(input_name(path));
  try {
    imp::Input input = open_input(path);
    return load_network(input, use, console);
  } catch (const imp::Error& error) {
    console.report_last(error);
    return std::nullopt;
  }
}

}  // namespace imptool
