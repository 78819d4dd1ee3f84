// The product's tasks as a table to edit. Each change is a step, as a move is.
import { button, byId, element } from "./dom.js";
import { bind, bindName, input, refreshAll, valueOf } from "./fields.js";
import { whenShown } from "./screens.js";
import { edit, getJson, on, showError, state } from "./store.js";

const body = byId("tasks").tBodies[0];
const MOST_TASKS_DRAWN_AT_ONCE = 150;
let typed = new Map();
let rows = new Map();
let shown = { revision: null, columns: "" };

// With the task's value in it, and the fields that a value stands for.
function columnOf({ field, title, part }) {
  const read = (task) => (part === null ? task[field] : task[field][part]);
  return { name: field, title, read, fields: (value) => ({ [field]: part === null ? value : { [part]: value } }) };
}

function merged(parts) {
  const fields = {};
  for (const [name, value] of parts.flatMap(Object.entries)) fields[name] = typeof value === "object" ? { ...fields[name], ...value } : value;
  return fields;
}

const fieldFor = ({ name, title }, whose) => input(`${title} of ${whose}`, { className: `of-${name}`, type: name === "hazardous" ? "checkbox" : "text" });

function rowFor(task, own) {
  const cells = own.map((column) => {
    // Until the table has caught up with an edit, the field keeps what was typed.
    const field = fieldFor(column, `task ${task}`);
    const read = (view) => (view.revision === shown.revision ? column.read(typed.get(task)) : valueOf(field));
    return element("td", "", bind(field, read, (value) => ({ do: "change", task, fields: column.fields(value) })));
  });
  const remove = button("×", () => edit({ do: "remove", task }), "lift");
  remove.setAttribute("aria-label", `Remove task ${task}`);
  const row = element("tr", "", element("th", "", task), ...cells, element("td", "", remove));
  row.dataset.row = task;
  return row;
}

function newRow(own) {
  const id = input("Id of the new task", { placeholder: "new", className: "id" });
  const fields = own.map((column) => fieldFor(column, "the new task"));
  const row = element("tr", "", element("th", "", id), ...fields.map((field) => element("td", "", field)));
  function add() {
    const given = own.flatMap((column, index) => (valueOf(fields[index]) ? [column.fields(valueOf(fields[index]))] : []));
    const change = { do: "add", task: valueOf(id), fields: merged(given) };
    // Emptied at once, so that the next task can be typed; a refusal brings the text back.
    const before = [id, ...fields].map((field) => [field, field.value, field.checked]);
    for (const [field] of before) Object.assign(field, { value: "", checked: false });
    edit(change, (error) => error && before.forEach(([field, value, checked]) => Object.assign(field, { value, checked })));
  }
  row.append(element("td", "", button("Add", add, "primary")));
  row.addEventListener("keydown", ({ key, target }) => key === "Enter" && target.matches("input") && add());
  return row;
}

function drawGraph() {
  if (byId("graph-box").open) byId("graph").src = `graph?${new URLSearchParams({ revision: state.view.revision })}`;
}

async function draw() {
  const { view } = state;
  refreshAll(byId("product"));
  if (view.revision === shown.revision) return;
  const { revision, tasks, columns } = await getJson("product").catch(() => ({}));
  if (revision !== state.view?.revision) return;
  const own = columns.slice(1).map(columnOf);
  const titles = JSON.stringify(own.map(({ title }) => title));
  if (titles !== shown.columns) {
    rows = new Map();
    byId("tasks").tHead.replaceChildren(element("tr", "", ...["Task", ...own.map(({ title }) => title), ""].map((title) => element("th", "", title))));
    byId("tasks").tFoot.replaceChildren(newRow(own));
    byId("graph-box").open = tasks.length <= MOST_TASKS_DRAWN_AT_ONCE;
  }
  shown = { revision, columns: titles };
  typed = new Map(tasks.map((task) => [task.id, task]));
  rows = new Map(tasks.map(({ id }) => [id, rows.get(id) ?? rowFor(id, own)]));
  // Rows that stay are not touched, so the focus stays too.
  const wanted = new Set(rows.values());
  for (const row of [...body.rows]) if (!wanted.has(row)) row.remove();
  let next = body.firstChild;
  for (const row of wanted) row === next ? (next = next.nextSibling) : body.insertBefore(row, next);
  refreshAll(body);
  if ([...state.refused.keys()].some((field) => !field.isConnected)) showError("");
  drawGraph();
}

// Several cells go to the server as a table; a single value is pasted as in any field.
byId("tasks").addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  const cell = event.target.closest("td, th");
  if (!cell || !/[\t\n]/.test(text.replace(/\r?\n$/, ""))) return;
  event.preventDefault();
  edit({ do: "paste", text, task: cell.parentNode.dataset.row, column: cell.cellIndex });
});

bind(byId("product-name"), (view) => view.name, (name) => ({ do: "name", name }));
bindName(byId("add-type"), "type");
bindName(byId("add-column"), "column");

on("replaced", () => (shown.columns = ""));
byId("graph-box").addEventListener("toggle", drawGraph);
whenShown("product", draw);
