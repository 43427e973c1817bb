// A cell's outputs as a notebook records them, and their drawing with no kernel. They may have come in a file from
// someone else, so nothing in them is trusted.
import { element } from "../live/dom.js";

const WIDGET = "application/vnd.jupyter.widget-view+json";
const IMAGES = ["image/png", "image/jpeg", "image/svg+xml"];
const KEPT = ["text/html", ...IMAGES, "text/markdown", "text/latex", "text/plain"];
const PURIFIER = new URL("../vendor/dompurify/purify.min.js", import.meta.url);
// Nothing that acts, or that would fetch anything.
const ALLOWED = {
  USE_PROFILES: { html: true },
  FORBID_TAGS: ["style", "form", "input", "button", "select", "textarea", "dialog", "audio", "video"],
  FORBID_ATTR: ["id", "name", "srcset", "popover"],
  ALLOWED_URI_REGEXP: /^data:image\//,
  ADD_URI_SAFE_ATTR: ["colspan", "rowspan", "scope"],
  RETURN_DOM_FRAGMENT: true,
};

const text = (value) => (Array.isArray(value) ? value.join("") : typeof value === "string" ? value : "");
const isObject = (value) => value?.constructor === Object;

export function hasWidget(records) {
  return records.some((record) => record.data?.[WIDGET]);
}

// The records in a form that any notebook accepts. A widget does not outlast its kernel, and leaves a line of text.
export function keptRecords(records) {
  return (Array.isArray(records) ? records : []).filter(isObject).map(({ output_type, ...record }) => {
    if (output_type === "stream") {
      return { output_type, name: record.name === "stderr" ? "stderr" : "stdout", text: text(record.text) };
    }
    if (output_type === "error") {
      return { output_type, ename: text(record.ename), evalue: text(record.evalue), traceback: [record.traceback].flat().map(text) };
    }
    const forms = KEPT.filter((kind) => record.data?.[kind]).map((kind) => [kind, text(record.data[kind])]);
    const data = record.data?.[WIDGET] ? { "text/plain": "Run the cell to draw its controls." } : Object.fromEntries(forms);
    const shown = { data, metadata: isObject(record.metadata) ? record.metadata : {} };
    return output_type === "execute_result" ? { output_type, ...shown, execution_count: null } : { output_type: "display_data", ...shown };
  });
}

// "error", the state of the last verdict among them, or nothing.
export function markOf(records) {
  if (records.some((record) => record.output_type === "error")) return "error";
  const verdicts = records.flatMap((record) => [...(record.data?.["text/html"] ?? "").matchAll(/class="ipw-verdict[^>]* data-state="(\w+)"/g)]);
  return verdicts.at(-1)?.[1];
}

// They get the classes of the outputs in a built page, and so their look.
export function drawRecords(records, area) {
  area.className = "ipw-recalled";
  area.append(...records.map(draw));
}

function draw({ output_type, name, text: printed, traceback, data, metadata }) {
  if (output_type === "stream") return plain(printed, name === "stderr" ? "stderr" : "stream");
  if (output_type === "error") return plain(traceback.join("\n"), "traceback");
  const fallback = plain(data["text/plain"] ?? "", "text_plain");
  if (data["text/html"]) {
    const node = element("div", { className: "output text_html" });
    purified(data["text/html"]).then((safe) => node.append(safe), () => node.replaceWith(fallback));
    return node;
  }
  const kind = IMAGES.find((each) => data[each]);
  if (!kind) return fallback;
  const content = kind === "image/svg+xml" ? `,${encodeURIComponent(data[kind].toWellFormed?.() ?? data[kind])}` : `;base64,${data[kind]}`;
  const image = element("img", { src: `data:${kind}${content}`, alt: "The figure that your code drew." });
  if (metadata[kind]?.width > 0) image.width = metadata[kind].width;
  return image;
}

function plain(words, kind) {
  const pre = element("pre", {}, words.replace(/\x1b\[[\d;]*m/g, ""));
  return element("div", { className: `output ${kind}` }, element("div", { className: "highlight" }, pre));
}

async function purified(html) {
  await import(PURIFIER); // which defines the global
  const safe = window.DOMPurify.sanitize(html, ALLOWED);
  for (const node of safe.querySelectorAll("[style]")) {
    if (/url|image|\\/i.test(node.getAttribute("style"))) node.removeAttribute("style");
  }
  return safe;
}
