// The stations as stacked bars.
import { button, byId, element, rebuild } from "./dom.js";
import { edit, on, selectStation, state } from "./store.js";

let nodes = new Map();
let concerned = new Set();
const drawn = new WeakMap();
let marked = [];
let widest = 1;
const share = (time) => `${(100 * time) / widest}%`;

// Which product type a station's bar shows: its index, or null for the mean.
function typeAt(station) {
  const choice = byId("type").value;
  return !state.view.types.length || choice === "mean" ? null : choice === "worst" ? station.worst : Number(choice);
}

const barOf = (station) => station.types[typeAt(station)] ?? station;
const ownWidth = (station, task) => (task.widths[typeAt(station)] ?? task.width) / station.parallel;
const changeoverWidth = (station, task) => (task.changeover?.width ?? 0) / station.parallel;
const widthAt = (station, id) => ownWidth(station, state.tasks.get(id)) + changeoverWidth(station, state.tasks.get(id));
// The index of the column that colours the tasks, or -1.
const colouring = () => state.view.colourings.findIndex(([column]) => column === byId("colour").value);

function taskNode(id) {
  const task = state.tasks.get(id);
  const name = element("span", "name", element("b", "", id), task.description && ` ${task.description}`);
  const node = element("button", "task", name, task.demand > 0 && element("i", "demand", task.demand));
  node.classList.toggle("hazardous", task.hazardous);
  node.classList.toggle("pinned", task.allowed !== "" || Boolean(task.stays));
  node.classList.toggle("way", task.ways?.length > 1);
  if (colouring() >= 0) node.dataset.colour = task.colours[colouring()];
  node.classList.toggle("moved", Boolean(task.moved));
  node.dataset.task = id;
  const facts = [task.description, `time ${task.time}`, task.hazardous && "hazardous", task.demand && `demand ${task.demand}`, task.moved];
  node.title = `Task ${id}: ${facts.filter(Boolean).join(", ")}`;
  node.setAttribute("aria-label", node.title);
  node.classList.toggle("faulty", concerned.has(id));
  return node;
}

function lane(ids, station, side, offset) {
  const node = element("div", "lane");
  Object.assign(node.dataset, { station, side });
  node.style.paddingLeft = share(offset);
  // A percentage of the lane's inner width, which the offset has narrowed.
  const add = (child, time) => (node.appendChild(child).style.width = `${(100 * time) / (widest - offset)}%`);
  for (const task of ids.map((id) => state.tasks.get(id))) {
    add(taskNode(task.id), ownWidth(state.view.stations[station], task));
    if (!task.changeover) continue;
    const between = Object.assign(element("i", "changeover"), { title: task.changeover.text });
    add(between, changeoverWidth(state.view.stations[station], task));
  }
  return node;
}

function heading({ name, parallel, mostParallel, operator, fixedWith }, index) {
  const isAbsent = state.view.operators.some((one) => one.name === operator && one.available === 0);
  const who = `${operator || "nobody"}${isAbsent ? ", absent" : ""}${fixedWith && ", fixed"}`;
  const copies = mostParallel > 1 && element("i", parallel > 1 ? "copies" : "copies unused", `×${mostParallel}`);
  const node = button("", () => selectStation(index), "heading");
  node.append(element("b", "", name), ...[state.view.operators.length > 0 && element("span", "operator", who), copies].filter(Boolean));
  node.title = `Station ${index + 1} along the line${parallel > 1 ? `: ${parallel} in parallel, which share its time` : ""}`;
  return node;
}

function gap(station) {
  const node = element("div", "gap", element("span", "", "new station"));
  node.dataset.station = station;
  return node;
}

function stationNode(station, index, messages) {
  const [entrance, exit] = station.sides;
  const track = element("div", "track", lane(entrance, index, 0, 0));
  if (state.view.turns) {
    track.append(lane(exit, index, 1, entrance.reduce((sum, id) => sum + widthAt(station, id), 0)));
  }
  const { low, high, time, load: part, facts: own } = barOf(station);
  if (low < high) {
    const range = element("i", "range");
    Object.assign(range.style, { marginLeft: share(low), width: share(high - low) });
    track.append(range);
  }
  const taken = typeAt(station) === null && station.types.length ? "mean" : time;
  const load = element("div", "load", element("b", "", `${Math.round(100 * part)}%`), element("span", "", taken));
  load.title = station.time;
  const sides = state.view.turns && element("div", "sides", element("span", "", "in ↓"), element("span", "", "out ↑"));
  const more = station.parallel + 1;
  const doubling = station.load > 1 && button(more === 2 ? "Double it" : `Make it ${more}`, () => edit({ do: "double", station: index, parallel: more }), "double");
  const below = (own || messages.length > 0) && element("div", "below", own && element("span", "facts", own), ...messages, doubling);
  const node = element("div", "station", element("div", "number", heading(station, index), sides), track, load, below);
  node.classList.toggle("faulty", messages.length > 0);
  return node;
}

function mark(text, time, className) {
  const node = element("span", className, text);
  node.style.right = `calc(100% - ${share(time)})`;
  return node;
}

function marks({ capacity, likely }) {
  if (likely >= capacity) return [mark(`takt ${capacity}`, capacity, "limit")];
  // Two labels this close would hide each other.
  if (capacity - likely < 0.12 * widest) return [mark(`likely takt ${likely}, limit ${capacity}`, capacity, "limit")];
  return [mark(`likely takt ${likely}`, likely, "likely"), mark(`limit ${capacity}`, capacity, "limit")];
}

// A row is built anew only if what it shows has changed, which keeps a long line quick.
function patch(parent, rows) {
  const present = [...parent.children];
  for (const [index, [facts, build]] of rows.entries()) {
    const key = JSON.stringify(facts);
    if (drawn.get(present[index]) === key) continue;
    const node = build();
    drawn.set(node, key);
    if (present[index]) present[index].replaceWith(node);
    else parent.append(node);
  }
  for (const node of present.slice(rows.length)) node.remove();
}

function drawStations({ stations, violations, turns, operators }) {
  const messages = (number) => violations.filter(({ station }) => station === number).map(({ message }) => message);
  const said = (texts) => texts.map((text) => element("p", "message", text));
  const gapRow = (index) => [index, () => gap(index)];
  const rows = stations.flatMap((station, index) => {
    const tasks = station.sides.flat().map((id) => [state.tasks.get(id), concerned.has(id)]);
    const texts = messages(index + 1);
    return [gapRow(index), [[station, tasks, texts, widest, turns, typeAt(station), colouring(), operators], () => stationNode(station, index, said(texts))]];
  });
  const general = messages(null);
  patch(byId("line"), [[general, () => element("div", "", ...said(general))], ...rows, gapRow(stations.length)]);
}

function offerTypes(types) {
  const list = byId("type");
  list.parentNode.hidden = types.length === 0;
  rebuild(list, types, () => [new Option("each station's slowest type", "worst"), ...types.map((name, index) => new Option(name, index)), new Option("the mean of the mix", "mean")]);
}

function offerColours({ colourings, types }) {
  const list = byId("colour");
  const before = list.value;
  rebuild(list, colourings.map(([column]) => column), () => [new Option("nothing", ""), ...colourings.map(([column]) => new Option(column))]);
  list.value = colourings.some(([column]) => column === before) ? before : "";
  list.parentNode.hidden = colourings.length === 0;
  byId("bars-show").hidden = colourings.length + types.length === 0;
  const swatch = (value, index) => {
    const node = element("i", "task");
    node.dataset.colour = index + 1;
    return element("span", "", node, ` ${value}`);
  };
  byId("legend-colours").replaceChildren(...(colourings[colouring()]?.[1] ?? []).map(swatch));
}

// Wide enough for the longest name, up to a limit beyond which names wrap.
function namesWidth({ stations, operators, turns }) {
  const letters = ({ name, operator, mostParallel }) => name.length + (operators.length ? 0.8 * operator.length + 6 : 0) + (mostParallel > 1 ? 3.5 : 0);
  return `${Math.min(27, Math.max(5, ...stations.map(letters))) * 8 + 14 + (turns ? 30 : 0)}px`;
}

function drawLine() {
  const { view } = state;
  if (!view) return;
  const { capacity, likely } = view.scale;
  const hadFocus = document.activeElement?.dataset.task !== undefined;
  offerTypes(view.types);
  offerColours(view);
  widest = Math.max(1.04 * capacity, ...view.stations.map((station) => 1.01 * barOf(station).high));
  byId("scroller").style.setProperty("--names", namesWidth(view));
  byId("legend-changeover").hidden = !view.tasks.some(({ changeover }) => changeover);
  byId("legend-moved").hidden = !view.today;
  concerned = new Set([...view.violations.flatMap(({ task, others }) => [task, ...others]), ...(view.failure?.tasks ?? [])]);
  drawStations(view);
  byId("line").style.setProperty("--limit", share(capacity));
  byId("line").style.setProperty("--likely", likely < capacity ? share(likely) : "-9999px");
  byId("legend-way").hidden = !view.tasks.some(({ ways }) => ways?.length > 1);
  byId("ruler").replaceChildren(element("span", "", "Station"), element("div", "", ...marks(view.scale)), element("span", "", "Load and time"));
  byId("bars").textContent = `Bars show the ${view.scale.bars}; the ${view.scale.limit} must fit.`;
  for (const node of byId("legend").querySelectorAll(".fuzzy")) node.hidden = view.stations.every(({ low, high }) => low === high);
  byId("left").hidden = !view.partial && view.tray.length === 0;
  byId("left").querySelector("h2").textContent = `Left in the product (${view.tray.length})`;
  byId("left").querySelector(".tray").replaceChildren(...view.tray.map(taskNode));
  nodes = new Map([...document.querySelectorAll("[data-task]")].map((node) => [node.dataset.task, node]));
  byId("legend-range").textContent = view.chosen.model === "chance" ? "margin of safety" : "station's low to high time";
  if (hadFocus) nodes.get(state.selected)?.focus();
}

function drawSelection() {
  const { selected, about } = state;
  for (const node of marked) node.classList.remove("selected", "before", "either", "after");
  marked = [byId("line").querySelectorAll(".heading")[state.station]].filter(Boolean);
  marked[0]?.classList.add("selected");
  const groups = { selected: [selected], before: about?.before, either: about?.either.flat(), after: about?.after };
  for (const [className, ids] of Object.entries(groups)) {
    for (const node of (ids ?? []).map((id) => nodes.get(id)).filter(Boolean)) {
      node.classList.add(className);
      marked.push(node);
    }
  }
}

for (const id of ["type", "colour"]) byId(id).addEventListener("change", () => (drawLine(), drawSelection()));
on("view", drawLine);
on("selection", drawSelection);
