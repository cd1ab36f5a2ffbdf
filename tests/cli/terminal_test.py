"""connect and ping, as a person at a terminal uses them."""

import os
import select
import signal
import socket
import termios

from its import Its, ItsTest, says_once
from made import cls, ncp, str_
from peer import PIPES

WILL, WONT, DO, DONT = (bytes([255, verb]) for verb in (251, 252, 253, 254))
ECHO, SUPDUP, TERMINAL_TYPE = b"\x01", b"\x15", b"\x18"


class Screen:
    """A pseudo-terminal, with imptool on it."""

    def __init__(self, test, *arguments):
        self.test, self.shown = test, b""
        self.keys, self.tty = os.openpty()
        for end in (self.keys, self.tty):
            test.addCleanup(os.close, end)
        self.usual = termios.tcgetattr(self.tty)
        # In a process group of its own, beside ours, it can be suspended.
        self.process = test.start(*arguments, stdin=self.tty, stdout=self.tty, stderr=self.tty, preexec_fn=os.setpgrp)

    def type(self, keys):
        os.write(self.keys, keys)

    def until(self, words):
        """What is shown up to the end of these, with one CR for any run of them."""
        while words not in self.shown:
            self.test.assertTrue(select.select([self.keys], [], [], 20)[0], self.shown)
            self.shown = (self.shown + os.read(self.keys, 4096)).replace(b"\r\r", b"\r")
        before, _, self.shown = self.shown.partition(words)
        return before + words

    def is_as_usual(self):
        return termios.tcgetattr(self.tty) == self.usual


class Telnet(ItsTest):
    def log_in(self, contact, greeting):
        its, attach = self.its(says_once(greeting + b"@", closes=False))
        screen = Screen(self, "connect", 3, contact, attach)
        self.assertRegex(screen.until(b"\n"), b"^imptool: connected to host 003; Control-] leaves")
        self.assertEqual(screen.until(b"@"), b"@")
        return its.jobs[0], screen

    def assert_hears(self, job, expected):
        self.eventually(lambda: len(job.heard) >= len(expected))
        self.assertEqual(job.heard, expected)
        job.heard = b""

    def test_the_new_protocol(self):
        job, screen = self.log_in("telnet", b"\xff\xf1" + DO + TERMINAL_TYPE + WILL + ECHO + WILL + SUPDUP
                                  + b"\xff\xfa\x18junk\xff\xf0")
        self.eventually(lambda: len(job.heard) == 9)
        self.assertEqual(job.heard.replace(DO + ECHO, b""), WONT + TERMINAL_TYPE + DONT + SUPDUP)
        job.heard = b""
        for keys, sent in ((b"a", b"a"), (b"\r", b"\r\n"), (b"\x03\x1a\x04\x13\x1c\x7f\n", None), (b"\xff", b"\xff\xff")):
            screen.type(keys)
            self.assert_hears(job, sent or keys)
        job.output = b"one\r\0\xff\xf2" + WONT + ECHO + WONT + SUPDUP + b"$"
        self.assertEqual(screen.until(b"$"), b"one\r$")
        self.assert_hears(job, DONT + ECHO)
        screen.type(b"own\r")
        self.assertEqual(screen.until(b"\n"), b"own\r\n")
        screen.type(b"\x1d")
        self.assertEqual(screen.process.wait(20), 0)
        self.assertFalse(job.is_logged_in)
        self.assertTrue(screen.is_as_usual())

    def test_the_old_protocol(self):
        job, screen = self.log_in(1, b"\x80\x82")
        screen.type(b"a\xc3\xa9")
        self.assert_hears(job, b"\x84a")
        for signals, keys, shown in ((b"\x84", b"b", b"b"), (b"\x85", b"secret\rc", b"\r\nc"), (b"\x83", b"d", b"")):
            job.output = signals + b"$"
            screen.until(b"$")
            screen.type(keys)
            self.assert_hears(job, keys.replace(b"\r", b"\r\n"))
            job.output = b"%"
            self.assertEqual(screen.until(b"%"), shown + b"%")
        job.closes = True
        screen.until(b"host 003 has closed the session")
        self.assertEqual(screen.process.wait(20), 0)
        self.assertTrue(screen.is_as_usual())

    def test_the_terminal_is_restored_after_a_signal(self):
        for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1, signal.SIGALRM):
            _, screen = self.log_in(23, b"")
            self.assertFalse(screen.is_as_usual())
            screen.process.send_signal(number)
            self.assertIn(screen.process.wait(20), (128 + number, -number))
            self.assertTrue(screen.is_as_usual())

    def test_the_terminal_is_restored_while_suspended_and_after_a_break(self):
        _, screen = self.log_in(23, b"")
        screen.process.send_signal(signal.SIGTSTP)
        self.assertTrue(os.WIFSTOPPED(os.waitpid(screen.process.pid, os.WUNTRACED)[1]))
        self.assertTrue(screen.is_as_usual())
        screen.process.send_signal(signal.SIGCONT)
        self.eventually(lambda: not screen.is_as_usual())
        self.server.kill()
        self.server.wait()
        screen.type(b"a")
        self.assertEqual(screen.process.wait(20), 1)
        self.assertTrue(screen.is_as_usual())

    def test_raw_and_a_pipe_change_nothing(self):
        its, attach = self.its(says_once(WILL + ECHO, closes=False))
        self.assertEqual(self.tool("connect", 3, 23, "--wait", 0.2, attach, stdin=b"\x1d\xff\r").stdout, WILL + ECHO)
        self.assertEqual(its.jobs[0].heard, b"\x1d\xff\r")
        screen = Screen(self, "connect", 3, 23, "--raw", attach)
        screen.until(WILL + ECHO)
        screen.type(b"a\r")
        self.assert_hears(its.jobs[1], b"a\n")
        self.assertTrue(screen.is_as_usual())


def finger(job):
    if b"\r" in job.heard:
        job.output, job.closes = b"No plan.\r\n", True


class Lines(ItsTest):
    def test_crlf(self):
        its, attach = self.its(finger)
        self.assertEqual(self.tool("connect", 3, "finger", "--crlf", attach, stdin="a\nb\r\n\n").out, "No plan.\r\n")
        self.assertEqual(its.jobs[0].heard, b"a\r\nb\r\n\r\n")
        screen = Screen(self, "connect", 3, "finger", attach)
        screen.type(b"c\r")
        screen.until(b"No plan.")
        self.assertEqual(its.jobs[1].heard, b"c\r\n")
        for more in (["--raw"], ["--byte-size", 36], ["--from", "oct"], ["--tcp-port", 0]):
            self.assertIn("--crlf", self.tool("connect", 3, 79, "--crlf", *more, attach, status=2).err)

    def test_silence_after_a_bare_lf_names_the_flag(self):
        _, attach = self.its(finger)
        self.assertEqual(self.tool("connect", 3, "finger", "--wait", 0.2, attach, stdin="a\n").err.count("--crlf"), 1)
        self.assertNotIn("--crlf", self.tool("connect", 3, 99, "--wait", 0.2, attach, stdin="a\n").err)
        self.assertNotIn("--crlf", self.tool("connect", 3, "finger", attach, stdin="a\r\n").err)
        caller = self.start("connect", 3, "finger", attach, **PIPES)
        caller.stdin.write(b"a\n")
        caller.stdin.flush()
        self.await_line(caller, b"--crlf")


class Synch(ItsTest):
    def test_urgent_data_is_kept_and_becomes_an_ins_and_back(self):
        its, attach = self.its(says_once(b"@", closes=False))
        with self.bridge(attach)() as connection:
            connection.recv(1)
            job = its.jobs[0]
            for count, before in enumerate((b"ab\xff", b""), 1):
                job.heard = b""
                connection.sendall(before)
                connection.send(b"\xf2", socket.MSG_OOB)
                connection.sendall(b"c")
                self.eventually(lambda: job.heard == before + b"\xf2c")
                self.eventually(lambda: its.commands.count((8, job.own_link)) == count)
            its.command(bytes([8, job.link]))
            job.output = b"de\xff\xff\xf2\xff\xf2f\xff\xf2"
            self.assertTrue(select.select([], [], [connection], 20)[2])
            self.assertEqual(connection.recv(1, socket.MSG_OOB), b"\xf2")
            with connection.makefile("rb") as rest:
                self.assertEqual(rest.read(9), b"de\xff\xff\xf2\xfff\xff\xf2")


class Clock(Its):
    """`speak` is the answer."""

    def obey(self, op, *fields):
        if op == 1:
            self.user = fields[0]
            self.command(str_(37, self.user, 32 if len(self.speak) == 4 else 8))
        elif op == 4 and fields[2]:
            self.put(fields[0], ncp(self.speak, 32 if len(self.speak) == 4 else 8))
            self.command(cls(37, self.user))
        elif op == 12:
            super().obey(op)


class Asking(ItsTest):
    def test_the_time(self):
        # The first two are RFC 868's examples.
        for seconds, date in ((2_208_988_800, "1970-01-01 00:00:00"), (2_629_584_000, "1983-05-01 00:00:00"),
                              (2**32 - 1, "2036-02-07 06:28:15")):
            _, attach = self.its(seconds.to_bytes(4, "big"), model=Clock)
            result = self.tool("connect", 3, "time", attach)
            self.assertEqual((result.out, result.err), (date + " GMT\n", ""))
        _, attach = self.its(b"abc", model=Clock)
        self.assertIn("24 bits", self.tool("connect", 3, 37, attach, status=1).err)

    def test_names_and_a_survey(self):
        far, near = self.network(h3="", h2="")
        self.listen(7, "--echo", far)
        (self.folder / "names").write_text("3 MIT-AI\n4 twin\n5 Twin\n")
        self.assertEqual(self.tool("connect", "mit-ai", 7, "--names=names", near, stdin="LO").out, "LO")
        self.assertIn("host MIT-AI: up", self.tool("ping", "MIT-AI", "-c", 1, "--names=names", near).out)
        for command in (["ping", "twin"], ["connect", "twin", 7]):
            self.assertIn("both 004 and 005", self.tool(*command, "--names=names", near, status=2).err)
        self.assertIn("--names", self.tool("ping", "MIT-AI", near, status=2).err)
        lines = Screen(self, "ping", "2-0103", near).until(b"ECOs sent").decode().splitlines()
        for line, pattern in zip(lines, ("host 002: up", "host 003: up", r"62 hosts \(004, 005, .*, \.\.\.\): its IMP is dead",
                                         r"2 hosts \(0102, 0103\): the host is dead", "2 of 66 hosts up")):
            self.assertRegex(line, pattern)
        self.assertEqual(len(lines), 5)
        self.assertEqual(len(self.tool("ping", "2-0103", near).out.splitlines()), 67)
