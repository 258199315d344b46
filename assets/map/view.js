// Shows the map under the Cytoscape canvas, whose pan and zoom it follows.
// While the view moves, the last picture moves with it; it is drawn again as soon as the view rests.
window.ridethrough = window.ridethrough || {};
(function (app) {
  const map = (app.map ||= {});
  const MARGIN = 160; // pixels drawn beyond each edge, for a drag to uncover
  const REST_MS = 90;
  const canvas = () => document.getElementById("map");
  let resting = null;

  map.isShown = () => Boolean(map.overlay);
  map.isLate = () => map.isShown() && (resting !== null || map.backdropIsLate());

  // The boxes of what lies on the map, in its own pixels.
  map.covered = function (selector) {
    const origin = app.cy().container().getBoundingClientRect();
    return [...document.querySelectorAll(selector)]
      .map((element) => element.getBoundingClientRect())
      .map(({ x, y, width, height }) => ({ x: x - origin.x - 2, y: y - origin.y - 2, w: width + 4, h: height + 4 }));
  };

  map.frame = function () {
    const cy = app.cy();
    return { width: cy.container().clientWidth, height: cy.container().clientHeight, zoom: cy.zoom(), pan: cy.pan(), margin: MARGIN };
  };

  map.redraw = function () {
    clearTimeout(resting);
    resting = null;
    if (!map.isShown() || !map.frame().height) return;
    map.scene = map.compose(map.frame(), map.covered("#legend, #hint, .corner"), true);
    map.scene.drawOn(canvas());
    slide();
  };

  function slide() {
    const [{ zoom, pan }, drawn] = [map.frame(), map.scene];
    const scale = zoom / drawn.zoom;
    const shift = (axis) => pan[axis] - (drawn.pan[axis] + MARGIN) * scale;
    canvas().style.transform = `translate(${shift("x")}px, ${shift("y")}px) scale(${scale})`;
  }

  map.follow = function () {
    if (!map.isShown() || !map.scene) return;
    slide();
    clearTimeout(resting);
    resting = setTimeout(map.redraw, REST_MS);
  };

  // Brings these model points into view, beside the legend, at least `least` units wide, with `spare` pixels around.
  map.show = function (points, least = 0, spare = 0) {
    const { width, height } = map.frame();
    const { x1, y1, x2, y2 } = map.bounds(points);
    const [legend] = map.covered("#legend");
    const span = least || (x2 - x1 + y2 - y1 ? 0.5 : 40); // a lone substation is seen among its towns
    const [wide, high] = [Math.max(x2 - x1, span), Math.max(y2 - y1, span)];
    const zoom = Math.min((width - legend.w - 60 - 2 * spare) / wide, (height - 72 - 2 * Math.min(spare, height / 8)) / high);
    const left = Math.max((width - wide * zoom) / 2, legend.w + 24 + spare);
    const pan = { x: left + (wide / 2 - (x1 + x2) / 2) * zoom, y: height / 2 + 4 - ((y1 + y2) / 2) * zoom };
    if (zoom > 0) app.cy().viewport({ zoom, pan });
  };

  const placesOf = (buses) => buses.map(({ site }) => [site.x, site.y]);

  // The model points of the whole network, of what a page is about, of what is picked, and of what has gone wrong.
  map.points = {
    whole: () => (map.network.sites.length ? placesOf(map.network.buses) : map.points.first()),
    first() {
      const { lookAt, inside } = map.overlay;
      if (lookAt.length) return lookAt.map(map.project);
      return placesOf(inside ? inside.map((row) => map.network.buses[row]) : map.network.buses);
    },
    picked() {
      const { buses, branches } = map.network;
      const ends = branches.filter((branch) => map.is(branch, "picked")).flatMap(({ start, end }) => [start, end]);
      return placesOf([...ends, ...buses.filter((bus) => map.is(bus, "picked") || bus.sources?.gen?.classes.has("picked"))]);
    },
    trouble() {
      const { callouts = [], lost, handles } = map.overlay;
      if (handles.length) return handles.map(map.project);
      const towns = lost?.towns.filter(({ value }) => value >= 0.2 * lost.towns[0].value) || [];
      const sites = towns.flatMap((town) => town.sites.map(([row]) => ({ site: map.network.sites[row] })));
      return placesOf([...sites, ...callouts.flatMap(({ buses }) => buses.map((row) => map.network.buses[row]))]);
    },
  };
})(window.ridethrough);
