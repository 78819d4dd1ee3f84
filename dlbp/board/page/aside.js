// What the user set and the product no longer takes. It stands on every screen until it is settled.
import { button, byId, element } from "./dom.js";
import { openFile } from "./reading.js";
import { edit, on, state } from "./store.js";

function entryNode({ text, value, overruled }, entry) {
  const cause = overruled ? "the file has changed it" : "it does not fit this version of the product";
  return element(
    "li",
    "",
    element("span", "", `${text[0].toUpperCase()}${text.slice(1)}${value && ` (${value})`}: ${cause}.`),
    button("Bring back", () => edit({ do: "restore", entry })),
    button("Discard", () => edit({ do: "discard", entry })),
  );
}

function roleNode([role, title]) {
  const drop = () => openFile("reread", JSON.stringify({ key: state.view.source.key, drop: [role, title] }));
  return element("li", "", element("span", "", `The role “${role}”: the file has no column “${title}” any more.`), button("Discard", drop));
}

on("view", () => {
  const nodes = [...(state.view?.source?.aside ?? []).map(roleNode), ...(state.view?.aside ?? []).map(entryNode)];
  byId("aside").hidden = nodes.length === 0;
  byId("aside").querySelector("ul").replaceChildren(...nodes);
});
