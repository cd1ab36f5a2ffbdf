"""ping, connect and listen, through serve, and with an NCP that is not the library's."""

import os
import random
import re
import signal
import subprocess
import time

from peer import RECORDED, PeerTest
from tool import free_port

DATA = random.Random(1822).randbytes(300_000)


class Sessions(PeerTest):
    def assert_healthy(self, *captures):
        for capture in captures:
            self.assertIn("0 errors, 0 warnings", self.tool("check", capture).out)

    def test_echoes_between_unlike_hosts_on_every_kind_of_port(self):
        words = "".join(f"{random.Random(i).getrandbits(36):012o}\n" for i in range(1001))
        far, *near = self.network("--capture=all.impcap", h3=",pad", h2="", h4=",tcp", h5=",long=5", h6=",pad,long=2")
        listener = self.listen("echo", "--echo", "-w", 48, far, "--capture=far.impcap")
        for attach, bits in zip(near, (36, 18, "pdp10", 60)):
            self.assertEqual(self.tool("connect", 3, "echo", "-w", bits, attach, "--capture=near.pcap", stdin=DATA).stdout, DATA)
            self.assertEqual(self.tool("connect", 3, 7, "-w", bits, "--byte-size", 36, attach, stdin=words).out, words)
            self.assert_healthy("near.pcap")
        for size, data in ((1, DATA[:999]), (7, DATA[:7000]), (255, DATA[:255 * 40]), (8, b"")):
            result = self.tool("connect", 3, 7, "--byte-size", size, "--from=raw", "--to=raw", near[0], stdin=data)
            self.assertEqual(result.stdout, data)
        self.assertNotIn("warning", self.stop(listener, signal.SIGINT))
        self.assertNotIn("warning", self.stop(self.server))
        self.assert_healthy("far.impcap", "all.impcap")
        self.assertEqual(self.tool("follow", "-c", 3, "--to", "raw", "far.impcap").stdout, DATA)

    def test_listen_and_connect_trade_files(self):
        far, near = self.network(h3="", h2="")
        (self.folder / "in").write_bytes(DATA[::-1])
        with open(self.folder / "in") as source, open(self.folder / "out", "w") as sink:
            listener = self.listen(99, far, stdin=source, stdout=sink)
        self.assertEqual(self.tool("connect", 3, 99, near, "--wait", 0.5, stdin=DATA).stdout, DATA[::-1])
        self.assertEqual(listener.wait(20), 0)
        self.assertEqual((self.folder / "out").read_bytes(), DATA)

    def foreign(self, **options):
        host, attach = self.foreign_port()
        return self.peer(host, **options), attach

    def test_a_foreign_server(self):
        _, attach = self.foreign()
        self.assertEqual(self.tool("connect", 3, "echo", "-w", 36, attach, stdin=DATA[:5000]).stdout, DATA[:5000])

    def test_the_fill_of_a_last_byte_that_never_went_is_not_counted(self):
        peer, attach = self.foreign()

        def close_unread():
            time.sleep(0.5)
            for mine, yours in ((peer.ours, peer.theirs + 3), (peer.ours + 1, peer.theirs + 2)):
                peer.close(mine, yours)

        peer.grant = close_unread
        result = self.tool("connect", 3, 7, "--byte-size", 16, "--from", "raw", attach, stdin="L", status=1)
        self.assertIn("it got at least 0 bytes", result.err)

    def test_an_option_after_an_empty_one_is_not_passed_over(self):
        self.assertIn('"bogus" is no port option', self.tool("serve", "--attach=2=0::9,,bogus", status=2).err)

    def test_an_echo_that_is_short_or_bad_input_fails(self):
        far, near = self.network(h3="", h2="")
        self.listen(7, far, "--wait", 0.2, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
        self.assertIn("short: 0 bits of 16", self.tool("connect", 3, 7, near, stdin="LO", status=1).err)
        far, near = self.network(h3="", h2="")
        self.listen(7, far, "--echo")
        result = self.tool("connect", 3, 7, "--byte-size", 18, "--wait", 0.2, near, stdin="000001\n000009\n", status=1)
        self.assertEqual(result.out.split(), ["000001"])
        self.assertIn("line 2", result.err)
        self.assertIn("use --from hex", result.err)

    def test_a_foreign_user(self):
        peer, attach = self.foreign(says=DATA[:RECORDED], far=2)
        listener = self.listen(7, "--echo", attach, address=2)
        peer.call()
        self.assertTrue(peer.has_heard_all.wait(20))
        self.assertEqual(peer.heard, peer.says)
        self.assertNotIn("warning", self.stop(listener))

    def test_a_peer_that_dies_or_restarts_is_a_break(self):
        for restarts, cause in ((False, "the host is dead"), (True, "RST")):
            far, listener, caller = self.talking()
            listener.kill()
            listener.wait()
            if restarts:
                self.listen(99, "--discard", far)
            self.assertIn(cause, caller.communicate(b"GIN", timeout=20)[1].decode())
            self.assertEqual(caller.returncode, 1)

    def test_a_listener_lives_through_a_restart_of_its_imp(self):
        ports = [free_port() for _ in range(4)]
        listener = self.start("listen", 7, "--echo", f"--attach={ports[0]}::{ports[1]},long=5")
        for _ in range(2):
            self.server = self.start("serve", f"--attach=3={ports[1]}::{ports[0]}", f"--attach=2={ports[3]}::{ports[2]}")
            self.await_line(self.server, b"003 is up")
            self.assertEqual(self.tool("connect", 3, 7, f"--attach={ports[2]}::{ports[3]}", stdin="LO").out, "LO")
            self.server.kill()
            self.server.wait()
        self.stop(listener)

    def test_refusals_and_wrong_usage(self):
        far, near = self.network(h3="", h2="")
        self.listen("discard", "--discard", far)
        self.assertEqual(self.tool("connect", 3, 9, near, stdin=DATA).out, "")
        self.assertIn("standard input", self.tool("connect", 3, 9, near, preexec_fn=lambda: os.close(0), status=1).err)
        self.assertIn("refused", self.tool("connect", 3, "finger", near, status=1).err)
        for *arguments, cause in (("connect", 3, 8, "even"), ("connect", 3, "gopher", "service"),
                                  ("listen", 7, "--echo", "--discard", "one of"),
                                  ("connect", 3, 7, "--from=its", "8 bits"), ("listen", 7, "--forward=23", "HOST:PORT"),
                                  ("ping", "5-3", "backwards"), ("ping", "ADDRESS")):
            self.assertIn(cause, self.tool(*arguments, near, status=2).err)


class Ping(PeerTest):
    def test_a_survey_says_why_not(self):
        far, near, mute = self.network(h3="", h2="", h4="")
        self.listen(7, "--echo", far)
        local, imp_port = re.findall(r"\d+", mute)[:2]
        host = type(self.host())(int(local))
        self.addCleanup(host.socket.close)
        host.aim_at(int(imp_port))
        host.come_up(4)
        (self.folder / "names").write_text("3 UCSB\n")
        lines = self.tool("ping", "2-5", "0103", "--timeout", 1, "--names=names", near).out.splitlines()
        for line, pattern in zip(lines, (r"host 002: up, round trip \d", "host UCSB: up",
                                         "host 004: an RFNM came, and no answer; its NCP",
                                         "host 005: its IMP is dead", "host 0103: the host is dead", "2 of 5 hosts up")):
            self.assertRegex(line, pattern)
        self.assertEqual(len(lines), 6)
        self.assertIn("3 ECOs sent, 3 answered", self.tool("ping", 3, "-c", 3, "-i", 0.01, near).out)
        self.assertIn("1 ECO sent, 0 answered", self.tool("ping", 5, "-c", 1, near, status=1).out)
        endless = self.start("ping", 3, near, stdout=subprocess.PIPE)
        self.assertIn(b"up", endless.stdout.readline())
        self.stop(endless, signal.SIGINT)

    def test_no_imp(self):
        silent = self.host()
        for attach in (f"0::{free_port()}", f"0::{silent.port}", f"0::{free_port()},tcp"):
            result = self.tool("ping", "1-63", "--timeout", 0.2, "--attach", attach, status=1)
            self.assertEqual(result.out.count("no IMP answers"), 1)
