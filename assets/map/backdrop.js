// Land, borders, towns and the scale. They come from our own server; see components/map/backdrop.py.
window.ridethrough = window.ridethrough || {};
(function (app) {
  const map = (app.map ||= {});
  const KM_PER_DEGREE = 111.195;
  const CREDIT = "Natural Earth · US Census Bureau · GeoNames";
  const fetched = new Map();
  let shown = null;
  let wanted = "";

  map.backdropIsLate = () => Boolean(wanted) && !fetched.get(wanted);

  // Longitudes and latitudes in turn, with null after each line, as lists of model points.
  map.projectLines = function (flat, turns = 0) {
    const lines = [[]];
    for (let k = 0; k < flat.length; k += 2)
      if (flat[k] === null) lines.push([]);
      else lines.at(-1).push(map.toX(flat[k] + turns), map.toY(flat[k + 1]));
    return lines.filter((line) => line.length);
  };

  // Leaves out points that are too close to tell apart, and runs of points that are out of sight.
  map.pathOfLines = function (scene, lines) {
    const reach = scene.margin + 4;
    const side = (x, y) => (x < -reach) | ((x > scene.width + reach) << 1) | ((y < -reach) << 2) | ((y > scene.height + reach) << 3);
    let d = "";
    for (const line of lines) {
      let [lastX, lastY, pen] = [Infinity, Infinity, "M"];
      for (let k = 0; k < line.length; k += 2) {
        const x = scene.x(line[k]), y = scene.y(line[k + 1]);
        if (k && k < line.length - 2) {
          if (Math.abs(x - lastX) + Math.abs(y - lastY) < 1.2) continue;
          if (side(lastX, lastY) & side(x, y) & side(scene.x(line[k + 2]), scene.y(line[k + 3]))) continue;
        }
        d += `${pen}${Math.round(x * 10) / 10} ${Math.round(y * 10) / 10}`;
        [lastX, lastY, pen] = [x, y, "L"];
      }
    }
    return d;
  };

  // Until the square that suits this view has come, the last one is shown.
  function ask(scene) {
    const longitude = map.toLongitude((scene.width / 2 - scene.pan.x) / scene.zoom);
    const latitude = map.toLatitude((scene.height / 2 - scene.pan.y) / scene.zoom);
    const half = map.toLongitude((Math.max(scene.width, scene.height) / 2 + scene.margin) / scene.zoom);
    const level = Math.min(Math.max(Math.ceil(Math.log2(1.2 * half)), -3), 9);
    const key = (wanted = [level, ...[longitude, latitude].map((degrees) => Math.round((4 * degrees) / 2 ** level))].join("/"));
    if (fetched.has(key)) return void (shown = fetched.get(key) || shown);
    if (fetched.size > 24) fetched.clear();
    fetched.set(key, null);
    fetch(app.address(`geography/${key}`))
      .then((response) => response.json())
      .then(({ land, states, countries, towns }) => {
        fetched.set(key, { towns, land: map.projectLines(land), states: map.projectLines(states), countries: map.projectLines(countries) });
        if (key === wanted) map.redraw();
      })
      .catch(() => {
        fetched.delete(key);
        wanted = "";
        app.toast("The coast and the towns could not be loaded. Move the map to try again.", "error");
      });
  }

  map.drawBackdrop = function (scene) {
    const { geographic, colours } = map.network;
    if (geographic) ask(scene);
    else wanted = "";
    const whole = { x: -scene.margin - 9, y: -scene.margin - 9, w: scene.width + 2 * scene.margin + 18, h: scene.height + 2 * scene.margin + 18 };
    scene.draw(map.path.box(whole), { fill: !geographic ? "white" : shown ? colours.sea : colours.land });
    if (!geographic || !shown) return;
    scene.draw(map.pathOfLines(scene, shown.land), { fill: colours.land, stroke: colours.shore, width: 0.8 });
    scene.draw(map.pathOfLines(scene, shown.states), { stroke: colours.border, width: 1, dash: [4, 3] });
    scene.draw(map.pathOfLines(scene, shown.countries), { stroke: colours.border, width: 1.5 });
  };

  // The largest first, each only if it keeps clear of those before it. `named` already have a label.
  map.labelTowns = function (scene, named) {
    if (!map.network.geographic || !shown) return;
    const { ink } = map.network.colours;
    const most = Math.max(8, (scene.width * scene.height) / 17000);
    const placed = [];
    for (const [name, longitude, latitude, people] of shown.towns) {
      const [x, y] = [scene.x(map.toX(longitude)), scene.y(map.toY(latitude))];
      if (!scene.shows(x, y, -6) || placed.some(([a, b]) => Math.hypot((a - x) / 1.5, b - y) < 38)) continue;
      const style = { size: people >= 500000 ? 12.5 : 11.5, bold: people >= 500000, fill: ink };
      if (!named.has(name)) {
        if (!scene.isFree(map.boxAround(x, y, 1)) || !scene.label(name, x, y, 4, style)) continue;
        scene.draw(map.path.box(map.boxAround(x, y, 2.5), 1), { fill: ink, stroke: "white", width: 1 }, true);
      }
      if (placed.push([x, y]) >= most) break;
    }
  };

  map.drawScale = function (scene) {
    if (!map.network.geographic) return;
    const { ink, muted } = map.network.colours;
    const latitude = map.toLatitude((scene.height / 2 - scene.pan.y) / scene.zoom);
    const kmPerPixel = map.toLongitude(1 / scene.zoom) * KM_PER_DEGREE * Math.cos((latitude * Math.PI) / 180);
    const decade = 10 ** Math.floor(Math.log10(110 * kmPerPixel));
    const km = decade * [5, 2, 1].find((step) => step * decade <= 110 * kmPerPixel);
    const [right, y, long] = [scene.width - 10, scene.height - 20, km / kmPerPixel];
    const [words, style, small] = [`${km.toLocaleString("en-US")} km`, { size: 11, fill: ink, halo: true }, { size: 9, fill: muted }];
    scene.draw(`M${right - long} ${y - 4}v4H${right}v-4`, { stroke: ink, width: 1.3 }, true);
    scene.write(words, right - long / 2 - scene.widthOf(words, style) / 2, y - 9, style);
    const creditX = right - scene.widthOf(CREDIT, small);
    scene.write(CREDIT, creditX, y + 12, small);
    scene.taken.push({ x: right - long - 3, y: y - 18, w: long + 13, h: 22 }, { x: creditX, y: y + 4, w: 300, h: 16 });
  };
})(window.ridethrough);
