// The slider under the drawing: of time, or of a plan's budget.
window.ridethrough = window.ridethrough || {};
(function (app) {
  // While the server draws one moment, later ones wait, and only the newest is asked for.
  const slider = () => document.querySelector("#slider input");
  let wanted = null;
  let playing = null;

  app.timeIsLate = () => wanted !== null;

  function seek() {
    if (wanted === null) return;
    if (app.busy()) return void setTimeout(seek, 15);
    app.send("set_focus", "time", wanted);
    wanted = null;
  }

  function play(on) {
    clearInterval(playing);
    document.getElementById("play").textContent = on ? "Pause" : "Play";
    playing = on && setInterval(advance, Number(slider()?.max) < 25 ? 700 : 110); // few steps, such as rounds of trips, go slowly
  }

  function advance() {
    if (app.busy()) return;
    const input = slider();
    input.valueAsNumber = wanted = input.value === input.max ? 0 : input.valueAsNumber + 1;
    if (input.value === input.max) play(false);
    seek();
  }

  function timeline({ steps, position, label, moves }) {
    const holder = document.getElementById("slider");
    if (!slider()) {
      const input = Object.assign(document.createElement("input"), { type: "range", min: 0 });
      input.oninput = () => {
        play(false);
        wanted = input.valueAsNumber;
        seek();
      };
      input.onkeydown = input.onpointerdown = () => play(false);
      holder.append(input);
      play(false);
    }
    holder.parentElement.classList.toggle("timed", steps > 0);
    if (!steps) return play(false);
    Object.assign(slider(), { max: steps, ariaValueText: label, ariaLabel: moves });
    document.getElementById("play").style.display = moves === "Time" ? "" : "none";
    if (wanted === null && !app.busy() && !slider().matches(":active")) slider().value = position;
    document.getElementById("clock").textContent = label;
  }

  app.effects = Object.assign(app.effects || {}, { timeline });
  app.pause = () => playing && play(false);
  document.addEventListener("click", ({ target }) => {
    if (target.id === "play") return play(!playing);
    if (!target.matches("#film-bar button")) return;
    play(false);
    wanted = null; // it is a step of the slider that is being left
    if (target.matches(".exports")) app.toast("Drawing the animation. That takes some seconds…", "info");
  });
})(window.ridethrough);
