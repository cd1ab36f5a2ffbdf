"""The SimPy example."""

import os
import subprocess
import sys
import unittest

from tool import BUILD, ROOT


def has_simpy(python):
    return os.path.exists(python) and subprocess.run([python, "-c", "import simpy"], capture_output=True).returncode == 0


class SimPy(unittest.TestCase):
    def test_the_echo_is_whole_and_takes_a_lines_time(self):
        # Debian's package is for Debian's own Python, which may not be the first on the path.
        python = next(filter(has_simpy, (sys.executable, "/usr/bin/python3")), None)
        if python is None and not os.environ.get("CI"):
            self.skipTest("SimPy is not installed")
        said = subprocess.run([python, "-B", ROOT / "docs/examples/simpy_hosts.py", BUILD / "bin/libimp_loadable.so"],
                              capture_output=True, text=True, timeout=60)
        self.assertRegex(said.stdout, r"^2000 half-words came back from the 36-bit host in \d+ ms\n$", said.stderr)
        self.assertGreater(int(said.stdout.split()[-2]), 2000 * 18 / 50)
