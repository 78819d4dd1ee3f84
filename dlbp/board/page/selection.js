// The panel of the selected task, and the list of rules.
import { button, byId, element, some } from "./dom.js";
import { act } from "./keys.js";
import { edit, on, placeOf, state } from "./store.js";

const partner = element("select");
partner.setAttribute("aria-label", "Another task");
const relations = element("div");
let drawn = {};

const keyed = (text, key, name) => Object.assign(button(text, () => act(key)), { title: `Key: ${name}` });

// A pin counts along the line, which the plant's own names need not do.
function numbered(station) {
  const { name } = state.view.stations[station];
  return name === String(station + 1) ? name : `${name} (number ${station + 1})`;
}

function pairButton(text, kind) {
  return button(text, () => edit({ do: "pair", kind, task: state.selected, other: partner.value }));
}

function relation(className, title, text) {
  return element("p", "", element("i", `task ${className}`), element("b", "", ` ${title} `), text);
}

function panel(task) {
  const { turns, partial } = state.view;
  const at = placeOf(task.id);
  const facts = [`Time ${task.time}`, task.hazardous && "hazardous", task.demand && `demand ${task.demand}`, task.earns && `earns ${task.earns}`, task.moved && `here ${task.moved}`];
  const moves = at
    ? [
        ...Object.entries({ Left: "←", Right: "→", Up: "↑", Down: "↓" }).map(([way, arrow]) => keyed(arrow, `Arrow${way}`, way)),
        keyed("New station", "n", "N"),
        turns && keyed("Other side", "s", "S"),
        partial && keyed("Leave", "l", "L"),
      ]
    : [keyed("Take it out", "l", "L")];
  const pin = task.allowed ? keyed(`Unpin from ${task.allowed}`, "p", "P") : at && keyed(`Pin to station ${numbered(at.station)}`, "p", "P");
  return [
    element("h2", "", `Task ${task.id}`, task.description && `: ${task.description}`),
    element("p", "", facts.filter(Boolean).join(", ")),
    relations,
    element("div", "buttons", ...moves, pin),
    element("div", "buttons", pairButton("Together with", "together_with"), pairButton("Apart from", "apart_from"), partner),
  ];
}

function drawSelection() {
  const { selected, about, view } = state;
  if (!view) return;
  relations.replaceChildren(
    relation("before", "Before it:", about ? some(about.before) || "nothing" : "…"),
    ...(about?.either ?? []).map((group) => relation("either", "And one of:", some(group))),
    relation("after", "After it:", about ? some(about.after) || "nothing" : "…"),
  );
  if (drawn.view === view && drawn.selected === selected) return;
  drawn = { view, selected };
  const hint = "Select a task to see what must come before and after it. Drag it, or use the arrow keys; N opens a station, P pins.";
  const focused = byId("selection").contains(document.activeElement) && document.activeElement.title;
  byId("selection").replaceChildren(...(selected === null ? [element("h2", "", "Tasks"), element("p", "note", hint)] : panel(state.tasks.get(selected))));
  if (focused) [...byId("selection").querySelectorAll("button")].find((node) => node.title === focused)?.focus();
}

function ruleNode({ kind, task, other, text }) {
  const lift = button("×", () => edit({ do: "lift", kind, task, other }), "lift");
  lift.setAttribute("aria-label", `Remove the rule: ${text}`);
  return element("li", "", element("span", "", text), kind !== "slowed_by" && lift);
}

function drawRules() {
  if (!state.view) return;
  const none = element("li", "note", "None. Pin a task, or mark two together or apart; Solve keeps to it.");
  byId("rules").replaceChildren(...(state.view.rules.length ? state.view.rules.map(ruleNode) : [none]));
  const ids = [...state.tasks.keys()];
  if (ids.length !== partner.length || ids.some((id, index) => partner.options[index].value !== id)) {
    partner.replaceChildren(...state.view.tasks.map(({ id, description }) => new Option(`${id} ${description}`, id)));
  }
}

on("selection", drawSelection);
on("view", drawRules);
