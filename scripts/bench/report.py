"""Measurements as Markdown tables and a plot."""

import math
from collections.abc import Iterable
from pathlib import Path

from matplotlib import rcParams
from matplotlib.figure import Figure
from measure import FAMILIES, PAGE_PIXELS, PRESETS, Data


def table(header: list[str], text_columns: int, rows: Iterable[list[str]]) -> str:
    rule = ["---" if column < text_columns else "--:" for column in range(len(header))]
    return "\n".join("| " + " | ".join(row) + " |" for row in [header, rule, *rows])


def label(name: str) -> str:
    return f"`{name}`" if name in PRESETS else name


def size(results: Data) -> str:
    sizes = results["size"]
    rows = ([label(coder), *(f"{n:,}" if n else "" for n in sets.values())] for coder, sets in sizes.items())
    return table(["bytes", *sizes["raw"]], 1, rows)


def software(results: Data) -> str:
    times, rows = results["software"]["times"], []
    for name, pair in times.items():
        peer = "G4" if name.startswith(("transition", "g4")) else "JBIG"
        gains = " and ".join(f"{theirs / ours:.2f}" for theirs, ours in zip(times[peer], pair, strict=True))
        rows.append([label(name), *(f"{ms:.1f}" for ms in pair), f"{gains} x {peer}" if name[0].islower() else ""])
    speed = table(["coder", "compress, ms", "decompress, ms", "speed"], 1, rows)
    scaling = results["software"]["scaling"].items()
    costs = ([name, *(text for ms, mb in pair for text in [f"{ms:.0f}", f"{mb:.1f}"])] for name, pair in scaling)
    return speed + "\n\n" + table(["one tall page", "compress, ms", "peak MB", "decompress, ms", "peak MB"], 1, costs)


def cycles(results: Data) -> str:
    rates = results["cycles"]
    cores = ["encoder", "decoder"]
    rows = ([label(p), *(f"{rates[f'{p} {c}']:.3f}" if f"{p} {c}" in rates else "" for c in cores)] for p in PRESETS)
    return table(["pixels a clock", *cores], 1, rows)


def above(value: float, places: int = 0) -> str:
    """A bound, rounded so that it still holds."""
    return f"{math.ceil(round(value * 10**places, 6)) / 10**places:,.{places}f}"


def bounds(results: Data, family: str) -> str:
    """A datasheet's worst cases: the terms for clocks and for bytes, and then a megapixel beside the search's."""
    cores = [
        (label(name.split()[0]), name.split()[1], core)
        for name, core in results["bounds"].items()
        if FAMILIES[name.split()[0]] == family
    ]

    def terms(limit: Data) -> list[str]:
        return [above(limit["per_pixel"], 5), above(limit["per_row"], 2), above(limit["per_image"])]

    def fifo(limit: Data) -> list[str]:
        return [above(limit["burst"]), f"{limit['rate']:.3f}", f"{limit['fifo']:,}"] if "fifo" in limit else [""] * 3

    def megapixel(core: Data) -> list[str]:
        found, pixels = core["found"], core["width"] * core["height"]
        rates = (f"{1000 * pixels // source['image_clocks'] / 1000:.3f}" for source in (core, found))
        pairs = (f"{core[key]:,} ({found[key]:,})" for key in ["payload_bytes", "pause_clocks"])
        return [f"{core['ready_clocks']:,}", f"{found['latency']}", "{} ({})".format(*rates), *pairs]

    each = ["a pixel", "a row", "an image"]
    clocks = ([preset, role, *terms(limit), *fifo(limit)] for preset, role, core in cores for limit in core["clocks"])
    sizes = ([preset, *terms(limit)] for preset, role, core in cores if role == "encoder" for limit in core["bytes"])
    titles = ["reset to ready", "latency", "fewest pixels a clock", "most payload bytes", "longest pause"]
    return "\n\n".join(
        [
            table(["1024 × 1024", "core", *titles], 2, ([p, role, *megapixel(core)] for p, role, core in cores)),
            table(["most clocks", "core", *each, "a burst", "steady pixels a clock", "FIFO beats"], 2, clocks),
            table(["most bytes", *each], 1, sizes),
        ]
    )


def area(report: Data) -> list[str]:
    mhz = f"{report['fmax_mhz']:.1f}" if report["fmax_mhz"] else ""
    luts = f"{report['luts']:,}" + ("†" if report["harness"] else "")
    return [mhz, luts, *(f"{report[key]:,}" for key in ["ffs", "brams", "dsps"])]


AREA = ["MHz", "LUTs", "flip-flops", "block RAMs", "DSPs"]


def megapixels(results: Data, core: str) -> float:
    return float(results["cycles"][core] * results["ecp5"][core]["fmax_mhz"])


def ecp5(results: Data) -> str:
    rows = (
        [*map(label, core.split()), *area(report), f"{megapixels(results, core):,.0f}" if "cycles" in results else ""]
        for core, report in results["ecp5"].items()
    )
    return table(["preset", "core", *AREA, "Mpixel/s, CCITT"], 2, rows)


def wrappers(results: Data) -> str:
    def row(name: str, own: Data) -> list[str]:
        preset, core, kind = name.split()
        bare = results["ecp5"][f"{preset} {core}"]
        luts = f"{own['luts'] - bare['luts']:,}" + ("†" if own["harness"] else "")
        share = f"{100 * own['share']:.1f}%" if "share" in own else ""
        mhz = f"{own['fmax_mhz']:.1f} ({bare['fmax_mhz']:.1f})"
        return [kind, label(preset), core, mhz, luts, f"{own['brams'] - bare['brams']}", share]

    header = ["wrapper", "preset", "core", "MHz (bare)", "more LUTs", "more block RAMs", "pixels a clock, of bare"]
    return table(header, 3, sorted((row(name, own) for name, own in results["wrappers"].items()), reverse=True))


def lanes(results: Data) -> str:
    counts = results["lanes"]

    def core(count: str, report: Data) -> list[str]:
        rate = math.floor(100 * report["least_rate"]) / 100
        return [count, report["core"], *area(report)[:-1], f"{rate:.2f}", f"{int(rate * report['fmax_mhz']):,}"]

    cores = (core(count, report) for count, own in counts.items() for report in own["cores"])
    sizes = ([count, *(f"{n:,}" for n in own["sizes"].values())] for count, own in counts.items())
    header = ["lanes", "core", *AREA[:-1], "guaranteed pixels a clock", "guaranteed Mpixel/s"]
    return table(header, 2, cores) + "\n\n" + table(["bytes, by lanes", *counts["16"]["sizes"]], 1, sizes)


def tall(results: Data) -> str:
    rows = (
        [label(preset), run["core"], f"{run['cycles']:,}", "passes" if run["passed"] else "FAILS"]
        for preset, runs in results["tall"].items()
        for run in runs
    )
    return table(["preset", "core", "clocks", "result"], 2, rows)


def devices(results: Data) -> str:
    rows = ([*map(label, name.split()), *area(report)] for name, report in results["devices"].items())
    return table(["device", "preset", "core", *AREA], 3, rows)


PLOTTED_MODELS = ["skew", "skew-mix", "skew-mix-max", "transition", "g4", "jbig2"]
# Where a label goes, by marker and name, if its usual place is taken.
CROWDED = {
    ("s", "skew-small"): (0, -13),
    ("s", "skew-max"): (-27, -3),
    ("s", "skew-mix"): (26, -5),
    ("s", "skew-mix-max"): (8, -13),
    ("s", "skew"): (20, -9),
    ("s", "jbig2"): (-10, 7),
    ("o", "skew"): (0, -12),
    ("o", "jbig2"): (8, 7),
}


def plot(results: Data, path: Path) -> None:
    """Size against encoding speed: the cores, the model, and the software peers."""
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "skewbit", "font.size": 9})
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    axes = figure.subplots()
    speeds = {name: 8 * PAGE_PIXELS / pair[0] / 1000 for name, pair in results["software"]["times"].items()}
    series = [
        (
            "skewbit encoder core, ECP5 grade 6",
            "#0072b2",
            "s",
            {p: megapixels(results, f"{p} encoder") for p in PRESETS},
        ),
        ("skewbit model, one thread", "#009e73", "o", {p: speeds[p] for p in PLOTTED_MODELS}),
        ("other software, one thread", "#d55e00", "^", {peer: speeds[peer] for peer in ["JBIG", "G4", "DjVu"]}),
    ]
    for title, colour, marker, points in series:
        sizes = [results["size"][name]["ccitt"] / 1000 for name in points]
        axes.scatter(list(points.values()), sizes, color=colour, marker=marker, label=title)
        for (name, speed), kilobytes in zip(points.items(), sizes, strict=True):
            place = CROWDED.get((marker, name), (0, -13 if marker == "o" else 7))
            axes.annotate(name, (speed, kilobytes), xytext=place, textcoords="offset points", ha="center", color=colour)
    axes.set(xscale="log", xlabel="encoding speed, Mpixel/s", ylabel="the eight CCITT pages, kB", ylim=(140, 450))
    axes.margins(x=0.1)
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(path, metadata={"Date": None, "Creator": None})
