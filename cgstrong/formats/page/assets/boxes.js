// Many confounders that look alike, and whose edges do, share one box.

const FEWEST_IN_BOX = 4, LINE_HEIGHT = 20, NODE_HEIGHT = 30, NAME_GAP = 14;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "14px system-ui, sans-serif";
const widthOf = (node) => ruler.measureText(shortName(node)).width;

// `looks` gives the classes of each node and edge, and the state in which an edge is drawn.
function boxesAmong(nodes, looks) {
  if (data.places) return [];
  const isEffect = (edge, node) => looks.state(edge) !== LINE && endsOf(edge, looks.state(edge))[0] === node;
  const causes = nodes.filter((node) => edgesAt[node].filter((edge) => isEffect(edge, node)).length > 1);
  const keyOf = (node) => JSON.stringify([data.row[node], data.tierOf[node], looks.node(node), edgesAt[node].map((edge) => (
    [otherEnd(edge, node), looks.state(edge) === LINE, isEffect(edge, node), looks.edge(edge), edge.support, edge.isTied].join()
  )).sort()]);
  return groupedBy(causes, keyOf).filter((box) => box.length >= FEWEST_IN_BOX);
}

// The size of a box, and the place of each name from its centre. Many names take several columns.
function boxFor(nodes) {
  const columns = Math.ceil(Math.sqrt(nodes.length / 6)), rows = Math.ceil(nodes.length / columns);
  const column = nodes.reduce((most, node) => Math.max(most, widthOf(node)), 0) + NAME_GAP;
  const labels = nodes.map((node, at) => ({
    node, dx: column * (Math.floor(at / rows) - (columns - 1) / 2), dy: LINE_HEIGHT * (at % rows - (rows - 1) / 2),
  }));
  return { labels, width: Math.max(36, columns * column + 6), height: NODE_HEIGHT + (rows - 1) * LINE_HEIGHT };
}
