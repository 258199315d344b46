// The network and its overlay as the map holds them. See components/map/network.py.
window.ridethrough = window.ridethrough || {};
(function (app) {
  const map = (app.map ||= {});
  const RADIANS = Math.PI / 180;
  const UNITS = 100; // of the model, in a degree of longitude

  // Mercator's projection, with y downward.
  map.toX = (longitude) => UNITS * longitude;
  map.toY = (latitude) => (-UNITS / RADIANS) * Math.asinh(Math.tan(RADIANS * Math.max(-85, Math.min(85, latitude))));
  map.toLongitude = (x) => x / UNITS;
  map.toLatitude = (y) => Math.atan(Math.sinh((-y * RADIANS) / UNITS)) / RADIANS;
  // The whole turns that bring a longitude to the network's side of the dateline.
  map.turns = (longitude) => 360 * Math.round(((map.network.longitude ?? longitude) - longitude) / 360);
  map.project = ([latitude, longitude]) => [map.toX(longitude + map.turns(longitude)), map.toY(latitude)];

  map.bounds = (points) =>
    points.reduce(
      (box, [x, y]) => ({ x1: Math.min(box.x1, x), y1: Math.min(box.y1, y), x2: Math.max(box.x2, x), y2: Math.max(box.y2, y) }),
      { x1: Infinity, y1: Infinity, x2: -Infinity, y2: -Infinity },
    );

  map.readNetwork = function ({ geographic, colours, font, sites: places, buses: busColumns, branches: columns, corridors: titles, substations }) {
    const network = { geographic, colours, font, sites: [], buses: [], branches: [], corridors: [], named: new Map() };
    if (!places) return network;
    if (geographic) network.longitude = places.x[0];
    network.sites = places.name.map((name, row) => ({
      row, name, buses: [], inner: [], level: 3,
      x: geographic ? map.toX(places.x[row]) : places.x[row],
      y: geographic ? map.toY(places.y[row]) : places.y[row],
    }));
    network.bounds = map.bounds(network.sites.map(({ x, y }) => [x, y]));
    network.buses = busColumns.id.map((id, row) => {
      const site = network.sites[busColumns.site[row]];
      const bus = { row, id, site, name: `bus:${id}`, kv: busColumns.kv[row], level: busColumns.level[row], title: busColumns.title[row] };
      site.buses.push(bus);
      site.level = Math.min(site.level, bus.level);
      network.named.set(bus.name, bus);
      return bus;
    });
    // A site may hold several substations, if they stand at the same place. A lone bus that has no substation's name is in none.
    for (const substation of substations) for (const row of substation.buses) network.buses[row].substation = substation;
    for (const site of network.sites) site.buses.sort((a, b) => b.kv - a.kv);

    // A corridor is all the circuits between two buses. Close up, those between two sites each get a lane.
    const [corridors, routes, added] = [new Map(), new Map(), new Set(columns.added)];
    network.branches = columns.name.map((name, row) => {
      const [start, end] = [network.buses[columns.start[row]], network.buses[columns.end[row]]];
      const branch = { row, name, start, end, level: Math.max(start.level, end.level), added: added.has(row) };
      Object.assign(branch, { kind: columns.kind[row], title: columns.title[row], facts: columns.facts[row], circuits: [branch] });
      if (columns.course[row]) branch.course = map.projectLines(columns.course[row])[0];
      const pair = name.split("/")[0];
      if (!corridors.has(pair)) corridors.set(pair, { ...branch, name: pair, title: titles[pair] || branch.title, circuits: [] });
      corridors.get(pair).circuits.push(branch);
      const route = `${Math.min(start.site.row, end.site.row)} ${Math.max(start.site.row, end.site.row)}`;
      if (!routes.has(route)) routes.set(route, []);
      branch.route = routes.get(route);
      branch.lane = branch.route.push(branch) - 1;
      if (start.site === end.site) start.site.inner.push(branch);
      network.named.set(name, branch);
      return branch;
    });
    network.corridors = [...corridors.values()];
    return network;
  };

  // Hands each mark to its bus or branch. A plant or an added source is marked at its bus.
  map.readOverlay = function (overlay) {
    const { buses, branches, named } = map.network;
    const inside = overlay.inside && new Set(overlay.inside);
    for (const bus of buses) Object.assign(bus, { mark: null, sources: null, lost: "", critical: false, outside: inside && !inside.has(bus.row) });
    for (const branch of branches) branch.mark = null;
    for (const row of overlay.critical || []) buses[row].critical = true;
    for (const [row, text] of overlay.lost?.buses || []) buses[row].lost = text;
    for (const [name, [classes, label, tip]] of Object.entries(overlay.marks || {})) {
      const mark = { classes: new Set(classes.split(" ")), label, tip };
      const [kind, id] = name.split(":");
      if (named.has(name)) named.get(name).mark = mark;
      else if (named.has(`bus:${id}`)) (named.get(`bus:${id}`).sources ||= {})[kind] = mark;
    }
    return overlay;
  };

  map.is = (component, look) => Boolean(component.mark?.classes.has(look));
})(window.ridethrough);
