// The list of projects: its keyboard, its dates and its links. See components/panels/projects.py.
window.ridethrough = window.ridethrough || {};
(function (app) {
  const dialog = () => document.querySelector("#projects .review");
  const WHEN = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
  let wasOpen = false;
  let last = {}; // where the keyboard was: a control's action, and the project of its row
  let shownSecret = "";

  // A link's secret leaves the address bar at once. The server is told, and asks the visitor.
  function takeSecret() {
    const secret = location.hash.match(/^#((?:recover|copy)=[\w-]*)/)?.[1];
    if (secret) history.replaceState(null, "", location.pathname + location.search);
    return secret;
  }
  let arrivedWith = takeSecret();
  app.followLink = function () {
    const secret = takeSecret() || arrivedWith;
    arrivedWith = null;
    if (secret) app.send("offer_link", secret);
  };
  window.addEventListener("hashchange", app.followLink);

  // Only the browser knows under which address and path the server is reached.
  const linkTo = (secret) => `${location.origin}${app.address("")}#${secret}`;

  function write(element, text) {
    if (element.textContent !== text) element.textContent = text;
  }

  // Dash draws the dialog anew after each change, so the keyboard is put back where it was.
  function arrange() {
    const open = dialog();
    if (open || wasOpen) document.getElementById("workspace").inert = Boolean(open);
    if (!open && wasOpen) document.getElementById("show-projects")?.focus();
    wasOpen = Boolean(open);
    if (!open) return void (last = {});
    for (const time of open.querySelectorAll("time")) write(time, WHEN.format(new Date(time.dateTime)));
    const secret = open.querySelector("#link-address")?.dataset.secret;
    if (secret) write(open.querySelector("#link-address"), linkTo(secret));
    if (secret && secret !== shownSecret) open.querySelector("#copy-link")?.focus();
    shownSecret = secret;
    const field = open.querySelector("input:not([data-met])");
    if (field) {
      field.dataset.met = "true";
      field.focus();
      field.select();
    }
    const moved = last.project && document.activeElement.closest("tr")?.dataset.project !== last.project;
    if (open.contains(document.activeElement) && !moved) return;
    const row = open.querySelector(`tr[data-project="${last.project}"]`);
    const same = [...open.querySelectorAll("button")].find((one) => last.action && one.dataset.action === last.action);
    (same || row?.querySelector("button") || open).focus();
  }

  const watcher = new MutationObserver(arrange);
  document.addEventListener("DOMContentLoaded", function watch() {
    const holder = document.getElementById("projects");
    if (!holder) return void setTimeout(watch, 50);
    watcher.observe(holder, { childList: true, subtree: true, attributeFilter: ["datetime", "data-secret", "data-project"] });
    arrange();
  });

  async function copyLink() {
    const address = document.getElementById("link-address");
    getSelection().selectAllChildren(address);
    try {
      await navigator.clipboard.writeText(address.textContent);
      app.toast("The link is copied.", "info");
    } catch {
      app.toast("The link is selected: press Ctrl+C to copy it.", "info"); // the clipboard needs HTTPS
    }
  }

  document.addEventListener("click", ({ target }) => {
    if (target.id === "copy-link") copyLink();
    if (target.id === "projects") app.send("close_projects");
  });
  // The second click of a double click would land on the next row, which has moved up.
  document.addEventListener("click", (event) => event.detail > 1 && event.target.matches("#projects td .button") && event.stopPropagation(), true);
  document.addEventListener("focusin", ({ target }) => {
    if (target.matches("#projects *")) last = { action: target.dataset.action, project: target.closest("tr")?.dataset.project };
  });
  document.addEventListener(
    "keydown",
    (event) => {
      const open = dialog();
      if (!open) return;
      if (event.key === "Escape") {
        event.stopPropagation();
        if (event.target.matches("input")) app.send("start_renaming", "");
        else app.send("close_projects");
      }
      app.keepFocusIn(open, event);
    },
    true,
  );
})(window.ridethrough);
