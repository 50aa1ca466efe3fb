"""Measures skewbit beside its peers, and prints the tables of docs/performance.md and of the datasheets."""

import argparse
import json
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import measure
import report

ROOT = Path(__file__).resolve().parents[2]
PARTS = {
    part.__name__: part
    for part in [
        measure.size,
        measure.software,
        measure.cycles,
        measure.bounds,
        measure.ecp5,
        measure.lanes,
        measure.tall,
        measure.wrappers,
        measure.devices,
    ]
}


def tables(results: measure.Data) -> Iterator[tuple[str, str, str]]:
    """Each measured part's page, name and text."""
    for render in [report.size, report.software, report.cycles, report.ecp5, report.wrappers, report.devices]:
        if render.__name__ in results:
            yield "performance", render.__name__, render(results)
    for page, render in [("lanes", report.lanes), ("verification", report.tall)]:
        if render.__name__ in results:
            yield page, render.__name__, render(results)
    if "bounds" in results:
        for family in dict.fromkeys(measure.FAMILIES.values()):
            yield family, "bounds", report.bounds(results, family)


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
            (store / f"{part}.json").write_text(json.dumps(PARTS[part](bench)))

    results = {path.stem: json.loads(path.read_text()) for path in store.glob("*.json")}
    for name, part, text in tables(results):
        print(f"## {name}: {part}\n\n{text}\n")
        page = ROOT / f"docs/{name}.md"
        if arguments.write:
            before, _, after = re.split(f"<!-- /?{part} -->", page.read_text())
            page.write_text(f"{before}<!-- {part} -->\n{text}\n<!-- /{part} -->{after}")
    if results.keys() >= {"size", "software", "cycles", "ecp5"}:
        path = (ROOT / "docs/images" if arguments.write else store) / "size-speed.svg"
        report.plot(results, path)
        print(f"The plot is {path.relative_to(ROOT)}.")


if __name__ == "__main__":
    main()
