"""Measurements as Markdown tables and a plot."""

import math
from collections.abc import Iterable
from pathlib import Path

from matplotlib import rcParams
from matplotlib.figure import Figure
from measure import FAMILIES, PAGE_PIXELS, PRESETS, SCREENS, Data


def table(header: list[str], text_columns: int, rows: Iterable[list[str]]) -> str:
    rule = ["---" if column < text_columns else "--:" for column in range(len(header))]
    return "\n".join("| " + " | ".join(row) + " |" for row in [header, rule, *rows])


def label(name: str) -> str:
    return f"`{name}`" if name in PRESETS else name


def size(results: Data) -> str:
    """The peers' sizes, and those of the standard files. The presets' are in their datasheets."""
    others = {coder: sets for coder, sets in results["size"].items() if coder not in PRESETS}
    rows = ([coder, *(f"{n:,}" if n else "" for n in sets.values())] for coder, sets in others.items())
    return table(["bytes", *others["raw"]], 1, rows)


def software(results: Data) -> str:
    times, rows = results["software"], []
    for name, pair in times.items():
        peer = "G4" if name in ["transition", "transition-64", "g4"] else "JBIG"
        gains = " and ".join(f"{theirs / ours:.2f}" for theirs, ours in zip(times[peer], pair, strict=True))
        rows.append([label(name), *(f"{ms:.1f}" for ms in pair), f"{gains} x {peer}" if name[0].islower() else ""])
    return table(["coder", "compress, ms", "decompress, ms", "speed"], 1, rows)


def scaling(results: Data) -> str:
    rows = (
        [job, f"{ms:,.0f}", f"{more_ms:,.0f}", f"{more_ms / ms:.1f}", f"{mb:.1f}", f"{more_mb:.1f}"]
        for job, ((ms, mb), (more_ms, more_mb)) in results["scaling"].items()
    )
    return table(["job", "ms", "ms, ten times as tall", "ratio", "peak MB", "peak MB, ten times as tall"], 1, rows)


def above(value: float, places: int = 0) -> str:
    """A bound, rounded so that it still holds."""
    return f"{math.ceil(round(value * 10**places, 6)) / 10**places:,.{places}f}"


MEGAPIXEL = """Each figure holds for every image, while the source always has a beat and the sink is always ready. \
`skewbit bounds` gives them for any size and configuration. In brackets is the worst that a \
[search](verification.md#worst-cases) found. Times are in clocks. *Latency* is that of an image of one pixel, and a \
*pause* is the time from one beat of pixels to the next."""
TERMS = """An image takes at most height × (width × *pixel* + *row*) + *image* clocks, up to the next image's first \
beat, and as many bytes by the same sum. A stretch within it may fall behind by a *burst*. A source or a sink that \
cannot wait may run at the *steady* rate, with rows of 1,728 pixels and a FIFO of so many beats; \
[Ports](ports.md#a-source-or-a-sink-that-cannot-wait) works out other cases."""


def labelled(limits: list[Data]) -> Iterable[tuple[str, Data]]:
    """A core's bounds on one figure, each with its kind. All of them hold, so the smallest counts."""
    kinds = ["short-term", *["long-term"] * (len(limits) - 1)] if len(limits) > 1 else ["the only one"]
    return zip(kinds, limits, strict=True)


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
    clocks = (
        [preset, role, kind, *terms(limit), *fifo(limit)]
        for preset, role, core in cores
        for kind, limit in labelled(core["clocks"])
    )
    encoders = ((preset, core) for preset, role, core in cores if role == "encoder")
    sizes = ([preset, kind, *terms(limit)] for preset, core in encoders for kind, limit in labelled(core["bytes"]))
    titles = ["reset to ready", "latency", "fewest pixels a clock", "most payload bytes", "longest pause"]
    return "\n\n".join(
        [
            MEGAPIXEL,
            table(["1024 × 1024", "core", *titles], 2, ([p, role, *megapixel(core)] for p, role, core in cores)),
            TERMS,
            table(["most clocks", "core", "bound", *each, "a burst", "steady pixels a clock", "FIFO beats"], 3, clocks),
            table(["most bytes", "bound", *each], 2, sizes),
        ]
    )


def area(report: Data) -> list[str]:
    mhz = f"{report['fmax_mhz']:.1f}" if report["fmax_mhz"] else ""
    luts = f"{report['luts']:,}" + ("†" if report["harness"] else "")
    return [mhz, luts, *(f"{report[key]:,}" for key in ["ffs", "brams", "dsps"])]


AREA = ["MHz", "LUTs", "flip-flops", "block RAMs", "DSPs"]


def megapixels(results: Data, core: str) -> float:
    return float(results["cycles"][core] * results["ecp5"][core]["fmax_mhz"])


HARDWARE = """On a Lattice ECP5 of the slowest grade, for a whole core that takes rows of up to 8,192 pixels. The rate \
is that on the eight CCITT fax pages. [Performance](performance.md) has the method."""
DEVICES = """On other devices. [Other FPGAs](asic.md#other-fpgas) says how to read these figures: the Gowin clock \
rates are probably too high. The same page has the cores in standard cells."""
HARNESS = """† The ports outnumber the pins, so this includes a shift register that lets no logic be optimised away."""
FILES = """Whole files of [five sets of images](performance.md#size), and in brackets their share of JBIG's size:"""


def figures(results: Data, family: str) -> str:
    """A datasheet's clock rates, areas, speeds and sizes."""

    def own(part: str) -> list[tuple[list[str], Data]]:
        named = ((name.split(), value) for name, value in results[part].items())
        return [(words, value) for words, value in named if family in map(FAMILIES.get, words)]

    def rates(core: str) -> list[str]:
        return [f"{results['cycles'][core]:.3f}", f"{megapixels(results, core):,.0f}"]

    cores = ([*map(label, words), *area(report), *rates(" ".join(words))] for words, report in own("ecp5"))
    parts = [HARDWARE, table(["preset", "core", *AREA, "pixels a clock", "Mpixel/s"], 2, cores)]
    if devices := [[*map(label, words), *area(report)] for words, report in own("devices")]:
        parts += [DEVICES, table(["device", "preset", "core", *AREA], 3, devices)]
    if any("†" in part for part in parts):
        parts.append(HARNESS)
    jbig = results["size"]["JBIG"]
    sizes = (
        [label(preset), *(f"{n:,} ({n / jbig[name]:.0%})" for name, n in results["size"][preset].items())]
        for preset in PRESETS
        if FAMILIES[preset] == family
    )
    return "\n\n".join([*parts, FILES, table(["bytes", *jbig], 1, sizes)])


def beside_t85(results: Data, name: str, sizes: Data) -> list[str]:
    """A row of sizes on the printer's pages, each with its share of `pbmtojbg85`'s size."""
    peer = results["printer"]["pbmtojbg85"]
    return [name, *(f"{n:,} ({n / peer[screen]:.0%})" for screen, n in sizes.items())]


PRINTER = """Whole files of [a printer's pages](performance.md#a-printers-pages), and in brackets their share of the \
size from `pbmtojbg85`, which writes the JBIG that printer drivers send."""
TRAIN = " [Training](choosing.md#for-a-printer) fits a coder to the printer's screen."


def printer(results: Data, family: str) -> str:
    """A datasheet's sizes on the printer's pages."""
    sizes = results["printer"]
    presets = [preset for preset in PRESETS if FAMILIES[preset] == family]
    rows = [beside_t85(results, f"`{name}`", sizes[name]) for name in [*presets, "pbmtojbg85"]]
    text = PRINTER if family in ["g4", "jbig", "transition", "transition-context"] else PRINTER + TRAIN
    return f"{text}\n\n{table(['bytes', *SCREENS], 1, rows)}"


def pages_a_minute(results: Data) -> str:
    def row(core: str, clocks: Data) -> list[str]:
        mhz = results["ecp5"][f"jbig {core}"]["fmax_mhz"]
        return [core, *(f"{int(60e6 * mhz / count):,}" for count in clocks.values())]

    return table(["A4 pages a minute", *SCREENS], 1, (row(*core) for core in results["printing"].items()))


def printer_peers(results: Data) -> str:
    others = {coder: sizes for coder, sizes in results["printer"].items() if coder not in PRESETS}
    rows = (
        [coder if coder == "raw" else f"`{coder}`", *(f"{n:,}" for n in sizes.values())]
        for coder, sizes in others.items()
    )
    return table(["bytes", *SCREENS], 1, rows)


def training(results: Data) -> str:
    def row(preset: str, sizes: Data) -> list[str]:
        gain = 1 - sum(sizes.values()) / sum(results["printer"][preset].values())
        return [*beside_t85(results, label(preset), sizes), f"{gain:.0%}"]

    rows = (row(preset, sizes) for preset, sizes in results["training"].items())
    return table(["bytes, trained from", *SCREENS, "saved by training"], 1, rows)


JOBS = {
    "skew-mix": "small files; recommended for a new design",
    "skew-small": "a small FPGA",
    "transition-context": "a guaranteed rate on every page",
    "g4": "standard TIFF, PDF or fax",
    "jbig2": "smaller standard PDF (encoder only)",
    "jbig": "the standard of printer drivers",
}


def presets(results: Data) -> str:
    """The README's headline figures."""

    def row(preset: str) -> list[str]:
        cores = [core for core in results["ecp5"] if core.split()[0] == preset]
        pairs = [[megapixels(results, core) for core in cores]]
        pairs += [[results["ecp5"][core][key] for core in cores] for key in ["luts", "brams"]]
        name, size = f"[`{preset}`](docs/{FAMILIES[preset]}.md)", results["size"][preset]["ccitt"]
        return [JOBS[preset], name, f"{size:,}", *(" / ".join(f"{n:,.0f}" for n in pair) for pair in pairs)]

    return table(["you need", "preset", "bytes", "Mpixel/s", "LUTs", "block RAMs"], 2, map(row, JOBS))


def wrappers(results: Data) -> str:
    def row(name: str, own: Data) -> list[str]:
        preset, core, kind = name.split()
        bare = results["ecp5"][f"{preset} {core}"]
        luts = f"{own['luts'] - bare['luts']:,}" + ("†" if own["harness"] else "")
        share = f"{100 * own['share']:.1f}%" if "share" in own else ""
        mhz = f"{own['fmax_mhz']:.1f} ({bare['fmax_mhz']:.1f})"
        return [kind, label(preset), core, mhz, luts, f"{own['brams'] - bare['brams']}", share]

    header = ["wrapper", "preset", "core", "MHz (bare)", "more LUTs", "more block RAMs", "pixels a clock, of bare"]
    rows = sorted((row(name, own) for name, own in results["wrappers"].items()), reverse=True)
    return table(header, 3, rows) + "\n\n" + HARNESS


def lanes(results: Data) -> str:
    """The guaranteed rates, and the cores and files with fewer lanes than the preset has."""

    def cores(own: Data) -> list[Data]:
        return list(own["cores"] or (results["ecp5"][f"skew-wide {role}"] for role in ["encoder", "decoder"]))

    def rates(own: Data) -> list[list[str]]:
        least = [math.floor(100 * rate) / 100 for rate in own["least_rates"]]
        speeds = [int(rate * report["fmax_mhz"]) for rate, report in zip(least, cores(own), strict=True)]
        return [[f"{rate:.2f}" for rate in least], [f"{speed:,}" for speed in speeds]]

    counts = results["lanes"]
    fewer = {count: own for count, own in counts.items() if own["cores"]}
    guaranteed = ([count, *map(" / ".join, rates(own))] for count, own in counts.items())
    areas = ([count, report["core"], *area(report)] for count, own in fewer.items() for report in own["cores"])
    sizes = ([count, *(f"{n:,}" for n in own["sizes"].values())] for count, own in fewer.items())
    return "\n\n".join(
        [
            table(["lanes", "guaranteed pixels a clock, encoder / decoder", "guaranteed Mpixel/s"], 1, guaranteed),
            table(["lanes", "core", *AREA], 2, areas),
            table(["bytes, by lanes", *counts["16"]["sizes"]], 1, sizes),
        ]
    )


def asic(results: Data) -> str:
    def row(name: str, own: Data) -> list[str]:
        counts = [own["asic"]["cells"], own["ffs"]]
        return [
            *map(label, name.split()),
            f"{own['fmax_mhz']:.0f}",
            f"{own['asic']['area'] / 1e6:.3f}",
            *(f"{n:,}" for n in counts),
        ]

    return table(
        ["preset", "core", "MHz", "mm²", "cells", "flip-flops"], 2, (row(*core) for core in results["asic"].items())
    )


TILES = """On a Lattice ECP5-45F of the slowest grade, with seed 1, streams on both sides, and 2,048 pixels of \
`--max-width` for each engine. The rates are from Verilator, with tiles of 1,728 pixels: each is a CCITT fax page, or \
600 rows of noise."""


def tiles(results: Data) -> str:
    def row(name: str, own: Data) -> list[str]:
        rates = (f"{rate * own['fmax_mhz']:,.0f}" for rate in own["rates"])
        return [*map(label, name.split()), str(own["engines"]), *area(own)[:-1], *rates]

    header = ["preset", "core", "engines", *AREA[:-1], "Mpixel/s on pages", "Mpixel/s on noise"]
    text = table(header, 2, (row(*core) for core in results["tiles"].items()))
    return "\n\n".join([TILES, text, *[HARNESS] * ("†" in text)])


def tall(results: Data) -> str:
    rows = (
        [f"`{preset}`", run["core"], f"{run['cycles']:,}", "passes" if run["passed"] else "FAILS"]
        for preset, runs in results["tall"].items()
        for run in runs
    )
    return table(["preset", "core", "clocks", "result"], 2, rows)


PLOTTED_MODELS = ["skew", "skew-mix", "skew-mix-max", "transition", "g4", "jbig2"]
# Where a label goes, by marker and name, if its usual place is taken.
CROWDED = {
    ("s", "skew-small"): (0, -13),
    ("s", "skew-max"): (-27, -7),
    ("s", "skew-mix"): (26, -5),
    ("s", "skew-mix-max"): (8, -13),
    ("s", "skew"): (-10, -13),
    ("s", "jbig2"): (-17, -4),
    ("s", "jbig"): (-2, 8),
    ("s", "transition-context"): (20, -13),
    ("o", "skew"): (17, -8),
    ("o", "skew-mix"): (-25, 3),
    ("o", "jbig2"): (8, 7),
}


def plot(results: Data, path: Path) -> None:
    """Size against encoding speed: the cores, the model, and the software peers."""
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "skewbit", "font.size": 9})
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    axes = figure.subplots()
    speeds = {name: 8 * PAGE_PIXELS / pair[0] / 1000 for name, pair in results["software"].items()}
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
