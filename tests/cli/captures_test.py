"""dump and convert."""

import gzip
import os
import select
import struct
import subprocess
import xml.etree.ElementTree as xml

from tool import (CAPTURES, DATA, ECHO, ToolTest, datagram, exchange, ipv4, ipv6, packets_of, pcap,
                  pcap_of_frames, saved_forms, udp, without)

LOG = CAPTURES / "ncp-echo-imp2.log"
PCAPNG = CAPTURES / "ncp-echo-all-lines.pcapng"
PACKETS = packets_of(ECHO)
DIAGNOSIS = DATA / "diagnosis"
TYPED = DATA / "period-code/tty-to-host.pcap"


def pcapng(packets):
    """With a block that is no packet after each."""
    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)

    frames = ((time, ipv4(udp(*rest))) for time, *rest in packets)
    return block(0x0a0d0d0a, struct.pack("<IHHq", 0x1a2b3c4d, 1, 0, -1)) + block(1, struct.pack("<HHI", 101, 0, 0)) + b"".join(
        block(6, struct.pack("<5I", 0, *divmod(time, 2**32), len(frame), len(frame)) + frame) + block(5, bytes(12))
        for time, frame in frames)


class Captures(ToolTest):
    def test_each_recording_gives_its_records(self):
        self.assert_recorded(self.dump(ECHO))
        self.assert_recorded(self.dump(CAPTURES / "imp-answers.pcap"), CAPTURES / "imp-answers")
        self.assert_recorded(self.dump("--padding", "hardware", CAPTURES / "padded.pcap"), CAPTURES / "padded")
        everything = self.dump(stdin=PCAPNG.read_bytes())
        self.assertEqual(len(everything), 143)
        self.assert_recorded([record for record in everything if record["channel"].startswith("2200")])
        self.assertIn("modem-line datagrams (2447)", self.tool("dump", PCAPNG).err)

    def test_the_log_has_the_messages_of_its_link(self):
        logged = without([record for record in self.dump(LOG) if record["channel"] == "HI1"], "channel")
        captured = without([record for record in self.dump(ECHO) if record["channel"] == "22001-22002"], "channel", "time")
        for direction in ("to_host", "to_imp"):
            self.assertEqual(*([one for one in records if one["direction"] == direction] for records in (logged, captured)))
        expected = self.dump(LOG)
        for form, saved in {**saved_forms(LOG.read_text()), "spaced": LOG.read_text().replace("\n", "\n\n")}.items():
            self.assertEqual(self.dump(stdin=saved), expected, form)

    def test_every_link_type(self):
        def typed(header, ip=ipv4):
            return lambda body: bytes.fromhex(header) + ip(body)

        for link_type, wrap in (
                (1, typed("00" * 12 + "88a8 0001 8100 0002 0800")), (1, typed("00" * 12 + "86dd", ipv6)),
                (1, lambda body: typed("00" * 12 + "0800")(body) + bytes(18)),
                (113, typed("00" * 14 + "0800")), (276, typed("86dd" + "00" * 18, ipv6)),
                (0, typed("02000000")), (108, typed("00000018", ipv6)), (101, ipv4),
                (229, lambda body: ipv6(b"\x11" + bytes(7) + body, next_header=0))):
            self.assert_recorded(self.dump(stdin=pcap(PACKETS, link_type, wrap)))
        self.assertIn("link type", self.tool("dump", stdin=pcap(PACKETS, 105), status=1).err)

    def test_the_imp_is_known_by_what_it_sends(self):
        swapped = [(time, destination, source, payload) for time, source, destination, payload in PACKETS]
        noisy = [packet for one in swapped for packet in (one, (one[0], 53, 53, b"other traffic"))]
        self.assert_recorded(self.dump(stdin=pcap(noisy)))
        late = self.dump(stdin=pcap(PACKETS[20:]))
        self.assertEqual(without(late, "time"), without(self.dump(ECHO)[14:], "time"))
        one_sided = pcap([packet for packet in PACKETS[20:] if packet[1] == 22002])
        self.assertEqual({record["direction"] for record in self.dump(stdin=one_sided)}, {"unknown"})
        self.assertEqual({record["direction"] for record in self.dump("--imp-port", 22001, stdin=one_sided)}, {"to_imp"})

    def test_an_imp_that_answers_nothing_is_known_too(self):
        texts = [one for one in self.dump(DIAGNOSIS / "deaf-imp.pcap") if one["leader"]["type"] == 0]
        self.assertEqual([(one["channel"], one["direction"]) for one in texts], [("20311-20312", "to_imp")] * 41)
        reports = self.dump(stdin=pcap(packets_of(DIAGNOSIS / "looped.pcap")[10:]))
        self.assertEqual({one["direction"] for one in reports}, {"to_host"})
        nop = [(0, 1, 2, datagram(9, 3, "0f0000040000000000050000"))]
        self.assertEqual(self.dump(stdin=pcap(nop))[0]["direction"], "to_imp")

    def test_no_part_of_a_recording_has_a_wrong_direction(self):
        for path in sorted(DATA.rglob("*.pcap")):
            packets = [packet for packet in packets_of(path) if packet[1] not in (31320, 31321, 4421, 4431)]
            parts = [packets[at:at + size] for at in range(len(packets)) for size in (1, 3, 12)]
            parts += [[one for one in packets[at:at + 60] if one[1] % 2 == side] for at in range(0, 60, 3) for side in (0, 1)]
            # Each part gets ports of its own. Those of the IMPs are odd, but in this one file.
            flip, links, mixed = path.name == "ethernet.pcap", {}, []
            for number, part in enumerate(parts):
                for time, source, destination, payload in part:
                    port = 2 * links.setdefault((number, min(source, destination)), len(links) + 1)
                    mixed.append((time, port + (source + flip) % 2, port + (destination + flip) % 2, payload))
            named = {one["channel"] for one in self.dump(stdin=pcap(mixed), status=None) if one["direction"] != "unknown"}
            # A channel's name starts with the port that was taken for the IMP's.
            self.assertFalse([name for name in named if int(name.split("-")[0]) % 2 == 0], path.name)
            self.assertLess(len(links), 4096)

    def test_an_open_pipe_is_not_held_up_by_an_undecided_link(self):
        path = DIAGNOSIS / "one-absent-host.pcap"
        content, expected = path.read_bytes(), self.tool("dump", path).stdout
        self.assertEqual(expected.count(b"\n"), 288)
        forms = (content, content + content[24:50], gzip.compress(content), pcapng(packets_of(path)))
        dumps = [self.start("dump", stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) for _ in forms]
        for form, dump in zip(forms, dumps):
            dump.stdin.write(form)
        for dump in dumps:
            printed = b""
            while len(printed) < len(expected) and dump.poll() is None and select.select([dump.stdout], [], [], 20)[0]:
                printed += os.read(dump.stdout.fileno(), 1 << 16)
            self.assertEqual(printed, expected)

    def test_a_host_that_sends_another_format_is_told_once(self):
        packets = packets_of(DIAGNOSIS / "ethernet.pcap")
        for part in (packets, packets[:-1], packets[9:] + packets[:9]):
            said = self.tool("dump", stdin=pcap(part), status=1).err
            self.assertEqual(said.count("link 2000-2001: port 2001 sends Ethernet frames"), 1)
        said = self.tool("dump", stdin=pcap([*PACKETS, (0, 22002, 22001, b"hi")]), status=1).err
        self.assertIn('do not start with "H316"', said)
        self.tool("dump", stdin=pcap([*PACKETS, (0, 22002, 22001, b""), (0, 5, 22001, b"hi")]))

    def test_the_teletype(self):
        self.assertEqual([(one["direction"], one["text_bits"], one.get("characters", one["text"])) for one in self.dump(TYPED)],
                         [("to_host", *text) for text in zip((0, 8, 16, 24, 32, 16, 16, 16),
                                                             ("", "A", "AB", "ABC", "ABCD", "0053", "8000", "0000"))])
        self.assertIn('24 bits, padding stripped "ABC" [top bits set]', self.tool("dump", TYPED).out)
        self.assertIn('"HELLO TTY\\r\\n"', self.tool("dump", CAPTURES / "fake-hosts.pcap").out)

    def test_exact_bits_have_a_known_end(self):
        path = DATA / "period-code/imptst-tcp.impcap"
        texts = [one for one in self.dump(path) if one["leader"]["type"] == 0]
        self.assertEqual({(one["direction"], one["boundary"], (32 + one["text_bits"]) % 36) for one in texts},
                         {("to_imp", "exact", 0), ("to_host", "padding", 0)})
        self.assertNotIn("unknown", self.tool("dump", path).out)

    def test_a_cut_long_leader(self):
        path = DIAGNOSIS / "long-leader-start.oct"
        self.assertIn("cut long leader of type 7 (destination dead)", self.tool("dump", "-w", 36, path).out)
        self.assertEqual(self.dump("-w", 36, path)[0]["leader"]["cut_long_type"], 7)

    def test_bytes_after_a_sound_gzip_stream(self):
        for path in (ECHO, LOG):
            packed = gzip.compress(path.read_bytes())
            for zeros, rest in ((0, b"x"), (9, b"\x1f and more")):
                result = self.tool("dump", stdin=packed + bytes(zeros) + rest)
                self.assertEqual(result.out, self.tool("dump", path).out)
                self.assertRegex(result.err, f"warning: .*byte {len(packed) + zeros}: the gzip data ends here")
            self.assertIn("cut off", self.tool("dump", stdin=packed + packed[:1], status=1).err)

    def test_a_message_that_lost_a_piece_is_damaged(self):
        first = next(i for i, packet in enumerate(PACKETS) if len(packet[3]) == 142)
        whole = without(self.dump(ECHO), "time")
        for lost in (first, first + 1):
            records = without(self.dump(stdin=pcap(PACKETS[:lost] + PACKETS[lost + 1:]), status=1), "time")
            self.assertEqual(["damaged" in one for one in records], [one != other for one, other in zip(records, whole)])
            self.assertEqual(sum("damaged" in one for one in records), 1)
        doubled = self.tool("dump", stdin=pcap([packet for one in PACKETS for packet in (one, one)]))
        self.assertEqual(doubled.out, self.tool("dump", ECHO).out)
        self.assertIn("duplicate", doubled.err)

    def test_cut_and_fragmented_packets_are_never_misread(self):
        whole = without(self.dump(ECHO), "time")
        records = without(self.dump(stdin=pcap(PACKETS, snap=64), status=1), "time")
        self.assertTrue(all("damaged" in one or one == other for one, other in zip(records, whole)))
        self.assertIn("snap length", self.tool("dump", stdin=pcap(PACKETS, snap=30), status=1).err)
        body = udp(1, 2, datagram(1, 3, "00030700" + "ab" * 20))
        frames = [ipv4(udp(1, 2, datagram(0, 3, "0a000000"))), ipv4(body[:32], 0x2000), ipv4(body[32:], 4)]
        result = self.tool("dump", stdin=pcap_of_frames(enumerate(frames)), status=1)
        self.assertIn("DAMAGED", result.out)
        self.assertIn("IP fragment", result.err)

    def test_a_cut_file_yields_what_came_before(self):
        result = self.tool("dump", stdin=ECHO.read_bytes()[:24 + 4 * 70 + 8 * 74 + 30], status=1)
        self.assertEqual(result.out.count("\n"), 8)
        self.assertIn(f"byte {24 + 4 * 70 + 8 * 74}: the capture is cut off", result.err)

    def test_what_cannot_be_read_names_its_remedy(self):
        modem = [(0, 1, 2, b"H316" + bytes.fromhex(f"0000000{i} 0005 00ff 0203 00e2 0000 fc20")) for i in range(3)]
        for content, remedy in ((b"\xfd7zXZ\0", "xzcat"), (b"BZh1", "bzcat"), (b"", "empty"), (b"1 2 3\n", "-w"),
                                (pcap([(0, 53, 53, b"query")]), "no ARPANET traffic"), (pcap(modem), "only modem lines")):
            self.assertIn(remedy, self.tool("dump", stdin=content, status=1).err)

    def test_conversion_changes_nothing_that_the_format_can_hold(self):
        for source in (*CAPTURES.glob("*.pcap*"), LOG):
            before = self.dump(source)
            self.tool("convert", source, "a.impcap")
            self.assertEqual(self.dump("a.impcap"), before)
            self.tool("convert", "a.impcap", "b.pcap")
            unheld = ("time", "channel") if source == LOG else ()
            self.assertEqual(without(self.dump("b.pcap"), *unheld), without(before, *unheld))
        self.tool("convert", "--padding", "hardware", CAPTURES / "padded.pcap", "c.impcap")
        self.assert_recorded(self.dump("c.impcap"), CAPTURES / "padded")
        self.assertIn("--padding hardware", self.tool("convert", "c.impcap", "d.pcap").err)

    def test_a_pasted_dump_decodes(self):
        records = self.dump("-w", 36, stdin=(DATA / "typed/ddt.oct").read_text() + "\n012014070000\n")
        self.assertEqual([(one["leader"]["type"], one["boundary"], one.get("text")) for one in records],
                         [(0, "padding", "fc712e70f2c33fd5"), (5, "leader", None)])
        self.assertIn("where an IMP gives 2", self.tool("dump", "-w", 36, stdin="000424070004").err)
        self.assertEqual(records[1]["words"], ["012014070000"])

    def test_options_for_what_a_late_capture_lacks(self):
        capture = exchange((1, "0f0000000700000207000010 0000 1234"), (1, "06034d65"))
        self.assertEqual(self.dump("--leader-padding", 1, stdin=capture)[1]["text"], "1234")
        self.assertIn("link table full", self.tool("dump", "--era", 1971, stdin=capture).out)
        self.assertIn("until Wednesday 13:30 GMT", self.tool("dump", "--era", 1974, stdin=capture).out)

    def test_filters(self):
        everything = self.dump(ECHO)
        for flags, keeps in ((["--type", "rfnm"], lambda leader: leader["type"] == 5),
                             (["--link", "052", "--link", 45], lambda leader: leader["link"] in (42, 45)),
                             (["--host", "0103"], lambda leader: (leader["host"], leader["imp"]) == (1, 3))):
            self.assertEqual(self.dump(*flags, ECHO), [one for one in everything if keeps(one["leader"])])

    def test_message_text_stays_text(self):
        text = b'\x1b[2J</text><script>"&'
        capture = exchange((2, f"00030700 0008{len(text):04x}00 {text.hex()}"))
        self.assertIn(r'"\x1b[2J</text><script>\"&"', self.tool("dump", "--explain", stdin=capture).out)
        drawing = xml.fromstring(self.tool("dump", "--svg", stdin=capture).out)
        self.assertIn("<script>", "".join(drawing.itertext()))
        self.assertFalse([element for element in drawing.iter() if "script" in element.tag])
        log = b'DBG(1)> HI"\xff MSG: message sent (length=2)\nDBG(1)> HI"\xff MSG: - 002000 000000\n'
        self.assertEqual(self.dump(stdin=log)[0]["channel"], 'HI"\xff')

    def test_a_long_diagram_is_limited_with_a_note(self):
        result = self.tool("dump", "--svg", CAPTURES / "padded.pcap")
        self.assertEqual(result.out.count("<g "), 500)
        self.assertIn("22 more not drawn", result.out)
