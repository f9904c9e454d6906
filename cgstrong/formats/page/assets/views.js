// Decide what to draw. A view has its `nodes`, and either `boxes` of them or one `hub` with a fan.

const MOST_DRAWN = 2500, MOST_DRAWN_EDGES = 8000, FEW_NEAR = 12, MOST_NEAR = 40, MOST_FANNED = 120;
const isTooLarge = names.length > MOST_DRAWN || edges.length > MOST_DRAWN_EDGES;
const everyNode = [...names.keys()];
const roomForNames = () => canvas.clientWidth / LEGIBLE - MARGIN;
let shownView = { nodes: [] };

// `classOfNode` marks the nodes, and `changes` has the edges that are drawn in another state.
function looksOf(classOfNode, chosenEdge, changes = new Map()) {
  const joined = (...classes) => classes.filter(Boolean).join(" ");
  return {
    node: (node) => joined("node", ...rolesOf.get(node) || [], classOfNode(node)),
    edge: (edge) => joined("edge", edge.strong && "strong", edge.unconfirmed && "unconfirmed", edge.kind, edge.assumed?.mark,
      edge === chosenEdge && "chosen", changes.has(edge.id) && "changed"),
    state: (edge) => changes.get(edge.id) || edge.state,
  };
}

function viewOf(nodes, looks) {
  return { nodes, boxes: byId("boxed").checked ? boxesAmong(nodes, looks) : [] };
}

function layOutView({ nodes, boxes, hub }) {
  return hub === undefined ? layOut(nodes, boxes) : layOutFan(hub, nodes.slice(1), roomForNames());
}

function isLegible({ nodes, boxes }) {
  const { spots, routes, bands } = layOut(nodes, boxes), all = [...spots.values(), ...[...routes.values()].flat()];
  const span = (place, size) => farthest(all, place, size, 1) + farthest(all, place, size, -1);
  return span("x", "width") + (bands.length ? BAND_LEFT + BAND_RIGHT : 0) <= roomForNames() && span("y", "height") <= TALLEST / LEGIBLE - MARGIN;
}

// All the edges of a node, and more of its surroundings if there is room.
function viewNearNode(node, looks) {
  const direct = edgesAt[node].length + 1;
  for (const size of direct > MOST_NEAR ? [] : new Set([Math.max(direct, FEW_NEAR), direct])) {
    const view = viewOf([...reached([node], () => true, size)], looks);
    if (size === 1 || isLegible(view)) return view;
  }
  const fanned = doubtfulFirst(edgesAt[node]).slice(0, MOST_FANNED);
  return { hub: node, nodes: [node, ...fanned.map((edge) => otherEnd(edge, node)).sort((a, b) => a - b)] };
}

// As much around an edge as can be read, first the edges that change with it.
function viewNearEdge(edge, looks) {
  const changed = reached([edge.a, edge.b], (other) => looks.state(other) !== other.state, FEW_NEAR);
  const near = [...reached(changed, () => true, MOST_NEAR)];
  const direct = Math.min(Math.max(edgesAt[edge.a].length + edgesAt[edge.b].length, FEW_NEAR), MOST_NEAR);
  const sizes = [...new Set([direct, FEW_NEAR, 8, 5, 3])];
  const viewWith = (size) => viewOf(near.slice(0, size), looks);
  return viewWith(sizes.find((size) => isLegible(viewWith(size))) ?? 2);
}

// Draw a view, unless it is the one that is shown. Tell whether it had to be drawn.
function display(view, looks, onChoice) {
  view.width = view.hub === undefined ? 0 : canvas.clientWidth; // a fan is made to fit
  const isNew = JSON.stringify(view) !== JSON.stringify(shownView);
  if (isNew) draw(layOutView(view), onChoice);
  shownView = view;
  paint(looks);
  if (view.boxes?.length) byId("boxed").parentElement.hidden = false;
  updateLegend();
  return isNew;
}

function isDrawn({ a, b }) {
  return drawn.nodes.has(a) && drawn.nodes.has(b) && [undefined, a, b].includes(shownView.hub);
}

// Say what the picture leaves out of the edges at some nodes, and whether all of it is in sight.
function limitsOfView(nodes) {
  const lacking = nodes.map((node) => [node, edgesAt[node].filter((edge) => !isDrawn(edge)).length]).filter(([, some]) => some);
  return [
    shownView.hub === undefined ? "" : "Any edges between its neighbours are left out.",
    ...lacking.map(([node, some]) => `Not drawn: ${some.toLocaleString("en")} of the ${count(edgesAt[node].length, "edge")} of ${shortName(node)}.`),
  ];
}
