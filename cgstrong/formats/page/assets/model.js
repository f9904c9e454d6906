// The graph, and the questions that the page asks of it.

const FORWARD = 1, BACKWARD = 2, LINE = 3;
const data = JSON.parse(document.getElementById("data").textContent);
const names = data.nodes;
// `state` and `ways` read from a to b. `why` lists sentences if the edge is strong, else members.
const edges = data.edges.map(([a, b, state, ways, strong, why, support], id) => (
  { id, a, b, state, ways, strong: Boolean(strong), why, support }
));
const edgesAt = names.map(() => []);
for (const edge of edges) {
  edgesAt[edge.a].push(edge);
  edgesAt[edge.b].push(edge);
}
// In a large part where any edge can point either way, a member is found when it is asked for.
for (const ids of data.free || []) {
  const part = new Set(ids.map((id) => edges[id]));
  for (const edge of part) edge.why = [{ part, first: [edge.a, edge.b] }, { part, first: [edge.b, edge.a] }];
}
// An edge whose learned direction is unconfirmed comes as a line, and stays one in every member.
function markEdges({ unconfirmed = [], assumedOf }) {
  for (const id of unconfirmed) Object.assign(edges[id], { unconfirmed: true, why: [] });
  for (const [id, mark, text] of assumedOf) edges[id].assumed = { mark, text };
}
markEdges(data);
for (const id of data.ties) edges[id].isTied = true;
const ROLES = { exposure: "treatment", outcome: "outcome", latent: "not observed", adjusted: "adjusted for", selected: "selected on",
  instrument: "instrument", mediator: "mediator" };
const rolesOf = new Map();
for (const [role, nodes] of Object.entries(data.roles)) {
  for (const node of nodes) rolesOf.set(node, [...(rolesOf.get(node) || []), role]);
}
const hasSupport = edges.some((edge) => edge.support.length);

const otherEnd = (edge, node) => (edge.a === node ? edge.b : edge.a);
const labelOf = (edge) => (edge.unconfirmed ? "unconfirmed" : edge.strong ? "strong" : "not strong");
const percent = (share) => `${Math.round(100 * share)}%`;
const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

// The edges that are in doubt are the ones that a reader must not miss.
const doubtfulFirst = (some) => [...some].sort((a, b) => a.strong - b.strong);

function endsOf(edge, state = edge.state) {
  return state === BACKWARD ? [edge.b, edge.a] : [edge.a, edge.b];
}

function spelled(edge, state = edge.state) {
  const [tail, head] = endsOf(edge, state);
  return `${names[tail]} ${state === LINE ? "—" : "→"} ${names[head]}`;
}

// Names that are not plain words stand in quotes, and stay as they are.
function withArrows(sentence) {
  return sentence.replace(/"(?:[^"\\]|\\.)*"|->|--/g, (found) => ({ "->": "→", "--": "—" }[found] || found));
}

// The nodes that edges lead to from `starts`, nearest first, as far as `follows` allows.
function reached(starts, follows, most = Infinity) {
  const found = new Set(starts);
  for (const node of found) {
    for (const edge of edgesAt[node]) {
      if (found.size < most && follows(edge, node)) found.add(otherEnd(edge, node));
    }
  }
  return found;
}

function effectsOf(node) {
  const canLeave = (edge, from) => edge.ways & (edge.a === from ? FORWARD : BACKWARD);
  const sure = reached([node], (edge, from) => edge.strong && canLeave(edge, from));
  const maybe = [...reached([node], canLeave)].filter((other) => !sure.has(other));
  sure.delete(node);
  return { sure: [...sure], maybe };
}

// The state of each edge that a member has otherwise than the drawn graph.
function changesIn(member) {
  const changes = new Map();
  for (const list of [data.base, member.part ? directed(member) : data.members[member]]) {
    for (let at = 0; at < list.length; at += 2) changes.set(list[at], list[at + 1]);
  }
  return new Map([...changes].filter(([id, state]) => state !== edges[id].state && !edges[id].unconfirmed));
}

// Direct a part from two nodes on. Going on with the node that has the most parents makes no collider.
function directed({ part, first }) {
  const states = [], placed = new Set(), parents = new Map(), byParents = [[]];
  const next = () => {
    for (; byParents.length; byParents.pop()) {
      for (const waiting = byParents.at(-1); waiting.length;) {
        const node = waiting.pop();
        if (!placed.has(node)) return node;
      }
    }
    return undefined;
  };
  for (let node = first[0]; node !== undefined; node = first[placed.size] ?? next()) {
    placed.add(node);
    for (const edge of edgesAt[node]) {
      const other = otherEnd(edge, node);
      if (!part.has(edge) || placed.has(other)) continue;
      states.push(edge.id, edge.a === node ? FORWARD : BACKWARD);
      parents.set(other, (parents.get(other) || 0) + 1);
      while (byParents.length <= parents.get(other)) byParents.push([]);
      byParents[parents.get(other)].push(other);
    }
  }
  return states;
}
