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
  function oneLineSvg(legend) {
    const drawing = parse(app.cy().svg({ full: true }));
    const [[wide, high], width] = [sizeOf(drawing), 900];
    const height = Math.round(Math.min((high * (width - 40)) / wide, 760));
    place(drawing, { viewBox: `0 0 ${wide} ${high}`, x: 20, y: 20, width: width - 40, height });
    place(legend, { x: 20, y: height + 36 });
    return page(width, height + 48 + sizeOf(legend)[1], [drawing, legend]);
  }

  // The map as it is on the screen, less what is only there for editing, under the page's answer and its warnings.
  function mapSvg(legend, titled) {
    const { map } = app;
    const frame = { ...map.frame(), margin: 0 };
    const picture = map.compose(frame, map.covered("#legend"), false).toSvg();
    const words = new map.Scene({ ...frame, font: map.network.font });
    let y = 0;
    for (const [text, style] of titled ? headings() : []) {
      const lines = [""];
      for (const word of text.split(" "))
        if (words.widthOf(lines.at(-1) + word, style) > frame.width - 20) lines.push(`${word} `);
        else lines[lines.length - 1] += `${word} `;
      for (const line of lines) words.write(line.trim(), 10, (y += style.size + 5) - 2, style);
    }
    words.height = y &&= y + 12;
    place(picture, { y });
    place(legend, { x: 6, y: y + 6 });
    return page(frame.width, frame.height + y, [words.toSvg(), picture, legend]);
  }

  function headings() {
    const { ink, muted } = app.map.network.colours;
    const texts = (selector) => [...document.querySelectorAll(selector)].map((element) => element.innerText.replace(/\s*\n\s*/g, " ").trim());
    const moment = document.querySelector(".timed #slider input");
    if (moment && moment.ariaValueText !== "Whole storm") return [[moment.ariaValueText, { size: 15, bold: true, fill: ink }]];
    const summary = texts("#answer .summary").map((text) => [text, { size: 14, bold: true, fill: ink }]);
    const notes = texts("#where, #answer :is(.warning, .stale-note)").map((text) => [text, { size: 12, fill: muted }]);
    return [...summary, ...notes].filter(([text]) => text);
  }

  // Waits until the drawing shows what the controls do.
  app.drawingSvg = async function (titled) {
    app.pause();
    while (app.busy() || app.timeIsLate() || app.paintIsLate()) await new Promise((resume) => setTimeout(resume, 20));
    const bytes = Uint8Array.from(atob(document.getElementById("legend").src.split(",")[1]), (c) => c.charCodeAt(0));
    const legend = parse(new TextDecoder().decode(bytes));
    return app.map.isShown() ? mapSvg(legend, titled) : oneLineSvg(legend);
  };

  app.figureSvg = async function ({ data, layout }, title, width, height) {
    const heading = { title: { text: escaped(title), x: 0.01, y: 1, yanchor: "top", pad: { t: 14 }, font: { size: 17 } } };
    const margin = { ...layout.margin, t: layout.showlegend && !layout.meta?.map ? 76 : 46 };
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
    canvas.getContext("2d").drawImage(image, 0, 0, size.width, size.height);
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

  async function drawFigures({ jobs }) {
    app.toast("Drawing the figures…", "info");
    try {
      if (!window.Plotly && jobs.some((job) => job.figure)) throw new Error("the charts are still loading");
      const images = {};
      for (const { name, figure, svg, width, height, scale } of jobs) {
        const drawn = figure ? await app.figureSvg(figure, "", width, height) : resized(svg, width);
        images[`${name}.svg`] = await base64(new Blob([drawn]));
        images[`${name}.png`] = await base64(await app.svgToPng(drawn, scale));
      }
      app.send("save_bundle", images);
    } catch (error) {
      app.toast(`The figures could not be drawn: ${error.message}`, "error");
    }
  }
  app.effects = Object.assign(app.effects || {}, { draw_figures: drawFigures });

  function svgOf(button) {
    if (button.dataset.target === "chart")
      return app.figureSvg(button.closest(".card").querySelector(".js-plotly-plot"), button.dataset.title, 800, 450);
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
