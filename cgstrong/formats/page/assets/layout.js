// Place nodes in the rows that came with the graph, and route the edges between them.

// Labels of support need more room between the edges.
const ROW_STEP = hasSupport ? 88 : 76, GAP = hasSupport ? 34 : 20, BEND_GAP = hasSupport ? 26 : 16;
const LINE_GAP = 56, PORT_GAP = 13, MOST_PORTS = 12, SWEEPS = 13;
const MOST_BENDS = 30000, MOST_UNTANGLED = 1500;
const runOf = new Map(data.runs.flatMap((run) => run.map((node) => [node, run])));

// A spot is a node or a bend of a long edge. A block is spots that stay next to each other.
// The first node of each of the `boxes` stands for all of them.
function layOut(allNodes, boxes) {
  const boxOf = new Map(boxes.flatMap((box) => box.map((node) => [node, box])));
  const nodes = allNodes.filter((node) => (boxOf.get(node)?.[0] ?? node) === node), shown = new Set(nodes);
  const shownEdges = nodes.flatMap((node) => edgesAt[node].filter((edge) => edge.a === node && shown.has(edge.b)));
  const used = [...new Set(nodes.map((node) => data.row[node]))].sort((a, b) => a - b);
  const rowAt = new Map(used.map((row, at) => [row, at]));
  const rows = used.map(() => []);
  const spots = new Map(nodes.map((node) => [node, {
    row: rowAt.get(data.row[node]),
    ...boxFor(boxOf.get(node) ?? [node]),
    near: [],
    ports: [],
  }]));
  if (data.places) { // the file's own drawing
    for (const [node, spot] of spots) [spot.x, spot.y] = data.places[node];
    return { spots, routes: new Map(shownEdges.map((edge) => [edge, around([...spots.values()], spots.get(edge.a), spots.get(edge.b))])), bands: [] };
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

  for (const spot of spots.values()) {
    const [above, below] = [1, -1].map((side) => spot.near.filter((other) => Math.sign(spot.row - other.row) === side).length);
    spot.width = Math.max(spot.width, PORT_GAP * (Math.min(Math.max(above, below), MOST_PORTS) + 1));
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
  const isSmall = placed.size + shownEdges.length <= MOST_UNTANGLED;
  let best = { count: Infinity };
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const isDown = sweep % 2 === 0;
    for (const row of isDown ? rows : [...rows].reverse()) {
      reorder(row, (spot, other) => (isDown ? other.row < spot.row : other.row > spot.row));
    }
    if (!isSmall) continue;
    for (let pass = 0; pass < 4; pass++) rows.forEach(untangle);
    const count = rows.reduce((sum, row) => sum + crossingsIn(row.flat()), 0);
    if (count < best.count) best = { count, rows: rows.map((row) => row.map((block) => [...block])) };
  }
  if (isSmall) rows.splice(0, rows.length, ...best.rows);
  rows.forEach((row) => pack(row, () => 0));
  for (let sweep = 0; sweep < (isSmall ? 4 : 1) * SWEEPS; sweep++) {
    for (const row of rows) pack(row, (spot) => pull(spot, (_, other) => other.row !== spot.row || spot.near.length === 1));
  }
  closeGaps(placed);
  for (const row of rows.map((blocks) => blocks.flat())) {
    row.forEach((spot, at) => {
      const isClose = (other) => other?.width > 0 && Math.abs(other.x - spot.x) < other.width / 2 + 2 * BEND_GAP;
      spot.isTight = isClose(row[at - 1]) || isClose(row[at + 1]);
    });
  }
  // A very wide graph gets taller rows, or its edges would all lie flat.
  const xs = [...placed].map((spot) => spot.x).sort((a, b) => a - b);
  const step = Math.max(ROW_STEP, (xs.at(-1) - xs[0]) / rows.length / 3);
  const heights = rows.map((row) => row.flat().reduce((most, spot) => Math.max(most, spot.height ?? 0), NODE_HEIGHT));
  const tops = [-step / 2];
  heights.forEach((height, row) => tops.push(tops[row] + step + height - NODE_HEIGHT));
  for (const spot of placed) Object.assign(spot, { y: (tops[spot.row] + tops[spot.row + 1]) / 2, rowHeight: heights[spot.row] });
  const tierAt = used.map((row) => data.tiers.findLastIndex(([first, name]) => name && first <= row));
  const bands = [...new Set(tierAt)].filter((tier) => tier >= 0).map((tier) => (
    { tier, top: tops[tierAt.indexOf(tier)], bottom: tops[tierAt.lastIndexOf(tier) + 1] }
  ));
  const points = new Map([...routes].map(([edge, route]) => [edge, pointsOf(route)]));
  spots.forEach(spreadPorts);
  return { spots, routes: points, bands };
}

// Parts with no edge between them can drift apart while they settle.
function closeGaps(spots) {
  const left = (spot) => spot.x - spot.width / 2;
  let reached = null, shift = 0;
  for (const spot of [...spots].sort((a, b) => left(a) - left(b))) {
    shift += Math.max(0, left(spot) - shift - (reached ?? Infinity) - 2 * LINE_GAP);
    spot.x -= shift;
    reached = Math.max(reached ?? -Infinity, spot.x + spot.width / 2);
  }
}

// The crossings between the edges of two spots of a row, if the first stands on the left.
function crossings(left, right) {
  let count = 0;
  for (const a of left.near) {
    for (const b of right.near) count += a.row === b.row && a.row !== left.row && a.order > b.order;
  }
  return count;
}

function crossingsIn(spots) {
  return spots.reduce((sum, left, at) => spots.slice(at + 1).reduce((more, right) => more + crossings(left, right), sum), 0);
}

// Swap neighbouring blocks wherever that undoes crossings.
function untangle(row) {
  for (let at = 1; at < row.length; at++) {
    const [left, right] = [row[at - 1], row[at]];
    if (crossingsIn([...right, ...left]) < crossingsIn([...left, ...right])) [row[at - 1], row[at]] = [right, left];
  }
  pack(row, (spot) => spot.x);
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

// The points of an edge from border to border. Within a row it arches over what stands between, the
// higher the more it passes.
function pointsOf(route) {
  const [first, last] = [route[0], route.at(-1)], passed = Math.abs(first.order - last.order) - 1;
  if (first.row === last.row && !passed) return [onBorder(first, last), onBorder(last, first)];
  const down = Math.sign(last.y - first.y);
  const beyond = ({ x, y, rowHeight }, side) => ({ x, y: y + side * (rowHeight / 2 + 6) }); // to pass a node on the straight
  let middle = route.slice(1, -1).flatMap((spot) => (
    spot.isTight || spot.rowHeight > NODE_HEIGHT ? [beyond(spot, -down), beyond(spot, down)] : [{ x: spot.x, y: spot.y }]
  ));
  if (first.row === last.row) {
    const y = first.y - first.rowHeight / 2 - (ROW_STEP - NODE_HEIGHT) * passed / (passed + 2);
    const inset = Math.sign(last.x - first.x) * 14;
    middle = [{ x: first.x + inset + Math.sign(inset) * first.width / 2, y }, { x: last.x - inset - Math.sign(inset) * last.width / 2, y }];
  }
  return [...exit(first, middle[0] || last), ...middle, ...exit(last, middle.at(-1) || first).reverse()];
}

// An edge leaves by the top or the bottom, to stay clear of the neighbours in the row. Beside a
// taller box, it first runs straight to the end of the row.
function exit(spot, toward) {
  const side = Math.sign(toward.y - spot.y);
  const point = { x: spot.x, y: spot.y + side * spot.height / 2, side, slope: (toward.x - spot.x) / Math.abs(toward.y - spot.y) };
  spot.ports.push(point);
  if (spot.height === spot.rowHeight) return [point];
  point.beyond = { x: spot.x, y: spot.y + side * (spot.rowHeight / 2 + 6) };
  return [point, point.beyond];
}

// Give each edge its own place on the border, in the order of their directions.
function spreadPorts(spot) {
  const room = spot.width - 12;
  for (const side of [1, -1]) {
    const ports = spot.ports.filter((one) => one.side === side).sort((a, b) => a.slope - b.slope);
    const gap = Math.min(PORT_GAP, room / ports.length), free = room - gap * (ports.length - 1);
    ports.forEach((one, at) => {
      one.x = spot.x + gap * (at - (ports.length - 1) / 2) + Math.max(-1, Math.min(1, one.slope / 2)) * free / 2;
      if (one.beyond) one.beyond.x = one.x;
    });
  }
}

// An edge is straight, unless it would pass behind another node. Then it bends as little as it can.
function around(boxes, a, b) {
  const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
  const near = boxes.filter((box) => box !== a && box !== b && Math.hypot(box.x - a.x, box.y - a.y) < length + box.width);
  const bent = (by) => [0.3, 0.7].map((share) => between(a, b, share)).map(({ x, y }) => (
    { x: x + by * (b.y - a.y) / length, y: y - by * (b.x - a.x) / length }
  ));
  const routes = [[], ...[40, -40, 70, -70, 110, -110].map(bent)].map((bends) => (
    [onBorder(a, bends[0] || b), ...bends, onBorder(b, bends[1] || a)]
  ));
  return routes.find((points) => pointsAlong(points).every((point) => isFree({ ...point, width: 0, height: 8 }, near))) ?? routes[0];
}

function onBorder(spot, toward) {
  const [dx, dy] = [toward.x - spot.x, toward.y - spot.y];
  const share = Math.min(spot.width / 2 / Math.abs(dx), spot.height / 2 / Math.abs(dy), 1);
  return { x: spot.x + share * dx, y: spot.y + share * dy };
}
