// The problem and the goal. Each field sends only its own setting; one that cannot apply is hidden.
import { button, byId, counted, element, rebuild, sumUp } from "./dom.js";
import { bind, input, refreshAll, valueOf } from "./fields.js";
import { edit, on, state } from "./store.js";

const form = byId("settings");
const WHOLE = ["parallel", "stations", "most_stations", "most_moves", "time_limit"];
const set = (options) => ({ do: "set", options });
const USUAL_AIMS = { stations: "The fewest stations", profit: "The highest profit", operator_cost: "The lowest cost of operators" };
const worded = (objective) => objective.replace("_", " ");

function applying({ aim, chosen, earns, types, today }) {
  return {
    cycle_time: aim !== "output",
    stations: aim === "output",
    alpha: chosen.model === "alpha-cut",
    confidence: chosen.model === "chance",
    station_cost: earns,
    fit: types.length > 0 && chosen.model !== "chance",
    most_moves: Boolean(today),
  };
}

// What is no number goes as it was typed, so that the server can say so.
const typed = (name, value) => (WHOLE.includes(name) && value !== "" && Number.isFinite(Number(value)) ? Number(value) : value);

for (const field of form.elements.aim) bind(field, (view) => view.aim, (aim) => ({ do: "aim", aim }));
for (const field of form.querySelectorAll("[name]:not([type=radio])")) {
  const { name } = field;
  bind(field, (view) => view.chosen[name] ?? view.options[name], (value) => set({ [name]: typed(name, value) }));
}

const demand = ["available", "available-unit", "pieces"].map(byId);
for (const field of demand) {
  bind(field, null, () => {
    const [time, unit, pieces] = demand.map(valueOf);
    return time && pieces && set({ cycle_time: `${time}${unit}/${pieces}` });
  });
}
form.elements.cycle_time.addEventListener("change", () => (demand[0].value = demand[2].value = ""));
on("replaced", () => state.view?.solving || (demand[0].value = demand[2].value = ""));

// As in A=3,B=1, from the fields of one kind in a part of the form.
function listed(root, kind) {
  const fields = [...root.querySelectorAll(`[data-kind="${kind}"]`)].filter((field) => valueOf(field) !== "");
  return fields.map((field) => `${field.dataset.of}=${valueOf(field).replace(",", ".")}`).join(",");
}

function listField(root, kind, of, label, read, whenEmpty = "") {
  const field = bind(input(label), read, () => set({ [kind]: listed(root, kind) || whenEmpty }));
  Object.assign(field.dataset, { kind, of });
  return field;
}

// The priority is read when the edit's turn has come, after any that wait before it.
function reordering(change) {
  return () => set({ priority: change(state.view.goal.filter(({ counts }) => counts).map(({ name }) => name)).join(",") });
}

function goalRow(root, kind, { name, counts }, index) {
  const own = (view) => view.goal.find((one) => one.name === name);
  if (kind === "weighted") return element("label", "", worded(name), listField(root, "weights", name, `Weight of ${name}`, (view) => own(view).weight));
  const toggled = (wanted) => reordering((names) => [...names.filter((other) => other !== name), ...(wanted ? [name] : [])]);
  const box = bind(input(`Count ${name}`, { type: "checkbox" }), (view) => own(view).counts, toggled);
  const raised = (names) => names.toSpliced(Math.max(0, names.indexOf(name) - 1), 0, name).filter((other, place, all) => all.indexOf(other) === place);
  const up = Object.assign(button("↑", () => edit(reordering(raised)), "lift"), { disabled: !counts || index === 0 });
  up.setAttribute("aria-label", `Put ${name} earlier`);
  const slack = kind === "lexicographic" && counts && listField(root, "within", name, `Tolerance of ${name}`, (view) => own(view).within);
  if (slack) Object.assign(slack, { placeholder: "tolerance", title: "How much of it later objectives may cost, such as 1 or 5%" });
  return element("div", "goal", box, element("span", "", worded(name)), up, slack);
}

function mixRow(root, { name }, index) {
  return element("label", "", name, listField(root, "mix", name, `Quantity of ${name}`, (view) => view.mix[index].quantity));
}

function limitRow(root, { column }, index) {
  const fields = Object.entries({ most_total: "sum", most_kinds: "kinds" }).map(([kind, word]) => {
    // A blank lifts the file's own limits too.
    const field = listField(root, kind, column, `Most ${word} of ${column}`, (view) => view.limits[index][kind], " ");
    return Object.assign(field, { placeholder: word, title: `The most that a station may have, as ${word} of ${column}` });
  });
  return element("div", "pair", element("span", "", column), ...fields);
}

function operatorRow(root, { name }, index) {
  const count = listField(root, "operators", name, `Number of ${name}`, (view) => view.operators[index].available);
  const cost = listField(root, "operator_cost", name, `Cost of ${name}`, (view) => view.operators[index].cost);
  return element("div", "pair", element("span", "", name), count, cost);
}

function changeoverRow(root, { column }, index) {
  const time = listField(root, "changeover", column, `Changeover time of ${column}`, (view) => view.limits[index].changeover, " ");
  const counting = (wanted) => () => {
    const columns = state.view.limits.filter((one) => (one.column === column ? wanted : one.counted)).map((one) => one.column);
    return set({ count_changes: columns.join(",") || " " });
  };
  const box = bind(input(`Count the changes of ${column}`, { type: "checkbox" }), (view) => view.limits[index].counted, counting);
  return element("div", "pair", element("span", "", column), Object.assign(time, { placeholder: "no time" }), box);
}

function sumUpGroups({ chosen, operators, limits, types, partial, today, goal }) {
  const limited = limits.filter((one) => one.most_total !== null || one.most_kinds !== null).length;
  const absent = operators.filter(({ available }) => available === 0).map(({ name }) => name);
  const ofStations = [chosen.layout === "u" && "U-line", chosen.parallel > 1 && "parallel", limited && counted(limited, "limit")];
  sumUp("stations", ofStations.filter(Boolean).join(", "));
  sumUp("today", today ? counted(today, "station") : "none");
  sumUp("operators", absent.length ? `${absent.join(", ")} absent` : operators.length);
  sumUp("changeovers", limits.filter((one) => one.changeover || one.counted).map(({ column }) => column).join(", "));
  sumUp("mix", counted(types.length, "type"));
  sumUp("times", chosen.confidence || (chosen.model !== "fuzzy" && chosen.model));
  sumUp("profit", partial && "partial");
  sumUp("priority", chosen.objective === "lexicographic" ? worded(goal[0].name) : chosen.objective);
}

function drawRows({ chosen, goal, mix, limits, operators, unit }) {
  const units = unit ? [["hours", "h"], ["minutes", "min"], ["seconds", "s"]] : [["as the times", ""]];
  const rows = (id, key, entries, row) => rebuild(byId(id), key, (root) => entries.map((one, index) => row(root, one, index)));
  const columns = limits.map(({ column }) => column);
  rows("available-unit", units, units, (_, [text, value]) => new Option(text, value));
  rows("goal", [chosen.objective, goal.map(({ name, counts }) => [name, counts])], goal, (root, one, index) => goalRow(root, chosen.objective, one, index));
  rows("mix", mix.map(({ name }) => name), mix, mixRow);
  rows("limits", columns, limits, limitRow);
  rows("changeovers", columns, limits, changeoverRow);
  rows("operators", operators.map(({ name }) => name), operators, operatorRow);
  for (const [group, entries] of Object.entries({ mix, operators, changeovers: limits })) byId(`group-${group}`).hidden = entries.length === 0;
  byId("no-limits").hidden = limits.length > 0;
  byId("limits-title").hidden = limits.length === 0;
}

function draw() {
  const { view } = state;
  if (!view) return;
  const { chosen } = view;
  byId("aim").querySelector("span").textContent = `${USUAL_AIMS[view.usualFirst]} for this takt`;
  for (const [name, applies] of Object.entries(applying(view))) form.elements[name].parentNode.hidden = !applies;
  for (const name of ["cycle_time", "station_cost"]) form.elements[name].placeholder = view.defaults[name];
  for (const name of ["confidence", "parallel"]) {
    const [list, value] = [form.elements[name], String(chosen[name])];
    if (value && ![...list.options].some((option) => option.value === value)) list.append(new Option(value));
  }
  drawRows(view);
  sumUpGroups(view);
  refreshAll(form);
  form.querySelector('[value="change"]').disabled ||= !view.today;
}

form.addEventListener("submit", (event) => event.preventDefault());
on("view", draw);
