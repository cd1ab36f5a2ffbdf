"""gzip, and the kinds of pcap and pcapng."""

import gzip
import struct

from tool import CAPTURES, DATA, ECHO, ITS, ToolTest, datagram, ipv4, packets_of, pcap, udp, without

PACKETS = packets_of(ECHO)
HEADERS = {1: bytes(12) + b"\x08\0", 101: b"", 113: bytes(14) + b"\x08\0", 0: b"\2\0\0\0", 105: b""}


def block(order, kind, body):
    body += bytes(-len(body) % 4)
    return struct.pack(f"{order}II", kind, len(body) + 12) + body + struct.pack(f"{order}I", len(body) + 12)


def section(order, packets, interfaces):
    """The packets take turns among the interfaces: (link type, snap length, clock, offset in seconds)."""
    blocks = [block(order, 0x0a0d0d0a, struct.pack(f"{order}IHHq", 0x1a2b3c4d, 1, 0, -1)), block(order, 0xbad, bytes(70000))]
    blocks += [block(order, 1, struct.pack(f"{order}HHIHHB3xHHq", link_type, 0, snap, 9, 1, digits, 14, 8, offset))
               for link_type, snap, digits, offset in interfaces]
    for index, (time, *rest) in enumerate(packets):
        link_type, _, digits, offset = interfaces[index % len(interfaces)]
        frame, ticks = HEADERS[link_type] + ipv4(udp(*rest)), (time - offset * 10**6) * 10**(digits - 6)
        head = struct.pack(f"{order}IIIII", index % len(interfaces), *divmod(ticks, 1 << 32), len(frame), len(frame))
        blocks.append(block(order, 6, head + frame))
    return b"".join(blocks)


class Containers(ToolTest):
    def test_gzip_of_every_format(self):
        for path, flags in ((ECHO, []), (CAPTURES / "ncp-echo-all-lines.pcapng", []), (ITS / "ka10.log", []),
                            (ITS / "ka10-dataio.impcap", []), (DATA / "pdp10/received.oct", ["-w", 36])):
            content = path.read_bytes()
            packed = gzip.compress(content[:1000]) + gzip.compress(content[1000:]) + bytes(100)
            for command in ("dump", "strip"):
                self.assertEqual(self.tool(command, *flags, stdin=packed).out, self.tool(command, *flags, path).out)

    def test_a_cut_or_damaged_gzip_keeps_what_came_before(self):
        for path in (ECHO, CAPTURES / "ncp-echo-imp2.log"):
            packed, whole = gzip.compress(path.read_bytes()), self.tool("strip", path).out
            result = self.tool("strip", stdin=packed[:1000], status=1)
            self.assertTrue(result.out)
            self.assertTrue(whole.startswith(result.out))
            self.assertIn("byte 1000: the gzip file is cut off", result.err)
            result = self.tool("strip", stdin=packed[:-8] + bytes(8), status=1)
            self.assertEqual(result.out, whole)
            self.assertIn("the gzip file is damaged", result.err)
        self.assertIn("zcat", self.tool("dump", stdin=gzip.compress(packed), status=1).err)

    def test_modified_pcap(self):
        for order in "<>":
            frames = [(time, HEADERS[1] + ipv4(udp(*rest))) for time, *rest in PACKETS]
            capture = struct.pack(f"{order}IHHIIII", 0xa1b2cd34, 2, 4, 0, 0, 65535, 1) + b"".join(
                struct.pack(f"{order}IIII8x", *divmod(time, 10**6), len(frame), len(frame)) + frame for time, frame in frames)
            self.assertEqual(self.dump(stdin=capture), self.dump(ECHO))

    def test_pcapng_with_several_interfaces_and_sections(self):
        capture = (section("<", PACKETS[:70], [(1, 65535, 6, 0), (113, 262144, 9, 1000), (101, 0, 6, -5)])
                   + section(">", PACKETS[70:], [(0, 1500, 7, 0), (1, 9000, 6, 0)]) + section("<", PACKETS[:3], [(105, 0, 6, 0)]))
        self.assertEqual(self.dump(stdin=capture), self.dump(ECHO))
        self.assertIn("link type that cannot be read (3)", self.tool("dump", stdin=capture).err)

    def test_pcapng_clocks_of_every_fineness(self):
        def packet(sequence, ticks):
            frame = ipv4(udp(1, 2, datagram(sequence, 3, "0a000000")))
            return block("<", 6, struct.pack("<IIIII", 0, *divmod(ticks, 1 << 32), len(frame), len(frame)) + frame)

        for code in (*range(19), *range(128, 191)):
            rate = 2**(code - 128) if code >= 128 else 10**code
            ticks = rate * 12 // 7
            capture = (block("<", 0x0a0d0d0a, struct.pack("<IHHq", 0x1a2b3c4d, 1, 0, -1))
                       + block("<", 1, struct.pack("<HHIHHB3x", 101, 0, 0, 9, 1, code)) + packet(0, 0) + packet(1, ticks))
            self.assertEqual(round(self.dump(stdin=capture)[1]["time"] * 10**6), ticks * 10**6 // rate, code)

    def test_pcapng_packets_without_times(self):
        frames = [ipv4(udp(*rest)) for _, *rest in PACKETS]
        capture = section("<", [], [(101, 0, 6, 0)]) + b"".join(block("<", 3, struct.pack("<I", len(one)) + one)
                                                                for one in frames)
        self.assertEqual(self.dump(stdin=capture), without(self.dump(ECHO), "time"))

    def test_a_damaged_pcapng_keeps_what_came_before(self):
        good = section("<", PACKETS, [(1, 0, 6, 0)])
        for rest, cause in ((block("<", 6, bytes(20))[:-1], "cut off"), (block("<", 6, b"\7" + bytes(19)), "not described"),
                            (block("<", 6, bytes(20))[:-4] + bytes(4), "lengths differ"), (b"\6\0\0\0" + b"\xf0" * 8, "1 MiB")):
            result = self.tool("dump", stdin=good + rest, status=1)
            self.assertEqual(result.out, self.tool("dump", ECHO).out)
            self.assertRegex(result.err, f"byte {len(good)}: .*{cause}")

    def test_times_after_2038(self):
        for shift in ((1 << 31) - PACKETS[80][0] // 10**6, 2_400_000_000):
            late = [(time + shift * 10**6, *rest) for time, *rest in PACKETS]
            for capture in (pcap(late), section("<", late, [(1, 0, 9, 0)])):
                self.assertEqual(self.dump(stdin=capture), self.dump(ECHO))
                self.tool("convert", "-", "a.impcap", stdin=capture)
                self.tool("convert", "a.impcap", "b.pcap")
                self.assertEqual(packets_of(self.folder / "b.pcap")[-1][0], late[-1][0])
