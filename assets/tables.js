// What the tables of components/panels/grid.py call by name.
window.dashAgGridFunctions = Object.assign(window.dashAgGridFunctions || {}, {
  // Numbers, as `amount` in engine/results.py writes them.
  amount(value, factor) {
    if (value === null || value === undefined) return "";
    const size = Math.abs(value * factor);
    const isJustOver = factor === 100 && size > 100 && size < 100.5; // so that an overload does not read as 100
    const digits = size >= 99.95 ? { maximumFractionDigits: isJustOver ? 1 : 0 } : { maximumSignificantDigits: 3 };
    const text = size && size < 1e-4 ? size.toExponential(1) : size.toLocaleString("en-US", digits);
    return value < 0 ? `−${text}` : text;
  },
  // The server sorts, since it has every row.
  keepOrder: () => 0,
  sortEveryRow({ api, context, source }) {
    if (source !== "uiColumnSorted") return;
    const column = api.getColumnState().find(({ sort }) => sort);
    window.ridethrough.send("sort_table", context.table, column?.colId ?? "", column?.sort === "desc");
  },
});

{
  const span = (className, ...children) => React.createElement("span", { className }, ...children);
  window.dashAgGridComponentFunctions = Object.assign(window.dashAgGridComponentFunctions || {}, {
    // "North – South (15-21)". Where the column is too narrow the name takes two lines or is cut short, never the id.
    Titled({ value }) {
      const isList = String(value).includes("; "); // its ids stay beside their names
      const [, name, id, rest] = (!isList && /^(.*)( \([^()]*\d\))([^()]*)$/.exec(value)) || [null, value, "", ""];
      return span("titled", span("titled-name", name), span("muted", id), span("", rest));
    },
    // Any other long text, which takes two lines where it must.
    Wrapped: ({ value }) => span("titled", span("titled-name", value)),
  });
}
