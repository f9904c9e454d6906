// The page of one effect: the reader chooses a belief and a set, and sees what the set blocks.

const MOST_BEARING = 150;
let shown = {}, found = {};

function radios(id, title, labels, chosen, onChoice) {
  const hadFocus = byId(id).contains(document.activeElement);
  const options = labels.map((label, at) => html("label", {},
    html("input", { type: "radio", name: id, checked: at === chosen, onchange: () => onChoice(at) }), label));
  byId(id).replaceChildren(html("legend", {}, title), ...options);
  byId(id).hidden = !labels.length;
  if (hadFocus) options[chosen].firstChild.focus();
}

function show(belief, position) {
  const level = data.levels[belief], choice = level.choices[position];
  // These four are markup, which was escaped when the page was written.
  byId("details").innerHTML = choice?.details ?? "";
  byId("balance").innerHTML = choice?.balance ?? "";
  byId("answer").innerHTML = (choice ?? level).answer;
  byId("basis").innerHTML = (choice ?? level).basis;
  radios("beliefs", "Assume that", data.levels.map((one) => one.name), belief, (at) => show(at, 0));
  radios("sets", "Estimate with", level.choices.map((one) => one.name), position, (at) => show(belief, at));
  if (level !== shown.level) {
    for (const edge of edges) Object.assign(edge, { state: level.states[edge.id], unconfirmed: false, assumed: undefined });
    markEdges(level);
    byId("line").textContent = `undirected edge: ${level.line}`;
    shownView.width = -1; // the titles and the marks of the edges change too
  }
  for (const edge of edges) edge.kind = "";
  for (const [kind, ids] of [["blocked", choice?.blocked], ["open", choice?.open], ["causal", level.causal]]) {
    for (const id of ids ?? []) edges[id].kind = kind;
  }
  shown = { level, choice };
  choose({});
  plot(level.choices, choice);
  byId("curves").replaceChildren(...(choice?.curves ?? []).map((one, _, all) => curveSection(one, all.length > 1)));
  byId("doses").hidden = !choice?.curves?.length;
  const plots = choice?.confounding ?? [];
  byId("plots").replaceChildren(...plots.flatMap((one) => contourSection(one, plots.length > 1)));
  byId("confounding").hidden = !plots.length;
  byId("overlap").hidden = !choice?.chances;
  if (choice?.chances) plotChances(choice.chances);
}

// The nodes of the question, of the chosen estimate and of the marked paths, and the common causes.
// If no set is valid, the reason lies among the neighbours of the treatment and the outcome.
function bearing({ choice }) {
  const { exposure, outcome, selected = [] } = data.roles, ends = [...exposure, ...outcome];
  const neighbours = (nodes) => new Set(nodes.flatMap((node) => edgesAt[node].map((edge) => otherEnd(edge, node))));
  const ofOutcome = neighbours(outcome), isAdjusted = choice && !choice.is_tested && !choice.instrument && !choice.mediator;
  const near = isAdjusted ? [...neighbours(exposure)].filter((node) => ofOutcome.has(node)) : neighbours(ends);
  const used = [...choice?.instrument ?? [], ...choice?.mediator ?? [], ...choice?.nodes ?? [], ...selected];
  return [...new Set([...ends, ...used, ...reached([...ends, ...used], (edge) => edge.kind), ...near])];
}

// Mark a node or an edge. A node that the picture lacks is shown with its own edges.
function choose({ node, edge }, { fromPicture = false } = {}) {
  const marks = { adjusted: shown.choice?.nodes, instrument: shown.choice?.instrument, mediator: shown.choice?.mediator };
  const roleOf = new Map(Object.entries(marks).flatMap(([role, nodes]) => (nodes ?? []).map((one) => [one, role])));
  const looks = looksOf((one) => sentences(roleOf.get(one), one === node && "found"), edge);
  const isPart = byId("near").checked, all = isPart ? bearing(shown) : everyNode;
  const shared = all.length > MOST_DRAWN ? 0 : viewOf(all, looks).boxes.reduce((sum, box) => sum + box.length - 1, 0);
  const nodes = isPart ? all.slice(0, all.length - shared > MOST_BEARING ? MOST_BEARING : Infinity).sort((a, b) => a - b) : all;
  const centre = fromPicture ? found.centre : node === undefined || nodes.includes(node) ? undefined : node;
  found = { node, edge, centre };
  const view = centre === undefined ? viewOf(nodes, looks) : viewNearNode(centre, looks);
  const near = node ?? edge?.a ?? (isPart ? data.roles.exposure[0] : undefined);
  if (display(view, looks, (chosen) => choose(chosen, { fromPicture: true }))) fit({ mayGrow: true, near });
  else if (node !== undefined && !fromPicture) reveal(node);
  const part = `${drawn.nodes.size.toLocaleString("en")} of ${count(names.length, "variable")}`;
  const which = nodes.length < all.length ? `the nearest of the ${all.length.toLocaleString("en")}` : "those";
  setCaption(sentences(
    ...centre !== undefined ? [`${part}, near ${shortName(centre)}.`, ...limitsOfView([centre])]
      : [nodes.length < names.length && `${part}: ${which} that bear on this estimate.`],
    ...shown.level.remarks.map(withArrows),
    shown.choice?.is_tested && `Shown: ${shown.choice.name}.`,
    edge && `Marked: ${spelled(edge)}.`,
  ), centre !== undefined ? "Clear goes back to the effect." : scale() < LEGIBLE - 0.01 ? "Find a variable, or zoom in." : "");
}

// Unless all names can be read, draw only what bears on the effect, and if need be across the page.
function chooseRoom() {
  const isRead = () => scale() >= LEGIBLE - 0.01 && drawn.layer.getBBox().width <= view.width;
  const main = document.querySelector("main");
  const tries = [[false, false], [false, true], [true, false], [true, true]].filter(([isPart]) => isPart || names.length <= MOST_NEAR);
  for (const [isPart, isWide] of tries) {
    byId("near").checked = isPart;
    main.classList.toggle("wide", isWide);
    shownView.width = -1;
    show(data.lead, 0);
    if (isRead()) break;
  }
  byId("near").parentElement.hidden = !byId("near").checked && names.length <= FEW_NEAR;
}

connectTools("Only what bears on the effect", choose, () => choose(found), () => shown.level.title);
byId("near").disabled = isTooLarge;
explainRoles();
explainBasis((edge) => spelled(edge));
byId("forest").after(saveButton("estimates", () => ({ ...forestFigure(), title: shown.level.title })));
byId("chances").after(saveButton("overlap", () => plotFigure(byId("chances"), `${shown.level.title}. Overlap with: ${shown.choice.name}.`)));
chooseRoom();
