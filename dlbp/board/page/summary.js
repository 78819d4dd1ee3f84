// The objectives, the state of the line, and the front.
import { button, byId, element } from "./dom.js";
import { edit, on, state } from "./store.js";

const HINTS = {
  stations: "Fewer is better",
  smoothness: "How uneven the idle times are; lower is better",
  hazard: "How late the hazardous parts come off; lower is better",
  demand: "How late the demanded parts come off; lower is better",
  profit: "Revenue less the costs of tasks and stations; higher is better",
  copies: "Stations that stand in parallel to another; fewer is better",
  moves: "Tasks that leave their station of today; fewer is better",
  weighted: "The weighted sum; lower is better",
};
let dismissed = "";
let declined = "";

function card({ name, value, best, bound, proved, counts }) {
  const known = proved && best === bound ? `best ${best}, proved` : `best ${best ?? "–"}, bound ${bound ?? "–"}`;
  const node = element("div", "card", element("h3", "", name), element("b", "", value ?? "–"), element("span", proved ? "proved" : "", known));
  node.classList.toggle("ignored", !counts);
  node.dataset.objective = name;
  node.title = HINTS[name];
  return node;
}

function figure({ name, value, today }) {
  return element("p", "", element("span", "", `${name} `), element("b", "", value), today && element("span", "", ` (today ${today})`));
}

function showProgress({ text, share }) {
  const bar = element("progress");
  if (share !== undefined) bar.value = share;
  byId("status").replaceChildren(element("p", "busy", bar, text));
}

function standing({ failure, violations, verdict, solved, aside, source }) {
  const best = solved && button("Show the solver's line", () => edit({ do: "pick" }));
  if (failure) return element("p", "bad", failure.text);
  if (violations.length) {
    const count = violations.length > 1 ? `${violations.length} faults, the first` : "1 fault";
    return element("p", "bad", element("span", "", `This line is not valid. ${count}: ${violations[0].message}.`), best);
  }
  if (aside.length || source?.aside.length) return element("p", "plain", element("span", "", "This line is valid only without what is set aside above."), best);
  if (verdict.length) return element("p", "good", verdict.join(" "));
  return element("p", "plain", element("span", "", "This line is valid.", !solved && " Solve looks for the best one under your rules."), best);
}

function offer({ source, today }) {
  if (!source?.hasToday || today || declined === source.key) return [];
  const close = button("×", () => ((declined = source.key), draw()), "lift");
  close.setAttribute("aria-label", "Hide the offer");
  const take = button("Use it as today's line", () => edit({ do: "today", from: "file" }));
  return [element("div", "notices offer", element("span", "", "The file has a column of stations. ", take), close)];
}

function notices(texts) {
  const key = JSON.stringify(texts);
  if (!texts.length || key === dismissed) return [];
  const close = button("×", () => ((dismissed = key), draw()), "lift");
  close.setAttribute("aria-label", "Hide the notices");
  return [element("div", "notices", element("div", "", ...texts.map((text) => element("p", "", text))), close)];
}

function frontRow({ point, values, chosen }) {
  const cells = Object.values(values).map((value) => element("td", "", value));
  const row = element("tr", chosen ? "chosen" : "", element("td", "", element("button", "", point + 1)), ...cells);
  row.addEventListener("click", () => edit({ do: "pick", point }));
  return row;
}

function draw() {
  const { view } = state;
  if (!view) return;
  byId("objectives").replaceChildren(...view.objectives.map(card));
  byId("objectives").classList.toggle("invalid", view.violations.length > 0);
  byId("figures").replaceChildren(...view.figures.filter(({ name }) => name !== "Stations that overrun").map(figure));
  if (view.solving) showProgress(view.solving);
  else byId("status").replaceChildren(standing(view), ...offer(view), ...notices(view.notices));
  byId("front").hidden = view.front.length === 0;
  const titles = ["", ...Object.keys(view.front[0]?.values ?? {})].map((title) => element("th", "", title));
  byId("front").querySelector("table").replaceChildren(element("tr", "", ...titles), ...view.front.map(frontRow));
}

on("view", draw);
document.addEventListener("solving", (event) => showProgress(event.detail));
