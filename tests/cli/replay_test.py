"""replay, against peers on loopback."""

import re
import signal
import time

from tool import ECHO, ToolTest, datagram, exchange, free_port, pcap


class Replay(ToolTest):
    def replay(self, capture, peer, *arguments):
        (self.folder / "in.pcap").write_bytes(capture)
        return self.start("replay", "in.pcap", "--attach", f"0:127.0.0.1:{peer.port}", *arguments)

    def test_several_links_are_listed(self):
        said = self.tool("replay", "--attach", "0::9", stdin=ECHO.read_bytes(), status=2).err
        self.assertIn("22001-22002 (70 messages), 22003-22004 (65 messages)", said)

    def test_the_imps_side_is_played(self):
        peer = self.host()
        player = self.replay(ECHO.read_bytes(), peer, "--channel", 22003, "--speed", "max")
        expected = [one for one in self.dump("-w", 16, ECHO) if (one["channel"], one["direction"]) == ("22003-22004", "to_host")]
        for record in expected:
            self.assertEqual(peer.receive(), "".join(f"{int(word, 8):04x}" for word in record["words"]))
        self.assertEqual(player.wait(20), 0)

    def test_full_speed_does_not_overrun_a_slow_peer(self):
        peer, messages = self.host(), [f"00030700{i:04x}" + "00" * 800 for i in range(600)]
        for speed in ("max", 1000):
            player = self.replay(exchange(*((1, message) for message in messages)), peer, "--speed", speed)
            time.sleep(0.5)
            self.assertEqual([peer.receive() for _ in range(601)][1:], messages)
            self.assertEqual(player.wait(20), 0)

    def test_a_word_dump_is_played_without_its_hosts_zeros(self):
        peer = self.host()
        self.replay(b"000424070004 000000000000\n\n012014070000", peer, "-w", 36)
        self.assertEqual([peer.receive(), peer.receive()], ["004507004000", "05030700"])

    def test_what_a_host_sent_before_it_left_is_delivered(self):
        messages = [f"00030700{i:04x}" for i in range(40)]
        for port_option, flags in (("", []), (",tcp", ["--tcp"])):
            host, port = self.host(), free_port()
            server = self.serve({"3": host}, f"--attach=2=0::{port}{port_option}")
            imp_port = re.search(rb"port (\d+)", server.stderr.readline())[1].decode()
            host.come_up(3)
            server.send_signal(signal.SIGSTOP)
            self.tool("replay", "--as", "host", "--speed", "max", *flags, "--attach", f"{0 if flags else port}::{imp_port}",
                      stdin=exchange(*((2, message) for message in messages)))
            server.send_signal(signal.SIGCONT)
            self.assertEqual([host.receive()[8:12] for _ in range(40)], [message[8:] for message in messages])

    def test_a_scaled_pace_waits(self):
        peer, start = self.host(), time.monotonic()
        self.replay(pcap([(i * 3_000_000, 1, 2, datagram(i, 3, "0a000000")) for i in range(2)]), peer, "--speed", 10)
        self.assertEqual([peer.receive(), peer.receive()], ["0a000000"] * 2)
        self.assertGreaterEqual(time.monotonic() - start, 0.3)

    def test_check_against_serve(self):
        port = free_port()
        server = self.start("serve", "--attach", f"2=0::{port}")
        imp_port = re.search(rb"UDP port (\d+)", server.stderr.readline() + server.stderr.readline())[1].decode()
        for answer, status, words in (("07050700", 0, "1 checked and as recorded"), ("07050701", 1, "differs from bit 32")):
            result = self.tool("replay", "--as", "host", "--check", "--attach", f"{port}::{imp_port}",
                               stdin=exchange((2, "00050700"), (1, answer)), status=status)
            self.assertIn(words, result.err)

    def test_over_tcp_exact_lengths_reach_a_udp_host(self):
        host = self.host()
        server = self.serve({"3": host}, "--attach=2=0::0,tcp")
        tcp_port = re.search(rb"TCP port (\d+)", server.stderr.readline())[1].decode()
        host.come_up(3)
        (self.folder / "net").write_text('host { address: "2" word_bits: 36 any_length: true }'
                                         'host { address: "3" word_bits: 16 } traffic { from: "2" to: "3" text: "L" }')
        self.tool("sim", "net", "--capture", "run.impcap")
        self.tool("replay", "run.impcap", "--channel", 2, "--as", "host", "--check", "--tcp", "--attach", f"0::{tcp_port}")
        self.assertEqual(host.receive(), "000202004c80")

    def test_an_absent_peer_is_an_error(self):
        result = self.tool("replay", "--timeout", 0.1, "--attach", f"0::{free_port()}", stdin=exchange(), status=1)
        self.assertIn("nothing listens", result.err)
        result = self.tool("replay", "--tcp", "--timeout", 0.1, "--attach", f"0::{free_port()}", stdin=exchange(), status=1)
        self.assertIn("absent", result.err)
