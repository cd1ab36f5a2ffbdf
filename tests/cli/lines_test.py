"""The IMP's reports, and the messages on modem lines."""

import itertools
import random
import struct

from tool import CAPTURES, DATA, ECHO, ToolTest, json_lines, packets_of, pcap

ALL_LINES = CAPTURES / "ncp-echo-all-lines.pcapng"
MODEM_LOG = (DATA / "diagnosis/modem.log").read_text()


def essence(records):
    return [(one["leader"], one["text"]) for one in records]


class Line:
    """One direction of a modem line, from IMP 2 to IMP 3."""

    def __init__(self, port=11):
        self.port, self.odd = port, 0

    def packet(self, number, index, is_last, text, head=0o4, source=2, again=False):
        self.odd ^= not again
        words = [self.odd << 15 | random.getrandbits(8), number << 8 | head, index << 8 | 3, is_last << 15 | source, 0x0700,
                 *text]
        words.append((len(words) - sum(words)) % 65536)
        return self.port, self.port + 1, b"H316" + struct.pack(f">IH{len(words)}H", 0, len(words), *words)


def capture(*packets):
    routing = b"H316" + struct.pack(">IH68H", 0, 68, 0x100, 1, *[0] * 65, (67 - 0x101) % 65536)
    ports = {packet[:2] for packet in packets}
    # A first word that no host link has shows what each flow is.
    start = [(*ends, routing) for ends in ports for _ in range(2)]
    return pcap((time, *packet) for time, packet in enumerate((*start, *packets)))


class Reports(ToolTest):
    def reports(self, capture, kind):
        return [one["report"] for one in self.dump(capture) if one.get("report", {}).get("kind") == kind]

    def test_status_and_throughput_agree_with_the_capture(self):
        status, throughput = (self.reports(CAPTURES / "padded.pcap", kind) for kind in ("status", "throughput"))
        self.assertEqual((len(status), len(throughput)), (6, 6))
        self.assertTrue(all(one["checksum_ok"] for one in status + throughput))
        self.assertEqual({one["version"] for one in status}, {0o3050})
        self.assertEqual({line["neighbour"] for one in status for line in one["lines"] if line["up"]}, {3, 5})
        self.assertEqual([sum(host[name] for one in throughput for host in one["hosts"])
                          for name in ("messages_to_net", "words_to_imp", "messages_from_net")], [162, 2376,
                                                                                                  162 + 4])  # And reports.

    def test_hosts_up_follows_the_hosts(self):
        seen = [one["report"]["hosts_up"] for one in self.dump(CAPTURES / "ncc.pcap")
                if one["leader"]["imp"] == 6 and one.get("report", {}).get("kind") == "status"]
        self.assertEqual((seen[0], seen[3]), ([0, 1, 2], [0, 1]))  # Host 2 says at 20 s that it is going down.

    def test_measurements(self):
        fake = CAPTURES / "fake-hosts.pcap"
        self.assertEqual({(packet["from"], packet["to"], packet["link"]) for one in self.reports(fake, "trace")
                          for packet in one["packets"]},
                         {("005", "005", 5)})
        self.assertEqual([[route["imp"] for route in one["routes"]] for one in self.reports(fake, "snapshot")], [[5]] * 4)
        self.assertEqual([sum(one["to_imp"]["by_words"]) for one in self.reports(fake, "statistics")], [0, 2, 0, 0])

    def test_a_route_s_line_is_the_low_five_bits_of_its_word(self):
        # The listing of 1973: 037 is the line with the least delay, 017400 that with the fewest hops, the rest timers.
        routes = [0o100000, 0xffff] * 64
        routes[2 * 7:2 * 8] = 0o20000 | 3 << 8 | 0o40 | 2, 4 << 11 | 9
        message = struct.pack(">2H150HH", 0x40c5, 0x0b00, 5, *[0] * 21, *routes, 0x8000)
        [one] = json_lines(self.tool("dump", "--json", stdin=message.hex() + "\n").out)
        self.assertEqual(one["report"]["routes"], [{"imp": 7, "line": 2, "hops": 4, "delay": 9}])

    def test_they_are_known_in_every_form(self):
        fake = CAPTURES / "fake-hosts.pcap"
        expected = [one["report"] for one in self.dump(fake) if "report" in one]
        for records in (self.dump("--padding", "none", fake), self.dump(stdin=self.tool("strip", fake).stdout)):
            self.assertEqual([one["report"] for one in records if "report" in one], expected)


class Lines(ToolTest):
    def crossing(self, *arguments, **options):
        return [one for one in self.dump("--lines", *arguments, **options) if "line" in one]

    def test_the_recorded_lines(self):
        crossed = self.crossing(ALL_LINES)
        delivered = [one for one in self.dump(ECHO) if one["direction"] == "to_host" and one["leader"]["type"] == 0]
        self.assertEqual(essence(one for one in crossed if one["line"]["to"] in ("002", "003")), essence(delivered))
        self.assertEqual((len(crossed), len(delivered), sum(one["line"]["to"] == "0103" for one in crossed),
                          sum(one.get("report", {}).get("checksum_ok", False) for one in crossed)), (56, 39, 1, 16))
        self.assertEqual([one for one in self.dump("--lines", ALL_LINES) if "line" not in one], self.dump(ALL_LINES))
        ncc = self.dump("--lines", CAPTURES / "ncc.pcap")
        from_6 = [one for one in ncc if one["channel"] == "31309-31310" and one["leader"]["imp"] == 6]
        self.assertEqual((essence(one for one in ncc if "line" in one), len(from_6)), (essence(from_6), 23))

    def test_a_line_in_a_log(self):
        self.assertIn("MI2 IMP>IMP regular from 020 to 013 link 0: ECO data=1", self.tool("dump", "--lines", stdin=MODEM_LOG).out)
        self.assertEqual((len(self.crossing(stdin=MODEM_LOG)), len(self.dump(stdin=MODEM_LOG))), (1, 2))
        self.assertRegex(self.tool("dump", "--lines", stdin=MODEM_LOG.replace("074252", "074253"), status=1).err,
                         ":23: a packet on modem line MI2 has a bad checksum")
        self.assertIn("lacks some of its 10 words",
                      self.tool("dump", "--lines", stdin=MODEM_LOG.replace("- 000400 074252", "-"), status=1).err)

    def test_a_log_has_the_messages_of_the_wire(self):
        lines = []
        for _, source, _, payload in packets_of(CAPTURES / "ncc.pcap"):
            if source in (31320, 31321):
                words = [f"{word:06o}" for word, in struct.iter_unpack(">H", payload[10:])]
                lines.append(f"message {'sent' if source % 2 else 'received'} (length={len(words)})")
                lines += ["- " + " ".join(words[at:at + 8]) for at in range(0, len(words), 8)]
        log = ""
        for line, run in itertools.groupby(lines):
            repeats = len(list(run)) - 1
            log += f"DBG(1)> MI1 MSG: {line}\n" + f"DBG(1)> same as above ({repeats} times)\n" * (repeats > 0)
        self.assertEqual(essence(self.crossing(stdin=log)), essence(self.crossing(CAPTURES / "ncc.pcap")))
        self.assertIn("--lines", self.tool("dump", stdin=log, status=1).err)

    def test_the_answers_of_ddt(self):
        crossed = self.crossing(DATA / "period-code/modem-ddt-tty.pcap")
        answers = [one for one in crossed if one["leader"].get("fake_name") == "DDT"]
        self.assertEqual([one["text_bits"] for one in answers], [32, 40, 48, 56, 80, 8, 56, 8, 64, 64, 40, 32, 48, 5248])
        self.assertEqual([len(one["characters"]) * 8 for one in answers], [one["text_bits"] for one in answers])
        self.assertEqual([one["characters"] for one in crossed[12:14]], ["3=", "3   "])

    def test_a_capture_of_lines_alone(self):
        packets = pcap([packet for packet in packets_of(CAPTURES / "ncc.pcap") if 31320 in packet[1:3]])
        self.assertIn("dump --lines", self.tool("dump", stdin=packets, status=1).err)
        self.assertEqual(len(self.crossing(stdin=packets)), 23)

    def test_shuffled_retransmitted_and_repeated_packets_give_each_message_once(self):
        generator, first, second = random.Random(635), Line(11), Line(21)
        packets, expected = [], []
        for turn in range(0, 600, 3):  # The numbers wrap, and the same texts come again.
            pieces = []
            for number in (turn % 256, (turn + 1) % 256, (turn + 2) % 256):
                text = [0xff00 + number] * (number * 37 % 500 + 1)
                expected.append(struct.pack(f">{len(text)}H", *text).hex())
                pieces += [(number, at // 63, at + 63 > len(text), text[at:at + 63]) for at in range(0, len(text) + 1, 63)]
            generator.shuffle(pieces)
            for piece in pieces:
                packets.append(first.packet(*piece))
                packets += [first.packet(*piece, again=True)] * generator.randrange(2) + [second.packet(*piece)]
        result = self.tool("dump", "--lines", "--json", stdin=capture(*packets))
        self.assertEqual(sorted(one["text"] for one in json_lines(result.out)), sorted(expected))
        self.assertRegex(result.err, r"retransmitted packets \(\d+\)")

    def test_a_single_packet_sent_again_without_its_request(self):
        line = Line()
        self.assertEqual(len(self.crossing(stdin=capture(line.packet(5, 0, 1, [7], head=0o304),
                                                         line.packet(5, 0, 1, [7], head=0o204)))), 1)

    def test_a_bad_checksum(self):
        line = Line()
        *ends, good = line.packet(1, 0, 1, [0xff00])
        packets = capture((*ends, good[:-1] + bytes([good[-1] ^ 1])), (*ends, good))
        result = self.tool("dump", "--lines", stdin=packets, status=1)
        self.assertRegex(result.err, r"byte \d+: a packet on modem line 11-12 has a bad checksum")
        self.assertEqual(len(result.out.splitlines()), 1)
        self.assertIn('"kind":"bad_checksum"', self.tool("check", "--json", stdin=packets, status=1).out)

    def test_missing_packets_and_the_limit_on_them(self):
        line = Line()
        found = self.crossing(stdin=capture(line.packet(1, 0, 0, [1] * 63), line.packet(1, 2, 1, [3]),
                                            line.packet(2, 0, 0, [1] * 63)), status=1)
        self.assertEqual([one["damaged"] for one in found], ["lost_piece", "cut_short"])
        starts = [line.packet(turn % 256, 0, 0, [1] * 63, source=turn // 256 + 4) for turn in range(4100)]
        found = self.crossing(stdin=capture(*starts), status=1)
        self.assertEqual([one["damaged"] for one in found], ["lost_piece"] * 4 + ["cut_short"] * 4096)
