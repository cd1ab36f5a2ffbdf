"""Other machines' dumps: each is read rightly, or refused with a remedy that works."""

import random
import re

from tool import DATA, ToolTest

DUMPS = DATA / "dumps"
JOB = "004107000008001600d1d6c240f4f7f1f140c9e240d5d6e640c4d6d5c50d25/248\n"
HELLO = "00452a000008000e0048454c4c4f2c20574f524c440d0a/184\n"
WORDS = "000424070004\n000000000000\n"
MESSAGE = "0045070000/33\n"
PREFIXES = ("", "{0:{1}}: ", "{0:{1}}/\t", "{0:{1}} ", "{0:{1}}   ", "R:{0:{1}}:K:06=", "{0:{1}} <buffer>: ", "IN: ")


def padded(message, width):
    bits = "".join(f"{byte:08b}" for byte in message) + "1"
    bits += "0" * (-len(bits) % 16)
    bits += "0" * (-len(bits) % width)
    return [int(bits[at:at + width], 2) for at in range(0, len(bits), width)]


def characters(words, width):
    size = 9 if width % 9 == 0 else 8 if width % 8 == 0 else 6
    codes = [word >> shift & (1 << size) - 1 for word in words for shift in range(width - size, -1, -size)]
    return "".join(chr(code + 32) if size == 6 else chr(code) if 32 <= code < 127 else "." for code in codes)


class Dump:
    """An NCP message as some program might print a host's words."""

    def __init__(self, seed):
        pick = random.Random(seed)
        width, radix = pick.choice(((8, "x"), (8, "o"), (12, "o"), (16, "o"), (16, "X"), (18, "o"), (24, "o"),
                                    (32, "X"), (36, "o"), (48, "x"), (60, "o"), (64, "x")))
        alphabet = pick.choice((bytes(range(256)), b"JOB 471 IS NOW DONE", b"0123456789abcdef ", b"\0\0\0;#/*:=|,"))
        text = bytes(pick.choices(alphabet, k=pick.choice((1, 3, 10, 30, 100))))
        message = bytes((0, pick.randrange(1, 256), pick.randrange(2, 72), 0, 0, 8, 0, len(text), 0)) + text
        self.expected = f"{message.hex()}/{len(message) * 8}\n"
        self.flags = ["-w", width, "--from", "oct" if radix == "o" else "hex"]

        digits = -(-width // (3 if radix == "o" else 4))
        words, per_line = padded(message, width), pick.choice((8, 16) if width == 8 else (1, 2, 4, 8))
        prefix, frame = pick.choice(PREFIXES), pick.choice((None, None, "  {}", " {}", "   *{}*", "  |{}|"))
        if prefix == "IN: ":
            per_line = max(per_line, 4)
        address_digits = pick.choice((digits, 4, 6, 8))
        start = pick.randrange(1, 8) * 64 if address_digits > 3 else 16
        step = pick.choice((1, width // 8)) if width % 8 == 0 else 1
        self.has_bare_addresses = prefix.rstrip() == "{0:{1}}"
        self.has_addresses, self.has_characters = "{" in prefix, frame is not None
        self.lines = []
        for at in range(0, len(words), per_line):
            row = words[at:at + per_line]
            line = " ".join(f"{word:0{digits}{radix}}" for word in row)
            if frame:
                line = line.ljust(per_line * (digits + 1) - 1) + frame.format(characters(row, width))
            label = " " * 4 if prefix == "IN: " and at else prefix.format(start + at * step, f"0{address_digits}{radix}")
            self.lines.append(label + line)
        self.text = "\n".join(self.lines) + "\n"


class SeededLayouts(ToolTest):
    def follow_advice(self, dump):
        """The result once nothing is left to try, and the flags that it took."""
        flags = []
        while True:
            result = self.tool("strip", *dump.flags, *flags, stdin=dump.text, status=None)
            if "--first-column" in result.err and "--first-column" not in flags:
                flags += ["--first-column", "addresses" if dump.has_bare_addresses else "words"]
            elif "--skip-characters" in result.err and "--skip-characters" not in flags:
                flags += ["--skip-characters"]
            else:
                return result, flags

    def test_each_is_right_at_once_or_by_the_remedy_that_is_named(self):
        at_once = 0
        for seed in range(1500):
            dump = Dump(seed)
            result, flags = self.follow_advice(dump)
            with self.subTest(seed=seed):
                self.assertEqual((result.out, result.returncode), (dump.expected, 0), f"{dump.flags}\n{dump.text}{result.err}")
            at_once += not flags
        self.assertGreater(at_once, 1200)

    def test_a_lost_line_never_passes_in_silence(self):
        for seed in range(400):
            dump, pick = Dump(seed), random.Random(seed)
            if len(dump.lines) < 4:
                continue
            marks = ("*", "======", "DUPLICATED LINES.", "...", "all zero", "-----", *[""] * 3 * dump.has_addresses)
            dump.lines[pick.randrange(1, len(dump.lines) - 1)] = pick.choice(marks)
            dump.text = "".join(line + "\n" for line in dump.lines if line)
            result, _ = self.follow_advice(dump)
            # The NCP count would give it away too, but not every message has one.
            if result.out != dump.expected:
                with self.subTest(seed=seed):
                    self.assertRegex(result.err, r"(warning|error): [^:]*:\d", dump.text)

    def test_what_pad_writes_is_never_in_doubt(self):
        pick = random.Random(5)
        listed = "".join(f"000507000008002000{pick.randbytes(32).hex()}/328\n" for _ in range(2000))
        for width in (4, 8, 12, 16, 18):
            for form in ("oct", "hex"):
                words = self.tool("pad", "-w", width, "--to", form, stdin=listed).out
                self.assertEqual(self.tool("strip", "--strict", "-w", width, "--from", form, stdin=words).out, listed)

    def test_dump_reads_the_words_that_strip_does(self):
        for seed in range(150):
            dump = Dump(seed)
            stripped, dumped = (self.tool(command, *dump.flags, stdin=dump.text, status=None) for command in ("strip", "dump"))
            self.assertEqual(*(re.findall(r"\w+: [^:]*:\d.*", one.err) for one in (stripped, dumped)))
            self.assertEqual(bool(stripped.out), bool(dumped.out))


class Files(ToolTest):
    def test_columns_are_told_apart(self):
        for name, flags, expected in (("columns.txt", ["ibm360", "--from", "hex"], JOB),
                                      ("columns-multics.txt", ["h6180"], HELLO), ("columns-dtcyber.txt", ["cdc6600"], HELLO)):
            self.assertEqual(self.tool("strip", "--strict", "-w", *flags, DUMPS / name).out, expected)

    def test_a_first_column_in_doubt(self):
        for name, flags, expected in (("address-column.hex", ["ibm360", "--from", "hex"], JOB),
                                      ("one-line-address.oct", ["h6180"], "004600000008000200092a/88\n")):
            refused = self.tool("strip", "-w", *flags, DUMPS / name, status=1)
            self.assertEqual(refused.out, "")
            self.assertIn("--first-column addresses", refused.err)
            settled = self.tool("strip", "--strict", "--first-column", "addresses", "-w", *flags, DUMPS / name)
            self.assertEqual(settled.out, expected)

    def test_hex_that_has_only_octal_digits(self):
        self.assertIn("--from hex", self.tool("dump", "-w", "sigma7", DUMPS / "hex-as-octal.txt", status=1).err)
        records = self.dump("-w", "sigma7", "--from", "hex", DUMPS / "hex-as-octal.txt")
        self.assertEqual([one["leader"]["type"] for one in records], [5, 7, 4])

    def test_a_labelled_line_holds_the_leader(self):
        self.assertRegex(self.tool("dump", "-w", 8, DUMPS / "labelled-line.txt").out, "host 006 link 155.*IP.*36 bytes")

    def test_lines_that_were_left_out(self):
        result = self.tool("strip", "-w", "h6180", DUMPS / "left-out.oct", status=1)
        self.assertEqual(result.out, "")
        self.assertIn(':3: "======" may stand for an unknown number of lines', result.err)

    def test_a_wrapped_message(self):
        for command in (["dump"], ["strip"], ["pad", "-w", 36]):
            self.assertRegex(self.tool(*command, DUMPS / "wrapped.hex").err, "warning: .*wrapped; .*-w 16 --from hex")
        lines = (DUMPS / "wrapped.hex").read_text().splitlines()
        self.assertEqual(len(self.dump("-w", 16, "--from", "hex", DUMPS / "wrapped.hex")), 1)
        for between, count in ((" ", 1), ("\n\n", 3)):
            result = self.tool("dump", stdin=between.join(lines))
            self.assertEqual(result.out.count("\n"), count)
            self.assertNotIn("wrapped", result.err)

    def test_logs_that_are_not_read(self):
        for command in ("dump", "strip"):
            said = self.tool(command, DUMPS / "ks10.log", status=1).err
            self.assertIn("a KS10's log is not read", said)
            self.assertNotIn("KA10", said)
        self.assertIn("KLH10's log is not read", self.tool("dump", DUMPS / "labelled-line.txt", status=1).err)

    def test_an_1822l_leader(self):
        self.assertIn("1822L leader (RFC 878)", self.tool("dump", DUMPS / "1822l.hex").out)
        self.assertTrue(self.dump(DUMPS / "1822l.hex")[0]["leader"]["is_1822l"])
        self.assertIn("unassigned type 14", self.tool("dump", stdin="0e000005/32").out)

    def test_strip_reads_a_log_whose_start_shows_no_format(self):
        log = "1\n" + (DATA / "pasted/reports.log").read_text()
        self.assertEqual(len(self.dump("--type", "regular", stdin=log)), 2)
        self.assertEqual(self.tool("strip", stdin=log).out.count("\n"), 2)


class Remedies(ToolTest):
    def assert_mended(self, text, advice, mended, *flags, expected=MESSAGE, width=36):
        self.assertIn(advice, self.tool("strip", "--strict", "-w", width, stdin=text, status=1).err)
        self.assertEqual(self.tool("strip", "--strict", "-w", width, *flags, stdin=mended or text).out, expected, text)

    def test_words_that_count_up_as_addresses_do(self):
        self.assert_mended("000105 003400\n000106 100000\n", "--first-column words", None, "--first-column", "words",
                           expected="004507000046/48\n", width=16)

    def test_one_line_whose_address_is_as_wide_as_its_words(self):
        self.assert_mended("000000002340 000430000000 001000001000 022252000000\n", "--first-column addresses", None,
                           "--first-column", "addresses", expected="004600000008000200092a/88\n")

    def test_text_at_the_right(self):
        self.assert_mended("100: 000424070004  SETZM 4(10),+70004\n101: 000000000000  0\n", "--skip-characters", None,
                           "--skip-characters")
        self.assert_mended("000424070004 000000000000 33 bits\n", "put # in front", "000424070004 000000000000 # 33 bits\n")

    def test_words_are_not_offered_to_be_skipped(self):
        self.assertNotIn("--skip-characters", self.tool("strip", "-w", 36, stdin="2000 -> 000424070004\n", status=1).err)
        self.tool("strip", "-w", 36, "--skip-characters", stdin="000424070004 and 000000000001\n", status=1)

    def test_a_slip_is_not_taken_for_characters(self):
        for text in ("000424070004  0000000O0000\n", "000424070004 ...\n", "1: 000424070004  ......\n2: 00000000x000  ......\n"):
            self.assertEqual(self.tool("strip", "-w", 36, stdin=text, status=1).out, "")

    def test_a_line_that_may_stand_for_words(self):
        for line in ("======", "*", "DUPLICATED LINES.", "LINES 100-200 SAME AS ABOVE", "all zero", "-----"):
            self.assert_mended(WORDS.replace("\n", f"\n{line}\n", 1), "# in front", WORDS.replace("\n", f"\n#{line}\n", 1))
        for line in ("======", "DUPLICATED LINES."):
            self.assert_mended(f"{WORDS}{line}\n", "# in front", f"{WORDS}#{line}\n")
            addressed = f"100: 000424070004\n{line}\n101: 000000000000\n"
            self.assert_mended(addressed.replace("101", "105"), "write them out", addressed)

    def test_a_line_that_may_hold_words(self):
        for line in ("Hosts: 2 3", "Hosts: 2 3 4 5", "got 17 0 0 today", "words 000424070004"):
            self.assert_mended(f"{line}\n{WORDS}", "# in front", f"#{line}\n{WORDS}")
        self.assert_mended("leader 424070004\n0\n", "take it out", "424070004\n0\n")

    def test_two_labelled_lines(self):
        text = "IN: 000424070004 000000000000\n" * 2
        self.assert_mended(text, "a blank line ends one", text.replace("\n", "\n\n"), expected=MESSAGE * 2)
        self.assert_mended(text, "--one-message", None, "--one-message", expected="0045070040000000000045070000/105\n")

    def test_octal_as_long_as_hex(self):
        self.assert_mended("00010002", "fill them with zeros", "00000010002", expected="00001000/30\n", width=32)
        self.assert_mended("10010002", "0o in front", "0o10010002", expected="00201000/30\n", width=32)
