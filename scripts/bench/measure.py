"""The measurements. Each returns plain data, which `report` turns into tables."""

import itertools
import json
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
FAMILIES |= dict.fromkeys(["transition", "transition-64"], "transition")
FAMILIES |= {"g4": "g4", "jbig2": "jbig2"}
PRESETS = list(FAMILIES)
SLOW_TO_ROUTE = ["skew-mix-max", "transition-64"]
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


def size(bench: Bench) -> Data:
    """Bytes for each coder and set of images. A peer that cannot take a set gets None."""
    folders = [bench.folder / "ccitt"]
    folders += sorted(path for path in bench.corpus.glob("*/") if path.name != "ccitt") if bench.corpus else []
    sets = {folder.name: sorted(folder.iterdir()) for folder in folders} | {"noise": [bench.folder / "noise.pbm"]}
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


def milliseconds(bench: Bench, lines: list[str], rounds: int) -> list[float]:
    """Each line's median time. The lines take turns, so that a drift in the machine's speed hits all alike."""
    times = []
    for _ in range(1 + rounds):
        bench.run(f"hyperfine -N --runs 1 --export-json times.json {shlex.join(lines)}")
        times.append([result["median"] for result in json.loads((bench.folder / "times.json").read_text())["results"]])
    return [1000 * statistics.median(own) for own in zip(*times[1:], strict=True)]


def software(bench: Bench) -> Data:
    """Whole-process times in both directions, then time and memory on a page ten times as tall."""
    bench.run(
        "pamtotiff -none -rowsperstrip 19008 all.pbm > raw.tif; pamcat -tb $(printf 'all.pbm %.0s' {1..10}) > tall.pbm"
    )

    # Each line has its own output. To replace a file that another has just written is to wait for that write.
    names = itertools.count()

    def ours(options: str, threads: str = "--threads 1", page: str = "all", extension: str = "skb") -> tuple[str, str]:
        name = next(names)
        return (
            f"skewbit compress {page}.pbm -o {name}.{extension} {options} {threads}",
            f"skewbit decompress {name}.{extension} -o {name}.pbm {threads}",
        )

    lines = {preset: ours(f"--preset {preset}") for preset in PRESETS}
    lines["skew, 8 stripes on all cores"] = ours("--stripe-rows 2376", threads="")
    for preset, extension in [("g4", "tif"), ("jbig2", "jb2")]:
        lines[preset] = ours(f"--preset {preset}", extension=extension)
    lines["JBIG"] = "pbmtojbg -q all.pbm t.jbg", "jbgtopbm t.jbg t.pbm"
    lines["G4"] = "tiffcp -c g4 raw.tif g4.tif", "tiffcp -c none g4.tif t.tif"
    measured = milliseconds(bench, [line for pair in lines.values() for line in pair], 41)
    times = {name: measured[2 * index : 2 * index + 2] for index, name in enumerate(lines)}
    times["DjVu"] = milliseconds(bench, ["cjb2 -lossless all.pbm t.djvu", "ddjvu -format=pbm t.djvu djvu.pbm"], 3)

    def cost(line: str) -> tuple[float, float]:
        bench.run(f"/usr/bin/time -f %M -o peak.txt {line}")
        return milliseconds(bench, [line], 5)[0], int((bench.folder / "peak.txt").read_text()) / 1024

    scaling = {
        f"{preset}, {pages} pages": [
            cost(line) for line in ours(f"--preset {preset}", threads="", page=page, extension=extension)
        ]
        for preset, extension in [("skew", "skb"), ("transition", "skb"), ("jbig2", "pdf")]
        for pages, page in [(8, "all"), (80, "tall")]
    }
    return {"times": times, "scaling": scaling}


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
    seeds = " --seeds 1" if preset in SLOW_TO_ROUTE else ""
    reports = bench.json(f"skewbit synth --preset {preset} --target {target}{seeds}")
    return {f"{preset} {report['core']}": report for report in reports}


def ecp5(bench: Bench) -> Data:
    return {name: report for preset in PRESETS for name, report in synthesis(bench, preset, "ecp5").items()}


# The fastest core, which tests a wrapper's own speed, and the one that most systems will have.
WRAPPED = ["transition", "g4"]
WRAPPERS = {"video": "--pixels video", "memory": "--pixels memory --payload memory"}


def wrappers(bench: Bench) -> Data:
    """Each wrapper's synthesis with one seed, and for memory the clocks on a CCITT page beside the bare core's."""
    results: Data = {}
    for preset, (kind, options) in itertools.product(WRAPPED, WRAPPERS.items()):
        reports = bench.json(f"skewbit synth --preset {preset} {options} --seeds 1")
        if kind == "memory":
            line = f"skewbit sim ccitt/4.pbm --simulator verilator --preset {preset}"
            for report, bare, own in zip(reports, bench.json(line), bench.json(f"{line} {options}"), strict=True):
                report["share"] = bare["cycles"] / own["cycles"]
        results |= {f"{preset} {report['core']} {kind}": report for report in reports}
    return results


def devices(bench: Bench) -> Data:
    pairs = [("skew-small", "ice40-hx8k"), ("skew-small", "ice40-up5k")]
    pairs += [(preset, "xilinx7") for preset in ["skew", "skew-small", "transition"]]
    return {
        f"{target} {name}": report
        for preset, target in pairs
        for name, report in synthesis(bench, preset, target).items()
    }
