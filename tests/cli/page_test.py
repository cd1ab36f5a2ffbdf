"""dump --html, in a headless browser. page_check.js says what each page must do."""

import json
import shutil
import subprocess
import unittest

from made import Made, ncp
from tool import CAPTURES, DATA, ITS, ROOT, ToolTest

HAS_BROWSER = shutil.which("node") and shutil.which("chromium") and (ROOT / "node_modules/playwright-core").exists()
HOSTILE = b"</script><script>window.hit=1</script><!--<script><img src=x onerror=window.hit=1>&amp;\"'\\\x1b"


class Page(ToolTest):
    def write(self, name, *arguments, **options):
        return self.tool("dump", "--html", *arguments, "-o", f"{name}.html", **options)

    def write_long(self, name, messages):
        made = Made(2, 3).greet().open()
        for turn in range(messages // 3):
            made.send(2, 3, 9, ncp(f"line {turn}.\r\n".encode()))
        return self.write(name, stdin=made.pcap())

    @staticmethod
    def crowd():
        """One host sends an ECO to each of 30 others."""
        made = Made(*range(2, 33))
        for host in range(3, 33):
            made.send(2, host, 0, ncp(bytes([9, host])))
        return made

    @unittest.skipUnless(HAS_BROWSER, "it needs chromium, node, and npm ci")
    def test_in_a_browser(self):
        self.write("telnet", ITS / "telnet.pcap")
        self.write("words36", ITS / "words36.pcap")
        self.write("ncc", CAPTURES / "ncc.pcap")
        self.write("broadcast", DATA / "period-code/network-unix.impcap.gz")
        self.write("ethernet", DATA / "diagnosis/ethernet.pcap", status=1)
        self.write("filtered", "--host", "0176", "--link", 0, ITS / "words36.pcap")
        self.write("words-of-36", "-w", 36, ITS / "words36.pcap")
        self.write("words-of-60", "-w", 60, "--padding", "hardware", CAPTURES / "padded.pcap")
        # A healthy capture, and the start of one more packet.
        whole = (ITS / "telnet.pcap").read_bytes()
        torn = self.write("torn", stdin=whole + whole[24:50], status=1)
        follow = self.tool("follow", "-c", 6, "--both", ITS / "telnet.pcap")
        (self.folder / "terminal.json").write_text(json.dumps({"torn": torn.err, "follow": follow.out}))
        made = Made(2, 3).greet().open()
        for _ in range(25):
            made.send(2, 3, 9, ncp(b"dat", count=4))
        self.write("group", stdin=made.greet().pcap())
        self.write("crowd", stdin=self.crowd().pcap())
        self.write("padded", "-w", 36, "--padding", "hardware", "--link", 7, CAPTURES / "padded.pcap")
        self.write("pasted", "-w", 36, stdin="000424070004 000000000000")
        made = Made(2, 3).greet().open()
        made.send(2, 3, 9, ncp(HOSTILE))
        name = self.folder / "<img src=x onerror=window.hit=1>.pcap"
        name.write_bytes(made.pcap())
        self.write("hostile", name)
        self.write_long("long", 20_000)
        self.assertIn("past the page's limit", self.write_long("past-limit", 50_100).err)
        result = subprocess.run(["node", ROOT / "tests/cli/page_check.js", self.folder, shutil.which("chromium")],
                                capture_output=True, text=True, timeout=600)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)

    def test_unreadable_input_leaves_no_page(self):
        self.write("none", stdin="hello", status=1)
        self.assertFalse((self.folder / "none.html").exists())
