#!/usr/bin/env python3
"""Assemble the programs into bin/, or with --check compare them with what is there.

Needs asm80 (npm) for the 6809, and ca65 and ld65 (cc65) for the 6502.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent


def run(folder: Path, *command: str) -> None:
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)


def assemble_6809(source: Path) -> bytes:
    """A ROM image for a program at $A000, else a file for LOADM."""
    run(source.parent, "asm80", "-m", "M6809", "-n", source.name)
    memory: dict[int, int] = {}
    for line in source.with_suffix(".hex").read_text().split():
        record = bytes.fromhex(line[1:])
        if record[3] == 0:
            memory.update(enumerate(record[4:-1], int.from_bytes(record[1:3], "big")))
    start = min(memory)
    image = bytes(memory.get(address, 0) for address in range(start, max(memory) + 1))
    if start == 0xA000:
        return image
    origin = start.to_bytes(2, "big")
    return b"\0" + len(image).to_bytes(2, "big") + origin + image + b"\xff\0\0" + origin


def assemble_6502(source: Path) -> bytes:
    run(source.parent, "ca65", source.name, "-o", "out.o")
    run(source.parent, "ld65", "-t", "none", "out.o", "-o", "out.bin")
    return source.with_name("out.bin").read_bytes()


def main() -> int:
    stale = []
    with tempfile.TemporaryDirectory() as work:
        for machine, pattern, assemble in [
            ("coco", "*.a09", assemble_6809),
            ("apple", "*.s", assemble_6502),
        ]:
            folder = shutil.copytree(HERE / machine, Path(work, machine))
            for source in sorted(folder.glob(pattern)):
                target, code = HERE / "bin" / f"{machine}-{source.stem}.bin", assemble(source)
                if "--check" not in sys.argv:
                    target.write_bytes(code)
                elif not target.exists() or target.read_bytes() != code:
                    stale.append(target.name)
    if stale:
        print(f"stale: {', '.join(stale)}; run hw-tests/build.py", file=sys.stderr)
    return 1 if stale else 0


if __name__ == "__main__":
    sys.exit(main())
