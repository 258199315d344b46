// Sends a person's actions to the server, and carries out what comes back. See components/session.py.
window.ridethrough = window.ridethrough || {};
(function (app) {
  const MOST_UPLOAD_MB = 100; // as in engine/limits.py
  const SAVED = "ridethrough-state";
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  const READS_A_FILE = ["upload", "open_work", "set_meaning", "set_unit", "answer_question", "confirm_columns", "reset_columns", "use_file"];
  // A long job is polled less often, which spares a server with many visitors.
  const QUICK_POLLS = 12;
  const REPEATABLE = ["undo", "redo", "move_part", "step_scene"]; // for any other button, a double click is one click
  const POLLS_BEFORE_EARLY = 5; // a job that ends sooner shows only its result, so that nothing flickers
  const QUICK_POLL_MS = 250;
  const SLOW_POLL_MS = 750;
  // Lets the server tell an action that is sent again from another tab's edit. A duplicated tab gets its own.
  const tab = crypto.getRandomValues(new Uint32Array(3)).join("-");
  let state = null;
  let reading = 0; // the number of such an action, until it is answered
  let uploading = null;
  let unanswered = [];
  let sent = 0;
  let found = null; // what Apply acts on
  let searched = null; // what the search box names
  let leftCellAt = 0; // when a table's cell was last left, whose edit Dash reports a moment later
  let typing = null; // the field whose text has not been sent yet
  let ticket = "";
  let polling = false;
  let polls = 0; // of this job
  let earlyShown = ""; // the job, and how many early answers it had given

  app.send = function (name, ...details) {
    unanswered.push([++sent, name, ...details]);
    document.body.dataset.busy = "true";
    if (!reading) ask();
  };

  // Asking again would send a file, or have it read, a second time. So later actions wait for that answer.
  function ask() {
    reading = unanswered.findLast(([, name]) => READS_A_FILE.includes(name))?.[0] || 0;
    setProps("request", { data: { tab, state, actions: [...unanswered] } });
  }

  app.abandonUpload = function () {
    unanswered = unanswered.filter(([, name]) => name !== "upload");
    if (!unanswered.some(([number]) => number === reading)) reading = 0;
    uploading?.abort();
    app.hideReading();
  };

  // If the server cannot be reached, nothing is lost: the unanswered actions are sent again.
  const fetchOnce = window.fetch;
  let retry = null;
  window.fetch = async (address, options) => {
    const ours = String(options?.body).startsWith('{"output":"..reply.data');
    const failed = (text) => {
      app.toast(text, "error");
      clearTimeout(retry);
      retry = setTimeout(() => app.busy() && setProps("request", { data: { tab, state, actions: [...unanswered], again: Date.now() } }), 2000);
    };
    try {
      const response = await fetchOnce(address, options);
      if (ours && response.status === 413) {
        unanswered = [];
        app.abandonUpload();
        app.send("refresh");
        app.toast("That is too large for the server.", "error");
      } else if (ours && !response.ok) failed(`The server answered with error ${response.status}. Trying again…`);
      return response;
    } catch (error) {
      if (ours) failed("The server cannot be reached. Trying again…");
      throw error;
    }
  };

  app.busy = () => unanswered.length > 0;

  app.toast = function (text, kind) {
    const toast = Object.assign(document.createElement("div"), { className: `toast ${kind}`, textContent: text });
    document.getElementById("toasts").replaceChildren(toast);
    setTimeout(() => toast.remove(), kind === "error" ? 15000 : 5000);
  };

  app.save = function (file, blob) {
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: file });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  };

  // Dash would load it only for the first chart. This way it loads while the job works on that chart.
  // Until the script replaces it, `Plotly` is a promise, which Dash waits for.
  app.loadPlotly = function () {
    window.Plotly ||= new Promise((onload) => {
      const onerror = () => delete window.Plotly;
      document.body.append(Object.assign(document.createElement("script"), { src: window._dashPlotlyJSURL, onload, onerror }));
    });
  };

  app.effects = Object.assign(app.effects || {}, {
    toast: ({ text, kind }) => app.toast(text, kind),
    launch({ study, ticket }) {
      setProps(`launch-${study}`, { data: ticket });
      app.loadPlotly();
    },
    job: watch,
    erased: ({ project }) => localStorage.removeItem(`${SAVED}/${project}`),
    // Apply works on what is picked: by the search, or by a row of a table.
    picked({ component }) {
      if (app.busy()) return;
      if (searched && component !== searched) setProps("search", { value: (searched = null) });
      found = component.includes(",") ? "" : component;
      setProps("apply", { disabled: !found });
    },
    download: ({ file, content }) => app.save(file, new Blob([Uint8Array.from(atob(content), (c) => c.charCodeAt(0))])),
  });

  // A tab keeps its own work across reloads. A new tab starts from the latest.
  function start() {
    if (sent) return;
    const own = sessionStorage.getItem(SAVED);
    try {
      state = JSON.parse(own || localStorage.getItem(SAVED));
    } catch {
      state = null;
    }
    if (state) state = { ...state, shown: {}, answered: 0 };
    if (state && !own) Object.values(state.runs || {}).forEach((run) => (run.ticket = ""));
    if (state && !own) Object.assign(state, { review: "", preparation: undefined });
    app.send("visit", app.pagePath());
    app.followLink();
  }

  // On coming back to this tab, take in what another has done to the same project meanwhile.
  const lastSave = () => JSON.stringify([state.saved, state.name]);
  function catchUp() {
    if (document.hidden || !state?.project) return;
    if (localStorage.getItem(`${SAVED}/${state.project}`) !== lastSave()) app.send("refresh");
  }

  function receive(reply) {
    if (!reply) return void setTimeout(start);
    if (state && reply.state.answered < state.answered) return;
    state = reply.state;
    unanswered = unanswered.filter(([number]) => number > state.answered);
    sessionStorage.setItem(SAVED, JSON.stringify(state));
    localStorage.setItem(SAVED, JSON.stringify({ ...state, dialog: null })); // a dialog may hold a link
    if (state.project) localStorage.setItem(`${SAVED}/${state.project}`, lastSave());
    if (app.pagePath() !== state.page) history.pushState(null, "", app.address(state.page));
    setProps("search", { "data-work": state.work });
    for (const effect of reply.effects) app.effects[effect.name](effect);
    if (reading && reading <= state.answered) {
      reading = 0;
      if (unanswered.length) ask();
    }
    if (!reading && uploading?.readyState !== FileReader.LOADING) app.hideReading();
    if (!unanswered.length) requestAnimationFrame(() => (document.body.dataset.busy = String(app.busy())));
  }

  function watch(job) {
    if (job.ticket === ticket) return;
    ticket = job.ticket;
    polls = 0;
    if (!polling) poll();
  }

  // This goes past Dash, whose callbacks would keep the browser busy for a third of the job's time.
  async function poll() {
    polling = true;
    while (ticket) {
      await new Promise((resume) => setTimeout(resume, polls < QUICK_POLLS ? QUICK_POLL_MS : SLOW_POLL_MS));
      const asked = ticket;
      const job = asked && (await progressOf(asked));
      if (!job || asked !== ticket) continue;
      polls++;
      showProgress(job);
    }
    polling = false;
  }

  // Null if the server cannot be reached.
  function progressOf(ticket) {
    const options = { method: "POST", body: new URLSearchParams({ ticket }), signal: AbortSignal.timeout(60000) };
    return fetch(app.address("progress"), options).then((response) => response.json()).catch(() => null);
  }

  function showProgress(job) {
    if (!job.active) return void (app.busy() || app.send("refresh"));
    if (job.ready && polls >= POLLS_BEFORE_EARLY && `${ticket}/${job.ready}` !== earlyShown && !app.busy()) {
      earlyShown = `${ticket}/${job.ready}`;
      app.send("refresh");
    }
    const percent = Math.round(100 * job.done);
    document.getElementById("progress-fill")?.style.setProperty("width", `${percent}%`);
    const text = document.getElementById("progress-text")?.firstChild;
    if (text) text.nodeValue = `${percent} %  ${job.message}`;
  }

  const spelled = (id) => JSON.stringify(id, Object.keys(id).sort());
  const isTyped = (id) => document.getElementById(spelled(id))?.dataset.typed;

  // A field sends its text at once when it is left, so that no click can overtake it.
  function sendTyped() {
    if (!typing) return;
    const [{ action, key }, text] = [JSON.parse(typing.id), typing.value];
    typing = null;
    app.send(action, key, text);
  }

  // The inputs that fired a pattern-matching callback, with their ids and values.
  function fired() {
    const { triggered, inputs_list: [inputs] } = window.dash_clientside.callback_context;
    const ids = new Set(triggered.map(({ prop_id }) => prop_id.slice(0, prop_id.lastIndexOf("."))));
    return inputs.map((input, position) => ({ ...input, position })).filter(({ id }) => ids.has(spelled(id)));
  }

  window.dash_clientside = Object.assign(window.dash_clientside || {}, {
    session: {
      receive,
      control(_, shown) {
        for (const { id, value, position } of fired()) {
          if ((value ?? "") === JSON.parse(shown[position]) || isTyped(id)) continue;
          setProps(id, { "data-shown": JSON.stringify(value ?? "") });
          app.send(id.action, id.key, value ?? "");
        }
      },
      row() {
        for (const { id, value } of fired()) if (id.click && value?.length) app.send(id.click, value[0]);
      },
      cell() {
        for (const { id, value } of fired())
          for (const change of value || []) app.send(id.edit, change.data, change.colId, change.value ?? null);
      },
      bar() {
        for (const { value } of fired()) {
          const row = value?.points?.[0]?.customdata;
          if (row) app.send(row.action || "pick", row);
        }
      },
      found(name) {
        if (name === searched) return;
        found = searched = name;
        setProps("apply", { disabled: !name });
        app.send("pick", { component: name || "" });
      },
    },
  });

  // Sends the action once every file's name and content are behind it.
  function readInTurn([file, ...others], action) {
    if (!file) return app.send(...action);
    const reader = (uploading = new FileReader());
    reader.onload = () => readInTurn(others, [...action, file.name, reader.result.split(",")[1] || ""]);
    reader.onerror = () => {
      app.hideReading();
      app.toast(`${file.name} could not be read.`, "error");
    };
    reader.readAsDataURL(file);
  }

  function upload(action, button) {
    // A contingency file may come with its subsystem file.
    const input = Object.assign(document.createElement("input"), { type: "file", multiple: ["outages", "footprint", "routes"].includes(action[1]) });
    input.onchange = () => {
      const files = [...input.files];
      const names = files.map((file) => file.name).join(" and ");
      if (files.reduce((size, file) => size + file.size, 0) > MOST_UPLOAD_MB * 2 ** 20)
        return app.toast(`${names} is over the limit of ${MOST_UPLOAD_MB} MB. The command line takes larger files.`, "error");
      if (action[0] === "upload") app.showReading(names, button);
      readInTurn(files, action);
    };
    input.click();
    app.send("expect_file"); // its reader starts while the planner is choosing
  }

  document.addEventListener("pointerdown", () => document.getElementById("toasts")?.replaceChildren());
  document.addEventListener("input", ({ target }) => {
    if (target.dataset.typed) typing = target;
    if (target.id === "search") setProps("apply", { disabled: true }); // until it names something
  });
  document.addEventListener("pointerdown", ({ target }) => target === typing || sendTyped(), true);
  document.addEventListener("keydown", ({ key }) => key === "Enter" && sendTyped(), true);
  document.addEventListener("focusout", ({ target }) => {
    if (target === typing) sendTyped();
    if (target.matches(".ag-cell input")) leftCellAt = performance.now();
    if (target.id === "search") setTimeout(() => setProps("apply", { disabled: !found }), 200);
  });
  document.addEventListener("click", (event) => {
    const button = event.target.closest("button");
    if (button?.id === "apply" && event.detail < 2) app.send("tap", found, event.shiftKey);
    if (button?.matches("#job .primary")) document.querySelector("aside .scrolling").scrollTo({ top: 0, behavior: "smooth" });
    if (!button?.dataset.action) return;
    const action = JSON.parse(button.dataset.action);
    if (event.detail > 1 && !REPEATABLE.includes(action[0])) return;
    if (button.dataset.upload) upload(action, button);
    else if (performance.now() - leftCellAt < 150) setTimeout(() => app.send(...action), 80); // its edit comes first
    else app.send(...action);
  });
  document.addEventListener("keydown", (event) => {
    if (app.reviewing() || state?.dialog) return;
    if (event.key === "Enter" && event.target.id === "search" && !document.querySelector("[data-combobox-selected]"))
      document.getElementById(event.target.getAttribute("aria-controls"))?.querySelector("[role=option]")?.click();
    if (!(event.ctrlKey || event.metaKey) || event.target.matches("input, textarea")) return;
    const action = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    app.send(action);
  });
  window.addEventListener("popstate", () => app.send("visit", app.pagePath()));
  window.addEventListener("focus", catchUp);
  document.addEventListener("visibilitychange", catchUp);
  window.addEventListener("beforeunload", (event) => state?.unsaved && event.preventDefault());
})(window.ridethrough);

// The server has already filtered the search list.
window.dashMantineFunctions = { keepAll: ({ options }) => options };
