// Draws the scenes that page.py wrote. A place is [north, east] in metres on the chart's plane.
// Names come from users' files, so they are only ever set as text, never as HTML.
"use strict";

const DATA = JSON.parse(document.getElementById("data").textContent);
const NAUTICAL_MILE_M = 1852;
const PX_PER_PT = 4 / 3;
const PLAY_STEP_MS = 400;
const LEAST_GRID_PX = 70;
const DIMMED = 0.45; // the opacity of the routes that are not selected
const WEATHER = "Weather", MARGINS = "Margins and obstacles";
const BORDERS = "Coasts and borders", GRID = "Latitude and longitude";
// From the bottom up. Leaflet's own pane for markers lies above these.
const PANES = ["ground", "weather", "borders", "shapes", "hover", "rim"];

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.append(...children);
  return node;
}

// Styles

function pathOptions(style) {
  const weight = style.width_pt * PX_PER_PT;
  return {
    color: style.colour, weight, opacity: 1, lineCap: style.dashes.length ? "butt" : "round",
    dashArray: style.dashes.map((x) => x * Math.max(weight, 1)).join(" ") || null,
    fill: style.fill > 0, fillOpacity: style.fill, interactive: false,
  };
}

// A sample of the style in a box of 22 by 22, for the legend and as a marker on the map.
function symbol(style) {
  const { color, weight, dashArray } = pathOptions(style), r = weight * 0.6;
  const hollow = { fill: "#fff", stroke: color, "stroke-width": 1.3 };
  const stroke = { stroke: color, "stroke-width": weight, "stroke-dasharray": dashArray ?? "none" };
  const markers = {
    triangle: ["path", { d: `M0 ${-r}L${r} ${r}H${-r}Z`, ...hollow }],
    square: ["path", { d: `M${-r} ${-r}H${r}V${r}H${-r}Z`, ...hollow }],
    dot: ["circle", { r: weight / 2, fill: color }],
    ring: ["circle", { r: weight / 2, fill: "none", stroke: color, "stroke-width": 2 }],
    airport: ["path", { d: `M${-r} 0H${r}M0 ${-r}V${r}`, stroke: color, "stroke-width": 2.4 }],
  };
  const area = ["path", { d: "M-10 -6H10V6H-10Z", fill: color, "fill-opacity": style.fill, ...stroke }];
  const [tag, attributes] = markers[style.marker] ?? (style.fill ? area : ["path", { d: "M-11 0H11", ...stroke }]);
  return svg("svg", { width: 22, height: 22, viewBox: "-11 -11 22 22" }, svg(tag, attributes));
}

function marker(place, style, interactive) {
  const icon = L.divIcon({ html: symbol(style), className: "", iconSize: [22, 22] });
  return L.marker(place, { icon, interactive, keyboard: false });
}

// Tables

const rowHeading = (text) => element("th", { scope: "row" }, text);
const cells = (tag, texts) => texts.map((text) => element(tag, {}, text));

function tooltip(shape) {
  const rows = shape.figures.map(([name, text]) => element("tr", {}, rowHeading(name), ...cells("td", [text])));
  return [element("b", {}, shape.name), element("table", {}, ...rows)];
}

// Beside the pointer, and always within the map.
function showTooltip(shape, { x, y }) {
  const tip = byId("tip"), frame = byId("frame");
  tip.replaceChildren(...tooltip(shape));
  tip.hidden = false;
  const left = x + tip.offsetWidth + 14 < frame.clientWidth ? x + 14 : x - tip.offsetWidth - 14;
  const top = Math.min(y - tip.offsetHeight / 2, frame.clientHeight - tip.offsetHeight - 4);
  Object.assign(tip.style, { left: `${Math.max(left, 4)}px`, top: `${Math.max(top, 4)}px` });
}

const hideTooltip = () => (byId("tip").hidden = true);

// The routes stand side by side, and the button above each selects it.
function summaryTable(routes, chosen, select) {
  const heads = routes.map((route, index) => {
    const button = element("input", { type: "radio", name: "route", checked: index === chosen });
    button.onchange = () => select(index);
    const label = element("label", {}, button, " ", route.name);
    label.style.color = route.colour;
    return label;
  });
  const names = [...new Set(routes.flatMap((route) => Object.keys(route.figures)))];
  const rows = names
    .filter((name) => routes.some((route) => route.figures[name]))
    .map((name) => element("tr", {}, rowHeading(name), ...cells("td", routes.map((x) => x.figures[name] ?? ""))));
  const head = routes.length > 1 ? [element("tr", {}, ...cells("th", ["", ...heads]))] : [];
  return element("table", {}, ...head, ...rows);
}

function legTable(route) {
  const head = element("tr", {}, ...cells("th", Object.keys(route.legs[0] ?? {})));
  const rows = route.legs.map((leg) => element("tr", {}, ...cells("td", Object.values(leg))));
  return element("table", {}, element("caption", {}, `${route.name}: legs`), head, ...rows);
}

// The plane, which is the stereographic one of view.py

function stretchAt(plane, { lat: north, lng: east }) {
  return 1 + (north * north + east * east) / (4 * plane.radius * plane.radius);
}

function positionText(plane, place) {
  const [x, y] = [place.lng / plane.radius, place.lat / plane.radius], z = 2 - stretchAt(plane, place);
  const [sine, cosine] = [Math.sin, Math.cos].map((f) => f((plane.lat * Math.PI) / 180));
  const outward = z * cosine - y * sine;
  const lat = (Math.atan2(z * sine + y * cosine, Math.hypot(x, outward)) * 180) / Math.PI;
  const lon = ((plane.lon + (Math.atan2(x, outward) * 180) / Math.PI + 540) % 360) - 180;
  const text = (deg, sides) => `${Math.abs(deg).toFixed(3)}°${sides[+(deg < 0)]}`;
  return `${text(lat, "NS")} ${text(lon, "EW")}`;
}

// One scene on the page

class Chart {
  constructor(scene) {
    this.scene = scene;
    this.selected = scene.chosen;
    this.frame = 0; // the overview; the slider's times follow it
    this.off = new Set(); // the layers that are switched off
    this.addText(); // before the map, whose size depends on them
    this.addSwitches();
    this.addClock();
    this.map = L.map("map", {
      crs: L.CRS.Simple, maxZoom: 1, zoomSnap: 0, zoomAnimation: false,
      maxBounds: scene.whole, attributionControl: false,
    });
    this.fit();
    PANES.forEach((name, index) => (this.map.createPane(name).style.zIndex = 410 + index));
    this.addBackground();
    this.items = scene.shapes.map((shape) => this.itemOf(shape));
    this.aircraft = marker([0, 0], DATA.aircraft, false).setZIndexOffset(1000);
    this.map.on("move", () => this.annotate());
    this.map.on("mousemove", (event) => (byId("position").textContent = positionText(scene.plane, event.latlng)));
    this.map.on("movestart", hideTooltip);
    this.select(scene.chosen);
  }

  fit() {
    this.hasSize = byId("map").clientWidth > 0;
    this.map.setMinZoom(-24).fitBounds(this.scene.view, { animate: false });
    this.map.setMinZoom(this.map.getZoom() - 1);
  }

  // In a notebook, the page may load while it is hidden and has no size.
  resize() {
    this.map.invalidateSize();
    if (!this.hasSize) this.fit();
    this.annotate();
  }

  remove() {
    this.pause();
    this.map.remove();
  }

  addBackground() {
    const { scene, map } = this, still = { interactive: false, smoothFactor: 0.5 };
    byId("map").style.background = scene.ground;
    for (const { colour, rings } of scene.fills.filter((fill) => fill.rings.length)) {
      L.polygon(rings.map((ring) => [ring]), { pane: "ground", color: colour, weight: 0.5, fillOpacity: 1, ...still }).addTo(map);
    }
    const lines = (points, style) => L.polyline(points, { ...pathOptions(style), pane: "borders" });
    this.borders = L.layerGroup(scene.borders.map((each) => lines(each.lines, each.style)));
    const dotted = { colour: "#8c8c8c", width_pt: 0.5, dashes: [1, 3], fill: 0 };
    this.grids = scene.graticules.map((grid) => lines(grid.lines.map((line) => line.points), dotted));
    this.images = (scene.frames[0] ?? []).map((at) => L.imageOverlay(scene.images[at], scene.whole, { pane: "weather" }));
    // Nothing is known beyond the chart's edge, so that must not look like a clear sky.
    const corners = (box) => [box.getSouthWest(), box.getNorthWest(), box.getNorthEast(), box.getSouthEast()];
    const whole = L.latLngBounds(scene.whole), grey = { stroke: false, color: "#bdb8b0", fillOpacity: 1 };
    L.polygon([corners(whole.pad(50)), corners(whole)], { pane: "rim", ...grey, ...still }).addTo(map);
  }

  // A line is too thin to point at, so a wide and unseen one over it takes the hover.
  itemOf(shape) {
    const style = this.scene.styles[shape.style], hasFigures = shape.figures.length > 0;
    let drawn, target;
    if (style.marker) {
      drawn = target = marker(shape.parts[0][0], style, Boolean(shape.name));
    } else if (style.fill) {
      drawn = target = L.polygon(shape.parts, { ...pathOptions(style), pane: "shapes", interactive: hasFigures });
    } else {
      drawn = L.polyline(shape.parts, { ...pathOptions(style), pane: "shapes", smoothFactor: 0.2 });
      target = hasFigures ? L.polyline(shape.parts, { pane: "hover", weight: 12, opacity: 0, className: "hover" }) : drawn;
    }
    if (hasFigures || shape.name) {
      target.on("mousemove click", (event) => showTooltip(shape, event.containerPoint)).on("mouseout remove", hideTooltip);
    }
    return { shape, style, drawn, target, isShown: false };
  }

  addText() {
    const { scene } = this;
    byId("title").textContent = scene.title;
    byId("captions").textContent = [...scene.captions, DATA.note].filter(Boolean).join("\n");
    byId("remarks").replaceChildren(...cells("li", scene.remarks));
    byId("summary").replaceChildren(summaryTable(scene.routes, scene.chosen, (index) => this.select(index)));
  }

  addSwitches() {
    const { scene } = this;
    const switches = [
      ...scene.styles.map((style) => [style.label, symbol(style)]).reverse(),
      ...[...(scene.frames.length ? [WEATHER, MARGINS] : []), BORDERS, GRID].map((name) => [name, ""]),
    ];
    byId("layers").replaceChildren(...switches.map(([name, sample]) => {
      const box = element("input", { type: "checkbox", checked: true });
      box.onchange = () => {
        box.checked ? this.off.delete(name) : this.off.add(name);
        this.update();
      };
      return element("label", {}, box, sample, name);
    }));
    byId("keys").replaceChildren(...[...(scene.routes.some((x) => x.aircraft.some(Boolean)) ? [DATA.aircraft] : []), ...scene.keys].map((key) => element("div", {}, symbol(key), key.label)));
  }

  addClock() {
    const count = this.scene.times.length;
    byId("clock").hidden = count === 0;
    Object.assign(byId("slider"), { max: count - 1, value: 0 });
    byId("slider").oninput = () => this.pause().show(+byId("slider").value + 1);
    byId("overview").onclick = () => this.pause().show(0);
    byId("play").onclick = () => {
      if (this.timer) return this.pause();
      byId("play").textContent = "Pause";
      this.timer = setInterval(() => (this.frame < count ? this.show(this.frame + 1) : this.pause()), PLAY_STEP_MS);
      this.show((this.frame % count) + 1);
    };
  }

  pause() {
    this.timer = clearInterval(this.timer);
    byId("play").textContent = "Play";
    return this;
  }

  show(frame) {
    this.frame = frame;
    byId("slider").value = Math.max(frame - 1, 0);
    this.update();
  }

  select(index) {
    const route = this.scene.routes[(this.selected = index)];
    byId("legs").replaceChildren(...(route?.legs.length ? [legTable(route)] : []));
    this.update();
  }

  // Makes the map agree with the switches, the slider and the selected route.
  update() {
    const { scene, map } = this, time = scene.times[this.frame - 1];
    const put = (layer, isShown) => (isShown ? layer.addTo(map) : layer.remove());
    for (const item of this.items) {
      const { shape, style, drawn, target } = item, [first, last] = shape.span ?? [];
      const isDue = !time || ((first ?? -Infinity) <= time.s && time.s <= (last ?? Infinity));
      const isOther = shape.route !== null && shape.route !== this.selected;
      item.isShown = isDue && !this.off.has(style.label) && !(style.marker && isOther);
      [drawn, target].forEach((layer) => put(layer, item.isShown));
      if (item.isShown && !style.marker) drawn.setStyle({ opacity: isOther ? DIMMED : 1 }).bringToFront();
    }
    // Where routes share a leg, the hover belongs to the selected one.
    this.items.filter((x) => x.isShown && x.target !== x.drawn && x.shape.route === this.selected).forEach((x) => x.target.bringToFront());
    const frame = scene.frames[this.frame] ?? scene.frames[0];
    this.images.forEach((image, at) => put(image.setUrl(scene.images[frame[at]]), !this.off.has([WEATHER, MARGINS][at])));
    this.images.forEach((image) => image.bringToFront());
    put(this.borders, !this.off.has(BORDERS));
    const place = scene.routes[this.selected]?.aircraft[this.frame];
    put(this.aircraft.setLatLng(place ?? [0, 0]), Boolean(place));
    byId("slider").classList.toggle("idle", !time);
    byId("time").textContent = time ? `${time.text} after the start, in minutes and seconds.` : `Overview. ${scene.overview}`;
    this.annotate();
  }

  // The scale, the graticule and the names all depend on the zoom.
  annotate() {
    const { scene, map } = this, pxPerM = 2 ** map.getZoom();
    const pxPerMile = pxPerM * NAUTICAL_MILE_M * stretchAt(scene.plane, map.getCenter());
    const power = 10 ** Math.floor(Math.log10(170 / pxPerMile));
    const miles = [5, 2, 1].map((x) => x * power).find((x) => x * pxPerMile <= 170);
    byId("scale").textContent = `${+miles.toPrecision(1)} NM`;
    byId("scale").style.width = `${miles * pxPerMile}px`;

    const level = Math.max(scene.graticules.findLastIndex((x) => x.spacing * pxPerM >= LEAST_GRID_PX), 0);
    const hasGrid = !this.off.has(GRID);
    this.grids.forEach((grid, at) => (hasGrid && at === level ? grid.addTo(map) : grid.remove()));

    const labels = new Labels(map), shown = this.items.filter((item) => item.isShown);
    const pixels = (points) => points.map((place) => map.latLngToContainerPoint(place));
    const points = shown.filter((item) => item.style.marker);
    const routes = shown.filter((x) => !x.style.marker && !x.style.fill).flatMap((x) => x.shape.parts.map(pixels));
    points.forEach((item) => labels.keepFree(pixels(item.shape.parts[0])[0]));
    if (hasGrid) scene.graticules[level].lines.forEach((line) => labels.atEdge(line, pixels(line.points)));
    for (const { shape, style } of points.filter((item) => item.shape.name)) {
      labels.beside(shape.name, style, pixels(shape.parts[0])[0], routes);
    }
  }
}

// Names, placed so that none covers another. Earlier ones choose first.

class Labels {
  static SIDES = [[1, 0], [-1, 0], [1, -1], [-1, 1], [1, 1], [-1, -1], [0, -1], [0, 1]];
  static HEIGHT_PX = 13;
  static ruler = document.createElement("canvas").getContext("2d");

  constructor(map) {
    this.frame = L.bounds([0, 0], map.getSize());
    const origin = byId("map").getBoundingClientRect();
    this.taken = [byId("scale"), map.zoomControl.getContainer()].map((node) => {
      const box = node.getBoundingClientRect();
      return L.bounds([box.left - origin.left, box.top - origin.top], [box.right - origin.left, box.bottom - origin.top]);
    });
    Labels.ruler.font = `11px ${getComputedStyle(byId("labels")).fontFamily}`;
    byId("labels").replaceChildren();
  }

  keepFree(point) {
    this.taken.push(L.bounds(point.subtract([4, 4]), point.add([4, 4])));
  }

  // A parallel is named where it meets the left edge, and a meridian at the bottom.
  atEdge({ text, isParallel }, points) {
    const past = (point) => (isParallel ? point.x : point.y - this.frame.max.y);
    points.slice(1).forEach((b, index) => {
      const a = points[index];
      if (past(a) < 0 === past(b) < 0) return;
      const met = a.add(b.subtract(a).multiplyBy(past(a) / (past(a) - past(b))));
      this.place(text, "grid", "#555", this.free([this.boxAt(text, met, isParallel ? [1, 0] : [0, -1], 3)])[0]);
    });
  }

  // A name avoids the routes if it can. An airport's is left out if it cannot.
  beside(text, style, point, routes) {
    if (!this.frame.contains(point)) return;
    const boxes = this.free(Labels.SIDES.map((side) => this.boxAt(text, point, side, 7)));
    const crosses = (box) => routes.some((line) => line.some((b, at) => at && L.LineUtil.clipSegment(line[at - 1], b, box)));
    const isMinor = style.marker === "airport";
    this.place(text, isMinor ? "minor" : "", style.colour, boxes.find((box) => !crosses(box)) ?? (isMinor ? null : boxes[0]));
  }

  boxAt(text, point, [right, down], gapPx) {
    const half = L.point(Labels.ruler.measureText(text).width / 2 + 1, Labels.HEIGHT_PX / 2 + 1);
    const middle = point.add([right * (half.x + gapPx), down * (half.y + gapPx)]);
    return L.bounds(middle.subtract(half), middle.add(half));
  }

  free(boxes) {
    return boxes.filter((box) => this.frame.contains(box) && !this.taken.some((other) => other.overlaps(box)));
  }

  place(text, className, color, box) {
    if (!box) return;
    const span = element("span", { className }, text);
    Object.assign(span.style, { color, left: `${box.min.x + 1}px`, top: `${box.min.y + 1}px` });
    byId("labels").append(span);
    this.taken.push(box);
  }
}

let chart = new Chart(DATA.scenes[0]);
new ResizeObserver(() => chart.resize()).observe(byId("map"));
byId("scenes").hidden = DATA.scenes.length < 2;
byId("scenes").append(...DATA.scenes.map((scene) => new Option(scene.title)));
byId("scenes").onchange = () => {
  chart.remove();
  chart = new Chart(DATA.scenes[byId("scenes").selectedIndex]);
};
