"""The recordings of faults, and of healthy traffic that looks like one; and the flags for reading them."""

from made import RRP, RST, Made, cls, ncp, rts
from tool import DATA, ECHO, ITS, ToolTest, exchange, json_lines, packets_of, pcap, saved_forms

DIAGNOSIS = DATA / "diagnosis"
LOGS = [DIAGNOSIS / "imp11.log", DIAGNOSIS / "imp16.log"]


class Case(ToolTest):
    def check(self, *arguments, **options):
        *findings, last = json_lines(self.tool("check", "--json", *arguments, status=None, **options).out)
        self.summary = last["summary"]
        return findings

    def alarms(self, *arguments, **options):
        return sorted({one["kind"] for one in self.check(*arguments, **options) if one["severity"] != "note"})

    def finding(self, kind, *arguments, **options):
        return self.check("--kind", kind, *arguments, **options)[0]

    def connections(self, *arguments, **options):
        return json_lines(self.tool("connections", "--json", *arguments, **options).out)


class Recordings(Case):
    def test_a_reset_may_greet_a_host_that_has_sent_its_nops_and_gone_on(self):
        start = [(2, "04000000"), (2, "0003000000080001000c"), (1, "0a000000"), (1, "05030000")]
        for messages, kinds in ((start, []), (start + start[2:3], ["interface_reset"])):
            (self.folder / "start.pcap").write_bytes(exchange(*messages))
            self.assertEqual(self.alarms("start.pcap"), kinds)

    def test_each_has_its_findings(self):
        # serve's long NOPs draw errors from ncpd, in every .impcap that it recorded.
        for name, kinds in {
                "echo-on-one-link.pcap": [], "three-hosts.pcap": [], "tenex.log": [], "modem.log": [], "flaps-on-h316.pcap": [],
                "../period-code/network-unix.impcap.gz": [], "../period-code/imptst-tcp.impcap": [],
                "../period-code/tty-to-host.pcap": [], "imp11-imp16.pcap": ["beyond_allocation"],
                "one-absent-host.pcap": ["beyond_allocation"], "deaf-imp.pcap": ["no_imp"], "deaf-imp.log": ["no_imp"],
                "ethernet.pcap": ["not_simh"], "late-answer.pcap": ["unanswered_request"],
                "no-server.impcap": ["error_reply", "link_in_use", "unanswered_request"],
                "looped.pcap": ["imp_silent", "imp_trap", "line_down", "line_looped"],
                "its-idle-wrong-padding.pcap": ["silent_link", "unanswered_request"], "h316-started-late.pcap": ["error_reply"],
                "its-rebooted.impcap": ["error_reply", "host_restarted", "interface_reset", "unanswered_request"],
                "host-first.impcap": ["interface_reset"],
                "reset-loop.impcap": ["error_reply", "interface_reset", "reset_loop", "unanswered_request"]}.items():
            self.assertEqual(self.alarms(DIAGNOSIS / name), kinds, name)

    def test_an_echo_is_no_host_that_talks_to_itself(self):
        capture = DIAGNOSIS / "echo-on-one-link.pcap"
        self.assertEqual([one["bits"] for one in self.connections(capture)], [32, 56, 400])
        self.assertEqual([line.split("> ", 1)[1] for line in self.tool("follow", "-c", 2, "--both", capture).out.splitlines()],
                         ["KA ITS.1652. DDT.1548.", ":time", ":time", "The time is 12:00"])
        packets = packets_of(capture)
        for start in range(len(packets) - 2):
            self.assertFalse([one for one in self.connections(stdin=pcap(packets[start:]), status=None)
                              if "from" in one and "to" in one], start)

    def test_greetings_give_no_wrong_address(self):
        self.assertEqual([(one["from"], one["to"], one["bits"], one["from_inferred"])
                          for one in self.connections(DIAGNOSIS / "three-hosts.pcap")], [("002", "004", 14 * 8, True)])

    def test_logs_that_share_no_clock_give_what_the_wire_shows(self):
        def essence(*paths):
            return sorted([one[name] for name in ("from", "to", "send_socket", "receive_socket", "link", "bits", "ended")]
                          for one in self.connections(*paths))

        wire = essence(DIAGNOSIS / "imp11-imp16.pcap")
        self.assertEqual(len(wire), 6)
        for logs in (LOGS, LOGS[::-1]):
            self.assertEqual(essence(*logs), wire)
            self.assertEqual([(one["kind"], one["count"], one["from"]) for one in self.check(*logs)],
                             [("beyond_allocation", 1, "013")])

    def test_a_modem_line_shows_its_links_address(self):
        self.check("--lines", DIAGNOSIS / "modem.log")
        self.assertEqual(self.summary["with_text"], 1)

    def test_an_rst_to_every_address_is_one_note(self):
        capture = DATA / "period-code/network-unix.impcap.gz"
        self.assertEqual([(one["kind"], one["count"]) for one in self.check(capture)], [("reset_broadcast", 1)])
        self.assertEqual([one["bits"] for one in self.connections(capture)], [32, 8515 * 8, 8515 * 8])

    def test_a_survey_is_one_note(self):
        self.assertEqual(self.alarms(ITS / "survey.impcap"), ["unanswered_request"])
        survey = self.finding("survey", ITS / "survey.impcap")
        self.assertEqual((survey["severity"], survey["count"]), ("note", 1))
        self.assertIn("253 of those", survey["cause"])

    def test_a_nop_is_no_rfnm(self):
        found, = self.check(DIAGNOSIS / "nop-for-rfnm.log.gz")
        self.assertEqual((found["kind"], found["severity"], found["count"]), ("no_reply", "error", 9))
        self.assertIn("NOP", found["cause"])
        greeted = [(2, "0003000000080001000c"), (2, "0004000000080001000c")] + [(1, "04000000")] * 3
        self.assertEqual(self.alarms(stdin=exchange(*greeted)), [])

    def test_a_log_of_datagrams_that_the_h316_dropped(self):
        healthy = (DATA / "captures/ncc.log").read_text()
        for reason in ("w/bad magic number (magic=feffffff)", "w/o header (length=3)", "length wrong (expected=14 received=20)"):
            for prefix in ("DBG(81)> ", "", "imp2  | DBG(81)> "):
                line = f"{prefix}HI2 UDP: link 1 - received packet {reason}\n"
                for log in (line * 3, healthy + line * 3):
                    found = self.finding("not_simh", stdin=log)
                    self.assertEqual((found["severity"], found["count"]), ("error", 1))
                    self.assertIn("HI2", found["cause"])

    def test_a_second_rts_with_another_link_is_another_connection(self):
        self.assertEqual([one["link"] for one in self.connections(DIAGNOSIS / "rts-new-link.impcap")], [24, 2])

    def test_a_peer_that_resets_after_every_request(self):
        for hosts in ((2,), (3,), (2, 3)):
            made = Made(*hosts).greet()
            for count, kinds in ((1, []), (2, ["reset_loop"])):
                made.command(2, 3, rts(400 + 2 * count, 23, 9))
                made.command(3, 2, RST)
                made.command(2, 3, RRP)
                self.assertEqual(self.alarms(stdin=made.pcap()), kinds, hosts)

    def test_a_link_that_is_taken_again_while_its_old_sender_goes_on(self):
        def capture(hosts, sends_on, closes):
            made = Made(*hosts).greet().open()
            made.send(2, 3, 9, ncp(b"old"))
            made.command(3, 2, bytes([17, 9]))
            if sends_on:
                made.send(2, 3, 9, ncp(b"still old"))
            if closes:
                made.close()
            return made.open(sockets=(303, 402)).pcap()

        for hosts in ((2,), (3,), (2, 3)):
            self.assertEqual(self.alarms(stdin=capture(hosts, True, False)), ["link_in_use"])
            self.assertEqual(self.alarms(stdin=capture(hosts, True, True)), [])
            self.assertEqual(self.alarms(stdin=capture(hosts, False, False)), [])
            made = Made(*hosts)
            made.send(2, 3, 9, ncp(b"from before the capture"))
            self.assertEqual(self.alarms(stdin=made.open().pcap()), ["link_in_use"])

    def test_a_session_that_is_broken_off_is_healthy(self):
        for mark, side, hosts, sockets in ((17, "receiver", (3, 2), (400, 301)), (18, "sender", (2, 3), (301, 400))):
            made = Made(2, 3).greet().open()
            made.send(2, 3, 9, ncp(b"text"))
            made.command(*hosts, bytes([mark, 9]))
            self.assertEqual([one["ended"] for one in self.connections(stdin=made.pcap())], ["forgotten"])
            made.close(*hosts, sockets).greet(*hosts).wait(60)
            self.assertEqual(self.alarms(stdin=made.pcap()), [])
            self.assertEqual([(one["ended"], one["broken_by"]) for one in self.connections(stdin=made.pcap())],
                             [("broken_off", side)])
            self.assertIn(f"broken off by the {side}", self.tool("connections", stdin=made.pcap()).out)

    def test_lone_nops_are_no_restart(self):
        made = Made(2).greet().open()
        for _ in range(4):
            made.wait(10).put(2, False, b"\x04\0\0\0")
        self.assertEqual(self.check(stdin=made.pcap()), [])

    def test_last_bits_that_the_emulator_may_have_dropped(self):
        capture = ITS / "ftp-five-words.impcap"
        found, = self.check(capture)
        self.assertEqual((found["kind"], found["severity"], found["count"], found["from"]),
                         ("last_bits_in_doubt", "warning", 1, "0176"))
        followed = self.tool("follow", "-c", 4, capture)
        self.assertEqual(followed.out.split()[-1], "171172343020")
        self.assertEqual(followed.err.count("last 4 bits of message"), 1)

    def test_last_bits_are_in_no_doubt_where_the_capture_rules_that_out(self):
        def doubts(*texts):
            made = Made(2).greet().open(byte_size=36)
            for text in texts:
                made.send(2, 3, 9, text)
            return [one["count"] for one in self.check("--kind", "last_bits_in_doubt", stdin=made.pcap())]

        zeros, ones = "1" * 32 + "0000", "1" * 36
        self.assertEqual(doubts(ncp(zeros, 36), ncp(ones * 4 + zeros, 36)), [1])
        self.assertEqual(doubts(ncp(zeros * 2, 36)), [])
        self.assertEqual(doubts(ncp(zeros + "1", 36, 1)), [])
        # The emulator would have left the first short of its count, and the second without its ones.
        self.assertEqual(doubts(ncp(zeros * 3, 36)), [])
        self.assertEqual(doubts(ncp(zeros, 36), ncp(ones, 36)), [])

    def test_a_deaf_imp_is_found_from_the_middle_too(self):
        self.assertEqual(self.finding("no_imp", stdin=pcap(packets_of(DIAGNOSIS / "deaf-imp.pcap")[10:]))["severity"], "error")

    def test_a_restart_and_what_it_forgot(self):
        capture = DIAGNOSIS / "its-rebooted.impcap"
        restart = self.finding("host_restarted", capture)
        self.assertEqual((restart["message"], restart["from"]), (215, "0176"))
        self.assertIn("connection 2 and connection 3", restart["cause"])
        self.assertEqual([one["ended"] for one in self.connections(capture)][1:3], ["forgotten"] * 2)

    def test_remedies_fit_the_evidence(self):
        for name, kind, words in (("late-answer.pcap", "unanswered_request", "slow"),
                                  ("no-server.impcap", "unanswered_request", "no program is listening"),
                                  ("its-idle-wrong-padding.pcap", "unanswered_request", "leader style or leader padding"),
                                  ("h316-started-late.pcap", "error_reply", ",up")):
            self.assertIn(words, self.finding(kind, DIAGNOSIS / name)["remedy"])
        self.assertEqual([one["ended"] for one in self.connections(DIAGNOSIS / "no-server.impcap")], ["withdrawn", "unanswered"])
        made = Made(2).greet()
        made.command(2, 3, rts(400, 23, 9))
        made.wait(9).greet(3, 2)
        self.assertIn("started again", self.finding("unanswered_request", stdin=made.pcap())["remedy"])
        made = Made(2)
        made.command(3, 2, RST)
        made.command(2, 3, RST)
        self.assertNotIn("not running", str(self.check(stdin=made.wait(9).pcap())))

    def test_what_was_last_known_up(self):
        capture = DIAGNOSIS / "looped.pcap"
        self.assertEqual(self.tool("check", capture, status=1).out.splitlines()[-2:],
                         ["  IMP 5, at message 54: line 1 looped; host 005",
                          "  IMP 6, silent since message 29: line 1 to IMP 5; no host"])
        self.check(capture)
        imps = self.summary["imps"]
        self.assertEqual([(one["imp"], one["silent"], one["lines"][0]["looped"], one["hosts_up"]) for one in imps],
                         [(5, False, True, [{"address": "005"}]), (6, True, False, [])])
        self.assertIn("IMP 6, silent since message 29", self.tool("dump", "--html", capture).out)


class Inference(Case):
    def test_a_finding_says_whether_it_rests_on_one(self):
        made = Made(2, 3).greet().open()
        made.send(2, 3, 9, ncp(b"a"), arrives=False)
        capture = made.wait(5).pcap()
        self.assertIn("inferred", self.finding("never_arrived", stdin=capture)["cause"])
        self.assertNotIn("inferred", self.finding("never_arrived", "--address", "1005=2", "--address", "1007=3",
                                                  stdin=capture)["cause"])

    def test_one_that_falls_changes_no_data(self):
        """The links of 2 and 5 agree for minutes, while 2 talks to 3 and 4 to 5."""
        made = Made(2, 5)

        def both(one, other, link, text, other_text=None):
            hosts = {2: 4, 3: 5}
            made.put(one, False, bytes([0, other, link, 0]) + text)
            made.put(hosts[one], False, bytes([0, hosts[other], link, 0]) + (other_text or text))
            made.put(other, True, bytes([0, one, link, 0]) + text)
            made.put(hosts[other], True, bytes([0, hosts[one], link, 0]) + (other_text or text))
            made.put(one, True, bytes([5, other, link, 0]))
            made.put(hosts[one], True, bytes([5, hosts[other], link, 0]))

        for _ in range(5):
            both(2, 3, 9, ncp(b"same "))
        made.wait(100).wait(100)
        for _ in range(3):
            made.send(2, 3, 9, ncp(b"two "))
            made.send(4, 5, 9, ncp(b"four "))
        capture = made.wait(100).pcap()
        self.assertEqual([(one["kind"], one["severity"]) for one in self.check(stdin=capture)
                          if one["kind"] != "start_missed"], [("address_withdrawn", "note")] * 2)
        self.assertEqual([self.tool("follow", "-c", number, stdin=capture).out for number in (1, 2)],
                         ["same " * 5 + "two " * 3, "four " * 3])

    def test_a_cls_that_was_anothers_does_not_split_a_stream(self):
        made = Made(2)
        made.send(2, 3, 9, ncp(b"one "))
        made.close(sockets=(501, 500)).send(2, 3, 9, ncp(b"two"))
        made.command(2, 3, cls(301, 400))
        self.assertEqual(self.alarms(stdin=made.pcap()), [])
        self.assertEqual(self.tool("follow", "-c", 1, stdin=made.pcap()).out, "one two")
        self.assertEqual(self.connections(stdin=made.pcap())[0]["send_socket"], 301)

    def test_a_cls_gives_its_sockets_only_where_one_connection_fits(self):
        def listed(made):
            return [(one.get("link"), one.get("send_socket"), one.get("perhaps_closed"))
                    for one in self.connections("--address", "1005=2", "--address", "1007=3", stdin=made.pcap())]

        made = Made(2, 3)
        made.put(3, True, b"\0\2\x09\0" + ncp(b"under way"))
        self.assertEqual(listed(made.close()), [(9, 301, None)])
        made = Made(2, 3)
        made.put(3, True, b"\0\2\x09\0" + ncp(b"under way"))
        made.send(2, 3, 10, ncp(b"another"))
        self.assertEqual([one[:2] for one in listed(made.close())], [(9, None), (10, None), (None, 301)])
        made = Made(2, 3)
        made.send(2, 3, 9, ncp(b"whose?"))
        self.assertEqual(listed(made.close().close(sockets=(303, 402)))[0], (9, None, True))

    def test_data_that_only_arrives_is_no_silence(self):
        made = Made()
        made.hosts = (3,)
        made.sequences[1007, 1008] = 100
        for _ in range(20):
            made.send(2, 3, 9, ncp(b"bulk"))
            made.time += 10**6
        self.assertEqual(self.alarms(stdin=made.pcap()), [])

    def test_hosts_that_answer_rst_with_rst(self):
        made = Made(2)
        for turn in range(12):
            made.command(2 + turn % 2, 3 - turn % 2, RST)
        self.assertEqual(self.alarms(stdin=made.wait(9).pcap()), ["reset_loop"])


class Flags(Case):
    def test_names_and_decimal(self):
        telnet = ITS / "telnet.pcap"
        for form, content in saved_forms("# hosts\n0176 MIT AI\n5,unused\n").items():
            (self.folder / "names").write_bytes(content)
            self.assertIn("MIT AI:79 > 2:", self.tool("connections", "--names", "names", "--decimal", telnet).out, form)
        first = self.connections("--names", "names", "--decimal", telnet)[0]
        self.assertEqual((first["from"], first["from_name"], first["to"]), ("0176", "MIT AI", "002"))
        self.assertIn("regular to MIT AI link 0", self.tool("dump", "--names", "names", telnet).out)
        named = self.dump("--names", "names", "--host", "0176", telnet)
        self.assertEqual({one["leader"].get("name") for one in named}, {"MIT AI"})
        self.assertIn("from 2 to 67 on link 0", self.tool("check", "--decimal", ECHO, status=1).out)
        (self.folder / "names").write_text("2 \x1b]0;x\x07<b>\n")
        for command in ("dump", "connections", "check"):
            self.assertNotIn("\x07", self.tool(command, "--names", "names", telnet).out)

    def test_a_bad_file_of_names(self):
        for text, cause in (("2 a\nMIT 5\n", "names:2"), ("2\n", "a name must follow"), ("2 a\n002 b\n", "already has")):
            (self.folder / "names").write_text(text)
            result = self.tool("check", "--names", "names", ECHO, status=1)
            self.assertIn(cause, result.err)
            self.assertEqual(result.out, "")

    def test_address(self):
        log = LOGS[0]
        first = self.connections("--address", "HI1=11", log)[0]
        self.assertEqual((first["from"], "from_inferred" in first), ("013", False))
        self.assertEqual({one["address"] for one in self.dump("--address", "HI1=11", log)}, {"013"})
        self.tool("convert", "--address", "HI1=11", log, "a.impcap")
        self.assertEqual(self.connections("a.impcap")[0]["from"], "013")
        self.assertEqual(len(self.connections("--address", "imp11=11", "--address", "imp16:HI1=16", *LOGS)), 6)
        self.assertIn("the links are imp11:HI1, imp16:HI1", self.tool("dump", "--address", "HI1=11", *LOGS, status=1).err)

    def test_checks_filters_and_one_group_of_dead_hosts(self):
        made = Made(2)
        for host, link in ((3, 0), (4, 0), (5, 7)):
            made.send(2, host, link, ncp(b"\0"), reply=(7, 1))
        group, = self.check("--kind", "error_reply", stdin=made.pcap())
        self.assertEqual(group["count"], 3)
        self.assertIn("likewise to 004, 005", group["cause"])
        for flags, messages in ((["--host", 4], [4]), (["--link", 0], [2, 4]), (["--host", 5, "--link", 0], [])):
            self.assertEqual([number for one in self.check("--kind", "error_reply", *flags, stdin=made.pcap())
                              for number in one["messages"]], messages)
        self.tool("check", "--kind", "no_reply", stdin=made.pcap())
        self.assertIn("host_restarted", self.tool("check", "--kind", "nonsense", status=2).err)
