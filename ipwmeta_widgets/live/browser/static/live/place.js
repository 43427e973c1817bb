// Where the reader is in a page: kept in the history for Back and Forward, or named by the #fragment.
const blocks = () => [...document.querySelectorAll(".ipw-article section > :not(section)")];

// A block and its height on the screen, because what is above it may be of another size on the next visit.
export function savePlace() {
  const all = blocks();
  const block = all.findIndex((node) => node.getBoundingClientRect().bottom > 0);
  const top = block < 0 ? -scrollY : all[block].getBoundingClientRect().top;
  history.replaceState({ ...history.state, place: { block, top } }, "");
}

export function restorePlace({ block, top }) {
  unfold(targetOf(location.hash));
  const now = blocks()[block]?.getBoundingClientRect().top ?? -scrollY;
  scrollBy({ top: now - top, behavior: "instant" });
}

// A live lesson is shorter than its unfolded preview, which had the box `before`. Keep on the screen what was being read.
export function keepPlace(before, live) {
  if (before.top >= 0) return;
  const now = live.getBoundingClientRect();
  if (before.bottom < innerHeight / 3) scrollBy({ top: now.bottom - before.bottom, behavior: "instant" });
  else if (before.height - now.height > innerHeight / 6) live.querySelector(".ipw-lesson")?.scrollIntoView({ behavior: "instant" });
}

// `old` is about to give way to `live`. The keyboard goes on from the same control there, or else from its start.
export function keepFocus(old, live) {
  const focused = document.activeElement;
  if (!old?.contains(focused)) return;
  const same = (node) => node.textContent.trim() === focused.textContent.trim() && node.checkVisibility?.() !== false;
  const target = [...live.querySelectorAll("button:enabled")].find(same) ?? Object.assign(live, { tabIndex: -1 });
  target.focus({ preventScroll: true });
}

export function goToCell(cell) {
  const input = cell.querySelector(".cell_input");
  unfold(input ?? cell);
  cell.scrollIntoView({ block: "center" });
  (input?.querySelector("textarea") ?? Object.assign(cell, { tabIndex: -1 })).focus({ preventScroll: true });
}

// Only the browser's own jump sets :target and fires hashchange, as a link within the page does.
export function goToFragment(hash) {
  if (!hash) return;
  const { style } = document.documentElement;
  style.scrollBehavior = "auto";
  unfold(targetOf(hash));
  location.replace(hash);
  style.scrollBehavior = "";
}

export function revealFragment() {
  const target = targetOf(location.hash);
  if (unfold(target)) target.scrollIntoView();
}

function targetOf(hash) {
  try {
    return document.getElementById(decodeURIComponent(hash.slice(1)));
  } catch {
    return null; // not a valid escape
  }
}

// Open whatever hides `target`, and say whether anything did.
function unfold(target) {
  let opened = false;
  for (let node = target; node?.parentElement; node = node.parentElement) {
    const fold = node.parentElement;
    if (node.matches("summary, .admonition-title")) continue;
    if (fold.matches("details:not([open])")) fold.open = true;
    else if (fold.matches(".toggle-hidden")) fold.querySelector(".toggle-button").click();
    else continue;
    opened = true;
  }
  return opened;
}
