"""Measures skewbit beside its peers, and prints the tables of docs/performance.md."""

import argparse
import json
import os
import re
import sys
import tempfile
from pathlib import Path

import measure
import report

ROOT = Path(__file__).resolve().parents[2]
PARTS = {
    "size": (measure.size, report.size),
    "software": (measure.software, report.software),
    "cycles": (measure.cycles, report.cycles),
    "ecp5": (measure.ecp5, report.ecp5),
    "devices": (measure.devices, report.devices),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument(
        "--only", nargs="*", choices=PARTS, default=PARTS, help="measure these; keep the last run's others"
    )
    parser.add_argument(
        "--corpus", type=Path, help="a folder of folders of images, each of which gets a column of sizes"
    )
    parser.add_argument("--program", type=Path, default=ROOT / "target/release", help="the folder with skewbit")
    parser.add_argument("--write", action="store_true", help="put the tables and the plot into docs/")
    arguments = parser.parse_args()
    os.environ["PATH"] = f"{arguments.program.resolve()}:{os.environ['PATH']}"
    store = ROOT / "target/benchmark"
    store.mkdir(parents=True, exist_ok=True)

    with tempfile.TemporaryDirectory() as scratch:
        bench = measure.Bench(Path(scratch), arguments.corpus and arguments.corpus.resolve())
        bench.prepare()
        for part in arguments.only:
            print(f"measuring {part}", file=sys.stderr)
            (store / f"{part}.json").write_text(json.dumps(PARTS[part][0](bench)))

    results = {path.stem: json.loads(path.read_text()) for path in store.glob("*.json")}
    page = ROOT / "docs/performance.md"
    for part, text in ((part, render(results)) for part, (_, render) in PARTS.items() if part in results):
        print(f"## {part}\n\n{text}\n")
        if arguments.write:
            before, _, after = re.split(f"<!-- /?{part} -->", page.read_text())
            page.write_text(f"{before}<!-- {part} -->\n{text}\n<!-- /{part} -->{after}")
    if results.keys() >= {"size", "software", "cycles", "ecp5"}:
        path = (ROOT / "docs/images" if arguments.write else store) / "size-speed.svg"
        report.plot(results, path)
        print(f"The plot is {path.relative_to(ROOT)}.")


if __name__ == "__main__":
    main()
