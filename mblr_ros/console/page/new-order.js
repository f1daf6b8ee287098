// The screen "New order": the files, how they were read, and the plan. Nothing moves from here.

import { get, send, session, upload } from "./api.js";
import { $, button, chips, counted, duration, figure, fileButton, h, paint, table, takesDrops, toast } from "./dom.js";
import { menu } from "./scans.js";

const HEADINGS = {
  line: "Line", rack: "Rack", position: "Position", label: "Barcode", source: "From", destination: "To", category: "Category",
};
const LIST_ROLES = { goal_label_column: "Barcodes", source_column: "Take from", destination_column: "Put into" };
const RECORD_ROLES = { label_column: "Barcodes", position_column: "Positions", rack_column: "Racks" };
const FIRST_LINES = 3, MOST_MISSING = 50;

const form = $("#order-form"), fields = form.elements;
let list = null, records = [], answers = [], outcome = null, edition = 0, timer, takesOrders = true;

const lines = (name) => fields[name].value.split("\n").map((line) => line.trim()).filter(Boolean);

function order(more = []) {
  const racks = Object.fromEntries(["into", "categories", "exceptions", "reserve"].map((name) => [name, lines(name)]));
  const switches = { any_order: fields.any_order.checked, direct: fields.direct.checked };
  const cold_time = Math.round(60 * fields.cold.value) || null;
  const files = { records, list: fields.gather.checked ? null : list };
  return { ...files, ...racks, ...switches, cold_time, name: fields.name.value.trim(), answers: [...answers, ...more] };
}

/** Whatever changes, the last plan is taken down at once, so that nobody queues one that they have not seen. */
function changed(delay = 0) {
  const own = ++edition, isComplete = records.length > 0 && (list || fields.gather.checked);
  outcome = isComplete && session.mayAct && takesOrders ? { isPending: true } : null;
  show();
  clearTimeout(timer);
  if (!outcome) return;
  timer = setTimeout(async () => {
    const result = await send("/drafts", order()).then((draft) => ({ draft }), (error) => ({ error }));
    if (own !== edition) return;
    outcome = result;
    show();
  }, delay);
}

function settle(choice) {
  answers = [...answers, choice];
  changed();
}

async function take(files, keep) {
  try {
    keep(await Promise.all(files.map(upload)));
    answers = [];
    changed();
  } catch (error) {
    toast(error.message);
  }
}

function takeList(files) {
  if (files.length > 1) return toast("An order has one list. The racks' files go into the second box.");
  take(files, ([file]) => (list = file ?? list));
}

function takeRecords(files) {
  take(files, (added) => (records = [...records.filter((old) => added.every((file) => file.name !== old.name)), ...added]));
}

function zone(title, hint, names, add, clear, multiple) {
  const shown = names.slice(0, 3).join(", ") + (names.length > 3 ? ` and ${names.length - 3} more` : "");
  return [
    h("div", h("b", title), h("small", shown || hint)),
    names.length > 0 && button("Remove", () => take([], clear), { key: `remove ${title}` }),
    (multiple || !names.length) && fileButton(names.length ? "Add" : "Choose", add, { multiple }),
  ];
}

function show() {
  const names = records.map((file) => file.name);
  paint($("#list-zone"), list?.name ?? "", () =>
    zone("The list of tubes", "Drop a CSV or Excel file here", list ? [list.name] : [], takeList, () => (list = null), false));
  paint($("#records-zone"), names, () =>
    zone("The racks", "Drop their scans or records here", names, takeRecords, () => (records = []), true));
  paint($("#draft"), [edition, Boolean(outcome?.isPending)], result);
}

function result() {
  const { draft, error, isPending } = outcome ?? {};
  if (!takesOrders) return h("p.empty", "This robot has a single tray, and takes no orders over racks.");
  if (!session.mayAct) return h("p.empty", "You are only watching, and cannot make an order.");
  if (!outcome) return h("p.empty", "Add the list and the racks. You will see how they were read, and the plan, before anything moves.");
  if (isPending) return h("p.empty.pending", "Reading the files, and planning…");
  const undo = answers.length > 0 && h("div.row", button("Undo my last choice", () => ((answers = answers.slice(0, -1)), changed())));
  if (error?.code === "NO_DESTINATION") return h("p.empty", error.message);
  if (error?.choices.length) return h("div.scroll", h("h2", "How is this meant?"), menu(error, settle), undo);
  if (error) return h("div.scroll", h("h2", "This order cannot be made"), h("p.problem", error.message), undo, h("div.row", button("Try again", () => changed())));
  return planned(draft, undo);
}

function planned(draft, undo) {
  const consents = [];
  const consent = (option, value, text) => {
    const box = h("input", { type: "checkbox", onchange: enable });
    consents.push({ box, answer: { option, value } });
    return h("label.check", box, text);
  };
  const queue = (rush) => () => queueOrder(consents.map((own) => own.answer), rush, buttons);
  const buttons = [button("Queue it first", queue(true)), button("Queue the order", queue(false), { kind: "primary" })];
  const unticked = h("p.hint", "First check the yellow parts above, and tick their boxes.");
  function enable() {
    unticked.hidden = consents.every(({ box }) => box.checked);
    for (const own of buttons) own.disabled = !unticked.hidden;
  }
  const { missing, tables, racks_to_fetch: racks } = draft, isNew = tables.some((own) => own.is_new);
  const reading = [h("h3", "How the files were read"), h("div.tables", tables.map(tableOf))];
  const content = [
    h("h2", `3. The plan for “${draft.name}”`),
    h("div.figures", figure(draft.tubes - missing.length, "tubes"), figure(racks.length, "racks"),
      figure(draft.calls, "times you are needed"), figure(duration(draft.seconds), "in all, at full speed")),
    isNew && h("div.warning", reading, consent("new_formats", "confirm", "This is read correctly. Remember the formats.")),
    missing.length > 0 && h("div.warning", h("b", `${counted(missing.length, "tube")} cannot be found`),
      missing.slice(0, MOST_MISSING).map((own) => h("p", h("span.code", own.name), " ", own.reason)),
      missing.length > MOST_MISSING && h("p", `The report will list the other ${missing.length - MOST_MISSING} too.`),
      consent("missing", "skip", `Go on without ${missing.length === 1 ? "it" : "them"}.`)),
    h("h3", "Fetch these racks, in this order"),
    chips(racks),
    !isNew && reading,
    h("details", h("summary", "Notes on the reading"), draft.notes.map((note) => h("p.hint", note))),
    undo,
  ];
  enable();
  return [h("div.scroll", content), unticked, h("div.row", buttons)];
}

function tableOf({ file, is_list, is_new, headings, lines: own }) {
  const keys = Object.keys(HEADINGS).filter((key) => own.some((line) => line[key]));
  const rows = own.slice(0, FIRST_LINES).map((line) => keys.map((key) => (line.cell === "unread" && key === "label" ? "unread" : line[key])));
  const role = ([option, name]) => h("label", name, h("select", { onchange: (event) => settle({ option, value: event.target.value }) },
    h("option", { disabled: true, selected: true }, "Choose the column"), headings.map((text, column) => h("option", { value: column + 1 }, text))));
  return h("div",
    h("p", h("b", file), " ", is_new ? h("span.tag.wanted", "New format") : h("span.tag.good", "✓ Known format")),
    table(keys.map((key) => HEADINGS[key]), rows),
    headings.length > 1 && h("details", h("summary", "Not right?"), Object.entries(is_list ? LIST_ROLES : RECORD_ROLES).map(role)));
}

async function queueOrder(consents, rush, buttons) {
  for (const own of buttons) own.disabled = true;
  try {
    const { id, is_new } = await send("/orders", { ...order(consents), rush });
    if (!is_new) throw new Error(`This is order ${id} already. To do it again, give it another name under “More options”.`);
    toast(`Order ${id} is queued.`, "news");
    [list, records, answers] = [null, [], []];
    form.reset();
    changed();
    location.hash = "now";
  } catch (error) {
    toast(error.message);
    for (const own of buttons) own.disabled = false;
  }
}

export function setUpNewOrder(deck) {
  takesOrders = deck.takes_orders;
  $("#example").hidden = !session.isDemo;
  changed();
}

takesDrops($("#list-zone"), takeList);
takesDrops($("#records-zone"), takeRecords);
form.onsubmit = (event) => event.preventDefault();
form.oninput = (event) => event.target.type !== "file" && changed(600);
$("#example").onclick = async () => {
  [list, ...records] = await get("/demo/files");
  fields.into.value = "OUT1";
  answers = [];
  changed();
};
