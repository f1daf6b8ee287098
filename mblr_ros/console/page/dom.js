// Builds the page. Text only ever becomes a text node, so no barcode or name can be taken for markup.

export const $ = (selector) => document.querySelector(selector);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

/** An element, from such as "p.hint". Its attributes may be left out. */
export function h(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  return filled(document.createElement(tag), { class: classes.join(" ") || null, ...attributes }, children);
}

export function svg(tag, attributes, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Its `key` keeps the keyboard's focus on it when its part of the page is built anew. */
export function button(text, action, { kind = "", key = text, disabled = false } = {}) {
  return h("button", { type: "button", class: kind || null, "data-key": key, disabled, onclick: action }, text);
}

const painted = new WeakMap();

/** Builds a part anew only if its facts have changed, since a finger may be on one of its buttons. */
export function paint(part, facts, build) {
  const text = JSON.stringify(facts);
  if (painted.get(part) === text) return;
  painted.set(part, text);
  const focused = part.contains(document.activeElement) && document.activeElement.dataset.key;
  const scrolled = part.querySelector(".scroll")?.scrollTop;
  part.replaceChildren(...[build()].flat(Infinity).filter(Boolean));
  if (scrolled) part.querySelector(".scroll")?.scrollTo(0, scrolled);
  if (focused) [...part.querySelectorAll("[data-key]")].find((own) => own.dataset.key === focused)?.focus();
}

export function table(headings, rows) {
  const lines = rows.map((row) => h("tr", row.map((cell) => h("td", cell))));
  return h("table", h("thead", h("tr", headings.map((text) => h("th", text)))), h("tbody", lines));
}

export const figure = (value, name) => h("div.figure", h("b", String(value)), h("small", name));
export const chips = (codes) => h("ol.chips", codes.map((code) => h("li.code", code)));
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const moment = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

export function duration(seconds) {
  if (seconds < 58) return `${Math.max(5, Math.round(seconds / 5) * 5)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function meter(done, total) {
  return h("progress", { value: done, max: total || 1, "aria-label": `${done} of ${total} done` });
}

let toastTimer;

export function toast(text, kind = "problem") {
  Object.assign($("#toast"), { textContent: text, className: kind, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => ($("#toast").hidden = true), kind === "problem" ? 9000 : 4000);
}

let closeSheet = () => {};
export const dismiss = () => closeSheet();

/** Asks in a sheet, which is not modal, as Stop must stay in reach. `build` gets the function that answers. */
export function ask(title, build, leave = "Close") {
  dismiss();
  const sheet = $("#sheet"), opener = document.activeElement;
  return new Promise((resolve) => {
    const answer = (value) => {
      closeSheet = () => {};
      sheet.hidden = true;
      sheet.replaceChildren();
      opener?.focus();
      resolve(value);
    };
    closeSheet = () => answer(null);
    const heading = h("h2", { id: "sheet-title", tabindex: -1 }, title);
    sheet.replaceChildren(heading, h("div.scroll", build(answer)), button(leave, closeSheet));
    sheet.hidden = false;
    heading.focus();
  });
}

/** Has the user choose files, and hands them to `take`. */
export function fileButton(text, take, { multiple = true, disabled = false, kind = "" } = {}) {
  const input = h("input", { type: "file", multiple, hidden: true });
  input.onchange = () => {
    take([...input.files]);
    input.value = "";
  };
  return [button(text, () => input.click(), { disabled, kind }), input];
}

export function takesDrops(element, take) {
  element.ondragover = () => element.classList.add("dropping");
  element.ondragleave = () => element.classList.remove("dropping");
  element.ondrop = (event) => {
    element.classList.remove("dropping");
    take([...event.dataTransfer.files]);
  };
}
