// Lays a handle over each point of a curve, to be dragged or moved with the keys. A handle only works its point's
// slider, which is then hidden. So ipywidgets carries the value, and sends the latest when Python is ready for it.
const hook = this;
const KEYS = {ArrowUp: 0.05, ArrowRight: 0.05, ArrowDown: -0.05, ArrowLeft: -0.05, Home: -1, End: 1};
const FINE = 0.2;  // of an arrow key's step, with Shift
const TOGETHER = 6;  // pixels within which two points cannot be told apart
const SLACK = 3;  // pixels that a click may wander

(function attach(tries) {
  const root = hook.closest('.ipw-explorer'), picture = root?.querySelector('.ipw-draggable .ipw-picture');
  const controls = [...hook.closest('.ipw-points')?.querySelectorAll('.widget-slider') ?? []];
  const sliders = controls.map(control => control.querySelector('.noUi-target')?.noUiSlider);
  const shares = name => picture?.querySelector('[data-across]')?.dataset[name].split(' ').map(Number);
  root?.toggleAttribute('data-handles', tries > 0);
  if (!picture || !sliders.length || !sliders.every(Boolean) || sliders.length < shares('across')?.length) {
    return tries && setTimeout(attach, 100, tries - 1);
  }
  const value = i => Number(sliders[i].get());
  const set = (i, chance) => sliders[i].set(Math.max(0, Math.min(1, Math.round(100 * chance) / 100)));
  const handles = sliders.map(() => Object.assign(document.createElement('div'), {className: 'ipw-handle', tabIndex: 0}));

  const place = () => {
    const across = shares('across'), [foot, top] = shares('down') ?? [];
    if (!across) return;
    handles.forEach((handle, i) => {
      handle.style.left = `${100 * across[i]}%`;
      handle.style.top = `${100 * (foot + value(i) * (top - foot))}%`;
      const label = controls[i].querySelector('.widget-label').textContent;
      const access = {role: 'slider', 'aria-label': label, 'aria-orientation': 'vertical', 'aria-valuemin': 0,
        'aria-valuemax': 1, 'aria-valuenow': value(i).toFixed(2), 'data-reads': controls[i].querySelector('.widget-readout').textContent};
      for (const name in access) handle.setAttribute(name, access[name]);
    });
    // Last in the picture, so that the keyboard meets them in order, after the picture itself.
    if (!handles[0].isConnected) picture.append(...handles);
  };
  sliders.forEach(slider => slider.on('update.handles', place));
  const changes = new MutationObserver(place);
  for (const node of [picture, ...controls]) changes.observe(node, {childList: true, subtree: true});

  let drag = null;
  const hold = i => {
    handles.forEach((handle, each) => handle.classList.toggle('ipw-held', each === i));
    handles[i]?.focus({preventScroll: true});
  };
  // Words that gained a line would move the figure under the pointer, or in the large layout shrink it.
  const freeze = frozen => {
    const large = root.closest('.ipw-large, .ipw-presenting');
    for (const words of root.querySelectorAll('.ipw-sentence, .ipw-notes')) {
      const held = frozen && (large || words.matches('.ipw-sentence'));
      words.style.maxHeight = held ? `${words.offsetHeight}px` : '';
      words.classList.toggle('ipw-frozen', Boolean(held));
    }
  };
  picture.addEventListener('pointerdown', event => {
    if (!handles.includes(event.target) || event.button || drag) return;
    event.preventDefault();
    // Handles are wider than their points and may overlap, so the nearest is taken, whichever was hit.
    const centres = handles.map(handle => handle.getBoundingClientRect()).map(box => [box.x + box.width / 2, box.y + box.height / 2]);
    const from = (x, y) => centres.map(centre => Math.hypot(centre[0] - x, centre[1] - y));
    const distances = from(event.clientX, event.clientY), nearest = distances.indexOf(Math.min(...distances));
    const heap = from(...centres[nearest]).flatMap((distance, i) => distance < TOGETHER ? [i] : []);
    drag = {pointer: event.pointerId, y: event.clientY, heap, index: null};
    event.target.setPointerCapture(event.pointerId);
    hold(nearest);
    freeze(true);
  });
  picture.addEventListener('pointermove', event => {
    if (event.pointerId !== drag?.pointer) return;
    const rise = drag.y - event.clientY, [foot, top] = shares('down');
    if (drag.index === null) {
      if (Math.abs(rise) < SLACK) return;
      // Of points that lie together, the one that moves is the one that need not push the others.
      drag.index = drag.heap.at(rise > 0 ? -1 : 0);
      drag.from = value(drag.index);
      hold(drag.index);
    }
    set(drag.index, drag.from + rise / ((foot - top) * picture.getBoundingClientRect().height));
  });
  picture.addEventListener('lostpointercapture', event => {
    if (event.pointerId !== drag?.pointer) return;
    drag = null;
    hold(null);
    freeze(false);
  });
  handles.forEach((handle, i) => handle.ipwStep = step => set(i, value(i) + step));
})(300);

// On the window, so that slides and notebooks do not take the keys first. One listener serves the whole page.
if (window.ipwHandles) return;
window.ipwHandles = true;
window.addEventListener('keydown', event => {
  const step = KEYS[event.key];
  if (!event.target.ipwStep || !step || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  event.target.ipwStep(step * (event.shiftKey && Math.abs(step) < 1 ? FINE : 1));
}, true);
