// Opening a product, and downloading or printing what the board holds.
import { button, byId, element } from "./dom.js";
import { openFile } from "./reading.js";
import { showScreen } from "./screens.js";
import { getJson, inTurn, replaceView, request, state } from "./store.js";

const upload = (file) => openFile(`upload?${new URLSearchParams({ name: file.name })}`, file);
const ofThisView = (path) => `${path}?${new URLSearchParams({ revision: state.view.revision })}`;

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
byId("print").addEventListener("click", () => inTurn(() => window.open(ofThisView("sheets"), "_blank", "noopener")));
byId("empty").addEventListener("click", () => open("new", {}, "product"));

inTurn(async () => {
  const names = await getJson("bundled");
  byId("bundled").append(...names.map((name) => button(name, () => open("open", { name }, "board"))));
});
