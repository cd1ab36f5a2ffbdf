"""connect and listen, when a session ends badly."""

import random
import select
import signal
import socket
import struct
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from its import ItsTest, says_once
from peer import PIPES


def read_all(connection):
    return b"".join(iter(lambda: connection.recv(65536), b""))


def reset(connection):
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    connection.close()


class EndingsTest(ItsTest):
    def forward(self, answer, far):
        """Starts `listen --forward` to a server that reads a line, and sends answer(line)."""
        target = socket.create_server(("127.0.0.1", 0), backlog=128)

        def serve(connection):
            with connection, connection.makefile("rb") as lines:
                try:
                    connection.sendall(answer(lines.readline()))
                except ConnectionError:
                    pass

        def accept():
            with target:
                while True:
                    try:
                        threading.Thread(target=serve, args=target.accept()[:1], daemon=True).start()
                    except OSError:
                        return

        threading.Thread(target=accept, daemon=True).start()
        self.addCleanup(target.shutdown, socket.SHUT_RDWR)
        return self.listen(23, "--forward", f"127.0.0.1:{target.getsockname()[1]}", far)


class WithIts(EndingsTest):
    def test_a_killed_caller_is_logged_out_and_nobody_gets_its_output(self):
        def speak(job):
            job.output, job.closes = b"job %03d\n" % job.number * 100, job.number > 1

        its, attach = self.its(speak)
        call = self.bridge(attach)
        with call() as other:
            self.assertEqual(other.recv(8), b"job 000\n")
            killed = call()
            self.assertEqual(killed.recv(8), b"job 001\n")
            reset(killed)
            self.eventually(lambda: not its.jobs[1].is_logged_in)
            for number in range(2, 80):
                with call() as connection:
                    self.assertEqual(read_all(connection), b"job %03d\n" % number * 100)
            self.assertTrue(its.jobs[0].is_logged_in)
        self.assertEqual(its.commands.count((12,)), 1)

    def test_data_out_of_place_or_a_cls_with_no_answer_is_a_failure(self):
        for fault, closes, cause in (("sends after its CLS", True, "after a CLS"), ("sends after its CLS", False, "after a CLS"),
                                     ("sends before its STR", True, "before its STR"),
                                     ("never answers a CLS", False, "did not answer our CLS")):
            with self.subTest(fault):
                _, attach = self.its(says_once(b"part", closes), fault)
                self.assertIn(cause, self.tool("connect", 3, 23, "--wait", 0.2, "--timeout", 2, attach, status=1).err)

    def test_an_idle_peer_is_closed_without_an_error(self):
        _, attach = self.its(says_once(b"@", closes=False))
        result = self.tool("connect", 3, 23, "--wait", 0.2, attach)
        self.assertEqual(result.out, "@")
        self.assertIn("fallen silent", result.err)

    def test_sighup_logs_out_and_each_run_has_links_of_its_own(self):
        its, attach = self.its(says_once(b"@", closes=False))
        for _ in range(6):
            caller = self.start("connect", 3, 23, attach, **PIPES)
            self.assertEqual(caller.stdout.read(1), b"@")
            caller.send_signal(signal.SIGHUP)
            self.assertEqual(caller.wait(20), 128 + signal.SIGHUP)
            self.assertFalse(its.jobs[-1].is_logged_in)
        self.assertGreater(len({job.link for job in its.jobs}), 1)
        self.assertGreater(len({job.user for job in its.jobs}), 1)

    def test_the_default_allocation_invites_no_message_that_an_h316_refuses(self):
        text = random.Random(316).randbytes(20_000)
        for arguments, words in (([], 435), (["--allocation", 800], 53), (["--allocation", 100_000], 503)):
            its, attach = self.its(says_once(text))
            self.assertEqual(self.tool("connect", 3, 23, attach, *arguments).stdout, text)
            self.assertEqual(its.longest, words)
        self.assertIn("--allocation", self.tool("connect", 3, 23, attach, "--allocation", 0, status=2).err)

    def test_a_host_that_has_just_answered_is_not_blamed_for_its_ncp(self):
        _, attach = self.its(None, "has no server")
        said = self.tool("connect", 3, 23, "--timeout", 0.5, attach, status=1).err
        self.assertIn("no server at that socket", said)
        self.assertNotIn("NCP may be off", said)


class Waits(EndingsTest):
    def test_a_peer_that_never_allocates_is_named(self):
        _, attach = self.its(says_once(b"", closes=False), "never allocates")
        caller = self.start("connect", 3, 23, attach, **PIPES)
        caller.stdin.write(b"LO")
        caller.stdin.close()
        self.await_line(caller, b"waiting for host 003 to allocate room for 16 bits")

    def test_the_death_of_an_imp_that_owes_a_reply_is_found(self):
        _, listener, caller = self.talking()
        self.server.send_signal(signal.SIGSTOP)
        caller.stdin.write(b"GIN")
        caller.stdin.flush()
        time.sleep(0.5)
        self.server.kill()
        self.assertEqual((caller.wait(60), listener.wait(60)), (1, 1))
        self.assertIn(b"the link to the IMP was reset", caller.stderr.read())

    def test_a_stalled_imp_is_no_silence(self):
        _, listener, caller = self.talking("--wait", 1)
        self.server.send_signal(signal.SIGSTOP)
        caller.stdin.close()
        listener.stdin.write(b"the rest")
        listener.stdin.close()
        time.sleep(3)
        self.server.send_signal(signal.SIGCONT)
        self.assertEqual(caller.stdout.read(), b"the rest")
        self.assertEqual((caller.wait(20), listener.wait(20)), (0, 0))


class Breaks(EndingsTest):
    def test_a_signal_at_the_sender_is_a_break_at_the_receiver(self):
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            _, listener, caller = self.talking("--capture=near.impcap")
            caller.send_signal(number)
            self.assertEqual((caller.wait(20), listener.wait(20)), (128 + number, 1))
            self.assertIn(b"broke the connection off", listener.stderr.read())
            self.assertIn("0 errors, 0 warnings", self.tool("check", "near.impcap").out)

    def test_a_bad_input_word_is_a_break_at_the_receiver(self):
        far, near = self.network(h3="", h2="")
        listener = self.listen(99, far, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
        self.tool("connect", 3, 99, "--byte-size", 18, near, stdin="000001\n000009\n", status=1)
        self.assertEqual(listener.stdout.read().split(), [b"000001"])
        self.assertEqual(listener.wait(20), 1)

    def test_a_signal_at_either_bridge_is_a_reset_for_the_client(self):
        for is_near in (True, False):
            far, near = self.network(h3="", h2="")
            listener = self.forward(lambda _: bytes(20_000_000), far)
            with self.bridge(near)() as connection:
                connection.sendall(b"\n")
                connection.recv(1)
                self.stop(self.caller if is_near else listener)
                self.assertRaises(ConnectionResetError, read_all, connection)

    def test_fifty_clients_of_which_two_in_five_reset(self):
        def client(number):
            expected = random.Random(number).randbytes(20_000)
            with call() as connection:
                connection.sendall(b"%d\n" % number)
                if number % 5 >= 2:
                    return read_all(connection) == expected
                start = connection.recv(100)
                reset(connection)
                return expected.startswith(start)

        far, near = self.network(h3="", h2="")
        listener = self.forward(lambda line: random.Random(int(line)).randbytes(20_000 if int(line) % 5 >= 2 else 500_000), far)
        call = self.bridge(near)
        logs = ThreadPoolExecutor(2).map(lambda process: process.stderr.read(), (self.caller, listener))
        with ThreadPoolExecutor(50) as pool:
            self.assertEqual(list(pool.map(client, range(300))), [True] * 300)
        for process in (self.caller, listener):
            process.terminate()
        self.assertNotIn(b"ERR", b"".join(logs))


class Waiting(EndingsTest):
    def test_load_is_no_silence(self):
        def client(number):
            with call() as connection:
                connection.sendall(b"%d\n" % number)
                connection.shutdown(socket.SHUT_WR)
                return read_all(connection) == random.Random(number).randbytes(2000)

        far, near = self.network(h3=",rate=50000", h2=",rate=50000")
        self.forward(lambda line: random.Random(int(line)).randbytes(2000), far)
        call = self.bridge(near, "--wait", 1)
        with ThreadPoolExecutor(20) as pool:
            self.assertEqual(list(pool.map(client, range(20))), [True] * 20)

    def test_a_reader_that_stalls_gets_all_and_what_it_sends_too_late_is_told(self):
        text = random.Random(13).randbytes(400_000)
        far, near = self.network(h3="", h2="")
        self.forward(lambda _: text, far)
        with self.bridge(near)() as connection:
            connection.sendall(b"\n")
            time.sleep(15)
            connection.sendall(b"too late")
            self.assertEqual(read_all(connection), text)
        # The whole text may be read before the bridge has come to those last bytes.
        select.select([self.caller.stderr], [], [], 20)
        self.assertIn("closed before it had all that TCP sent", self.stop(self.caller))
