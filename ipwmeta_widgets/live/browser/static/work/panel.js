// "Your work": the dialog that saves, opens and clears it, and the warning when it is not being kept.
import { button, download, element } from "../live/dom.js";
import { FileRefused, openProgress, progressFile } from "./file.js";
import { visits } from "./progress.js";

const store = window.ipwWork;
const TROUBLE = {
  blocked: "Your work is not being kept: this browser blocks storage for the book. Save it to a file before you close or reload this tab.",
  full: "Your latest work is not being kept: this browser's storage is full. Save it to a file before you close or reload this tab.",
  figures: "This browser's storage is full, so some of your figures are not kept. Your code and answers are.",
};
let warning;
let dismissed;
let savedAt = 0;

const count = (number, word) => `${number} ${word}${number === 1 ? "" : "s"}`;
const work = () => store.items().filter((item) => item.kind !== "visit");

function save() {
  savedAt = Date.now();
  download(`ipwmeta-progress-${new Date().toLocaleDateString("sv")}.json`, progressFile()); // Swedish dates are ISO's
}

export function warn(text, ...buttons) {
  const node = element("div", { className: "ipw-warning" }, element("span", {}, text), ...buttons);
  node.setAttribute("role", "alert");
  node.append(button("Dismiss", () => node.remove()));
  let place = document.getElementById("ipw-warnings");
  if (!place) document.body.append((place = element("div", { id: "ipw-warnings" })));
  return place.appendChild(node);
}

function checkStorage() {
  const trouble = store.trouble();
  if (trouble === dismissed) return;
  dismissed = trouble; // said once, until it changes
  warning?.remove();
  warning = trouble && warn(TROUBLE[trouble], button("Save to a file", save, "ipw-primary"));
}

function showPanel() {
  if (document.getElementById("ipw-work")) return;
  const list = element("ul");
  const said = element("p", { className: "ipw-said" });
  const actions = element("div", { className: "ipw-work-actions" });
  const chooser = element("input", { type: "file", accept: ".json,application/json", hidden: true });
  const dialog = element("dialog", { id: "ipw-work", ariaLabel: "Your work", onclose: () => dialog.remove() });
  said.setAttribute("role", "status");

  const offer = (text, ...buttons) => {
    said.textContent = text;
    actions.replaceChildren(...buttons);
    buttons[0].focus();
    const pages = visits().filter((visit) => visit.done).sort((a, b) => a.path.localeCompare(b.path));
    list.replaceChildren(...pages.map((visit) => element("li", {}, `${visit.title}: ${visit.done} of ${visit.total} done`)));
  };
  const usual = (text = work().length ? "" : "Nothing is kept yet.") =>
    offer(
      text,
      button("Save to a file", () => (save(), usual("Saved among your downloads.")), "ipw-primary"),
      button("Open a file", () => chooser.click()),
      button("Clear", askToClear),
      button("Close", () => dialog.close()),
    );
  // The second click of a double one lands on nothing.
  const askToClear = () =>
    offer(
      "This deletes all your answers and code for this book from this browser. It cannot be undone, except from a file.",
      button("Keep it", () => usual(), "ipw-primary"),
      button("Save to a file first", save),
      button("Delete everything", ({ detail }) => detail < 2 && (store.clear(), usual("Cleared."))),
    );
  chooser.onchange = async () => {
    const [file] = chooser.files;
    if (!file) return;
    try {
      const changed = await openProgress(file);
      usual(changed ? `Added ${count(changed, "item")} from ${file.name}. Nothing of yours was deleted.` : `All that is in ${file.name} is here already.`);
    } catch (error) {
      if (!(error instanceof FileRefused)) throw error;
      usual(`${file.name} was not opened, and nothing has changed. ${error.message}`);
    } finally {
      chooser.value = ""; // so that the same file can be chosen again
    }
  };
  const about = "Your predictions, answers and code are kept in this browser alone. Save them to a file as a backup, or to go on elsewhere.";
  dialog.append(element("h2", {}, "Your work"), element("p", {}, TROUBLE[store.trouble()] ?? about), list, said, actions, chooser);
  document.body.append(dialog);
  dialog.showModal();
  usual();
}

export function watchWork() {
  window.ipwShowWork = showPanel;
  document.documentElement.classList.add("ipw-keeps-work");
  for (const type of ["ipw:kept", "ipw:work"]) document.addEventListener(type, checkStorage);
  checkStorage();
  addEventListener("beforeunload", (event) => {
    if (["blocked", "full"].includes(store.trouble()) && work().some((item) => item.time > savedAt)) event.preventDefault();
  });
}
