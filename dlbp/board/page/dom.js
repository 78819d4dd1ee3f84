// Names come from a user's file, so they only ever become text.
export function element(tag, className = "", ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter((child) => ![null, undefined, false, ""].includes(child)));
  return node;
}

export function button(text, onClick, className = "") {
  const node = element("button", className, text);
  node.type = "button";
  node.addEventListener("click", onClick);
  return node;
}

export const byId = (id) => document.getElementById(id);

export function some(ids, most = 14) {
  const more = ids.length > most ? ` and ${ids.length - most} more` : "";
  return ids.slice(0, most).join(", ") + more;
}

export const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;

// One line, which opens to show the whole of `texts`.
export function folded(className, line, texts) {
  return element("details", `folded ${className}`, element("summary", "", line), element("div", "", ...texts.map((text) => element("p", "", text))));
}

// What a folded group of the panel says beside its title.
export function sumUp(group, text) {
  byId(`group-${group}`).querySelector("summary span").textContent = text || "";
}

const built = new WeakMap();

// Anew only when `key` changes, so that a field keeps the focus, and what is open stays so.
export function rebuild(root, key, build) {
  if (built.get(root) === JSON.stringify(key)) return;
  built.set(root, JSON.stringify(key));
  root.replaceChildren(...build(root).filter(Boolean));
}
