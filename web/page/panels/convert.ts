// Saving the disk in another container.

import type { Container, Loss } from "../../dist/images.js";
import { type Child, button, download, fill, hint, html, notice, panel, scroller, select } from "../dom.js";
import type { ImageInfo } from "../jobs.js";
import type { Session } from "../session.js";
import { count, messageOf, size, stem, visible } from "../text.js";

/** Where a container's name is not the extension that emulators look for. */
const EXTENSIONS: Record<string, string | undefined> = { jvc: "dsk", hfe3: "hfe", woz1: "woz", woz2: "woz" };

function suits({ name, isApple, isCapture }: Container, { medium, container }: ImageInfo): boolean {
  if (medium === "hard-disk") return ["jvc", "po", "2mg", "dc42"].includes(name);
  // DiskCopy holds only a few sizes of disk, and none that a CoCo or Dragon makes.
  if (name === "dc42") return container === name;
  if (isCapture) return name === "scp" && container !== "scp";
  return isApple === (medium === "apple");
}

function extension(container: string): string {
  return EXTENSIONS[container] ?? container;
}

function lossList(losses: readonly Loss[]): Child {
  const items = losses.map(({ cylinder, side, what }) =>
    html("li", {}, visible(`Track ${cylinder}, side ${side}: ${what}`)),
  );
  return items.length > 0 && scroller("What is lost", html("ul", { class: "losses" }, ...items));
}

export function convertPanel(session: Session, image: ImageInfo): HTMLElement {
  const result = html("div", { class: "result", "aria-live": "polite" });
  const names = image.containers.filter((each) => suits(each, image)).map(({ name }) => name);
  const options = names.map((name): [string, string] => [name, `${name.toUpperCase()} (.${extension(name)})`]);
  const others = names.filter((name) => name !== image.container);
  const suggested = ["dmk", "woz2"].find((name) => others.includes(name)) ?? others[0] ?? image.container;
  const target = select(options, suggested, () => {
    fill(result);
  });

  async function outcome(container: string, lossy: boolean): Promise<Child[]> {
    const saved = await session.run("convert", container, lossy);
    if ("refusal" in saved) {
      const anyway = saved.losses.length > 0 && button({}, "Convert all the same", () => convert(true));
      return [notice("warning", visible(saved.refusal)), lossList(saved.losses), anyway];
    }
    const name = `${stem(image.name)}.${extension(container)}`;
    download(name, saved.bytes);
    const done = `Made ${visible(name)}, ${size(saved.bytes.length)}`;
    const lost = saved.losses.length;
    return [
      lost > 0 ? notice("warning", `${done}, less ${count(lost, "thing")}.`) : notice("good", `${done}.`),
      lossList(saved.losses),
      ...saved.notes.map((note) => hint(visible(note))),
    ];
  }

  async function convert(lossy: boolean): Promise<void> {
    start.focus();
    fill(result, hint("Converting…"));
    fill(
      result,
      ...(await outcome(target.value, lossy).catch((error: unknown) => [notice("error", messageOf(error))])),
    );
  }

  const start = button({ class: "primary" }, "Convert", () => convert(false));
  const about = hint("The new file is read back and compared. If it would lose anything, you are asked first.");
  return panel(
    "convert",
    "Convert",
    about,
    html("div", { class: "controls" }, html("label", {}, "To", target), start),
    result,
  );
}
