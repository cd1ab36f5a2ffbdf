"""docs/examples/ftp_words.cpp, against a server that says what ITS said in a recording."""

import random
import subprocess

from its import Its, ItsTest
from made import all_, cls, ncp, octets, rts, str_
from tool import BUILD, DATA, ITS

RECORDING = ITS / "ftp-five-words.impcap"
DATA_LINK = 71


def bits_of(words):
    return "".join(f"{word:036b}" for word in words)


class Ftp(Its):
    """`speak` has the recorded replies by command. Its sending has the KA10 emulator's fault."""

    def __init__(self, host, replies):
        super().__init__(host, self.answer)
        self.replies, self.files, self.said = replies, {}, []
        self.name, self.unsent, self.data_link, self.data_bits, self.is_sending = None, None, None, 0, False

    def answer(self, job):
        if not self.said:
            job.output, self.said = self.replies[b""], [b""]
        line, end, job.heard = job.heard.partition(b"\r\n") if b"\n" in job.heard else (b"", b"", job.heard)
        if not end:
            return
        self.said.append(line)
        self.job, self.name = job, line[5:].decode()
        if line.startswith(b"RETR") and self.name in self.files:
            self.sockets, self.unsent = (job.socket + 3, job.user + 4), self.files[self.name]
            self.command(str_(*self.sockets, 36))
        elif line.startswith(b"STOR"):
            self.sockets, self.files[self.name] = (job.socket + 2, job.user + 5), []
            self.command(rts(*self.sockets, DATA_LINK))
        else:
            job.output = self.replies.get(line, b"450 FILE NOT FOUND\r\n")
            return
        job.output = b"255 SOCK %d\r\n" % self.sockets[0]

    def obey(self, op, *fields):
        if op in (1, 2, 3) and fields[1] >= 600 and fields[1] % 8 >= 2:
            self.job.output += self.replies[b"RETR DB;R 5"].splitlines(True)[1 if op != 3 else 2]
            if op == 1:
                self.data_link = fields[2]
            elif op == 2:
                self.command(all_(DATA_LINK, 1000, 10**6))
            elif fields[1] % 2 == 0:
                self.command(cls(*self.sockets))
        elif op == 4 and fields[0] == self.data_link:
            self.data_bits += fields[2]
        else:
            self.data_link = None if op == 12 else self.data_link
            self.said = [] if op == 12 else self.said
            super().obey(op, *fields)

    def take(self, message):
        if message[0] == 0 and message[2] == DATA_LINK:
            bits = "".join(f"{octet:08b}" for octet in message[9:])
            self.files[self.name] += [int(bits[36 * i:36 * i + 36], 2) for i in range(int.from_bytes(message[6:8], "big"))]
        else:
            self.is_sending &= (message[0], message[2]) != (5, self.data_link)
            super().take(message)
        if self.data_link and not self.is_sending and self.unsent is not None:
            self.send_file()

    def send_file(self):
        words = self.unsent[:100]
        if not words:
            self.unsent, self.data_bits = None, 0
            self.command(cls(*self.sockets))
        elif self.data_bits >= 36 * len(words):
            bits = bits_of(words)
            self.put(self.data_link, ncp(octets(bits[:len(bits) // 8 * 8]), 36, len(words)))
            self.unsent, self.data_bits, self.is_sending = self.unsent[100:], self.data_bits - len(bits), True


class FtpWords(ItsTest):
    def setUp(self):
        super().setUp()
        replies, command = {b"": b""}, b""
        for line in self.tool("follow", "-c", 2, "--both", RECORDING).stdout.splitlines():
            text = line.split(b"> ", 1)[1]
            if line.startswith(b"2"):
                replies[command := text] = b""
            else:
                replies[command] += text + b"\r\n"
        self.dialogue = list(replies)
        self.ftp, self.attach = self.its(replies, model=Ftp)

    def run_example(self, *arguments, status=0):
        result = subprocess.run([BUILD / "bin/ftp_words", self.attach.split("=")[1], "3", "DB", *map(str, arguments)],
                                cwd=self.folder, capture_output=True, text=True, timeout=120)
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def test_the_recorded_file_comes_with_a_warning_about_its_last_bits(self):
        self.ftp.files["DB;R 5"] = [0o050123032077, 0o617665152577, 0o356304354257, 0o324663546037, 0o171172343037]
        result = self.run_example("get", "DB;R 5", "five", "oct")
        self.assertEqual(self.ftp.said, self.dialogue)
        self.assertEqual((self.folder / "five").read_text().split()[3:], ["324663546037", "171172343020"])
        self.assertEqual(result.stderr.count("the last 4 bits of word 5 are in doubt"), 1)

    def test_a_file_is_put_and_got_back(self):
        words = [random.Random(number).getrandbits(36) for number in range(1002)]
        (self.folder / "sent").write_bytes(octets(bits_of(words)))
        self.run_example("put", "DB;A B", "sent", "bin")
        self.assertEqual(self.ftp.files["DB;A B"], words)
        self.assertEqual(self.run_example("get", "DB;A B", "got", "oct").stderr, "")
        self.assertEqual([int(word, 8) for word in (self.folder / "got").read_text().split()], words)

    def test_the_formats_of_cat36(self):
        for form in ("its", "ascii"):
            self.run_example("put", "A", DATA / f"cat36/words.{form}", form)
            self.assertEqual(self.ftp.files["A"], [int(word, 8) for word in (DATA / "cat36/words.oct").read_text().split()])

    def test_a_refusal_or_a_message_short_of_its_count_leaves_no_file(self):
        self.ftp.files["THREE"] = [1, 2, 3]
        for name, cause in (("NONE", "FILE NOT FOUND"), ("THREE", "short of its count")):
            self.assertIn(cause, self.run_example("get", name, "got", "oct", status=1).stderr)
            self.assertFalse((self.folder / "got").exists())
