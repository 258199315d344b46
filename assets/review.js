// The review of an upload: the wait while a file is read, and the keyboard. See components/panels/review.py.
window.ridethrough = window.ridethrough || {};
(function (app) {
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const dialog = () => document.querySelector("#reading .review") || document.querySelector("#review .review");
  const nameOf = (element) => element.getAttribute("aria-label") || element.textContent;
  let opener = null; // the name of the button that asked for the file
  let lastFocus = null; // the name of the control in the dialog that had the keyboard
  let watching = false;

  app.reviewing = () => Boolean(dialog());

  app.showReading = function (file, button) {
    if (!dialog()) opener = nameOf(button);
    const card = make("div", { className: "review brief waiting", role: "dialog", ariaModal: "true", ariaLabel: `Reading ${file}`, tabIndex: -1 });
    card.append(
      make("h2", { textContent: `Reading ${file}…` }),
      make("div", { className: "review-wait" }),
      make("button", { textContent: "Cancel", className: "button", onclick: cancel }),
    );
    document.getElementById("reading").replaceChildren(card);
    lastFocus = null;
    if (!watching) watch();
    arrange();
  };

  app.hideReading = () => document.getElementById("reading").replaceChildren();

  function cancel() {
    app.abandonUpload();
    app.send("cancel_review");
  }

  // Dash draws the dialog anew after each change, so the keyboard is put back where it was.
  function arrange() {
    const open = dialog();
    const workspace = document.getElementById("workspace");
    const named = (root, name) => [...root.querySelectorAll("button, input")].find((one) => nameOf(one) === name);
    const wasOpen = workspace.inert;
    workspace.inert = Boolean(open);
    document.getElementById("review").inert = Boolean(open?.matches(".waiting"));
    if (open && !open.contains(document.activeElement)) (named(open, lastFocus) || open).focus();
    if (!open && wasOpen) named(workspace, opener)?.focus();
  }

  function watch() {
    watching = true;
    for (const id of ["review", "reading"])
      new MutationObserver(arrange).observe(document.getElementById(id), { childList: true, subtree: true });
  }

  // After a reload, the server may open a review that no upload of this page asked for.
  app.effects = Object.assign(app.effects || {}, {
    review() {
      if (!watching) watch();
      arrange();
    },
  });

  document.addEventListener("focusin", ({ target }) => {
    if (target.matches("#review :is(button, input)")) lastFocus = nameOf(target);
  });
  // Tab goes round within a dialog.
  app.keepFocusIn = function (dialog, event) {
    if (event.key !== "Tab") return;
    const stops = [...dialog.querySelectorAll("button:enabled, input:not([type=hidden]), [tabindex='0']")];
    const [first, last] = [stops[0], stops.at(-1)];
    if (event.shiftKey ? [first, dialog].includes(event.target) : event.target === last) {
      event.preventDefault();
      (event.shiftKey ? last : first).focus();
    }
  };

  document.addEventListener(
    "keydown",
    (event) => {
      const open = dialog();
      if (!open) return;
      // Escape first closes a list that is open.
      if (event.key === "Escape" && !event.target.matches("[data-expanded], [aria-expanded=true]")) {
        event.stopPropagation();
        cancel();
      }
      app.keepFocusIn(open, event);
    },
    true,
  );
})(window.ridethrough);
