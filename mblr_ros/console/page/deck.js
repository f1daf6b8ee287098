// Draws the deck. One unit is the step from a tube to the next.

import { get } from "./api.js";
import { $, ask, h, paint, svg, table, toast } from "./dom.js";

const MARKS = {
  g: ["to-go", "To go"],
  h: ["held", "Held"],
  "+": ["awaited", "To be filled"],
  d: ["done", "Done"],
  o: ["stays", "Stays"],
  "?": ["unread", "Unread"],
  ".": ["empty", "Empty"],
};
const MARGIN = 1.15, TITLE = 1.35;

let sites = [];

export function symbol(mark) {
  return svg("svg", { viewBox: "-.55 -.55 1.1 1.1", class: "symbol" }, svg("use", { href: `#${MARKS[mark][0]}` }));
}

export function setUpDeck(deck) {
  sites = deck.sites.map(drawn);
  const [left, top] = ["left", "top"].map((side) => Math.min(...sites.map((site) => site[side])) - 0.4);
  const [right, bottom] = ["right", "bottom"].map((side) => Math.max(...sites.map((site) => site[side])) + 0.4);
  const viewBox = `${left} ${top} ${right - left} ${bottom - top}`;
  $("#deck").replaceChildren(svg("svg", { viewBox, role: "group", "aria-label": "The deck" }, sites.map((site) => site.group)));
  $("#legend").replaceChildren(...Object.entries(MARKS).map(([mark, [, name]]) => h("li", symbol(mark), name)));
}

function drawn(site) {
  const left = Math.min(...site.x) - MARGIN, right = Math.max(...site.x) + MARGIN - 0.35;
  const top = Math.min(...site.y) - MARGIN - TITLE + 0.1, bottom = Math.max(...site.y) + MARGIN - 0.35;
  const cells = site.x.map((x, cell) => svg("use", { x, y: site.y[cell] }));
  const [holes, title, notes] = [svg("g", {}, headings(site), cells), svg("g", {}), svg("g", {})];
  const body = svg("rect", { class: "body", x: left, y: top, width: right - left, height: bottom - top, rx: 0.5 });
  const own = { ...site, left, right, top, bottom, cells, holes, title, notes, marks: "", rack: null };
  const onkeydown = (event) => event.key === "Enter" && showTubes(own);
  own.group = svg("g", { role: "button", tabindex: 0, onclick: () => showTubes(own), onkeydown }, body, holes, title, notes);
  return own;
}

/** The rows' letters and the columns' numbers, on whichever sides A1 lies. */
function headings({ positions, x, y }) {
  const columns = positions.filter((name) => /^A\d/.test(name)).length;
  const before = (cell, next, text, [dx, dy]) => {
    if (next < positions.length) [dx, dy] = [x[next] - x[cell], y[next] - y[cell]];
    const step = 0.78 / Math.hypot(dx, dy);
    return svg("text", { class: "heading", x: x[cell] - step * dx, y: y[cell] - step * dy }, text);
  };
  return positions.map((name, cell) => [
    cell % columns === 0 && before(cell, columns > 1 ? cell + 1 : Infinity, name.replace(/\d+/, ""), [1, 0]),
    cell < columns && before(cell, cell + columns, String(cell + 1), [0, 1]),
  ]);
}

export function showDeck(state) {
  sites.forEach((site, number) => {
    const rack = (site.rack = state.racks[number]);
    const tasks = state.call?.tasks.filter((task) => task.site === site.name) ?? [];
    const trouble = (state.trouble?.positions ?? []).filter((name) => name.startsWith(`${site.name}:`));
    const isMeant = Boolean(state.notice?.site) && state.notice.site === site.name;
    for (let cell = 0; cell < rack.marks.length; cell++) {
      if (rack.marks[cell] !== site.marks[cell]) site.cells[cell].setAttribute("href", `#${MARKS[rack.marks[cell]][0]}`);
    }
    site.marks = rack.marks;
    const isUnseen = /^\?+$/.test(rack.marks), name = rack.is_vacant ? "no rack" : rack.barcode || (isUnseen ? "not known" : "");
    const kinds = ["rack", rack.is_vacant && "vacant", isUnseen && "unseen", tasks.length && "asked", isMeant && "meant"];
    const attributes = { class: kinds.filter(Boolean).join(" "), "aria-label": `${site.name}: ${name || "a rack"}` };
    for (const [key, value] of Object.entries(attributes)) {
      if (site.group.getAttribute(key) !== value) site.group.setAttribute(key, value);
    }
    paint(site.title, [name, rack.barcode], () => title(site, name, rack.barcode ? "barcode" : "barcode none"));
    paint(site.notes, [tasks, trouble], () => [instructions(site, tasks.filter((task) => task.kind !== "stay")), trouble.map((name) => ring(site, name))]);
  });
}

/** Text that shrinks to fit its room. */
function fitted(text, room, largest, attributes) {
  return svg("text", { ...attributes, "font-size": Math.min(largest, room / (0.62 * text.length)) }, text);
}

function title({ name, left, right, top }, rack, kind) {
  const width = right - left - 0.9, y = top + 0.8, nameRoom = Math.min(0.35 * width, 0.6 * name.length);
  return [
    name && fitted(name, nameRoom, 0.9, { class: "site", x: left + 0.45, y }),
    fitted(rack, width - nameRoom - 0.3, 0.9, { class: kind, x: right - 0.45, y }),
  ];
}

function instructions({ left, right, top, bottom }, tasks) {
  const words = { take_off: "↑ Take off", put_on: "↓ Put on" };
  const width = right - left - 0.8, height = Math.min(2, (bottom - top - TITLE) / 2.6), x = (left + right) / 2;
  return tasks.map((task, index) => {
    const y = (top + TITLE + bottom) / 2 + (index - (tasks.length - 1) / 2) * height * 1.15;
    return svg(
      "g",
      { class: `instruction ${task.kind}` },
      svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 0.4 }),
      fitted(`${words[task.kind]} ${task.rack || "any rack"}`, width - 0.4, height / 2, { x, y }),
    );
  });
}

function ring(site, name) {
  const cell = site.positions.indexOf(name.slice(site.name.length + 1));
  return cell >= 0 && svg("circle", { class: "ring", cx: site.x[cell], cy: site.y[cell], r: 0.95 });
}

async function showTubes(site) {
  if (!site.rack || site.rack.is_vacant) return;
  try {
    const tubes = await get(`/tubes?site=${encodeURIComponent(site.name)}`);
    const rows = tubes.map(({ position, barcode }) => {
      const mark = site.marks[site.positions.indexOf(position)] ?? "o";
      return [position, h("span.code", barcode), [symbol(mark), MARKS[mark][1]]];
    });
    const name = [site.rack.barcode || "The rack", site.name].filter(Boolean).join(" on ");
    const time = h("p.hint", `As it was at ${new Date().toLocaleTimeString()}.`);
    ask(name, () => [time, rows.length ? table(["Position", "Barcode", ""], rows) : h("p", "No tube is known in it.")]);
  } catch (error) {
    toast(error.message);
  }
}
