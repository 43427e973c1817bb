// How far the reader has come: in the contents, and as "Continue" on the front page.
// Each page notes its own tasks when it is visited, so a page that is never opened needs no entry.
import { element } from "../live/dom.js";

const store = window.ipwWork;
const theme = window.ipwTheme;
const BOOK = new URL("../../", import.meta.url);
const NOTE_PLACE_AFTER_MS = 1000;
let noteVisit;
let timer;

const isDone = (value) => value?.done === true || (typeof value?.text === "string" && value.text.trim() !== "");

// The pages with tasks that the reader has opened, the latest first.
export function visits() {
  const sound = ({ value }) => Array.isArray(value?.tasks) && value.tasks.every(Array.isArray) && /^\w[\w\-./%]*$/.test(value.path);
  return store.items({ kind: "visit" }).filter(sound).sort((a, b) => b.time - a.time).map(({ page, value }) => {
    const work = store.of(page);
    const done = value.tasks.filter(([kind, name]) => isDone(work.get(kind, name))).length;
    return { ...value, title: String(value.title), url: new URL(value.path, BOOK), done, total: value.tasks.length };
  });
}

// `exercises` has the names of the cells that are marked.
export function enterPage(work, exercises) {
  const article = document.querySelector(".ipw-article");
  const found = (selector, name) => [...(article?.querySelectorAll(selector) ?? [])].map(name);
  const tasks = [
    ...found(".ipw-lesson [id^=experiment-]", (node) => ["experiment", node.id]),
    ...found("[data-ipw-question]", (node) => ["question", node.dataset.ipwQuestion]),
    ...found("[data-ipw-written]", (node) => ["written", node.dataset.ipwWritten]),
    ...exercises.map((name) => ["exercise", name]),
  ];
  clearTimeout(timer);
  noteVisit = undefined;
  if (work.page && tasks.length) {
    const title = article.querySelector("h1")?.textContent.replace(/#$/, "").trim() ?? document.title;
    const path = location.pathname.slice(BOOK.pathname.length).replace(/(\.html)?$/, ".html");
    noteVisit = () => {
      const passed = found("section > section[id]", (node) => node).findLast((node) => node.getBoundingClientRect().top < innerHeight / 3);
      const section = scrollY > 0 ? passed?.id : undefined;
      store.put({ page: work.page, kind: "visit", name: "", value: { path, title, section, tasks } });
    };
    noteVisit();
  }
  draw();
}

function draw() {
  const all = visits();
  for (const link of theme.chapterLinks()) {
    const visit = all.find((each) => each.done && each.url.pathname === link.pathname);
    const words = visit ? `${visit.done} of ${visit.total} done` : undefined;
    const old = link.querySelector(".ipw-progress");
    if (old?.title === words) continue;
    old?.remove();
    if (!visit) continue;
    const short = element("span", { ariaHidden: "true" }, visit.done === visit.total ? "✓" : `${visit.done}/${visit.total}`);
    const long = element("span", { className: theme.FOR_SCREEN_READERS }, `, ${words}`);
    link.append(element("span", { className: "ipw-progress", title: words }, short, long));
  }
  drawContinue(all.find((visit) => visit.url.pathname !== location.pathname));
}

function drawContinue(last) {
  document.getElementById("ipw-continue")?.remove();
  const heading = document.querySelector(".ipw-article[data-front] h1");
  if (!heading || !last) return;
  const href = last.url.href + (last.section ? `#${encodeURIComponent(last.section)}` : "");
  const link = element("a", { href, className: "ipw-button ipw-primary" }, "Continue");
  heading.after(element("p", { id: "ipw-continue" }, link, element("span", {}, `${last.title}: ${last.done} of ${last.total} done`)));
}

export function showProgress() {
  for (const type of ["ipw:kept", "ipw:work"]) document.addEventListener(type, draw);
  // After Clear, work on this page must count again.
  document.addEventListener("ipw:kept", () => noteVisit && !store.get("visit", "") && store.items({ page: store.here().page }).length && noteVisit());
  addEventListener("scroll", () => {
    clearTimeout(timer);
    timer = setTimeout(() => noteVisit?.(), NOTE_PLACE_AFTER_MS);
  }, { passive: true });
}

export function leavePage() {
  if (store.get("visit", "")) noteVisit?.();
  noteVisit = undefined;
}
