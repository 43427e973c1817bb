// The number beside each slider. ipywidgets shows only the nearest step, and reads what is typed with parseFloat,
// so this shows Python's own value, and reads the text first. One set of listeners serves every explorer of the page.
if (window.ipwReadouts) return window.ipwReadouts(this);
const NUDGE = 1e-8;  // of a step; see _from_page in controls.py
const written = new WeakMap();  // for each readout, the text that was put there and the one that it replaced
const edited = new WeakSet();
const readoutOf = event => event.target.closest?.('.ipw-explorer .widget-slider .widget-readout');
const plain = text => text.trim().replace(/^[−–—]\s*/, '-').replace(/e−/i, 'e-');

// A slider between its steps has the class "ipw-reads:STEP:TEXT". Once it has left that step, the text is stale.
function show(readout) {
  if (edited.has(readout)) return;
  const last = written.get(readout), own = last?.text === readout.textContent ? last.own : readout.textContent;
  const [, step, exact] = [...readout.parentElement.classList].find(name => name.startsWith('ipw-reads:'))?.split(':') ?? [];
  const slider = readout.parentElement.querySelector('.noUi-target')?.noUiSlider;
  const typedAgain = exact && slider && Math.abs(slider.get() - plain(exact)) < 2 * NUDGE * slider.options.step;
  const text = typedAgain || Number(plain(own)) === Number(step) ? exact : own;
  written.set(readout, {text, own});
  if (readout.textContent !== text) readout.textContent = text;
  readout.parentElement.querySelector('.noUi-handle')?.setAttribute('aria-valuetext', text);
}

// A comma may be a decimal point, or may mark thousands.
function meanings(text, whole) {
  const thousands = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text);
  const spellings = [thousands && text.replaceAll(',', ''), !(thousands && whole) && text.replace(',', '.')];
  return spellings.filter(each => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(each)).map(Number)
    .filter(whole ? Number.isInteger : Number.isFinite);
}

function say(readout, text) {
  readout.parentElement.querySelector('.ipw-refusal')?.remove();
  if (!text) return;
  const note = Object.assign(document.createElement('div'), {className: 'ipw-refusal', textContent: text});
  note.setAttribute('role', 'alert');
  readout.after(note);
}

// Runs just before ipywidgets reads the text. Finding none, that puts back the slider's value.
function commit(readout) {
  const typed = readout.textContent.trim(), control = readout.parentElement, whole = control.matches('.ipw-whole');
  readout.textContent = '';
  written.delete(readout);
  if (!edited.delete(readout)) return;
  const slider = control.querySelector('.noUi-target')?.noUiSlider;  // none in ipywidgets 7, which clips the value itself
  const {min = -Infinity, max = Infinity} = slider?.options.range ?? {};
  const [value, rival] = meanings(plain(typed), whole).filter(number => min <= number && number <= max);
  if (value === undefined || rival !== undefined) {
    const range = slider ? ` from ${min} to ${max}`.replaceAll(' -', ' −') : '';
    const fault = rival === undefined ? `is not a ${whole ? 'whole ' : ''}number${range}` : `could be ${value} or ${rival}`;
    return say(readout, `Not changed: “${typed.slice(0, 20)}” ${fault}.`);
  }
  if (!slider) return void (readout.textContent = value);
  const nudge = whole ? 0 : NUDGE * slider.options.step;
  slider.set(value + (value < max ? nudge : -nudge), true, true);
  readout.textContent = '';
}

// ipywidgets reads the text only on Enter. It means to when the focus leaves too, but never hears of that.
function pressEnter(readout) {
  readout.parentElement.addEventListener('keydown', event => event.stopPropagation(), {once: true});
  readout.dispatchEvent(new KeyboardEvent('keydown', {key: 'Enter', keyCode: 13, bubbles: true}));
}

function cancel(readout) {
  if (edited.delete(readout)) pressEnter(readout);
}

const on = (type, listener) => window.addEventListener(type, event => {
  const readout = readoutOf(event);
  if (readout) listener(readout, event);
}, true);
on('input', readout => (edited.add(readout), say(readout, '')));
on('blur', readout => edited.has(readout) && pressEnter(readout));
on('keydown', (readout, event) => {
  if (event.key === 'Enter') commit(readout);
  if (event.key === 'Escape') cancel(readout);
});
document.addEventListener('ipw:slide', () => readoutOf({target: document.activeElement}) && cancel(document.activeElement));
// noUiSlider's own Home and End go to the ends of the range that it was made with, not of the present one.
window.addEventListener('keydown', event => {
  const slider = event.target.closest?.('.ipw-explorer .noUi-target:not([disabled])')?.noUiSlider;
  const end = slider?.options.range[{Home: 'min', End: 'max'}[event.key]];
  if (end === undefined) return;
  event.preventDefault();
  event.stopPropagation();
  slider.set(end);
}, true);
// A refusal stays until the reader turns to something else in the explorer.
for (const type of ['pointerdown', 'keydown']) {
  window.addEventListener(type, event => {
    if (event.key !== 'Enter') event.target.closest?.('.ipw-card')?.querySelectorAll('.ipw-refusal').forEach(note => note.remove());
  }, true);
}

window.ipwReadouts = (hook, tries = 100) => {
  const deck = hook.closest('.ipw-explorer')?.querySelector('.ipw-deck');
  if (!deck) return tries && setTimeout(window.ipwReadouts, 100, hook, tries - 1);
  const showAll = () => deck.querySelectorAll('.widget-slider .widget-readout').forEach(show);
  new MutationObserver(showAll).observe(deck, {childList: true, subtree: true, attributeFilter: ['class']});
  showAll();
};
window.ipwReadouts(this);
