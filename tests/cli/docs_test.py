"""What the docs show is what the product does."""

import os
import re
import subprocess

from tool import BUILD, ROOT, ToolTest

PAGES = [ROOT / "README.md", ROOT / "tests/README.md", *sorted((ROOT / "libimp").rglob("*.md")),
         *sorted((ROOT / "docs").glob("*.md"))]


def blocks(kind):
    found = [(page, *match) for page in PAGES
             for match in re.findall(rf"(?:<!-- (\S+) -->\n)?```{kind}\n(.*?)```", page.read_text(), re.S)]
    assert found
    return found


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.S)


def anchors(page):
    """As GitHub makes them from the headings."""
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose(page), re.M)}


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

    def test_links_and_their_anchors(self):
        for page in PAGES:
            for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
                with self.subTest(page=page.name, target=target, anchor=anchor):
                    path = page.parent / target if target else page
                    self.assertTrue(path.exists())
                    if anchor:
                        self.assertIn(anchor, anchors(path))

    def test_every_page_can_be_reached_from_the_readme(self):
        reached, waiting = set(), [ROOT / "README.md"]
        while waiting:
            page = waiting.pop()
            reached.add(page)
            waiting += {(page.parent / target).resolve()
                        for target in re.findall(r"\]\((?!https?:)([^)#]+\.md)", prose(page))} - reached
        self.assertEqual(set(PAGES) - reached, set())

    def test_the_library_names_no_flag_of_imptool(self):
        flags = set(re.findall(r"--[a-z][a-z0-9-]+", self.tool("--man").out.replace("\\-", "-")))
        self.assertIn("--first-column", flags)
        for path in (ROOT / "libimp").rglob("*.[chi]*"):
            strings = " ".join(re.findall(r'"(?:[^"\\\n]|\\.)*"', path.read_text()))
            with self.subTest(path=path.name):
                self.assertEqual(flags & set(re.findall(r"--[a-z][a-z0-9-]+", strings)), set())
                self.assertNotRegex(strings, r" -w\b(?! FILE udp)|imptool")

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

    def test_help_is_grouped(self):
        def groups(*command):
            found = re.findall(r"^(\S.*):\n((?: .*\n)+)", self.tool(*command, "--help").out, re.M)
            return {heading: re.findall(r"^ {2,10}(?:-\w, *)?([-a-z0-9]+)", body, re.M) for heading, body in found}

        uses = {heading: names for heading, names in groups().items() if heading.startswith("Commands")}
        self.assertEqual(uses["Commands to be a host"], ["ping", "connect", "listen"])
        self.assertEqual(groups("dump")["Choosing what to show"], ["--host", "--link", "--type"])
        for command in sum(uses.values(), []):
            ungrouped = [flags for heading, flags in groups(command).items() if heading.lower() == "options"]
            self.assertEqual(ungrouped, [["--help"]], command)
