// Today's line and the named scenarios: keeping them, and two of them side by side.
import { button, byId, element, sumUp } from "./dom.js";
import { bindName } from "./fields.js";
import { showScreen, whenShown } from "./screens.js";
import { edit, getJson, on, showError, state } from "./store.js";

const lists = [byId("first"), byId("second")];
const percent = (share) => `${100 * share}%`;

function drawToday({ today, source }) {
  const take = (text, from) => button(text, () => edit({ do: "today", from }));
  byId("today").replaceChildren(
    element("p", "note", today ? `It has ${today} stations. Tasks that leave their station count as moves.` : "None is set, so moves are not counted."),
    element("p", "note", today && source?.otherToday ? `The file has another line, of ${source.otherToday} stations.` : ""),
    element("div", "buttons", source?.hasToday && take("Take the file's", "file"), take("Take this line", "board"), Boolean(today) && take("Forget it", "none")),
  );
}

function scenarioNode({ name, shown, hasOtherProduct }) {
  const forget = button("×", () => confirm(`Remove the scenario “${name}”? Undo does not bring it back.`) && edit({ do: "forget", name }), "lift");
  forget.setAttribute("aria-label", `Remove the scenario ${name}`);
  const load = button(name, () => edit({ do: "load", name }));
  load.title = "Put it on the board";
  load.setAttribute("aria-pressed", shown);
  const asKept = hasOtherProduct && button("As kept", () => edit({ do: "load", name, as_kept: true }));
  if (asKept) asKept.title = "Load it without your later edits to the product";
  return element("li", "", load, asKept, forget);
}

function lineNode({ limit, stations }) {
  const rows = stations.map(({ name, length, load, fits, tasks }) => {
    const bar = element("i", fits ? "" : "overrun");
    bar.style.width = percent(length);
    const ids = tasks.map(([id, differs]) => element(differs ? "mark" : "span", "", id));
    return element("div", "compared", element("b", "", name), element("div", "meter", bar, element("p", "", ...ids)), element("span", "", `${Math.round(100 * load)}%`));
  });
  const node = element("div", "", ...rows);
  node.style.setProperty("--limit", percent(limit));
  return node;
}

function offerLines({ today, scenarios }) {
  const lines = [...(today ? [["Today's line", "today"]] : []), ...scenarios.map(({ name }) => [name, `scenario:${name}`]), ["The line on the board", "board"]];
  for (const [index, list] of lists.entries()) {
    const before = list.dataset.chosen;
    list.replaceChildren(...lines.map(([text, value]) => new Option(text, value)));
    list.value = lines.some(([, value]) => value === before) ? before : lines.at(-index)[1];
  }
}

async function drawComparison() {
  const { view } = state;
  offerLines(view);
  const [first, second] = lists.map((list) => list.value);
  const answer = await getJson(`compare?${new URLSearchParams({ first, second })}`).catch((error) => showError(error.message));
  if (!answer || view !== state.view || first !== lists[0].value || second !== lists[1].value) return;
  const row = ([name, ...values]) => element("tr", "", element("th", "", name), ...values.map((value) => element("td", "", value)));
  byId("compared-figures").replaceChildren(...answer.figures.map(row));
  byId("compared-lines").replaceChildren(...answer.lines.map(lineNode));
}

for (const list of lists) {
  list.addEventListener("change", () => {
    list.dataset.chosen = list.value;
    drawComparison();
  });
}
bindName(byId("keep"), "keep");
byId("compare").addEventListener("click", () => showScreen("comparison"));
whenShown("comparison", drawComparison);
on("view", () => {
  if (!state.view) return;
  drawToday(state.view);
  sumUp("scenarios", state.view.scenarios.length);
  byId("scenarios").replaceChildren(...state.view.scenarios.map(scenarioNode));
});
