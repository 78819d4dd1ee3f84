// Whether the line is valid, how a solve is getting on, and the notices. Each is one line that opens.

import { button, byId, counted, element, folded, rebuild } from "./dom.js";
import { edit, on, state } from "./store.js";

const MOST_FAULTS_LISTED = 50;
let dismissed = "";
let declined = "";

function showProgress({ text, share }) {
  const bar = element("progress");
  if (share !== undefined) bar.value = share;
  rebuild(byId("status"), [text, share], () => [element("p", "busy", bar, text)]);
}

// Its kind, its one line, and all that it has to say.
function standing({ failure, violations, verdict, solved, aside, source }) {
  if (failure) return ["bad", failure.text, [failure.text]];
  if (violations.length) {
    const faults = violations.slice(0, MOST_FAULTS_LISTED).map(({ message }) => `${message[0].toUpperCase()}${message.slice(1)}.`);
    return ["bad", `This line is not valid: ${counted(violations.length, "fault")}. ${faults[0]}`, faults];
  }
  if (aside.length || source?.aside.length) return ["plain", "This line is valid only without what is set aside above."];
  if (verdict.length) return ["good", verdict.join(" "), verdict];
  return ["plain", `This line is valid.${solved ? "" : " Solve looks for the best one under your rules."}`];
}

function drawStatus(view) {
  const [kind, line, texts] = standing(view);
  const offersBest = view.solved && !view.failure && !view.verdict.length;
  rebuild(byId("status"), [line, texts, offersBest], () => [
    texts ? folded(kind, line, texts) : element("p", kind, line),
    offersBest && button("Show the solver's line", () => edit({ do: "pick" })),
  ]);
}

function closer(label, close) {
  const node = button("×", () => (close(), draw()), "lift");
  node.setAttribute("aria-label", label);
  return node;
}

function drawNotices({ notices, source, today }) {
  const key = JSON.stringify(notices);
  const tells = notices.length > 0 && key !== dismissed;
  const offers = Boolean(source?.hasToday && !today && declined !== source.key);
  const line = notices.length > 1 ? `${notices.length} notices: ${notices.at(-1)}` : notices[0];
  rebuild(byId("notices"), [key, tells, offers], () => [
    offers && button("Start from the file's line", () => edit({ do: "today", from: "file" })),
    offers && closer("Hide the offer", () => (declined = source.key)),
    tells && folded("notices", line, notices),
    tells && closer("Hide the notices", () => (dismissed = key)),
  ]);
}

function draw() {
  const { view } = state;
  if (!view) return;
  if (view.solving) showProgress(view.solving);
  else drawStatus(view);
  drawNotices(view);
}

on("view", draw);
document.addEventListener("solving", (event) => showProgress(event.detail));
// What has opened lies over the stations, so a click elsewhere closes it.
document.addEventListener("pointerdown", ({ target }) => {
  for (const node of byId("messages").querySelectorAll("[open]")) node.open = node.contains(target);
});
