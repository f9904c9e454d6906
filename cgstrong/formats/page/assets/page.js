// Tie the picture, the panel and the table to one choice.

const FEW = 80, PANEL = 388;
let choice = {}, centre = {};

function choose(next, { fromPicture = false } = {}) {
  const { node, edge } = next;
  const member = "member" in next ? next.member : edge && !edge.strong ? edge.why[0] ?? null : null;
  choice = { ...next, member };
  const ends = edge ? [edge.a, edge.b] : node === undefined ? [] : [node];
  const effects = node === undefined ? { sure: [], maybe: [] } : effectsOf(node);
  const classes = new Map([[node, "chosen"]]), changes = member === null ? new Map() : changesIn(member);
  for (const kind of ["sure", "maybe"]) effects[kind].forEach((other) => classes.set(other, kind));
  const looks = looksOf((other) => classes.get(other), edge, changes);

  const main = document.querySelector("main"), wasWide = main.classList.contains("wide");
  const isNear = byId("near").checked && (ends.length > 0 || isTooLarge);
  if (isNear) main.classList.remove("wide");
  // The picture stays as it is for an edge of the variable that it is about.
  if (!(isNear && edge && ends.includes(centre.node) && isDrawn(edge))) centre = !isNear ? {} : edge ? { edge } : { node: node ?? 0 };
  const view = !isNear ? viewOf(everyNode, looks) : centre.edge ? viewNearEdge(edge, looks) : viewNearNode(centre.node, looks);
  const isRedrawn = display(view, looks, (chosen) => choose(chosen, { fromPicture: true }));
  // Until something is chosen, a wide graph takes the room of the panel too, so that names can be read.
  const isWide = !ends.length && !isNear && 0.9 * drawn.layer.getBBox().width > main.clientWidth - PANEL;
  main.classList.toggle("wide", isWide);
  if (isRedrawn || isWide !== wasWide) fit({ mayGrow: isNear || names.length <= FEW, near: ends[0] ?? centre.node });
  else if (ends.length && !fromPicture) reveal(ends[0]);

  const outside = [...changes.keys()].filter((id) => !isDrawn(edges[id])).length;
  setCaption(sentences(
    member === null ? "The whole class." : `One member of the class, with ${spelled(edge, looks.state(edge))}.`,
    isNear && `${drawn.nodes.size} of ${count(names.length, "variable")}, near ${centre.edge ? "this edge" : shortName(centre.node)}.`,
    ...isNear ? limitsOfView(centre.edge ? ends : [centre.node]) : [],
    outside && `The member also changes ${count(outside, "edge")} outside the picture.`,
    hasSupport && `Percentages are the share of ${data.resamples ? count(data.resamples, "resample") : "the resamples"} with the same edge.`,
  ), ends.length ? "" : isTooLarge ? "The graph is too large to draw at once, so find a variable."
    : scale() < LEGIBLE ? "Find a variable, or zoom in." : isWide ? "Choose an edge or a variable to learn more." : "");

  const panel = byId("panel"), hadFocus = panel.contains(document.activeElement);
  panel.replaceChildren(...(edge ? aboutEdge(edge, member, choose)
    : node === undefined ? aboutNothing() : aboutNode(node, effects, choose)));
  panel.scrollTop = 0;
  if (hadFocus) (panel.querySelector("[aria-pressed=true]") || panel).focus({ preventScroll: true });
}

function summarise() {
  const share = (some, noun) => `${some.filter((edge) => edge.strong).length.toLocaleString("en")} of ${count(some.length, noun)}`;
  const arrows = share(edges.filter((edge) => edge.state !== LINE), "arrow");
  const lines = share(edges.filter((edge) => edge.state === LINE && !edge.unconfirmed), "undirected edge");
  byId("counts").textContent = `${count(names.length, "variable")}. Strong: ${arrows}, ${lines}.` +
    (data.unconfirmed ? ` Unconfirmed: ${count(data.unconfirmed.length, "edge")}.` : "");
  byId("basis").textContent = sentences(
    data.record.length === 1 ? data.record[0]
      : data.learned ? "This graph was learned from data and may be wrong, so “strong” holds only within it."
      : "All that this page says holds only if the given graph is right.",
    data.known && "Only members that agree with the assumptions below count.",
    data.roles.latent && "It takes the variables that are not observed as if they were.",
    ...data.remarks.map((remark) => withArrows(remark).replace(/\.?$/, ".")),
  );
  if (data.record.length > 1) {
    byId("basis").after(html("div", { id: "warning", role: "alert" }, ...data.record.map(paragraph)));
  }
  if (data.learned) byId("sure").textContent = "an effect in the learned graph";
}

connectTools("Only what is near my choice", choose, () => choose(choice));
Object.assign(byId("near"), { checked: isTooLarge, disabled: isTooLarge });
byId("near").parentElement.hidden = names.length <= FEW_NEAR;
summarise();
explainRoles();
explainBasis(linkToEdge);
connectTable();
choose({});
if (names.length > FEW || (names.length > FEW_NEAR && scale() < LEGIBLE)) byId("near").checked = true;
