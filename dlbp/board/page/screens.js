// Which screen is shown: the line, the product, its file, a comparison, or the choice of another.
import { byId } from "./dom.js";
import { on, state } from "./store.js";

const SCREENS = ["board", "product", "reading", "comparison", "chooser"];
const drawers = {};
export let screen = "chooser";

export const whenShown = (name, draw) => (drawers[name] = draw);

export function showScreen(name) {
  screen = name;
  for (const other of SCREENS) byId(other).hidden = other !== name;
  for (const tab of document.querySelectorAll("[data-screen]")) tab.setAttribute("aria-pressed", tab.dataset.screen === name);
  drawers[name]?.();
}

for (const tab of document.querySelectorAll("[data-screen]")) {
  tab.addEventListener("click", () => showScreen(tab.dataset.screen));
}

let hadView = false;
on("view", () => {
  const lost = screen === "reading" && hadView && !state.view?.source;
  showScreen(!state.view ? "chooser" : !hadView || lost ? "board" : screen);
  hadView = Boolean(state.view);
});
