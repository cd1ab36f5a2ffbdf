"""connections and follow."""

import os
import pty
import random
import subprocess

from made import RST, Made, cls, ncp, octets, rts, str_
from tool import CAPTURES, ECHO, IMPTOOL, ITS, ToolTest, json_lines, only, packets_of, pcap

TELNET = ITS / "telnet.pcap"


class Case(ToolTest):
    def connections(self, *arguments, **options):
        return json_lines(self.tool("connections", "--json", *arguments, **options).out)

    def assert_has(self, actual, expected):
        self.assertEqual(only(expected, actual), expected)


class Recordings(Case):
    def assert_carries(self, capture, expected):
        listed = [one for one in self.connections(stdin=capture) if one["bits"]]
        for one in listed:
            one["data"] = self.tool("follow", "-c", one["number"], "--to", "raw", stdin=capture).stdout.hex()
        self.assert_has(listed, expected)

    def test_each_is_listed_once_from_both_links_and_from_either(self):
        for name, other_port in (("telnet", 22001), ("ftp", 33011)):
            expected = json_lines((ITS / f"{name}.connections.jsonl").read_text())
            packets = packets_of(ITS / f"{name}.pcap")
            self.assert_carries(pcap(packets), expected)
            for port in (33001, other_port):
                self.assert_carries(pcap([packet for packet in packets if port in packet[1:3]]), expected)

    def test_links_merged_by_unlike_clocks(self):
        expected = json_lines((ITS / "telnet.connections.jsonl").read_text())
        for skew in (-1_500_000, -300, 300, 1_500_000):
            moved = [(time + skew * (22001 in ports), *ports, data) for time, *ports, data in packets_of(TELNET)]
            capture = pcap(sorted(moved, key=lambda packet: packet[0]))
            self.assert_carries(capture, expected)
            self.assertIn("0 errors, 0 warnings", self.tool("check", stdin=capture).out)

    def test_services_through_icp(self):
        self.assert_has(self.connections(TELNET), [
            {"service": "finger", "role": "contact", "ended": "closed"}, {"service": "finger"}, {"service": "finger"},
            {"service": "telnet", "from": "0176", "to": "002"},
            {"service": "telnet", "role": "to_server", "partner": 6, "session": 4, "ended": "open"},
            {"service": "telnet", "role": "to_user", "partner": 5, "session": 4}])
        self.assertEqual([one["ended"] for one in self.connections(ITS / "ftp.pcap")],
                         ["withdrawn", "withdrawn", "closed", "open", "open"])

    def test_every_kind_of_input_agrees(self):
        def essence(*arguments, **options):
            return [[one[name] for name in ("send_socket", "receive_socket", "link", "bits", "service", "ended")]
                    for one in self.connections(*arguments, **options)]

        echo = essence(ECHO)
        self.assertEqual([one[2:4] for one in echo], [[42, 32], [45, 1760], [46, 1760]])
        lines = CAPTURES / "ncp-echo-all-lines.pcapng"
        self.assertEqual([essence(lines), essence("--lines", lines), essence(CAPTURES / "ncp-echo-imp2.log")], [echo] * 3)
        self.assertEqual(essence(ITS / "ka10-dataio.log"), essence(ITS / "ka10-dataio.impcap"))
        listed = self.tool("strip", CAPTURES / "ncp-echo-imp2.log").stdout
        self.assertEqual(essence(stdin=listed), echo)
        self.assertNotIn("from", self.connections(stdin=listed)[0])

    def test_a_start_at_any_message_loses_only_what_came_before(self):
        packets = packets_of(TELNET)
        whole = self.tool("follow", "-c", 6, "--to", "raw", TELNET).stdout
        for start in range(60, len(packets) - 60, 23):
            capture = pcap(packets[start:])
            listed = self.connections(stdin=capture, status=None)
            answer = [one for one in listed if one.get("link") == 49][-1]
            self.assertLessEqual(len([one for one in listed if one["ended"] == "open" and one.get("link") in (3, 49)]), 2)
            data = self.tool("follow", "-c", answer["number"], "--to", "raw", stdin=capture, status=None).stdout
            self.assertTrue(data, start)
            self.assertTrue(whole.endswith(data), start)
            self.assertEqual("send_socket" in answer, len(data) == len(whole) and answer.get("send_socket") == 521)

    def test_the_36_bit_file(self):
        result = self.tool("follow", "-c", 4, ITS / "words36.pcap", status=1)
        cut = {1, 6, 15, 28, 45}
        self.assertEqual(result.out.split(), [f"{k:06o}7777{60 if k in cut else 77}" for k in range(1, 968)])
        self.assertRegex(result.err, "message 111, at bit 212 .* 4 bits short.*\n.*message 123, at bit 1004 ")
        # The sender's own log has the bits that its emulator then dropped.
        self.assertEqual(self.tool("follow", "-c", 7, ITS / "ka10.log").out.split(), [f"{k:06o}777777" for k in range(1, 968)])
        words = [k << 18 | 0o777777 for k in range(1, 968)]
        self.assertEqual(self.tool("follow", "-c", 7, "--to", "core", ITS / "ka10.log").stdout,
                         b"".join((word >> 4).to_bytes(4, "big") + bytes([word & 15]) for word in words))

    def test_telnet_as_text(self):
        self.assertEqual(self.tool("follow", "-c", 5, TELNET).out, "<IAC DO ECHO><IAC DO SUPPRESS-GO-AHEAD>"
                         "<IAC WILL SUPPRESS-GO-AHEAD>:login lars\r:listf sys1\r:logout\r")
        self.assertIn("6 0176> It's a lovely day to be a turist!\n5 002 > :login lars\\r\n",
                      self.tool("follow", "-c", 5, "--both", TELNET).out)


class MadeUp(Case):
    def test_every_byte_size_joins_as_bits(self):
        generator = random.Random(70)
        for byte_size in (1, 5, 7, 8, 9, 18, 32, 36, 63, 64, 65, 255):
            made, sent = Made(2, 3).greet().open(byte_size=byte_size), ""
            for _ in range(30):
                bits = "".join(generator.choices("01", k=byte_size * generator.choice((0, 1, 2, 3, 17, 7000 // byte_size))))
                made.send(2, 3, 9, ncp(bits, byte_size))
                sent += bits

            def follow(form, *more, capture=made.close().pcap()):
                return self.tool("follow", "-c", 1, "--to", form, *more, stdin=capture).stdout

            self.assertEqual(follow("bits"), f"{sent}\n".encode())
            self.assertEqual(follow("hex"), f"{octets(sent).hex()}/{len(sent)}\n".encode())
            self.assertEqual(follow("raw"), octets(sent))
            self.assertEqual([int(word, 8) for word in follow("oct").split()],
                             [int(sent[at:at + byte_size], 2) for at in range(0, len(sent), byte_size)])
            self.assertEqual(follow("bin", "--regroup", 36), octets(sent + "0" * (-len(sent) % 36)))

    def test_lost_short_and_refused_messages_keep_later_bytes_aligned(self):
        def words(*values):
            return ncp("".join(f"{value:036b}" for value in values), 36)

        for hosts in ((2, 3), (2,)):
            made = Made(*hosts).greet().open(byte_size=36)
            made.send(2, 3, 9, words(1))
            faulty = [made.send(2, 3, 9, words(2, 3, 4), reply=(9, 3)), made.send(2, 3, 9, words(5), reply=(7, 1)),
                      made.send(2, 3, 9, words(6, 7, 8)[:10]), made.send(2, 3, 9, words(9), reply=(9, 3))]
            made.send(2, 3, 9, words(9))
            made.send(2, 3, 9, words(10))
            result = self.tool("follow", "-c", 1, stdin=made.pcap(), status=1)
            self.assertEqual([int(word, 8) for word in result.out.split()], [1, 0, 0, 0, 6, 0, 0, 9, 10])
            for line, number, word in zip(result.err.splitlines(), faulty, ("lost", "host dead", "short", "lost"), strict=True):
                self.assertRegex(line, f"message {number}, .*{word}")

    def test_a_message_that_one_link_lost_is_taken_from_the_other(self):
        made = Made(2, 3).greet().open()
        for text in (b"one ", b"two ", b"three"):
            made.send(2, 3, 9, ncp(text))
        for index, packet in enumerate(made.packets):
            if b"two " in packet[3]:
                capture = pcap(made.packets[:index] + made.packets[index + 1:])
                self.assertEqual(self.tool("follow", "-c", 1, stdin=capture, status=None).out, "one two three")

    def test_like_commands_between_other_hosts_give_no_link_an_address(self):
        def talk(made, source, destination, text):
            made.open(source, destination).send(source, destination, 9, ncp(text))
            return made.close(source, destination)

        def ends(made):
            listed = self.connections(stdin=made.pcap())
            return [(one.get("from"), one.get("to"), self.tool("follow", "-c", one["number"], stdin=made.pcap()).out)
                    for one in listed]

        for reply in (b"\x07\4\0\1", b"\x05\4\0\0"):
            made = Made(2, 3)
            made.put(2, False, b"\0\4\0\0" + ncp(RST))
            made.command(2, 3, RST)
            made.put(2, True, reply)
            self.assertEqual(ends(talk(made, 2, 3, b"aa")), [("002", "003", "aa")])
        self.assertEqual(ends(talk(talk(Made(2, 3).greet(2, 4).greet(5, 3), 2, 4, b"aa"), 5, 3, b"zz")),
                         [(None, "004", "aa"), ("005", None, "zz")])
        made = talk(Made(2).greet(2, 2), 2, 2, b"me").wait(5)
        self.assertEqual(ends(made), [("002", "002", "me")])
        self.assertIn("0 errors, 0 warnings", self.tool("check", stdin=made.pcap()).out)

    def test_how_connections_end(self):
        made = Made(2, 3).greet().open().close().open()
        made.command(3, 2, rts(402, 303, 10))
        made.command(2, 3, cls(303, 402))
        made.command(3, 2, cls(402, 303))
        made.command(3, 2, RST)
        made.open().open(sockets=(305, 404)).command(2, 3, cls(305, 404))
        made.command(2, 4, str_(1, 2, 8), reply=(7, 1))
        made.open(2, 5).send(2, 5, 9, ncp(b"x"), reply=(7, 1))
        made.command(3, 2, rts(406, 307, 11))
        self.assertEqual([one["ended"] for one in self.connections(stdin=made.pcap())],
                         ["closed", "reset", "refused", "superseded", "half_closed", "undelivered", "host_dead", "unanswered"])

    def test_many_sessions_shuffled_together_on_reused_links(self):
        generator = random.Random(165)
        made, expected = Made(2, 3, 4), {}

        def sessions(source, destination, link):
            for turn in range(3):
                sockets, data = (1001 + 2 * link + 200 * turn, 2000 + 2 * link), b""
                yield made.open(source, destination, link, sockets=sockets)
                for _ in range(generator.randrange(6)):
                    data += (text := generator.choice((b"a", b"same", generator.randbytes(generator.randrange(900)))))
                    yield made.send(source, destination, link, ncp(text))
                expected[f"00{source}", f"00{destination}", sockets[0]] = data
                yield made.close(source, destination, sockets)

        running = [sessions(*hosts, link) for hosts in ((2, 3), (3, 2), (2, 4), (4, 5), (5, 3), (2, 2)) for link in (2, 3)]
        while running:
            if next(one := generator.choice(running), "over") == "over":
                running.remove(one)
        listed = self.connections(stdin=made.pcap())
        self.assertEqual([one["number"] for one in listed], list(range(1, 37)))
        self.assertEqual({(one["from"], one["to"], one["send_socket"]):
                          self.tool("follow", "-c", one["number"], "--to", "raw",
                                    stdin=made.pcap()).stdout for one in listed}, expected)
        self.assertIn("0 errors, 0 warnings, 0 notes", self.tool("check", stdin=made.pcap()).out)

    def session(self, socket, *texts):
        made = Made(2, 3).greet().open(2, 3, 7, 32, (socket, 1000))
        made.send(2, 3, 7, ncp((64).to_bytes(4, "big"), 32))
        made.close(sockets=(socket, 1000)).open(sockets=(65, 1002)).open(3, 2, sockets=(1003, 64))
        for text in texts:
            made.send(2, 3, 9, ncp(text))
        return made

    def test_old_and_new_telnet_split_anywhere(self):
        data = b"a\x83b\xff\xfd\x01\xff\xff\xff\xf2\xff"
        named = b"<IAC DO ECHO>\xff<IAC DM><IAC>"
        for socket, expected in ((1, b"a<NO ECHO>b" + named), (23, b"a\x83b" + named), (7, data)):
            for cut in range(len(data)):
                capture = self.session(socket, data[:cut], data[cut:]).pcap()
                self.assertEqual(self.tool("follow", "-c", 2, stdin=capture).stdout, expected)

    def test_a_file_beside_ftp_and_a_service_with_no_name(self):
        made = self.session(3).open(link=10, byte_size=36, sockets=(67, 1004))
        made.send(2, 3, 10, ncp("".join(f"{character:07b}" for character in b"Hello") + "0", 36))
        self.assert_has(self.connections(stdin=made.pcap())[3], {"service": "ftp", "role": "file_data", "session": 1})
        self.assertEqual(self.tool("follow", "-c", 4, "--to", "text", stdin=made.pcap()).out, "Hello")
        self.assertEqual(self.tool("follow", "-c", 4, "--to", "its", stdin=made.pcap()).out, "Hello")
        self.assert_has(self.connections(stdin=self.session(105).pcap())[1],
                        {"service_socket": 105, "service": None, "partner": 3})

    def test_a_files_connection_shows_its_command(self):
        made = self.session(21).open(link=10, sockets=(67, 1004))
        for text in (b"TYPE A\r\nretr sys1;", b"ts \x1b[2J\r", b"\n"):
            made.send(3, 2, 9, ncp(text))
        made.send(2, 3, 10, ncp(b"Hello"))
        made.send(3, 2, 9, ncp(b"RETR another\r\n"))
        self.assertEqual(self.connections(stdin=made.pcap())[3]["command"], "retr sys1;ts \x1b[2J")
        self.assertIn('ftp file "retr sys1;ts \\x1b[2J"', self.tool("connections", stdin=made.pcap()).out)

    def test_a_terminal_gets_no_control_characters(self):
        (self.folder / "made.pcap").write_bytes(self.session(23, b"\x1b[2J\x9b\x07x\r", b"\ny\rz").pcap())
        reader, writer = pty.openpty()
        subprocess.run([IMPTOOL, "follow", "-c", "2", "made.pcap"], cwd=self.folder, stdout=writer, check=True, timeout=60)
        self.assertEqual(os.read(reader, 1000), b"\\x1b[2J\\x9b\\x07x\r\ny\\rz\r\n")
        os.close(reader)
        os.close(writer)

    def test_wrong_usage(self):
        self.assertIn("there is no connection 7; the capture has 6", self.tool("follow", "-c", 7, TELNET, status=1).err)
        self.assertIn("--regroup 36", self.tool("follow", "-c", 5, "--to", "its", TELNET, status=2).err)
        self.assertIn("only text", self.tool("follow", "-c", 5, "--both", "--to", "raw", TELNET, status=2).err)

    def test_the_limit_on_open_connections(self):
        made = Made(2).greet()
        for first in range(0, 16392, 12):
            made.command(2, 3, b"".join(str_(2 * n + 1, 2, 8) for n in range(first, first + 12)))
        result = self.tool("connections", "--json", stdin=made.pcap())
        self.assertEqual([one["ended"] for one in json_lines(result.out)], ["limit"] * 8 + ["unanswered"] * 16384)
        self.assertIn("16,384 were open", result.err)
