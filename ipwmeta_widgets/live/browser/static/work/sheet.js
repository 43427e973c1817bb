// The work on the page on show: its drafts, kept in step with the store and with other tabs.
import { adoptStrays, Draft } from "./drafts.js";
import { Offers } from "./offers.js";

// Call `close` on the result when the page is left. `codeDrafts` are the cells', and `loaded` follows each reading.
export function openSheet(work, codeDrafts, loaded) {
  const life = new AbortController();
  const drafts = [...codeDrafts, ...[...document.querySelectorAll("textarea[data-ipw-written]")].map((area) => written(work, area))];
  const offers = new Offers(work, drafts);
  const load = () => {
    for (const draft of drafts) draft.load();
    adoptStrays(work, drafts);
    offers.refresh();
    loaded();
  };
  load();
  document.addEventListener("ipw:work", load, life);
  document.addEventListener("ipw:kept", () => offers.refresh(), life);
  return { close: () => life.abort() };
}

function written(work, area) {
  const draft = new Draft(work, "written", { name: area.dataset.ipwWritten, source: "" }, area.parentElement, () => {
    if (area.value !== draft.text) area.value = draft.text;
    area.parentElement.dataset.text = draft.text; // for paper, which does not scroll
  });
  area.autocomplete = "off"; // the browser's own restoring would not reach the store
  area.oninput = () => draft.write(area.value);
  area.onkeydown = (event) => event.stopPropagation(); // the theme turns pages on arrow keys
  return draft;
}
