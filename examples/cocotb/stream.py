"""Drives a skewbit core with cocotbext-axi's source and sink, with pauses, on random images.

The Python module `skewbit` is the scoreboard. Run as a program, with the folder that `skewbit generate` wrote and its
preset, it tests the cores in Icarus Verilog.
"""

import itertools
import logging
import os
import random
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
import skewbit
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge, with_timeout
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource


def random_rows(dice: random.Random, width: int, height: int) -> list[bytes]:
    """A raster in which each row is the one above with some pixels changed."""
    row, rows, chance = 0, [], dice.choice([0.01, 0.1, 0.5])
    for _ in range(height):
        row ^= sum((dice.random() < chance) << x for x in range(width))
        rows.append((row << -width % 8).to_bytes((width + 7) // 8, "big"))
    return rows


def in_beats(rows: list[bytes], beat_bytes: int) -> bytes:
    """At a core's ports, each row starts a beat."""
    return b"".join(row + bytes(-len(row) % beat_bytes) for row in rows)


def pauses(seed: int) -> Iterator[bool]:
    dice = random.Random(seed)
    return (dice.random() < 0.3 for _ in itertools.count())


async def load_table(dut: Any, table: bytes) -> None:
    for address, entry in enumerate(table):
        dut.table_write.value, dut.table_address.value, dut.table_data.value = 1, address, entry
        await RisingEdge(dut.clk)
    dut.table_write.value = 0


@cocotb.test()
async def random_images(dut: Any) -> None:
    coder, encodes = skewbit.Coder(os.environ["PRESET"]), dut._name.endswith("encoder")
    dut.rst.value = 1
    Clock(dut.clk, 10, unit="ns").start()
    await ClockCycles(dut.clk, 2)
    # Without tkeep, cocotbext-axi takes a whole beat for one byte unless it is told otherwise.
    ports = ["s_axis", "m_axis"]
    sizes = [None if hasattr(dut, f"{port}_tkeep") else 8 for port in ports]
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, byte_size=sizes[0])
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, byte_size=sizes[1])
    for seed, side in enumerate([source, sink]):
        side.set_pause_generator(pauses(seed))
        side.log.setLevel(logging.WARNING)
    dut.rst.value = 0

    dice = random.Random(os.environ.get("SEED", "1"))
    for _ in range(int(os.environ.get("COUNT", "12"))):
        width, height = dice.randint(1, 200), dice.randint(1, 20)
        rows = random_rows(dice, width, height)
        table = coder.fit_table(b"".join(rows), width, height)
        payload = coder.encode(b"".join(rows), width, height, table=table)
        if table:
            await load_table(dut, table)
        dut.cfg_width.value = width
        if encodes:
            sent, wanted = in_beats(rows, source.byte_lanes), payload
        else:
            dut.cfg_height.value = height
            sent, wanted = payload, in_beats(rows, sink.byte_lanes)
        await source.send(sent)
        frame = await with_timeout(sink.recv(), 100, "ms")
        assert bytes(frame.tdata) == wanted, f"{width} x {height}"
        assert not frame.tuser and not dut.error.value, f"{width} x {height}"


def main() -> None:
    folder, preset = Path(sys.argv[1]).resolve(), sys.argv[2]
    sources = sorted(folder.glob("*coder.v"))
    if not sources:
        sys.exit(f"FAIL: {folder} has no core")
    for source in sources:
        runner, top = get_runner("icarus"), source.stem
        runner.build(sources=[source], hdl_toplevel=top, build_dir=folder / top, timescale=("1ns", "1ns"))
        results = runner.test(test_module="stream", hdl_toplevel=top, extra_env={"PRESET": preset})
        if get_results(results) != (1, 0):
            sys.exit(f"FAIL: {top}")
    print("PASS")


if __name__ == "__main__":
    main()
