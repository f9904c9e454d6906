// Elements of the page. All names go in as text, never as markup.

const MOST_LISTED = 60;
const byId = (id) => document.getElementById(id);
const on = (id, name, handler) => byId(id).addEventListener(name, handler);

function html(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const paragraph = (text) => html("p", {}, text);
const link = (text, onclick) => html("button", { type: "button", className: "link", onclick }, text);
const sentences = (...parts) => parts.filter(Boolean).join(" ");

// An element for each item, and a `joint` between them. The rest of a long list opens on request.
function folded(items, toElement, className = "choices", most = MOST_LISTED, joint = "") {
  const list = html("span", { className });
  const add = (item, at) => list.append(toElement(item), at < items.length - 1 ? joint : "");
  items.slice(0, most).forEach(add);
  if (items.length > most) {
    list.append(link(`and ${(items.length - most).toLocaleString("en")} more`, (event) => {
      event.target.remove();
      items.slice(most).forEach((item, at) => add(item, most + at));
      (list.children[most].querySelector("button") ?? list.children[most]).focus();
    }));
  }
  return list;
}

// An item of the legend shows only while the picture has something that fits its `data-for`.
function explain(className, meaning, ...shapes) {
  const item = html("li", {}, svg("svg", { "aria-hidden": true, class: className }, ...shapes), meaning);
  item.dataset.for = className.replace(/^| /g, ".");
  byId("legend").append(item);
}

function updateLegend() {
  for (const item of byId("legend").children) item.hidden = !canvas.querySelector(item.dataset.for);
}

function explainRoles() {
  for (const [role, meaning] of Object.entries(ROLES)) {
    explain(`node ${role}`, meaning, svg("rect", { x: 3, y: 2, width: 36, height: 12, rx: 4 }));
  }
}
