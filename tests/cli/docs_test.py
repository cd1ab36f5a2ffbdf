"""What the docs show is what the product does."""

import os
import re
import subprocess

from tool import BUILD, ROOT, ToolTest

PAGES = [ROOT / "README.md", ROOT / "tests/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(kind):
    found = [(page, *match) for page in PAGES
             for match in re.findall(rf"(?:<!-- (\S+) -->\n)?```{kind}\n(.*?)```", page.read_text(), re.S)]
    assert found
    return found


class Docs(ToolTest):
    def test_sessions(self):
        for name in ("docs", "tests"):
            (self.folder / name).symlink_to(ROOT / name)
        for page, _, block in blocks("console"):
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
                result = subprocess.run(command.replace("tools/run.sh", "imptool"), shell=True, cwd=self.folder,
                                        capture_output=True, text=True, timeout=300,
                                        env={**os.environ, "PATH": f"{BUILD}/bin:{os.environ['PATH']}"})
                self.assertEqual(result.stdout, shown, f"{page.name}: {command}")
                self.assertEqual(result.returncode, 0, result.stderr)

    def test_code_is_from_the_files_that_the_tests_build(self):
        for page, source, block in blocks("(?:c|cpp|cmake|textproto)"):
            self.assertIn(block, (ROOT / source).read_text(), page.name)

    def test_links(self):
        for page in PAGES:
            for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")

    def test_every_flag_is_in_the_reference_and_completes(self):
        reference = (ROOT / "docs/cli.md").read_text()

        def completions(*words):
            script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _imptool; echo "${COMPREPLY[@]}"'
            return subprocess.run(["bash", "-c", script, ROOT / "tools/imptool/completion.bash", BUILD / "bin/imptool", *words],
                                  capture_output=True, text=True, check=True).stdout.split()

        commands = [word for word in completions("") if not word.startswith("-")]
        self.assertEqual(len(commands), 14)
        for command in commands:
            self.assertIn("Examples:", self.tool(command, "--help").out)
            for flag in completions(command, "--"):
                self.assertIn(f"`{flag}", reference)
        self.assertEqual(completions("strip", "--to", "b"), ["bits"])
