// Follows links by swapping the page's content, so that Python keeps running. In doubt, it loads as usual.
import { element } from "./dom.js";
import { goToFragment, restorePlace, revealFragment, savePlace } from "./place.js";

const theme = window.ipwTheme; // slides have none, and do not turn
const BOOK = new URL("../../", import.meta.url).href;
const FETCH_LIMIT_MS = 10_000;
const SAVE_AFTER_MS = 100;
const SLOW_MS = 150;

const shellOf = (page) => page.querySelector("meta[name=ipw-shell]")?.content;
const pageOf = (url) => url.pathname + url.search;
const isPage = (url) => url.href.startsWith(BOOK) && /^[^_].*\.html$/.test(url.href.slice(BOOK.length).split(/[?#]/)[0]);

const announcer = element("div", { id: "ipw-announcer" });
let hooks;
let shown; // the address of the content, which lags behind the browser's after Back
let turning; // cancels the turn that is under way
let saving;

// `leave` is called before each swap, and `enter` after it.
export function turnPagesInPlace(leaveAndEnter) {
  if (!shellOf(document) || !theme?.isKnown(document)) return;
  hooks = leaveAndEnter;
  shown = pageOf(location);
  theme.pinAddresses();
  announcer.className = theme.FOR_SCREEN_READERS;
  announcer.setAttribute("aria-live", "polite");
  document.body.append(announcer);
  // On the window, so that any other handler has had its say.
  addEventListener("click", onClick);
  addEventListener("submit", onSubmit);
  addEventListener("popstate", onTraversal);
  addEventListener("hashchange", revealFragment);
  addEventListener("scroll", () => {
    clearTimeout(saving);
    saving = setTimeout(save, SAVE_AFTER_MS);
  });
  addEventListener("load", () => {
    revealFragment(); // only now, when the theme has made its folds
    theme.mathsReady().then(highlight);
  });
}

function save() {
  if (pageOf(location) === shown) savePlace();
}

function highlight() {
  if (pageOf(location) !== shown) return;
  theme.highlightMatches();
  shown = pageOf(location); // it takes its words out of the address
}

function onClick(event) {
  const link = event.target.closest?.("a[href]");
  if (event.defaultPrevented || event.button || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  if (!(link instanceof HTMLAnchorElement) || link.hasAttribute("download") || link.target) return;
  const url = new URL(link.href);
  save();
  if (!isPage(url) || (pageOf(url) === pageOf(location) && link.href.includes("#"))) return;
  event.preventDefault();
  turn(url);
}

function onSubmit(event) {
  if (event.defaultPrevented || !event.target.matches(theme.SEARCH_FORM)) return;
  const url = new URL(`search.html?${new URLSearchParams(new FormData(event.target))}`, BOOK);
  event.preventDefault();
  turn(url);
}

// Back, Forward, or a link within the page. Within a page, the browser does the rest.
function onTraversal() {
  clearTimeout(saving);
  if (pageOf(location) === shown) setTurning(undefined);
  else turn(new URL(location), { traversal: true });
}

function setTurning(control) {
  turning?.abort();
  turning = control;
  // A change of cursor restyles the whole page, so a quick turn goes without.
  const { style } = document.documentElement;
  style.cursor = "";
  if (control) setTimeout(() => turning === control && (style.cursor = "progress"), SLOW_MS);
}

async function turn(url, { traversal = false } = {}) {
  const control = new AbortController();
  setTurning(control);
  const [next] = await Promise.all([fetchPage(url, control), theme.closeDialogs(), theme.mathsReady()]);
  if (turning !== control) return;
  setTurning(undefined);
  if (!next) return traversal ? location.reload() : location.assign(url);
  try {
    await swap(next, url, traversal);
  } catch (error) {
    console.error(error);
    if (pageOf(location) === pageOf(next.url)) location.reload();
    else location.assign(url);
  }
}

// Resolves to the page and its address, or to nothing if it cannot take this one's place.
async function fetchPage(url, control) {
  const limit = setTimeout(() => control.abort(), FETCH_LIMIT_MS);
  try {
    const response = await fetch(url, { signal: control.signal, cache: "no-cache" });
    if (!response.ok || !response.url.startsWith(BOOK)) return undefined;
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const fits = shellOf(page) === shellOf(document) && theme.isKnown(page);
    return fits ? { page, url: new URL(response.url) } : undefined;
  } catch {
    return undefined;
  } finally {
    clearTimeout(limit);
  }
}

async function swap(next, { hash }, traversal) {
  save();
  hooks.leave();
  if (!traversal) history[pageOf(next.url) === pageOf(location) ? "replaceState" : "pushState"](null, "", next.url);
  const place = history.state?.place;
  shown = pageOf(location);
  const content = theme.replacePage(next.page);
  hooks.enter();
  scrollTo({ top: 0, behavior: "instant" });
  theme.focusContent();
  announcer.textContent = document.title;
  document.dispatchEvent(new Event("ipw:page"));

  const settle = () => (place ? restorePlace(place) : goToFragment(hash));
  settle();
  const address = location.href;
  await theme.typeset(content);
  if (turning || !content.isConnected || location.href !== address) return;
  if (place || hash) settle(); // the maths has moved everything
  highlight();
  save();
}
