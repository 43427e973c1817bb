// Every page's script. `ipwLive` is the page on show, if it has code.
import { Page } from "./page.js";
import * as python from "./python.js";
import { turnPagesInPlace } from "./turning.js";

function enter() {
  const data = document.getElementById("ipw-cells");
  window.ipwLive = data ? new Page(data) : undefined;
  window.ipwLive?.open();
}

addEventListener("pagehide", () => {
  window.ipwLive?.disconnect();
  python.stop();
});
addEventListener("pageshow", (event) => event.persisted && window.ipwLive?.open());
enter();
turnPagesInPlace({ leave: () => window.ipwLive?.leave(), enter });
