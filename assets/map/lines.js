// The lines on the map: corridors from afar, and each circuit with its flow from close by.
window.ridethrough = window.ridethrough || {};
(function (app) {
  const map = (app.map ||= {});
  const LANE = 5; // pixels between circuits on one route
  const PER_PATH = 40; // a canvas strokes many short paths much faster than one long one

  // Each look with its strokes, from the bottom of the picture to the top.
  function strokes(colours, near, dense) {
    const weight = near ? [2.2, 1.8, 1.5, 1.3] : dense ? [1.3, 1, 0.7, 0.5] : [1.8, 1.3, 1, 0.8];
    const opacity = (near ? 0.75 : dense ? 0.5 : 0.6) * (map.overlay.callouts?.length ? 0.65 : 1); // the answer stands out
    const cased = (style) => [{ stroke: "white", width: style.width + 2, opacity: 0.85 }, style];
    return {
      outside: [{ stroke: colours.wire, width: 0.8, opacity: 0.3 }],
      idle: [{ stroke: colours.wire, width: 1, dash: [2, 3] }],
      selected: [{ stroke: colours.blue, width: near ? 8 : 4, opacity: 0.4 }],
      hardened: [{ stroke: colours.green, width: near ? 9 : 6, opacity: 0.45 }],
      ...Object.fromEntries([3, 2, 1, 0].map((k) => [`level-${k}`, [{ stroke: colours.levels[k], width: weight[k], opacity }]])),
      hvdc: [{ stroke: colours.purple, width: 2, dash: [10, 3, 2, 3] }],
      added: [{ stroke: colours.green, width: 2.6 }],
      heavy: [{ stroke: colours.orange, width: near ? 2.6 : 1.2 }],
      full: [{ stroke: colours.orange, width: near ? 3.6 : 1.8 }],
      weak: [{ stroke: colours.red, width: 9, opacity: 0.45 }],
      ...Object.fromEntries(colours.heat.map((stroke, k) => [`heat-${k}`, [{ stroke, width: (near ? 2.6 : 1.8) + 0.9 * k }]])),
      binding: cased({ stroke: colours.red, width: 4.5 }),
      out: cased({ stroke: colours.red, width: near ? 2 : 1.6, dash: [5, 3] }),
    };
  }

  function looksOf(wire) {
    const looks = new Set();
    for (const circuit of wire.circuits) {
      for (const look of circuit.mark?.classes || []) looks.add(look);
      if (circuit.added) looks.add("added");
    }
    if (!wire.circuits.every((circuit) => map.is(circuit, "idle"))) looks.delete("idle");
    if (wire.start.outside || wire.end.outside) looks.add("outside");
    else if (!looks.has("idle")) looks.add(wire.kind === "hvdc" ? "hvdc" : `level-${wire.level}`);
    return looks;
  }

  // Where a bus is in the picture: at its site, or in its place there if the site is open.
  map.busAt = (scene, bus) => scene.busPlaces.get(bus) || [scene.x(bus.site.x), scene.y(bus.site.y)];

  function endsOf(scene, wire) {
    const [[x1, y1], [x2, y2]] = [map.busAt(scene, wire.start), map.busAt(scene, wire.end)];
    if (!scene.near || wire.route.length < 2) return [x1, y1, x2, y2];
    const forward = wire.start.site.row < wire.end.site.row ? 1 : -1;
    const aside = (forward * LANE * (wire.lane - (wire.route.length - 1) / 2)) / (Math.hypot(x2 - x1, y2 - y1) || 1);
    const [across, down] = [(y1 - y2) * aside, (x2 - x1) * aside];
    return [x1 + across, y1 + down, x2 + across, y2 + down];
  }

  const lengthOf = ([x1, y1, x2, y2]) => Math.hypot(x2 - x1, y2 - y1);

  // Its straight pieces in the picture: one, unless its route is known.
  function legsOf(scene, wire) {
    const [x1, y1, x2, y2] = endsOf(scene, wire);
    const points = [[x1, y1]];
    for (let k = 0; k < wire.course?.length; k += 2) {
      const point = [scene.x(wire.course[k]), scene.y(wire.course[k + 1])];
      if (Math.min(lengthOf([...point, ...points.at(-1)]), lengthOf([...point, x2, y2])) > 4) points.push(point);
    }
    return points.map((point, k) => [...point, ...(points[k + 1] || [x2, y2])]);
  }

  map.drawLines = function (scene) {
    const { colours, branches, corridors } = map.network;
    const paths = {};
    const drawn = [];
    for (const wire of scene.near ? branches : corridors) {
      const legs = wire.start.site === wire.end.site ? [] : legsOf(scene, wire).map((leg) => scene.clip(...leg, scene.margin)).filter(Boolean);
      if (!legs.length) continue;
      const [looks, d] = [looksOf(wire), legs.map((ends) => map.path.line(...ends)).join("")];
      for (const look of looks) (paths[look] ||= []).push(d);
      for (const ends of legs) scene.targets.push({ ends, wire });
      if (scene.near || looks.has("out")) drawn.push([wire, looks, legs.reduce((a, b) => (lengthOf(b) > lengthOf(a) ? b : a))]);
    }
    for (const [look, styles] of Object.entries(strokes(colours, scene.near, scene.spacing < 16)))
      for (const style of styles)
        for (let k = 0; k < paths[look]?.length; k += PER_PATH) scene.draw(paths[look].slice(k, k + PER_PATH).join(""), style);
    for (const [wire, looks, ends] of drawn) decorate(scene, wire, looks, ends);
  };

  // On top of the other lines and the bubbles.
  map.drawPicked = function (scene) {
    const picked = scene.targets.filter(({ ends, wire }) => ends && wire.circuits.some((circuit) => map.is(circuit, "picked")));
    const d = picked.map(({ ends }) => map.path.line(...ends)).join("");
    scene.draw(d, { stroke: map.network.colours.blue, width: 14, opacity: 0.45 });
  };

  // A cross on a line that is out, or an arrow for its flow.
  function decorate(scene, wire, looks, whole) {
    const { colours } = map.network;
    const [x1, y1, x2, y2] = scene.clip(...whole, 0) || whole;
    const [x, y, flow] = [(x1 + x2) / 2, (y1 + y2) / 2, map.overlay.flow?.[wire.row]];
    if (looks.has("out")) {
      if (map.is(wire.start, "out") || map.is(wire.end, "out")) return;
      for (const style of [{ stroke: "white", width: 5 }, { stroke: colours.red, width: 2.4 }]) scene.draw(map.path.cross(x, y, 4), style);
    } else if (Math.hypot(x2 - x1, y2 - y1) > 36 && flow) {
      const fill = looks.has("binding") ? colours.red : looks.has("heavy") || looks.has("full") ? colours.orange : colours.levels[wire.level];
      scene.draw(map.path.arrow(x, y, Math.atan2(flow * (y2 - y1), flow * (x2 - x1)), looks.has("binding") ? 9 : 5.5), { fill });
      if (wire.mark?.label) scene.later.push(() => scene.label(wire.mark.label, x, y, 7, { size: 11, bold: true, fill: looks.has("binding") ? colours.red : "#8a5a00" }));
    }
  }
})(window.ridethrough);
