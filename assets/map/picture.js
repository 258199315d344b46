// Composes the map: what is drawn at this zoom, and which labels get the room.
window.ridethrough = window.ridethrough || {};
(function (app) {
  const map = (app.map ||= {});
  // The pixels between substations at which circuits appear, then names, and at which substations open.
  const [NEAR, NAMED, NAMED_BESIDE_ANSWER, OPEN] = [46, 62, 85, 115];
  const LARGEST_BUBBLE = 22;
  const TOWN_SPLITS_AT = 110; // pixels across
  const [NAMED_FIRST, NAMED_LOSSES] = [2, 4];

  function spacingOf(scene, count) {
    const { x1, y1, x2, y2 } = map.network.bounds;
    const [wide, high] = [(x2 - x1) * scene.zoom, (y2 - y1) * scene.zoom];
    const shown = (long, short, side) => (wide + high ? Math.min(Math.max(long, short / 3), side) : side);
    return Math.sqrt((shown(wide, high, scene.width) * shown(high, wide, scene.height)) / Math.max(count, 1));
  }

  // A bubble for each town's loss; or for each of its substations, once they are far enough apart.
  function bubblesOf(scene) {
    const { sites, geographic } = map.network;
    const bubbles = (map.overlay.lost?.towns || []).flatMap((town) => {
      const parts = town.sites.map(([row, value, text]) => ({ value, text, site: sites[row], x: scene.x(sites[row].x), y: scene.y(sites[row].y) }));
      const { x1, y1, x2, y2 } = map.bounds(parts.map(({ x, y }) => [x, y]));
      const mean = (axis) => parts.reduce((sum, part) => sum + part[axis] * part.value, 0) / town.value;
      const whole = { ...town, x: mean("x"), y: mean("y"), site: parts.length === 1 && parts[0].site };
      if (Math.max(x2 - x1, y2 - y1) < TOWN_SPLITS_AT || !geographic) return [whole];
      const [x, y] = map.project(town.place);
      return [...parts, { ...whole, text: `${town.text} in all`, x: scene.x(x), y: scene.y(y), isTotal: true }];
    });
    const largest = Math.max(...bubbles.filter((bubble) => !bubble.isTotal).map(({ value }) => value));
    for (const bubble of bubbles) bubble.r = bubble.isTotal ? 4 : Math.max(LARGEST_BUBBLE * Math.sqrt(bubble.value / largest), 1.5);
    return bubbles.filter(({ x, y }) => scene.shows(x, y, scene.margin)).sort((a, b) => b.value - a.value);
  }

  function drawBubbles(scene, bubbles) {
    const { red } = map.network.colours;
    for (const { x, y, r, name, text, site, isTotal } of bubbles) {
      if (isTotal) {
        scene.draw(map.path.box(map.boxAround(x, y, 3), 1), { fill: map.network.colours.ink, stroke: "white", width: 1 }, true);
        continue;
      }
      scene.draw(map.path.circle(x, y, r), { fill: red, opacity: 0.3 });
      scene.draw(map.path.circle(x, y, r), { stroke: red, width: 1, opacity: 0.8 });
      scene.targets.push({ x, y, r, faint: true, tip: `${name ? `Near ${name}` : site.name}\n${map.overlay.lost.words}: ${text.slice(1)}` });
    }
  }

  // The middle of what can be seen of a component.
  function anchorOf(scene, rows) {
    const [start, end = start] = rows.map((row) => map.busAt(scene, map.network.buses[row]));
    const seen = scene.clip(...start, ...end, 0);
    return seen && [(seen[0] + seen[2]) / 2, (seen[1] + seen[3]) / 2];
  }

  // Where load is lost, and what is to blame. The first of each get their room before the rest.
  function labelAnswer(scene, bubbles) {
    const { ink, muted, red } = map.network.colours;
    const telling = bubbles.filter(({ x, y, value }) => scene.shows(x, y) && value >= 0.04 * map.overlay.lost.towns[0].value);
    const towns = telling.filter(({ name }) => name).slice(0, NAMED_LOSSES);
    const blamed = map.overlay.callouts.map((one) => ({ ...one, at: anchorOf(scene, one.buses) })).filter(({ at }) => at);
    blamed.length = Math.min(blamed.length, Math.max(5, Math.floor((scene.width * scene.height) / 80000)));
    for (const { x, y, r } of telling.slice(0, 8)) scene.taken.push(map.boxAround(x, y, 0.7 * r));
    for (const { at } of blamed) scene.taken.push(map.boxAround(...at, 7));
    const nameTown = ({ name, text, x, y, r }) =>
      scene.callout([[`${name}  ${text}`, { size: 12, bold: true, fill: "white" }]], x, y, 0.8 * r, { fill: red, stroke: red });
    const nameComponent = ({ lead, text, id, colour, at }) => {
      const pieces = [[lead, { bold: true, fill: colour }], [text.length > 46 ? `${text.slice(0, 45)}…` : text, { fill: ink }], [id, { fill: muted, size: 10 }]];
      const written = pieces.filter(([words]) => words).map(([words, style]) => [words, { size: 11.5, ...style }]);
      scene.callout(written, ...at, 6, { fill: "white", stroke: colour });
    };
    for (const [from, to] of [[0, NAMED_FIRST], [NAMED_FIRST, Infinity]]) {
      towns.slice(from, to).forEach(nameTown);
      blamed.slice(from, to).forEach(nameComponent);
    }
    for (const { name, text, x, y, r, site } of telling.slice(0, 12))
      if (!name && !scene.open.has(site)) scene.label(text, x, y, 0.8 * r + 2, { size: 11, bold: true, fill: red });
    return new Set(towns.map(({ name }) => name));
  }

  // `covered` are the boxes of the legend and the buttons. Handles are only there for editing.
  map.compose = function (frame, covered, withHandles) {
    const { sites, font } = map.network;
    const scene = new map.Scene({ ...frame, font });
    const inView = sites.filter((site) => scene.shows(scene.x(site.x), scene.y(site.y)));
    const spacing = sites.length ? spacingOf(scene, inView.length) : 0;
    Object.assign(scene, { spacing, near: spacing >= NEAR, open: new Map(), busPlaces: new Map(), later: [], taken: [...covered] });
    map.drawBackdrop(scene);
    map.drawScale(scene);
    map.drawLayers(scene, true);
    if (spacing >= OPEN) map.openSites(scene, inView);
    const bubbles = sites.length ? bubblesOf(scene) : [];
    if (scene.near) drawBubbles(scene, bubbles);
    map.drawLines(scene);
    if (!scene.near) drawBubbles(scene, bubbles);
    map.drawPicked(scene);
    map.drawSites(scene);
    map.drawLayers(scene, false);
    if (withHandles) map.drawHandles(scene);
    const named = sites.length ? labelAnswer(scene, bubbles) : new Set();
    if (scene.near) {
      scene.taken.push(...inView.map((site) => map.boxAround(scene.x(site.x), scene.y(site.y), 3.5)));
      scene.later.forEach((label) => label());
      if (sites.length <= 40) map.labelSites(scene, inView);
    }
    map.labelTowns(scene, named);
    if (spacing >= (map.overlay.callouts?.length ? NAMED_BESIDE_ANSWER : NAMED) && sites.length > 40) map.labelSites(scene, inView);
    return scene;
  };
})(window.ridethrough);
