// How a file was read: its grid, each column's role and the rows taken. A click reads it anew.
import { button, byId, counted, element, folded } from "./dom.js";
import { showScreen, whenShown } from "./screens.js";
import { edit, getJson, inTurn, replaceView, showError, state } from "./store.js";

const NAMES = {
  "": "not read",
  task: "task id",
  mode: "likely time",
  low: "low time",
  high: "high time",
  station: "today's station",
  own: "own column",
  type: "a type's time",
  operator: "operator",
  changeover: "changeover",
  plus: "add to the time",
  times: "multiply the time",
};
const AMOUNTS = { type: "quantity", operator: "how many", changeover: "time" };
const TEXTS = ["range", "encoding", "time", "efficiency"];
const FLAGS = ["reverse", "numbered", "transpose"];
let file = null;
// A file that could not be read is shown in place of the board's own, until another screen is.
let failed = false;

export function openFile(path, body) {
  return inTurn(async () => {
    const before = (await getJson("file"))?.key;
    const error = await replaceView(path, typeof body === "function" ? body() : body).catch((error) => error);
    const tried = await getJson("file");
    if (tried?.key === before) throw error;
    failed = Boolean(error);
    draw(tried);
    showScreen("reading");
    showError(error && !tried.error ? error.message : "");
  });
}

const reread = (change) => openFile("reread", () => JSON.stringify({ key: file.key, ...change }));

function amountField({ letter, role, amount }, column) {
  const field = Object.assign(element("input"), { value: amount ?? "" });
  field.setAttribute("aria-label", `The ${AMOUNTS[role]} of column ${letter}`);
  field.addEventListener("change", () => reread({ column, amount: field.value }));
  return element("label", "amount", AMOUNTS[role], field);
}

function roleList(own, column) {
  const { letter, role } = own;
  const list = element("select", role ? "used" : "");
  list.append(...[...new Set(["", ...file.roles, role])].map((name) => new Option(NAMES[name] ?? name.replace("_", " "), name)));
  list.value = role;
  list.setAttribute("aria-label", `The role of column ${letter}`);
  list.addEventListener("change", () => reread({ column, role: list.value }));
  return element("th", "", element("div", "", letter), list, role in AMOUNTS && amountField(own, column));
}

function rowNode({ number, kind, cells }) {
  const ends = Object.entries({ first: ["⤒", "starts"], last: ["⤓", "ends"] }).map(([end, [arrow, word]]) => {
    const node = button(arrow, () => reread({ [end]: number }), "lift");
    node.title = `The table ${word} at row ${number}`;
    node.setAttribute("aria-label", node.title);
    return node;
  });
  const values = cells.map((text, column) => element("td", file.columns[column].role ? "used" : "", text));
  return element("tr", kind, element("th", "", number, ...(file.transpose ? [] : ends)), ...values);
}

// What was read is always in view, since only the user can tell whether its arc runs the right way.
const noticeNode = (text) => (text.startsWith("Read ") ? element("p", "note", text) : folded("note", text, [text]));

function remedies() {
  const worded = (remedy) => remedy.replace(/^--columns |["']/g, "").replace(/--(\w+)/g, "the $1");
  const take = (remedy) => button(`Read it with ${worded(remedy)}`, () => reread({ remedy }));
  return file.remedies.length > 0 && element("div", "buttons remedies", ...file.remedies.map(take));
}

function outcome() {
  if (file.error) return [element("p", "bad", file.error), file.rows.length > 0 && element("p", "note", "Set the roles, the sheet or the rows below.")];
  const takt = file.takt ? `a takt of ${file.takt}` : "no takt; set one beside the line";
  // A field that was just left may have the file read anew, and that comes first.
  const whenRead = (go) => async () => (await inTurn(() => {})) && !failed && go();
  const useToday = whenRead(async () => (await edit({ do: "today", from: "file" })) && showScreen("board"));
  const offered = file.today && !failed;
  return [
    element("p", "good", `${counted(file.tasks, "task")} ${file.tasks === 1 ? "was" : "were"} read, with ${takt}.`, offered && ` Today they stand in ${file.today} stations.`),
    element(
      "div",
      "buttons",
      offered && button("Start from today's line", useToday, "primary"),
      !failed && button(offered ? "Start from a new line" : "Go to the line", whenRead(() => showScreen("board")), offered ? "" : "primary"),
    ),
  ];
}

function draw(shown) {
  file = shown;
  byId("reading-title").textContent = `How ${file.file} was read`;
  byId("outcome").replaceChildren(...[...outcome(), ...file.notices.map(noticeNode), remedies()].filter(Boolean));
  byId("sheets").replaceChildren(
    ...file.sheets.map((sheet) => {
      const tab = button(sheet, () => reread({ sheet }));
      tab.setAttribute("aria-pressed", sheet === file.sheet);
      return tab;
    }),
  );
  byId("choices").hidden = file.rows.length === 0 && !file.error;
  for (const name of TEXTS) byId(name).value = file[name] ?? "";
  for (const name of FLAGS) byId(name).checked = file[name];
  byId("encoding").parentNode.hidden = file.encoding === null;
  byId("grid").hidden = file.rows.length === 0;
  byId("grid").querySelector("table").replaceChildren(element("tr", "roles", element("th"), ...file.columns.map(roleList)), ...file.rows.map(rowNode));
  byId("more-rows").textContent = file.hiddenRows ? `${file.hiddenRows} rows in the middle are not shown.` : "";
  byId("read-graph").hidden = failed;
  if (!failed) byId("read-graph").src = `graph?${new URLSearchParams({ file: file.key })}`;
}

for (const name of TEXTS) byId(name).addEventListener("change", ({ target }) => reread({ [name]: target.value.trim() }));
for (const name of FLAGS) byId(name).addEventListener("change", ({ target }) => reread({ [name]: target.checked }));
byId("reset-reading").addEventListener("click", () => reread({ reset: true }));
byId("show-reading").addEventListener("click", () => (failed = false), { capture: true });

whenShown("reading", () => {
  const key = state.view?.source?.key;
  if (failed || !key || key === file?.key) return;
  inTurn(async () => !failed && draw(await getJson(`file?${new URLSearchParams({ key: state.view.source.key })}`)));
});
