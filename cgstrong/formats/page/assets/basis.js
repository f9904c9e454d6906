// What the page rests on besides the graph: what was assumed, and how the learning went.

const MOST_NAMED = 24;
const MEANINGS = { required: "assumed: a required edge", limited: "assumed: an arrow is ruled out here", against: "goes against what is assumed" };

function explainBasis(toEdge) {
  const named = (heading, items, toElement) => html("p", {}, html("b", {}, `${heading}: `), folded(items, toElement, "named", MOST_NAMED, ", "));
  const plain = (text) => html("span", {}, text);
  if (data.assumed.length) {
    byId("assumed").append(paragraph("What was assumed:"), ...data.assumed.map(([heading, items]) => named(heading, items, plain)));
    if (data.tierOf.length) byId("assumed").append(paragraph("No arrow leads into an earlier tier."));
  }
  if (data.resamples) byId("learning").append(paragraph(`The graph was learned again from ${count(data.resamples, "resample")} of the rows.`));
  if (data.ties.length) {
    byId("learning").append(named("Ties", data.ties.map((id) => edges[id]), (edge) => html("span", {}, toEdge(edge))),
      paragraph("Another graph fits about as well, and differs in these edges."));
  }
  for (const mark of Object.keys(MEANINGS)) {
    explain(`edge ${mark}`, MEANINGS[mark], svg("path", { class: "stroke plain", d: "M2 8H40" }), markAt({ x: 21, y: 8 }, mark));
  }
}
