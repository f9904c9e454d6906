// The table of edges, and its filters.

const PAGE = 200, MOST_PRINTED = 5000;
let rowLimit = PAGE;

// A text is part of a name, or an edge such as a -> b, of which either side may be left out.
function filterFor(text) {
  const wanted = text.trim().toLowerCase(), has = (node, part) => names[node].toLowerCase().includes(part);
  const [, left, sign, right] = wanted.match(/^(.*?)\s*(-+>|→|<-+|←|--+|—)\s*(.*)$/) ?? [];
  const isLine = /^[-—]+$/.test(sign), isBackward = /^[<←]/.test(sign);
  const fits = ([a, b]) => (isBackward ? has(b, left) && has(a, right) : has(a, left) && has(b, right));
  return (edge) => has(edge.a, wanted) || has(edge.b, wanted) || (
    Boolean(sign) && (edge.state === LINE) === isLine && (fits(endsOf(edge)) || (isLine && fits([edge.b, edge.a])))
  );
}

const notesOn = (edge) => [edge.assumed?.text, edge.isTied && "tied"].filter(Boolean).join("; ");
const hasNotes = data.assumedOf.length + data.ties.length > 0;

function fillTable(limit = rowLimit) {
  const text = byId("filter").value.trim(), label = byId("label").value, fits = filterFor(text);
  const fitting = edges.filter((edge) => (!label || labelOf(edge) === label) && fits(edge));
  const rows = fitting.slice(0, limit).map((edge) => {
    const shares = edge.support.map((share, at) => (at && edge.unconfirmed ? "" : percent(share)));
    const cells = [linkToEdge(edge), labelOf(edge), ...hasSupport ? [0, 1, 2].map((at) => shares[at] ?? "") : []];
    return html("tr", { className: edge.strong ? "strong" : "" }, ...cells.map((cell) => html("td", {}, cell)),
      ...hasNotes ? [html("td", { className: "words" }, notesOn(edge))] : []);
  });
  document.querySelector("tbody").replaceChildren(...rows);
  const filters = [text && `match “${text}”`, label && `are ${label}`].filter(Boolean).join(" and ");
  byId("matches").textContent = sentences(
    filters ? `${fitting.length.toLocaleString("en")} of ${count(edges.length, "edge")}: those that ${filters}.` : `${count(edges.length, "edge")}.`,
    rows.length < fitting.length && `The first ${rows.length.toLocaleString("en")} are listed.`,
  );
  byId("more").hidden = rows.length === fitting.length;
}

function linkToEdge(edge) {
  return link(spelled(edge), () => {
    choose({ edge });
    byId("picture").scrollIntoView({ block: "nearest" });
    byId("panel").focus({ preventScroll: true });
  });
}

function connectTable() {
  const headings = ["Edge", "Label", ...hasSupport ? ["Joined", "Same edge", "Same and strong"] : [], ...hasNotes ? ["Note"] : []];
  document.querySelector("thead").append(html("tr", {}, ...headings.map((text) => html("th", { scope: "col" }, text))));
  if (data.unconfirmed) byId("label").append(html("option", { value: "unconfirmed" }, "Unconfirmed"));
  on("filters", "submit", (event) => { // Tab would pass through the picture first
    event.preventDefault();
    document.querySelector("tbody button")?.focus();
  });
  on("filter", "input", () => fillTable());
  on("label", "change", () => fillTable());
  on("more", "click", () => fillTable(rowLimit *= 2));
  window.addEventListener("beforeprint", () => fillTable(Math.max(rowLimit, MOST_PRINTED)));
  window.addEventListener("afterprint", () => fillTable());
  fillTable();
}
