"""Benchmarks of whole imptool commands. Each time is the best of several runs."""

import json
import os
import random
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

DATA = Path(__file__).resolve().parents[1] / "data"
TRAFFIC_SEED = "3"


@dataclass
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3f} s, {self.megabytes:.0f} MB"


def measure(*command: str | Path, runs: int = 15) -> Cost:
    # That recording has messages to dead hosts.
    status = 1 if "check" in command and str(command[-1]).endswith("echo.pcap") else 0
    costs: list[Cost] = []
    for _ in range(runs):
        with tempfile.NamedTemporaryFile() as report:
            began = time.perf_counter()
            # A child of this process would inherit its peak memory; a child of GNU time does not.
            result = subprocess.run(["time", "-q", "-f", "%M", "-o", report.name, *command],
                                    stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            assert result.returncode == status, command
            costs.append(Cost(time.perf_counter() - began, int(report.read()) / 1000))
    return min(costs, key=lambda cost: cost.seconds)


def compare(title: str, command: Sequence[str | Path], files: Sequence[Path],
            rival: tuple[str, Cost] | None = None) -> Cost:
    """Runs the command on a file, and on one of ten times the size; "{}" stands for the file."""
    usual, large = (measure(*(file if part == "{}" else part for part in command), runs=runs)
                    for file, runs in zip(files, (15, 2)))
    ratio = f"; {rival[1].seconds / usual.seconds:.1f} times as fast as {rival[0]}" if rival else ""
    print(f"{title}: {usual}{ratio}; at ten times the size, "
          f"{large.seconds / usual.seconds:.1f} times the time and {large.megabytes:.0f} MB")
    return usual


def repeated(folder: str, name: str, head: bytes, body: bytes, count: int) -> list[Path]:
    paths = [Path(folder, f"{scale}-{name}") for scale in (1, 10)]
    for path, scale in zip(paths, (1, 10)):
        with path.open("wb") as file:
            file.write(head)
            file.writelines([body] * (count * scale))
    return paths


def start(bin_dir: Path) -> None:
    """Without GNU time, whose own start is as long."""
    def seconds(*command: str | Path) -> float:
        before = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - before

    nothing = shutil.which("true") or "true"
    with tempfile.NamedTemporaryFile(buffering=0) as file:
        file.write(b"000424070004 000000000000\n")
        runs = [(seconds(bin_dir / "imptool", "strip", "-w", "36", file.name), seconds(nothing)) for _ in range(300)]
    ours, least = (min(times) * 1000 for times in zip(*runs))
    print(f"\nstrip, one message, from start to exit: {ours:.1f} ms; true takes {least:.1f} ms")


def words(bin_dir: Path) -> None:
    imptool = bin_dir / "imptool"
    generator = random.Random(1)
    full = "".join(f"{generator.getrandbits(8095) << 1:02024x}/8095\n" for _ in range(100)).encode()
    mix = subprocess.run([bin_dir / "codec_bench", "--print-mix"], check=True, capture_output=True).stdout
    cat36 = os.environ.get("CAT36") or shutil.which("cat36")
    for title, messages in (("the mix", mix), ("messages of 8,095 bits", full)):
        octal = subprocess.run([imptool, "pad", "-w", "36"], input=messages, check=True,
                               capture_output=True).stdout + b"\n"
        count = round(4_000_000 / len(octal.split()))
        print(f"\n4 million octal words of 36 bits, one a line, in {title}")
        with tempfile.TemporaryDirectory() as folder:
            files = repeated(folder, "words.oct", b"", octal, count)
            rival = ("cat36", measure(cat36, "-Woct", "-Xbin", files[0])) if cat36 else None
            print(f"cat36 -Woct -Xbin: {rival[1] if rival else 'not found; set CAT36 to compare'}")
            strip = compare("strip", [imptool, "strip", "-w", "36", "{}"], files, rival)
            compare("pad", [imptool, "pad", "-w", "36", "{}"], repeated(folder, "hex", b"", messages, count),
                    ("strip", strip))


def captures(bin_dir: Path) -> None:
    imptool = bin_dir / "imptool"
    recording = (DATA / "captures/ncp-echo.pcap").read_bytes()
    print("\nncp-echo.pcap's packets, 2,000 times (30 MB)")
    with tempfile.TemporaryDirectory() as folder:
        files = repeated(folder, "echo.pcap", recording[:24], recording[24:], 2000)
        rival = ("tcpdump", measure("tcpdump", "-nr", files[0]))
        print(f"tcpdump -nr: {rival[1]}")
        compare("dump", [imptool, "dump", "{}"], files, rival)
        compare("dump --json", [imptool, "dump", "--json", "{}"], files, rival)
        for name in ("connections", "check"):
            compare(name, [imptool, name, "{}"], files, rival)
        for target in ("impcap", "pcap"):
            compare(f"convert to {target}", [imptool, "convert", "--to", target, "{}", "-"], files, rival)
    print("\nseeded traffic between like hosts")
    for title, links, sessions in (("one link", 1, 20_000), ("some links", 8, 4_000), ("all links", 30, 1_500)):
        with tempfile.NamedTemporaryFile(suffix=".pcap") as file:
            subprocess.run([bin_dir / "traffic", TRAFFIC_SEED, str(sessions), str(links)], stdout=file, check=True)
            theirs, ours = measure("tcpdump", "-nr", file.name, runs=3), measure(imptool, "check", file.name)
            print(f"check, {title}, {os.path.getsize(file.name) / 1e6:.0f} MB: {ours}; "
                  f"{theirs.seconds / ours.seconds:.1f} times as fast as tcpdump")


def sim(bin_dir: Path) -> None:
    print()
    for repeat, runs in ((100_000, 3), (1_000_000, 1)):
        cost = measure(bin_dir / "imptool", "sim", "--quiet", "--repeat", str(repeat), runs=runs)
        print(f"sim, {12 * repeat:,} messages: {cost}; {12 * repeat / cost.seconds:,.0f} messages a second")
    sim_at_scale(bin_dir)


def sim_at_scale(bin_dir: Path) -> None:
    def run(kind: str, size: int, amount: int, runs: int = 1) -> tuple[Cost, int] | None:
        """CPU time, and the packets' hops. None for ns-3 in a build without it."""
        best = None
        for _ in range(runs):
            result = subprocess.run([bin_dir / "sim_bench", kind, str(size), str(amount)],
                                    capture_output=True, text=True)
            if "built without ns-3" in result.stderr:
                return None
            assert result.returncode == 0, result.stderr
            figures = json.loads(result.stdout)
            if best is None or figures["seconds"] < best["seconds"]:
                best = figures
        assert best is not None
        return Cost(best["seconds"], best["kilobytes"] / 1000), best["hops"]

    messages = 400_000
    hop_times: list[float] = []
    for imps in (63, 1000, 10_000):
        ours, theirs = run("ring", imps, messages, runs=3 if imps == 63 else 1), run("ns3", imps, messages)
        assert ours is not None
        cost, hops = ours
        hop_times.append(cost.seconds / hops)
        print(f"a ring of {imps:,} IMPs: {cost}; {messages / cost.seconds:,.0f} messages a second; a hop takes "
              f"{hop_times[-1] * 1e6:.2f} us, {hop_times[-1] / hop_times[0]:.1f} x that at 63")
        print(f"  ns-3: {theirs[0]}; {theirs[0].seconds / cost.seconds:.1f} x the time" if theirs
              else "  ns-3: configure with -DIMP_NS3=ON to compare", flush=True)
    failing = run("outages", 10_000, messages)
    few, many = (run("streams", count, 20_000, runs=5) for count in (100, 1024))
    assert failing
    assert few
    assert many
    print(f"  with ten lines failing: {failing[0]}; {failing[0].seconds / cost.seconds:.1f} x the time")
    print(f"1,024 streams to one host: {many[0]}; {many[0].seconds / few[0].seconds:.1f} x the time of 100")


def serve(bin_dir: Path) -> None:
    imptool = bin_dir / "imptool"
    with socket.socket(type=socket.SOCK_DGRAM) as peer:
        peer.bind(("127.0.0.1", 0))
        began = time.perf_counter()
        with subprocess.Popen([imptool, "serve", "--attach", f"2=0:127.0.0.1:{peer.getsockname()[1]}"],
                              stderr=subprocess.PIPE) as server:
            assert server.stderr is not None
            assert b"ready" in server.stderr.readline()
            ready = time.perf_counter() - began
            time.sleep(0.2)
            statistics = Path(f"/proc/{server.pid}/schedstat")
            before = int(statistics.read_text().split()[0])
            time.sleep(3)
            busy = (int(statistics.read_text().split()[0]) - before) / 3e9
            server.terminate()
    print(f"\nserve: ready in {ready * 1000:.0f} ms; idle, {busy:.2%} of a core", flush=True)
    for part in ("round-trip", "load"):
        subprocess.run([bin_dir / "serve_bench", part, imptool], check=True, stderr=subprocess.DEVNULL)


def free_port() -> int:
    with socket.socket(type=socket.SOCK_DGRAM) as placeholder:
        placeholder.bind(("127.0.0.1", 0))
        return int(placeholder.getsockname()[1])


def echo(bin_dir: Path) -> None:
    imptool = bin_dir / "imptool"
    near, near_imp, far, far_imp = (free_port() for _ in range(4))
    commands = (["serve", f"--attach=2={near_imp}::{near}", f"--attach=3={far_imp}::{far}"],
                ["listen", "echo", "--echo", f"--attach={far}::{far_imp}"])
    helpers = [subprocess.Popen([imptool, *command], stderr=subprocess.DEVNULL) for command in commands]
    try:
        time.sleep(0.5)
        print()
        for megabytes, runs in ((10, 5), (100, 1)):
            cost = measure("sh", "-c", f'head -c {megabytes}000000 /dev/zero | "$0" connect 3 echo --attach={near}::{near_imp}',
                           imptool, runs=runs)
            print(f"an echo of {megabytes} MB, from connect through serve to listen: {cost}")
    finally:
        for helper in helpers:
            helper.terminate()
            helper.wait()
