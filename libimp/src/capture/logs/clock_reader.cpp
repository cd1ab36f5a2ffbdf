#include "clock_reader.hpp"

#include <charconv>

namespace imp::capture {
namespace {

using namespace std::chrono_literals;

/// Removes a number below `limit`, and the character `after`, from the start of `text`, and returns
/// the number. If `text` does not start so, it is left as it is.
std::optional<std::uint64_t> take(std::string_view& text, std::uint64_t limit,
                                  char after) noexcept {
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const auto length = static_cast<std::size_t>(end - text.data());
  if (error != std::errc() || value >= limit || !text.substr(length).starts_with(after)) {
    return std::nullopt;
  }
  text.remove_prefix(length + 1);
  return value;
}

std::optional<Time> take_date(std::string_view& text) noexcept {
  const auto year = take(text, 2200, '-');
  const auto month = year && *year >= 1970 ? take(text, 13, '-') : std::nullopt;
  const auto day = month ? take(text, 32, ' ') : std::nullopt;
  if (!day) return std::nullopt;
  const auto date = std::chrono::year(static_cast<int>(*year)) / static_cast<int>(*month) /
                    static_cast<int>(*day);
  return date.ok() ? std::optional<Time>(std::chrono::sys_days(date).time_since_epoch())
                   : std::nullopt;
}

Time fraction_of(std::string_view text) noexcept {
  Time fraction{};
  Time unit = 100ms;
  for (const char digit : text.substr(0, text.find_first_not_of("0123456789"))) {
    fraction += (digit - '0') * unit;
    unit /= 10;
  }
  return fraction;
}

}  // namespace

std::optional<Time> ClockReader::read(std::string_view text) noexcept {
  constexpr std::uint64_t latest_second = std::uint64_t{1} << 33;
  if (const auto seconds = take(text, latest_second, '.')) {
    return std::chrono::seconds(*seconds) + fraction_of(text);
  }
  const auto date = take_date(text);
  const auto hours = take(text, 24, ':');
  const auto minutes = hours ? take(text, 60, ':') : std::nullopt;
  const auto seconds = minutes ? take(text, 61, '.') : std::nullopt;
  if (!seconds) return std::nullopt;
  Time time = std::chrono::seconds((*hours * 60 + *minutes) * 60 + *seconds) + fraction_of(text);
  if (date) return *date + time;
  time += std::chrono::floor<std::chrono::days>(previous_);
  if (time + 12h < previous_ && time < std::chrono::seconds(latest_second)) time += 24h;
  return previous_ = time;
}

}  // namespace imp::capture
