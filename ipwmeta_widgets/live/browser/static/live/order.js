// The order in which explorers are drawn: first the one that the reader is looking at.
const PAUSE_MS = 600;
const HIDDEN = 1e9; // further than any page is long

// Resolves to the cell to draw next. Drawing holds up every control, so one out of sight waits for a pause.
export async function nextToDraw(cells, kernel) {
  for (;;) {
    const [[away, cell]] = cells.map((each) => [distance(each), each]).sort(([a], [b]) => a - b);
    if (away <= 0 || performance.now() - kernel.lastTouched > PAUSE_MS) return cell;
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
}

// How far a cell is from the screen. For one on it, minus the height that shows.
function distance({ node, output, index }) {
  const shown = output?.built ?? node;
  if (isHidden(shown)) {
    // Slides after the present one come first, in their order, and then those before it, backwards.
    const passed = document.querySelector(".slides .present:not(.stack)")?.compareDocumentPosition(node);
    return passed & Node.DOCUMENT_POSITION_PRECEDING ? 3 * HIDDEN - index : HIDDEN + index;
  }
  const { top, bottom } = shown.getBoundingClientRect();
  if (bottom < 0) return -2 * bottom; // readers more often go down
  return Math.max(top, 0) - Math.min(bottom, innerHeight);
}

function isHidden(node) {
  if (node.closest("[hidden], [aria-hidden=true], .toggle-hidden, details:not([open])")) return true;
  return !node.getClientRects().length || getComputedStyle(node).visibility === "hidden";
}
