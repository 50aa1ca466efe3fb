"""The measurements. Each returns plain data, which `report` turns into tables."""

import itertools
import json
import math
import random
import shlex
import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# Each preset's datasheet.
FAMILIES = dict.fromkeys(["skew", "skew-small", "skew-max", "paper"], "skew")
FAMILIES |= dict.fromkeys(["skew-mix", "skew-mix-max"], "mix")
FAMILIES |= {"skew-wide": "lanes"}
FAMILIES |= dict.fromkeys(["transition", "transition-64"], "transition")
FAMILIES |= {name: name for name in ["transition-context", "g4", "jbig", "jbig2"]}
PRESETS = list(FAMILIES)
# One of each family.
FIRSTS = ["skew", "skew-mix", "skew-wide", "transition", "transition-context", "g4", "jbig", "jbig2"]
SLOW_TO_ROUTE = ["skew-max", "skew-mix-max", "skew-wide", "transition-64", "transition-context"]
FAX_WIDTH = 1728
PAGE_PIXELS = FAX_WIDTH * 2376
Data = dict[str, Any]


@dataclass
class Bench:
    """Runs shell lines in a scratch folder, where `skewbit` is the program under test."""

    folder: Path
    corpus: Path | None

    def run(self, line: str) -> bytes:
        command = ["bash", "-e", "-o", "pipefail", "-c", line]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, check=False)
        if done.returncode != 0:
            raise SystemExit(f"{line}: {done.stderr.decode()}")
        return done.stdout

    def json(self, line: str) -> Any:
        return json.loads(self.run(line + " --json"))

    def prepare(self) -> None:
        """The CCITT pages, alone and as one tall page, and a megapixel of noise."""
        self.run(
            "mkdir ccitt; for n in 1 2 3 4 5 6 7 8; do "
            "jbgtopbm /usr/share/jbigkit-testdata/ccitt$n.jbg | pamtopnm > ccitt/$n.pbm; done; "
            "pamcat -tb ccitt/*.pbm > all.pbm"
        )
        (self.folder / "noise.pbm").write_bytes(b"P4\n1024 1024\n" + random.Random(1).randbytes(128 * 1024))

    def sets(self) -> dict[str, list[Path]]:
        folders = [self.folder / "ccitt"]
        folders += sorted(path for path in self.corpus.glob("*/") if path.name != "ccitt") if self.corpus else []
        return {folder.name: sorted(folder.iterdir()) for folder in folders} | {"noise": [self.folder / "noise.pbm"]}


def size(bench: Bench) -> Data:
    """Bytes for each coder and set of images. A peer that cannot take a set gets None."""
    sets = bench.sets()
    coders = {preset: f"skewbit compress in.pnm -o - --preset {preset}" for preset in PRESETS}
    coders |= {"raw": "cat in.pnm", "gzip -9": "gzip -9 < in.pnm", "JBIG": "pbmtojbg -q in.pnm"}
    bilevel = {
        "`g4` as TIFF": "skewbit compress in.pnm -o t.tif --preset g4; cat t.tif",
        "`jbig2` as `.jb2`": "skewbit compress in.pnm -o t.jb2 --preset jbig2; cat t.jb2",
        "G4": "pamtotiff -g4 -rowsperstrip 1000000 in.pnm > t.tif; cat t.tif",
        "DjVu": "cjb2 -lossless in.pnm t.djvu; cat t.djvu",
    }
    sizes: Data = {name: dict.fromkeys(sets, 0) for name in coders | bilevel}
    for name, files in sets.items():
        for file in files:
            bench.run(f"skewbit compress {shlex.quote(str(file))} -o - | skewbit decompress - -o in.pnm")
            grey = (bench.folder / "in.pnm").read_bytes().startswith(b"P5")
            for coder, line in (coders | bilevel).items():
                unable = sizes[coder][name] is None or (grey and coder in bilevel)
                sizes[coder][name] = None if unable else sizes[coder][name] + len(bench.run(line))
    return sizes


# Each printer's page: its dots an inch, and its screen's lines an inch and angle.
SCREENS = {"600 dpi, 45°": (600, 106, 45), "600 dpi, 15°": (600, 95, 15), "1,200 dpi, 45°": (1200, 141, 45)}


def render(bench: Bench, screen: str, seed: int, file: str) -> None:
    """Renders `printer.ps` with Ghostscript. The seed chooses the words, the picture and the charts."""
    dpi, lines, angle = SCREENS[screen]
    options = f"-sDEVICE=pbmraw -sPAPERSIZE=a4 -r{dpi} -dLines={lines} -dAngle={angle} -dSeed={seed}"
    source = shlex.quote(str(Path(__file__).with_name("printer.ps")))
    bench.run(f"gs -q {options} -o - {source} | pamtopnm > {file}")


def printer(bench: Bench) -> Data:
    """Bytes for each coder and printer's page."""
    coders = {preset: f"skewbit compress page.pbm -o - --preset {preset}" for preset in PRESETS}
    coders |= {"raw": "cat page.pbm", "pbmtojbg85": "pbmtojbg85 page.pbm", "pbmtojbg -q": "pbmtojbg -q page.pbm"}
    sizes: Data = {coder: {} for coder in coders}
    for screen in SCREENS:
        render(bench, screen, 1, "page.pbm")
        for coder, line in coders.items():
            sizes[coder][screen] = len(bench.run(line))
    return sizes


def printing(bench: Bench) -> Data:
    """The clocks that each JBIG core takes for each printer's page, in Verilator."""
    results: Data = {"encoder": {}, "decoder": {}}
    for screen in SCREENS:
        render(bench, screen, 1, "page.pbm")
        for run in bench.json("skewbit sim page.pbm --simulator verilator --preset jbig --max-width 9984"):
            results[run["core"]][screen] = run["cycles"]
    return results


# The presets that are trained, each with its further options.
TRAINED = {"skew": "", "skew-wide": "--tries 20", "jbig2": ""}


def training(bench: Bench) -> Data:
    """Bytes for each printer's page, with coders that were trained on a strip of another page under the same screen."""
    sizes: Data = {preset: {} for preset in TRAINED}
    for screen, (dpi, _, _) in SCREENS.items():
        render(bench, screen, 1, "page.pbm")
        render(bench, screen, 2, "other.pbm")
        # The strip crosses the type, the picture, the curves and the ramp.
        bench.run(f"pamcut -left {7 * dpi // 2} -width {3 * dpi // 2} other.pbm > strip.pbm")
        for preset, options in TRAINED.items():
            bench.run(f"skewbit train strip.pbm -o trained.toml --preset {preset} {options}")
            sizes[preset][screen] = len(bench.run("skewbit compress page.pbm -o - --config trained.toml"))
    return sizes


def milliseconds(bench: Bench, lines: list[str], rounds: int) -> list[float]:
    """Each line's median time. The lines take turns, so that a drift in the machine's speed hits all alike."""
    times = []
    for _ in range(1 + rounds):
        bench.run(f"hyperfine -N --runs 1 --export-json times.json {shlex.join(lines)}")
        times.append([result["median"] for result in json.loads((bench.folder / "times.json").read_text())["results"]])
    return [1000 * statistics.median(own) for own in zip(*times[1:], strict=True)]


def software(bench: Bench) -> Data:
    """Whole-process times in both directions."""
    bench.run("pamtotiff -none -rowsperstrip 19008 all.pbm > raw.tif")

    # Each line has its own output. To replace a file that another has just written is to wait for that write.
    names = itertools.count()

    def ours(options: str, threads: str = "--threads 1", extension: str = "skb") -> tuple[str, str]:
        name = next(names)
        return (
            f"skewbit compress all.pbm -o {name}.{extension} {options} {threads}",
            f"skewbit decompress {name}.{extension} -o {name}.pbm {threads}",
        )

    lines = {preset: ours(f"--preset {preset}") for preset in PRESETS}
    lines["skew-wide, on all cores"] = ours("--preset skew-wide", threads="")
    lines["skew, 8 stripes on all cores"] = ours("--stripe-rows 2376", threads="")
    for preset, extension in [("g4", "tif"), ("jbig", "jbg"), ("jbig2", "jb2")]:
        lines[preset] = ours(f"--preset {preset}", extension=extension)
    lines["JBIG"] = "pbmtojbg -q all.pbm t.jbg", "jbgtopbm t.jbg t.pbm"
    lines["G4"] = "tiffcp -c g4 raw.tif g4.tif", "tiffcp -c none g4.tif t.tif"
    measured = milliseconds(bench, [line for pair in lines.values() for line in pair], 41)
    times = {name: measured[2 * index : 2 * index + 2] for index, name in enumerate(lines)}
    times["DjVu"] = milliseconds(bench, ["cjb2 -lossless all.pbm t.djvu", "ddjvu -format=pbm t.djvu djvu.pbm"], 3)
    return times


def scaling(bench: Bench) -> Data:
    """Each job's time and peak memory on the eight pages as one image, and on an image ten times as tall."""
    bench.run("pamcat -tb $(printf 'all.pbm %.0s' {1..10}) > tall.pbm")
    jobs = {}
    for preset in FIRSTS:
        file = f"@-{preset}." + {"g4": "tif", "jbig": "jbg", "jbig2": "pdf"}.get(preset, "skb")
        jobs[f"`compress`, `{preset}`"] = f"compress @.pbm -o {file} --preset {preset}"
        jobs[f"`decompress`, `{preset}`"] = f"decompress {file} -o @-{preset}.pbm"
    jobs["`compress`, `g4` in 3 tiles"] = "compress @.pbm -o @-tiles.skb --preset g4 --tile-width 576"
    jobs["`decompress`, `g4` in 3 tiles"] = "decompress @-tiles.skb -o @-tiles.pbm"
    jobs["`unpack`, `g4`"] = "unpack @-g4.tif --out @-parts"
    jobs["`pack`, `g4`"] = "pack --manifest @-parts -o @-packed.tif"

    def costs(job: str) -> list[tuple[float, float]]:
        lines = [f"skewbit {job.replace('@', page)}" for page in ["all", "tall"]]
        peaks = [int(bench.run(f"/usr/bin/time -f %M -o peak.txt {line} >&2; cat peak.txt")) / 1024 for line in lines]
        return list(zip(milliseconds(bench, lines, 5), peaks, strict=True))

    return {name: costs(job) for name, job in jobs.items()}


def cycles(bench: Bench) -> Data:
    """Pixels a clock on the CCITT pages in Verilator, with every clock checked against the model."""
    results: Data = {}
    for preset in PRESETS:
        runs = bench.json(f"skewbit sim ccitt/*.pbm --simulator verilator --preset {preset}")
        for core in dict.fromkeys(run["core"] for run in runs):
            results[f"{preset} {core}"] = 8 * PAGE_PIXELS / sum(run["cycles"] for run in runs if run["core"] == core)
    return results


def bounds(bench: Bench) -> Data:
    """Each core's bounds, the worst that a search in Verilator finds, and the FIFO at each bound's highest rate."""
    results: Data = {}
    for preset in PRESETS:
        line = f"skewbit bounds --preset {preset}"
        for index, core in enumerate(bench.json(f"{line} --search 300 --simulator verilator")):
            for limit in (limit for limit in core["clocks"] if limit["burst"] is not None):
                limit["rate"] = int(1000 * FAX_WIDTH / (FAX_WIDTH * limit["per_pixel"] + limit["per_row"])) / 1000
                limit["fifo"] = bench.json(f"{line} --width {FAX_WIDTH} --rate {limit['rate']}")[index]["fifo_beats"]
            results[f"{preset} {core['core']}"] = core
    return results


def synthesis(bench: Bench, preset: str, target: str) -> Data:
    seeds = " --seeds 1" if preset in SLOW_TO_ROUTE or target in ["ecp5-5g", "gowin"] else ""
    reports = bench.json(f"skewbit synth --preset {preset} --target {target}{seeds}")
    return {f"{preset} {report['core']}": report for report in reports}


def ecp5(bench: Bench) -> Data:
    return {name: report for preset in PRESETS for name, report in synthesis(bench, preset, "ecp5").items()}


def least_rate(core: Data) -> float:
    """The fewest pixels a clock that a core's bounds allow on a megapixel or more, from 1,024 to 8,192 pixels wide."""

    def rate(width: int) -> float:
        limit, height = core["clocks"][-1], 2**20 / width
        row = math.ceil(width / limit["granule"]) * limit["granule"] * limit["per_pixel"] + limit["per_row"]
        row += core["narrow_clocks"] if width <= core["narrow_width"] else 0
        return float(2**20 / (height * row + limit["per_image"] + width * core["image_per_column"]))

    return min(map(rate, range(1024, 8193)))


def lanes(bench: Bench) -> Data:
    """For each number of lanes: both cores' synthesis with one seed, their least rate, and each set's bytes."""
    results: Data = {}
    for count in [4, 8, 16]:
        (bench.folder / "lanes.toml").write_text(f'coder = "lanes"\nlanes = {count}\n')
        # The preset has 16, and its figures are those of `ecp5`.
        reports = bench.json("skewbit synth --config lanes.toml --seeds 1") if count < 16 else []
        rates = [least_rate(core) for core in bench.json("skewbit bounds --config lanes.toml")]
        line = "skewbit compress {} -o - --dpi none --config lanes.toml"
        sizes = {
            name: sum(len(bench.run(line.format(shlex.quote(str(file))))) for file in files)
            for name, files in bench.sets().items()
            if name != "grey"
        }
        results[str(count)] = {"cores": reports, "least_rates": rates, "sizes": sizes}
    return results


def tall(bench: Bench) -> Data:
    """The clocks in which 100,000 rows pass each family's Verilog."""
    columns = " ".join(f"<(pamcut -left {200 * n} -width 40 all.pbm)" for n in range(1, 7))
    bench.run(f"pamcat -tb {columns} > long.pbm; pamcut -height 100000 long.pbm > narrow.pbm")
    line = "skewbit sim narrow.pbm --simulator verilator --stall 0.2 --preset"
    return {preset: bench.json(f"{line} {preset}") for preset in [*FIRSTS, "g4 --engines 2"]}


# The fastest core, which tests a wrapper's own speed, and the one that most systems will have.
WRAPPED = ["transition", "g4"]
MEMORY = "--pixels memory --payload memory"
WRAPPERS = {"video": "--pixels video", "memory": MEMORY, "rings": f"{MEMORY} --descriptors --address-bits 64"}
# These stages are measured around the fastest core alone.
STAGES = {
    "pixel-clock": "--pixel-clock",
    "video+pixel-clock": "--pixels video --pixel-clock",
    "video+adaptive": "--pixels video --threshold adaptive --core encoder",
    "video-of-32-bits": "--pixels video --pixel-bits 1 --pixels-per-beat 32",
}


def wrappers(bench: Bench) -> Data:
    """Each wrapper's synthesis with one seed, and for memory the clocks on a CCITT page beside the bare core's."""
    results: Data = {}
    cores = [*itertools.product(WRAPPED, WRAPPERS.items()), *itertools.product(WRAPPED[:1], STAGES.items())]
    for preset, (kind, options) in cores:
        reports = bench.json(f"skewbit synth --preset {preset} {options} --seeds 1")
        if MEMORY in options:
            line = f"skewbit sim ccitt/4.pbm --simulator verilator --preset {preset}"
            for report, bare, own in zip(reports, bench.json(line), bench.json(f"{line} {options}"), strict=True):
                report["share"] = bare["cycles"] / own["cycles"]
        results |= {f"{preset} {report['core']} {kind}": report for report in reports}
    return results


# The presets that the README recommends.
RECOMMENDED = ["skew-mix", "skew-small", "transition-context", "g4", "jbig2", "jbig"]


def devices(bench: Bench) -> Data:
    pairs = [("skew-small", "ice40-hx8k"), ("skew-small", "ice40-up5k")]
    pairs += [(preset, "xilinx7") for preset in ["skew", "skew-small", "transition"]]
    pairs += itertools.product(RECOMMENDED, ["ecp5-5g", "gowin"])
    return {
        f"{target} {name}": report
        for preset, target in pairs
        for name, report in synthesis(bench, preset, target).items()
    }


def asic(bench: Bench) -> Data:
    return {name: report for preset in RECOMMENDED for name, report in synthesis(bench, preset, "asic").items()}


# The engines of each tiled encoder and decoder.
ENGINES = {"transition": (3, 5), "transition-context": (2, 2), "g4": (8, 4), "jbig": (4, 4)}
TILED = {
    f"{preset} {core}": count
    for preset, counts in ENGINES.items()
    for core, count in zip(["encoder", "decoder"], counts, strict=True)
}


def tiles(bench: Bench) -> Data:
    """Synthesis with one seed, and the pixels a clock on a fax page and on noise, of which each engine gets one."""
    results: Data = {}
    for name, engines in TILED.items():
        preset, core = name.split()
        options = f"--preset {preset} --engines {engines} --max-width {engines * 2048}"
        [report] = bench.json(f"skewbit synth {options} --core {core} --seeds 1")
        pages = " ".join(f"ccitt/{1 + number % 8}.pbm" for number in range(engines))
        bench.run(f"pamcat -lr {pages} > pages.pbm")
        noise = random.Random(1).randbytes(engines * FAX_WIDTH // 8 * 600)
        (bench.folder / "wide-noise.pbm").write_bytes(f"P4\n{engines * FAX_WIDTH} 600\n".encode() + noise)
        runs = bench.json(f"skewbit sim pages.pbm wide-noise.pbm --simulator verilator {options}")
        rates = [run["pixels"] / run["cycles"] for run in runs if run["core"] == core]
        results[name] = report | {"engines": engines, "rates": rates}
    return results
