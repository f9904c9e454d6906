// Tie the picture, the panel and the table to one choice.

const MOST_DRAWN = 2500, MOST_DRAWN_EDGES = 8000, FEW_NEAR = 12, MOST_NEAR = 40, FEW = 80, PAGE = 200;
const MOST_PRINTED = 5000, PANEL = 388;
const isTooLarge = names.length > MOST_DRAWN || edges.length > MOST_DRAWN_EDGES;
const everyNode = names.map((_, node) => node);
let choice = {}, drawnAround, rowLimit = PAGE;

function choose(next, { fromPicture = false } = {}) {
  const { node, edge } = next;
  const member = "member" in next ? next.member : edge && !edge.strong ? edge.why[0] ?? null : null;
  choice = { ...next, member };
  const ends = edge ? [edge.a, edge.b] : node === undefined ? [] : [node];
  const isNear = byId("near").checked && (ends.length > 0 || isTooLarge);
  const around = isNear ? String(ends) : "all";
  const isRedrawn = around !== drawnAround;
  if (isRedrawn) {
    const centre = ends.length ? ends : everyNode.slice(0, 1);
    const direct = centre.reduce((sum, end) => sum + edgesAt[end].length + 1, 0);
    const most = Math.min(Math.max(direct, FEW_NEAR), MOST_NEAR);
    draw(isNear ? [...reached(centre, () => true, most)] : everyNode, (c) => choose(c, { fromPicture: true }));
    drawnAround = around;
  }

  const effects = node === undefined ? { sure: [], maybe: [] } : effectsOf(node);
  const classes = new Map([[node, "chosen"]]);
  for (const kind of ["sure", "maybe"]) effects[kind].forEach((other) => classes.set(other, kind));
  paint((other) => classes.get(other) || "", edge, member === null ? new Map() : changesIn(member));
  // Until something is chosen, a wide graph takes the room of the panel too, so that names can be read.
  const main = document.querySelector("main"), wasWide = main.classList.contains("wide");
  const isWide = !ends.length && !isNear && 0.9 * drawn.layer.getBBox().width > main.clientWidth - PANEL;
  main.classList.toggle("wide", isWide);
  if (isRedrawn || isWide !== wasWide) fit(!isNear && names.length <= FEW);
  if (ends.length && !fromPicture && !isNear) reveal(ends[0]);

  const what = member === null ? "The whole class" : "One member of the class";
  const part = isNear ? `, near one place: ${drawn.nodes.size} of ${count(names.length, "variable")}` : "";
  const limit = isTooLarge ? " The graph is too large to draw at once, so find a variable."
    : !isNear && names.length > FEW ? " Find a variable, or zoom in."
    : isWide ? " Choose an edge or a variable to learn more." : "";
  const shares = hasSupport ? " Percentages are the resamples that gave the same edge." : "";
  byId("caption").textContent = `${what}${part}.${limit}${shares}`;
  for (const item of document.querySelectorAll(".for-node")) item.hidden = node === undefined;
  document.querySelector(".for-member").hidden = member === null;

  const panel = byId("panel"), hadFocus = panel.contains(document.activeElement);
  panel.replaceChildren(...(edge ? aboutEdge(edge, member, choose)
    : node === undefined ? aboutNothing() : aboutNode(node, effects, choose)));
  if (hadFocus) (panel.querySelector("[aria-pressed=true]") || panel).focus({ preventScroll: true });
}

function find(text) {
  const wanted = text.trim().toLowerCase();
  const tests = [(name) => name === text, (name) => name.toLowerCase() === wanted, (name) => name.toLowerCase().includes(wanted)];
  const node = tests.map((test) => names.findIndex(test)).find((at) => at >= 0);
  if (!wanted) choose({});
  else if (node === undefined) byId("caption").textContent = `No variable has “${text}” in its name.`;
  else choose({ node });
}

function suggest() {
  const wanted = byId("search").value.toLowerCase();
  const fitting = names.filter((name) => name.toLowerCase().includes(wanted)).slice(0, 50);
  byId("names").replaceChildren(...fitting.map((value) => html("option", { value })));
}

function fillTable(limit = rowLimit) {
  const wanted = byId("filter").value.trim().toLowerCase(), label = byId("label").value;
  const fitting = edges.filter((edge) => (
    (!label || labelOf(edge) === label) && spelled(edge).toLowerCase().includes(wanted)
  ));
  const rows = fitting.slice(0, limit).map((edge) => {
    const show = () => {
      choose({ edge });
      byId("picture").scrollIntoView({ block: "nearest" });
      byId("panel").focus({ preventScroll: true });
    };
    const cells = [link(spelled(edge), show), labelOf(edge), ...edge.support.map((share, at) => (at && edge.unconfirmed ? "" : percent(share)))];
    return html("tr", { className: edge.strong ? "strong" : "" }, ...cells.map((cell) => html("td", {}, cell)));
  });
  document.querySelector("tbody").replaceChildren(...rows);
  byId("matches").textContent = `${rows.length.toLocaleString("en")} of ${count(edges.length, "edge")}`;
  byId("more").hidden = rows.length === fitting.length;
}

function summarise() {
  const share = (some, noun) => `${some.filter((edge) => edge.strong).length.toLocaleString("en")} of ${count(some.length, noun)}`;
  const arrows = share(edges.filter((edge) => edge.state !== LINE), "arrow");
  const lines = share(edges.filter((edge) => edge.state === LINE && !edge.unconfirmed), "undirected edge");
  byId("counts").textContent = `${count(names.length, "variable")}. Strong: ${arrows}, ${lines}.` +
    (data.unconfirmed ? ` Unconfirmed: ${count(data.unconfirmed.length, "edge")}.` : "");
  if (data.unconfirmed) byId("label").append(html("option", { value: "unconfirmed" }, "Unconfirmed"));
  byId("basis").textContent = [
    data.record.length === 1 ? data.record[0]
      : data.learned ? "This graph was learned from data and may be wrong, so “strong” holds only within it."
      : "All that this page says holds only if the given graph is right.",
    data.known ? "Only members that agree with the given knowledge count." : "",
    data.roles.latent ? "It takes the variables that are not observed as if they were." : "",
    ...data.remarks.map((remark) => withArrows(remark).replace(/\.?$/, ".")),
  ].join(" ").trim();
  if (data.record.length > 1) {
    byId("basis").after(html("div", { id: "warning", role: "alert" }, ...data.record.map(paragraph)));
  }
  if (data.learned) byId("sure").textContent = "an effect in the learned graph";
  const headings = ["Edge", "Label", ...(hasSupport ? ["Joined", "Same edge", "Same and strong"] : [])];
  document.querySelector("thead").append(html("tr", {}, ...headings.map((text) => html("th", { scope: "col" }, text))));
}

const on = (id, name, handler) => byId(id).addEventListener(name, handler);
on("tools", "submit", (event) => { event.preventDefault(); find(byId("search").value); });
on("search", "input", suggest);
on("zoom-in", "click", () => zoom(1.4));
on("zoom-out", "click", () => zoom(1 / 1.4));
on("fit", "click", () => fit());
on("near", "change", () => choose(choice));
on("filters", "submit", (event) => event.preventDefault());
on("filter", "input", () => fillTable());
on("label", "change", () => fillTable());
on("more", "click", () => fillTable(rowLimit *= 2));
document.addEventListener("keydown", (event) => event.key === "Escape" && choose({}));
window.addEventListener("beforeprint", () => fillTable(Math.max(rowLimit, MOST_PRINTED)));
window.addEventListener("afterprint", () => fillTable());

Object.assign(byId("near"), { checked: names.length > FEW || isTooLarge, disabled: isTooLarge });
byId("near").parentElement.hidden = names.length <= FEW_NEAR && !isTooLarge;
summarise();
byId("unconfirmed").hidden = !data.unconfirmed;
explainRoles(Object.keys(data.roles));
fillTable();
choose({});
