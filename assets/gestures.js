// The pointer on the canvas: tooltips, clicks, choosing among what overlaps, dragging points, and drawing round things.
window.ridethrough = window.ridethrough || {};
(function (app) {
  const map = (app.map ||= {});
  const MOST_CHOICES = 12;
  const CLICK_PIXELS = 4; // any more movement is a drag
  const DOUBLE_CLICK_MS = 450;
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const byId = (id) => document.getElementById(id);

  function showTip(text, { clientX, clientY }) {
    const tooltip = byId("tooltip");
    tooltip.textContent = text;
    tooltip.style.display = text && !byId("chooser").firstChild ? "block" : "none";
    const left = Math.min(clientX + 14, window.innerWidth - tooltip.offsetWidth - 8);
    Object.assign(tooltip.style, { left: `${left}px`, top: `${clientY + 16}px` });
  }

  // A line through these pixels of the canvas, on top of it. Without points it goes away.
  app.outline = function (points, look = "") {
    const holder = app.cy().container();
    holder.querySelector(".outline")?.remove();
    if (points) holder.insertAdjacentHTML("beforeend", `<svg class="outline ${look}"><polygon points="${points.join(" ")}"/></svg>`);
  };

  function closeChooser() {
    if (!byId("chooser")?.firstChild) return;
    byId("chooser").replaceChildren();
    app.outline(null);
  }

  // Lists what a click may have meant. Each row uses the tool in hand, or opens its neighbourhood.
  function offer(choices, { clientX, clientY, shiftKey }) {
    const chooser = byId("chooser");
    const button = (className, action, properties) => {
      const made = make("button", { className: `button quiet ${className}`, ...properties });
      made.dataset.action = JSON.stringify(action);
      return made;
    };
    const rows = choices.slice(0, MOST_CHOICES).map(({ name, title, facts }) => {
      const use = button("choice", ["tap", name, shiftKey]);
      use.append(make("b", { textContent: title }), make("span", { textContent: facts.filter(Boolean).join(" · ") }));
      const row = make("div");
      row.append(use, button("small", ["open_neighbourhood", name], { textContent: "Neighbourhood", title: `The buses around ${title}` }));
      if (map.isShown()) for (const type of ["pointerenter", "focusin"]) row.addEventListener(type, () => map.spotlight(name));
      return row;
    });
    const left = choices.length - rows.length;
    const heading = choices.length > 1 ? `Which one?${left ? ` Zoom in for ${left} more.` : ""}` : "";
    chooser.replaceChildren(make("p", { textContent: heading }), ...rows);
    chooser.style.left = `${Math.min(clientX + 12, window.innerWidth - chooser.offsetWidth - 8)}px`;
    chooser.style.top = `${Math.max(8, Math.min(clientY + 12, window.innerHeight - chooser.offsetHeight - 8))}px`;
    showTip("", {});
    setTimeout(() => chooser.querySelector("button")?.focus());
  }

  // Whether this is the second click of a double click, which must not add another point or remove the first.
  let lastClick = null;
  function isRepeat(event) {
    const { clientX: x, clientY: y } = event.changedTouches?.[0] || event;
    const before = lastClick;
    lastClick = { x, y, at: event.timeStamp };
    return Boolean(before) && event.timeStamp - before.at < DOUBLE_CLICK_MS && Math.hypot(x - before.x, y - before.y) < 3 * CLICK_PIXELS;
  }

  function clickMap({ position, originalEvent }) {
    const { takes } = app.overlay;
    if (takes === "place") return isRepeat(originalEvent) || app.send("click_map", map.toLatitude(position.y), map.toLongitude(position.x));
    const choices = map.meaningsAt(position, takes);
    if (choices.length > 1) offer(choices, originalEvent.changedTouches?.[0] || originalEvent);
    else if (choices.length) app.send("tap", choices[0].name, Boolean(originalEvent.shiftKey));
  }

  function pixelOf({ clientX, clientY }) {
    const { x, y } = app.cy().container().getBoundingClientRect();
    return [clientX - x, clientY - y];
  }

  function modelOf([x, y]) {
    const cy = app.cy();
    return { x: (x - cy.pan().x) / cy.zoom(), y: (y - cy.pan().y) / cy.zoom() };
  }

  // Takes a drag away from Cytoscape. `moved` gets its pixels so far, and `ended` all of them, or null for a click.
  function drag(event, moved, ended) {
    byId("tooltip").style.display = "none";
    event.preventDefault();
    app.cy().userPanningEnabled(false);
    const [trail, done] = [[pixelOf(event)], new AbortController()];
    const listen = (type, handler) => window.addEventListener(type, handler, { signal: done.signal });
    const stop = () => {
      done.abort();
      app.cy().userPanningEnabled(true);
      app.outline(null);
    };
    listen("pointermove", (move) => trail.push(pixelOf(move)) && moved(trail));
    listen("pointercancel", stop);
    listen("pointerup", () => {
      stop();
      ended(trail.some(([x, y]) => Math.hypot(x - trail[0][0], y - trail[0][1]) > CLICK_PIXELS) ? trail : null);
    });
  }

  function encloses(polygon, [x, y]) {
    let inside = false;
    polygon.forEach(([x1, y1], k) => {
      const [x2, y2] = polygon.at(k - 1);
      if (y1 > y !== y2 > y && x < x1 + ((y - y1) * (x2 - x1)) / (y2 - y1)) inside = !inside;
    });
    return inside;
  }

  // A drag that is nearly straight is the diagonal of a box.
  function loopOf(trail) {
    const [[x1, y1], [x2, y2]] = [trail[0], trail.at(-1)];
    const aside = Math.max(...trail.map(([x, y]) => Math.abs((x - x1) * (y2 - y1) - (y - y1) * (x2 - x1))));
    return aside < 0.12 * ((x2 - x1) ** 2 + (y2 - y1) ** 2) ? [[x1, y1], [x2, y1], [x2, y2], [x1, y2]] : trail;
  }

  function symbolPlaces() {
    if (map.isShown()) return map.redraw(), map.symbolPlaces();
    const place = (symbol) => Object.values(symbol.isNode() ? symbol.renderedPosition() : symbol.renderedMidpoint());
    return app.cy().$("node[kind='bus'], edge[kind!='stem']").map((symbol) => [symbol.id(), place(symbol)]);
  }

  function drawRound(event) {
    drag(event, (trail) => app.outline(loopOf(trail)), (trail) => {
      const loop = trail ? loopOf(trail) : [];
      app.send("select", symbolPlaces().filter(([, at]) => encloses(loop, at)).map(([name]) => name), event.shiftKey);
    });
  }

  function dragHandle(event, handle) {
    const placeOf = (trail) => [map.toLatitude(modelOf(trail.at(-1)).y), map.toLongitude(modelOf(trail.at(-1)).x)];
    const moved = (trail) => {
      const { grip, handles } = map.overlay;
      if (handle === map.GRIP) {
        map.overlay.grip = placeOf(trail);
        map.overlay.handles = handles.map((place) => place.map((degrees, axis) => degrees + map.overlay.grip[axis] - grip[axis]));
      } else handles[handle] = placeOf(trail);
      map.redraw();
    };
    drag(event, moved, (trail) => {
      if (trail) app.send("move_point", handle, ...placeOf(trail));
      else if (app.overlay.takes !== "place") clickMap({ position: modelOf(pixelOf(event)), originalEvent: event });
      else if (!isRepeat(event)) app.send("remove_point", handle);
    });
  }

  function dragBus(event, site) {
    const moved = (trail) => app.outline([trail[0], trail.at(-1)]);
    drag(event, moved, (trail) => {
      if (trail) app.send("move_bus", site.buses[0].name, ...Object.values(modelOf(trail.at(-1))));
      else clickMap({ position: modelOf(pixelOf(event)), originalEvent: event });
    });
  }

  function press(event) {
    if (event.button) return;
    const targets = map.isShown() ? map.targetsAt(modelOf(pixelOf(event))).map(([target]) => target) : [];
    const handle = targets.find((target) => "handle" in target)?.handle;
    const bus = map.isShown() && !map.network.geographic && map.scene.near && targets.find(({ site, kind }) => site || kind === "bus");
    if (document.querySelector(".selecting")) drawRound(event);
    else if (handle !== undefined) dragHandle(event, handle);
    else if (bus) dragBus(event, bus.buses[0].site);
  }

  app.listen = function (cy) {
    const holder = cy.container();
    const tipOf = (symbol) => [symbol.data("tip"), app.flowWords(symbol.data("row")), app.overlay.marks[symbol.id()]?.[2]].filter(Boolean).join("\n");
    holder.addEventListener("pointerdown", press, true);
    holder.addEventListener("mouseleave", () => showTip("", {}));
    cy.on("tapstart viewport", () => showTip("", {}));
    cy.on("viewport", closeChooser);
    cy.on("mousemove", ({ target, position, originalEvent }) => {
      const over = !originalEvent.buttons && holder.contains(originalEvent.target);
      const tip = !over ? "" : map.isShown() ? map.tipAt(position) : target === cy ? "" : tipOf(target);
      holder.style.cursor = tip ? "pointer" : "";
      showTip(tip, originalEvent);
    });
    cy.on("tap", (event) => {
      if (map.isShown()) clickMap(event);
      else if (event.target !== cy) app.send("tap", event.target.id(), Boolean(event.originalEvent.shiftKey));
    });
    cy.on("cxttap", ({ target, position, originalEvent }) => {
      const own = target === cy ? [] : [{ name: target.id(), title: tipOf(target).split("\n")[0], facts: tipOf(target).split("\n").slice(1) }];
      const choices = map.isShown() ? map.meaningsAt(position, "any") : own;
      if (choices.length) offer(choices, originalEvent);
    });
  };

  document.addEventListener("pointerdown", ({ target }) => target.closest("#chooser") || closeChooser(), true);
  document.addEventListener("click", ({ target }) => target.closest("#chooser button") && setTimeout(closeChooser));
  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    if (byId("chooser")?.firstChild) closeChooser();
    else if (document.querySelector(".selecting") && !document.querySelector("#tools input:focus")) app.send("start_selecting", false);
  });
})(window.ridethrough);
