// The server's last view, the selected task, and the requests that change them.
import { byId } from "./dom.js";

// `selected` is a task and `station` an index; at most one of them is set.
// `refused` has the fields whose text the server did not take, each with its reason.
export const state = { view: null, tasks: new Map(), selected: null, station: null, about: null, refused: new Map() };
const listeners = { view: [], selection: [], replaced: [] };
const POLL_MS = 200;
const CATCH_UP_MS = 1500;
const STALE = 409;
let queue = Promise.resolve();
let polling = false;
// Counts the views that came from elsewhere. What was meant for an earlier one is not sent.
let epoch = 0;

export const on = (topic, listener) => listeners[topic].push(listener);
const tell = (topic) => listeners[topic].forEach((listener) => listener());

export function showError(text) {
  for (const field of state.refused.keys()) if (!field.isConnected || field.closest("label")?.hidden) state.refused.delete(field);
  byId("error").textContent = text || [...state.refused.values()].join("\n");
  byId("error").hidden = !byId("error").textContent;
}

export async function request(path, body) {
  const options = body === undefined ? {} : { method: "POST", body };
  const response = await fetch(path, options).catch(() => {
    throw new Error("The board has stopped. Start `dlbp board` again: your edits are kept.");
  });
  if (response.ok) return response;
  const isJson = response.headers.get("content-type") === "application/json";
  const error = new Error(isJson ? (await response.json()).error : await response.text());
  throw Object.assign(error, { stale: response.status === STALE });
}

export const getJson = async (path, body) => (await request(path, body)).json();

// One at a time, so that a quick second key acts on the line that the first has left.
export function inTurn(work) {
  queue = queue.then(work).then(
    () => true,
    async (error) => {
      if (error.stale) await replaceView("view").catch(() => null);
      showError(error.message);
      return false;
    },
  );
  return queue;
}

function show(view) {
  state.view = view;
  state.tasks = new Map(view?.tasks.map((task) => [task.id, task]));
  tell("view");
  showError("");
  if (view?.stations[state.station]) tell("selection");
  else select(state.tasks.has(state.selected) ? state.selected : null);
  if (view?.solving && !polling) poll();
}

// For another product, or a state that another tab has made.
export async function replaceView(path, body) {
  const view = await getJson(path, body);
  epoch += 1;
  if (view?.name !== state.view?.name) state.selected = null;
  state.station = null;
  tell("replaced");
  show(view);
}

// `change` may be a function, which is then called when its turn has come.
export function edit(change, onAnswer = () => {}) {
  const meantFor = epoch;
  return inTurn(async () => {
    const made = meantFor === epoch && (typeof change === "function" ? change() : change);
    if (!made) return;
    const view = await getJson("edit", JSON.stringify({ ...made, revision: state.view.revision })).catch((error) => {
      onAnswer(error);
      throw error;
    });
    onAnswer(null);
    show(view);
  });
}

export function selectStation(station) {
  Object.assign(state, { selected: null, station, about: null });
  tell("selection");
}

export async function select(id) {
  const view = state.view;
  Object.assign(state, { selected: id, station: null, about: null });
  tell("selection");
  if (id === null) return;
  const about = await getJson(`task?${new URLSearchParams({ id })}`).catch(() => null);
  if (state.selected === id && state.view === view) {
    state.about = about;
    tell("selection");
  }
}

async function poll() {
  polling = true;
  let progress;
  while ((progress = await getJson("progress").catch(() => null))) {
    document.dispatchEvent(new CustomEvent("solving", { detail: progress }));
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
  await inTurn(async () => {
    polling = false;
    await replaceView("view");
  });
}

// The question waits for no turn, so a slow answer to it holds up no edit.
export async function catchUp() {
  const known = state.view;
  const revision = await getJson("revision").catch(() => known?.revision ?? null);
  if (revision !== (known?.revision ?? null)) {
    await inTurn(() => state.view === known && !polling && replaceView("view"));
  }
  setTimeout(catchUp, CATCH_UP_MS);
}

// A task's station, side and position; null if it is in none.
export function placeOf(id) {
  for (const [station, { sides }] of state.view.stations.entries()) {
    for (const [side, held] of sides.entries()) {
      if (held.includes(id)) return { station, side, position: held.indexOf(id) };
    }
  }
  return null;
}
