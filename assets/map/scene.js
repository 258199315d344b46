// A picture as a list of shapes and labels. The same list is drawn on the screen and written as SVG.
window.ridethrough = window.ridethrough || {};
(function (app) {
  const map = (app.map ||= {});
  const ruler = document.createElement("canvas").getContext("2d");
  const AROUND = [[1, 0], [1, -1], [-1, 0], [-1, -1], [1, 1], [-1, 1], [0, -1], [0, 1]];
  const round = (value) => Math.round(value * 10) / 10;

  // SVG path data.
  map.path = {
    line: (x1, y1, x2, y2) => `M${round(x1)} ${round(y1)}L${round(x2)} ${round(y2)}`,
    polygon: (points) => `M${points.map(([x, y]) => `${round(x)} ${round(y)}`).join("L")}Z`,
    circle: (x, y, r) => `M${round(x - r)} ${round(y)}a${round(r)} ${round(r)} 0 1 0 ${2 * round(r)} 0a${round(r)} ${round(r)} 0 1 0 ${-2 * round(r)} 0`,
    box: ({ x, y, w, h }, r = 3) =>
      `M${round(x + r)} ${round(y)}h${round(w - 2 * r)}q${r} 0 ${r} ${r}v${round(h - 2 * r)}q0 ${r} ${-r} ${r}h${round(2 * r - w)}q${-r} 0 ${-r} ${-r}v${round(2 * r - h)}q0 ${-r} ${r} ${-r}Z`,
    cross: (x, y, r) => map.path.line(x - r, y - r, x + r, y + r) + map.path.line(x - r, y + r, x + r, y - r),
    arrow(x, y, angle, r) {
      const corner = (turn, reach) => [x + reach * Math.cos(angle + turn), y + reach * Math.sin(angle + turn)];
      return map.path.polygon([corner(0, r), corner(2.5, r), corner(-2.5, r)]);
    },
    star: (x, y, r) =>
      map.path.polygon(Array.from({ length: 10 }, (_, k) => [x + (k % 2 ? 0.45 : 1) * r * Math.sin(k * 0.6283), y - (k % 2 ? 0.45 : 1) * r * Math.cos(k * 0.6283)])),
  };

  map.boxAround = (x, y, r) => ({ x: x - r, y: y - r, w: 2 * r, h: 2 * r });
  const overlap = (a, b) => a.x < b.x + b.w && b.x < a.x + a.w && a.y < b.y + b.h && b.y < a.y + a.h;

  map.Scene = class {
    // A point of the model is at (x * zoom + pan.x, y * zoom + pan.y). `margin` is drawn beyond each edge.
    constructor({ width, height, zoom, pan, margin, font }) {
      Object.assign(this, { width, height, zoom, pan: { ...pan }, margin, font });
      this.shapes = [];
      this.labels = []; // shapes that lie on top of the others
      this.taken = []; // boxes that no further label may cover
      this.targets = []; // what can be pointed at: a disc (x, y, r) or a segment (ends)
    }

    x = (modelX) => modelX * this.zoom + this.pan.x;
    y = (modelY) => modelY * this.zoom + this.pan.y;
    shows = (x, y, beyond = 0) => x >= -beyond && y >= -beyond && x <= this.width + beyond && y <= this.height + beyond;

    // The part of a segment that is within `beyond` of the picture, or null.
    clip(x1, y1, x2, y2, beyond) {
      let [from, to] = [0, 1];
      for (const [start, change, size] of [[x1, x2 - x1, this.width], [y1, y2 - y1, this.height]]) {
        if (!change && (start < -beyond || start > size + beyond)) return null;
        if (!change) continue;
        const [a, b] = [(-beyond - start) / change, (size + beyond - start) / change];
        [from, to] = [Math.max(from, Math.min(a, b)), Math.min(to, Math.max(a, b))];
      }
      return from > to ? null : [x1 + from * (x2 - x1), y1 + from * (y2 - y1), x1 + to * (x2 - x1), y1 + to * (y2 - y1)];
    }

    // The style has any of fill, stroke, width, dash and opacity.
    draw(d, style, onTop = false) {
      if (d) (onTop ? this.labels : this.shapes).push({ d, ...style });
    }

    // From x, centred on y. The style has size and fill, and any of bold, halo and opacity.
    write(text, x, y, style) {
      this.labels.push({ text, x: round(x), y: round(y + 0.35 * style.size), ...style });
    }

    fontOf = ({ size, bold }) => `${bold ? "bold " : ""}${size}px ${this.font}`;

    widthOf(text, style) {
      ruler.font = this.fontOf(style);
      return ruler.measureText(text).width;
    }

    isFree(box) {
      return this.shows(box.x, box.y, -2) && this.shows(box.x + box.w, box.y + box.h, -2) && !this.taken.some((other) => overlap(box, other));
    }

    // Takes the first free box of this size, at one of these distances from a point. Null if there is none.
    room(x, y, w, h, distances) {
      for (const distance of distances)
        for (const [across, down] of AROUND) {
          const step = across && down ? 0.72 * distance : distance;
          const box = { x: x + across * (step + w / 2) - w / 2, y: y + down * (step + h / 2) - h / 2, w, h };
          if (this.isFree(box)) return this.taken.push(box), box;
        }
      return null;
    }

    // Text beside a point, if there is room for it.
    label(text, x, y, distance, style) {
      const box = this.room(x, y, this.widthOf(text, style) + 2, style.size + 2, [distance]);
      if (box) this.write(text, box.x + 1, box.y + box.h / 2, { halo: true, ...style });
      return box;
    }

    // Pieces of text, each [text, style], in a frame with a line to its point.
    callout(pieces, x, y, distance, frame) {
      const widths = pieces.map(([text, style]) => this.widthOf(text, style) + 5);
      const wide = widths.reduce((sum, width) => sum + width, 9);
      const room = this.room(x, y, wide, 22, [8, 26, 50, 80, 115, 155].map((more) => distance + more));
      if (!room) return;
      const box = { x: room.x + 1, y: room.y + 2, w: room.w - 2, h: 18 };
      const [endX, endY] = [Math.min(Math.max(x, box.x + 3), box.x + box.w - 3), Math.min(Math.max(y, box.y), box.y + box.h)];
      this.draw(map.path.line(x, y, endX, endY), { stroke: "white", width: 3, opacity: 0.7 });
      this.draw(map.path.line(x, y, endX, endY), { stroke: frame.stroke, width: 1 });
      this.draw(map.path.box(box), { width: 1, ...frame }, true);
      let left = box.x + 6;
      pieces.forEach(([text, style], k) => {
        this.write(text, left, box.y + 9, style);
        left += widths[k];
      });
    }

    drawOn(canvas) {
      const ratio = window.devicePixelRatio || 1;
      const [wide, high] = [this.width, this.height].map((side) => side + 2 * this.margin);
      const size = { width: Math.round(wide * ratio), height: Math.round(high * ratio) };
      if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
      Object.assign(canvas.style, { width: `${wide}px`, height: `${high}px` });
      const pen = canvas.getContext("2d", { alpha: false });
      pen.setTransform(ratio, 0, 0, ratio, this.margin * ratio, this.margin * ratio);
      pen.lineJoin = "round";
      for (const shape of [...this.shapes, ...this.labels]) {
        pen.globalAlpha = shape.opacity ?? 1;
        pen.setLineDash(shape.dash || []);
        if (shape.fill) pen.fillStyle = shape.fill;
        if (shape.d) {
          const path = new Path2D(shape.d);
          if (shape.fill) pen.fill(path, shape.rule);
          if (shape.stroke) Object.assign(pen, { strokeStyle: shape.stroke, lineWidth: shape.width }).stroke(path);
        } else {
          pen.font = this.fontOf(shape);
          if (shape.halo) Object.assign(pen, { strokeStyle: "white", lineWidth: 3 }).strokeText(shape.text, shape.x, shape.y);
          pen.fillText(shape.text, shape.x, shape.y);
        }
      }
    }

    toSvg() {
      const element = (tag, attributes, text = "") => {
        const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
        for (const [name, value] of Object.entries(attributes)) if (value !== undefined && value !== "") made.setAttribute(name, value);
        made.textContent = text;
        return made;
      };
      const root = element("svg", { width: this.width, height: this.height, overflow: "hidden", "font-family": this.font, "stroke-linejoin": "round" });
      for (const { d, text, x, y, fill, rule, stroke, width, dash, opacity, size, bold, halo } of [...this.shapes, ...this.labels]) {
        const lettering = { x, y, opacity, "font-size": size, "font-weight": bold ? "bold" : undefined };
        if (d) root.append(element("path", { d, opacity, stroke, fill: fill || "none", "fill-rule": rule, "stroke-width": width, "stroke-dasharray": dash?.join(" ") }));
        if (halo) root.append(element("text", { ...lettering, fill: "white", stroke: "white", "stroke-width": 3 }, text));
        if (!d) root.append(element("text", { ...lettering, fill }, text));
      }
      return root;
    }
  };
})(window.ridethrough);
