// The live network's controls. They keep the network, run the solver and redraw the map.
// The whole takes the place of the welcome page's first figure, which is its still picture.
"use strict";

(() => {
  // Far tighter than the eye needs for the minimum, since the other users settle later.
  const TOL = 1e-6;
  const MAX_ITERATIONS = 3000;
  // The solver's share of a frame. If it needs more, the map shows its best so far.
  const SLICE_MS = 8;
  const { LIMITS } = LiveModel;
  const STEADY = "Each line shows how much of its beam arrives as a steady signal; the rest fluctuates.";

  const button = (action, text, value = "") =>
    `<button type="button" name="${action}" value="${value}">${text}</button>`;
  const row = (label, buttons) =>
    `<div class="cf-live-row" role="group" aria-label="${label}">${buttons.join("")}</div>`;
  const groupButton = (n) =>
    button("regroup", `${LiveMap.groupIcon(n)}<span class="visually-hidden">Group </span>${n}`, n);
  const MARKUP = `
    ${row("Presets", LIVE_PRESETS.map(({ name }, i) => button("preset", name, i)))}
    <p class="cf-live-point"><span class="cf-live-original"></span><span class="cf-live-edited"></span></p>
    <div class="cf-live-view">
      <svg class="cf-live-map" role="group" aria-label="Map of APs and users"></svg>
      <div class="cf-live-panel">
        <p class="cf-live-mbps"></p>
        <p class="cf-live-result" role="status"></p>
        ${row("Power", [button("power", "Equal power", "equal"), button("power", "Optimal power", "optimal")])}
        <div class="cf-live-edit">
          ${row("Group of the selected user", LiveMap.GROUPS.map(groupButton))}
          ${row("Edit", [button("addUser", "Add user"), button("addAp", "Add AP"), button("remove", "Remove"), button("copy", "Copy as Python")])}
        </div>
        <p class="cf-live-selected"></p>
      </div>
    </div>
    <p class="cf-live-note" role="status"></p>
    <textarea readonly hidden rows="15" aria-label="This network in Python"></textarea>
    <ul class="cf-live-legend">${LiveMap.legend()}</ul>
    <p id="cf-live-keys">Drag a user or an AP. On a keyboard, Tab goes to one, Enter selects it,
      the arrows move it, 0 to 3 set a user's group, and Delete removes it. The page's address
      keeps your network, so you can share it as a link.</p>`;

  function presetNetwork({ aps, users }) {
    return {
      aps: aps.map(([x, y]) => ({ x, y })),
      users: users.map(([x, y, group]) => ({ x, y, group })),
      optimal: true,
    };
  }

  /** A spot far from everything on the map, so that a new item hides nothing. */
  function freeSpot(items) {
    let best = { room: -1 };
    for (let x = 40; x < LiveMap.SIDE - 20; x += 20)
      for (let y = 40; y < LiveMap.SIDE - 20; y += 20) {
        const room = Math.min(...items.map((item) => Math.hypot(item.x - x, item.y - y)));
        if (room > best.room) best = { x, y, room };
      }
    return { x: best.x, y: best.y };
  }

  function start(root) {
    root.innerHTML = MARKUP;
    const find = (selector) => root.querySelector(selector);
    const buttons = (name) => [...root.querySelectorAll(`button[name=${name}]`)];
    const note = (text) => (find(".cf-live-note").textContent = text);
    const state = { aps: [], users: [], optimal: true, selected: undefined, focus: false };
    let job; // the solve of the present network; undefined once that has changed
    let frameAsked = false;

    function redraw() {
      root.setAttribute("aria-busy", true);
      if (!frameAsked) requestAnimationFrame(frame);
      frameAsked = true;
    }

    function changed() {
      job = undefined;
      find("textarea").hidden = true;
      note("");
      redraw();
    }

    /** The network is no longer a preset, so the preset's point may no longer hold. */
    function edited() {
      root.classList.add("cf-live-is-edited");
      for (const b of buttons("preset")) b.setAttribute("aria-pressed", false);
      changed();
    }

    function frame() {
      frameAsked = false;
      const deadline = performance.now() + SLICE_MS;
      if (!job) {
        const { used, group } = LiveModel.numbered(state.users);
        const model = new LiveModel.RateModel(LiveModel.gains(state.aps, state.users), group);
        job = { used, model, steps: LiveSolver.improve(model, TOL, MAX_ITERATIONS) };
      }
      do {
        const { value, done } = job.steps.next();
        Object.assign(job, { best: value ?? job.best, done });
      } while (!job.done && performance.now() < deadline);
      show(job);
      if (job.done) root.setAttribute("aria-busy", false);
      else redraw();
    }

    function show({ used, model, best }) {
      const equal = { mu: model.equalPower(), rates: model.terms(model.equalPower()).rates };
      const { mu, rates, multipliers } = state.optimal ? best : equal;
      const eta = model.shares(mu).map((row) => LiveMap.GROUPS.map((n) => row[used.indexOf(n)] ?? 0));
      const ap = state.aps.indexOf(state.selected);
      const steady = ap < 0 ? undefined : model.steadyFractions(ap);
      const label = draw({ ...state, eta, rates, multipliers, steady });
      state.focus = false;
      find(".cf-live-selected").textContent = label
        ? `${label}. ${steady ? STEADY : ""}`
        : "Select a user to change its group, or an AP to see where its beams point.";
      const mbps = LiveModel.netMbps(Math.min(...rates)).toPrecision(3);
      find(".cf-live-mbps").innerHTML = `Every user can get <strong>${mbps}</strong> Mbit/s`;

      // Three digits of the bound, rounded up so that it stays true.
      const decimals = Math.max(3, 2 - Math.floor(Math.log10(best.upperBound)));
      const bound = (Math.ceil(best.upperBound * 10 ** decimals) / 10 ** decimals).toFixed(decimals);
      const lowest = (rates) => Math.min(...rates).toFixed(decimals);
      const other = state.optimal ? `Equal power gives ${lowest(equal.rates)}` : `Optimal power gives ${lowest(best.rates)}`;
      const result = `Minimum rate <strong>${lowest(rates)}</strong> nat/s/Hz<br>${other}.<br>Proved upper bound: ${bound}.`;
      // A screen reader would repeat a text that is set again.
      if (find(".cf-live-result").innerHTML !== result) find(".cf-live-result").innerHTML = result;

      for (const b of buttons("power")) b.setAttribute("aria-pressed", (b.value === "optimal") === state.optimal);
      for (const b of buttons("regroup")) {
        b.disabled = !state.users.includes(state.selected);
        b.setAttribute("aria-pressed", Number(b.value) === state.selected?.group);
      }
      buttons("remove")[0].disabled = !state.selected;
    }

    function add(items, limit, kind, extra) {
      if (items.length >= limit) return note(`This page takes up to ${limit} ${kind}.`);
      state.selected = { ...freeSpot([...state.aps, ...state.users]), ...extra };
      items.push(state.selected);
      edited();
    }

    const edits = {
      select(item) {
        // A key can be pressed again before the frame that takes a removed item away.
        if (![...state.aps, ...state.users].includes(item)) return;
        state.selected = item;
        redraw();
      },
      move(item, x, y) {
        if (x === item.x && y === item.y) return;
        Object.assign(item, { x, y });
        edited();
      },
      regroup(item, group) {
        if (!state.users.includes(item) || item.group === group) return;
        item.group = group;
        edited();
      },
      remove(item) {
        const items = [state.aps, state.users].find((list) => list.includes(item));
        if (!items) return;
        if (items.length === 1) return note("A network needs at least one AP and one user.");
        const index = items.indexOf(item);
        items.splice(index, 1);
        // The focus goes to a neighbour, or it would be lost with the removed item.
        state.selected = items[Math.min(index, items.length - 1)];
        state.focus = find(".cf-live-map").contains(document.activeElement);
        edited();
      },
    };
    const draw = LiveMap.create(find(".cf-live-map"), edits);

    const actions = {
      preset(index) {
        const { name, point, task } = LIVE_PRESETS[index];
        Object.assign(state, presetNetwork(LIVE_PRESETS[index]), { selected: undefined, focus: false });
        find(".cf-live-original").textContent = `${point} ${task}`;
        find(".cf-live-edited").textContent = `You have changed this network. Press “${name}” to go back. ${task}`;
        root.classList.remove("cf-live-is-edited");
        for (const b of buttons("preset")) b.setAttribute("aria-pressed", b.value === index);
        changed();
      },
      power(kind) {
        state.optimal = kind === "optimal";
        changed();
      },
      regroup: (n) => edits.regroup(state.selected, Number(n)),
      addUser: () => add(state.users, LIMITS.users, "users", { group: state.selected?.group ?? 0 }),
      addAp: () => add(state.aps, LIMITS.aps, "APs"),
      remove: () => edits.remove(state.selected),
      async copy() {
        const box = Object.assign(find("textarea"), { value: LiveText.python(state, TOL), hidden: false });
        try {
          await navigator.clipboard.writeText(box.value);
        } catch {
          // A page on plain HTTP has no navigator.clipboard, and a browser may refuse it.
          box.focus();
          box.select();
          if (!document.execCommand("copy")) return note("Copy the selected code below.");
        }
        note("Copied. The code is also shown below.");
      },
    };
    root.addEventListener("click", ({ target }) => {
      const pressed = target.closest("button");
      if (pressed) actions[pressed.name](pressed.value);
    });
    // The focus stays on a button that adds an item, so the keys must work from there too.
    find(".cf-live-edit").addEventListener("keydown", (event) => {
      if (state.selected) LiveMap.obeyKey(event, state.selected, edits);
    });

    function readAddress() {
      actions.preset("0");
      const text = new URLSearchParams(location.search).get("net");
      if (text === null) return;
      try {
        const network = LiveText.decode(text);
        const { optimal } = network;
        const isSame = (preset) => LiveText.encode({ ...presetNetwork(preset), optimal }) === text;
        const index = LIVE_PRESETS.findIndex(isSame);
        if (index >= 0) actions.preset(String(index));
        else {
          find(".cf-live-edited").textContent = "This network comes from the page's address. Change it, or press a button above to start again.";
          edited();
        }
        Object.assign(state, network);
      } catch (error) {
        note(`The network in the address ${error.message}, so this is the first preset.`);
      }
    }

    function writeAddress() {
      const [address, text] = [new URL(location), LiveText.encode(state)];
      if (text === LiveText.encode(presetNetwork(LIVE_PRESETS[0]))) address.searchParams.delete("net");
      else address.searchParams.set("net", text);
      if (address.href !== location.href) history.replaceState(history.state, "", address);
    }

    readAddress();
    // At the end of a drag or a key press, since browsers limit how often an address may change.
    for (const end of ["click", "pointerup", "pointercancel", "keyup"]) root.addEventListener(end, writeAddress);
    // Back from a heading of this page keeps the map, so the address must keep it too.
    window.addEventListener("popstate", writeAddress);
  }

  document.addEventListener("DOMContentLoaded", () => {
    const root = document.createElement("div");
    root.className = "cf-live";
    root.setAttribute("role", "group");
    root.setAttribute("aria-label", "Live network");
    start(root);
    document.querySelector("article .cf-figure").closest(".cell").replaceWith(root);
  });
})();
