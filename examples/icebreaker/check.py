"""Plays the host: frames images for the board's simulation, and compares its answers with the model's.

check.py SKEWBIT SIMULATION FOLDER
"""

import random
import struct
import subprocess
import sys
from pathlib import Path


def request(width: int, height: int, raster: bytes) -> bytes:
    return struct.pack("<HH", width, height) + raster


def answers(stream: bytes) -> list[tuple[bytes, int]]:
    """Each SLIP frame's payload and status."""
    frames = [frame.replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb") for frame in stream.split(b"\xc0")[:-1]]
    return [(frame[:-1], frame[-1]) for frame in frames]


def main() -> None:
    skewbit, simulation, folder = sys.argv[1], sys.argv[2], Path(sys.argv[3])
    good = [
        (100, 30, bytes(13 * 15) + b"\x3c" * (13 * 15)),
        (200, 40, random.Random(1).randbytes(25 * 40)),
        (1, 1, b"\x80"),
    ]
    refused = [(0, 5, b""), (8, 0, b""), (8200, 1, bytes(1025))]
    (folder / "in.bin").write_bytes(b"".join(request(*image) for image in refused + good))
    subprocess.run([simulation, f"+in={folder}/in.bin", f"+out={folder}/out.hex"], check=True)
    stream = bytes.fromhex((folder / "out.hex").read_text())

    def model(width: int, raster: bytes) -> bytes:
        command = [skewbit, "compress", "-", "-o", "-", "--payload-only", "--preset=skew-small", f"--width={width}"]
        return subprocess.run(command, input=raster, stdout=subprocess.PIPE, check=True).stdout

    got = answers(stream)
    if [status for _, status in got] != [1, 1, 1, 0, 0, 0]:
        sys.exit(f"FAIL: the statuses are {[status for _, status in got]}")
    if [payload for payload, _ in got[3:]] != [model(width, raster) for width, _, raster in good]:
        sys.exit("FAIL: a payload differs from the model's")
    if b"\xdb\xdc" not in stream or b"\xdb\xdd" not in stream:
        sys.exit("FAIL: the images did not need both escapes")
    print("PASS")


if __name__ == "__main__":
    main()
