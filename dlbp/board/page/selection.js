// The panel of the selected task or station, and the list of rules.
import { button, byId, element, rebuild, some, sumUp } from "./dom.js";
import { refreshAll } from "./fields.js";
import { stationPanel } from "./station.js";
import { act } from "./keys.js";
import { edit, on, placeOf, state } from "./store.js";

const partner = element("select");
partner.setAttribute("aria-label", "Another task");
const relations = element("div");
const labelOf = (node) => node.title || node.getAttribute("aria-label");
let shown = "";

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

function pinButton(task, at) {
  if (task.stays || task.allowed) return keyed(`Unpin from ${task.stays ? task.home : task.allowed}`, "p", "P");
  if (task.home) return keyed(`Pin to ${task.home}`, "p", "P");
  return at && keyed(`Pin to station ${numbered(at.station)}`, "p", "P");
}

function otherWays(task) {
  const others = (task.ways ?? []).filter((id) => id !== task.id).map((id) => state.tasks.get(id));
  const choose = ({ id, description, time, earns }) => {
    const facts = [`Task ${id} ${description}`.trim(), `time ${time}`, earns && `earns ${earns}`];
    return button(facts.filter(Boolean).join(", "), () => edit({ do: "way", task: id }, (error) => !error && (state.selected = id)));
  };
  return others.length > 0 && element("div", "ways", element("b", "", `Other ways to take ${task.takesApart} apart`), ...others.map(choose));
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
  return [
    element("h2", "", `Task ${task.id}`, task.description && `: ${task.description}`),
    element("p", "", facts.filter(Boolean).join(", ")),
    relations,
    task.changeover && element("p", "", `Then: ${task.changeover.text}`),
    element("div", "buttons", ...moves, pinButton(task, at)),
    element("div", "buttons", pairButton("Together with", "together_with"), pairButton("Apart from", "apart_from"), partner),
    at && otherWays(task),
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
  const root = byId("selection");
  const focused = root.contains(document.activeElement) && labelOf(document.activeElement);
  if (state.station !== null) {
    const { name, operator, fixedWith, parallel, mostParallel } = view.stations[state.station];
    const key = [state.station, name, operator, fixedWith, parallel, mostParallel, view.operators];
    rebuild(root, key, () => stationPanel(view, state.station));
    refreshAll(root);
  } else if (selected !== null) rebuild(root, [selected, view.revision], () => panel(state.tasks.get(selected)));
  else rebuild(root, null, () => [element("p", "note", "Drag a task to move it. Click a task or a station's name for more.")]);
  if (focused) [...root.querySelectorAll("button, input, select")].find((node) => labelOf(node) === focused)?.focus();
  const subject = JSON.stringify([selected, state.station]);
  if (subject !== shown && (selected ?? state.station) !== null) root.scrollIntoView({ block: "nearest" });
  shown = subject;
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
  sumUp("rules", state.view.rules.length);
  const ids = [...state.tasks.keys()];
  if (ids.length !== partner.length || ids.some((id, index) => partner.options[index].value !== id)) {
    partner.replaceChildren(...state.view.tasks.map(({ id, description }) => new Option(`${id} ${description}`, id)));
  }
}

on("selection", drawSelection);
on("view", drawRules);
