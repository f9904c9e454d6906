// One variable with its edges. In a row its neighbours would be too wide to read, so they stand in
// columns, and each edge runs down a lane of its own before it turns to its name.

const FAN_STEP = 36, STUB = hasSupport ? 64 : 34, WIDEST_LANE = 11, NARROWEST_LANE = 3, CORNER = 14;

function layOutFan(hub, others, room) {
  const spots = new Map([hub, ...others].map((node) => [node, boxFor([node])])), routes = new Map();
  const isAbove = (node) => data.row[node] < data.row[hub];
  const halves = [[-1, others.filter(isAbove)], [1, others.filter((node) => !isAbove(node))]];
  const column = STUB + Math.max(...others.map((node) => spots.get(node).width));
  const lanes = Math.max(...halves.map(([, nodes]) => nodes.length));
  const sides = 2 * column + 6 * lanes <= room ? [-1, 1] : [1];
  const lane = Math.max(NARROWEST_LANE, Math.min(WIDEST_LANE, (room - sides.length * column) / (lanes + 1)));
  const reach = lane * Math.ceil(lanes / sides.length);
  const centre = Object.assign(spots.get(hub), { isHub: true, y: 0, width: Math.max(spots.get(hub).width, sides.length * reach + 16) });
  centre.x = sides.length > 1 ? 0 : centre.width / 2 - 8;
  const edgeTo = new Map(edgesAt[hub].map((edge) => [otherEnd(edge, hub), edge]));
  for (const [down, nodes] of halves) {
    const rows = Math.ceil(nodes.length / sides.length);
    nodes.forEach((node, at) => {
      const side = sides[Math.floor(at / rows)], away = down > 0 ? at % rows : rows - 1 - at % rows;
      const x = side * lane * (rows - away - 0.5), y = down * FAN_STEP * (away + 1.7), border = side * (reach + STUB);
      Object.assign(spots.get(node), { x: border + side * spots.get(node).width / 2, y });
      const points = [
        { x, y: down * NODE_HEIGHT / 2 }, { x, y: y - down * CORNER }, { x, y }, { x: x + side * CORNER, y }, { x: border, y },
      ];
      routes.set(edgeTo.get(node), edgeTo.get(node).a === hub ? points : points.reverse());
    });
  }
  return { spots, routes, bands: [] };
}
