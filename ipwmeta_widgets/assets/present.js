// The Present button. One listener serves every explorer of the page, and a lesson is presented whole.
if (window.ipwPresents) return;
window.ipwPresents = true;
let leave = null;

function present(root, button) {
  const place = root.parentElement, kept = place.style.minHeight, covered = [];
  // The page keeps its length, and so the reader keeps their place.
  place.style.minHeight = place.offsetHeight + 'px';
  for (let node = root; node !== document.body; node = node.parentElement) {
    covered.push(...[...node.parentElement.children].filter(other => other !== node && !other.inert));
  }
  covered.forEach(node => node.inert = true);
  root.classList.add('ipw-presenting');
  button.textContent = 'Exit';
  button.title = 'Stop presenting (Escape)';
  const gone = new ResizeObserver(() => root.isConnected || end());
  const end = leave = () => {
    if (leave !== end) return;
    leave = null;
    gone.disconnect();
    const settled = document.fullscreenElement === root ? document.exitFullscreen() : Promise.resolve();
    root.removeAttribute('popover');
    root.classList.remove('ipw-presenting');
    covered.forEach(node => node.inert = false);
    button.textContent = 'Present';
    button.removeAttribute('title');
    // By then the explorer has its usual size again.
    requestAnimationFrame(() => requestAnimationFrame(() => leave || (place.style.minHeight = kept)));
    settled.finally(() => button.focus({preventScroll: true}));
  };
  gone.observe(root);
  // A popover is drawn above the whole page, whatever its ancestors clip. Failing that, it is merely fixed.
  const overlay = () => {
    if (leave !== end || !root.showPopover) return;
    root.popover = 'manual';
    root.showPopover();
  };
  if (!root.requestFullscreen) overlay();
  else root.requestFullscreen().then(() => leave === end || document.exitFullscreen(), overlay);
}

document.addEventListener('click', event => {
  const button = event.target.closest?.('.ipw-present');
  if (!button) return;
  if (leave) leave();
  else present(button.closest('.ipw-lesson') ?? button.closest('.ipw-explorer'), button);
}, true);
document.addEventListener('fullscreenchange', () => document.fullscreenElement || leave?.());
for (const turn of ['ipw:page', 'ipw:slide']) document.addEventListener(turn, () => leave?.());
window.addEventListener('keydown', event => {
  if (event.key !== 'Escape' || !leave) return;
  event.preventDefault();
  event.stopPropagation();
  leave();
}, true);
