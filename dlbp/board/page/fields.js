// Fields that send an edit. No answer overwrites one that is being typed in, waits, or was refused.
import { element } from "./dom.js";
import { edit, on, showError, state } from "./store.js";

const bound = new WeakMap();
export const valueOf = (field) => (field.type === "checkbox" ? field.checked : field.value.trim());

function forgive(field) {
  state.refused.delete(field);
  field.removeAttribute("aria-invalid");
}

function refresh(field) {
  const { read, typing, waiting } = bound.get(field);
  field.disabled = Boolean(state.view.solving);
  if (field.type === "radio") {
    if (!waiting) field.checked = read(state.view) === field.value;
    return;
  }
  if (!read || typing || waiting || state.refused.has(field)) return;
  field[field.type === "checkbox" ? "checked" : "value"] = read(state.view) ?? "";
}

export function refreshAll(root) {
  for (const field of root.querySelectorAll("input, select")) if (bound.has(field)) refresh(field);
}

async function send(field) {
  const own = bound.get(field);
  const change = own.write(valueOf(field));
  own.typing = false;
  forgive(field);
  if (!change) return showError("");
  own.waiting += 1;
  await edit(change, (error) => {
    // A list or a box simply goes back to what holds.
    if (!error || error.stale || !field.matches("input:not([type=checkbox], [type=radio])")) return forgive(field);
    state.refused.set(field, error.message);
    field.setAttribute("aria-invalid", "true");
  });
  own.waiting -= 1;
  if (field.isConnected) refresh(field);
}

// `read` gives its value in a view. `write` gives the edit for a value, or nothing.
export function bind(field, read, write) {
  bound.set(field, { read, write, typing: false, waiting: 0 });
  field.addEventListener("input", () => (bound.get(field).typing = true));
  field.addEventListener("blur", () => (bound.get(field).typing = false));
  field.addEventListener("change", () => send(field));
  field.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    bound.get(field).typing = false;
    forgive(field);
    field.value = field.matches("[type=checkbox], [type=radio]") ? field.value : "";
    refresh(field);
    showError("");
  });
  return field;
}

// A form with one field, which is emptied once its name is accepted, unless more was typed since.
export function bindName(form, action) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const field = form.querySelector("input");
    const name = field.value;
    edit({ do: action, name }, (error) => !error && field.value === name && (field.value = ""));
  });
}

export function input(label, attributes = {}) {
  const field = Object.assign(element("input"), attributes);
  field.setAttribute("aria-label", label);
  return field;
}

on("replaced", () => [...state.refused.keys()].forEach(forgive));
