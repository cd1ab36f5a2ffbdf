"""strip, pad and divisor."""

import json
import os
import pty
import subprocess

from tool import CAPTURES, DATA, ECHO, ToolTest, saved_forms

RECEIVED = DATA / "pdp10/received.oct"
SENT = (DATA / "pdp10/sent.bits").read_text()
WORDS = "000424070004 000000000000\n"


class Words(ToolTest):
    def test_the_recording_strips_exactly_on_every_kernel(self):
        for kernel in self.tool("--version").out.split("available:")[1].split():
            env = {**os.environ, "IMP_KERNEL": kernel}
            self.assertIn(f"kernel: {kernel}\n", self.tool("--version", env=env).out)
            result = self.tool("strip", "-w", "pdp10", "--to", "bits", RECEIVED, env=env)
            self.assertEqual(result.out, SENT)
            self.assertEqual(result.err.count("\n"), 1)
            self.assertIn("16 of 162", result.err)
        self.tool("--version", env={**os.environ, "IMP_KERNEL": "abacus"}, status=2)

    def test_padding_gives_the_recorded_words(self):
        ours = self.tool("pad", "-w", 36, "--from", "bits", stdin=SENT).out.split("\n\n")
        recorded = RECEIVED.read_text().split("\n\n")
        self.assertEqual(len(ours), 162)
        for our, their in zip(ours, recorded):
            self.assertIn(their.split(), (our.split(), our.split() + ["0" * 12]))

    def test_the_padding_that_the_imps_debugger_made(self):
        words, texts = (DATA / f"period-code/ddt-answers.{ending}" for ending in ("w16.oct", "expected.hex"))
        result = self.tool("strip", "-w", 16, "--per-line", words)
        self.assertEqual((result.out, result.err), (texts.read_text(), ""))
        padded = self.tool("pad", "-w", 16, texts).out.split("\n\n")
        self.assertEqual([one.split() for one in padded], [line.split() for line in words.read_text().splitlines()])

    def test_strict_refuses_only_the_odd_messages(self):
        result = self.tool("strip", "-w", 36, "--strict", RECEIVED, status=1)
        self.assertEqual((result.out.count("\n"), result.err.count("error")), (146, 16))
        self.assertIn("RFNM", self.tool("strip", "-w", 16, stdin="002403 003400").err)
        self.tool("strip", "-w", 36, "--strict", stdin="020000000000", status=1)

    def test_typed_files(self):
        for path in (DATA / "typed").glob("*.oct"):
            self.assertEqual(self.tool("strip", "-w", 36, path).out, (DATA / "typed/expected.hex").read_text())

    def test_files_as_editors_save_them(self):
        for form, saved in saved_forms("000424070004\n000000000000\n").items():
            self.assertEqual(self.tool("strip", "-w", 36, stdin=saved).out, "0045070000/33\n", form)
        for form, saved in saved_forms("0045070000/33\n\n/0\n").items():
            self.assertEqual(self.tool("pad", "-w", 18, stdin=saved).out, "000424 070004 000000\n\n400000\n", form)
        spaced = WORDS.replace(" ", "\n\n")
        self.assertIn("--one-message", self.tool("strip", "-w", 36, stdin=spaced, status=1).err)
        self.assertEqual(self.tool("strip", "-w", 36, "--one-message", stdin=spaced).out, "0045070000/33\n")

    def test_every_form_round_trips(self):
        for form in ("oct", "hex", "bin", "core", "data8"):
            for width in (1, 7, 36, 64):
                words = self.tool("pad", "-w", width, "--to", form, stdin="0045070080/33").stdout
                result = self.tool("strip", "-w", width, "--from", form, "--strict", stdin=words)
                self.assertEqual(result.out, "0045070080/33\n")
        words = self.tool("pad", "-w", 24, "--from", "raw", "--per-line", stdin=b"\0\r\n\xff").stdout
        self.assertEqual(self.tool("strip", "-w", 24, "--per-line", "--to", "raw", stdin=words).stdout, b"\0\r\n\xff")
        self.assertIn("one message", self.tool("pad", "-w", 36, "--to", "bin", stdin="00\n01", status=1).err)

    def test_jsonl_and_divisor(self):
        self.assertEqual(json.loads(self.tool("strip", "-w", 36, "--to", "jsonl", stdin=WORDS).out), {
            "message": 1, "bits": 33, "hex": "0045070000", "word_bits": 36, "word_count": 2,
            "imp_word_count": 2, "one_word": 0, "one_position": 2})
        self.assertEqual(self.tool("divisor", 8, "--json").out,
                         '{"word_bits":8,"divisor":11,"table":[null,0,1,null,2,4,null,7,3,6,5]}\n')
        self.assertIn("divisor 37", self.tool("divisor", "pdp10").out)

    def test_a_bad_message_does_not_lose_the_good_ones(self):
        (self.folder / "in.oct").write_text(f"{WORDS}\n1 9\x1b[2J\n\n0 0\n\n{WORDS}")
        result = self.tool("strip", "-w", 36, "in.oct", "missing", "in.oct", status=1)
        self.assertEqual(result.out, "0045070000/33\n" * 4)
        for words in ("in.oct:3:3:", "in.oct:5: message 3", "missing: cannot open"):
            self.assertIn(words, result.err)
        self.assertNotIn("\x1b", result.err)

    def test_an_empty_input_is_noticed(self):
        for command in ("strip", "pad"):
            self.assertIn("there is no message", self.tool(command, "-w", 36, stdin="# nothing\n").err)

    def test_pad_doubts_what_may_not_be_hex(self):
        self.assertIn("octal words; for words, use strip", self.tool("pad", "-w", 36, stdin=WORDS).err)
        self.assertIn("--from bits", self.tool("pad", "-w", 36, stdin=SENT.split()[0]).err)

    def test_wrong_usage(self):
        for arguments in ([], ["strip"], ["strip", "-w", 65], ["strip", "-w", 36, "--to", "oct"], ["pad"],
                          ["divisor", "x"], ["dump", "--json", "--svg"], ["convert", "a", "b.txt"], ["serve"],
                          ["strip", "-w", 36, "--padding", "none"], ["strip", "-w", 36, "--per-line", "--one-message"],
                          ["sim", "--capture", "a.pcapng"], ["serve", "--attach", "2=0::0"]):
            self.assertEqual(self.tool(*arguments, stdin=WORDS, status=2).out, "")

    def test_colour_appears_only_on_a_terminal(self):
        self.assertNotIn("\x1b", self.tool("strip", "-w", 36, "--explain", stdin=WORDS).out)
        ours, theirs = pty.openpty()
        self.tool("strip", "-w", 36, "--explain", stdin=WORDS, stdout=theirs, env={})
        self.assertIn(b"\x1b[", os.read(ours, 4096))
        os.close(ours)
        os.close(theirs)

    def test_a_message_comes_out_before_the_input_ends(self):
        process = self.start("strip", "-w", 36, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        process.stdin.write(f"{WORDS}\n".encode())
        self.assertEqual(process.stdout.readline(), b"0045070000/33\n")

    def test_a_capture_gives_its_regular_messages(self):
        result = self.tool("strip", "--padding", "hardware", "--to", "bits", CAPTURES / "padded.pcap")
        self.assertEqual([line for line in result.out.split() if line.startswith("0000000001000101")], SENT.split())
        self.assertEqual(self.tool("strip", "--max-bits", 80, ECHO, status=1).out.count("/80\n"), 4)
        self.assertIn("00032a00002000010000000080/104", self.tool("strip", ECHO).out.split())
