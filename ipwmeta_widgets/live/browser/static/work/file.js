// All of a reader's work as one file, for another browser. docs/work.md has the format.
import { isDraft, setAside } from "./drafts.js";

const store = window.ipwWork;
const FORMAT = "ipwmeta-progress";
const VERSION = 1;
const MOST_BYTES = 50e6;

export class FileRefused extends Error {}

export function progressFile() {
  return JSON.stringify({ format: FORMAT, version: VERSION, saved: new Date().toISOString(), items: store.items() }, null, 1);
}

// Add a file's work to the store, and resolve to the number of items that changed. A file is taken whole or not at all.
export async function openProgress(file) {
  const items = await itemsIn(file);
  const key = ({ page, kind, name }) => JSON.stringify([page, kind, name]);
  const present = new Map(store.items().map((item) => [key(item), item]));
  const changed = items.filter((item) => merge(item, present.get(key(item))));
  document.dispatchEvent(new Event("ipw:work"));
  return changed.filter((item) => item.kind !== "visit").length;
}

async function itemsIn(file) {
  if (file.size > MOST_BYTES) throw new FileRefused("It is too large to be saved work.");
  let content;
  try {
    content = JSON.parse(await file.text());
  } catch {
    throw new FileRefused("It is damaged, or is not a file that “Save to a file” wrote.");
  }
  if (content?.nbformat) throw new FileRefused("It is a notebook, which opens in Jupyter. Choose a file that “Save to a file” wrote.");
  if (content?.format !== FORMAT) throw new FileRefused("It is not a file that “Save to a file” wrote.");
  if (content.version > VERSION) throw new FileRefused("It was saved by a later edition of the book.");
  const isItem = (item) =>
    [item?.page, item?.kind, item?.name].every((part) => typeof part === "string") && Number.isFinite(item.time) && item.value !== undefined;
  if (content.version !== VERSION || !Array.isArray(content.items) || !content.items.every(isItem)) throw new FileRefused("It is damaged.");
  return content.items;
}

// The later of two items wins, unless only the other is done. A text that loses is set aside.
function merge(item, mine) {
  if (JSON.stringify(item.value) === JSON.stringify(mine?.value)) return false;
  // An exercise's mark goes with its code, which is the later one's.
  const lead = (each) => item.kind !== "exercise" && each.value?.done === true;
  const wins = !mine || (lead(item) === lead(mine) ? item.time > mine.time : lead(item));
  const loser = wins ? mine : item;
  const differs = ["code", "written"].includes(item.kind) && isDraft(loser?.value) && item.value?.text !== mine.value?.text;
  if (differs) setAside(item.page, item.kind, item.name, loser.value, "elsewhere");
  if (wins) store.put(item);
  return wins || differs;
}
