// The canvas: takes each overlay from the server, and keeps what matters in view.
// A lettered one-line drawing is made of Cytoscape's own symbols. Any other is drawn by assets/map.
window.ridethrough = window.ridethrough || {};
(function (app) {
  const map = (app.map ||= {});
  const LARGE = 300; // buses
  let waiting = null; // an overlay, until the canvas holds its drawing
  let view = null;
  let refit = null; // until the person moves the view, it follows the window
  let onceShown = null; // a move of the view that was asked for while the drawing was hidden

  app.cy = () => document.getElementById("canvas")?._cyreg?.cy;
  app.overlayIsLate = () => Boolean(waiting) || map.isLate();

  app.flowWords = function (row) {
    const [flow, loading] = [app.overlay.flow?.[row], app.overlay.loading?.[row]];
    if (!flow) return "";
    return `${window.dashAgGridFunctions.amount(Math.abs(flow), 1)} MW${loading ? ` (${Math.round(100 * loading)} %)` : ""}`;
  };

  function fitSymbols(symbols) {
    const cy = app.cy();
    const { x1, y1, w, h } = symbols.boundingBox();
    const [top, bottom] = [34, map.covered("#legend")[0].h + 22];
    const zoom = Math.min((cy.width() - 24) / w, (cy.height() - top - bottom) / h, 1.6);
    const pan = { x: cy.width() / 2 - (x1 + w / 2) * zoom, y: (cy.height() + top - bottom) / 2 - (y1 + h / 2) * zoom };
    if (zoom > 0) cy.viewport({ zoom, pan });
  }

  function keepInView(show) {
    refit = show;
    if (!app.cy().container().clientHeight) return;
    app.cy().resize();
    show();
  }

  // "first" is what the page is about; "whole" is the network.
  function fit(what) {
    keepInView(() => (map.isShown() ? map.show(map.points[what]()) : fitSymbols(app.cy().nodes("[kind]"))));
  }

  function attach(cy) {
    if (cy.scratch("attached")) return;
    cy.scratch("attached", true);
    cy.removeListener("viewport"); // Dash would be told of every step of a drag
    cy.renderer().wheelSensitivity = 0.3; // as a property, it brings a warning
    cy.on("viewport", map.follow);
    cy.on("dragpan scrollzoom pinchzoom", () => (refit = null));
    cy.on("dragfree", "node", ({ target }) => app.send("move_bus", target.id(), target.position("x"), target.position("y")));
    const resized = () => {
      if (refit) keepInView(refit);
      else cy.resize();
      map.redraw();
      const then = onceShown;
      onceShown = null;
      then?.();
    };
    new ResizeObserver(resized).observe(cy.container());
    document.getElementById("legend").addEventListener("load", map.redraw);
    app.listen(cy);
  }

  function markSymbols(cy, { marks, flow, loading }) {
    cy.batch(() =>
      cy.elements().forEach((element) => {
        const [marked, label] = marks[element.id()] || ["", ""];
        const row = element.data("row");
        const flowing = flow?.[row] ? [flow[row] > 0 ? "forward" : "backward", loading[row] >= 0.5 ? "busy" : ""] : [];
        const classes = [...new Set([...marked.split(" "), ...flowing])].filter(Boolean).join(" ");
        if (element.classes().join(" ") !== classes) element.classes(classes);
        if ((element.data("label") || "") !== label) element.data("label", label);
      }),
    );
  }

  async function apply(overlay) {
    const [cy, legend] = [app.cy(), document.getElementById("legend")];
    if (overlay !== waiting) return;
    if (cy?.getElementById("stamp").data("drawing") !== overlay.drawing) return void setTimeout(apply, 10, overlay);
    if (overlay.view !== view) await legend.decode().catch(() => null); // the first view leaves room for it
    if (overlay !== waiting) return;
    attach(cy);
    app.overlay = overlay;
    map.network = map.nextNetwork;
    map.overlay = overlay.lettered ? null : map.readOverlay(overlay);
    const [minZoom, maxZoom] = overlay.lettered ? [0.05, 4] : [0.005, map.network.geographic ? 400 : 4];
    cy.minZoom(1e-9).maxZoom(maxZoom).minZoom(minZoom);
    if (overlay.lettered) markSymbols(cy, overlay);
    if (overlay.view !== view) fit("first");
    [view, waiting] = [overlay.view, null];
    map.redraw();
    requestAnimationFrame(() => document.dispatchEvent(new Event("drawn")));
  }

  const onceDrawn = (then) =>
    function wait() {
      if (waiting) setTimeout(wait, 10);
      else if (app.overlay && app.cy().container().clientHeight) then();
      else onceShown = wait;
    };

  // Brings what was picked into view, close enough to read.
  function locate() {
    const cy = app.cy();
    if (map.isShown()) {
      const points = map.points.picked();
      const inView = points.every(([x, y]) => map.scene.shows(map.scene.x(x), map.scene.y(y), -20));
      const { x1, y1, x2, y2 } = map.bounds(points);
      const tooSmall = x2 > x1 ? Math.hypot(x2 - x1, y2 - y1) * cy.zoom() < 24 : !map.scene.near;
      if (points.length && (!inView || tooSmall)) keepInView(() => map.show(points, leastSpan(0.05), 50));
      return;
    }
    const picked = cy.$(".picked");
    if (!picked.length) return;
    const [box, seen] = [picked.boundingBox(), cy.extent()];
    if (box.x1 >= seen.x1 && box.x2 <= seen.x2 && box.y1 >= seen.y1 && box.y2 <= seen.y2 && cy.zoom() > 0.35) return;
    cy.zoom(Math.min(1, (0.6 * cy.width()) / box.w, (0.6 * cy.height()) / box.h)).center(picked);
    refit = null;
  }

  function leastSpan(share) {
    const { x1, y1, x2, y2 } = map.network.bounds;
    return share * Math.max(x2 - x1, y2 - y1);
  }

  // On a large network, goes to where the trouble is, or back to the whole if there is none.
  function frame() {
    if (!map.isShown() || map.network.buses.length <= LARGE) return;
    const points = map.points.trouble();
    if (points.length) keepInView(() => map.show(points, leastSpan(0.12), 50));
    else fit("first");
  }

  // The left, top, right and bottom of what is in view, for a scene. Null while the drawing is hidden.
  app.inView = function () {
    const { x1, y1, x2, y2 } = app.cy().extent();
    return app.cy().container().clientHeight ? [x1, y1, x2, y2] : null;
  };

  // All of a scene's view is shown, whatever the shape of the window.
  function showScene({ view: box, at_trouble }) {
    if (!box) return at_trouble && map.isShown() && map.network.buses.length > LARGE ? frame() : fit("first");
    const [cy, [x1, y1, x2, y2]] = [app.cy(), box];
    keepInView(() => {
      const zoom = Math.min(cy.width() / (x2 - x1), cy.height() / (y2 - y1));
      cy.viewport({ zoom, pan: { x: (cy.width() - (x1 + x2) * zoom) / 2, y: (cy.height() - (y1 + y2) * zoom) / 2 } });
    });
    map.redraw();
  }

  app.effects = Object.assign(app.effects || {}, {
    network: ({ network }) => (map.nextNetwork = map.readNetwork(JSON.parse(network))),
    overlay: ({ overlay }) => apply((waiting = JSON.parse(overlay))),
    locate: onceDrawn(locate),
    frame: onceDrawn(frame),
    scene: (scene) => onceDrawn(() => showScene(scene))(),
  });
  function zoomBy(factor) {
    const cy = app.cy();
    cy.zoom({ level: cy.zoom() * factor, renderedPosition: { x: cy.width() / 2, y: cy.height() / 2 } });
    refit = null;
  }

  document.addEventListener("click", ({ target }) => {
    if (target.closest("[data-fit]")) fit("whole");
    if (target.dataset.zoom) zoomBy(Number(target.dataset.zoom));
  });
})(window.ridethrough);
