"""Sets sim's times beside the published ones. Usage: timing.py IMPTOOL [PLOT.svg]; the plot needs gnuplot."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

FULL = 8063
# Heart et al. 1970, Table 2: bits of text; then transit in ms, round trip in ms and messages a second on a link,
# each between neighbours and across five IMPs.
HEART = {"one word": (16, (5, 50), (10, 100), (100, 10)), "one packet": (1007, (45, 140), (50, 190), (20, 5)),
         "eight packets": (FULL, (265, 360), (195, 320), (5, 3))}
# RFC 635's formula for 32-bit hosts, in kbit/s: by bits of NCP data, and then by hops.
HOPS = (1, 2, 3, 5, 7, 10)
RFC_635 = {952: (39.0, 19.5, 13.0, 7.8, 5.6, 3.9), 1944: (40.1, 26.7, 20.0, 13.3, 10.0, 7.3),
           2968: (40.5, 30.4, 24.3, 17.4, 13.5, 10.1), 3960: (40.7, 32.5, 27.1, 20.3, 16.3, 12.5),
           4984: (40.9, 34.0, 29.2, 22.7, 18.6, 14.6), 5976: (40.9, 35.1, 30.7, 24.5, 20.4, 16.3),
           7000: (41.0, 35.9, 31.9, 26.1, 22.1, 17.9), 7992: (41.0, 36.5, 32.8, 27.3, 23.4, 19.3)}
# RFC 619, Table 1: August's mean round trips in ms, by hops from 0, and over all.
RFC_619 = (27, 25, 70, 95, 102, 109, 175, 178, 222, 270, 331, 344)
RFC_619_OVERALL = 93
AUGUST_1973 = Path(__file__).resolve().parents[2] / "docs/examples/august-1973.textproto"
START_MS = 100


@dataclass
class Route:
    lines: str
    source: str
    destination: str

    def network(self, host: str) -> str:
        return f'{self.lines} host {{ address: "{self.source}" {host} }} host {{ address: "{self.destination}" {host} }} '

    def ends(self) -> str:
        return f'from: "{self.source}" to: "{self.destination}"'


def chain(hops: int) -> Route:
    return Route("".join(f"line {{ from: {imp} to: {imp + 1} }} " for imp in range(1, hops + 1)), "1", str(hops + 1))


MAY_1973 = 'arpanet: "may-1973"'
SAME_IMP = Route(MAY_1973, "0/1", "1/1")
SRI_TO_MIT = Route(MAY_1973, "2", "6")  # Four hops.
UCLA_TO_CASE = Route(MAY_1973, "1", "13")  # Five.
UCLA_TO_BBN = Route(MAY_1973, "1", "5")  # Nine.


@dataclass
class Run:
    """When each message arrived, and when its RFNM did, in ms since the first was begun."""
    arrivals: list[float]
    rfnms: list[float]

    def each(self, ends: list[float]) -> list[float]:
        """With a window of one, a message is begun at the RFNM before it."""
        return [end - start for start, end in zip([0.0, *self.rfnms], ends)]

    def per_second(self) -> float:
        """Once it is under way, so without the first four."""
        return 1000 * (len(self.arrivals) - 4) / (self.arrivals[-1] - self.arrivals[3])


@dataclass
class Figure:
    name: str
    published: float
    simulated: float
    published_top: float = 0  # Of a range.

    def error(self) -> float:
        nearest = max(self.published, min(self.simulated, self.published_top))
        return self.simulated / nearest - 1

    def columns(self) -> str:
        published = f"{self.published:g}" + (f"-{self.published_top:g}" if self.published_top else "")
        return f"{published:>11}{self.simulated:7.1f}{self.error():+7.0%}"


def output_of(command: list[str], given: bytes) -> bytes:
    return subprocess.run(command, input=given, check=True, capture_output=True).stdout


def simulate(imptool: str, route: Route, bits: int, window: int = 1, host: str = "") -> Run:
    count = 100
    # The publications give the lengths of whole texts, so no fill is to be added.
    network = (route.network(f"word_bits: 32 any_length: true {host}")
               + f"window: {window} traffic {{ {route.ends()} min_bits: {bits} count: {count} start_ms: {START_MS} }}")
    capture = output_of([imptool, "sim", "-", "--quiet", "-o", "/dev/null", "--capture", "-"], network.encode())
    records = [json.loads(line) for line in output_of([imptool, "dump", "--json"], capture).splitlines()]
    # dump counts from the first message, a NOP, which ended one leader's time after the start.
    origin = START_MS - (0 if host else 0.32)
    arrivals, rfnms = ([one["time"] * 1000 - origin for one in records
                        if one["direction"] == "to_host" and one["leader"]["type"] == kind] for kind in (0, 5))
    assert len(arrivals) == len(rfnms) == count
    return Run(arrivals, rfnms)


def heart(imptool: str, is_far: bool) -> tuple[list[Figure], list[Figure]]:
    """One half of the table. Apart from it, the first long message: the IMPs of 1970 needed no allocation."""
    table: list[Figure] = []
    first: list[Figure] = []
    for name, (bits, transit, round_trip, rate) in HEART.items():
        run = simulate(imptool, SRI_TO_MIT if is_far else chain(1), bits)
        for what, published, ends in (("transit", transit, run.arrivals), ("round trip", round_trip, run.rfnms)):
            times = run.each(ends)
            table.append(Figure(f"{name}: {what}, ms", published[is_far], min(times)))
            if bits == FULL:
                first.append(Figure(f"  no allocation: {what}, ms", published[is_far], times[0]))
        table.append(Figure(f"{name}: messages a second", rate[is_far], run.per_second()))
    return table, first


def measured(imptool: str) -> list[Figure]:
    def rate(route: Route, window: int, bits: int = FULL) -> float:
        return simulate(imptool, route, bits, window).per_second() * bits / 1000

    hop = chain(1)
    stream = hop.network("word_bits: 36") + f"stream {{ {hop.ends()} byte_size: 36 bytes: 20000 }}"
    [stream_rate] = re.findall(rb"([0-9.]+) kbit/s", output_of([imptool, "sim", "-"], stream.encode()))
    return [Figure("sustained, 1 hop (RFC 573)", 37.5, rate(hop, 8)),
            Figure("sustained, 9 hops (Kleinrock)", 27, rate(UCLA_TO_BBN, 8), 30),
            Figure("one link, 0 hops (RFC 573)", 30, rate(SAME_IMP, 1), 35),
            Figure("one link, 5 hops (RFC 573)", 12, rate(UCLA_TO_CASE, 1), 16),
            Figure("stream, 1 hop (RFC 662)", 27.6, float(stream_rate)),
            Figure("940-bit texts, 1 hop (RFC 662)", 6.8, rate(hop, 1, 940))]


def by_hops(imptool: str) -> dict[int, list[Figure]]:
    """The RFC leaves out host interfaces, the RFNM and the first allocation, so this is the data over its mean transit."""
    def rate(data_bits: int, hops: int) -> float:
        text_bits = -(-(72 + data_bits) // 32) * 32 - 32
        run = simulate(imptool, chain(hops), text_bits, host="bits_per_second: 0")
        return data_bits / mean(run.each(run.arrivals)[1:])

    return {bits: [Figure(f"{bits} bits, {hops} hops", published, rate(bits, hops)) for hops, published in zip(HOPS, row)]
            for bits, row in RFC_635.items()}


def august(imptool: str) -> list[Figure]:
    records = [json.loads(line) for line in output_of([imptool, "sim", "--json", str(AUGUST_1973)], b"").splitlines()]
    rows = [one for one in records if one["kind"] == "hops"]
    overall = sum(one["messages"] * one["round_trip_ms"]["mean"] for one in rows) / sum(one["messages"] for one in rows)
    return [*(Figure(f"{one['hops']} hop{'s' * (one['hops'] != 1)}", RFC_619[one["hops"]], one["round_trip_ms"]["mean"])
              for one in rows), Figure("all", RFC_619_OVERALL, overall)]


def plot(table: dict[int, list[Figure]], path: Path) -> None:
    rows = "\n".join(f"{bits} " + " ".join(f"{one.published} {one.simulated:.2f}" for one in row) for bits, row in table.items())
    curves = ", ".join(f"$rates using 1:{2 * i + 2} with lines lc {i + 1} lw 1.5 title '{hops} hop{'s' * (hops > 1)}', "
                       f"$rates using 1:{2 * i + 3} with points lc {i + 1} pt 7 ps 0.6 notitle" for i, hops in enumerate(HOPS))
    script = f"""$rates << END\n{rows}\nEND
        set terminal svg size 720,400 font 'sans-serif,13' background 'white'
        set title 'One connection: RFC 635 (lines) and imptool sim (dots)'
        set xlabel 'bits of data in a message'; set ylabel 'kbit/s'; set yrange [0:45]; set grid; set key outside right
        plot {curves}\n"""
    path.write_bytes(output_of(["gnuplot"], script.encode()))


def heading(source: str) -> str:
    """The titles of Figure.columns."""
    return f"{source:>11}{'sim':>7}{'diff':>7}"


def main() -> None:
    print(f"{'':32}{'':5}{' 1 hop ':-^20}{'':5}{' 4 hops ':-^20}")
    print(f"{'Heart et al.':32}{heading('design') * 2}")
    near, far = (table + first for table, first in (heart(sys.argv[1], is_far) for is_far in (False, True)))
    for one, other in zip(near, far):
        print(f"{one.name:32}{one.columns()}{other.columns()}")
    print(f"\n{'throughput, kbit/s':32}{heading('measured')}")
    for one in measured(sys.argv[1]):
        print(f"{one.name:32}{one.columns()}")
    print(f"\n{'round trip in August 1973, ms':32}{heading('RFC 619')}")
    *rows, overall = august(sys.argv[1])
    for one in rows:
        print(f"{one.name:32}{one.columns()}")
    for hops in range(len(rows), len(RFC_619)):
        print(f"{f'{hops} hops':32}{RFC_619[hops]:11}   no such path")
    print(f"{overall.name:32}{overall.columns()}")
    table = by_hops(sys.argv[1])
    print("\nthroughput, kbit/s: RFC 635 / sim\nbits" + "".join(f"{f'{hops} hop' + 's' * (hops > 1):>12}" for hops in HOPS))
    for bits, row in table.items():
        print(f"{bits:4}" + "".join(f"{f'{one.published}/{one.simulated:.1f}':>12}" for one in row))
    errors = [one.error() for row in table.values() for one in row]
    print(f"sim differs from RFC 635 by {min(errors):+.1%} to {max(errors):+.1%}")
    if len(sys.argv) > 2:
        plot(table, Path(sys.argv[2]))


if __name__ == "__main__":
    main()
