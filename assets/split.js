// The split between the drawing and the charts, which the pointer or the arrow keys move. This browser remembers it.
window.ridethrough = window.ridethrough || {};
(function (app) {
  const SAVED = "ridethrough-split";
  const [LEAST, MOST] = [6, 75]; // per cent of the height, for the charts

  function set(share) {
    const kept = Math.round(Math.max(LEAST, Math.min(MOST, share)));
    document.body.style.setProperty("--charts", `${kept}%`);
    document.getElementById("split")?.setAttribute("aria-valuenow", kept);
    localStorage.setItem(SAVED, kept);
  }

  function shareAt(y) {
    const { bottom, height } = document.querySelector("main").getBoundingClientRect();
    return (100 * (bottom - 12 - y)) / (height - 16);
  }

  document.addEventListener("pointerdown", ({ target, pointerId }) => target.id === "split" && target.setPointerCapture(pointerId));
  document.addEventListener("pointermove", ({ target, pointerId, clientY }) => {
    if (target.id === "split" && target.hasPointerCapture(pointerId)) set(shareAt(clientY));
  });
  // Charts follow the window's size, not their pane's.
  document.addEventListener("lostpointercapture", () => window.dispatchEvent(new Event("resize")));
  document.addEventListener("keydown", ({ target, key }) => {
    const step = target.id === "split" && { ArrowUp: 5, ArrowDown: -5 }[key];
    if (step) set(shareAt(target.getBoundingClientRect().y + 4) + step);
  });
  document.addEventListener("dblclick", ({ target }) => {
    if (target.id !== "split") return;
    document.body.style.removeProperty("--charts");
    localStorage.removeItem(SAVED);
  });

  // Each page opens with its side panel at the top.
  let shownPath = "";
  app.effects = Object.assign(app.effects || {}, {
    page({ path }) {
      if (path !== shownPath) document.querySelectorAll("aside :is(.scrolling, .answer), #tab-body").forEach((pane) => pane.scrollTo(0, 0));
      shownPath = path;
    },
  });
  if (localStorage.getItem(SAVED)) set(Number(localStorage.getItem(SAVED)));
})(window.ridethrough);
