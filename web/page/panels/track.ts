// What the disk holds at the place that is pointed at.

import type { Sector, Track } from "../../dist/images.js";
import { type Child, button, facts, fill, hint, html, notice, panel, scroller } from "../dom.js";
import { hexDump } from "../hex.js";
import type { ImageInfo } from "../jobs.js";
import { type Place, type Pointer, type Target, keyOf } from "../pointer.js";
import { count, hex, listOf, ranges, sentence, trackName, visible } from "../text.js";

const FIRST_SECTOR: Place = { track: 0, slot: 0 };

function describeTrack({ sectors, encoding, cells, skip, formatter, flux }: Track): string {
  if (sectors.length === 0) return cells === 0 ? "Nothing is recorded here." : `No sectors in ${count(cells, "cell")}.`;
  const parts = [`${count(sectors.length, "sector")} in ${encoding ?? ""}`, count(cells, "cell")];
  if (skip !== undefined) parts.push(`skip ${skip}`);
  if (formatter) parts.push(`formatted as by ${formatter}`);
  if (flux?.rpm) parts.push(`captured at ${flux.rpm.toFixed(1)} rpm`, count(flux.splices.length, "splice"));
  return parts.join(", ");
}

function verdict(isGood: boolean, isApple: boolean): HTMLElement {
  return html("span", { class: isGood ? "fine" : "bad" }, `${isApple ? "checksum" : "CRC"} ${isGood ? "good" : "bad"}`);
}

function describeId({ track, side, sector, sizeCode }: Sector["id"], medium: string): string {
  if (medium === "apple") return `volume ${side}, track ${track}, sector ${sector}`;
  const last = medium === "apple-3.5" ? `format ${hex(sizeCode)}` : `size ${sizeCode}`;
  return `track ${track}, side ${side}, sector ${sector}, ${last}`;
}

function describeSector(sector: Sector, track: Track, medium: string): HTMLElement {
  const { id, data, mark = 0, flux } = sector;
  const isApple = medium.startsWith("apple");
  const address = describeId(id, medium);
  const contents = data && `${count(data.length, "byte")}${isApple ? "" : `, mark ${hex(mark)}`}`;
  return facts({
    "ID field": html("span", {}, `${address}, `, verdict(sector.idOk, isApple)),
    "Data field": contents ? html("span", {}, `${contents}, `, verdict(sector.dataOk, isApple)) : "none",
    Gaps: `${sector.gap2} before the data and ${sector.gap3} after, in ${isApple ? "nibbles" : "bytes"}`,
    Angle: `${Math.round((360 * sector.idCells.start) / track.cells)}° past the index`,
    Capture:
      flux && `good on ${flux.goodReads} of ${count(flux.reads, "turn")}${flux.isRewritten ? ", rewritten" : ""}`,
  });
}

function describeOwner({ place, files, isWholeFile }: Target, tracks: readonly Track[]): Child[] {
  const [file] = files;
  if (!file) return [];
  const name = html("strong", {}, listOf(files.map(({ path }) => visible(path))));
  if (files.length > 1) return [name, " share this sector"];
  if (!place) return [name, " has no sectors that can be shown"];
  const { places } = file;
  if (!isWholeFile) {
    const number = 1 + places.findIndex((each) => keyOf(each) === keyOf(place));
    return [name, ` has this as number ${number} of its ${count(places.length, "sector")}`];
  }
  const cylinders = new Set(places.map(({ track }) => tracks[track]?.cylinder ?? 0));
  return [
    name,
    ` lies in ${count(places.length, "sector")} on ${cylinders.size > 1 ? "tracks" : "track"} ${ranges(cylinders)}`,
  ];
}

export function trackPanel({ medium }: ImageInfo, pointer: Pointer): HTMLElement {
  const isApple = medium.startsWith("apple");
  const title = html("h3");
  const summary = hint();
  const strip = html("div", { class: "strip", role: "group", "aria-label": "The track's sectors, from the index on" });
  const owner = html("p", { class: "owner" });
  // This stays in the page, since the focus may be on its way there when the sector on show changes.
  const data = scroller("The sector's data");
  const details = html("div", { class: "details" }, data);
  let shownTrack: number | undefined;

  /** The track unrolled. It is kept while the track stays, since one of its buttons may have the focus. */
  function unroll({ sectors }: Track, track: number): void {
    const buttons = sectors.map(({ id, idOk, dataOk }, slot) => {
      const attributes = { type: "button", class: idOk && dataOk ? "" : "faulty", "aria-label": `Sector ${id.sector}` };
      const element = html("button", attributes, String(id.sector));
      pointer.link(element, () => pointer.at({ track, slot }));
      return element;
    });
    fill(strip, ...buttons);
  }

  function show(target: Target): void {
    const { track: index, slot } = target.place ?? FIRST_SECTOR;
    const track = pointer.tracks[index];
    if (!track) return;
    if (shownTrack !== index) unroll(track, index);
    shownTrack = index;
    const places = target.files.flatMap((file) => file.places);
    const kin = new Set(places.filter((place) => place.track === index).map((place) => place.slot));
    for (const [each, element] of [...strip.children].entries()) {
      element.ariaPressed = String(each === slot);
      element.classList.toggle("kin", kin.has(each));
    }
    const sector = slot === undefined ? undefined : track.sectors[slot];
    title.textContent = trackName(track, pointer.hasTwoSides) + (sector ? `, sector ${sector.id.sector}` : "");
    summary.textContent = describeTrack(track);
    fill(owner, ...describeOwner(target, pointer.tracks));
    const findings = track.findings.filter((finding) => !sector || (finding.slot ?? slot) === slot);
    while (data.previousSibling) data.previousSibling.remove();
    if (sector) data.before(describeSector(sector, track, medium));
    data.before(...findings.map(({ severity, message }) => notice(severity, sentence(message))));
    fill(data, sector?.data && hexDump(sector.data, 8, isApple));
    data.hidden = !sector?.data;
  }

  pointer.watch(show);
  const stepper = html(
    "div",
    { class: "switch" },
    button({ "aria-label": "Previous track" }, "‹", pointer.step.bind(pointer, -1, false)),
    button({ "aria-label": "Next track" }, "›", pointer.step.bind(pointer, 1, false)),
  );
  const heading = html("div", { class: "heading" }, html("div", { "aria-live": "polite" }, title), stepper);
  return panel("track", "Under the head", heading, summary, strip, owner, details);
}
