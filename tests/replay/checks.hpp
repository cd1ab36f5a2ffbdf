// What the unit tests of replay need besides their peers: the real recordings, and ways to look at
// what was sent.
#pragma once

#include "imp/capture/reader.hpp"
#include "peers.hpp"
#include "support/testing.hpp"

namespace replay_test {

using Lines = std::vector<std::string>;

inline constexpr Direction as_imp = Direction::to_host;
inline constexpr Direction as_host = Direction::to_imp;

/// One host link of a capture in tests/data.
inline std::vector<Record> recorded(const std::string& name, std::string_view channel) {
  std::vector<Record> records;
  testing::Reports notes;
  for (const Record& record : capture::Reader(testing::data_path(name), {}, notes.reporter())) {
    if (record.channel == channel) records.push_back(record);
  }
  BOOST_REQUIRE(!records.empty());
  return records;
}

/// Milliseconds since the replay started.
inline std::int64_t ms(Time time) { return (time - start) / 1ms; }

/// For `BOOST_TEST`, which then shows the text.
inline boost::test_tools::predicate_result has(const std::string& text, std::string_view part) {
  boost::test_tools::predicate_result result(text.find(part) != std::string::npos);
  result.message() << '"' << text << "\" lacks \"" << part << '"';
  return result;
}

/// Each message in a few words: "RFNM 3", "CLS 1005 128" or "data 11".
inline Lines describe(const std::vector<Passed>& messages) {
  Lines lines;
  for (const Passed& one : messages) {
    const Decoded decoded = decode(one.record);
    if (!decoded.leader) continue;
    if (!decoded.has_commands()) {
      const MessageType type = decoded.leader->type;
      lines.push_back((type == MessageType::rfnm      ? "RFNM "
                       : type == MessageType::regular ? "data "
                                                      : "other ") +
                      std::to_string(decoded.leader->link));
      continue;
    }
    ncp::CommandReader reader(decoded.ncp->data);
    while (const auto command = reader.next()) {
      std::string& line = lines.emplace_back(name_of(command->op));
      for (const ncp::Field& field : fields_of(command->op)) {
        line += ' ' + std::to_string(*command.*field.member);
      }
    }
  }
  return lines;
}

inline std::size_t count_starting(const std::vector<Passed>& messages, std::string_view prefix) {
  return std::ranges::count_if(describe(messages),
                               [&](const std::string& line) { return line.starts_with(prefix); });
}

/// When the first message went whose description starts so.
inline std::int64_t first_ms(const std::vector<Passed>& messages, std::string_view prefix) {
  for (const Passed& one : messages) {
    if (count_starting({one}, prefix) != 0) return ms(one.time);
  }
  BOOST_FAIL("no message starts with " << prefix);
  return 0;
}

/// Replaces the first `from` in each piece of data.
inline auto replacing(const std::string& from, const std::string& to) {
  return [from, to](std::string text) {
    if (const auto at = text.find(from); at != std::string::npos) text.replace(at, from.size(), to);
    return text;
  };
}

inline bool shows_a_time(std::string_view line) { return std::ranges::count(line, ':') == 2; }

}  // namespace replay_test
