"""sim's results: the tables, JSON, CSV, many seeds, the page and Graphviz."""

import csv
import io
import json
import math
import os
import pty
import re
import select
import shutil
import signal
import subprocess
import unittest
from html.parser import HTMLParser

from tool import ITS, ROOT, ToolTest, json_lines

KINDS = ("flow", "hops", "word_size", "line", "period", "stream", "summary")
SIX_SIZES = ROOT / "docs/examples/six-sizes.textproto"
# Nothing takes time but the lines' delays: 2 ms from A to B, and 3 ms more to C.
CHAIN = """
host { name: "A" address: "1" word_bits: 60 bits_per_second: 0 }
host { name: "B" address: "2" word_bits: 36 bits_per_second: 0 }
host { name: "C" address: "3" word_bits: 18 bits_per_second: 0 }
line { from: 1 to: 2 bits_per_second: 0 delay_us: 2000 }
line { from: 2 to: 3 bits_per_second: 0 delay_us: 3000 }
traffic { from: "A" to: "B" min_bits: 41 count: 7 interval_ms: 100 }
traffic { from: "A" to: "C" min_bits: 100 count: 3 interval_ms: 100 }
"""
ISLAND = 'host { name: "D" address: "9" word_bits: 16 } traffic { from: "A" to: "D" text: "x" count: 2 }'
BUSY = 'arpanet: "1969" host { address: "0/*" word_bits: 36 } traffic { from: "*" to: "*" per_second: 50 lengths: "rfc618" }'
ENDLESS = CHAIN.replace("count: 7", "count: 4000000000")
HOSTILE = ['=HYPERLINK("x")', "+1", "-1", "@A1", "0106", "1/9", "1e5", "May 1", "true", "'x", " =1", "\t=1", 'a","b', "a\nb",
           "a\x1b[2J", "a\\", "a\\N&amp;", "</title><script>x</script>", 'a"]; 77 [label="', "Zürich", "PDP-10", "Mary"]


def fill_and_padding(text_bits, sender, receiver):
    fill = -(32 + text_bits) % sender
    sent = 32 + text_bits + fill
    return fill, math.ceil(16 * (sent // 16 + 1) / receiver) * receiver - sent


def named_hosts(names):
    def quoted(name):
        return "".join(f"\\{byte:03o}" for byte in name.encode())
    return "".join(f'host {{ name: "{quoted(name)}" address: "{number}" word_bits: 16 }}'
                   f'traffic {{ from: "{quoted(name)}" to: "{quoted(name)}" text: "x" }}' for number, name in enumerate(names, 1))


def printable(name):
    return re.sub(r"[\0-\x1f]", lambda match: f"\\x{ord(match[0]):02x}", name)


class Page(HTMLParser):
    """Each element is (tag, attributes, the texts within it)."""

    def __init__(self, text):
        super().__init__()
        self.elements, self.open = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes), []))
        if tag not in ("meta", "link", "br"):
            self.open.append(self.elements[-1])

    def handle_endtag(self, tag):
        assert self.open.pop()[0] == tag

    def handle_data(self, data):
        for element in self.open:
            element[2].append(data)

    def find(self, tag, style=None):
        return [(attributes, texts) for name, attributes, texts in self.elements
                if name == tag and (style is None or style in attributes.get("class", "").split())]

    def places(self):
        return {int(texts[0].split()[1]): tuple(map(float, re.findall(r"[-\d.]+", attributes["transform"])))
                for attributes, texts in self.find("g", "imp")}


class Results(ToolTest):
    def sim(self, network, *flags, **options):
        return self.tool("sim", "-", *flags, stdin=network, **options).out

    def records(self, network, kind, *flags):
        return [one for one in json_lines(self.sim(network, "--json", *flags)) if one["kind"] == kind]

    def rows(self, network, kind):
        return list(csv.DictReader(io.StringIO(self.sim(network, "--csv", kind))))


class Records(Results):
    def test_flows_and_hops_by_arithmetic(self):
        for flow, hops, (to, distance, count, bits, size, delay) in zip(
                self.records(CHAIN, "flow"), self.records(CHAIN, "hops"), (("B", 1, 7, 41, 36, 2), ("C", 2, 3, 100, 18, 5))):
            fill, padding = fill_and_padding(bits, 60, size)
            self.assertEqual([flow[name] for name in ("seed", "from", "to", "hops", "sent", "delivered", "failed", "partial")],
                             [1, "A", to, distance, count, count, 0, False])
            self.assertEqual((hops["hops"], hops["messages"]), (distance, count))
            for one in (flow, hops):
                self.assertEqual((one["text_bits"], one["fill_bits"], one["padding_bits"]),
                                 (count * bits, count * fill, count * padding))
                for figure in ("mean", "p50", "p95", "max"):
                    self.assertAlmostEqual(one["transit_ms"][figure], delay, delta=delay * 0.01)
                    self.assertAlmostEqual(one["round_trip_ms"][figure], 2 * delay, delta=delay * 0.02)
        self.assertEqual(to, "C")

    def test_word_sizes_lines_periods_and_the_summary(self):
        sizes = self.records(CHAIN, "word_size")
        self.assertEqual({(one["word_bits"], one["role"]): one["text_bits"] for one in sizes if one["sent"]},
                         {(60, "sender"): 7 * 41 + 300, (36, "receiver"): 7 * 41, (18, "receiver"): 300})
        self.assertEqual([(one["from"], one["to"], one["packets"]) for one in self.records(CHAIN, "line")],
                         [(1, 2, 10), (2, 1, 10), (2, 3, 3), (3, 2, 3)])
        periods = self.records(CHAIN, "period")
        starts = [0, 0, 100, 100, 200, 200, 300, 400, 500, 600]
        self.assertEqual([one["sent"] for one in periods],
                         [sum(one["start_ms"] <= start < one["end_ms"] for start in starts) for one in periods])
        [summary] = self.records(CHAIN, "summary")
        self.assertEqual((summary["sent"], summary["rfnms"], summary["duration_ms"], periods[-1]["end_ms"]), (10, 10, 604, 604))
        self.assertAlmostEqual(summary["round_trip_ms"]["mean"], (7 * 4 + 3 * 10) / 10)

    def test_a_time_without_samples_is_not_zero(self):
        flow, row = self.records(CHAIN + ISLAND, "flow")[-1], self.rows(CHAIN + ISLAND, "flow")[-1]
        self.assertEqual((flow["to"], flow["hops"], flow["failed"]), ("D", None, 2))
        self.assertEqual(flow["round_trip_ms"], {"count": 0, "mean": None, "p50": None, "p95": None, "max": None})
        self.assertEqual((row["hops"], row["round_trip_ms_mean"]), ("", ""))

    def test_a_stream(self):
        network = (ROOT / "docs/examples/stream.textproto").read_text()
        [stream] = self.records(network, "stream")
        names = ("from", "to", "byte_size", "bytes", "received_bytes", "whole", "wrong_bit", "failure")
        self.assertEqual([stream[name] for name in names], ["1", "4", 36, 5000, 5000, True, None, None])
        self.assertAlmostEqual(stream["bits_per_second"] * stream["duration_ms"], 36 * 5000 * 1000, delta=1)

    def test_csv_agrees_with_json_and_the_reference_has_every_field(self):
        network = CHAIN + ISLAND + 'stream { from: "B" to: "C" bytes: 100 }'
        reference = (ROOT / "docs/results.md").read_text()

        def cells(record, prefix=""):
            for name, value in record.items():
                self.assertIn(f"`{name}`", reference)
                if isinstance(value, dict):
                    yield from cells(value, f"{name}_")
                elif name != "kind":
                    yield prefix + name, "" if value is None else value if isinstance(value, str) else json.dumps(value)

        self.assertEqual({one["kind"] for one in json_lines(self.sim(network, "--json"))}, set(KINDS))
        for kind in KINDS:
            rows = self.rows(network, kind)
            self.assertEqual(rows, [dict(cells(one)) for one in self.records(network, kind)])
            self.assertEqual(self.tool("sim", "--csv", kind).out.splitlines()[0], ",".join(rows[0]))

    def test_names_stay_text(self):
        network = named_hosts(HOSTILE)
        self.assertEqual([one["from"] for one in self.records(network, "flow")], HOSTILE)
        marked = HOSTILE[:12] + ["</title><script>x</script>"]
        self.assertEqual([row["to"] for row in self.rows(network, "flow")],
                         ["'" * (name in marked) + printable(name) for name in HOSTILE])
        self.assertNotIn("\x1b", self.sim(network))

    def test_a_duration_may_cut_a_recording_short(self):
        result = self.tool("sim", "--replay", ITS / "telnet.pcap", "--json", "-", stdin="duration_ms: 1")
        self.assertIn("had no turn within the duration", result.err)
        self.assertGreater(json_lines(result.out)[-1]["unsent"], 0)


class Text(Results):
    def test_fill_is_shown_where_there_is_some(self):
        fill, _ = fill_and_padding(41, 60, 36)
        self.assertEqual(len(re.findall(rf"fill: +{fill} zeros from the sender", self.sim(CHAIN))), 7)
        self.assertNotIn("fill:", self.sim(CHAIN.replace("word_bits: 60", "word_bits: 60 any_length: true")))

    def test_the_tables(self):
        quiet, table = self.sim(CHAIN, "--quiet"), self.sim(CHAIN, "--table")
        self.assertEqual(quiet, "10 messages sent in 0.604000 simulated seconds: "
                                "10 arrived bit for bit, 0 arrived wrong, 0 reported undelivered\n")
        self.assertTrue(table.startswith(quiet))
        self.assertTrue(self.sim(CHAIN).endswith("\n\n" + table))
        rows = [line.split() for line in table.splitlines()]
        self.assertIn("2 3 0 0 0.0 10.0 10.0 10.0 10.0".split(), rows)
        bits = (41, *fill_and_padding(41, 60, 36))
        self.assertIn(["36", "-", "-", "-", *(f"{part / sum(bits):.1%}" for part in bits), "-"], rows)

    def test_the_totals_count_what_was_dropped(self):
        network = CHAIN + 'outage { host: "A" start_ms: 1 end_ms: 150 }'
        [summary] = self.records(network, "summary")
        self.assertEqual((summary["unanswered"], summary["sent"] + summary["dropped"]), (2, 10))
        self.assertIn(", 2 unanswered", self.sim(network, "-q"))
        network = CHAIN + 'traffic { from: "B" to: "C" min_bits: 8 per_second: 100 count: 20 } outage { host: "B" }'
        self.assertIn("; 20 more dropped before sending", self.sim(network, "-q"))

    def test_progress_on_a_terminal(self):
        (self.folder / "net").write_text(ENDLESS)
        for flags, sign in (([], b" simulated seconds"), (["--seeds", "1-9"], b"0 seeds done, 0%")):
            ours, theirs = pty.openpty()
            self.addCleanup(os.close, ours)
            self.addCleanup(os.close, theirs)
            process = self.start("sim", "net", "--json", *flags, stdout=subprocess.DEVNULL, stderr=theirs)
            self.assertTrue(select.select([ours], [], [], 60)[0])
            self.assertIn(sign, os.read(ours, 100))
            process.kill()


class Seeds(Results):
    def test_many_seeds_are_the_single_runs_in_order(self):
        def run(*flags):
            return self.tool("sim", SIX_SIZES, "--repeat", 5, *flags).out

        seeds = range(3, 24)
        self.assertEqual(run("--json", "--seeds", "3-23"), "".join(run("--json", "--seed", seed) for seed in seeds))
        singles = [run("--csv", "flow", "--seed", seed).split("\n", 1) for seed in seeds]
        self.assertEqual(run("--csv", "flow", "--seeds", "3-23"), singles[0][0] + "\n" + "".join(rows for _, rows in singles))
        totals = [run("-q", "--seed", seed) for seed in seeds]
        self.assertGreater(len(set(totals)), 10)
        self.assertEqual(run("-q", "--seeds", "3-23"), "".join(f"seed {seed}: {one}" for seed, one in zip(seeds, totals)))
        self.assertEqual(run("--seeds", "3-4"), "\n".join(f"seed {seed}: {run('--table', '--seed', seed)}" for seed in (3, 4)))

    def test_the_whole_range_of_seeds(self):
        last = 2**64 - 1
        summaries = self.records(CHAIN, "summary", "--seeds", f"{last - 1}-{last}")
        self.assertEqual([one["seed"] for one in summaries], [last - 1, last])
        process = self.start("sim", "-q", "--seeds", f"0-{last}", stdout=subprocess.PIPE)
        self.assertEqual([process.stdout.readline().split(b":")[0] for _ in range(50)], [b"seed %d" % seed for seed in range(50)])
        process.stdout.close()
        self.assertEqual(process.wait(60), 0)

    def test_a_fault_names_its_seed(self):
        network = CHAIN + ISLAND + 'stream { from: "B" to: "D" bytes: 100 }'
        errors = self.tool("sim", "-", "-q", "--seeds", "4-5", stdin=network, status=1).err
        self.assertEqual(re.findall(r"seed (\d): 1 stream did not arrive", errors), ["4", "5"])

    def test_usage(self):
        for flags, cause in (*((f"--seeds 1-2 {flag}", f"{flag.split()[0]} is for one run")
                               for flag in ("--html", "--dot", "--explain", "--real-time", "--capture x")),
                             *((f"--seeds={seeds}", "range of seeds") for seeds in ("2-1", "1-", "-1", "1-2-3", "1,2", "x")),
                             ("--seeds 1-2 --seed 1", "one of --seed and --seeds"), ("--json --csv flow", "give one of"),
                             ("--explain --html", "give one of"), ("--csv flows", "flow|hops"),
                             ("--json --capture -", "different files"), ("--capture r.out -o ./r.out", "different files")):
            result = self.tool("sim", *flags.split(), status=2)
            self.assertIn(cause, result.err)
            self.assertEqual(result.out, "")


class Interrupts(Results):
    def interrupt(self, network, *flags):
        """Interrupts once the run has written something, which shows that it is under way."""
        (self.folder / "net").write_text(network)
        process = self.start("sim", "net", *flags, stdout=subprocess.PIPE)
        self.assertTrue(select.select([process.stdout], [], [], 60)[0])
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
        self.assertEqual(process.returncode, 1)
        self.assertIn(b"interrupted, so the results are partial", err)
        return out, err.decode()

    def test_every_form_is_marked(self):
        def results(*flags):
            self.interrupt(ENDLESS, *flags, "--capture", "-", "-o", "results")
            return (self.folder / "results").read_text()

        records = json_lines(results("--json"))
        self.assertEqual({one["partial"] for one in records}, {True})
        self.assertGreater(records[-1]["delivered"], 10)
        self.assertEqual([row["partial"] for row in csv.DictReader(io.StringIO(results("--csv", "hops")))], ["true"] * 2)
        for flags in ([], ["-q"], ["--table"], ["--html"], ["--dot"]):
            self.assertIn("interrupted, so the results are partial", results(*flags))

    def test_the_seeds_so_far(self):
        out, err = self.interrupt(BUSY + "duration_ms: 5000", "--csv", "summary", "--seeds", "1-1000000000")
        rows = list(csv.DictReader(io.StringIO(out.decode())))
        self.assertEqual([int(row["seed"]) for row in rows], list(range(1, len(rows) + 1)))
        self.assertEqual({row["partial"] for row in rows}, {"false", "true"})
        self.assertIn(f"seeds from {len(rows) + 1} on were not run", err)


class Pictures(Results):
    def page(self, network):
        text = self.sim(network, "--html")
        self.assertNotRegex(text, r"\b(nan|inf)\b|url\(|@import")
        page = Page(text)
        self.assertEqual((page.open, page.find("script")), ([], []))
        self.assertEqual([value for _, attributes, _ in page.elements for name, value in attributes.items()
                          if name in ("src", "href")], ["data:,"])
        return page

    def test_the_map(self):
        page = self.page('arpanet: "may-1973" host { address: "0/*" word_bits: 36 }'
                         'traffic { from: "*" to: "*" per_second: 50 count: 100 min_bits: 8 }')
        places = page.places()
        self.assertEqual((len(places), len(page.find("path", "line")), len(page.find("polygon", "land"))), (36, 40, 1))
        # SRI, Utah, Illinois and MIT from west to east, and Florida below them.
        self.assertEqual(sorted((6, 12, 4, 2), key=places.get), [2, 4, 12, 6])
        self.assertGreater(places[37][1], max(places[imp][1] for imp in (2, 4, 12, 6)))
        boxes = list(zip(places.values(), (float(box["width"]) for box, _ in page.find("rect") if "rx" in box)))
        self.assertEqual(len(boxes), 36)
        for index, ((x, y), width) in enumerate(boxes):
            for (other_x, other_y), other_width in boxes[:index]:
                self.assertTrue(abs(x - other_x) > (width + other_width) / 2 or abs(y - other_y) > 22, (x, y))

    def test_a_ring_is_drawn_as_one(self):
        for count in (12, 1000):
            page = self.page('host { address: "1" word_bits: 16 } traffic { from: "1" to: "1" text: "x" }' + "".join(
                f"line {{ from: {imp + 1} to: {(imp + 1) % count + 1} }}" for imp in range(count)))
            places = page.places()
            centre = [sum(values) / count for values in zip(*places.values())]
            radii = [math.dist(place, centre) for place in places.values()]
            self.assertEqual((len(places), page.find("polygon")), (count, []))
            self.assertLess(max(radii) / min(radii), 1.2)

    def test_outages_and_shares_are_to_scale(self):
        page = self.page(CHAIN + "duration_ms: 1000 outage { from: 3 to: 2 start_ms: 700 end_ms: 900 }"
                         "outage { imp: 3 start_ms: 900 }")
        bands = {texts[0]: band for band, texts in page.find("rect") if texts}
        line, imp = bands["line 3-2"], bands["IMP 3"]
        self.assertAlmostEqual(float(line["width"]), 2 * float(imp["width"]), delta=0.2)
        self.assertAlmostEqual(float(line["x"]) + float(line["width"]), float(imp["x"]), delta=0.2)
        self.assertEqual((len(page.find("path", "down")), len(page.find("g", "out"))), (1, 1))
        # The first bar is of what the 18-bit host received.
        widths = [float(page.find("rect", part)[0][0]["width"]) for part in ("text", "fill", "padding")]
        bits = (100, *fill_and_padding(100, 60, 18))
        for width, part in zip(widths, bits):
            self.assertAlmostEqual(width / sum(widths), part / sum(bits), delta=0.002)

    def test_names_stay_text_on_the_page(self):
        markup = "</title><script>x</script>"
        page = self.page(named_hosts(HOSTILE) + f'outage {{ host: "{markup}" }}')
        labels = ["".join(texts) for _, texts in page.find("title")]
        self.assertIn(f"host {markup}", labels)
        self.assertIn([f"host {markup}"], [texts for _, texts in page.find("td")])
        for number, name in enumerate(HOSTILE, 1):
            self.assertIn(f"IMP {number}\n{printable(name)} (16-bit)", labels)

    @unittest.skipUnless(shutil.which("dot"), "it needs Graphviz")
    def test_graphviz_reads_it(self):
        def drawn(network):
            result = subprocess.run(["dot", "-Tjson"], input=self.sim(network, "--dot").encode(), capture_output=True, check=True)
            self.assertEqual(result.stderr, b"")
            return json.loads(result.stdout)

        nodes = drawn(named_hosts([*HOSTILE, "x" + "ü" * 20000]))["objects"]
        self.assertEqual([[step["text"] for step in node["_ldraw_"] if "text" in step] for node in nodes],
                         [[f"IMP {number}", f"{printable(name)} (16-bit)"]
                          for number, name in enumerate([*HOSTILE, "x" + "ü" * 49 + "..."], 1)])
        network = BUSY + "duration_ms: 9000 outage { from: 2 to: 1 start_ms: 8000 }"
        graph, loads = drawn(network), [one["utilisation"] for one in self.records(network, "line")]
        self.assertEqual([(edge["tail"] + 1, edge["head"] + 1, edge["label"], "style" in edge) for edge in graph["edges"]],
                         [(*ends, f"{max(loads[2 * index:2 * index + 2]):.1%}", index == 0)
                          for index, ends in enumerate(((1, 2), (1, 3), (2, 3), (2, 4)))])
