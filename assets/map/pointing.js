// What lies under the pointer on the map: its tooltip, and what a click there may mean.
window.ridethrough = window.ridethrough || {};
(function (app) {
  const map = (app.map ||= {});
  const REACH = 7; // pixels from a line
  const AS_NEAR = 3; // what is no farther than the nearest by this much could be meant too
  const SOURCES = { gen: "Plant", load: "Load", der: "DER", pv: "PV", storage: "Storage" };
  const amount = (value) => window.dashAgGridFunctions.amount(value, 1);

  function distance({ ends, x, y, halfWidth = 0, r }, atX, atY) {
    if (!ends) return Math.hypot(Math.max(Math.abs(atX - x) - Math.max(halfWidth - r, 0), 0), atY - y);
    const [x1, y1, x2, y2] = ends;
    const along = Math.max(0, Math.min(1, ((atX - x1) * (x2 - x1) + (atY - y1) * (y2 - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2 || 1)));
    return Math.hypot(x1 + along * (x2 - x1) - atX, y1 + along * (y2 - y1) - atY);
  }

  // The nearest first. `point` is in the model, since the view may have moved since the picture was drawn.
  map.targetsAt = function (point, slack = 0) {
    const { scene } = map;
    return scene.targets
      .map((target) => [target, distance(target, scene.x(point.x), scene.y(point.y))])
      .filter(([target, away]) => away <= (target.ends ? REACH : target.r + slack))
      .sort((a, b) => a[1] - b[1]);
  };

  function ofWire({ name, title, circuits }) {
    const facts = circuits.length > 1 ? [`${circuits.length} circuits`] : [circuits[0].facts];
    const notes = circuits.flatMap((circuit) => [app.flowWords(circuit.row), circuit.mark?.tip]);
    return { name: circuits.length > 1 ? name : circuits[0].name, title, facts: [...facts, ...new Set(notes)] };
  }

  function ofBus(bus, kind = "bus") {
    const { load, capacity, lost } = map.overlay;
    const loadWords = load[bus.row] ? `${amount(load[bus.row])} MW of ${bus.critical ? "critical " : ""}load` : "";
    const loadFacts = [loadWords, bus.lost && `${lost.words}: ${bus.lost.slice(1)}`];
    const facts = { bus: [bus.kv ? `${bus.kv} kV` : "", ...loadFacts, bus.mark?.tip], load: loadFacts }[kind];
    const title = kind === "bus" ? bus.title : `${SOURCES[kind]} at ${bus.title}`;
    return { name: `${kind}:${bus.id}`, title, facts: facts || [bus.sources?.[kind]?.tip || `${amount(capacity[bus.row])} MW available`] };
  }

  function ofSubstation({ name, title, buses }) {
    const load = buses.reduce((sum, row) => sum + map.overlay.load[row], 0);
    const members = buses.map((row) => map.network.buses[row]);
    const notes = members.flatMap((bus) => [bus.lost && `${map.overlay.lost.words} at bus ${bus.id}: ${bus.lost.slice(1)}`, bus.mark?.tip]);
    const voltages = [...new Set(members.map((bus) => bus.kv))].filter(Boolean).sort((a, b) => b - a);
    const facts = [buses.length > 1 && `All ${buses.length} buses`, voltages.length && `${voltages.join("/")} kV`, load && `${amount(load)} MW of load`];
    return { name, title, facts: [...facts, ...new Set(notes)] };
  }

  // A closed site stands for all that is in it, as far as the tool in hand can use it.
  function meanings({ wire, site, buses, kind }, takes) {
    const { load, capacity } = map.overlay;
    if (wire) return takes === "bus" || takes === "site" ? [] : [ofWire(wire)];
    if (!site) return takes === "line" && ["bus", "gen", "load"].includes(kind) ? [] : [ofBus(buses[0], kind)];
    if (takes === "line") return [];
    if (takes === "site") return [ofBus(buses[0])];
    if (takes === "bus") return buses.toSorted((a, b) => load[b.row] - load[a.row]).map((bus) => ofBus(bus));
    const plants = buses.filter((bus) => capacity[bus.row]).map((bus) => ofBus(bus, "gen"));
    const substations = [...new Set(buses.map((bus) => bus.substation))].filter(Boolean).map(ofSubstation);
    const parts = buses.filter((bus) => bus.substation?.buses.length !== 1);
    return [...substations, ...parts.map((bus) => ofBus(bus)), ...plants, ...site.inner.map(ofWire)];
  }

  // Each has a name, a title and facts. A symbol hides the lines under it, and substations come first.
  map.meaningsAt = function (point, takes) {
    const found = map.targetsAt(point, takes === "bus" || takes === "site" ? 5 : 0)
      .filter(([target]) => !target.tip)
      .map(([target, away]) => ({ away, isLine: Boolean(target.ends), meant: meanings(target, takes) }))
      .filter(({ meant }) => meant.length);
    const symbols = found.filter(({ isLine }) => !isLine);
    const best = symbols.length && (map.scene.near || takes === "bus") ? symbols : found;
    const close = best.filter(({ away }) => away <= best[0].away + (map.scene.near ? 1 : AS_NEAR)).flatMap(({ meant }) => meant);
    const distinct = [...new Map(close.map((meaning) => [meaning.name, meaning])).values()]; // a route has many legs
    const isWhole = ({ name }) => name.startsWith("substation:");
    return distinct.toSorted((a, b) => isWhole(b) - isWhole(a));
  };

  map.tipAt = function (point) {
    const targets = map.targetsAt(point).map(([target]) => target);
    const [own, faint] = [false, true].map((wanted) => targets.find((target) => target.tip && Boolean(target.faint) === wanted)?.tip);
    const [first, ...others] = map.meaningsAt(point, "any");
    const about = first && [first.title, ...first.facts, others.length && `and ${others.length} more here`];
    return own || [...(about || []), !map.scene.near || !about ? faint : ""].filter(Boolean).join("\n");
  };

  // Every bus and circuit with its place on the screen; a line's is its middle.
  map.symbolPlaces = function () {
    const { scene, network } = map;
    const middle = ({ start, end }) => map.busAt(scene, start).map((value, axis) => (value + map.busAt(scene, end)[axis]) / 2);
    return [...network.buses.map((bus) => [bus.name, map.busAt(scene, bus)]), ...network.branches.map((branch) => [branch.name, middle(branch)])];
  };

  // Lights up a bus or a corridor, while its row in the chooser is pointed at.
  map.spotlight = function (name) {
    const { scene, network } = map;
    const component = network.named.get(name) || network.named.get(`${name}/1`) || network.named.get(name.replace(/^\w+:/, "bus:"));
    const [start, end] = [component.start || component, component.end || component].map((bus) => map.busAt(scene, bus));
    app.outline([start, end], "spotlight");
  };
})(window.ridethrough);
