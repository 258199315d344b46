// Saves the drawing and the charts as SVG or PNG, from the browser.
window.ridethrough = window.ridethrough || {};
(function (app) {
  const PIXELS_PER_POINT = 3;
  const parse = (text) => new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  const escaped = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

  const place = (element, values) => Object.entries(values).forEach(([key, value]) => element.setAttribute(key, value));
  const sizeOf = (svg) => ["width", "height"].map((side) => parseFloat(svg.getAttribute(side)));

  function page(width, height, parts) {
    const written = parts.map((part) => new XMLSerializer().serializeToString(part)).join("");
    return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}"><rect width="100%" height="100%" fill="white"/>${written}</svg>`;
  }

  // The whole one-line drawing, with its legend below.
  function oneLine(legend) {
    const drawing = parse(app.cy().svg({ full: true }));
    const [[wide, high], width] = [sizeOf(drawing), 900];
    const height = Math.round(Math.min((high * (width - 40)) / wide, 760));
    place(drawing, { viewBox: `0 0 ${wide} ${high}`, x: 20, y: 20, width: width - 40, height });
    place(legend, { x: 20, y: height + 36 });
    return { width, height: height + 48 + sizeOf(legend)[1], parts: [drawing, legend] };
  }

  // The map as it is on the screen, less what is only there for editing.
  function onMap(legend) {
    const frame = { ...app.map.frame(), margin: 0 };
    place(legend, { x: 6, y: 6 });
    return { ...frame, parts: [app.map.compose(frame, app.map.covered("#legend"), false).toSvg(), legend] };
  }

  // The page's answer, or the moment that is shown; then, if asked, its warnings.
  function headings(withWarnings) {
    const texts = (selector) => [...document.querySelectorAll(selector)].map((element) => element.innerText.trim().replace(/([.:])?\s*\n\s*/g, (_, stop) => `${stop || "."} `));
    const [bold, plain] = [{ size: 14, bold: true, fill: "#16233a" }, { size: 12, fill: "#55627a" }];
    if (app.overlay.moment) return [[`${app.overlay.moment}: ${texts("#clock")}`, bold]];
    const notes = texts(withWarnings ? "#where, #answer :is(.warning, .stale-note)" : "#where");
    return [...texts("#answer .summary").map((text) => [text, bold]), ...notes.map((text) => [text, plain])].filter(([text]) => text);
  }

  function headed({ width, height, parts }, withWarnings) {
    const words = new app.map.Scene({ width, font: "Helvetica, Arial, sans-serif" });
    let y = 0;
    for (const [text, style] of headings(withWarnings)) {
      const lines = [""];
      for (const word of text.split(" "))
        if (words.widthOf(lines.at(-1) + word, style) > width - 20) lines.push(`${word} `);
        else lines[lines.length - 1] += `${word} `;
      for (const line of lines) words.write(line.trim(), 10, (y += style.size + 5) - 2, style);
    }
    words.height = y &&= y + 12;
    for (const part of parts) place(part, { y: y + Number(part.getAttribute("y")) });
    return page(width, height + y, [words.toSvg(), ...parts]);
  }

  // Waits until the drawing shows what the controls do. A pin has its warnings beside it instead.
  app.drawingSvg = async function (withWarnings) {
    app.pause();
    while (app.busy() || app.timeIsLate() || app.overlayIsLate()) await new Promise((resume) => setTimeout(resume, 20));
    const bytes = Uint8Array.from(atob(document.getElementById("legend").src.split(",")[1]), (c) => c.charCodeAt(0));
    const legend = parse(new TextDecoder().decode(bytes));
    return headed(app.map.isShown() ? onMap(legend) : oneLine(legend), withWarnings);
  };

  app.figureSvg = async function ({ data, layout }, title, width, height, remark = "") {
    const subtitle = { text: escaped(remark), font: { size: 12 } };
    const heading = { title: { text: escaped(title), subtitle, x: 0.01, y: 1, yanchor: "top", pad: { t: 14 }, font: { size: 17 } } };
    const margin = { ...layout.margin, t: (layout.showlegend && !layout.meta?.map ? 76 : 46) + (remark ? 20 : 0) };
    const figure = structuredClone({ data, layout: { ...layout, ...(title ? { ...heading, margin } : {}) } });
    const address = await window.Plotly.toImage(figure, { format: "svg", width, height });
    return decodeURIComponent(address.slice(address.indexOf(",") + 1));
  };

  app.svgToPng = async function (svg, scale) {
    const image = new Image();
    image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
    await image.decode();
    const size = { width: Math.round(image.width * scale), height: Math.round(image.height * scale) };
    const canvas = Object.assign(document.createElement("canvas"), size);
    canvas.getContext("2d", { willReadFrequently: true }).drawImage(image, 0, 0, size.width, size.height);
    return new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
  };

  const base64 = (blob) =>
    new Promise((resolve) => {
      const reader = new FileReader();
      reader.onload = () => resolve(reader.result.split(",")[1]);
      reader.readAsDataURL(blob);
    });

  // A drawing keeps its shape, and takes the width asked for.
  function resized(svg, width) {
    const root = parse(svg);
    const [wide, high] = sizeOf(root);
    place(root, { viewBox: `0 0 ${wide} ${high}`, width, height: Math.round((high * width) / wide) });
    return new XMLSerializer().serializeToString(root);
  }

  // By their files' names, in base 64. The command line calls this too, in a browser of its own.
  app.drawPictures = async function (jobs) {
    const images = {};
    for (const { name, figure, svg, width, height, scale, kinds } of jobs) {
      const drawn = figure ? await app.figureSvg(figure, "", width, height) : resized(svg, width);
      if (kinds.includes("svg")) images[`${name}.svg`] = await base64(new Blob([drawn]));
      images[`${name}.png`] = await base64(await app.svgToPng(drawn, scale));
    }
    return images;
  };

  async function drawFigures({ jobs, then }) {
    app.toast("Drawing the figures…", "info");
    try {
      if (!window.Plotly?.toImage && jobs.some((job) => job.figure)) throw new Error("the charts are still loading");
      app.send("save_drawn", then, await app.drawPictures(jobs));
    } catch (error) {
      app.toast(`The figures could not be drawn: ${error.message}`, "error");
    }
  }

  // The browser's own dialog prints the report, or saves it as PDF.
  function print({ page }) {
    document.getElementById("printing")?.remove();
    const frame = Object.assign(document.createElement("iframe"), { id: "printing", title: "The report", srcdoc: page });
    frame.style.cssText = "position: fixed; left: -2000px; width: 800px; height: 600px";
    frame.onload = () => setTimeout(() => frame.contentWindow.print(), 500);
    document.body.append(frame);
  }
  app.effects = Object.assign(app.effects || {}, { draw_figures: drawFigures, print });

  // The sentences that say that the result is out of date, or how many events an early answer rests on.
  function caveats() {
    const outOfDate = document.querySelector(".is-stale #answer .stale-note")?.textContent;
    const early = document.querySelector("#answer .warning")?.textContent.match(/^Early answer[^.]*\./)?.[0];
    return [outOfDate, early].filter(Boolean).join(" ");
  }

  function svgOf(button) {
    if (button.dataset.target === "chart")
      return app.figureSvg(button.closest(".card").querySelector(".js-plotly-plot"), button.dataset.title, 800, 450, caveats());
    return app.drawingSvg(true);
  }

  document.addEventListener("click", async (event) => {
    if (event.target.closest("#pin-drawing")) app.send("pin_drawing", await app.drawingSvg(false));
    const button = event.target.closest("[data-export]");
    if (!button) return;
    const { export: kind, target } = button.dataset;
    const title = target === "stage" && app.map.isShown() ? "map" : button.dataset.title;
    try {
      const svg = await svgOf(button);
      const blob = kind === "svg" ? new Blob([svg], { type: "image/svg+xml" }) : await app.svgToPng(svg, PIXELS_PER_POINT);
      app.save(`${title.toLowerCase().replace(/[^a-z0-9]+/g, "-")}.${kind}`, blob);
    } catch (error) {
      app.toast(`The figure could not be saved: ${error.message}`, "error");
    }
  });
})(window.ridethrough);
