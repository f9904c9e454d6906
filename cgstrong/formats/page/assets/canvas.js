// Draw the graph, and let the reader move about in it.

const canvas = document.getElementById("canvas");
const MOST_TAB_STOPS = 80, HEAD_LENGTH = 11, MARGIN = 30, DRAG = 5;
const MOST_LABELLED = 2000, LABEL = { width: 36, height: 16 }, BAND_LEFT = 72, BAND_RIGHT = 24;
const LEGIBLE = 0.75; // the least scale at which names can be read: 10.5 px
const SNUG = 800, TALLEST = 1300; // past the first height, the picture shrinks before the canvas grows
let drawn = { nodes: new Map(), edges: new Map() };
let view = { x: 0, y: 0, width: 1, height: 1 };

function svg(tag, attributes, ...children) {
  const element = document.createElementNS(canvas.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function draw({ spots, routes, bands }, onChoice) {
  const layer = svg("g", {}), focused = canvas.contains(document.activeElement) && document.activeElement;
  const isFew = [...spots.values()].reduce((sum, spot) => sum + spot.labels.length, routes.size) <= MOST_TAB_STOPS;
  let refocused = canvas;
  const button = (choice, label, ...children) => {
    const group = svg("g", { role: "button", ...isFew && { tabindex: 0 } }, svg("title", {}, label), ...children);
    group.subject = choice.edge ?? choice.node;
    if (isFew && focused?.subject === group.subject) refocused = group;
    group.addEventListener("click", () => onChoice(choice));
    group.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      onChoice(choice);
    });
    return group;
  };
  drawn = { nodes: new Map(), edges: new Map(), layer };
  const places = hasSupport && routes.size <= MOST_LABELLED ? placeLabels(spots, routes) : new Map();
  for (const [edge, points] of routes) {
    const paths = ["halo", "stroke", "head"].map((name) => svg("path", { class: name }));
    const group = layer.appendChild(button({ edge }, titleOf(edge, spots), ...paths));
    if (edge.assumed) group.append(markAt(placeOfMark(edge, points, spots, places), edge.assumed.mark));
    if (edge.support.length) {
      const share = edge.support[edge.unconfirmed ? 0 : 1]; // with no direction, any edge there is the same
      group.style.setProperty("--support", 0.2 + 0.8 * share);
      if (places.has(edge)) group.append(svg("text", { class: "share", ...places.get(edge) }, percent(share)));
    }
    drawn.edges.set(edge, { group, paths, points });
  }
  for (const [first, { x, y, width, height, labels }] of spots) {
    const frame = svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 8 });
    const text = ({ node, dx, dy }) => svg("text", { x: x + dx, y: y + dy }, shortName(node));
    const group = labels.length === 1 ? button({ node: first }, names[first], frame, text(labels[0]))
      : svg("g", {}, frame, ...labels.map((label) => button({ node: label.node }, names[label.node], text(label))));
    layer.append(group);
    for (const { node } of labels) drawn.nodes.set(node, { group, x, y });
  }
  canvas.replaceChildren(layer);
  if (bands.length) layer.prepend(...drawBands(bands, [...spots.values(), ...[...routes.values()].flat()]));
  if (focused) refocused.focus({ preventScroll: true });
}

function titleOf(edge, spots) {
  const copies = spots.get(edge.a).labels.length * spots.get(edge.b).labels.length;
  const title = copies > 1 ? `${spelled(edge)}, and ${copies - 1} like it` : spelled(edge);
  return [data.levels ? title : `${title}: ${labelOf(edge)}`, edge.assumed?.text].filter(Boolean).join("; ");
}

// A mark keeps clear of the labels. It stands near the middle of its edge, or in a fan near the name.
function placeOfMark(edge, points, spots, places) {
  const course = pointsAlong(points), labels = [...places.values()].map((place) => ({ ...place, ...LABEL }));
  const wish = spots.get(edge.a).isHub ? course.length - 6 : spots.get(edge.b).isHub ? 6 : 0.45 * course.length;
  const tried = [...course.keys()].slice(2, -3).sort((a, b) => Math.abs(a - wish) - Math.abs(b - wish)).map((at) => course[at]);
  return tried.find((place) => isFree({ ...place, width: 6, height: 8 }, labels)) ?? tried.at(-1) ?? points[0];
}

function markAt({ x, y }, mark) {
  const shape = mark === "against" ? "m-5-5l10 10m0-10l-10 10" : "m0-6l6 6l-6 6l-6-6z";
  return svg("path", { class: "mark", d: `M${x.toFixed(1)} ${y.toFixed(1)}${shape}` });
}

// How far some boxes and points reach to one side.
function farthest(spots, place, size, side) {
  return spots.reduce((most, spot) => Math.max(most, side * spot[place] + (spot[size] ?? 0) / 2), -Infinity);
}

// Every other tier is shaded, and each has its name at the left.
function drawBands(bands, spots) {
  const left = -farthest(spots, "x", "width", -1) - BAND_LEFT, width = farthest(spots, "x", "width", 1) + BAND_RIGHT - left;
  return bands.flatMap(({ tier, top, bottom }) => [
    svg("rect", { class: `band ${tier % 2 ? "odd" : ""}`, x: left, y: top, width, height: bottom - top }),
    svg("text", { class: "tier", x: left + 28, y: top + 16 }, data.tiers[tier][1]),
  ]);
}

// Put each label on its edge, or just above a level one, where it covers no node, label or other
// edge. Short edges choose first. The table has the labels that find no room.
function placeLabels(spots, routes) {
  const taken = [...spots.values()].map(({ x, y, width, height }) => ({ x, y, width: width + 4, height: height + 4 }));
  const courses = [...routes].map(([edge, points]) => [edge, pointsAlong(points)]).sort((a, b) => a[1].length - b[1].length);
  const cellOf = (x, y) => `${Math.floor(x / LABEL.width)} ${Math.floor(y / LABEL.height)}`, cells = new Map();
  for (const [edge, points] of courses) {
    for (const { x, y } of points) {
      if (!cells.has(cellOf(x, y))) cells.set(cellOf(x, y), []);
      cells.get(cellOf(x, y)).push({ x, y, width: 0, height: 0, edge });
    }
  }
  const others = (edge, { x, y }) => [-0.5, 0.5].flatMap((across) => [-0.5, 0.5].flatMap((down) => (
    cells.get(cellOf(x + across * LABEL.width, y + down * LABEL.height)) ?? []
  ))).filter((one) => one.edge !== edge);
  const places = new Map();
  for (const [edge, points] of courses) {
    const lift = points.every(({ y }) => Math.abs(y - points[0].y) < 1) ? 11 : 0;
    const fromMiddle = (at) => Math.abs(at - (points.length - 1) / 2);
    const place = [...points.keys()].slice(4, -4).sort((a, b) => fromMiddle(a) - fromMiddle(b)).slice(0, 200)
      .map((at) => ({ x: points[at].x, y: points[at].y - lift }))
      .find((spot) => isFree({ ...spot, ...LABEL }, others(edge, spot)) && isFree({ ...spot, ...LABEL }, taken));
    if (place) taken.push({ ...place, ...LABEL });
    if (place) places.set(edge, place);
  }
  return places;
}

// Each bend is rounded by a curve from a third of the way before it to a third after.
function curvesOf(points) {
  return points.slice(1, -1).map((bend, at) => [between(bend, points[at], 0.35), bend, between(bend, points[at + 2], 0.35)]);
}

// Points every few pixels along an edge as it is drawn.
function pointsAlong(points) {
  const pieces = [];
  let from = points[0];
  for (const curve of [...curvesOf(points), [points.at(-1)]]) {
    pieces.push([from, between(from, curve[0], 0.5), curve[0]], ...curve.length > 1 ? [curve] : []);
    from = curve.at(-1);
  }
  return pieces.flatMap(([start, bend, end]) => {
    const count = Math.min(Math.ceil(Math.hypot(end.x - start.x, end.y - start.y) / 4), 200);
    return Array.from({ length: count }, (_, n) => between(between(start, bend, n / count), between(bend, end, n / count), n / count));
  });
}

// Boxes are given by their centres.
function isFree({ x, y, width, height }, taken) {
  return taken.every((box) => Math.abs(box.x - x) > (box.width + width) / 2 || Math.abs(box.y - y) > (box.height + height) / 2);
}

function between(from, to, share) {
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
}

function paint(looks) {
  for (const [node, { group }] of drawn.nodes) group.setAttribute("class", looks.node(node));
  for (const [edge, shape] of drawn.edges) {
    shape.group.setAttribute("class", looks.edge(edge));
    if (shape.state !== looks.state(edge)) trace(shape, looks.state(edge));
  }
}

function trace(shape, state) {
  const points = state === BACKWARD ? [...shape.points].reverse() : [...shape.points];
  const at = ({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const tip = points.pop(), before = points.at(-1);
  const length = Math.hypot(tip.x - before.x, tip.y - before.y) || 1;
  const base = state === LINE ? tip : between(tip, before, HEAD_LENGTH / length);
  points.push(base);
  const curves = curvesOf(points).map(([start, bend, end]) => `L${at(start)}Q${at(bend)} ${at(end)}`);
  const line = `M${at(points[0])}${curves.join("")}L${at(base)}`;
  const wing = (side) => ({ x: base.x + side * (tip.y - base.y), y: base.y - side * (tip.x - base.x) });
  const head = state === LINE ? "" : `M${at(tip)}L${at(wing(0.45))}L${at(wing(-0.45))}Z`;
  [line, line, head].forEach((path, index) => shape.paths[index].setAttribute("d", path));
  shape.state = state;
}

function look(x, y, width, height) {
  view = { x, y, width, height };
  canvas.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
  canvas.classList.toggle("far", scale() < 0.25);
}

const scale = () => Math.min(canvas.clientWidth / view.width, canvas.clientHeight / view.height);

// With `mayGrow`, the canvas takes the height that a tall graph needs for its names to be read.
// Given a node to stay `near`, it shows a part of the graph rather than names that are too small.
function fit({ mayGrow = false, near } = {}) {
  const box = drawn.layer.getBBox(), [width, height] = [box.width + MARGIN, box.height + MARGIN];
  const least = near === undefined ? 0 : LEGIBLE;
  if (mayGrow) {
    const needed = height * Math.max(least, Math.min(1, canvas.clientWidth / width, SNUG / height), Math.min(LEGIBLE, canvas.clientWidth / width));
    canvas.style.minHeight = `${Math.ceil(Math.max(Math.min(needed + 2, TALLEST), 288))}px`;
  }
  const size = Math.max(least, Math.min(1.3, canvas.clientWidth / width, canvas.clientHeight / height));
  const [across, down] = [canvas.clientWidth / size, canvas.clientHeight / size];
  const toward = (place, middle, spare) => Math.max(middle - spare, Math.min(middle + spare, place ?? middle));
  const { x, y } = drawn.nodes.get(near) ?? {};
  look(
    toward(x, box.x + box.width / 2, Math.max(0, width - across) / 2),
    toward(y, box.y + box.height / 2, Math.max(0, height - down) / 2), across, down,
  );
}

// Bring a node into view at a size that can be read, unless it is so already.
function reveal(node) {
  const { x, y } = drawn.nodes.get(node);
  const isInside = Math.abs(x - view.x) < view.width / 2 && Math.abs(y - view.y) < view.height / 2;
  if (!isInside || scale() < LEGIBLE - 0.01) fit({ near: node });
}

// What the picture shows, and `advice` on using it, which neither print nor a saved file has.
function setCaption(text, advice) {
  const box = drawn.layer.getBBox(), isCut = box.width > view.width || box.height > view.height;
  const hint = sentences(advice, isCut && "Drag to see the rest, or press Fit.");
  byId("caption").replaceChildren(html("span", {}, text), html("span", { className: "hint" }, hint && ` ${hint}`));
}

// The point at `clientX`, `clientY` stays where it is.
function zoom(factor, clientX, clientY) {
  if (scale() * factor > 4 || scale() * factor < 0.002) return;
  const still = clientX === undefined ? view
    : new DOMPoint(clientX, clientY).matrixTransform(canvas.getScreenCTM().inverse());
  const centre = between(still, view, 1 / factor);
  look(centre.x, centre.y, view.width / factor, view.height / factor);
}

function pan(dx, dy) {
  look(view.x - dx / scale(), view.y - dy / scale(), view.width, view.height);
}

const pointers = new Map();
canvas.addEventListener("pointerdown", (event) => pointers.set(event.pointerId, event));
for (const name of ["pointerup", "pointercancel"]) {
  window.addEventListener(name, (event) => pointers.delete(event.pointerId));
}
canvas.addEventListener("pointermove", (event) => {
  const last = pointers.get(event.pointerId);
  if (!last) return;
  const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
  // A captured pointer gives no click, so only a real drag takes it.
  if (!canvas.hasPointerCapture(event.pointerId) && apart(event, last) < DRAG) return;
  canvas.setPointerCapture(event.pointerId);
  const other = [...pointers.values()].find((pointer) => pointer.pointerId !== event.pointerId);
  if (other) zoom(apart(event, other) / apart(last, other), other.clientX, other.clientY);
  else pan(event.clientX - last.clientX, event.clientY - last.clientY);
  pointers.set(event.pointerId, event);
});
canvas.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !canvas.contains(document.activeElement)) return; // let the page scroll
  event.preventDefault();
  zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, event.clientX, event.clientY);
}, { passive: false });

const KEYS = {
  ArrowLeft: () => pan(80, 0), ArrowRight: () => pan(-80, 0),
  ArrowUp: () => pan(0, 80), ArrowDown: () => pan(0, -80),
  "+": () => zoom(1.4), "=": () => zoom(1.4), "-": () => zoom(1 / 1.4), 0: () => fit(),
};
canvas.addEventListener("keydown", (event) => {
  if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
});
