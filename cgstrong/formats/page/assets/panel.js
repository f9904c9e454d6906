// What the page says about a chosen node or edge.

// A heading with its count, and the items below.
function listing(title, items, toLink, className) {
  const list = folded(items, toLink, className);
  if (!items.length) list.append("None.");
  return html("section", {}, html("h3", {}, `${title} (${items.length.toLocaleString("en")})`), list);
}

function aboutNothing() {
  return [html("div", { className: "hint" },
    html("h2", {}, "Choose an edge or a variable"),
    paragraph("An edge shows why it is strong, or a member in which it differs."),
    paragraph(`A variable shows what it ${data.learned ? "causes in the learned graph" : "surely causes"}, and what it may cause.`),
    paragraph("Drag the graph to move it. To zoom, pinch, or click it and scroll."))];
}

function aboutNode(node, { sure, maybe }, choose) {
  const toNode = (other) => link(names[other], () => choose({ node: other }));
  const toEdge = (edge) => html("span", { className: edge.strong ? "strong" : "" },
    html("span", { className: "status" }, `${labelOf(edge)}: `), link(spelled(edge), () => choose({ edge })));
  const ofMaybe = data.unconfirmed
    ? "a path of arrows and unconfirmed edges leads there"
    : data.known
    ? "each arrow on the way is in some member, though perhaps no member has them all"
    : "some member has a path of arrows to it";
  return [
    html("h2", {}, names[node]),
    ...data.tierOf[node] ? [paragraph(`Assumed to be in tier ${data.tierOf[node]}.`)] : [],
    listing("Its edges", doubtfulFirst(edgesAt[node]), toEdge, "edges"),
    listing(data.learned ? "Causes, if the learned graph is right" : "Surely causes", sure, toNode),
    listing("May cause", maybe, toNode),
    html("p", { className: "remark" },
      `${data.learned ? "Causes" : "Surely"}: a path of strong arrows leads there. May: ${ofMaybe}.` +
      (data.unconfirmed ? "" : " It causes no other variable in any member.")),
  ];
}

function aboutEdge(edge, member, choose) {
  const [tail, head] = endsOf(edge).map((node) => names[node]);
  const parts = [html("h2", {}, `${spelled(edge)} is ${labelOf(edge)}`)];
  if (edge.assumed) parts.push(paragraph(`Assumed: ${edge.assumed.text}.`));
  if (edge.isTied) parts.push(paragraph("Tied: another graph fits about as well, and differs in this edge."));
  if (edge.unconfirmed) {
    parts.push(paragraph(`${tail} and ${head} are directly related in the data. Either may cause the other, or neither.`));
    parts.push(html("h3", {}, "To settle it"), paragraph(`Say which comes first in time, and learn again. ${experimentsFor(edge, tail, head)}`));
  } else if (edge.strong) {
    const where = data.learned ? "If the learned graph is right" : "In every member";
    parts.push(paragraph(edge.state === LINE
      ? `${where}, ${tail} and ${head} have correlated noise, and neither causes the other.`
      : `${where}, ${tail} is a direct cause of ${head}.`));
    const steps = edge.why.map((at) => html("li", {}, `${withArrows(data.sentences[at])}.`));
    parts.push(html("h3", {}, "Why"), html("ol", {}, ...steps));
  } else {
    parts.push(paragraph(`${doubtAbout(edge, tail, head)} Observed data cannot tell which.`));
    parts.push(...aboutMembers(edge, member, choose));
    parts.push(html("h3", {}, "To settle it"), paragraph(experimentsFor(edge, tail, head)));
  }
  if (edge.support.length) {
    const [adjacent, shown, strong] = edge.support.map(percent);
    parts.push(html("h3", {}, "Support"), paragraph(
      `Learned again from ${data.resamples ? count(data.resamples, "resample") : "resampled rows"}, the graph joined the two in ${adjacent} of the runs` +
      (edge.unconfirmed ? "." : `, had the edge as it was first learned in ${shown}, and had it so and strong in ${strong}.`)));
  }
  return parts;
}

function doubtAbout(edge, tail, head) {
  return edge.state === LINE
    ? `In some members ${tail} causes ${head}, and in others ${head} causes ${tail}.`
    : `${head} does not cause ${tail} in any equivalent graph. ${tail} causes ${head} in some, and in others they only have correlated noise.`;
}

function experimentsFor(edge, tail, head) {
  const first = `Set ${tail} at random: ${head} still depends on it only if ${tail} causes ${head}.`;
  return edge.state === LINE
    ? `${first} If not, set ${head} to tell whether it causes ${tail}, or they only have correlated noise.`
    : first;
}

function aboutMembers(edge, member, choose) {
  if (!edge.why.length) {
    return [paragraph("To stay small, this page holds no member for this edge. The command cgstrong explain finds one.")];
  }
  const buttons = [...edge.why, null].map((option) => {
    const text = option === null ? "The whole class" : `A member with ${spelled(edge, changesIn(option).get(edge.id))}`;
    const button = html("button", { type: "button", onclick: () => choose({ edge, member: option }) }, text);
    button.setAttribute("aria-pressed", option === member);
    return button;
  });
  const parts = [html("h3", {}, "Draw"), html("div", { className: "choices" }, ...buttons)];
  if (member !== null) {
    const others = [...changesIn(member)].filter(([id]) => id !== edge.id);
    const toEdge = ([id, state]) => link(spelled(edges[id], state), () => choose({ edge: edges[id] }));
    parts.push(listing("Other changes in this member", others, toEdge));
  }
  return parts;
}
