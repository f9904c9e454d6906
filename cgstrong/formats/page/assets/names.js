// Short forms of long names. No two variables get the same one.

const LONGEST_NAME = 32;

// Leave out the middle, as names often differ only at their starts or their ends.
function shortened(name, most = LONGEST_NAME) {
  const letters = [...name], start = Math.floor((most - 1) / 2);
  return letters.length > most ? `${letters.slice(0, start).join("")}…${letters.slice(start + 1 - most).join("")}` : name;
}

function groupedBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return [...groups.values()];
}

// Of names that look alike, show where they first differ. If that does not do, show them whole.
function shortForms() {
  const forms = new Map([...new Set(names)].map((name) => [name, shortened(name)]));
  const alike = () => groupedBy(forms.keys(), (name) => forms.get(name)).filter((group) => group.length > 1);
  for (const group of alike()) {
    const spelt = group.map((name) => [...name]);
    const first = spelt[0].findIndex((letter, at) => spelt.some((other) => other[at] !== letter));
    spelt.forEach((letters, at) => {
      const parts = [letters.slice(0, 8), letters.slice(first - 6, first + 8), letters.slice(-8)];
      if (first > 14 && first + 16 < letters.length) forms.set(group[at], parts.map((part) => part.join("")).join("…"));
    });
  }
  for (const name of alike().flat()) forms.set(name, name);
  return forms;
}

const shortFormOf = shortForms();
const shortName = (node) => shortFormOf.get(names[node]);
