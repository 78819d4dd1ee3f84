// Moving a task with the pointer. The server says which places stay valid.
import { byId, element } from "./dom.js";
import { edit, on, placeOf, select, state } from "./store.js";

const START_PIXELS = 5;
const EDGE_PIXELS = 36;
const caret = element("i", "caret");
let drag = null;

const others = (lane) => [...lane.querySelectorAll(".task")].filter((node) => node.dataset.task !== drag.id);
const isOpen = (place) => drag.open.has(JSON.stringify(place));

// A new station keeps the task on its side of a U, unless only the other is valid.
function newStation(station) {
  const side = placeOf(drag.id)?.side ?? 0;
  const places = [side, 1 - side].map((own) => [station, own, 0, true]);
  return places.find(isOpen) ?? places[0];
}

function pointIn(lane, position) {
  const tasks = others(lane);
  if (position < tasks.length) return tasks[position].offsetLeft;
  const last = tasks.at(-1);
  return last ? last.offsetLeft + last.offsetWidth : parseFloat(getComputedStyle(lane).paddingLeft);
}

function lightUp() {
  if (!drag?.ghost || !state.about || drag.lit) return;
  const { places, outcomes } = state.about;
  drag.outcomes = new Map(outcomes.map(([place, ...outcome]) => [JSON.stringify(place), outcome]));
  Object.assign(drag, { lit: true, open: new Set(places.map((place) => JSON.stringify(place))) });
  const gaps = byId("line").querySelectorAll(".gap");
  const lanes = byId("line").querySelectorAll(".lane");
  const spots = [];
  for (const place of places) {
    if (place === null) byId("left").classList.add("open");
    else if (place[3]) gaps[place[0]].classList.add("open");
    else {
      const lane = lanes[state.view.turns ? 2 * place[0] + place[1] : place[0]];
      spots.push([lane, pointIn(lane, place[2])]);
    }
  }
  for (const [lane, left] of spots) {
    lane.classList.add("open");
    lane.appendChild(element("i", "spot")).style.left = `${left}px`;
  }
}

// The place under the pointer: null for the product, undefined for none.
function aim({ clientX, clientY }) {
  const under = document.elementFromPoint(clientX, clientY);
  const lane = under?.closest(".lane") ?? under?.closest(".station")?.querySelector(".lane");
  const target = lane ?? under?.closest(".gap, #left");
  drag.target?.classList.remove("aimed");
  drag.target = target;
  caret.remove();
  if (!target) return undefined;
  target.classList.add("aimed");
  if (!lane) return target.id === "left" ? null : newStation(Number(target.dataset.station));
  const middles = others(lane).map((node) => node.getBoundingClientRect()).map((box) => box.left + box.width / 2);
  const position = middles.filter((middle) => middle < clientX).length;
  const place = [Number(lane.dataset.station), Number(lane.dataset.side), position, false];
  caret.style.left = `${pointIn(lane, position)}px`;
  caret.classList.toggle("invalid", drag.lit && !isOpen(place));
  lane.append(caret);
  return place;
}

// What the station would come to, with the task at that place.
function preview(place) {
  const [load, changeovers] = drag.outcomes?.get(JSON.stringify(place)) ?? [];
  const between = changeovers > 0 ? `, changeovers ${`${changeovers} ${state.view.unit}`.trim()}` : "";
  const breaksOrder = place && drag.lit && load === undefined;
  const outcome = load === undefined ? "" : `: load ${Math.round(100 * load)}%${between}`;
  drag.ghost.textContent = `${drag.id}${breaksOrder ? ": out of order" : outcome}`;
  drag.ghost.classList.toggle("invalid", Boolean(place) && drag.lit && !isOpen(place));
}

function scrollAtEdges() {
  if (!drag?.ghost) return;
  const scroller = byId("scroller");
  // In a narrow window it is the whole page that scrolls.
  const scrolls = scroller.scrollHeight > scroller.clientHeight;
  const { top, bottom } = scrolls ? scroller.getBoundingClientRect() : { top: EDGE_PIXELS, bottom: innerHeight };
  const y = drag.pointer.clientY;
  const beyond = y < top ? y - top : y > bottom - EDGE_PIXELS && (y < bottom || !scrolls) ? y - bottom + EDGE_PIXELS : 0;
  if (beyond) {
    (scrolls ? scroller : window).scrollBy(0, beyond / 2);
    aim(drag.pointer);
  }
  requestAnimationFrame(scrollAtEdges);
}

function end() {
  drag?.ghost?.remove();
  caret.remove();
  document.body.classList.remove("dragging");
  for (const spot of document.querySelectorAll(".spot")) spot.remove();
  for (const node of document.querySelectorAll(".open, .aimed")) node.classList.remove("open", "aimed");
  drag = null;
}

document.addEventListener("pointerdown", (event) => {
  const id = event.target.closest("[data-task]")?.dataset.task;
  if (id === undefined || event.button !== 0) return;
  if (state.selected !== id) select(id);
  if (!state.view.solving) drag = { id, from: event, open: new Set(), lit: false };
});

document.addEventListener("pointermove", (event) => {
  if (!drag) return;
  drag.pointer = event;
  if (!drag.ghost) {
    if (Math.hypot(event.clientX - drag.from.clientX, event.clientY - drag.from.clientY) < START_PIXELS) return;
    drag.ghost = document.body.appendChild(element("div", "ghost", drag.id));
    document.body.classList.add("dragging");
    lightUp();
    scrollAtEdges();
  }
  drag.ghost.style.translate = `${event.clientX + 10}px ${event.clientY + 10}px`;
  preview(aim(event));
});

document.addEventListener("pointerup", (event) => {
  const place = drag?.ghost ? aim(event) : undefined;
  if (place !== undefined) edit({ do: "move", task: drag.id, place });
  if (drag) end();
});

document.addEventListener("pointercancel", end);
document.addEventListener("keydown", (event) => event.key === "Escape" && end());
on("selection", () => {
  lightUp();
  if (drag?.ghost) preview(aim(drag.pointer));
});
on("view", end);
