// Place nodes in the rows that came with the graph, and route the edges between them.

const NODE_HEIGHT = 30, ROW_STEP = 76, GAP = 14, LINE_GAP = 50, BEND_GAP = 12, SWEEPS = 13;
const MOST_BENDS = 30000, LONGEST_LABEL = 32;
const runOf = new Map(data.runs.flatMap((run) => run.map((node) => [node, run])));
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "14px system-ui, sans-serif";

function shortName(node) {
  const letters = [...names[node]];
  return letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join("")}…` : names[node];
}

// A spot is a node or a bend of a long edge. A block is spots that stay next to each other.
function layOut(nodes, shownEdges) {
  const used = [...new Set(nodes.map((node) => data.row[node]))].sort((a, b) => a - b);
  const rowAt = new Map(used.map((row, at) => [row, at]));
  const rows = used.map(() => []);
  const spots = new Map(nodes.map((node) => [node, {
    row: rowAt.get(data.row[node]),
    width: Math.max(36, ruler.measureText(shortName(node)).width + 20),
    near: [],
  }]));
  if (data.places) { // the file's own drawing, with straight edges
    for (const [node, spot] of spots) [spot.x, spot.y] = data.places[node];
    return { spots, routes: new Map(shownEdges.map((edge) => [edge, [spots.get(edge.a), spots.get(edge.b)]])) };
  }
  const placed = new Set();
  const place = (block) => {
    if (placed.has(block[0])) return;
    block.forEach((spot) => placed.add(spot));
    rows[block[0].row].push(block);
  };

  let bends = MOST_BENDS;
  const routes = new Map();
  for (const edge of shownEdges) {
    const [first, last] = [spots.get(edge.a), spots.get(edge.b)];
    const route = [first], span = Math.abs(last.row - first.row);
    for (let step = 1; step < span && bends > span; step++, bends--) {
      route.push({ row: first.row + step * Math.sign(last.row - first.row), width: 0, near: [] });
    }
    route.push(last);
    for (let at = 1; at < route.length; at++) {
      route[at].near.push(route[at - 1]);
      route[at - 1].near.push(route[at]);
    }
    routes.set(edge, route);
  }

  // Starting from a depth-first order keeps apart what has no edges between.
  const blockOf = new Map();
  for (const [node, spot] of spots) {
    const run = (runOf.get(node) || [node]).map((other) => spots.get(other)).filter(Boolean);
    blockOf.set(spot, run);
  }
  const seen = new Set();
  for (const stack = [...spots.values()].reverse(); stack.length;) {
    const spot = stack.pop();
    if (seen.has(spot)) continue;
    seen.add(spot);
    place(blockOf.get(spot) || [spot]);
    for (const other of spot.near) stack.push(other);
  }

  rows.forEach((row) => pack(row, () => 0));
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const isDown = sweep % 2 === 0;
    for (const row of isDown ? rows : [...rows].reverse()) {
      reorder(row, (spot, other) => (isDown ? other.row < spot.row : other.row > spot.row));
    }
  }
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const row of rows) pack(row, (spot) => pull(spot, (_, other) => other.row !== spot.row));
  }
  for (const row of rows.map((blocks) => blocks.flat())) {
    row.forEach((spot, at) => {
      const isClose = (other) => other?.width > 0 && Math.abs(other.x - spot.x) < other.width / 2 + 2 * BEND_GAP;
      spot.isTight = isClose(row[at - 1]) || isClose(row[at + 1]);
    });
  }
  // A very wide graph gets taller rows, or its edges would all lie flat.
  const xs = [...placed].map((spot) => spot.x).sort((a, b) => a - b);
  const step = Math.max(ROW_STEP, (xs.at(-1) - xs[0]) / rows.length / 3);
  for (const spot of placed) spot.y = spot.row * step;
  return { spots, routes };
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

function pull(spot, counts) {
  const pulling = spot.near.filter((other) => counts(spot, other));
  return pulling.length ? mean(pulling.map((other) => other.x)) : spot.x;
}

// Sort the blocks by where their neighbours are, which undoes most crossings.
function reorder(row, counts) {
  const wish = new Map(row.flat().map((spot) => [spot, pull(spot, counts)]));
  const middle = new Map(row.map((block) => [block, mean(block.map((spot) => wish.get(spot)))]));
  row.sort((a, b) => middle.get(a) - middle.get(b));
  for (const block of row) {
    if (wish.get(block[0]) > wish.get(block.at(-1))) block.reverse();
  }
  pack(row, (spot) => wish.get(spot));
}

// Put each spot as near its wish as order and gaps allow, by pooling those that collide.
function pack(row, wishOf) {
  const spots = row.flat(), offsets = [], pools = [];
  spots.forEach((spot, at) => {
    const before = spots[at - 1];
    let offset = 0;
    if (before) {
      const gap = spot.near.includes(before) ? LINE_GAP : spot.width && before.width ? GAP : BEND_GAP;
      offset = offsets[at - 1] + (before.width + spot.width) / 2 + gap;
    }
    offsets.push(offset);
    const pool = { sum: wishOf(spot) - offset, size: 1 };
    while (pools.length && pools.at(-1).sum / pools.at(-1).size > pool.sum / pool.size) {
      const merged = pools.pop();
      pool.sum += merged.sum;
      pool.size += merged.size;
    }
    pools.push(pool);
  });
  let at = 0;
  for (const { sum, size } of pools) {
    for (const end = at + size; at < end; at++) {
      spots[at].x = sum / size + offsets[at];
      spots[at].order = at;
    }
  }
}

// The points of an edge from border to border. Within a row it arches over what stands between.
function pointsOf(route) {
  const [first, last] = [route[0], route.at(-1)];
  const reach = Math.sign(last.y - first.y) * NODE_HEIGHT * 0.7; // to pass a node on the straight
  let middle = route.slice(1, -1).flatMap(({ x, y, isTight }) => (
    isTight ? [{ x, y: y - reach }, { x, y: y + reach }] : [{ x, y }]
  ));
  if (!data.places && first.row === last.row && Math.abs(first.order - last.order) > 1) {
    const y = first.y - ROW_STEP * 0.45, inset = (last.x - first.x) / 5;
    middle = [{ x: first.x + inset, y }, { x: last.x - inset, y }];
  }
  return [onBorder(first, middle[0] || last), ...middle, onBorder(last, middle.at(-1) || first)];
}

function onBorder(spot, toward) {
  const [dx, dy] = [toward.x - spot.x, toward.y - spot.y];
  if (data.places) {
    const share = Math.min(spot.width / 2 / Math.abs(dx), NODE_HEIGHT / 2 / Math.abs(dy), 1);
    return { x: spot.x + share * dx, y: spot.y + share * dy };
  }
  if (dy) { // leave by the top or the bottom, to stay clear of the neighbours in the row
    const slide = Math.max(-1, Math.min(1, dx / Math.abs(dy) / 2.5));
    return { x: spot.x + slide * (spot.width / 2 - 6), y: spot.y + Math.sign(dy) * NODE_HEIGHT / 2 };
  }
  return { x: spot.x + Math.sign(dx) * spot.width / 2, y: spot.y };
}
