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

// The first product opens on its line, unless the user chose a screen while it was on its way.
let opensOnLine = true;
let answered = false;

for (const tab of document.querySelectorAll("[data-screen]")) {
  tab.addEventListener("click", () => {
    opensOnLine &&= answered;
    showScreen(tab.dataset.screen);
  });
}

on("view", () => {
  const lost = screen === "reading" && !state.view?.source;
  showScreen(!state.view ? "chooser" : opensOnLine || lost ? "board" : screen);
  opensOnLine = !state.view;
  answered = true;
});
