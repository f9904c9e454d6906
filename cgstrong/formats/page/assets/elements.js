// Elements of the page. All names go in as text, never as markup.

const byId = (id) => document.getElementById(id);

function html(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const paragraph = (text) => html("p", {}, text);
const link = (text, onclick) => html("button", { type: "button", className: "link", onclick }, text);

// Add the roles that some nodes have to the legend.
function explainRoles(roles) {
  for (const role of Object.keys(ROLES).filter((one) => roles.includes(one))) {
    const swatch = svg("svg", { "aria-hidden": true, class: `node ${role}` }, svg("rect", { x: 3, y: 2, width: 36, height: 12, rx: 4 }));
    byId("legend").append(html("li", {}, swatch, ROLES[role]));
  }
}
