// The screen "Now": the progress, and beside the deck whatever the person can do.

import { act, downloadReport, session } from "./api.js";
import { symbol } from "./deck.js";
import { $, ask, button, chips, duration, figure, fileButton, h, meter, paint, takesDrops } from "./dom.js";
import { lacking, places, tasksOf } from "./exchange.js";
import { handIn } from "./scans.js";

const SETTLING = 800; // milliseconds

let latest, moment = { key: "", isSettled: false };
const redraw = () => showNow(latest);

takesDrops($("#panel"), (files) => session.mayAct && handIn(files));

export function showNow(state) {
  latest = state;
  // A second tap that was meant for the last call must not start the arm for the next.
  const key = `${state.phase === "paused"} ${state.call?.id} ${Boolean(state.trouble)}`;
  if (key !== moment.key) {
    const own = (moment = { key, isSettled: false });
    setTimeout(() => ((own.isSettled = true), redraw()), SETTLING);
  }
  const { phase, progress, call, trouble, notice, wrong_racks, grippers, orders } = state;
  paint($("#progress"), [progress, phase], () => progress && progressOf(progress, phase));
  const isCalled = call || phase === "stopped";
  const facts = isCalled ? [call, trouble, notice, wrong_racks, call && places(call)] : [progress?.next_racks, progress?.findings];
  const last = phase === "ready" && orders[0];
  paint($("#panel"), [phase, moment, facts, last, isCalled && grippers], () => (isCalled ? called(state) : uncalled(state)));
  if ($("#grippers")) paint($("#grippers"), grippers, () => grippers.map(gripperOf));
}

function progressOf({ order, done, total, seconds_left, seconds_to_call }, phase) {
  const needed = ["exchange", "stopped"].includes(phase) ? "now" : phase === "working" && seconds_to_call !== null && `in ${duration(seconds_to_call)}`;
  return [
    figure(`${done} of ${total}`, order ? "tubes done" : "steps done"),
    meter(done, total),
    seconds_left !== null && figure(seconds_left ? duration(seconds_left) : "–", "left, about"),
    order && figure(needed || "–", "you are needed"),
  ];
}

function gripperOf({ name, barcode, is_unknown }) {
  const content = is_unknown ? "unknown" : barcode ? h("span.code", barcode) : h("span.hint", "empty");
  return h("li", symbol(is_unknown ? "?" : barcode ? "h" : "."), h("small", name), content);
}

/** A button that lets the arm move. */
function starter(text, hint, action, kind = "primary") {
  const options = { kind: `starter ${kind}`, key: `${text} ${moment.key}`, disabled: !session.mayAct || !moment.isSettled };
  return button([text, h("small", hint)], action, options);
}

function uncalled({ phase, progress, orders }) {
  if (phase === "lost") return h("p.hint", "Nothing is shown until the connection is back, as it could be out of date.");
  const last = phase === "ready" && orders[0]?.ended && orders[0];
  const news = [
    last && [h("h2", `Report of order ${last.id}`), h("div.row", reportButtons(last.id))],
    progress?.next_racks.length > 0 && [h("h2", "Fetch next"), chips(progress.next_racks)],
    h("h2", "Grippers"),
    h("ul", { id: "grippers" }),
    progress?.findings.length > 0 && [h("h2", "Noticed"), progress.findings.map((text) => h("p.finding", text))],
  ];
  return [
    h("div.scroll", news),
    phase === "paused" && starter("Resume", "The arm moves at once", () => act("/robot/resume")),
    phase === "ready" && session.mayAct && button("New order", () => (location.hash = "new"), { kind: "starter primary" }),
  ];
}

export const reportButtons = (order) =>
  Object.entries({ CSV: "csv", Excel: "xlsx", JSON: "json" }).map(([name, format]) =>
    button(name, () => downloadReport(order, format), { key: `${name} ${order}` }),
  );

function called(state) {
  const { call, trouble, notice, wrong_racks, grippers } = state, disabled = !session.mayAct;
  const takenAway = (barcode) => h("div.problem", h("p", h("b.code", barcode), " was not asked for."),
    button("I have taken it away", () => act("/racks/taken-away", { barcode }), { key: `away ${barcode}`, disabled }));
  const content = [
    wrong_racks.map(takenAway),
    notice && !wrong_racks.length && h(notice.is_wrong ? "p.problem" : "p.news", { role: "alert" }, notice.text),
    trouble && troubleOf(trouble),
    grippers.filter((gripper) => gripper.is_unknown).map(declaration),
    call && tasksOf(state, redraw),
  ];
  const takesScans = !call || call.tasks.some((task) => task.scan !== "none");
  const order = state.phase === "stopped" && state.progress?.order;
  const deeds = [
    takesScans && fileButton(order ? "Add scans" : "Add scans or photos", handIn, { disabled }),
    order && button("Cancel order", () => cancelOrder(order), { disabled }),
    word(state),
  ];
  return [h("div.scroll", content), h("div.deeds", deeds)];
}

function troubleOf({ advice, causes, positions }) {
  return h("div.trouble",
    positions.length > 0 && h("p", h("b", "Where: "), positions.slice(0, 8).map((name) => name.replace(/:(?=[^:]*$)/, " ").trim()).join(", ")),
    advice && h("p.advice", advice),
    causes.map((cause) => h(advice ? "p.hint" : "p.advice", cause)));
}

function declaration({ name, barcode }) {
  const say = (held) => () => act("/robot/gripper", { gripper: name, barcode: held });
  const other = async () => {
    const input = h("input", { spellcheck: "false", autocomplete: "off" });
    const build = (answer) => [h("label", "The tube's barcode", input), h("div.menu", button("It holds this", () => answer(input.value.trim())))];
    const held = await ask(`Gripper ${name}`, build);
    if (held) say(held)();
  };
  const options = (text) => ({ key: `${name} ${text}`, disabled: !session.mayAct });
  return h("div.warning", h("p", `What does gripper ${name} hold?`), h("div.row",
    button("Nothing", say(null), options("nothing")),
    barcode ? button(barcode, say(barcode), options("tube")) : button("A tube", other, options("tube"))));
}

function word(state) {
  const { call } = state, lack = lacking(state);
  const [hint, kind] = lack ? [lack, "unready"] : ["The arm may start at once", "primary"];
  if (call) return starter("Hands clear, go on", hint, () => act(`/calls/${call.id}/answer`, { places: places(call) }), kind);
  return [
    starter("Give the job up", "The arm puts back what it holds", () => act("/robot/job/abandon"), "unready"),
    starter("Hands clear, go on", hint, () => act("/robot/job/finish"), kind),
  ];
}

export async function cancelOrder(order) {
  const build = (answer) => [
    h("p", "A stage that is running is finished first. The tubes then stay where they are, and the report says where."),
    h("div.menu", button("Cancel the order", () => answer(true), { kind: "danger" })),
  ];
  if (await ask(`Cancel order ${order}?`, build, "Keep it")) await act(`/orders/${order}/actions/cancel`);
}
