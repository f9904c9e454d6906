// The plots of an effect: its estimates, the overlap of the groups, and its curve.

// One row for each estimate, on an axis that all rows share and that holds 0.
function plot(choices, chosen) {
  const rows = choices.flatMap((choice) => choice.estimates.map((estimate) => ({ choice, ...estimate })));
  // An interval that is far wider than the first runs off the axis, or the others would be dots.
  const widths = rows.map(({ span }) => span[2] - span[0]);
  const ends = [0, ...rows.filter((row, n) => widths[n] <= 10 * widths[0] || row.choice === chosen).flatMap((row) => row.span)];
  const step = roundStep((Math.max(...ends) - Math.min(...ends) || 1) / 3);
  const [first, last] = [Math.floor(Math.min(...ends) / step), Math.ceil(Math.max(...ends) / step)];
  const at = (value) => `${Math.max(-5, Math.min(105, 100 * (value / step - first) / (last - first || 1)))}%`;
  const lines = rows.map(({ choice, cause, text, span: [low, effect, high] }) => {
    const marks = svg("svg", { "aria-hidden": true },
      svg("line", { class: "zero", x1: at(0), x2: at(0), y1: "-20%", y2: "120%" }),
      svg("line", { x1: at(low), x2: at(high), y1: "50%", y2: "50%" }),
      ...effect < first * step || effect > last * step ? [] : [svg("circle", { cx: at(effect), cy: "50%", r: 5 })]);
    const cells = [cause ? `${choice.name}; ${cause}` : choice.name, text, marks];
    return html("tr", { className: choice === chosen ? "current" : "" }, ...cells.map((cell) => html("td", {}, cell)));
  });
  const headings = ["With", "Effect", ""].map((text) => html("th", { scope: "col" }, text));
  const ticks = Array.from({ length: last - first + 1 }, (_, n) => (first + n) * step).flatMap((value) => [
    svg("line", { x1: at(value), x2: at(value), y1: 0, y2: 5 }), svg("text", { x: at(value), y: 19 }, tidy(value)),
  ]);
  const axis = svg("svg", {}, svg("line", { x1: 0, x2: "100%", y1: 0, y2: 0 }), ...ticks);
  const foot = html("tr", { className: "axis" }, html("td", { colSpan: 2 }), html("td", {}, axis));
  byId("forest").replaceChildren(html("tr", {}, ...headings), html("tbody", {}, ...lines), foot);
  byId("list").hidden = !rows.length;
}

// The same table as one picture. Its axes are in shares of their own width, as on the page.
function forestFigure() {
  const [step, gap, width] = [26, 28, 320], rows = [...byId("forest").rows];
  const textsOf = (column) => rows.map((row) => (row.cells.length > 2 ? row.cells[column].textContent.match(/\S.{0,59}(?= |$)|\S+/gu) : null) ?? []);
  const columns = [0, 1].map(textsOf), lefts = [0];
  for (const texts of columns) lefts.push(lefts.at(-1) + gap + Math.max(...texts.flat().map((text) => ruler.measureText(text).width)));
  let top = 0;
  const parts = rows.flatMap((row, at) => {
    const height = step * Math.max(1, ...columns.map((texts) => texts[at].length)), marks = row.querySelector("svg"), y = top;
    top += height;
    return [
      ...columns.flatMap((texts, column) => texts[at].map((text, line) => (
        svg("text", { x: lefts[column], y: y + 18 + line * step, "font-size": 14, "font-weight": at ? 400 : 600 }, text)
      ))),
      ...marks ? [svg("svg", { x: lefts[2], y, width, height, overflow: "visible" }, ...copiesOf(marks))] : [],
    ];
  });
  return { box: { x: -gap / 2, y: -gap / 2, width: lefts[2] + width + 2 * gap, height: top + gap }, parts };
}

// Two histograms back to back, each on its own scale. A bin with any rows stays visible.
function plotChances([untreated, treated]) {
  const [width, middle] = [400 / treated.length, 78];
  const bars = (shares, name) => shares.flatMap((share, at) => {
    const height = Math.max(2, 74 * share / Math.max(...shares)), y = name === "treated" ? middle - height : middle;
    return share ? [svg("rect", { class: name, x: at * width + 1, y, width: width - 2, height })] : [];
  });
  const ticks = [0, 0.25, 0.5, 0.75, 1].map((chance) => svg("text", { x: 400 * chance, y: 170 }, String(chance)));
  const axis = svg("line", { x1: 0, x2: 400, y1: middle, y2: middle });
  byId("chances").replaceChildren(...bars(treated, "treated"), ...bars(untreated, "untreated"), axis, ...ticks,
    svg("text", { x: 200, y: 188 }, "Chance of treatment: treated rows above, untreated below"));
}

// Round values that span some numbers, and the place of any number between two ends.
function axisOver(values, from, to) {
  const step = roundStep((Math.max(...values) - Math.min(...values) || 1) / 5);
  const [first, last] = [Math.floor(Math.min(...values) / step), Math.ceil(Math.max(...values) / step)];
  const ticks = Array.from({ length: last - first + 1 }, (_, n) => +((first + n) * step).toPrecision(12));
  return [ticks, (value) => from + (to - from) * (value / step - first) / (last - first || 1)];
}

// The mean outcome against the dose, beside the same figures as a table.
function curveSection(one, hasOthers) {
  const { axes, points, table } = one;
  const [left, right, top, bottom] = [72, 396, 12, 272];
  const [doses, x] = axisOver(points.map(([dose]) => dose), left, right);
  const [means, y] = axisOver(points.flatMap((point) => point.slice(1)), bottom, top);
  const [across, up] = axes.map((name) => shortened(name, 44));
  const picture = svg("svg", { viewBox: `0 0 ${right + 24} ${bottom + 44}`, role: "img", "aria-label": "The mean outcome at each dose" },
    ...doses.flatMap((dose) => [svg("line", { x1: x(dose), x2: x(dose), y1: top, y2: bottom }), svg("text", { class: "dose", x: x(dose), y: bottom + 14 }, String(dose))]),
    ...means.flatMap((mean) => [svg("line", { x1: left, x2: right, y1: y(mean), y2: y(mean) }), svg("text", { class: "mean", x: left - 8, y: y(mean) }, String(mean))]),
    svg("text", { x: (left + right) / 2, y: bottom + 34 }, across),
    svg("text", { transform: `translate(8 ${(top + bottom) / 2}) rotate(-90)` }, up),
    svg("polyline", { points: points.map(([dose, mean]) => `${x(dose)},${y(mean)}`).join(" ") }),
    ...points.flatMap(([dose, mean, low, high]) => [
      svg("line", { class: "interval", x1: x(dose), x2: x(dose), y1: y(low), y2: y(high) }),
      svg("circle", { cx: x(dose), cy: y(mean), r: 3 }),
    ]));
  return html("div", { className: "contours" }, withSaving("curve", picture, one, hasOthers), html("div", { innerHTML: table })); // escaped when the page was written
}
