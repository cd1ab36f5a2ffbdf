// Where a network is expected with no warning, it is what `show` listed in Open SIMH 4.1's H316
// after those lines.
#include "imp/config/simh_files.hpp"

#include "support/simh_folder.hpp"
#include "support/testing.hpp"

namespace {

struct SimhResult {
  /// "ADDRESS=LOCALPORT" for each host, and " long" after one that has those leaders.
  std::string hosts;
  std::string said;
};

SimhResult simh_result(const std::string& text) {
  const testing::SimhFolder folder{
      {{"a.sim", "set imp num=2\nset hi1 enabled\nset hi2 enabled\n" + text},
       {"b.sim", "attach hi%1 41%2::41000\nif \"%3\" == \"go\" go\nreturn\ndetach all\n"},
       {"c.sim", "set env X=%0 %~nx0"}},
      {{"BASE", "415"}, {"DO", "echo"}}};
  SimhResult result;
  const std::array<std::string, 1> paths{"a.sim"};
  const auto report = [&](const std::string& path, const imp::Diagnostic& told) {
    if (told.severity == imp::Severity::note) return;
    result.said += (told.severity == imp::Severity::error ? "error " : "warning ") + path + ':' +
                   std::to_string(told.where.line) + ' ' + told.cause + '\n';
  };
  for (const auto& host :
       imp::config::read_simh_files(paths, report, folder.system()).attachments) {
    result.hosts += (result.hosts.empty() ? "" : " ") + to_string(host.address) + '=' +
                    std::to_string(host.addresses.local_port) +
                    (host.port.leader_format == imp::LeaderFormat::long_form ? " long" : "");
  }
  return result;
}

using SimhRows = std::vector<std::pair<std::string, std::string>>;

}  // namespace

BOOST_AUTO_TEST_CASE(simh_files_give_the_network_that_the_h316_has) {
  for (const auto& [text, hosts] : SimhRows{
           {"a hi1 41001::41000\ngo\ndetach hi1\nattach hi2 41002::41000", "002=41001"},
           {"do b 1 001 go\ndetach all", "002=41001"},
           {"do b.sim 1 001\ndo \"%~p0b.sim\" 2 002", "002=41001 0102=41002"},
           {"goto Two\na hi1 41001::41000\n: two\na hi2 41002::41000", "0102=41002"},
           {"a hi1 41001::41000\ngoto :EOF\ndetach hi1", "002=41001"},
           {"call h 2 7\nreturn\n:h\na hi%1 4100%2::41000\nshift\nset imp n=%1", "0107=41007"},
           {"if exist b.sim a hi1 41001::41000\nelse a hi2 41002::41000", "002=41001"},
           {"if not exist b.sim goto x\n; why\nelse a hi2 41002::41000; se hi2 c",
            "0102=41002 long"},
           {"if exist d.sim do d.sim\na hi1 %base%01::41000", "002=41501"},
           {"if \"%P%\" == \"\" set env p=41003; a hi1 %P%::41000", "002=41003"},
           {"if \"010\" EQU \"8\" a hi1 41001::41000\nif \"9\" GTR \"10\" detach all", "002=41001"},
           {"if -i \"%~nx0\" == \"A.Sim\" a hi1 41001::41000", "002=41001"},
           {"do c\nif \"%0 %X%\" == \"a.sim c c\" a hi1 41001::41000", "002=41001"},
           {"set env plug=attach hi2\nplug 41002::41000", "0102=41002"},
           {"set env n=1\n:again\na hi%n% 4100%n%::41000\nif \"%n%\" == \"1\" set env n=2; goto "
            "again",
            "002=41001 0102=41002"},
           {"a hi1 41001::41000\na hi2 41002::41000\nset -f hi1 di\nset hi1 e\nset hi2 d",
            "0102=41002"},
           {"a hi1 41001::41000\ndet all\na hi2 41002::41000", "0102=41002"},
           {"set hi1 debug=MSG;UDP,convert # ITS\na hi1 41001::41000 ; ITS", "002=41001 long"},
           {"echo %TIME% 100%\non error goto x\na hi1 41001::41000", "002=41001"}}) {
    const SimhResult result = simh_result(text);
    BOOST_TEST(result.hosts + result.said == hosts, text + "\ngave " + result.hosts + result.said);
  }
}

BOOST_AUTO_TEST_CASE(simh_commands_that_may_not_do_what_they_say_get_a_warning) {
  for (const auto& [text, hosts, warning] : std::vector<std::array<std::string, 3>>{
           {"a hi3 41003::41000\nset hi3 enabled", "", "4 hi3 is not enabled"},
           {"a hi1 41001::41000\nset hi1 disabled", "002=41001", "5 hi1 is attached"},
           {"a hi1 41001:localhost:41000 ; ncpd", "002=41001", "4 SIMH would refuse"},
           {"exit\na hi1 41001::41000", "", "4 SIMH would exit"},
           {"break 1000\ngo", "", "5 a break"},
           {"! true\ndo b 1 001", "002=41001", "5 \"b\" is taken as it is now"}}) {
    const SimhResult result = simh_result(text);
    BOOST_TEST(result.hosts == hosts);
    BOOST_TEST(result.said.starts_with("warning a.sim:" + warning), result.said);
  }
}

BOOST_AUTO_TEST_CASE(simh_commands_that_are_not_understood_are_errors) {
  for (const auto& [text, error] : SimhRows{
           {"atach hi1 41001::41000", "4 SIMH has no command"},
           {"set h1 enabled", "4 an H316 has no"},
           {"set hi1 convrt", "4 the device has no setting"},
           {"set imp num=0", "4 \"num=0\" gives no IMP number"},
           {"attach -p hi1 COM1", "4 a serial port"},
           {"attach hi1 %PORT%::41000", "(\"%PORT%\" has no value)"},
           {"attach hi1 41001:%SIM_OSTYPE%:41000",
            "4 the network would depend on \"%SIM_OSTYPE%\""},
           {"set env -a P=41000+1\nattach hi1 %P%::41000", "5 the network would depend on"},
           {"attach hi1 %BASE:~0,2%001::41000", "4 the network would depend on"},
           {"if (1 + 1 == 2) detach all", "4 this condition is not understood"},
           {"if A==0 detach all", "4 this condition is not understood"},
           {"if exist b.sim if exist a.sim go", "4 SIMH takes no if or else within"},
           {"else go", "4 else must follow an if"},
           {"assert exist d.sim", "4 the assertion fails"},
           {"cd b.sim", "4 there is no folder"},
           {"goto nowhere", "4 this file has no label"},
           {"restore saved", "4 RESTORE could change the network"},
           {"assign hi1 first", "4 ASSIGN could change the network"},
           {"set on\non error goto x", "5 what \"on\" does"},
           {"return SCPE_EXIT", "4 return with the status"},
           {":x\ncall x", "5 do is nested more than 10 deep"},
           {"set env X=ab\n:x\nset env X=%X%%X%\ngoto x", "6 with its variables, the line is over"},
           {":x\necho " + std::string(60'000, 'x') + "\ngoto x",
            "64 MiB of text, or an endless loop"},
           {":x\ngoto x", "5 there are more than 10000 lines"}}) {
    const std::string said = simh_result(text).said;
    BOOST_TEST_CONTEXT(said) {
      BOOST_CHECK(said.starts_with("error a.sim:"));
      BOOST_CHECK(said.find(error) != std::string::npos);
    }
  }
}
