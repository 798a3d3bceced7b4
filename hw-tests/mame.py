#!/usr/bin/env python3
"""Run our programs in MAME, with placeholders for its ROMs.

    mame.py check DISKS     compare the results with the MAME column of README.md
    mame.py record MACHINE ROM DISK SECONDS LOG [--protect]

DISKS is a folder written by the make_disks example. MAME's CoCo opens a network connection, so it
is run under `unshare`. Set MAME if the program is not on the path.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROGRAMS = {
    "coco-tests.dsk": "coco",
    "coco-hazards.dsk": "coco",
    "coco-exercise.dsk": "coco",
    "apple-tests.do": "apple",
}


def sequencer_rom() -> bytes:
    """hubring's state table, in the order that the card's address and data lines give it."""
    source = (HERE.parent / "src/diskii/sequencer.rs").read_text()
    table = source.split("const READ_16")[1].split("];")[0]
    reading = [int(entry, 16) for entry in re.findall(r"0x(\w\w)", table)]
    rom = bytearray()
    for address in range(256):
        s3, s2, s0, quiet, q7, q6, qa, s1 = (address >> bit & 1 for bit in range(7, -1, -1))
        state = s3 << 3 | s2 << 2 | s1 << 1 | s0
        if q7:
            after = state & 8 ^ qa << 3 if state & 7 == 7 else state + 1
            rom.append(after << 4 | ((0x9, 0xB)[q6] if state & 7 == 2 else 0x8))
        else:
            rom.append(0x0A if q6 else reading[state * 4 + qa * 2 + quiet])
    return bytes(rom)


def roms(machine: str, program: bytes) -> tuple[list[str], dict[str, bytes]]:
    """MAME's name for the machine with its options, and the files that it wants."""
    if machine == "coco":
        empty = dict.fromkeys(["extbas11.rom", "disk11.rom"], bytes(8192))
        return ["coco2b"], {"bas13.rom": program, **empty}
    names = ["0036.chr", "0011.d0", "0012.d8", "0013.e0", "0014.e8", "0015.f0"]
    return ["apple2p", "-sl4", ""], {
        **{f"341-{name}": bytes(2048) for name in names},
        "341-0020-00.f8": program,
        "341-0027-a.p5": program[:256],
        "341-0028-a.rom": sequencer_rom(),
    }


def run(
    machine: str,
    rom: Path,
    disk: Path,
    seconds: int,
    script: Path,
    output: str,
    protect: bool = False,
) -> str:
    """Runs a script on a copy of the disk, and gives the text of the file that it wrote."""
    system, files = roms(machine, rom.read_bytes())
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        (work / "roms" / system[0]).mkdir(parents=True)
        for file, contents in files.items():
            (work / "roms" / system[0] / file).write_bytes(contents)
        shutil.copyfile(disk, work / disk.name)
        (work / disk.name).chmod(0o444 if protect else 0o644)
        isolate = ["unshare", "-n" if os.geteuid() == 0 else "-rn"]
        if protect:
            # MAME takes the notch from the file's permissions, which would not bind root.
            isolate += ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
        mame = os.environ.get("MAME") or shutil.which("mame") or "/usr/games/mame"
        options = "-noreadconfig -video none -sound none -nothrottle -skip_gameinfo -noplugins"
        command = [*isolate, mame, *system, *options.split(), "-rompath", "roms"]
        command += ["-flop1", disk.name, "-seconds_to_run", str(seconds), "-frameskip", "10"]
        command += ["-autoboot_delay", "0", "-autoboot_script", str(script)]
        environment = {**os.environ, "SDL_VIDEODRIVER": "dummy", "HOME": name}
        # MAME often crashes while shutting down, so its exit status says nothing.
        done = subprocess.run(
            command,
            cwd=work,
            env=environment,
            capture_output=True,
            text=True,
            timeout=400,
            check=False,
        )
        if not (work / output).exists():
            sys.exit(f"MAME wrote no {output}:\n{done.stdout}{done.stderr}")
        return (work / output).read_text()


def check(disks: Path) -> int:
    found: dict[str, str] = {}
    for disk, machine in PROGRAMS.items():
        rom = HERE / "bin" / f"{machine}-boot.bin"
        screen = run(machine, rom, disks / disk, 400, HERE / "screen.lua", "screen.txt")
        print(screen.rstrip())
        found.update(re.findall(r"(\w+) +(\w{4} (?:OK|NO))", screen))
    rows = [line.split("|") for line in (HERE / "README.md").read_text().splitlines()]
    cases = [row for row in rows if len(row) == 8 and "`" in row[1]]
    stated = {row[1].strip(" `"): row[-3].strip() for row in cases}
    wrong = [case for case in sorted({*found, *stated}) if found.get(case) != stated.get(case)]
    for case in wrong:
        print(f"{case}: MAME gives {found.get(case)}, README.md says {stated.get(case)}")
    return 1 if wrong else 0


def main() -> int:
    parser = argparse.ArgumentParser(description="Run our programs in MAME.")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("check").add_argument("disks", type=Path)
    record = commands.add_parser("record")
    record.add_argument("machine", choices=["coco", "apple"])
    record.add_argument("rom", type=Path)
    record.add_argument("disk", type=Path)
    record.add_argument("seconds", type=int)
    record.add_argument("log", type=Path)
    record.add_argument("--protect", action="store_true")
    args = parser.parse_args()
    if args.command == "check":
        return check(args.disks)
    script = HERE.parent / "tools/mame-record.lua"
    log = run(
        args.machine, args.rom, args.disk, args.seconds, script, "hubring.trace", args.protect
    )
    args.log.write_text(log)
    return 0


if __name__ == "__main__":
    sys.exit(main())
