// A call to the deck: which racks to exchange and to scan, and the person's word.

import { act, session } from "./api.js";
import { ask, button, duration, fileButton, h } from "./dom.js";
import { handIn } from "./scans.js";

let vouched = { call: "", places: {} };

/** The racks of which the person says that they are right as they stand. That goes with the word for one call. */
export const places = (call) => (vouched.call === call.id ? vouched.places : {});

export function tasksOf(state, redraw) {
  const { call } = state, sites = state.racks.map((rack) => rack.site).filter((site) => call.tasks.some((task) => task.site === site));
  const kinds = new Set(call.tasks.map((task) => task.kind));
  const isPaired = kinds.has("put_on") && kinds.has("take_off"), isStaying = kinds.has("stay") && kinds.size === 1;
  const row = (site) => {
    const own = call.tasks.filter((task) => task.site === site);
    const buttons = own.map((task) => taskButton(task, state, redraw));
    return h("li", { class: state.notice?.site === site ? "meant" : null }, h("b", site), buttons);
  };
  return [
    call.cooling_seconds > 0 && h("p.warning", `Let the racks cool for ${duration(call.cooling_seconds)} more before you put any on.`),
    [...new Set(call.tasks.map((task) => task.doubt))].map((doubt) => doubt && h("p.warning", doubt)),
    sites.length > 0 && isStaying && h("h3", "Scan these racks again"),
    sites.length > 0 && h("ul", { class: `tasks ${isPaired ? "paired" : isStaying ? "staying" : ""}` }, sites.map(row)),
  ];
}

function taskButton(task, state, redraw) {
  const verb = { take_off: "↑ Take off", put_on: "↓ Put on", stay: "Stays" }[task.kind];
  const isVouched = task.kind !== "take_off" && task.rack in places(state.call);
  const scan = { wanted: h("span.tag.wanted", "Scan it"), done: h("span.tag.good", "✓ Scanned") }[task.scan];
  const tag = isVouched ? h("span.tag.good", "✓ Right as it is") : (scan ?? (task.is_checked && h("span.tag.good", "✓ Checked")));
  const content = [h("small", verb), h("span.code", task.rack || "any rack"), tag];
  const options = { kind: task.kind, key: `${task.kind} ${task.site}`, disabled: !session.mayAct || !task.rack };
  return button(content, () => askAbout(task, state).then(redraw), options);
}

function askAbout(task, { call, trouble }) {
  const substitute = h("input", { spellcheck: "false", autocomplete: "off" });
  const notFound = (close) => () => {
    close();
    act(`/calls/${call.id}/answer`, { not_found: { [task.rack]: substitute.value.trim() } });
  };
  const vouch = (close) => () => {
    const { [task.rack]: site, ...others } = places(call);
    vouched = { call: call.id, places: site ? others : { ...others, [task.rack]: task.site } };
    close();
  };
  const build = (close) => [
    h("div.menu", fileButton("Add its scan or photo", (files) => (close(), handIn(files, task.rack)), { multiple: false })),
    trouble && task.kind !== "take_off" && [
      h("p.hint", "If you have checked the rack, and the robot's doubt is unfounded:"),
      h("div.menu", button(task.rack in places(call) ? "I am not sure after all" : `It is right as it stands on ${task.site}`, vouch(close))),
    ],
    task.kind === "put_on" && [
      h("h3", "If you cannot find it"),
      h("label", "A new, empty rack may take the place of an empty destination. Its barcode:", substitute),
      h("div.menu", button("I cannot find this rack", notFound(close))),
    ],
  ];
  return ask(`Rack ${task.rack}`, build);
}

/** What the person has yet to do, as far as the robot can tell. */
export function lacking({ call, wrong_racks, grippers }) {
  const scans = call?.tasks.filter((task) => task.scan === "wanted").map((task) => task.rack) ?? [];
  if (wrong_racks.length) return `${wrong_racks[0]} has not been taken away`;
  if (grippers.some((gripper) => gripper.is_unknown)) return "A gripper is still in doubt";
  if (!scans.length) return "";
  return `${scans.length === 1 ? `${scans[0]} has` : `${new Set(scans).size} racks have`} not been scanned`;
}
