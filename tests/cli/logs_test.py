"""The debug logs of SIMH's H316 and KA10."""

import gzip
import itertools
import re

from tool import CAPTURES, DATA, ITS, ToolTest, messages_of, packets_of, saved_forms, without

NCC = (CAPTURES / "ncc.log").read_text()
KA10 = (ITS / "ka10.log").read_text()
DIAGNOSIS = DATA / "diagnosis"
TWO_LOGS = [DIAGNOSIS / "imp11.log", DIAGNOSIS / "imp16.log"]


def dropping(pattern, log):
    """Without these lines, and without the repeats that would then follow others."""
    return re.sub(rf"^.*(?:{pattern}).*\n(?:.*same as above.*\n)?", "", log, flags=re.M)


def by_direction(records, channel, *fields):
    return {direction: [[one.get(field) for field in fields] for one in records
                        if (one["channel"], one["direction"]) == (channel, direction)] for direction in ("to_host", "to_imp")}


def log_of(pieces):
    """What the H316 logs for these pieces from the IMP, without its IO lines."""
    lines = []
    for piece in pieces:
        words = [f"{int.from_bytes(piece[at:at + 2], 'big'):06o}" for at in range(0, len(piece), 2)]
        lines += [f"message sent (length={len(words)})", *("- " + " ".join(words[at:at + 8]) for at in range(0, len(words), 8))]
    return "".join(f"DBG(1)> HI1 MSG: {line}\n" for line in lines)


def read_by_tenex(text, mode):
    """The DATI lines of a padded message with 8-bit text, whose words after the header hold `mode` bits."""
    message = bytes.fromhex(f"001f2a00 0008{len(text):04x}00") + text + bytes(1 - len(text) % 2) + b"\x80\0"
    bits = "".join(f"{byte:08b}" for byte in message) + "0"
    words = [bits[:36], bits[36:72], *(bits[at:at + mode] for at in range(72, len(bits), mode))]
    return "".join(f"DBG(1)> IMP DATAIO: IMP 550 DATI {int(word.ljust(36, '0'), 2):012o} 0 PC=1\n" for word in words)


class H316(ToolTest):
    def test_the_log_of_an_imp_that_receives_reports(self):
        expected = by_direction(self.dump(CAPTURES / "ncc.pcap"), "31309-31310", "wire_bits", "leader", "text")
        self.assertEqual(len(expected["to_host"]), 50)
        for log in (NCC, dropping(" IO: ", NCC)):
            self.assertEqual(by_direction(self.dump(stdin=log), "HI1", "wire_bits", "leader", "text"), expected)

    def test_long_messages_of_fake_hosts_need_no_io_lines(self):
        packets = packets_of(CAPTURES / "fake-hosts.pcap")
        packets = [packet for packet in packets if packet[1] == next(one[1] for one in packets if len(one[3]) == 142)]
        pieces = [packet[3][12:] for packet in packets if packet[3][12:] or packet[3][11] == 3]
        expected = [len(message) * 8 for _, message in messages_of(packets)]
        self.assertGreater(max(expected), 3000)
        self.assertEqual([one["wire_bits"] for one in self.dump(stdin=log_of(pieces))], expected)

    def test_a_fake_hosts_message_that_just_fills_a_piece(self):
        full, rest, rfnm = bytes.fromhex("40830000" + "0001" * 62 + "8000"), bytes.fromhex("0007 8000"), bytes.fromhex("05030000")
        for pieces, lengths in (([full], [65]), ([full, rfnm], [65, 2]), ([full, full], [65, 65]), ([full, rest], [67]),
                                ([full, full[:8] + rest], [65, 6])):
            self.assertEqual([one["wire_bits"] // 16 for one in self.dump(stdin=log_of(pieces))], lengths)

    def test_pasted_lines(self):
        self.assertIn("RFNM for 011 link 7", self.tool("dump", DATA / "pasted/trimmed.log").out)
        self.assertEqual([(one["leader"]["type"], one.get("text_bits")) for one in self.dump(DATA / "pasted/reports.log")],
                         [(0, 64), (0, 80), (5, None)])
        for prefix in ("DBG> ", "", "123)> ", "> > DBG(5)+> ", "    "):
            self.assertEqual(self.dump(stdin=re.sub(r"DBG\(\d+\)> ", prefix, NCC)), self.dump(stdin=NCC), prefix)

    def test_times(self):
        for stamps, seconds in ((("08:33:23.185", "08:33:24.190"), 1.005), (("1797755595.911", "1797755597.011"), 1.1),
                                (("00:00:30.333", "00:01:30.333"), 60), (("23:59:59.900", "00:00:00.150"), 0.25)):
            log = "".join(f"DBG({stamp} 77-P:16072)> HI1 MSG: {text}\n" for stamp in stamps
                          for text in ("message sent (length=2)", "- 002403 000000"))
            self.assertEqual([one["time"] for one in self.dump(stdin=log)], [0, seconds])

    def test_a_log_that_starts_inside_a_message(self):
        self.assertEqual(self.dump(stdin=log_of([bytes(126), b""]))[0]["damaged"], "after_gap")
        lines = (CAPTURES / "ncp-echo-imp2.log").read_text().splitlines(True)
        whole = self.tool("strip", stdin="".join(lines)).out.split()
        for cut in range(60, 200):
            self.assertLessEqual(set(self.tool("strip", stdin="".join(lines[cut:]), status=None).out.split()), set(whole), cut)

    def test_lines_without_their_device(self):
        for prefix in ("", "MSG: "):
            log = f"{prefix}message sent (length=2)\n{prefix}- 002411 003400"
            self.assertIn("RFNM for 011", self.tool("dump", stdin=log).out)


class SeveralLogs(ToolTest):
    def test_files_read_together_go_by_their_stems(self):
        logged, captured = self.dump(*TWO_LOGS), self.dump(DIAGNOSIS / "imp11-imp16.pcap")
        self.assertEqual({one["channel"] for one in logged}, {"imp11:HI1", "imp16:HI1"})
        for log, link in (("imp11:HI1", "20111-20112"), ("imp16:HI1", "20161-20162")):
            self.assertEqual(by_direction(logged, log, "leader", "text"), by_direction(captured, link, "leader", "text"))
        self.assertEqual({(one["channel"], "time" in one) for one in self.dump(TWO_LOGS[0])}, {("HI1", False)})

    def test_equal_stems_give_way_to_paths(self):
        for name in ("a/imp.log", "b/imp.log", "b/ten.log.gz"):
            (self.folder / name).parent.mkdir(exist_ok=True)
            (self.folder / name).write_bytes(gzip.compress((KA10 if "ten" in name else NCC).encode()))
        self.assertEqual({one["channel"] for one in self.dump("a/imp.log", "b/imp.log", "b/ten.log.gz", "-", stdin=NCC)},
                         {"a/imp.log:HI1", "b/imp.log:HI1", "ten:IMP", "stdin:HI1"})

    def test_interleaved_lines_go_by_their_names(self):
        paths = [*TWO_LOGS, ITS / "ka10.log"]
        expected = self.dump(*paths)
        for form in ("{}  | {}", "\x1b[36m{} |\x1b[0m 2026-12-20T08:33:23.1Z {}", "[{}] {}", "{}:{}"):
            logs = [[form.format(path.stem, line) for line in path.read_text().splitlines(True)] for path in paths]
            records = self.dump(stdin="".join(itertools.chain(*itertools.zip_longest(*logs, fillvalue=""))))
            self.assertEqual(sorted(records, key=lambda one: one["channel"]), expected, form)

    def test_line_numbers_times_and_prompts_are_no_names(self):
        for form in ("{}:{}", " {} | {}", "[{}.5] {}", "2026-12-20T08:33:{} {}", "login:{1}"):
            log = "".join(form.format(*numbered) for numbered in enumerate(NCC.splitlines(True)))
            self.assertEqual(self.dump(stdin=log), self.dump(stdin=NCC), form)

    def test_the_limit_on_names(self):
        log = "".join(f"imp{number} | DBG(1)> HI1 MSG: message sent (length=0)\n" for number in range(4097))
        self.assertIn("more than 4096 names", self.tool("dump", stdin=log, status=1).err)

    def test_a_detached_port_is_told_once(self):
        log = (DIAGNOSIS / "deaf-imp.log").read_text()
        named = "".join(f"imp1 | {line}" for line in log.splitlines(True))
        for text, channel in ((log + log, "HI2"), (named, "imp1:HI2")):
            said = self.tool("dump", stdin=text, status=1).err
            self.assertEqual(re.findall(r":(\d+): link (\S+): the H316 detached", said), [("10", channel)])
        self.assertRegex(self.tool("dump", stdin=log.replace("HI2 - ", "MI3 - ")).err, "warning: .* modem line MI3: ")


class Ka10(ToolTest):
    def texts(self, records, channel):
        """Each message's type and NCP text. The emulator cuts the last 4 bits of some 36-bit texts."""
        return {direction: [(leader["type"], leader["link"], ncp and (ncp["count"], ncp.get("octal", "")[:-2] or ncp["data"]))
                            for leader, ncp in messages]
                for direction, messages in by_direction(records, channel, "leader", "ncp").items()}

    def test_the_log_has_the_messages_of_the_wire(self):
        logged = self.dump(ITS / "ka10.log")
        self.assertEqual(len(logged), 123)
        self.assertEqual(self.texts(logged, "IMP"), self.texts(self.dump(ITS / "ka10.pcap"), "33001-33002"))
        words = " ".join(one["ncp"]["octal"] for one in logged if "octal" in one.get("ncp", {}))
        self.assertEqual(words.split(), [f"{k:06o}777777" for k in range(1, 968)])
        for form, saved in saved_forms(KA10).items():
            self.assertEqual(self.dump(stdin=saved), logged, form)
        self.assertEqual(self.dump(stdin=re.sub(r"DBG\(\d+\)> ", "", KA10)), logged)

    def test_strip_prints_what_its_read_and_sent(self):
        logged = self.tool("strip", "--strict", ITS / "ka10.log").out.split()
        self.assertEqual(len(logged), 74)
        captured = self.tool("strip", ITS / "ka10.pcap").out.split()
        self.assertEqual(len([line for line in logged if line not in captured]), 5)

    def test_leaders_and_headers_settle_what_the_log_leaves_out(self):
        self.assertEqual(self.texts(self.dump(ITS / "ka10-dataio.log"), "IMP"),
                         self.texts(self.dump(ITS / "ka10-dataio.impcap"), "0176"))
        self.assertIn("DATAIO;CONO;CONI", self.tool("dump", ITS / "ka10-dataio.log").err)
        for lines in ("CONI", "CONO", "CONI|CONO"):
            self.assertEqual(self.dump(stdin=dropping(lines, KA10)), self.dump(stdin=KA10), lines)

    def test_what_they_do_not_settle_is_an_error(self):
        nop = (0o036000000100, 0, 0)
        words = (*nop, 0o036000000000, 0o1000, 5, 6, 7, *nop)
        log = "".join(f"IMP DATAIO: IMP 461 DATO {word:012o} 36 0 PC=1\n" for word in words)
        result = self.tool("dump", stdin=log, status=1)
        self.assertEqual(result.out.count("NOP"), 2)
        self.assertRegex(result.err, ":8: no leader and header settle the words that end here .5.*DATAIO;CONO;CONI")

    def test_a_log_cut_at_either_end_has_no_false_message(self):
        lines = KA10.splitlines(True)
        whole = [one.get("text") for one in self.dump(stdin=KA10)]
        for cut in range(300, len(lines) - 200, 41):
            for part in ("".join(lines[cut:]), dropping("CONI|CONO", "".join(lines[cut:])), "".join(lines[:cut])[:-20]):
                records = self.dump(stdin=part, status=None)
                self.assertFalse([one for one in records if "damaged" not in one and one.get("text") not in whole], cut)
                self.assertTrue(all(one["leader"]["format"] == "long" for one in records if "damaged" not in one), cut)

    def test_tenex_and_waits_read_36_bits(self):
        log = (DIAGNOSIS / "tenex.log").read_text()
        expected = (DIAGNOSIS / "tenex.messages").read_text().split()
        for text in (log, log.replace("IMP 55", "IMP 40"), dropping("CONI|CONO", log)):
            result = self.tool("dump", stdin=text)
            self.assertEqual([line.split()[1] for line in result.out.splitlines()], expected[::2])
            self.assertIn("ALL link=42 messages=1 bits=1000\n", result.out)
            self.assertIn("input as 36 bits a word", result.err)
            stripped = self.tool("strip", "--type", "regular", "--type", "nop", "--type", "rfnm", stdin=text).out
            self.assertEqual([line.split("/")[0] for line in stripped.split()], expected[1::2])
        for text in (b"news\r", *(b"\0 0@P`p"[:length] * 3 for length in range(1, 8))):
            self.assertEqual(self.dump(stdin=read_by_tenex(text, 36))[0]["ncp"]["data"], text.hex())

    def test_32_bit_input_on_another_device_is_warned_of(self):
        for mode, warnings in ((32, 1), (36, 0)):
            said = self.tool("dump", stdin=read_by_tenex(b"a line of text that is long enough\r\n", mode) * 2, status=None).err
            self.assertEqual(said.count("look like 32-bit input"), warnings)

    def test_conversion(self):
        self.tool("convert", ITS / "ka10.log", "a.impcap")
        self.assertEqual(self.dump("a.impcap"), self.dump(ITS / "ka10.log"))
        self.tool("convert", ITS / "ka10.log", "a.pcap")
        self.assertEqual(*(without([one.get("ncp", {}) for one in self.dump(path)]) for path in ("a.pcap", "a.impcap")))
