"""Drives a skewbit core with cocotbext-axi's source and sink, with pauses, against golden vectors.

Run as a program, with the folder that `skewbit vectors` wrote, it tests both cores in Icarus Verilog.
"""

import itertools
import json
import logging
import os
import random
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge, with_timeout
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource


def packet(path: Path, lanes: int) -> bytes:
    """The bytes of a .hex file, whose lines are a digit for tlast, then tkeep, then tdata."""
    data = b""
    for line in path.read_text().split():
        keep, word = int(line[1 : -2 * lanes], 16), bytes.fromhex(line[-2 * lanes :])
        data += word[::-1][: keep.bit_count()]
    return data


def pauses(seed: int) -> Iterator[bool]:
    dice = random.Random(seed)
    return (dice.random() < 0.3 for _ in itertools.count())


async def load_table(dut: Any, path: Path) -> None:
    for address, entry in enumerate(path.read_text().split()):
        dut.table_write.value, dut.table_address.value, dut.table_data.value = 1, address, int(entry, 16)
        await RisingEdge(dut.clk)
    dut.table_write.value = 0


@cocotb.test()
async def every_vector(dut: Any) -> None:
    kit, core = Path(os.environ["KIT"]), os.environ["CORE"]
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

    for image in json.loads((kit / "manifest.json").read_text())["images"]:
        folder = kit / image["folder"]
        if hasattr(dut, "table_write"):
            await load_table(dut, folder / "table.hex")
        dut.cfg_width.value = image["width"]
        if core == "decoder":
            dut.cfg_height.value = image["height"]
        await source.send(packet(folder / f"{core}_in.hex", source.byte_lanes))
        frame = await with_timeout(sink.recv(), 100, "ms")
        assert bytes(frame.tdata) == packet(folder / f"{core}_out.hex", sink.byte_lanes), image["name"]
        assert not frame.tuser and not dut.error.value, image["name"]


def main() -> None:
    kit = Path(sys.argv[1]).resolve()
    name = json.loads((kit / "manifest.json").read_text())["name"]
    for core in ["encoder", "decoder"]:
        runner, top = get_runner("icarus"), f"{name}_{core}"
        runner.build(sources=[kit / f"{top}.v"], hdl_toplevel=top, build_dir=kit / top, timescale=("1ns", "1ns"))
        results = runner.test(test_module="golden", hdl_toplevel=top, extra_env={"KIT": str(kit), "CORE": core})
        if get_results(results) != (1, 0):
            sys.exit(f"FAIL: the {core}")
    print("PASS")


if __name__ == "__main__":
    main()
