// A short tour on the first visit. It never blocks the page, and Help, at the top, brings it back.
(function () {
  const SEEN = "ridethrough-tour";
  const STEPS = [
    [".stage", "Click the grid", "Click a line to take it out, and again to put it back. The tools above the drawing add DERs, storage and new lines."],
    ["aside", "Read the answer", "The load lost, and why. Try an example, or point at any number to see what it means."],
    [".rail", "Ask another question", "Every page works on the same scenario: storms, cascades, weak spots, and what to build."],
    ["#file-bar", "Bring your own network", "Upload a network, or open a finished project under Examples. Your work is saved as you go, under Projects."],
  ];
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

  function close() {
    document.getElementById("tour")?.remove();
    delete document.body.dataset.tour;
  }

  function show(step) {
    close();
    if (step >= STEPS.length) return void localStorage.setItem(SEEN, "seen");
    const [target, title, text] = STEPS[step];
    const last = step === STEPS.length - 1;
    const card = make("section", { id: "tour", ariaLabel: "Tour" });
    const foot = make("div");
    foot.append(
      make("span", { textContent: `${step + 1} of ${STEPS.length}`, className: "spacer" }),
      ...(last ? [] : [make("button", { textContent: "Skip the tour", className: "button", onclick: () => show(STEPS.length) })]),
      make("button", { textContent: last ? "Done" : "Next", className: "button primary", onclick: () => show(step + 1) }),
    );
    card.append(make("h2", { textContent: title }), make("p", { textContent: text }), foot);
    document.body.append(card);
    document.body.dataset.tour = target;
    if (step) foot.lastChild.focus();
  }

  document.addEventListener("drawn", () => localStorage.getItem(SEEN) || show(0), { once: true });
  document.addEventListener("click", (event) => event.target.closest("#tour-again") && show(0));
  document.addEventListener("keydown", (event) => event.key === "Escape" && document.body.dataset.tour && show(STEPS.length));
})();
