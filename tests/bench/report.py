"""Runs the benchmarks and prints ratios, each from one run. Usage: report.py BIN_DIR [PART...]"""

import json
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import commands

WIDTHS = (16, 18, 32, 36, 48)


def best_times(bin_dir: Path) -> dict[str, float]:
    output = subprocess.run(
        [bin_dir / "codec_bench", "--benchmark_format=json", "--benchmark_min_time=0.0003",
         "--benchmark_repetitions=60", "--benchmark_enable_random_interleaving=true"],
        check=True, capture_output=True).stdout
    best: dict[str, float] = {}
    for run in json.loads(output)["benchmarks"]:
        if run["run_type"] == "iteration":
            best[run["name"]] = min(run["cpu_time"], best.get(run["name"], float("inf")))
    return best


def codec(bin_dir: Path) -> None:
    best = best_times(bin_dir)
    has_turbopfor = "mix/strip/turbopfor/16/0" in best
    if not has_turbopfor:
        print("TurboPFor: not found; set TURBOPFOR to compare")

    def ratio(work: str, top: str, bottom: str, width: int) -> float:
        """For a full message, the worse of the two placings of its words."""
        ratios = [best[f"{work}/{top}/{width}/{offset}"] / best[f"{work}/{bottom}/{width}/{offset}"]
                  for offset in ((0,) if work == "mix" else (0, 16))]
        return max(ratios) if bottom == "memcpy" else min(ratios)

    def heading(name: str) -> None:
        print(f"\n{f'{name}; width:':58}" + "".join(f"{width:7}" for width in WIDTHS))

    def row(title: str, work: str, top: str, bottom: str) -> None:
        print(f"{title:58}" + "".join(f"{ratio(work, top, bottom, width):7.2f}" for width in WIDTHS))

    for kernel in ("avx512vbmi", "avx2", "sse4", "neon", "scalar"):
        if f"mix/pad/{kernel}/16/0" not in best:
            continue
        heading(kernel)
        for call in ("pad", "strip"):
            row(f"the mix, imp_{call}_many: time / memcpy's", "mix", f"{call}_many/{kernel}", "memcpy")
            row(f"the mix, imp_{call}_many: speed / sdsl's", "mix", f"{call}/sdsl", f"{call}_many/{kernel}")
            row(f"the mix, imp_{call}: speed / sdsl's", "mix", f"{call}/sdsl", f"{call}/{kernel}")
            row(f"8,095 bits, imp_{call}: time / memcpy's", "full", f"{call}/{kernel}", "memcpy")
            row(f"8,095 bits, imp_{call}: speed / sdsl's", "full", f"{call}/sdsl", f"{call}/{kernel}")
        row("the mix, 1 in 100 bad and skipped: time / a good batch's", "mix",
            f"strip_many_resumed/{kernel}", f"strip_many/{kernel}")
        for work, title in (("mix", "the mix"), ("full", "8,095 bits")) if has_turbopfor else ():
            row(f"{title}, imp_strip: speed / TurboPFor's", work, "strip/turbopfor", f"strip/{kernel}")
        for call in ("pad", "strip") if f"full/pad/{kernel}/1/0" in best else ():
            ratios = {width: ratio("full", f"{call}/{kernel}", "memcpy", width) for width in range(1, 65)}
            worst = sorted(ratios, key=ratios.__getitem__, reverse=True)
            print(f"8,095 bits, imp_{call}, every width: time / memcpy's: median {ratios[worst[32]]:.1f}; worst "
                  + ", ".join(f"{ratios[width]:.1f} at {width}" for width in worst[:3]))
    heading("imp_words.h")
    for call in ("pad", "strip"):
        row(f"the mix, {call}: time / the scalar kernel's", "mix", f"{call}/header", f"{call}/scalar")
        row(f"8,095 bits, {call}: time / memcpy's", "full", f"{call}/header", "memcpy")
    for group, base in (("locate/", "remainder table"), ("mod36/", "%")):
        print()
        for name in sorted(name for name in best if name.startswith(group)):
            print(f"{f'{name}: time / {base}':58}{best[name] / best[group + base]:7.2f}")


def host(bin_dir: Path) -> None:
    print(flush=True)
    subprocess.run([bin_dir / "host_bench"], check=True)


def main() -> None:
    parts: dict[str, Callable[[Path], None]] = {
        "codec": codec, "start": commands.start, "words": commands.words, "captures": commands.captures,
        "sim": commands.sim, "serve": commands.serve, "host": host, "echo": commands.echo}
    chosen = sys.argv[2:] or list(parts)
    if unknown := set(chosen) - set(parts):
        sys.exit(f"no benchmark is called {', '.join(unknown)}; there are {', '.join(parts)}")
    for name in chosen:
        parts[name](Path(sys.argv[1]))


if __name__ == "__main__":
    main()
