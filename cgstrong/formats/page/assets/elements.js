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

// An element for each item. The rest of a long list opens on request.
function folded(items, toElement, className = "choices", most = MOST_LISTED) {
  const list = html("span", { className }, ...items.slice(0, most).map((item) => toElement(item)));
  if (items.length > most) {
    list.append(link(`and ${(items.length - most).toLocaleString("en")} more`, (event) => {
      event.target.remove();
      for (const item of items.slice(most)) list.append(toElement(item));
      (list.children[most].querySelector("button") ?? list.children[most]).focus();
    }));
  }
  return list;
}

function explain(className, meaning, ...shapes) {
  byId("legend").append(html("li", {}, svg("svg", { "aria-hidden": true, class: className }, ...shapes), meaning));
}

// Add the roles that some nodes have to the legend.
function explainRoles(roles) {
  for (const role of Object.keys(ROLES).filter((one) => roles.includes(one))) {
    explain(`node ${role}`, ROLES[role], svg("rect", { x: 3, y: 2, width: 36, height: 12, rx: 4 }));
  }
}
