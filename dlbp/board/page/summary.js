// The line's figures, its objectives, and the front.

import { byId, element } from "./dom.js";
import { edit, on, state } from "./store.js";

function figure({ name, value, today, note, hint }) {
  const objective = state.view.objectives.find((one) => one.name === name.toLowerCase());
  const isProved = objective?.proved && objective.best === value && !state.view.violations.length;
  const beside = isProved ? element("i", "proved", "proved") : note && element("i", "", note);
  const node = element("div", "figure", element("h3", "", name), element("p", "", element("b", "", value || "–"), " ", beside), element("span", "", today && `today ${today}`));
  node.dataset.figure = name;
  node.title = hint;
  return node;
}

function objectiveNode({ name, value, best, bound, proved, counts, meaning }) {
  const known = proved && best === bound ? `best ${best}, proved` : `best ${best ?? "–"}, bound ${bound ?? "–"}`;
  const title = element("h3", "", name.replace("_", " "));
  const node = element("div", "objective", title, element("b", "", value ?? "–"), element("span", proved ? "proved" : "", known), element("p", "note", meaning));
  node.classList.toggle("ignored", !counts);
  node.dataset.objective = name;
  return node;
}

function drawFront({ front, objectives }) {
  const names = Object.keys(front[0]?.values ?? {}).filter((name) => !objectives.find((one) => one.name === name)?.alwaysZero);
  function row({ point, values, chosen }) {
    const cells = names.map((name) => element("td", "", values[name]));
    const node = element("tr", chosen ? "chosen" : "", element("td", "", element("button", "", point + 1)), ...cells);
    node.addEventListener("click", () => edit({ do: "pick", point }));
    return node;
  }
  const appears = byId("front").hidden && front.length > 0;
  byId("front").hidden = front.length === 0;
  const titles = ["", ...names].map((title) => element("th", "", title.replace("_", " ")));
  byId("front").querySelector("table").replaceChildren(element("tr", "", ...titles), ...front.map(row));
  if (appears) byId("front").scrollIntoView({ block: "nearest" });
}

on("view", () => {
  const { view } = state;
  if (!view) return;
  byId("figures").replaceChildren(...view.leading.map(figure));
  byId("objectives").replaceChildren(...view.objectives.filter(({ alwaysZero }) => !alwaysZero).map(objectiveNode));
  for (const id of ["figures", "objectives"]) byId(id).classList.toggle("invalid", view.violations.length > 0);
  drawFront(view);
});
