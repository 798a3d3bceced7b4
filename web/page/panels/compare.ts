// Comparing the disk with another dump of it, and merging the two.

import type { Difference, HeldSector, Note } from "../../dist/images.js";
import { type Child, button, download, fill, gradually, hint, html, notice, panel, scroller } from "../dom.js";
import type { Comparison, Merger } from "../jobs.js";
import type { Session } from "../session.js";
import type { Item } from "../shelf.js";
import { count, extensionOf, fileName, listOf, messageOf, sentence, size, stem, visible } from "../text.js";

function describe(difference: Difference, first: string, second: string): string {
  return {
    data: "the data differs",
    attributes: "the same data, but another mark, tags or attributes",
    "only-in-first": `only in ${first}`,
    "only-in-second": `only in ${second}`,
    "damaged-in-first": `damaged in ${first}`,
    "damaged-in-second": `damaged in ${second}`,
    "damaged-in-both": "damaged in each, in other places",
  }[difference];
}

function sectorLine({ at, files }: HeldSector, said: string): string {
  const within = files.length > 0 ? `, in ${listOf(files.map(fileName))}` : "";
  return `Track ${at.cylinder}, side ${at.side}, sector ${at.sector}${within}: ${said}.`;
}

function lines(label: string, texts: string[]): Child {
  const list = html("ul");
  const more = gradually(list, texts, (text) => html("li", {}, visible(text)));
  return texts.length > 0 && scroller(label, list, more);
}

function warnings(name: string, notes: readonly Note[]): Child[] {
  const line = ({ text }: Note): Child => notice("warning", html("strong", {}, `${visible(name)}: `), sentence(text));
  return notes.filter(({ isWarning }) => isWarning).map(line);
}

function comparison({ sectors, files, isCutShort, notes, unread }: Comparison, first: string, second: string): Child[] {
  const totals = `${count(sectors.length, "sector")} and ${count(files.length, "file")} differ.`;
  const alike =
    unread > 0
      ? notice("warning", `${count(unread, "sector")} cannot be read in either. No other sector differs.`)
      : notice("good", "No sector differs.");
  return [
    sectors.length > 0 ? notice("warning", totals) : alike,
    isCutShort && notice("warning", "The files come to more than 1 GiB, so not all were compared."),
    ...warnings(second, notes),
    lines("What differs", [
      ...files.map(({ file, difference }) => `${fileName(file)}: ${describe(difference, first, second)}.`),
      ...sectors.map((sector) => sectorLine(sector, describe(sector.difference, first, second))),
    ]),
  ];
}

function merger({ disagreements, unreadable, notes, saved }: Merger, first: string, second: string): Child[] {
  const named = (indexes: number[]): string => listOf(indexes.map((index) => (index === 0 ? first : second)));
  const left = `${count(disagreements.length, "sector")} in dispute, and ${unreadable.length} that neither can read`;
  return [
    disagreements.length + unreadable.length > 0
      ? notice("warning", `Merged, with ${left}.`)
      : notice("good", "Merged. Every sector can be read, and none is in dispute."),
    ...warnings(second, notes),
    lines("What is in doubt", [
      ...disagreements.map((each) => sectorLine(each, `taken from ${named(each.taken)}, not ${named(each.rejected)}`)),
      ...unreadable.map((each) => sectorLine(each, each.fault)),
    ]),
    ...saved.notes.map((note) => hint(sentence(note))),
  ];
}

export class ComparePanel {
  readonly panel: HTMLElement;
  readonly #choice = html("select");
  readonly #result = html("div", { class: "result", "aria-live": "polite" });
  readonly #disk: Item;
  #others: Item[] = [];
  /** Counts requests, so that only the latest is answered. */
  #requests = 0;

  /** `open` gives the page a merged disk. */
  constructor(session: Session, disk: Item, open: (file: File) => void) {
    this.#disk = disk;
    const compare = async (other: Item): Promise<Child[]> =>
      comparison(await session.run("compare", other), disk.name, other.name);
    const merge = async (other: Item): Promise<Child[]> => {
      const merged = await session.run("merge", other);
      const { bytes, container } = merged.saved;
      const name = `${stem(disk.path)}-merged.${extensionOf(container)}`;
      const save = button({ class: "primary" }, `Download ${visible(name)}`, download.bind(null, name, bytes));
      const look = button({}, "Open it", open.bind(null, new File([bytes], name)));
      const controls = html("div", { class: "controls" }, save, look, hint(size(bytes.length)));
      return [...merger(merged, disk.name, other.name), controls];
    };
    this.#choice.addEventListener("change", this.#forget.bind(this));
    const controls = html(
      "div",
      { class: "controls" },
      html("label", {}, "With", this.#choice),
      button({}, "Compare", () => this.#run(compare)),
      button({}, "Merge", () => this.#run(merge)),
    );
    const about = hint("Merging makes a new disk, with each sector from a dump in which it is sound.");
    this.panel = panel("compare", "Compare and merge", about, controls, this.#result);
  }

  offer(disks: Item[]): void {
    const chosen = this.#others[this.#choice.selectedIndex];
    this.#others = disks.filter((disk) => disk !== this.#disk);
    fill(this.#choice, ...this.#others.map(({ name }) => html("option", {}, visible(name))));
    if (chosen && this.#others.includes(chosen)) this.#choice.selectedIndex = this.#others.indexOf(chosen);
    else this.#forget();
    this.panel.hidden = this.#others.length === 0;
  }

  #forget(): void {
    this.#requests++;
    fill(this.#result);
  }

  async #run(work: (other: Item) => Promise<Child[]>): Promise<void> {
    const other = this.#others[this.#choice.selectedIndex];
    if (!other) return;
    const request = ++this.#requests;
    fill(this.#result, hint("Reading both…"));
    const outcome = await work(other).catch((error: unknown) => [notice("error", sentence(messageOf(error)))]);
    if (request === this.#requests) fill(this.#result, ...outcome);
  }
}
