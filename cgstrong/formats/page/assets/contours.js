// The estimate that a hidden confounder would leave, by the shares a and b that it explains of the
// treatment and the outcome (Cinelli and Hazlett, 2020). The bias is `unit` times sqrt(a b / (1 - a)).

const FRAME = { left: 56, top: 12, size: 340 };

// The least of 1, 2 or 5 times a power of ten that is at least `rough`.
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
}

const tidy = (value) => String(+value.toPrecision(4));

// Return a function that puts a text at the first of some spots where it covers nothing, if any.
// A line ties the text to its `dot`, if the two are far apart.
function labeller(taken) {
  const { left, top, size } = FRAME;
  return (text, className, spotsFor, dot) => {
    const box = { width: 7 * text.length, height: 13 };
    const isInside = ({ x, y }) => Math.abs(x - left - size / 2) < (size - box.width) / 2 && Math.abs(y - top - size / 2) < size / 2 - 7;
    const spot = spotsFor(box.width).find((one) => isInside(one) && isFree({ ...one, ...box }, taken));
    if (!spot) return [];
    taken.push({ ...spot, ...box });
    const isFar = dot && Math.abs(spot.y - dot.y) > 20;
    const line = isFar ? [svg("line", { class: "leader", x1: dot.x, y1: dot.y, x2: dot.x + 10 * Math.sign(spot.x - dot.x), y2: spot.y })] : [];
    return [...line, svg("text", { class: `label ${className}`, ...spot }, text)];
  };
}

function contourPlot({ effect, to_zero: toZero, like, axes, is_risk: isRisk }) {
  const { left, top, size } = FRAME, sign = Math.sign(effect);
  const unit = Math.abs(effect) * Math.sqrt(1 - toZero) / toZero;
  const marked = like.filter((one) => one.effect !== null);
  const widest = Math.max(2 * toZero, ...marked.flatMap((one) => [one.of_treatment, one.of_outcome]));
  const tick = roundStep(Math.min(widest, 1) / 5), most = Math.min(tick * Math.floor(widest / tick + 1), 1);
  const at = (a, b) => ({ x: left + size * a / most, y: top + size * (1 - b / most) });

  const dots = marked.map((one) => at(one.of_treatment, one.of_outcome));
  const label = labeller(dots.map((dot) => ({ ...dot, width: 9, height: 9 })));
  const lifts = [0, ...[1, 2, 3, 4, 5, 6, 7, 8].flatMap((n) => [-14 * n, 14 * n])];
  const beside = ({ x, y }) => (width) => lifts.flatMap((dy) => [1, -1].map((side) => ({ x: x + side * (width / 2 + 7), y: y + dy })));
  const named = marked.flatMap((one, index) => label(`${shortFormOf.get(one.node) ?? one.node} (${tidy(one.effect)})`, "", beside(dots[index]), dots[index]));

  const far = Math.min(most, 0.9), reach = Math.max(unit * far / Math.sqrt(1 - far), Math.abs(effect));
  const largest = isRisk ? Math.min(reach, 1 + Math.abs(effect)) : reach; // no difference of risks passes 1
  const step = roundStep(largest / 8), values = [];
  for (let n = Math.ceil(Math.abs(effect) / step) - 1; Math.abs(effect) - n * step <= largest; n--) values.push(n * step);
  const curves = values.sort((u, v) => Math.abs(u) - Math.abs(v)).map((value) => {
    const k = ((Math.abs(effect) - value) / unit) ** 2, first = k / (most + k);
    const shares = Array.from({ length: 81 }, (_, n) => first * (most / first) ** (n / 80));
    const points = first < most ? shares.map((a) => at(a, k * (1 - a) / a)) : [];
    const line = svg("polyline", { class: value ? "" : "zero", points: points.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ") });
    return [line, label(tidy(sign * value), "value", () => [40, 52, 28, 64, 16].flatMap((n) => points[n] ?? []))];
  });

  const ticks = Array.from({ length: Math.round(most / tick) + 1 }, (_, n) => n * tick).flatMap((share) => [
    svg("text", { x: at(share, 0).x, y: top + size + 12 }, `${tidy(100 * share)}%`),
    svg("text", { x: left - 20, y: at(0, share).y }, `${tidy(100 * share)}%`),
  ]);
  const [across, up] = axes.map((name) => `Share explained of ${shortFormOf.get(name) ?? shortened(name)}`);
  return svg("svg", { viewBox: `0 0 ${left + size + 24} ${top + size + 44}`, role: "img", "aria-label": "The estimate, by the strength of a hidden confounder" },
    svg("rect", { x: left, y: top, width: size, height: size }), ...ticks,
    svg("text", { x: left + size / 2, y: top + size + 33 }, across),
    svg("text", { transform: `translate(8 ${top + size / 2}) rotate(-90)` }, up),
    ...curves.map(([line]) => line), ...curves.flatMap(([, text]) => text),
    ...dots.map(({ x, y }, index) => svg("circle", { cx: x, cy: y, r: 4 }, svg("title", {}, marked[index].node))), ...named);
}

function contourSection(one, hasOthers) {
  const table = html("div", { innerHTML: one.table }); // escaped when the page was written
  const section = html("div", { className: "contours" }, ...(one.to_zero ? [withSaving("hidden-confounder", contourPlot(one), one, hasOthers)] : []), table);
  return hasOthers ? [html("h3", {}, one.cause), section] : [section];
}
