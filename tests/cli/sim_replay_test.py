"""sim --replay: a recording as traffic."""

import re

from made import Made, ncp
from tool import CAPTURES, DATA, ECHO, ITS, ROOT, ToolTest, packets_of, pcap

TELNET = ITS / "telnet.pcap"
FIVE_HOPS = ROOT / "docs/examples/five-hops.textproto"


def texts(records, direction):
    return [(one["leader"]["link"], one["text"]) for one in records if one["direction"] == direction and "text" in one]


class SimReplay(ToolTest):
    def replay(self, capture, *arguments, **options):
        self.result = self.tool("sim", "--replay", capture, "--capture", "run.impcap", *arguments, **options)
        self.counts = [int(count) for count in re.findall(r"(\d+) (?:messages? sent|arrived|reported|taken)",
                                                          re.search(r"^\d+ messages? sent.*|\Z", self.result.out, re.M)[0])]
        return self.dump("run.impcap", status=None)

    def test_every_recording_is_sent_once_and_arrives_as_it_was(self):
        for capture in (TELNET, ITS / "ftp.pcap", ITS / "words36.pcap", ITS / "ka10.pcap", ITS / "ka10-dataio.impcap",
                        ITS / "telnet-late-start.pcap", ECHO, CAPTURES / "ncp-echo-all-lines.pcapng"):
            recorded, run = self.dump(capture), self.replay(capture)
            sent = texts(recorded, "to_imp")
            arrived = sum(one["leader"]["type"] == 5 for one in recorded[1:])
            self.assertEqual(sorted(texts(run, "to_imp")), sorted(sent), capture)
            self.assertEqual(self.counts, [len(sent), arrived, 0, len(sent) - arrived], capture)

    def test_lengths_of_every_kind(self):
        self.replay(CAPTURES / "padded.pcap", "--padding", "hardware", "-q")
        self.assertEqual(self.counts, [162, 162, 0, 0])
        self.assertIn("messages from the IMPs' fake hosts (12)", self.result.err)
        sent = [line[32:] for line in self.tool("strip", "--to", "bits", "run.impcap").out.split()]
        self.assertEqual(set(sent), {line[32:] for line in (DATA / "pdp10/sent.bits").read_text().split()})
        self.replay(CAPTURES / "imp-answers.pcap", "-q")
        self.assertEqual((self.counts[2], self.counts[4]), (0, 2))

    def test_cause_comes_before_effect_on_a_slow_network(self):
        def seen_by(records, channel):
            """What a host had received when it sent each message."""
            heard, before = 0, []
            for one in records:
                if one["channel"] == channel and "text" in one:
                    heard += one["direction"] == "to_host"
                    before += [heard] * (one["direction"] == "to_imp")
            return before

        recorded, run = self.dump(TELNET), self.replay(TELNET, FIVE_HOPS)
        self.assertEqual(self.counts, [127, 127, 0, 0])
        self.assertRegex(self.result.out, r"received, 48-bit")
        for was, now in (("22001-22002", "002"), ("33001-33002", "0176")):
            self.assertTrue(all(after >= before for before, after in zip(seen_by(recorded, was), seen_by(run, now), strict=True)))
        self.assertEqual(self.tool("follow", "-c", 6, "run.impcap").stdout, self.tool("follow", "-c", 6, TELNET).stdout)
        self.assertIn("0 errors, 0 warnings", self.tool("check", "run.impcap").out)

    def test_times_are_the_recorded_ones_where_the_network_allows(self):
        def pings(records):
            return [one["time"] for one in records
                    if one["direction"] == "to_imp" and one.get("text", "").startswith("000800020009")]

        for recorded, simulated in zip(pings(self.dump(TELNET)), pings(self.replay(TELNET)), strict=True):
            self.assertAlmostEqual(simulated, recorded, delta=0.002)

    def test_one_link_needs_its_address(self):
        (self.folder / "one.pcap").write_bytes(pcap([packet for packet in packets_of(TELNET) if 33001 in packet[1:3]]))
        self.assertIn("--address 33001-33002=ADDRESS", self.tool("sim", "--replay", "one.pcap", status=1).err)
        self.replay("one.pcap", "--address", "33001=0176")
        self.assertEqual(self.counts, [127, 127, 0, 0])
        self.replay(ITS / "ka10.log", "--address", "IMP=0176")
        self.assertEqual(self.counts, [74, 74, 0, 0])
        self.assertIn("has the address 0176, not 005", self.tool("sim", "--replay", TELNET, "--address", "33001=5", status=1).err)
        self.assertIn("the links are", self.tool("sim", "--replay", TELNET, "--address", "9=5", status=1).err)

    def test_unknown_direction(self):
        self.assertEqual(len(texts(self.replay(ROOT / "docs/examples/pdp10.oct", "-w", 36), "to_host")), 9)
        self.assertIn("--address words=ADDRESS", self.result.err)
        self.assertEqual(texts(self.replay("-", "--address", "messages=7", stdin="0045070000/33\n"), "to_host"), [(7, "00")])
        self.assertIn("007 > 0105", self.result.out)

    def test_a_stand_in_on_the_network_of_1973_with_losses_and_other_traffic(self):
        (self.folder / "net").write_text('arpanet: "may-1973" faults { lost_in_subnet: 0.1 ready_drop: 0.1 }'
                                         'host { name: "0176" address: "36" word_bits: 36 } host { address: "9" word_bits: 18 }'
                                         'traffic { from: "9" to: "0176" min_bits: 0 max_bits: 8000 count: 50 }')
        for seed in range(5):
            self.replay(TELNET, "net", "--seed", seed)
            self.assertEqual((self.counts[0], self.counts[1] + self.counts[3], self.counts[2]), (177, 177, 0))

    def test_like_messages_in_flight_together_survive_losses(self):
        made = Made(2, 3)
        for turn in range(100):
            for text in (b"a", b"a", bytes(400), b"b"):
                made.send(2 + turn % 2, 3 - turn % 2, 9, ncp(text), reply=None, arrives=True)
        (self.folder / "net").write_text("line { from: 2 to: 3 } faults { lost_in_subnet: 0.2 ready_drop: 0.2 }")
        self.replay("-", "net", stdin=made.pcap())
        self.assertEqual((self.counts[0], self.counts[1] + self.counts[3], self.counts[2]), (400, 400, 0))

    def test_nothing_to_replay(self):
        self.assertIn("no regular message", self.tool("sim", "--replay", "-", stdin=Made(2).pcap(), status=1).err)
        self.assertIn("empty", self.tool("sim", "--replay", TELNET, "-", status=1).err)

    def test_a_file_changes_only_what_it_names(self):
        self.assertEqual(self.tool("sim", "--replay", TELNET, "-", stdin="seed: 5").out, self.tool("sim", "--replay", TELNET).out)
