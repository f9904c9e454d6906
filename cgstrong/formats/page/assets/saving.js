// Save the graph or a plot as an SVG file that stands alone: on white, with its styles built in.

const PAINT = ["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap", "opacity"];
const LETTERING = ["fill", "font-size", "font-style", "font-weight", "text-anchor"];
const LEGEND_STEP = 20, NARROWEST_TEXT = 400;

const saveButton = (name, figureOf) => html("button", { type: "button", className: "save", onclick: () => save(name, figureOf) }, "Save as SVG");

// Where a page has several plots of a kind, the name of each file has the `cause` of its own.
function withSaving(kind, plot, { title, cause }, hasOthers) {
  const name = hasOthers ? `${kind}-${cause.match(/[\p{L}\p{N}]+/gu)?.join("-").slice(0, 60) ?? ""}` : kind;
  return html("figure", {}, plot, saveButton(name, () => plotFigure(plot, title)));
}

function linesOf(text, size, width) {
  const lines = [];
  for (const word of text.match(/\S+/g) ?? []) {
    if (lines.length && widthAt(size, `${lines.at(-1)} ${word}`) <= width) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

const widthAt = (size, text) => ruler.measureText(text).width * size / 14;

// Put the title above a figure. Below it go its caption, and what the whole page rests on.
function withTexts({ box, parts, title = "", caption = "" }) {
  const left = box.x + MARGIN / 2, room = Math.max(box.width - MARGIN, NARROWEST_TEXT);
  const above = linesOf(title, 14, room), below = [caption, ...data.notes.map(withArrows)].flatMap((text) => linesOf(text, 12, room));
  const [top, bottom] = [above, below].map((lines) => lines.length && LEGEND_STEP * (lines.length + 0.5));
  const written = (lines, size, y) => lines.map((line, at) => svg("text", { x: left, y: y + LEGEND_STEP * at, "font-size": size }, line));
  const width = Math.max(box.width - MARGIN, ...above.map((line) => widthAt(14, line)), ...below.map((line) => widthAt(12, line))) + MARGIN;
  return {
    box: { x: box.x, y: box.y - top, width, height: top + box.height + bottom },
    parts: [...parts, ...written(above, 14, box.y - top + LEGEND_STEP), ...written(below, 12, box.y + box.height + LEGEND_STEP / 2)],
  };
}

// `figureOf` returns the `parts` of a figure, the `box` that holds them, and any `title` and `caption`.
function save(name, figureOf) {
  document.documentElement.classList.add("saving");
  const { box: { x, y, width, height }, parts } = withTexts(figureOf());
  document.documentElement.classList.remove("saving");
  const figure = svg("svg", { viewBox: `${x} ${y} ${width} ${height}`, width, height, "font-family": "system-ui, Helvetica, Arial, sans-serif" },
    svg("rect", { x, y, width, height, fill: "#fff" }), ...parts);
  const text = `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(figure)}\n`;
  const href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  html("a", { href, download: `${name}.svg` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// Copies of what an element holds, which need no style sheet. Not every program that reads SVG
// knows `dominant-baseline` or `paint-order`, so a text is shifted, and its outline is a second text.
function copiesOf(parent) {
  return [...parent.children].flatMap((element) => {
    const style = getComputedStyle(element), copy = element.cloneNode(false);
    const take = (target, properties) => properties.forEach((name) => target.setAttribute(name, style.getPropertyValue(name)));
    for (const name of ["style", "role", "tabindex"]) copy.removeAttribute(name);
    if (element.tagName === "g") {
      for (const child of copiesOf(element)) copy.append(child);
      return [copy];
    }
    if (element.tagName === "title") return [element.cloneNode(true)];
    if (element.tagName !== "text") {
      take(copy, PAINT);
      if (element.tagName === "rect" && style.rx !== "auto") copy.setAttribute("rx", parseFloat(style.rx));
      return style.fill === "none" && ["none", "rgba(0, 0, 0, 0)"].includes(style.stroke) ? [] : [copy];
    }
    copy.textContent = element.textContent;
    take(copy, LETTERING);
    if (style.dominantBaseline === "central") copy.setAttribute("dy", "0.35em");
    if (style.stroke === "none") return [copy];
    const outline = copy.cloneNode(true);
    take(outline, ["stroke", "stroke-width"]);
    return [outline, copy];
  });
}

function plotFigure(plot, title) {
  return { box: plot.viewBox.baseVal, parts: copiesOf(plot), title };
}

// All that is drawn, however it is zoomed, and below that its legend and what it is.
function graphFigure() {
  const { x, y, width, height } = drawn.layer.getBBox(), parts = copiesOf(canvas);
  let bottom = y + height + LEGEND_STEP / 2, widest = width;
  for (const item of byId("legend").querySelectorAll("li:not([hidden])")) {
    const sample = item.querySelector("svg"), text = item.textContent.trim();
    widest = Math.max(widest, 48 + widthAt(12, text));
    parts.push(svg("text", { x: x + 48, y: (bottom += LEGEND_STEP), "font-size": 12 }, text));
    parts.push(svg("g", { transform: `translate(${x} ${bottom - 12})` }, ...copiesOf(sample)));
  }
  const caption = byId("caption").firstChild.textContent;
  return { box: { x: x - MARGIN / 2, y: y - MARGIN / 2, width: widest + MARGIN, height: bottom - y + MARGIN }, parts, caption };
}
