// The controls above the picture, which both pages have.

// The best matches come first: the name itself, then in any case, then at the start of a name.
function matchesOf(text) {
  const wanted = text.trim().toLowerCase();
  const rank = (name) => [name === text, name.toLowerCase() === wanted, name.toLowerCase().startsWith(wanted), true].indexOf(true);
  const found = wanted ? everyNode.filter((node) => names[node].toLowerCase().includes(wanted)) : [];
  return found.map((node) => [rank(names[node]), node]).sort(([a], [b]) => a - b).map(([, node]) => node);
}

// `choose` takes a choice of a `node`, or of nothing. `redraw` shows the same choice again.
function connectTools(nearMeans, choose, redraw, titleOfFigure) {
  const status = byId("found").firstElementChild;
  const list = () => {
    const text = byId("search").value, found = matchesOf(text);
    status.textContent = found.length ? `${count(found.length, "variable")} with “${text.trim()}”:`
      : text.trim() && `No variable has “${text.trim()}” in its name.`;
    byId("found").replaceChildren(status, folded(found, (node) => link(names[node], () => choose({ node }))));
    byId("found").hidden = found.length === 1 && names[found[0]] === text;
    return found;
  };
  const clear = () => {
    byId("search").value = "";
    list();
    choose({});
  };
  on("search", "input", list);
  on("finding", "submit", (event) => {
    event.preventDefault();
    const [node] = list();
    if (node !== undefined || !byId("search").value.trim()) choose({ node });
  });
  on("clear", "click", clear);
  on("zoom-in", "click", () => zoom(1.4));
  on("zoom-out", "click", () => zoom(1 / 1.4));
  on("fit", "click", () => fit());
  on("save", "click", () => save("graph", () => ({ ...graphFigure(), title: titleOfFigure?.() })));
  on("near", "change", redraw);
  on("boxed", "change", redraw);
  document.addEventListener("keydown", (event) => event.key === "Escape" && clear());
  let width = window.innerWidth; // a phone changes its height whenever it scrolls
  window.addEventListener("resize", () => {
    if (width === window.innerWidth) return;
    [width, shownView.width] = [window.innerWidth, -1];
    redraw();
  });
  byId("near").nextElementSibling.textContent = nearMeans;
}
