// Whatever a capture reader yields can be stored as `.impcap`, and comes back the same.
#pragma once

#include <vector>

#include "fuzz.hpp"
#include "imp/capture/reader.hpp"
#include "imp/capture/writer.hpp"
#include "imp/message/doubt.hpp"

namespace fuzz {

inline std::vector<imp::Record> read_capture(imp::Input input,
                                             const imp::capture::ReadOptions& options = {}) {
  std::vector<imp::Record> records;
  try {
    imp::capture::Reader reader(input, options, [](const imp::Diagnostic& /*fault*/) {});
    imp::Decoded decoded;
    // A small gzip file or a repeated line may hold more than is worth the time.
    for (imp::Record record; records.size() < 2000 && reader.next(record, decoded);) {
      require(decoded.doubt == imp::Doubt::none || !explain_doubt(record, decoded, {}).empty(),
              "a doubt has a cause");
      records.push_back(record);
      drop_host_fill(record, decoded);
    }
  } catch (const imp::Error& error) {
    require(*error.cause() != '\0', "an error has a cause");
  }
  return records;
}

inline void check_capture(imp::Input input, const imp::capture::ReadOptions& options = {}) {
  const std::vector<imp::Record> records = read_capture(std::move(input), options);
  std::string file;
  const auto impcap = imp::capture::write_impcap([&](std::string_view bytes) { file += bytes; });
  const auto pcap = imp::capture::write_pcap([](std::string_view /*bytes*/) {});
  for (const imp::Record& record : records) {
    impcap->write(record);
    pcap->write(record);
  }
  const std::vector<imp::Record> again = read_capture(imp::Input::from_text(file));
  require(std::equal(records.begin(), records.end(), again.begin(), again.end(),
                     [](const imp::Record& one, const imp::Record& other) {
                       return one.bits == other.bits && one.time == other.time &&
                              one.channel == other.channel && one.ready == other.ready &&
                              one.damage == other.damage && one.direction == other.direction &&
                              one.words == other.words && one.is_at_edge == other.is_at_edge &&
                              one.leader_padding == other.leader_padding;
                     }),
          "records round-trip");
}

}  // namespace fuzz
