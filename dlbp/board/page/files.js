// Opening a product, and downloading or printing what the board holds.
import { button, byId, counted, element } from "./dom.js";
import { openFile } from "./reading.js";
import { showScreen, whenShown } from "./screens.js";
import { edit, getJson, inTurn, replaceView, request, state } from "./store.js";

const named = (path, file) => `${path}?${new URLSearchParams({ name: file.name })}`;
const ofThisView = (path, more = {}) => `${path}?${new URLSearchParams({ revision: state.view.revision, ...more })}`;

function useOf(plan) {
  const dialog = byId("plan-offer");
  dialog.querySelector("p").textContent = `${plan.file} is a line of ${counted(plan.stations, "station")} for ${state.view.name}.`;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

// A plan for the open product is offered as its line. All else is opened as a product.
async function upload(file) {
  let plan = null;
  await inTurn(async () => (plan = await getJson(named("plan", file), file)));
  const use = plan ? await useOf(plan) : "product";
  if (use === "product") openFile(named("upload", file), file);
  else if (use && (await edit({ do: "plan", as: use }))) showScreen("board");
}

function recentNode({ key, name, file, tasks, changed }) {
  const when = new Date(1000 * changed).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const facts = [file, counted(tasks, "task"), when].filter(Boolean).join(", ");
  return element("li", "", button(name, () => open("open", { recent: key }, "board")), element("span", "note", facts));
}

async function drawRecent() {
  const recent = await getJson("recent").catch(() => []);
  byId("recent").hidden = recent.length === 0;
  byId("recent").querySelector("ul").replaceChildren(...recent.map(recentNode));
}

whenShown("chooser", drawRecent);

async function download(file) {
  const response = await request(ofThisView(`download/${file}`));
  const link = element("a");
  link.download = response.headers.get("content-disposition").split('"')[1];
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function open(path, body, screen) {
  inTurn(async () => {
    await replaceView(path, JSON.stringify(body));
    showScreen(screen);
  });
}

byId("file").addEventListener("change", ({ target }) => {
  if (target.files.length) upload(target.files[0]);
  target.value = "";
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  if (event.dataTransfer.files.length) upload(event.dataTransfer.files[0]);
});
document.addEventListener("click", ({ target }) => {
  if (target.dataset.file) inTurn(() => download(target.dataset.file));
  if (!target.matches("#downloads summary")) byId("downloads").open = false;
});
byId("print").addEventListener("click", () => inTurn(() => window.open(ofThisView("sheets", { colour: byId("colour").value }), "_blank", "noopener")));
byId("empty").addEventListener("click", () => open("new", {}, "product"));

inTurn(async () => {
  const names = await getJson("bundled");
  byId("bundled").append(...names.map((name) => button(name, () => open("open", { name }, "board"))));
});
