export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function button(label, action, className = "") {
  return element("button", { type: "button", className: `ipw-button ${className}`, onclick: action }, label);
}
