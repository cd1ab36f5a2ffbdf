"""check: every finding on the recordings, and each fault on a capture that has only it."""

from made import RST, Made, all_, cls, ncp, rts, str_
from tool import CAPTURES, ECHO, ITS, ToolTest, datagram, json_lines, packets_of, pcap

LONG_NOP = bytes.fromhex("0f00 0004 0000 0000 0005 0000")


class Check(ToolTest):
    def check(self, *arguments, **options):
        result = self.tool("check", "--json", *arguments, status=None, **options)
        *findings, last = json_lines(result.out)
        self.summary = last["summary"]
        self.assertEqual(result.returncode == 1, "error:" in result.err)
        self.assertTrue(result.returncode == 1 or all(one["severity"] != "error" for one in findings))
        self.assertTrue(all(one["cause"] and one["remedy"] for one in findings))
        return findings

    def assert_finds(self, made, *expected):
        found = self.check(stdin=made if isinstance(made, bytes) else made.pcap())
        self.assertEqual([(one["kind"], one["severity"], *one["messages"]) for one in found], list(expected))

    def test_the_recordings(self):
        dead = {"error_reply": 2}
        expected = {
            ITS / "telnet.pcap": {}, ITS / "telnet-late-start.pcap": {}, ITS / "ka10.log": {}, ITS / "ka10-dataio.log": {},
            ITS / "ka10-dataio.impcap": {}, CAPTURES / "fake-hosts.pcap": {}, CAPTURES / "padded.pcap": {},
            ITS / "words36.pcap": {"short_of_count": 2, "last_bits_in_doubt": 1},
            ITS / "ka10.pcap": {"short_of_count": 2, "last_bits_in_doubt": 1},
            ITS / "ftp.pcap": {"unanswered_request": 2}, ECHO: dead, CAPTURES / "ncp-echo-imp2.log": dead,
            CAPTURES / "ncp-echo-all-lines.pcapng": dead,
            ITS / "imp-restart.pcap": {"error_reply": 1, "altered": 1, "wrong_leader_padding": 2, "interface_reset": 2},
            ITS / "padding-unrecorded.impcap": {"error_reply": 1, "refused_request": 1},
            # Its hosts are scripts that answer no ECO.
            CAPTURES / "ncc.pcap": {"error_reply": 4, "unanswered_request": 6, "interface_reset": 2},
            # The H316 makes a message of 16 bits into a whole one, and acknowledges it.
            CAPTURES / "imp-answers.pcap": {"no_leader": 1, "never_sent": 1, "surplus_reply": 1, "error_reply": 20}}
        for capture, kinds in expected.items():
            counts = {}
            for one in self.check(capture):
                if one["severity"] != "note":
                    counts[one["kind"]] = counts.get(one["kind"], 0) + one["count"]
            self.assertEqual(counts, kinds, capture)

    def test_no_false_alarm_wherever_a_capture_starts_or_ends(self):
        packets = packets_of(ITS / "telnet.pcap")
        one_link = [packet for packet in packets if 33001 in packet[1:3]]
        # There the IMP is slow enough for several messages to be in flight. Its pings to dead hosts come before.
        for whole, step in ((packets, 13), (one_link, 17), (packets_of(ECHO)[56:], 1)):
            for cut in range(0, min(len(whole) - 40, 40 * step), step):
                for part in (whole[:cut + 30], whole[cut:]):
                    alarms = [one for one in self.check(stdin=pcap(part)) if one["severity"] != "note"]
                    self.assertEqual(alarms, [], cut)

    def test_numbers_are_dumps(self):
        finding, = self.check("--kind", "short_of_count", ITS / "words36.pcap")
        short = [one["number"] for one in self.dump("--number", ITS / "words36.pcap")
                 if one["direction"] == "to_imp" and "missing_bits" in one.get("ncp", {})]
        self.assertEqual((finding["message"], finding["messages"]), (short[0], short))

    def test_the_summary(self):
        self.check(ECHO)
        recorded = json_lines((CAPTURES / "ncp-echo.expected.jsonl").read_text())
        sent = [one["text_bits"] for one in self.dump(ECHO) if one["direction"] == "to_imp" and "ncp" in one]
        self.assertEqual((self.summary["messages"], self.summary["rfnms"], self.summary["with_text"]),
                         (len(recorded), sum(one["leader"]["type"] == 5 for one in recorded), len(sent)))
        self.assertEqual([sum(bin["count"] for bin in self.summary["lengths"] if bin["under_bits"] <= limit)
                          for limit in (64, 128, 1024)],
                         [sum(bits < limit for bits in sent) for limit in (64, 128, 1024)])
        self.check(stdin=Made(2, 3).greet().open().pcap())
        self.assertEqual([(row["from"], row["link"], row["count"], row["mean_ms"]) for row in self.summary["rfnm_times"]],
                         [("002", 0, 2, 2), ("003", 0, 3, 2)])

    def test_a_missing_reply_is_laid_to_its_own_message(self):
        for hosts in ((2, 3), (2,)):
            made = Made(*hosts).greet().open()
            number = made.send(2, 3, 9, ncp(b"a"), reply=None, arrives=True)
            self.assert_finds(made, ("no_reply", "note", number))
            made.time += 10**5
            for _ in range(3):
                made.send(2, 3, 9, ncp(b"a"))
            self.assert_finds(made, ("no_reply", "error", number))

    def test_replies_to_messages_in_flight_together_raise_no_alarm(self):
        made = Made(2).greet().open()
        for turn in range(300):
            made.send(2, 3, 9, ncp(b"a"), reply=None)
            made.time += 400_000
            if turn > 2:
                made.put(2, True, bytes([5, 3, 9, 0]))
        for _ in range(3):
            made.put(2, True, bytes([5, 3, 9, 0]))
        self.assert_finds(made.wait(70))

    def test_an_rfnm_for_what_was_not_delivered(self):
        made = Made(2, 3).wait(3).greet().open()
        number = made.send(2, 3, 9, ncp(b"a"), arrives=False)
        self.assert_finds(made.wait(5), ("never_arrived", "error", number))

    def test_a_delivery_or_an_rfnm_too_many(self):
        made = Made(2, 3).wait(3).greet().open()
        made.send(2, 3, 9, ncp(b"aa"))
        again, surplus = made.put(3, True, b"\0\2\x09\0" + ncp(b"aa")), made.put(2, True, b"\5\3\x09\0")
        made.send(2, 3, 9, ncp(b"bb"))
        self.assert_finds(made, ("never_sent", "error", again), ("surplus_reply", "warning", surplus))
        self.assertIn("not on its sender's link", self.tool("follow", "-c", 1, stdin=made.pcap(), status=1).err)

    def test_one_lost_datagram_makes_no_fault_of_the_hosts(self):
        packets = packets_of(ECHO)
        whole = self.tool("connections", ECHO).out.count("closed by")
        for lost in range(58, len(packets) - 4):
            capture = pcap(packets[:lost] + packets[lost + 1:])
            kinds = {one["kind"] for one in self.check(stdin=capture)}
            self.assertLessEqual(kinds, {"error_reply", "damaged", "no_reply", "never_sent", "never_arrived", "surplus_reply",
                                         "start_missed"},
                                 lost)
            self.assertEqual(self.tool("connections", stdin=capture, status=None).out.count("closed by"), whole, lost)

    def test_leaders(self):
        made = Made(2)
        made.put(2, False, LONG_NOP)
        self.assert_finds(made)
        short = made.put(2, True, b"\0\3\0\0" + ncp(b"\0"))
        bare = made.put(2, True, bytes.fromhex("0f00 0000 0700 0003 0000 0030") + ncp(b"\0"))
        self.assert_finds(made, ("wrong_leader_style", "error", short), ("wrong_leader_padding", "error", bare))

    def test_swapped_bytes(self):
        made = Made(2)
        message = b"\0\3\0\0" + ncp(b"\x09\x01") + b"\0"
        numbers = [made.put(2, False, bytes(one[at ^ 1] for at in range(len(one)))) for one in (b"\4\0\0\0", message)]
        self.assertEqual([(one["kind"], one["messages"]) for one in self.check(stdin=made.pcap()) if one["severity"] == "error"],
                         [("swapped_bytes", numbers)])
        finding = self.check("-w", 16, CAPTURES.parent / "pasted/pdp11-memory.txt")[0]
        self.assertEqual(finding["kind"], "swapped_bytes")
        self.assertIn("--swap-bytes", finding["remedy"])

    def test_allocation(self):
        made = Made(2, 3).greet().open(allocation=(2, 40))
        made.send(2, 3, 9, ncp(b"four"))
        too_many_bits = made.send(2, 3, 9, ncp(b"xy"))
        made.command(3, 2, all_(9, 0, 800))
        too_many_messages = made.send(2, 3, 9, ncp(b"z"))
        made.command(3, 2, all_(9, 1, 0))
        last = made.send(2, 3, 9, ncp(b"z"))
        self.assert_finds(made.wait(6), ("beyond_allocation", "error", too_many_bits, too_many_messages),
                          ("waits_for_all", "warning", last))
        made = Made(2).greet().open(allocation=None)
        self.assert_finds(made.wait(20).close(), ("waits_for_all", "warning", 6))

    def test_data_on_no_connection(self):
        made = Made(2, 3).greet().open().close()
        numbers = [made.send(2, 3, link, ncp(b"x")) for link in (9, 9, 10)]
        stray = made.command(2, 3, cls(77, 78))
        self.assert_finds(made, ("no_connection", "error", *numbers[:2]), ("no_connection", "error", numbers[2]),
                          ("no_connection", "warning", stray))
        made = Made(2, 3)
        number = made.send(2, 3, 9, ncp(b"x"))
        self.assert_finds(made, ("start_missed", "note", number))

    def test_requests(self):
        made = Made(2, 3).greet()
        refused = made.command(3, 2, rts(400, 23, 9))
        made.close(sockets=(23, 400))
        waiting = made.command(2, 3, str_(301, 402, 8))
        made.open(link=10)
        closing = made.command(2, 3, cls(301, 400))
        reset = made.command(2, 4, RST)
        self.assert_finds(made.wait(3), ("refused_request", "warning", refused),
                          *(("unanswered_request", "warning", number) for number in (waiting, closing, reset)))

    def test_faulty_ncp(self):
        made = Made(2, 3).greet().open()
        errors = [("bad_command", made.command(2, 3, rts(401, 301, 9))), ("bad_command", made.command(2, 3, b"\x63")),
                  ("ncp_error", made.command(3, 2, b"\x0b\x04" + cls(1, 2) + b"\0")), ("wrong_byte_size",
                                                                                       made.send(2, 3, 9, ncp(b"abcd", 32)))]
        warnings = [("no_header", made.send(2, 3, 9, b"\xff" * 8)), ("link_in_use", made.command(3, 2, rts(500, 501, 9)))]
        made.command(2, 3, str_(501, 500, 8))
        made.command(3, 2, all_(9, 1, 8))
        self.assert_finds(made, *((kind, "error", number) for kind, number in errors),
                          *((kind, "warning", number) for kind, number in warnings))

    def test_a_report_with_a_bad_checksum(self):
        packets = packets_of(CAPTURES / "fake-hosts.pcap")
        index = next(index for index, packet in enumerate(packets) if packet[3][16:18] == b"\0\xc3")
        time, source, destination, payload = packets[index]
        packets[index] = (time, source, destination, payload[:30] + bytes([payload[30] ^ 1]) + payload[31:])
        self.assert_finds(pcap(packets), ("bad_checksum", "error", 5))
        self.assertIn("status report [BAD CHECKSUM]", self.tool("dump", stdin=pcap(packets)).out)

    def test_a_link_where_the_imp_never_speaks(self):
        capture = pcap([(0, 2, 1, datagram(5, 3, "04000000")), (1, 2, 1, datagram(6, 3, "00030000" + ncp(RST).hex()))])
        self.assertIn("--imp-port", self.check(stdin=capture)[0]["remedy"])
        self.assertIn("no_reply", [one["kind"] for one in self.check("--imp-port", 1, stdin=capture)])

    def test_the_limits_on_unanswered_messages_and_on_groups(self):
        made = Made(2)
        for turn in range(8200):
            made.put(2, False, bytes.fromhex(f"0f00 0000 0700 {turn + 1:04x} 9b00 0000"))
            made.wait(0)
        found = self.check(stdin=made.pcap())
        counts = {kind: sum(one["count"] for one in found if one["kind"] == kind) for kind in ("limit", "no_reply")}
        self.assertEqual(counts, {"limit": 8, "no_reply": 8192})
        self.assertLess(len(found), 1010)

    def test_unreadable_input_is_not_called_clean(self):
        self.assertEqual(self.tool("check", stdin="hello", status=1).out, "")
        self.assertIn("messages on 2 host links",
                      self.tool("check", stdin=(ITS / "telnet.pcap").read_bytes()[:9000], status=1).out)
