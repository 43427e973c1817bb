// Shows the tip of the mark that a reader points at, taps, or reaches with the arrow keys, in any .ipw-picture.
// A layer's data-spots holds "kind,x,y" for each mark (point, row or column), and data-tips a line for each.
if (!window.ipwPointing) {
  window.ipwPointing = true;
  const parsed = new WeakMap();
  let open = null;
  const pictureOf = event => event.target.matches?.('.ipw-handle') ? null : event.target.closest?.('.ipw-picture');
  const read = layer => {
    if (!parsed.has(layer)) {
      const tips = layer.dataset.tips.split('\n');
      parsed.set(layer, layer.dataset.spots.split(' ').map((spot, i) => {
        const [kind, x, y] = spot.split(','), lines = tips[i].split('\t');
        return {kind, x: +x, y: +y, lines, name: lines[0]};
      }));
    }
    return parsed.get(layer);
  };
  // The keyboard's order: points from the left, rows from the top, and then columns.
  const spotsOf = picture => [...picture.querySelectorAll('[data-tips]')].flatMap(read).sort((a, b) =>
    'prc'.indexOf(a.kind) - 'prc'.indexOf(b.kind) || (a.kind === 'r' ? a.y - b.y : a.x - b.x));
  const measure = picture => {
    const layer = picture.querySelector('svg'), box = layer.getBoundingClientRect();
    return {box, scale: box.width / layer.viewBox.baseVal.width};
  };
  // A screen reader announces changes only to an element that was there before them.
  const tipOf = picture => {
    if (!picture.querySelector('.ipw-tip')) {
      picture.insertAdjacentHTML('beforeend', '<div class="ipw-tip" role="status"></div><div class="ipw-spot"></div>');
    }
    return picture.querySelector('.ipw-tip');
  };
  const close = () => {
    redraws.disconnect();
    if (open) tipOf(open.picture).replaceChildren();
    open = null;
  };
  const show = (picture, spot) => {
    if (open?.spot === spot) return;
    close();
    if (!spot) return;
    open = {picture, spot};
    const tip = tipOf(picture), {box, scale} = measure(picture), x = spot.x * scale, y = spot.y * scale;
    const size = Math.max(13, 120 * scale);
    picture.style.setProperty('--ipw-tip-size', size + 'px');
    tip.append(...spot.lines.map(line => Object.assign(document.createElement('div'), {textContent: line + ' '})));
    const {offsetWidth: width, offsetHeight: height} = tip, above = y - size - height;
    const left = Math.max(0, Math.min(x - width / 2, box.width - width));
    tip.style.left = Math.min(left, document.documentElement.clientWidth - box.left - width) + 'px';
    // It stays within the panel, beyond which a phone's layout would cut it off.
    const room = picture.parentElement.getBoundingClientRect(), fits = box.top + above >= Math.max(room.top, 0);
    tip.style.top = (fits ? above : Math.min(y + size, room.bottom - box.top - height)) + 'px';
    Object.assign(tip.nextSibling.style, {left: x + 'px', top: y + 'px'});
    picture.querySelectorAll('.ipw-layer').forEach(layer => redraws.observe(layer, {childList: true, subtree: true}));
  };
  // After a redraw the tip follows its mark. Names can repeat, so the nearest of that name is taken.
  const redraws = new MutationObserver(() => {
    const {picture, spot} = open, away = other => Math.hypot(other.x - spot.x, other.y - spot.y);
    show(picture, spotsOf(picture).filter(other => other.name === spot.name).sort((a, b) => away(a) - away(b))[0]);
  });
  const point = (event, picture) => {
    if (!picture.querySelector('svg')) return;
    const {box, scale} = measure(picture);
    let nearest, least = Math.max(event.pointerType === 'touch' ? 48 : 28, 200 * scale);
    for (const spot of spotsOf(picture)) {
      const dx = Math.abs(box.left + spot.x * scale - event.clientX), dy = Math.abs(box.top + spot.y * scale - event.clientY);
      // A row or a column can be met anywhere along it, but gives way to a mark that is near.
      const distance = {p: Math.hypot(dx, dy), r: dy + 60 * scale, c: dx + 120 * scale}[spot.kind];
      if (distance < least) [nearest, least] = [spot, distance];
    }
    show(picture, nearest);
  };
  const on = (type, listener) => document.addEventListener(type, event => listener(event, pictureOf(event)), true);
  on('pointermove', (event, picture) => picture && event.pointerType !== 'touch' && !event.buttons && point(event, picture));
  on('pointerup', (event, picture) => picture && point(event, picture));
  on('pointerout', (event, picture) => {
    if (picture && picture === open?.picture && event.pointerType !== 'touch' && picture !== document.activeElement) close();
  });
  // A tip that was chosen stays while the reader works its explorer's controls, to be watched as they move.
  const elsewhere = event => open && !open.picture.closest('.ipw-card')?.contains(event.target) && close();
  on('pointerdown', elsewhere);
  on('pointerover', event => event.target.matches?.('.ipw-handle') && open?.picture.contains(event.target) && close());
  on('focusin', (event, picture) => {
    if (picture) tipOf(picture);
    if (picture && picture !== open?.picture) close();
    if (!event.target.contains(open?.picture ?? null)) elsewhere(event);
  });
  // On the window, so that slides and notebooks do not take the keys first.
  window.addEventListener('keydown', event => {
    const picture = pictureOf(event);
    if (event.key === 'Escape' && open) {
      const seen = open.picture.isConnected;
      close();
      if (!seen) return;
    } else {
      if (!picture || event.altKey || event.ctrlKey || event.metaKey) return;
      const spots = spotsOf(picture), at = spots.indexOf(open?.spot), last = spots.length - 1;
      const next = at < last ? at + 1 : 0, previous = at > 0 ? at - 1 : last;
      const spot = spots[{ArrowRight: next, ArrowDown: next, ArrowLeft: previous, ArrowUp: previous, Home: 0, End: last}[event.key]];
      if (!spot) return;
      show(picture, spot);
    }
    event.preventDefault();
    event.stopImmediatePropagation();
  }, true);
  window.addEventListener('resize', close);
}
