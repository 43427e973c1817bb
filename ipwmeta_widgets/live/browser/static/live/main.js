// Every page's script. `ipwLive` is the page on show, if it has code.
import { offerOwnNotebook } from "../work/notebook.js";
import { watchWork } from "../work/panel.js";
import { enterPage, leavePage, showProgress } from "../work/progress.js";
import { openSheet } from "../work/sheet.js";
import { Page } from "./page.js";
import * as python from "./python.js";
import { turnPagesInPlace } from "./turning.js";

const inBook = window.ipwTheme !== undefined; // and not a slide show
const cells = () => window.ipwLive?.cells ?? [];
let sheet;

function enter() {
  const data = document.getElementById("ipw-cells");
  const work = window.ipwWork.here();
  const page = (window.ipwLive = data ? new Page(data, work) : undefined);
  sheet = openSheet(work, cells().flatMap((cell) => cell.draft ?? []), () => page?.refresh());
  if (inBook) enterPage(work, cells().filter((cell) => cell.isMarked).map((cell) => cell.name));
  page?.open();
}

function leave() {
  leavePage();
  sheet.close();
  window.ipwLive?.leave();
}

addEventListener("pagehide", () => {
  window.ipwLive?.disconnect();
  python.stop();
});
addEventListener("pageshow", (event) => event.persisted && window.ipwLive?.open());
if (inBook) {
  watchWork();
  showProgress();
  offerOwnNotebook(cells);
}
enter();
turnPagesInPlace({ leave, enter });
