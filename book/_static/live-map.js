// The live network's map: it draws APs and users, and reports what the reader does to them.
// cfbook.plots.draw_powers draws the same view as a still picture.
"use strict";

const LiveMap = (() => {
  const SIDE = 400; // metres, and also the units of the drawing
  const MARGIN = 28;
  const REACH_PIXELS = 24; // a finger need not land on the symbol itself
  const LEAST_SHARE = 0.005; // a smaller share of an AP's power would be shown as 0%
  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
  // A group has a shape and a pattern, as well as a colour.
  const SHAPES = [
    "M-7 0a7 7 0 1 0 14 0a7 7 0 1 0-14 0z",
    "M-6.5-6.5h13v13h-13z",
    "M0-9l9 9l-9 9l-9-9z",
    "M-8.5-6h17l-8.5 15z",
  ];
  const PATTERNS = ["", "M0 0h1.6v5h-1.6z", "M1 2.5a1.3 1.3 0 1 0 2.6 0a1.3 1.3 0 1 0-2.6 0z", "M0 0h5v1h-4v4h-1z"];
  const GROUPS = [...SHAPES.keys()];

  const shape = (n) => `<path class="cf-live-shape cf-live-group-${n}" d="${SHAPES[n]}"/>`;
  const ring = '<circle class="cf-live-ring" r="13"/>';
  const mast = '<path class="cf-live-shape cf-live-mast" d="M-5 4h10l-5-9z"/>';
  const icon = (inside) => `<svg viewBox="-15 -15 30 30" aria-hidden="true">${inside}</svg>`;
  const percent = (share) => `${Math.round(100 * share)}%`;
  const rateText = (rate) => (rate < 0.1 ? rate.toPrecision(2) : rate.toFixed(2));

  /** A line from the AP to user k, as wide as the steady fraction of the AP's beam there. */
  function beam(ap, user, k, steady, power) {
    const label = `Beam at user ${k}: ${percent(steady)} steady${power < LEAST_SHARE ? ", but not sent" : ""}`;
    const dashes = power < LEAST_SHARE ? "3 5" : "none";
    return `<path role="img" aria-label="${label}" class="cf-live-beam cf-live-group-${user.group}"
      stroke-width="${0.5 + 12 * steady}" stroke-dasharray="${dashes}"
      d="M${ap.x} ${SIDE - ap.y}L${user.x} ${SIDE - user.y}"/>`;
  }

  /** An AP's budget, with a slice for each group's share, clockwise from the top. */
  function pie(shares, r) {
    const at = (turn) => `${r * Math.sin(2 * Math.PI * turn)} ${-r * Math.cos(2 * Math.PI * turn)}`;
    let from = 0;
    const slices = shares.map((share, n) => {
      // Two arcs, since one cannot make a whole circle.
      const arcs = [from + share / 2, from + share].map((turn) => `A${r} ${r} 0 0 1 ${at(turn)}`);
      const d = `M0 0L${at(from)}${arcs.join("")}z`;
      from += share;
      return share > 1e-3 ? `<path fill="url(#cf-live-fill-${n})" d="${d}"/>` : "";
    });
    return `<circle class="cf-live-empty" r="${r}"/>${slices.join("")}<circle class="cf-live-rim" r="${r}"/>`;
  }

  function legend() {
    const each = (symbol) => GROUPS.map((n) => `${icon(symbol(n))}${n}`).join(" ");
    const wholePie = (n) => pie(GROUPS.map((other) => +(other === n)), 11);
    const entries = [`user in group ${each(shape)}`, `power for group ${each(wholePie)}`];
    entries.push(`${icon(pie([0.25], 13) + mast)} AP that spends a quarter of its power`);
    entries.push(`${icon(shape(0) + ring)} user who limits the minimum most`);
    const line = '<path class="cf-live-beam cf-live-group-0" stroke-width="7" d="M-14 0h28"/>';
    entries.push(`${icon(line)} steady fraction of the selected AP's beam; dashed if it is not sent`);
    return entries.map((entry) => `<li>${entry}</li>`).join("");
  }

  /**
   * Turn `svg` into the map, and return the function that draws a view on it.
   * `on` has select(item), move(item, x, y), regroup(item, n) and remove(item).
   */
  function create(svg, on) {
    const width = SIDE + 2 * MARGIN;
    svg.setAttribute("viewBox", `${-MARGIN} ${-MARGIN} ${width} ${width}`);
    const fills = GROUPS.map(
      (n) => `<pattern id="cf-live-fill-${n}" width="5" height="5" patternUnits="userSpaceOnUse"
        patternTransform="rotate(45)"><rect class="cf-live-group-${n}" width="5" height="5"/>
        <path class="cf-live-empty" d="${PATTERNS[n]}"/></pattern>`,
    );
    svg.innerHTML = `<defs>${fills.join("")}</defs>
      <rect class="cf-live-area" width="${SIDE}" height="${SIDE}"/>
      <path class="cf-live-rim" d="M0 ${SIDE + 10}v6h100v-6"/>
      <text x="106" y="${SIDE + 19}">100 m</text><g></g><g></g><g></g>`;
    const [beamLayer, apLayer, userLayer] = svg.querySelectorAll("g");
    // Each item keeps its node from frame to frame, and so keeps the keyboard's focus.
    const nodes = new Map();
    listenToPointer(svg, nodes, on);

    function place(item, layer, label, inside, isSelected) {
      if (!nodes.has(item)) nodes.set(item, layer.appendChild(newNode(item, on)));
      const node = nodes.get(item);
      node.setAttribute("transform", `translate(${item.x} ${SIDE - item.y})`);
      node.setAttribute("aria-label", `${label}, at x ${item.x} m, y ${item.y} m`);
      node.setAttribute("aria-pressed", isSelected);
      // The first child stays: a touch ends if the element under the finger is removed.
      node.lastChild.innerHTML = inside;
    }

    /**
     * `eta` has four shares for each AP. `multipliers` is undefined at equal power, and
     * `steady`, which has a fraction for each user, is undefined unless an AP is selected.
     */
    return function draw({ aps, users, eta, rates, multipliers, steady, selected, focus }) {
      for (const [item, node] of nodes)
        if (!aps.includes(item) && !users.includes(item)) {
          nodes.delete(item);
          node.remove();
        }
      const labels = new Map();
      const frame = (item, r) =>
        item === selected
          ? `<rect class="cf-live-chosen" x="${-r}" y="${-r}" width="${2 * r}" height="${2 * r}" rx="4"/>`
          : "";
      const r = SIDE * Math.min(0.07, 0.2 / Math.sqrt(aps.length));
      aps.forEach((ap, m) => {
        const parts = eta[m].flatMap((share, n) => (share < LEAST_SHARE ? [] : `${percent(share)} on group ${n}`));
        const spent = percent(eta[m].reduce((a, b) => a + b));
        labels.set(ap, [`AP ${m} spends ${spent} of its power`, ...parts].join(", "));
        place(ap, apLayer, labels.get(ap), pie(eta[m], r) + mast + frame(ap, r + 3), ap === selected);
      });
      users.forEach((user, k) => {
        const rate = rateText(rates[k]);
        const ringed = multipliers && multipliers[k] >= Math.max(...multipliers) / 2;
        const multiplier = multipliers ? `, multiplier ${multipliers[k].toFixed(2)}` : "";
        labels.set(user, `User ${k} in group ${user.group} has rate ${rate}${multiplier}`);
        const [rateY, steadyY] = user.y > SIDE - 5 ? [30, 45] : [-18, 28];
        let text = `<text class="cf-live-rate" y="${rateY}">${rate}</text>`;
        if (steady) text += `<text class="cf-live-steady" y="${steadyY}">${percent(steady[k])}</text>`;
        const inside = shape(user.group) + (ringed ? ring : "") + frame(user, 16) + text;
        place(user, userLayer, labels.get(user), inside, user === selected);
      });
      const powers = eta[aps.indexOf(selected)];
      const beams = (steady ?? []).map((fraction, k) => beam(selected, users[k], k, fraction, powers[users[k].group]));
      beamLayer.innerHTML = beams.join("");
      if (focus) nodes.get(selected).focus({ preventScroll: true });
      return labels.get(selected);
    };
  }

  function newNode(item, on) {
    const node = document.createElementNS("http://www.w3.org/2000/svg", "g");
    node.setAttribute("class", "cf-live-item");
    node.setAttribute("role", "button");
    node.setAttribute("tabindex", 0);
    node.setAttribute("aria-describedby", "cf-live-keys");
    node.innerHTML = '<circle class="cf-live-grip" r="22"/><g></g>';
    // The focus alone selects nothing, or Tab would change the selection on its way past.
    node.addEventListener("keydown", (event) => {
      if (event.key === " " || event.key === "Enter") {
        on.select(item);
        event.preventDefault();
      } else obeyKey(event, item, on);
    });
    return node;
  }

  /** Select `item`, and move, regroup or remove it, if the key of `event` asks for that. */
  function obeyKey(event, item, on) {
    const { key } = event;
    const [isRemove, isGroup] = [key === "Delete" || key === "Backspace", GROUPS.map(String).includes(key)];
    if (event.altKey || event.ctrlKey || event.metaKey || !(key in ARROWS || isRemove || isGroup)) return;
    event.preventDefault(); // or the page would scroll
    on.select(item);
    if (isRemove) on.remove(item);
    else if (isGroup) on.regroup(item, Number(key));
    else {
      const [dx, dy] = ARROWS[key].map((sign) => sign * (event.shiftKey ? 1 : 10));
      move(item, item.x + dx, item.y + dy, on);
    }
  }

  function move(item, x, y, on) {
    on.move(item, ...[x, y].map((value) => Math.round(Math.min(Math.max(value, 0), SIDE))));
  }

  function listenToPointer(svg, nodes, on) {
    let held;
    const position = ({ clientX, clientY }) => {
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
      return { x, y: SIDE - y };
    };
    // The nearest item, not the topmost, so that each of a crowd can be picked.
    const nearest = (event) => {
      const { x, y } = position(event);
      let [found, reach] = [undefined, Math.max(REACH_PIXELS / svg.getScreenCTM().a, MARGIN)];
      for (const item of nodes.keys()) {
        const distance = Math.hypot(item.x - x, item.y - y);
        if (distance <= reach) [found, reach] = [item, distance];
      }
      return found;
    };
    svg.addEventListener("pointerdown", (event) => {
      const item = event.isPrimary && event.button === 0 && nearest(event);
      if (!item) return;
      const { x, y } = position(event);
      held = { item, dx: item.x - x, dy: item.y - y };
      svg.setPointerCapture(event.pointerId);
      nodes.get(item).focus({ preventScroll: true });
      on.select(item);
    });
    svg.addEventListener("pointermove", (event) => {
      if (!held || !event.isPrimary) return;
      const { x, y } = position(event);
      move(held.item, x + held.dx, y + held.dy, on);
    });
    for (const end of ["pointerup", "pointercancel"])
      svg.addEventListener(end, (event) => event.isPrimary && (held = undefined));
    // A finger on an item drags it; anywhere else on the map it scrolls the page.
    for (const start of ["touchstart", "mousedown"])
      svg.addEventListener(start, (event) => held && event.preventDefault(), { passive: false });
  }

  return { SIDE, GROUPS, create, obeyKey, legend, groupIcon: (n) => icon(shape(n)) };
})();
