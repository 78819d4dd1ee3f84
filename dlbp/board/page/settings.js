// The problem and the goal. Each field sends only its own setting; one that cannot apply is hidden.
import { button, byId, element } from "./dom.js";
import { bind, input, refreshAll, valueOf } from "./fields.js";
import { edit, on, state } from "./store.js";

const form = byId("settings");
const WHOLE = ["parallel", "stations", "most_stations", "most_moves", "time_limit"];
const set = (options) => ({ do: "set", options });
const built = new WeakMap();

function applying({ chosen, partial, types, today }) {
  return {
    alpha: chosen.model === "alpha-cut",
    confidence: chosen.model === "chance",
    station_cost: partial,
    fit: types.length > 0 && chosen.model !== "chance",
    most_moves: Boolean(today),
  };
}

// What is no number goes as it was typed, so that the server can say so.
const typed = (name, value) => (WHOLE.includes(name) && value !== "" && Number.isFinite(Number(value)) ? Number(value) : value);

for (const field of form.querySelectorAll("[name]")) {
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
  if (kind === "weighted") return element("label", "", name, listField(root, "weights", name, `Weight of ${name}`, (view) => own(view).weight));
  const toggled = (wanted) => reordering((names) => [...names.filter((other) => other !== name), ...(wanted ? [name] : [])]);
  const box = bind(input(`Count ${name}`, { type: "checkbox" }), (view) => own(view).counts, toggled);
  const raised = (names) => names.toSpliced(Math.max(0, names.indexOf(name) - 1), 0, name).filter((other, place, all) => all.indexOf(other) === place);
  const up = Object.assign(button("↑", () => edit(reordering(raised)), "lift"), { type: "button", disabled: !counts || index === 0 });
  up.setAttribute("aria-label", `Put ${name} earlier`);
  const slack = kind === "lexicographic" && counts && listField(root, "within", name, `Tolerance of ${name}`, (view) => own(view).within);
  if (slack) Object.assign(slack, { placeholder: "tolerance", title: "How much of it later objectives may cost, such as 1 or 5%" });
  return element("div", "goal", box, element("span", "", name), up, slack);
}

function mixRow(root, { name }, index) {
  return element("label", "", name, listField(root, "mix", name, `Quantity of ${name}`, (view) => view.mix[index].quantity));
}

function limitRow(root, { column }, index) {
  const fields = Object.entries({ most_total: "sum", most_kinds: "kinds" }).map(([kind, word]) => {
    // A blank lifts the file's own limits too.
    const field = listField(root, kind, column, `Most ${word} of ${column}`, (view) => view.limits[index][kind], " ");
    return Object.assign(field, { placeholder: `most ${word}` });
  });
  return element("div", "pair", element("span", "", column), ...fields);
}

// Built anew only when its rows change, so that a field keeps the focus.
function rebuild(id, key, build) {
  const root = byId(id);
  if (built.get(root) === JSON.stringify(key)) return;
  built.set(root, JSON.stringify(key));
  root.replaceChildren(...build(root));
}

function draw() {
  const { view } = state;
  if (!view) return;
  const { chosen, goal, mix, limits, unit } = view;
  for (const [name, applies] of Object.entries(applying(view))) form.elements[name].parentNode.hidden = !applies;
  for (const name of ["cycle_time", "station_cost"]) form.elements[name].placeholder = view.defaults[name];
  for (const name of ["confidence", "parallel"]) {
    const [list, value] = [form.elements[name], String(chosen[name])];
    if (value && ![...list.options].some((option) => option.value === value)) list.append(new Option(value));
  }
  const units = unit ? [["hours", "h"], ["minutes", "min"], ["seconds", "s"]] : [["as the times", ""]];
  rebuild("available-unit", units, () => units.map(([text, value]) => new Option(text, value)));
  rebuild("goal", [chosen.objective, goal.map(({ name, counts }) => [name, counts])], (root) => goal.map((one, index) => goalRow(root, chosen.objective, one, index)));
  rebuild("mix", view.types, (root) => mix.map((one, index) => mixRow(root, one, index)));
  rebuild("limits", limits.map(({ column }) => column), (root) => limits.map((one, index) => limitRow(root, one, index)));
  byId("mix").parentNode.hidden = mix.length === 0;
  byId("no-limits").hidden = limits.length > 0;
  refreshAll(form);
}

form.addEventListener("submit", (event) => event.preventDefault());
on("view", draw);
