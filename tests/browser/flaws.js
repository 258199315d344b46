// Text on the screen that is cut off, and labels of a chart or the map that overlap.
() => {
  const found = [], seen = (element) => element.checkVisibility();
  // Below 1366 pixels, a table that already has the stage's whole width may scroll sideways.
  const hasWholeWidth = (card) => card?.offsetWidth >= document.getElementById("tab-body").clientWidth - 1;
  const mayScroll = (element) => innerWidth < 1366 && element.matches("[class*=viewport]") && hasWholeWidth(element.closest(".card"));
  const boxes = "html, aside, .scrolling, .answer, .timeline, .heading, #hint, #tab-bar, #tab-body, .toolbar, #file-bar, .tile-value, .button, .ag-header-cell-text, .ag-center-cols-viewport, .ag-body-horizontal-scroll-viewport, input:not([type=range], [type=radio], #search)";
  for (const element of document.querySelectorAll(boxes))
    if (seen(element) && element.scrollWidth > element.clientWidth + 1 && !mayScroll(element))
      found.push(`cut off: ${element.value || element.textContent.slice(0, 80) || "a table"}`);
  for (const cell of document.querySelectorAll(".wrapped .titled-name"))
    if (innerWidth >= 1366 && cell.scrollHeight > cell.clientHeight + 4 && cell.textContent.length < 60) found.push(`cut off: ${cell.textContent}`);
  for (const chart of document.querySelectorAll("#tab-body .js-plotly-plot")) {
    const frame = chart.getBoundingClientRect();
    const labels = [...chart.querySelectorAll(".xtick text, .ytick text, .legendtext, .annotation-text, .xtitle, .ytitle")]
      .filter((label) => label.textContent && !/rotate\((?!0|-?90)/.test(label.getAttribute("transform")))
      .map((label) => [label.textContent, label.getBoundingClientRect()]);
    labels.forEach(([text, a], at) => {
      if (a.left < frame.left - 2 || a.right > frame.right + 2 || a.top < frame.top - 2 || a.bottom > frame.bottom + 2) found.push(`outside: ${text}`);
      for (const [other, b] of labels.slice(0, at))
        if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3)
          found.push(`overlap: ${text} and ${other}`);
    });
  }
  const labels = ridethrough.map.isShown() && document.querySelector("#map").checkVisibility() ? ridethrough.map.scene.labels.filter(({ text }) => text) : [];
  const boxOf = (label) => ({ ...label, right: label.x + ridethrough.map.scene.widthOf(label.text, label) });
  labels.map(boxOf).forEach((a, at, all) => {
    for (const b of all.slice(0, at))
      if (Math.min(a.right, b.right) - Math.max(a.x, b.x) > 1 && Math.abs(a.y - b.y) < 8) found.push(`overlap on the map: ${a.text} and ${b.text}`);
  });
  return found;
}
