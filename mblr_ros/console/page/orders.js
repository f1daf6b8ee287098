// The screens "Orders" and "Find": the queue, the history, and where a barcode is.

import { act, get, session } from "./api.js";
import { $, ask, button, chips, counted, duration, h, meter, moment, paint, table, toast } from "./dom.js";
import { cancelOrder, reportButtons } from "./now.js";

const STATES = { queued: "Queued", running: "Running", waiting: "Needs you", paused: "On hold", cancelled: "Cancelled", done: "Done" };
const EVENTS = {
  recorded: "In the records", seen: "Scanned", missed: "Not found by a scan", gripped: "Picked up", put: "Put down",
  lost: "Lost", loaded: "Put on", unloaded: "Taken off",
};
const PAGE = 20;

let shownEnded = PAGE, historyKey = "", historyAt = 0;

const stateTag = ({ state }) => h(`span.tag.${state === "done" ? "good" : state === "waiting" ? "wanted" : "plain"}`, STATES[state]);
const nameOf = (order) => button([h("b", `${order.id}. ${order.name}`), stateTag(order)], () => showDetails(order.id), { kind: "name", key: `name ${order.id}` });

export function showOrders({ phase, orders }) {
  const queue = orders.filter((order) => !order.ended);
  if (phase === "lost") {
    historyKey = "";
    for (const part of ["#queue", "#history", "#actions"]) paint($(part), null, () => h("p.hint", "Not known at present."));
    return;
  }
  const movable = queue.filter((order) => order.state !== "cancelled");
  paint($("#queue"), queue.map(({ id, state }) => [id, state]), () =>
    queue.length ? queue.map((order) => queued(order, movable.indexOf(order) + 1, movable.length)) : h("p.hint", "No order is waiting."));
  for (const order of queue) paint($(`#headway-${order.id}`), order, () => headway(order));
  const key = JSON.stringify(orders.map(({ id, state }) => [id, state]));
  if (key !== historyKey || Date.now() - historyAt > 3000) {
    [historyKey, historyAt] = [key, Date.now()];
    showHistory().catch(() => (historyKey = ""));
  }
}

function headway({ tubes_done, tubes, seconds_left, operator }) {
  return [meter(tubes_done, tubes), h("small", `${tubes_done} of ${tubes} tubes · about ${duration(seconds_left)} left · ${operator}`)];
}

function queued(order, place, count) {
  const own = (text, action, disabled = false) => button(text, action, { key: `${text} ${order.id}`, disabled: disabled || !session.mayAct });
  const change = (action) => () => act(`/orders/${order.id}/actions/${action}`);
  const move = (to) => () => act(`/orders/${order.id}/place`, { place: to }, "PUT");
  const buttons = place > 0 && [
    own("↑ Up", move(place - 1), place === 1),
    own("↓ Down", move(place + 1), place === count),
    own("Rush", change("rush"), place === 1 && order.state !== "paused"),
    order.state === "paused" ? own("Release", change("resume")) : own("Hold", change("pause")),
    own("Cancel", () => cancelOrder(order.id)),
  ];
  return h("article.order", h("div", nameOf(order), h("div.headway", { id: `headway-${order.id}` })), h("div.row", buttons));
}

async function showHistory() {
  const [orders, actions] = await Promise.all([get(`/orders?ended=${shownEnded}`), get("/actions?count=30")]);
  if (!historyKey) return;
  const ended = orders.filter((order) => order.ended).reverse();
  const finished = (order) => h("article.order",
    h("div", nameOf(order), h("small", [`${order.tubes_done} of ${order.tubes} tubes`, counted(order.findings, "finding"), moment(order.ended), order.operator].join(" · "))),
    h("div.row", reportButtons(order.id)));
  const more = () => ((shownEnded += PAGE), showHistory());
  paint($("#history"), ended, () => [
    ended.length ? ended.map(finished) : h("p.hint", "No order has ended yet."),
    ended.length === shownEnded && h("div.row", button("Show earlier orders", more)),
  ]);
  const row = ({ time, operator, action, refusal }) => [moment(time), operator, [action, refusal && h("p.hint", `Refused: ${refusal}`)]];
  paint($("#actions"), actions, () => (actions.length ? table(["When", "Who", "What"], actions.map(row)) : h("p.hint", "Nothing yet.")));
}

async function showDetails(id) {
  try {
    const { order, racks_to_fetch, findings, shortfalls } = await get(`/orders/${id}`);
    ask(`Order ${id}, “${order.name}”`, () => [
      h("p", stateTag(order), ` ${order.tubes_done} of ${order.tubes} tubes are in place. ${order.operator} queued it on ${moment(order.added)}.`),
      racks_to_fetch.length > 0 && [h("h3", "Racks still to fetch"), chips(racks_to_fetch)],
      shortfalls.length > 0 && [h("h3", "Tubes that are not in place"), table(["Tube", "Why"], shortfalls.map((own) => [h("span.code", own.name), own.reason]))],
      findings.length > 0 && [h("h3", "Noticed"), findings.map(({ text }) => h("p.finding", text))],
      h("h3", order.ended ? "Report" : "Report so far"),
      h("div.row", reportButtons(id)),
    ]);
  } catch (error) {
    toast(error.message);
  }
}

export async function find(barcode) {
  const show = (...parts) => $("#found").replaceChildren(...parts.filter(Boolean));
  if (!barcode) return show(h("p.empty", "Scan or type the barcode of a tube or a rack, to see where it is and where it has been."));
  try {
    const { places, history } = await get(`/whereabouts?barcode=${encodeURIComponent(barcode)}`);
    const place = places.map((own) => (own.includes(":") ? `in rack ${own.replace(/:(?=[^:]*$)/, ", position ")}` : `on ${own}`)).join(" and ");
    const nowhere = !history.length ? "is not known here" : history.at(-1).event === "unloaded" ? "is off the deck" : "is in no known place";
    const rows = [...history].reverse().map(({ time, event, place }) => [moment(time), EVENTS[event] ?? event, h("span.code", place)]);
    show(
      h("p.answer", h("b.code", barcode), ` ${place ? `is ${place}` : nowhere}.`),
      h("p.hint", `Looked up at ${new Date().toLocaleTimeString()}.`),
      rows.length > 0 && table(["When", "What", "Where"], rows),
    );
  } catch (error) {
    show(h("p.problem", error.message));
  }
}
