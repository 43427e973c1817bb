// Small values kept in the browser. Where it forbids that, they last only as long as the page.
const PREFIX = "ipwmeta:1:";

export function remembered(key) {
  try {
    return localStorage.getItem(PREFIX + key);
  } catch {
    return null;
  }
}

export function remember(key, value) {
  try {
    if (value === null) localStorage.removeItem(PREFIX + key);
    else localStorage.setItem(PREFIX + key, value);
  } catch {
    // Storage is blocked or full.
  }
}
