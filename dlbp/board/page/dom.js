// Names come from a user's file, so they only ever become text.
export function element(tag, className = "", ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter((child) => ![null, undefined, false, ""].includes(child)));
  return node;
}

export function button(text, onClick, className = "") {
  const node = element("button", className, text);
  node.addEventListener("click", onClick);
  return node;
}

export const byId = (id) => document.getElementById(id);

export function some(ids, most = 14) {
  const more = ids.length > most ? ` and ${ids.length - most} more` : "";
  return ids.slice(0, most).join(", ") + more;
}
