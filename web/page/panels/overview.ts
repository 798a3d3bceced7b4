// The image's name and shape, and what loading it had to guess.

import { html } from "../dom.js";
import type { ImageInfo } from "../jobs.js";
import { count, sentence, size, visible } from "../text.js";

const MEDIA = {
  "five-inch": "5.25-inch",
  "eight-inch": "8-inch",
  "high-density": "high density",
  apple: "Apple II",
  "apple-3.5": "Apple 3.5-inch",
  "hard-disk": "hard disk",
};

export function overview({ name, bytes, container, medium, geometry, writeProtected, notes }: ImageInfo): HTMLElement {
  const tags = [`${container.toUpperCase()}, ${size(bytes)}`, MEDIA[medium]];
  if (geometry) {
    const { cylinders, sides, sectors, sectorSize, encoding } = geometry;
    const perTrack = medium === "apple-3.5" ? `up to ${sectors}` : sectors;
    tags.push(count(cylinders, "track"), count(sides, "side"), `${perTrack} × ${sectorSize} bytes`, encoding);
  }
  if (writeProtected) tags.push("write-protected");
  // The others are among the findings.
  const usual = notes.filter((note) => !note.isWarning).map((note) => html("li", {}, sentence(note.text)));
  return html(
    "header",
    { id: "overview" },
    html("h2", {}, visible(name)),
    html("ul", { class: "tags" }, ...tags.map((tag) => html("li", {}, tag))),
    usual.length > 0 && html("details", {}, html("summary", {}, "How it was read"), html("ul", {}, ...usual)),
  );
}
