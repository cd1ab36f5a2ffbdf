#include "naming.hpp"

#include <cctype>

#include "io/files.hpp"
#include "refuse.hpp"

namespace imptool {
namespace {

/// Trims the text of spaces, and of what a spreadsheet puts around and between its cells.
std::string_view without_separators(std::string_view text) {
  constexpr std::string_view separators = " \t,;\"";
  text.remove_prefix(std::min(text.find_first_not_of(separators), text.size()));
  return text.substr(0, text.find_last_not_of(separators) + 1);
}

}  // namespace

void Naming::add_options(Syntax& syntax) {
  syntax.purpose = purpose::names;
  syntax.text("--names", "FILE", "Hosts' names, from lines of an address and a name", path_);
  syntax.flag("--decimal", "Write addresses in decimal: 69 for 0105", is_decimal_);
}

bool Naming::load(Console& console) {
  constexpr std::size_t longest_line = 255;
  if (path_.empty()) return true;
  Output silent;
  read_inputs({path_}, console, silent, [this](imp::Input& input) {
    imp::LineReader lines(input, longest_line);
    for (imp::Line line; lines.next(line);) {
      try {
        if (line.too_long) imp::refuse("the line has over 255 bytes", imp::Errc::too_long);
        add_line(without_separators(line.text.substr(0, line.text.find('#'))));
      } catch (const imp::Error& error) {
        throw imp::Error(error.code(), error.cause(), {.line = line.number});
      }
    }
  });
  if (names_.empty() && !console.has_errors()) console.warn(path_ + " names no host");
  return !console.has_errors();
}

void Naming::add_line(std::string_view line) {
  if (line.empty()) return;
  const std::size_t end = std::min(line.find_first_of(" \t,;\""), line.size());
  const imp::HostAddress address = imp::parse_host_address(line.substr(0, end));
  const std::string_view own = without_separators(line.substr(end));
  if (own.empty()) {
    imp::refuse("a name must follow the address, as in \"69 MIT-AI\"", imp::Errc::bad_syntax);
  }
  if (const std::string& known = names_.emplace(address, own).first->second; known != own) {
    imp::refuse("host " + to_string(address) + " already has the name " + imp::excerpt(known));
  }
}

std::optional<std::string_view> Naming::name(imp::HostAddress address) const {
  const auto found = names_.find(address);
  return found == names_.end() ? std::nullopt : std::optional<std::string_view>(found->second);
}

std::optional<imp::HostAddress> Naming::find(std::string_view own) const {
  const auto lower = [](char letter) { return std::tolower(static_cast<unsigned char>(letter)); };
  std::optional<imp::HostAddress> found;
  for (const auto& [address, known] : names_) {
    if (!std::ranges::equal(known, own, {}, lower, lower)) continue;
    if (found) {
      throw UsageError(imp::excerpt(own) + " is the name of both " + to_string(*found) + " and " +
                       to_string(address));
    }
    found = address;
  }
  return found;
}

imp::HostAddress Naming::parse(std::string_view text) const try {
  return imp::parse_host_address(text);
} catch (const imp::Error& error) {
  if (const auto named = find(text)) return *named;
  throw UsageError(error.what() +
                   (path_.empty() ? ", or a name from --names" : ", or a name in " + path_));
}

std::string Naming::spell(imp::HostAddress address) const {
  if (const auto own = name(address)) return std::string(*own);
  const bool has_number = is_decimal_ && address.fits_short_leader() && !address.is_fake();
  return has_number ? std::to_string(address.host * 64 + address.imp) : to_string(address);
}

}  // namespace imptool
