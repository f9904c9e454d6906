// Save the graph or a plot as an SVG file that stands alone: on white, with its styles built in.

const PAINT = ["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap", "opacity"];
const LETTERING = ["fill", "font-size", "font-style", "font-weight", "text-anchor"];
const LEGEND_STEP = 20, LEGEND_LETTERS = 80;

const saveButton = (name, figureOf) => html("button", { type: "button", className: "save", onclick: () => save(name, figureOf) }, "Save as SVG");
const withSaving = (name, plot) => html("figure", {}, plot, saveButton(name, () => plotFigure(plot)));

// `figureOf` returns the `parts` of a figure, and the `box` that holds them.
function save(name, figureOf) {
  document.documentElement.classList.add("saving");
  const { box: { x, y, width, height }, parts } = figureOf();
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

function plotFigure(plot) {
  return { box: plot.viewBox.baseVal, parts: copiesOf(plot) };
}

// All that is drawn, however it is zoomed, and below that its legend and what it is.
function graphFigure() {
  const { x, y, width, height } = drawn.layer.getBBox(), parts = copiesOf(canvas);
  let bottom = y + height + LEGEND_STEP / 2, widest = width;
  const write = (text, indent) => {
    widest = Math.max(widest, indent + ruler.measureText(text).width * 12 / 14);
    parts.push(svg("text", { x: x + indent, y: (bottom += LEGEND_STEP), "font-size": 12 }, text));
  };
  for (const item of byId("legend").querySelectorAll("li:not([hidden])")) {
    const sample = item.querySelector("svg");
    write(item.textContent.trim(), 48);
    parts.push(svg("g", { transform: `translate(${x} ${bottom - 12})` }, ...copiesOf(sample)));
  }
  for (const line of byId("caption").firstChild.textContent.match(new RegExp(`\\S.{0,${LEGEND_LETTERS}}(?= |$)|\\S+`, "gu")) ?? []) write(line, 0);
  return { box: { x: x - MARGIN / 2, y: y - MARGIN / 2, width: widest + MARGIN, height: bottom - y + MARGIN }, parts };
}
