"""A capture that begins or ends within a message is healthy; a message that stops elsewhere is not."""

from made import Made, ncp
from tool import CAPTURES, ToolTest, datagram, json_lines, pcap

IMP, HOST = 1005, 1006


def in_pieces(made):
    """Its packets as libimp's hosts frame them: 65 words, and then 63 at a time."""
    packets, sequences = [], {}
    for time, source, destination, payload in made.packets:
        data = payload[12:]
        pieces = [data[:130]] + [data[at:at + 126] for at in range(130, len(data), 126)]
        for index, piece in enumerate(pieces):
            sequences[source] = sequences.get(source, -1) + 1
            packets.append((time, source, destination, datagram(sequences[source], 2 + (index + 1 == len(pieces)), piece.hex())))
    return packets


def stream(tail=b"the end", *hosts):
    """Three messages of three pieces each, whose last piece is `tail`, with a zero if that is odd."""
    made = Made(*hosts or (2,)).greet().open()
    for _ in range(3):
        made.send(2, 3, 9, ncp(b"x" * (130 + 126 - 9) + tail))
    return in_pieces(made)


class Edges(ToolTest):
    def found(self, *arguments, **options):
        *findings, _ = json_lines(self.tool("check", "--json", *arguments, **options).out)
        return {(one["kind"], one["severity"]) for one in findings}

    def test_a_tail_that_looks_like_a_leader(self):
        # As leaders: destination dead, NOP, interface reset, error, and a text.
        for tail in (b"good", b"\7\3\0\1", b"done.", b"\n\0\0\0", b"area", b"  spaces come first"):
            for host in (2, 3):
                packets = stream(tail, host)
                start = next(at for at, one in enumerate(packets) if at > 0 and one[3][12:].startswith(tail))
                found = self.found(stdin=pcap(packets[start:]))
                self.assertIn(("capture_edge", "note"), found, tail)
                self.assertEqual({severity for _, severity in found}, {"note"}, tail)

    def test_pieces_alone_are_no_modem_line(self):
        self.assertEqual(self.found(stdin=pcap(stream()[-4:-2])), {("capture_edge", "note")})

    def test_the_data_is_that_of_the_whole_messages(self):
        followed = self.tool("follow", "-c", 1, stdin=pcap(stream()[:-2]))
        self.assertEqual(followed.out, ("x" * 247 + "the end") * 2)
        self.assertIn("still under way when the capture ended", followed.err)

    def test_an_impcap_keeps_the_edge(self):
        self.tool("convert", "-", "cut.impcap", stdin=pcap(stream()[:-2]))
        self.assertEqual(self.found("cut.impcap"), {("capture_edge", "note")})

    def test_a_message_that_stops_long_before_the_end_is_damaged(self):
        packets = stream()[:-2] + [(60 * 10**6, IMP, HOST, datagram(8, 3, "04000000"))]
        self.assertIn(("damaged", "error"), self.found(stdin=pcap(packets), status=1))

    def test_a_message_that_is_split_between_two_files_is_damaged(self):
        packets = stream()
        (self.folder / "1.pcap").write_bytes(pcap(packets[:-7]))
        (self.folder / "2.pcap").write_bytes(pcap(packets[-7:]))
        self.assertIn(("damaged", "error"), self.found("1.pcap", "2.pcap", status=1))
        self.assertIn("zeros stand for", self.tool("follow", "-c", 1, "1.pcap", "2.pcap", status=1).err)

    def test_a_hosts_first_datagram_is_no_change_of_its_ready_line(self):
        packets = [(0, IMP, HOST, datagram(70, 3, "00030900" + ncp(b"x").hex())), (1, IMP, HOST, datagram(71, 3, "05030000")),
                   (2, HOST, IMP, datagram(50, 3, "04000000"))]
        self.assertEqual(self.found(stdin=pcap(packets)), {("start_missed", "note")})

    def test_a_log_that_begins_and_ends_at_any_line(self):
        lines = (CAPTURES / "ncc.log").read_text().splitlines(keepends=True)
        said = "".join(self.tool("dump", stdin="".join(lines[start:start + 150])).err for start in range(280, 310))
        self.assertIn("began before the log", said)
        self.assertIn("still under way", said)
