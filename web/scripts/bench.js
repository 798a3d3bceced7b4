// What it costs a JavaScript emulator to poll a Disk II: `npm run bench`.

import assert from "node:assert/strict";
import { Clock, Disk, DiskII, init } from "hubring/cards";

const HERTZ = Clock.APPLE_NTSC.crystal / Clock.APPLE_NTSC.divider;
/** `LDA $C08C,X` and `BPL`, the tightest loop that a 6502 can poll in. */
const CYCLES_A_POLL = 7;
const EMULATED_SECONDS = 10;
const POLLS = Math.round((EMULATED_SECONDS * HERTZ) / CYCLES_A_POLL);
const ROUNDS = 20;

/**
 * Polls the data register, and counts the address prologues that go by.
 * @param {DiskII} card
 * @param {number} start the cycle
 * @returns {number}
 */
function poll(card, start) {
  let prologues = 0;
  let nibbles = 0;
  let previous = 0;
  for (let count = 1; count <= POLLS; count++) {
    const value = card.read(start + count * CYCLES_A_POLL, 0xc0ec);
    if (value >= 0x80 && previous < 0x80) {
      nibbles = ((nibbles << 8) | value) & 0xff_ffff;
      if (nibbles === 0xd5_aa96) prologues++;
    }
    previous = value;
  }
  return prologues;
}

/** @returns {number} the CPU time of the whole process so far, in seconds */
function cpuTime() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

await init();
const image = Uint8Array.from({ length: 143_360 }, (_, index) => Math.imul(index, 0x9e37_79b9) >>> 24);
const woz = Disk.load(image, { container: "do" }).save({ container: "woz2" }).bytes;
const card = new DiskII();
card.insert(0, 0, Disk.load(woz));
card.read(0, 0xc0e9);

/** @type {number[]} */
const times = [];
for (let round = 0; round < ROUNDS; round++) {
  const before = cpuTime();
  const prologues = poll(card, round * POLLS * CYCLES_A_POLL);
  times.push(cpuTime() - before);
  // Sixteen sectors, five times a second.
  assert.ok(Math.abs(prologues / (16 * 5 * EMULATED_SECONDS) - 1) < 0.02, `${prologues} address fields`);
}

times.sort((a, b) => a - b);
console.log(`Node ${process.versions.node}, ${ROUNDS} rounds of ${EMULATED_SECONDS} emulated seconds, in CPU time`);
for (const [name, time = NaN] of Object.entries({ best: times[0], median: times[ROUNDS / 2], worst: times.at(-1) })) {
  const nanoseconds = ((time / POLLS) * 1e9).toFixed(1);
  const percent = ((time / EMULATED_SECONDS) * 100).toFixed(2);
  console.log(`${name.padEnd(7)}${nanoseconds} ns a poll, ${percent}% of a core`);
}
