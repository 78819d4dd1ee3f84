// Moving the selected task by keyboard, and by the buttons that do the same.
import { screen } from "./screens.js";
import { edit, placeOf, select, state } from "./store.js";

const held = (station, side) => state.view.stations[station].sides[side];

// To the nearer end of the next station, which changes the order of removal least.
function across({ station, side }, step) {
  const target = station + step;
  if (target < 0 || target >= state.view.stations.length) return [Math.max(0, target), side, 0, true];
  return [target, side, (step < 0) === (side === 0) ? held(target, side).length : 0, false];
}

function back() {
  const last = state.view.stations.length - 1;
  const open = state.about?.places.find((place) => place && !place[3]);
  return open ?? (last < 0 ? [0, 0, 0, true] : [last, 0, held(last, 0).length, false]);
}

// From a task's place to its new one.
const MOVES = {
  ArrowLeft: (at) => [at.station, at.side, Math.max(0, at.position - 1), false],
  ArrowRight: (at) => [at.station, at.side, at.position + 1, false],
  ArrowUp: (at) => across(at, -1),
  ArrowDown: (at) => across(at, 1),
  n: (at) => [at.station + 1, at.side, 0, true],
  s: (at) => (state.view.turns ? [at.station, 1 - at.side, at.side ? held(at.station, 0).length : 0, false] : undefined),
  l: () => (state.view.partial ? null : undefined),
};

export function act(key) {
  const task = state.selected;
  edit(() => {
    if (!state.tasks.has(task)) return null;
    const at = placeOf(task);
    const { allowed, stays } = state.tasks.get(task);
    if (key === "p") return allowed || stays ? { do: "lift", kind: "allowed_stations", task } : { do: "pin", task };
    const place = at ? MOVES[key](at) : key === "l" || key === "ArrowUp" ? back() : undefined;
    return place !== undefined && { do: "move", task, place };
  });
}

document.addEventListener("keydown", (event) => {
  if (!["board", "product"].includes(screen) || event.target.matches("input, select")) return;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const command = event.ctrlKey || event.metaKey;
  if (command && (key === "z" || key === "y")) edit({ do: key === "y" || event.shiftKey ? "redo" : "undo" });
  else if (screen !== "board") return;
  else if (key === "Escape") select(null);
  else if (state.selected !== null && !command && !event.altKey && (key === "p" || Object.hasOwn(MOVES, key))) act(key);
  else return;
  event.preventDefault();
});

for (const type of ["focusin", "click"]) {
  document.addEventListener(type, (event) => {
    const id = event.target.closest("[data-task]")?.dataset.task;
    if (id !== undefined && id !== state.selected) select(id);
  });
}
