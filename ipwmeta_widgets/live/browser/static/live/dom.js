export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// It ignores the second click of a double one, which was meant for the button that was there before.
export function button(label, action, className = "") {
  const onclick = ({ detail }) => void (detail < 2 && action());
  return element("button", { type: "button", className: `ipw-button ${className}`, onclick }, label);
}

export function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
