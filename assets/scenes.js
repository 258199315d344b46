// Scenes: saving one, going through them with the keyboard or a clicker, and drawing them for slides.
// See components/actions/scenes.py and presenting.py.
window.ridethrough = window.ridethrough || {};
(function (app) {
  const STEPS = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1, Home: -99, End: 99 };
  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };
  const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));
  let isDrawing = false;

  // The limits are those of engine/project/scene.py.
  function askForWords(suggested) {
    const title = make("input", { value: suggested, required: true, maxLength: 100, pattern: ".*\\S.*" });
    const caption = make("input", { maxLength: 300, placeholder: "What should the room see here?" });
    const cancel = make("button", { type: "button", className: "button", onclick: () => dialog.close() }, "Cancel");
    const form = make(
      "form",
      { method: "dialog", onsubmit: () => app.send("save_scene", title.value, caption.value, app.inView()) },
      make("h2", {}, "Save this as a scene"),
      make("label", {}, "Title", title),
      make("label", {}, "Caption", caption),
      make("div", {}, cancel, make("button", { className: "button primary" }, "Save")),
    );
    const dialog = make("dialog", { id: "scene-words", ariaLabel: "Save this as a scene", onclose: () => dialog.remove() }, form);
    dialog.onkeydown = (event) => event.stopPropagation();
    app.pause();
    document.body.append(dialog);
    dialog.showModal();
    title.select();
  }

  // Null if its charts have the stage: the server makes that slide.
  async function pictureOfScene() {
    const film = document.querySelector("#film img");
    if (!film) return app.inView() ? app.drawingSvg(false) : null;
    await film.decode();
    const size = `width="${film.naturalWidth}" height="${film.naturalHeight}"`;
    return `<svg xmlns="http://www.w3.org/2000/svg" ${size}><image ${size} href="${film.src}"/></svg>`;
  }

  async function drawScenes({ count }) {
    const drawings = [];
    isDrawing = document.getElementById("workspace").inert = true;
    try {
      for (let position = 0; position < count; position++) {
        app.send("show_scene", position, true);
        do await pause(150);
        while (app.busy() || app.overlayIsLate());
        drawings.push(await pictureOfScene());
      }
      app.send("save_slides", drawings);
    } catch (error) {
      app.send("stop_presenting");
      app.toast(`The slides could not be made: ${error.message}`, "error");
    }
    isDrawing = document.getElementById("workspace").inert = false;
  }

  document.addEventListener("click", ({ target }) => {
    if (target.id === "save-scene") askForWords(target.dataset.title);
    if (target.id === "save-over-scene") app.send("save_over_scene", app.inView());
  });
  // A clicker sends Page Down and Page Up. Those work even from a slider, which keeps its arrow keys.
  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (isDrawing || document.getElementById("workspace")?.inert || event.ctrlKey || event.metaKey || event.altKey) return;
    const endsSomethingElse = target.closest("input:not([type=range]), .ag-root") || document.querySelector(".menu[open], .selecting, #chooser *, dialog");
    if (key === "Escape" && document.querySelector(".presenting, .in-scene") && !endsSomethingElse) app.send("stop_presenting");
    const isTaken = target.closest("input, textarea, .ag-root, #split") && !(target.type === "range" && key.startsWith("Page"));
    if (!STEPS[key] || isTaken || !document.querySelector(".in-scene")) return;
    event.preventDefault();
    app.pause();
    app.send("step_scene", STEPS[key]);
  }, true);

  // Once the screen has been still for a moment, the server draws the next scene ahead. See components/rehearsal.py.
  let [rehearsed, rehearsing] = ["", null];
  function rehearse({ project, work, position }) {
    const body = new URLSearchParams({ project, work, position });
    if (String(body) === rehearsed) return;
    clearTimeout(rehearsing);
    rehearsing = setTimeout(() => {
      rehearsed = String(body);
      app.loadPlotly();
      fetch(app.address("rehearse"), { method: "POST", body }).catch(() => null);
    }, 400);
  }

  app.effects = Object.assign(app.effects || {}, { draw_scenes: drawScenes, rehearse });
})(window.ridethrough);
