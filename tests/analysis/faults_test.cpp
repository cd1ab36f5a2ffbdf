// One fault amid healthy traffic gets its finding, on the right host, and no other.
#include <cstring>
#include <fstream>

#include "checked_analysis.hpp"

namespace faults_test {

using namespace testing;
using imp::analysis::Kind;
using Opcode = imp::ncp::Opcode;

struct Case {
  const char* name;
  /// Nothing for what only looks like a fault.
  std::optional<Kind> kind;
  /// Whom the finding has as `from`: the sender of the message that it is about.
  Party from;
  /// The user sends on pipe 0, which is open, with room for 10 messages and 800 bits.
  void (*write)(Script&);
  bool needs_both_host_links = false;
};

int second(Script& script, unsigned link, std::uint32_t send = 9003) {
  return script.pipe(user, send, 9002, link);
}

void resync(Script& script) {
  script.from_sender(0, {Opcode::ras}).drains = true;
  script.from_receiver(0, {Opcode::rar});
}

void give_back(Script& script, std::uint32_t messages, std::uint32_t bits) {
  script.from_receiver(0, {.op = Opcode::gvb, .message_fraction = 64, .bit_fraction = 64});
  script.from_sender(0, {.op = Opcode::ret, .messages = messages, .bits = bits});
}

void reset(Script& script) {
  script.say(server, {Opcode::rst});
  script.data(0, "crosses").waits = false;
  script.str(second(script, 61)).waits = false;
  script.say(user, {Opcode::rrp}).drains = true;
}

// clang-format off
const std::vector<Case> cases{
  {"an RTS for a link that is open", Kind::link_in_use, server, [](Script& s) { s.open(second(s, 60), 1, 8); }},
  {"an RTS for a link that is closing", Kind::link_in_use, server, [](Script& s) { s.receivers_cls(0); s.rts(second(s, 60)); s.senders_cls(0); s.str(1); s.all(1, 1, 8); }},
  {"an RTS for a link that is asked for", Kind::link_in_use, server, [](Script& s) { s.rts(second(s, 61)); s.rts(s.pipe(user, 9005, 9004, 61)).waits = false; s.receivers_cls(1).waits = false; s.str(1); s.str(2); s.senders_cls(1); s.all(2, 1, 8); }},
  {"link 1", Kind::bad_command, server, [](Script& s) { s.open(second(s, 1), 2, 80); s.data(1, "x"); }},
  {"link 72", Kind::bad_command, server, [](Script& s) { s.open(second(s, 72), 2, 80); s.data(1, "x"); }},
  {"too many messages allowed", Kind::allocation_overflow, server, [](Script& s) { s.all(0, 65535, 0); }},
  {"too many bits allowed", Kind::allocation_overflow, server, [](Script& s) { s.all(0, 0, UINT32_MAX); }},
  {"121 bytes of commands", Kind::bad_command, user, [](Script& s) { s.say(user, {}).text = imp::ncp::build_text(8, imp::BitString({}, 8 * 121)); }},
  {"two connections on a socket", Kind::socket_in_use, user, [](Script& s) { s.open(second(s, 61, 9001), 1, 8); }},
  {"an ERP with other data", Kind::wrong_answer, server, [](Script& s) { s.say(user, {.op = Opcode::eco, .data = 7}); s.say(server, {.op = Opcode::erp, .data = 8}); }},
  {"an ERP for no ECO", Kind::wrong_answer, server, [](Script& s) { s.say(server, {.op = Opcode::erp, .data = 8}); }},
  {"an ECO with no ERP", Kind::unanswered_request, user, [](Script& s) { s.say(user, {.op = Opcode::eco, .data = 7}); }},
  {"a RET for no GVB", Kind::wrong_answer, user, [](Script& s) { s.from_sender(0, {.op = Opcode::ret, .messages = 1, .bits = 8}); }},
  {"a RET of too little", Kind::wrong_answer, user, [](Script& s) { give_back(s, 4, 400); }},
  {"a RET of too much", Kind::wrong_answer, user, [](Script& s) { give_back(s, 5, 900); s.all(0, 1, 8); }},
  {"a GVB with no RET", Kind::unanswered_request, server, [](Script& s) { s.from_receiver(0, {Opcode::gvb}); }},
  {"a GVB on no connection", Kind::no_connection, server, [](Script& s) { s.say(server, {.op = Opcode::gvb, .link = 61}); }},
  {"an INR on no connection", Kind::no_connection, server, [](Script& s) { s.say(server, {.op = Opcode::inr, .link = 61}); }},
  {"an INS on a closed one", Kind::no_connection, user, [](Script& s) { s.close(0); s.from_sender(0, {Opcode::ins}); }},
  {"data after RAS and RAR", Kind::beyond_allocation, user, [](Script& s) { resync(s); s.data(0, "x"); s.close(0); }},
  {"a hang after RAS and RAR", Kind::waits_for_all, user, resync},
  {"a repeated RTS", Kind::repeated_request, server, [](Script& s) { s.data(0, "a"); s.rts(0); s.data(0, "b"); }},
  {"a repeated STR", Kind::repeated_request, user, [](Script& s) { s.data(0, "a"); s.str(0); s.data(0, "b"); }},
  {"too many bits sent", Kind::beyond_allocation, user, [](Script& s) { s.data(0, std::string(101, 'x')); s.close(0); }},
  {"another byte size", Kind::wrong_byte_size, user, [](Script& s) { s.data(0, "four", 32); }},
  {"data after a CLS", Kind::no_connection, user, [](Script& s) { s.senders_cls(0); s.data(0, "x").drains = true; s.receivers_cls(0); }},
  {"a refusal", Kind::refused_request, server, [](Script& s) { s.rts(second(s, 61)); s.close(1); }},
  {"a CLS with no answer", Kind::unanswered_request, user, [](Script& s) { s.senders_cls(0); }},
  {"no RFNM", Kind::no_reply, user, [](Script& s) { s.data(0, "x").mishap = Mishap::no_rfnm; s.close(0); }, true},
  {"a message swallowed", Kind::never_arrived, user, [](Script& s) { s.data(0, "x").mishap = Mishap::swallowed; s.data(0, "y"); }, true},
  {"a message doubled", Kind::never_sent, user, [](Script& s) { s.data(0, "x").mishap = Mishap::doubled; s.data(0, "y"); }, true},
  {"a message altered", Kind::altered, user, [](Script& s) { s.data(0, "x").mishap = Mishap::altered; s.data(0, "y"); }, true},

  {"a GVB and its RET", {}, user, [](Script& s) { give_back(s, 5, 400); }},
  {"RAS, RAR and a new ALL", {}, user, [](Script& s) { resync(s); s.all(0, 2, 80); s.data(0, "x"); }},
  {"an ALL that crosses a CLS", {}, user, [](Script& s) { s.senders_cls(0); s.all(0, 1, 8).waits = false; s.receivers_cls(0); }},
  {"data that crosses a CLS", {}, user, [](Script& s) { s.receivers_cls(0); s.data(0, "x").waits = false; s.senders_cls(0); }},
  {"a link used again after NXR", {}, user, [](Script& s) { s.data(0, "x"); s.from_receiver(0, {Opcode::nxr}); s.open(second(s, 60), 2, 80); s.data(1, "y"); }},
  {"data and a request that cross an RST", {}, user, reset},
  {"an ECO answered by an RST", {}, user, [](Script& s) { s.say(user, {Opcode::eco}); s.say(server, {Opcode::rst}); s.say(user, {Opcode::rrp}); }},
};
// clang-format on

void try_case(const Case& one, std::uint64_t seed) {
  Script script;
  script.open(script.pipe(user, 9001, 9000, 60), 10, 800);
  for (const char* text : {"one", "two", "three"}) {
    script.data(0, text);
    script.all(0, 1, static_cast<std::uint32_t>(8 * std::strlen(text)));
  }
  one.write(script);
  Traffic traffic(seed);
  if (traffic.is_lockstep) return;
  // The two have no other sessions with each other, which an RST would end.
  traffic.add_sessions(traffic.below(traffic.addresses.size()), 2);
  traffic.add_script(0, 1, script);
  traffic.run();
  Coverage coverage{{0, 1}};
  if (!one.needs_both_host_links && traffic.below(2) == 0) {
    coverage.hosts.erase(static_cast<int>(traffic.below(2)));
  }
  for (int host = 2, share = static_cast<int>(traffic.below(3)); host < traffic.host_count();
       ++host) {
    if (static_cast<int>(traffic.below(2)) < share) coverage.hosts.insert(host);
  }
  coverage.states_addresses = traffic.below(4) == 0;
  CheckedAnalysis checked(traffic, coverage);
  BOOST_TEST_CONTEXT("seed " << seed << ", " << one.name) {
    std::size_t found = 0;
    for (const auto& alarm : checked.alarms) {
      BOOST_TEST_CONTEXT(alarm.advice.cause) {
        BOOST_TEST((alarm.kind == one.kind));
        BOOST_TEST((checked.true_address(alarm.from) == traffic.addresses[one.from]));
      }
      found += alarm.count;
    }
    BOOST_TEST(found == (one.kind ? 1U : 0U));
    BOOST_TEST(checked.listings_with_data_on(60) <=
               (std::string_view(one.name).ends_with("NXR") ? 2U : 1U));
  }
}

BOOST_AUTO_TEST_CASE(each_is_found_once_and_alone) {
  const std::uint64_t first = setting("IMP_FIRST_SEED", 0);
  for (std::uint64_t seed = first; seed < first + setting("IMP_SEEDS", 8 * cases.size()); ++seed) {
    try_case(cases[seed % cases.size()], seed);
  }
}

BOOST_AUTO_TEST_CASE(the_docs_list_each_kind_with_its_severity) {
  std::map<std::string, std::string> documented;
  std::ifstream page(IMP_SOURCE_DIR "/docs/analysis.md");
  for (std::string line; std::getline(page, line);) {
    const std::size_t bar = line.find(" | ");
    if (!line.starts_with("| `") || bar == std::string::npos) continue;
    const std::string severity = line.substr(bar + 3, line.find(" |", bar + 3) - bar - 3);
    for (std::size_t at = line.find('`'); at < bar;) {
      const std::size_t end = line.find('`', at + 1);
      documented[line.substr(at + 1, end - at - 1)] = severity;
      at = line.find('`', end + 1);
    }
  }
  for (std::size_t i = 0; i < imp::analysis::kind_count; ++i) {
    const auto& kind = info_of(static_cast<Kind>(i));
    BOOST_TEST(documented[std::string(kind.name)] == imp::analysis::name_of(kind.severity),
               kind.name);
  }
}

}  // namespace faults_test
