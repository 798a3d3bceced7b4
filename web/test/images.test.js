import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { DiskImage, HubringError, Trace, fileSystems, init, loadInput, sortFiles } from "hubring";
import { bytesOf, dataInDmk, diskBasic, streamsOf, withBadSector, zip } from "./files.js";

await init();
const HELLO = bytesOf("samples/hello.dsk");
const NOTE = "THIS FILE CAME OFF A TURNING DISK,\nONE BYTE AT A TIME.\n";

test("files are listed and read", () => {
  const image = DiskImage.load(HELLO);
  assert.deepEqual([image.container, image.medium, image.geometry.cylinders], ["jvc", "five-inch", 35]);
  const volume = image.open();
  assert.deepEqual(volume.fileSystem, { name: "decb", title: "Disk BASIC" });
  assert.deepEqual(
    volume.entries.map((entry) => entry.path),
    ["HELLO.BIN", "README.TXT", "TRACKS.BAS"],
  );
  assert.equal(volume.freeBytes, 65 * 2304);
  assert.deepEqual(volume.read("hello.bin"), bytesOf("hw-tests/bin/coco-hello.bin"));
  assert.equal(volume.read(volume.entries[0], "raw").length, 2304);
  assert.equal(volume.readText(volume.entries[1]), NOTE);
  assert.deepEqual(volume.check(), []);
  assert.equal(DiskImage.load(bytesOf("samples/hello.do")).open().readText("README"), NOTE);
});

test("a file lies in the sectors that are named for it", () => {
  const volume = DiskImage.load(HELLO).open();
  const sectors = volume.locate("HELLO.BIN").map(({ cylinder, sector }) => {
    const start = (cylinder * 18 + sector - 1) * 256;
    return HELLO.subarray(start, start + 256);
  });
  assert.deepEqual(new Uint8Array(Buffer.concat(sectors, 263)), bytesOf("hw-tests/bin/coco-hello.bin"));
});

test("two files of one name are both reached", () => {
  const twins = ["ONE", "TWO"].map((text) => ["SAME", "TXT", text]);
  const volume = DiskImage.load(diskBasic(twins)).open();
  assert.deepEqual(
    volume.entries.map((entry) => [volume.readText(entry), volume.readText(entry.path)]),
    [
      ["ONE", "ONE"],
      ["TWO", "TWO"],
    ],
  );
});

test("a bad sector is found in the layout, and spoils only its own file", () => {
  const files = ["FIRST", "SECOND"].map((name) => [name, "TXT", name]);
  const dmk = DiskImage.load(diskBasic(files)).save({ container: "dmk" }).bytes;
  dmk[dataInDmk(dmk, 0, 10)] ^= 1;
  const image = DiskImage.load(dmk);
  const { tracks, svg } = image.layout("<b>");
  const [finding, ...others] = tracks.flatMap((track) => track.findings);
  assert.deepEqual([finding.severity, finding.problem, others], ["error", "bad-data", []]);
  assert.equal(tracks[0].sectors[finding.slot].id.sector, 10);
  assert.deepEqual([tracks[1].skip, tracks[1].formatter], [4, "dskini"]);
  assert.ok(svg.startsWith("<svg") && !svg.includes("<b>"));
  const volume = image.open();
  assert.equal(volume.readText("FIRST.TXT"), "FIRST");
  assert.throws(() => volume.read("SECOND.TXT"), { code: "damaged", message: /sector 10/ });
});

test("a longer delay wants a larger skip factor", () => {
  const image = DiskImage.load(HELLO);
  // A sector passes every 11 ms or so.
  assert.equal(image.interleave({ delayMs: 5 }).best, 1);
  assert.equal(image.interleave({ delayMs: 40 }).best, 4);
});

test("a trace replays on its own disk, and diverges on another", () => {
  const trace = Trace.load(bytesOf("traces/disk-basic/loadm.ron"));
  assert.deepEqual([trace.origin.kind, trace.disks[0].name], ["emulator", "disks/files.dmk"]);
  const own = DiskImage.load(bytesOf("traces/disks/files.dmk"));
  const { commands, divergences } = trace.replay([own]);
  assert.deepEqual(divergences, []);
  assert.equal(trace.activities().filter(({ kind }) => kind !== "remark").length, commands);
  assert.equal(own.interleave(trace).rows.length, 17);
  assert.equal(trace.replay([DiskImage.load(HELLO)]).divergences[0].difference, "data");
  assert.throws(() => trace.replay(), { code: "trace", message: /needs the disk "disks\/files.dmk"/ });
});

test("each failure has its code", () => {
  const image = DiskImage.load(HELLO);
  const volume = image.open();
  const failures = [
    ["load", () => DiskImage.load(new TextEncoder().encode("no disk"))],
    ["no-file-system", () => DiskImage.load(bytesOf("traces/disks/chip.dmk")).open()],
    ["no-file-system", () => image.open({ fileSystem: "os9" })],
    ["argument", () => image.open({ fileSystem: "fat" })],
    ["argument", () => volume.read({ ...volume.entries[0] })],
    ["argument", () => image.interleave({ delayMs: NaN })],
    ["not-found", () => volume.read("MISSING")],
    ["unsupported", () => volume.read("HELLO.BIN", "resource-fork")],
    ["save", () => image.save({ container: "woz" })],
    ["trace", () => Trace.load("Trace(version: 1, nonsense")],
  ];
  for (const [code, call] of failures) assert.throws(call, { code });
  image.free();
  assert.throws(() => volume.read("HELLO.BIN"), { code: "gone" });
});

test("the file systems are named", () => {
  assert.ok(fileSystems().some(({ name, title }) => name === "prodos" && title === "ProDOS"));
});

test("a capture is measured, and is not saved over", () => {
  const { bytes } = DiskImage.load(HELLO).save({ container: "scp" });
  for (const image of [DiskImage.load(bytes), DiskImage.loadStreams(streamsOf(bytes))]) {
    assert.equal(image.layout().tracks[0].flux.cellNs, 2000);
    assert.deepEqual(image.save({ container: "dsk" }).bytes, HELLO);
    assert.throws(() => image.save(), { instead: "hfe3" });
  }
  assert.throws(() => DiskImage.loadStreams({ "notes.txt": HELLO }), { code: "load" });
});

test("each volume of a set has its own files", () => {
  const disks = ["A", "B", "C"].map((name) => diskBasic([[name, "TXT", name]]));
  const image = DiskImage.load(Buffer.concat(disks));
  assert.equal(image.volumeNames.length, 3);
  const volume = image.open({ volume: 1 });
  assert.equal(volume.readText("B.TXT"), "B");
  assert.throws(() => image.open({ volume: 3 }), { code: "argument" });
});

test("files are sorted into disks, traces and the rest", async () => {
  const given = { "a/hello.dsk": HELLO, "dir.ron": bytesOf("traces/disk-basic/dir.ron"), "notes.txt": "hello" };
  const files = [
    new File([zip(given)], "all.zip"),
    { name: "film.dsk", size: 2 ** 32, arrayBuffer: () => assert.fail("it was read") },
    { name: "gone.dsk", size: 9, arrayBuffer: () => Promise.reject(new Error("it has gone")) },
  ];
  const [disk, trace, ...rest] = await sortFiles(files);
  assert.deepEqual([disk.kind, disk.path], ["image", "all.zip/a/hello.dsk"]);
  assert.equal(disk.sha256, createHash("sha256").update(HELLO).digest("hex"));
  assert.equal((await loadInput(disk)).open().readText("README.TXT"), NOTE);
  assert.deepEqual([trace.kind, trace.disks[0].name], ["trace", "disks/files.dmk"]);
  await assert.rejects(loadInput(trace), { code: "argument" });
  assert.deepEqual(
    rest.map(({ kind, reason }) => `${kind}: ${reason.slice(0, 22)}`),
    ["other: ", "unusable: the file is larger tha", "unusable: it has gone"],
  );
});

test("a bad directory sector is believed only when asked, and a bad file never passes for sound", () => {
  const dmk = DiskImage.load(diskBasic(["A", "B"].map((name) => [name, "TXT", "text"]))).save({ container: "dmk" });
  const worn = withBadSector(dmk.bytes, 0, 1);
  // An unused byte of the first entry.
  worn[dataInDmk(worn, 17, 3) + 31] ^= 1;
  const image = DiskImage.load(worn);
  const volume = image.open({ salvage: true });
  assert.match(volume.damage[0], /taken as read from cylinder 17 side 0 sector 3/);
  assert.equal(volume.salvageText("B.TXT").text, "text");
  assert.match(volume.salvage("B.TXT").doubts[0], /found by way of cylinder 17/);
  assert.throws(() => volume.read("A.TXT"), { code: "damaged" });
  assert.deepEqual(
    volume.salvage("A.TXT").gaps.map(({ start, end, isFilled }) => [start, end, isFilled]),
    [[0, 4, false]],
  );
  assert.throws(() => image.open().read("B.TXT"), HubringError);
});

test("a merge takes what most dumps have, and says which it rejected", () => {
  const dumps = ["one", "two", "two"].map((text) => DiskImage.load(diskBasic([["A", "TXT", text]])));
  const { image, disagreements, unreadable } = DiskImage.merge(dumps);
  assert.equal(image.open().readText("A.TXT"), "two");
  const files = [{ path: "A.TXT", volume: undefined }];
  const at = { cylinder: 0, side: 0, sector: 1 };
  assert.deepEqual([disagreements, unreadable], [[{ at, files, taken: [1, 2], rejected: [0] }], []]);
  assert.deepEqual(image.diff(dumps[0]).sectors, [{ at, files, difference: "data" }]);
  const apple = DiskImage.load(bytesOf("samples/hello.do"));
  assert.throws(() => DiskImage.merge([image, apple]), { code: "unsupported", message: /not dumps of one disk/ });
});

test("a file of blocks is compared and merged with a 3.5-inch floppy as one", () => {
  const blocks = new Uint8Array(819_200).fill(7, 1000, 2000);
  const floppy = DiskImage.load(blocks, { name: "a.po", threeInch: true });
  const hard = DiskImage.load(blocks.with(12 * 512, 1), { name: "b.po" });
  const at = [{ cylinder: 0, side: 1, sector: 0 }];
  assert.deepEqual(
    hard.diff(floppy).sectors.map((each) => each.at),
    at,
  );
  assert.deepEqual(
    DiskImage.merge([floppy, hard]).disagreements.map((each) => each.at),
    at,
  );
});
