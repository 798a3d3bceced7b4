#!/usr/bin/env python3
"""Count the sectors that hubring and Greaseweazle recover from the same flux.

With no captures, it uses those that tests/library/flux/held_out.rs generates, whose contents are
known. A real capture must be FM or MFM: an SCP file, a folder of KryoFlux streams, or a FluxEngine
file of version 3, of which five turns are taken. It needs gw, and cargo for the generated captures.
"""

import argparse
import json
import os
import re
import sqlite3
import struct
import subprocess
import tempfile
import zlib
from contextlib import closing
from itertools import accumulate, pairwise
from pathlib import Path

# The bytes of each good sector, by cylinder, side and number.
Sectors = dict[tuple[int, int, int], bytes]

REPOSITORY = Path(__file__).resolve().parent.parent
GENERATED_TRACKS = "c=0-11:h=0"
GENERATED_MFM = """\
disk generated
    cyls = 12
    heads = 1
    tracks * ibm.mfm
        secs = 16
        bps = 256
        rate = 250
    end
end
"""
FLUXENGINE_HERTZ = 12_000_000
SCP_HERTZ = 40_000_000
TURNS = 5


def run(*command: str | Path, worst_status: int = 0) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if not 0 <= done.returncode <= worst_status:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
    return done


def imd_sectors(path: Path) -> Sectors:
    """The sectors of an IMD file that have no CRC error."""
    data = path.read_bytes()
    sectors: Sectors = {}
    at = data.index(0x1A) + 1
    while at < len(data):
        _, cylinder, head, count, size_code = data[at : at + 5]
        numbers = data[at + 5 : at + 5 + count]
        at += 5 + count * (1 + (head >> 6).bit_count())
        sizes = [128 << (size_code & 7)] * count
        if size_code == 0xFF:
            sizes = list(struct.unpack_from(f"<{count}H", data, at))
            at += 2 * count
        for number, size in zip(numbers, sizes, strict=True):
            kind = data[at]
            stored = 0 if kind == 0 else size if kind % 2 else 1
            if 1 <= kind <= 4:
                body = data[at + 1 : at + 1 + stored]
                sectors[cylinder, head & 1, number] = body * (size // stored)
            at += 1 + stored
    return sectors


def plain_sectors(path: Path, first: int) -> Sectors:
    """The sectors of a one-sided image with sixteen to a track."""
    data = path.read_bytes()
    return {(n // 16, 0, first + n % 16): data[256 * n :][:256] for n in range(len(data) // 256)}


def fluxengine_to_scp(source: Path, target: Path) -> str:
    """Convert the first track of a FluxEngine file, and say which it is in gw's terms."""
    with closing(sqlite3.connect(f"{source.resolve().as_uri()}?mode=ro", uri=True)) as database:
        cylinder, side, packed = database.execute("select track, side, data from zdata").fetchone()
    codes = zlib.decompress(packed)
    times = accumulate(code & 0x3F for code in codes)
    pulses, indexes = [], []
    for code, time in zip(codes, times, strict=True):
        ticks = time * SCP_HERTZ // FLUXENGINE_HERTZ
        if code & 0x80:
            pulses.append(ticks)
        if code & 0x40:
            indexes.append(ticks)
    turns = list(pairwise(indexes))[:TURNS]
    if not turns:
        raise SystemExit(f"{source} has no whole turn")

    entry = 2 * cylinder + side
    track = b"TRK" + bytes([entry])
    samples = b""
    for start, end in turns:
        words = [b - a for a, b in pairwise(pulses) if start < b <= end and a < b]
        track += struct.pack("<3I", end - start, len(words), 4 + 12 * len(turns) + len(samples))
        samples += struct.pack(f">{len(words)}H", *words)
    offsets = [16 + 4 * 168 if number == entry else 0 for number in range(168)]
    body = struct.pack("<168I", *offsets) + track + samples
    header = b"SCP" + bytes([0, 0x80, len(turns), entry, entry, 1, 0, 0, 0])
    target.write_bytes(header + struct.pack("<I", sum(body)) + body)
    return f"c={cylinder}:h={side}"


def our_ibm(hubring: str, capture: Path, work: Path) -> Sectors:
    run(hubring, "convert", "--lossy", capture, work / "ours.imd", worst_status=1)
    return imd_sectors(work / "ours.imd")


def our_apple(hubring: str, capture: Path, work: Path) -> Sectors:
    report = json.loads(run(hubring, "tracks", "--json", capture, worst_status=1).stdout)
    good = {
        (track["cylinder"], 0, sector["id"][2])
        for track in report["tracks"]
        for sector in track["sectors"]
        if sector["id_ok"] and sector["data_ok"] and sector["size"]
    }
    if not good:
        return {}
    run(hubring, "convert", "--lossy", capture, work / "ours.img", worst_status=1)
    return {at: data for at, data in plain_sectors(work / "ours.img", 0).items() if at in good}


def their_ibm(capture: Path, work: Path, *options: str | Path) -> Sectors:
    run("gw", "convert", *options, capture, work / "theirs.imd")
    return imd_sectors(work / "theirs.imd")


def their_apple(capture: Path, work: Path) -> Sectors:
    image = work / "theirs.img"
    run("gw", "convert", "--format=apple2.nofs.140", "--tracks", GENERATED_TRACKS, capture, image)
    sectors = plain_sectors(image, 0).items()
    return {at: data for at, data in sectors if at[0] < 12 and b"[BAD SECTOR]" not in data}


def score(found: Sectors, truth: Sectors) -> str:
    right = sum(truth.get(at) == data for at, data in found.items())
    return f"{right} right, {len(found) - right} wrong"


def judge_generated(hubring: str, capture: Path, work: Path) -> str:
    is_apple = capture.name.startswith("apple")
    truth = plain_sectors(capture.with_suffix(".truth"), 0 if is_apple else 1)
    if is_apple:
        ours, theirs = our_apple(hubring, capture, work), their_apple(capture, work)
    else:
        formats = work / "formats.cfg"
        formats.write_text(GENERATED_MFM)
        ours = our_ibm(hubring, capture, work)
        theirs = their_ibm(capture, work, "--diskdefs", formats, "--format=generated")
    return f"of {len(truth)}, Greaseweazle {score(theirs, truth)}; hubring {score(ours, truth)}"


def judge_real(hubring: str, capture: Path, work: Path, disk_format: str) -> str:
    options = ["--format", disk_format]
    if capture.suffix == ".flux":
        options += ["--tracks", fluxengine_to_scp(capture, work / "track.scp")]
        capture = work / "track.scp"
    elif capture.is_dir():
        capture = min(capture.glob("*.raw"))
    ours = our_ibm(hubring, capture, work)
    try:
        theirs = their_ibm(capture, work, *options)
    except RuntimeError as error:
        if "vary in size" not in str(error):
            raise
        # A garbled ID can keep gw from writing an IMD file, so take its own count.
        summary = run("gw", "convert", *options, capture, work / "theirs.hfe").stderr
        count = re.findall(r"Found (\d+) sectors", summary)[-1]
        return f"Greaseweazle {count}, hubring {len(ours)}, not compared"
    same = sum(ours.get(at) == data for at, data in theirs.items())
    return f"Greaseweazle {len(theirs)}, hubring {len(ours)}, the same in both {same}"


def generate(folder: Path) -> list[Path]:
    command = ["cargo", "test", "--quiet", "--test", "library", "flux::held_out"]
    environment = os.environ | {"HUBRING_KEEP_FLUX": str(folder)}
    # The captures are wanted most when the test fails.
    subprocess.run(command, cwd=REPOSITORY, env=environment, check=False)
    captures = sorted(folder.glob("*.scp"))
    if not captures:
        raise SystemExit("the test made no captures")
    return captures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hubring", default="hubring", help="the command to judge")
    parser.add_argument("--format", default="ibm.scan", help="gw's name for a real disk's format")
    parser.add_argument("captures", nargs="*", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for capture in arguments.captures or generate(Path(folder)):
            work = Path(tempfile.mkdtemp(dir=folder))
            if capture.with_suffix(".truth").exists():
                result = judge_generated(arguments.hubring, capture, work)
            else:
                result = judge_real(arguments.hubring, capture, work, arguments.format)
            print(f"{capture.name}: {result}", flush=True)


if __name__ == "__main__":
    main()
