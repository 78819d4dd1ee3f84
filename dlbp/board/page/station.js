// The panel of the selected station: its name, its stations in parallel, and its operator.

import { element } from "./dom.js";
import { bind, input } from "./fields.js";

const MOST_PARALLEL = 4;

function list(label, options) {
  const node = element("select", "", ...options.map(([text, value]) => new Option(text, value)));
  node.setAttribute("aria-label", label);
  return node;
}

function operatorRows(view, station, own) {
  const absent = (now) => now.operators.find(({ name }) => name === own(now).operator)?.available === 0;
  const names = view.operators.map(({ name, available }) => [available === 0 ? `${name} (absent)` : name, name]);
  const chosen = bind(list("Operator of this station", names), (now) => own(now).operator, (operator) => ({ do: "staff", station, operator }));
  const box = (label, read, write) => element("label", "choice", bind(input(label, { type: "checkbox" }), read, write), element("span", "", label));
  const { operator, fixedWith } = own(view);
  return [
    element("label", "", "Operator", chosen),
    operator && box(`${operator} is fixed here`, (now) => own(now).fixedWith !== "", (fixed) => ({ do: "fix", station, fixed })),
    fixedWith && element("p", "note", `Solve keeps ${operator} at this station, together with task ${fixedWith}.`),
    operator && box(`${operator} is absent`, absent, (isAbsent) => ({ do: "absent", operator, absent: isAbsent })),
  ];
}

export function stationPanel(view, station) {
  const own = (now) => now.stations[station];
  const { name, formerly, mostParallel, parallel } = own(view);
  const named = bind(input("Name of this station", { placeholder: formerly ?? name }), (now) => own(now).ownName, (text) => ({ do: "rename", station, name: text }));
  const counts = Array.from({ length: Math.max(MOST_PARALLEL, mostParallel) }, (_, less) => [less ? `${less + 1} in parallel` : "1", less + 1]);
  const doubled = bind(list("Stations at this place", counts), (now) => own(now).mostParallel, (count) => ({ do: "double", station, parallel: Number(count) }));
  return [
    element("h2", "", `Station ${name}`),
    element("p", "note", `It is number ${station + 1} along the line${formerly && formerly !== name ? `, and is ${formerly} today` : ""}.`),
    element("label", "", "Name", named),
    element("label", "", "Stations", doubled),
    mostParallel > parallel && element("p", "note", `Its work fits ${parallel}, so only so many count until it has more.`),
    ...(view.operators.length ? operatorRows(view, station, own) : []),
  ];
}
