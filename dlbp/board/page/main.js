import { byId } from "./dom.js";
import "./screens.js";
import "./aside.js";
import "./line.js";
import "./drag.js";
import "./files.js";
import "./product.js";
import "./scenarios.js";
import "./selection.js";
import "./settings.js";
import "./status.js";
import "./summary.js";
import { catchUp, edit, inTurn, on, replaceView, state } from "./store.js";

for (const action of ["undo", "redo", "stop", "restart"]) {
  byId(action).addEventListener("click", () => edit({ do: action }));
}

function solve() {
  if (!state.refused.size) return { do: "solve" };
  const reasons = [...state.refused.values()].join("\n");
  throw new Error(`${reasons}\nNothing was solved. Correct the field, or press Esc in it to take it back.`);
}
byId("solve").addEventListener("click", () => edit(solve));

on("view", () => {
  const { view } = state;
  for (const id of ["tools", "show-reading", "show-product", "show-board", "show-comparison"]) byId(id).hidden = !view;
  if (!view) return;
  document.title = `${view.name} - dlbp board`;
  byId("name").textContent = view.name;
  byId("setting").textContent = view.setting;
  byId("show-reading").hidden = !view.source;
  byId("undo").disabled = !view.canUndo || Boolean(view.solving);
  byId("redo").disabled = !view.canRedo || Boolean(view.solving);
  byId("solve").hidden = Boolean(view.solving);
  byId("stop").hidden = !view.solving;
});

inTurn(() => replaceView("view")).then(catchUp);
