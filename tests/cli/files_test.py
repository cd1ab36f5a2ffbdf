"""Faults in writing: each is told, and no existing file is harmed."""

import os
import resource
import signal
import subprocess

from tool import DATA, ECHO, USES_LINUX, ToolTest

RECEIVED = DATA / "pdp10/received.oct"


def with_small_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))


class Files(ToolTest):
    def setUp(self):
        super().setUp()
        self.old = self.folder / "old.impcap"
        self.old.write_text("the only copy")

    def assert_unharmed(self):
        self.assertEqual(self.old.read_text(), "the only copy")
        self.assertEqual(os.listdir(self.folder), ["old.impcap"])

    def test_a_full_disk(self):
        with open("/dev/full", "wb") as full:
            self.assertIn("No space left", self.tool("strip", "-w", 36, RECEIVED, stdout=full, status=1).err)
        self.assertIn("No space left", self.tool("divisor", 36, "-o", "/dev/full", status=1).err)
        for command in (["convert", ECHO, self.old], ["dump", ECHO, "-o", self.old], ["sim", "-q", "--capture", self.old]):
            self.assertIn("cannot write", self.tool(*command, preexec_fn=with_small_disk, status=1).err)
            self.assert_unharmed()

    def test_a_closed_pipe_is_quiet(self):
        reader, writer = os.pipe()
        os.close(reader)
        for command in (["strip", "-w", 36, RECEIVED], ["dump", ECHO], ["sim"]):
            self.assertEqual(self.tool(*command, stdout=writer).err, "")
        os.close(writer)

    def test_a_missing_folder(self):
        self.assertIn("cannot write no/a.pcap: No such file", self.tool("convert", ECHO, "no/a.pcap", status=1).err)

    def test_bad_input_replaces_nothing(self):
        self.tool("convert", "missing", self.old, status=1)
        self.tool("strip", "-w", 36, "-o", self.old, stdin="9", status=1)
        self.assert_unharmed()

    def test_the_output_is_never_the_input(self):
        self.tool("convert", "old.impcap", self.old, status=2)
        with self.old.open("ab") as appended:
            self.tool("dump", self.old, stdout=appended, status=2)
        self.assert_unharmed()

    def test_sigkill_while_writing(self):
        process = self.start("convert", "-", self.old, stdin=subprocess.PIPE, bufsize=0)
        # More than a pipe holds, so that the writing has begun when this returns.
        process.stdin.write(ECHO.read_bytes() + ECHO.read_bytes()[24:] * 40)
        self.stop(process, signal.SIGKILL, -signal.SIGKILL)
        if not USES_LINUX:  # Only Linux has files without a name.
            (self.folder / f".imptool-{process.pid}").unlink()
        self.assert_unharmed()

    def test_a_replaced_file_keeps_its_mode_and_its_links(self):
        self.old.chmod(0o600)
        (self.folder / "link").symlink_to(self.old)
        self.tool("divisor", 1, "--json", "-o", "link")
        self.assertEqual(self.old.read_text(), '{"word_bits":1,"divisor":1,"table":[0]}\n')
        self.assertEqual(self.old.stat().st_mode & 0o777, 0o600)

    def test_a_link_to_a_file_that_does_not_exist_yet_is_followed(self):
        (self.folder / "link").symlink_to("new")
        self.tool("divisor", 1, "--json", "-o", "link")
        self.assertTrue((self.folder / "link").is_symlink())
        self.assertEqual((self.folder / "new").read_text(), '{"word_bits":1,"divisor":1,"table":[0]}\n')
