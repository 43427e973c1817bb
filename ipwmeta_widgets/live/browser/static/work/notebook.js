// "My notebook": the page's blank notebook, filled with the reader's code, outputs and answers.
import { download } from "../live/dom.js";
import { isDraft } from "./drafts.js";
import { warn } from "./panel.js";

const store = window.ipwWork;
let warning;

const lines = (text) => text.split(/(?<=\n)/);
const plain = (text) => text.replace(/\s+/g, " ").trim().replace(/[\\`*_[\]<>$&]/g, "\\$&");

// The link leads to the blank notebook, which is all that a reader with no work, or no scripts, can get.
export function offerOwnNotebook(presentCells) {
  document.addEventListener("click", (event) => {
    const link = event.target.closest?.(window.ipwTheme.OWN_NOTEBOOK);
    const work = store.here();
    if (!link || !store.items({ page: work.page ?? "" }).some((item) => item.kind !== "visit")) return;
    event.preventDefault();
    warning?.remove();
    save(new URL(link.href), work, presentCells(), answers(work)).catch((error) => {
      warning = warn(`Your notebook could not be made: ${error.message} Your work is still here.`);
    });
  });
}

async function save(url, work, cells, answered) {
  const response = await fetch(url).catch(() => undefined);
  if (!response?.ok) throw new Error("the blank one could not be downloaded.");
  const notebook = await response.json();
  const code = notebook.cells.filter((each) => each.cell_type === "code");
  if (code.length !== cells.length) throw new Error("the book has been revised. Reload the page.");
  cells.forEach((cell, at) => fill(code[at], cell));
  for (const cell of notebook.cells) {
    const answer = cell.metadata.ipwmeta?.written && work.get("written", cell.metadata.ipwmeta.written);
    if (isDraft(answer)) cell.source = lines(`${cell.source.join("").split("\n\n")[0]}\n\n${answer.text}`);
  }
  if (answered.length) {
    notebook.cells.push({ id: "my-answers", cell_type: "markdown", metadata: {}, source: lines(["## My answers\n", ...answered].join("\n")) });
  }
  download(`my-${decodeURIComponent(url.pathname.split("/").at(-1))}`, `${JSON.stringify(notebook, null, 1)}\n`);
  const unrun = cells.filter((cell) => cell.node && !cell.isCurrent && !cell.widget && (cell.hasOutput || cell.code !== cell.source)).length;
  if (unrun) {
    const which = unrun === 1 ? "One cell has" : `${unrun} cells have`;
    warning = warn(`${which} no output in your notebook, because the code changed after the last run. Press “Run all”, and download it again.`);
  }
}

function fill(target, cell) {
  if (cell.code !== cell.source) Object.assign(target, { source: lines(cell.code), metadata: {} }); // and so unfolded
  if (cell.isCurrent && !cell.widget) target.outputs = cell.output.shown?.records ?? [];
}

// A list, in Markdown, of the reader's predictions and their answers to the questions.
function answers(work) {
  const predictions = store.items({ page: work.page, kind: "experiment" }).filter(({ value }) => typeof value?.prediction === "string");
  const questions = [...document.querySelectorAll("[data-ipw-question]")].flatMap((prompt, at) => {
    const { tried, done } = work.get("question", prompt.dataset.ipwQuestion) ?? {};
    const options = [...prompt.parentElement.querySelectorAll("[data-ipw-option]")];
    const letters = [tried].flat().flatMap((name) => options.find((each) => each.dataset.ipwOption === name)?.textContent ?? []);
    return letters.length ? [`- Question ${at + 1}: ${letters.join(", then ")}${done ? "" : " (not right yet)"}`] : [];
  });
  const title = (name) => name.replace(/^experiment-/, "").replaceAll("-", " ");
  return [...predictions.map(({ name, value }) => `- Prediction for “${plain(title(name))}”: ${plain(value.prediction)}`), ...questions];
}
