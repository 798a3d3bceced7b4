import assert from "node:assert/strict";
import { before, test } from "node:test";
import { Disk, Iwm, cardFromState, init } from "hubring/cards";
import { bytesOf } from "./files.js";

before(() => init());

/** An IWM in mode 07 with a disk turning, at cycle 20. */
function asynchronous() {
  const card = new Iwm();
  card.insert(0, 0, Disk.load(bytesOf("samples/hello.do")));
  card.read(0, 0xc0ed);
  card.write(4, 0xc0ef, 0x07);
  assert.equal(card.read(8, 0xc0ee) & 0x1f, 0x07);
  assert.equal(card.read(12, 0xc0ec), 0xff);
  card.read(16, 0xc0e9);
  return card;
}

/** Polls too slowly for a Disk II, and counts the address marks of one turn. */
function marks(card, from) {
  let nibbles = "";
  for (let now = from; now < from + 204_000; now += 25) {
    const value = card.read(now, 0xc0ec);
    if (value) nibbles += value.toString(16) + " ";
  }
  return nibbles.split("d5 aa 96").length - 1;
}

test("an asynchronous IWM keeps each nibble until it is read, and so does one from its state", () => {
  const card = asynchronous();
  const copy = cardFromState(card.saveState(20));
  assert.ok(copy instanceof Iwm);
  assert.deepEqual([copy.board, marks(card, 20), marks(copy, 20)], ["iwm", 16, 16]);
});

test("an IWM shows its registers, and senses a drive that is taken away", () => {
  const card = asynchronous();
  const { status, handshake, q6, q7, drive } = card.inspect(100);
  assert.deepEqual([status, handshake, q6, q7, drive], [0x27, 0xff, false, false, 0]);
  card.setConnected(100, 0, false);
  assert.equal(card.inspect(100).status, 0xa7);
});

test("a 3.5-inch disk goes only in drive 2 or 3, and waits there once the guest has ejected it", () => {
  const blocks = new Uint8Array(819_200).fill(7, 1000, 2000);
  assert.throws(() => Disk.load(blocks, { name: "a.po" }), { code: "load" });
  const load = () => Disk.load(blocks, { name: "a.po", threeInch: true });
  const card = new Iwm();
  assert.throws(() => card.insert(0, 0, load()), { code: "argument" });
  card.insert(0, 2, load());
  assert.equal(Disk.load(blocks, { name: "a.dsk", threeInch: true }).medium, "apple-3.5");
  card.write(0, 0xc031, 0x40);
  for (const address of [0xc0e9, 0xc0e1, 0xc0e3, 0xc0e5, 0xc0e7]) card.read(1, address);
  assert.deepEqual([card.takeDriveEvents(2, 2).ejects, card.driveState(2, 2).ejected], [1, true]);
  const disk = card.eject(2, 2);
  assert.deepEqual([disk.medium, disk.save().bytes], ["apple-3.5", blocks]);
});
