// Finds out whether a recording's first connection is one that the peer must ask for.
#include "imp/replay/director.hpp"

namespace imp::replay {

std::optional<PeerCall> find_first_call(const RecordFeed& feed, const ReplayOptions& options) {
  Decoder decoder(options.decode);
  for (Record record; feed(record);) {
    const Decoded decoded = decoder.decode(record);
    if (!decoded.has_commands()) continue;
    ncp::CommandReader reader(decoded.ncp->data);
    while (const auto command = reader.next()) {
      const bool is_rts = command->op == ncp::Opcode::rts;
      if (!is_rts && command->op != ncp::Opcode::str) continue;
      if (is_ours(record, options)) return std::nullopt;
      return PeerCall{decoded.leader->address,
                      is_rts ? command->send_socket : command->receive_socket};
    }
  }
  return std::nullopt;
}

}  // namespace imp::replay
