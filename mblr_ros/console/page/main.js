// Signs in, follows the state, and hands it to the screens. The keyboard and a hand-held scanner are heard here.

import { act, get, send, session, signIn } from "./api.js";
import { setUpDeck, showDeck } from "./deck.js";
import { $, ask, button, dismiss, h, paint, toast } from "./dom.js";
import { follow } from "./live.js";
import { setUpNewOrder } from "./new-order.js";
import { showNow } from "./now.js";
import { find, showOrders } from "./orders.js";

const SCREENS = ["now", "new", "orders", "find"];
const SIGNS = { lost: "?", ready: "✓", working: "", paused: "‖", exchange: "⇅", stopped: "!", blocked: "!" };
const UNKNOWN = { phase: "lost", racks: [], grippers: [], orders: [], wrong_racks: [], call: null, progress: null };
const NO_SERVER = { ...UNKNOWN, headline: "This page has lost the console's server.", detail: "The arm may still be moving. This page keeps trying." };
const PERSON = { attend: "Do what is asked", wrong_rack: "Scan a wrong rack" };
const FAULTS = { drop: "Drop a tube", protective_stop: "Safety stop", missed_grasp: "Miss a grip", gripper_silent: "Silent gripper", slide_stuck: "Stuck gripper" };

let state = { ...UNKNOWN, headline: "Connecting…", detail: "" }, deckEdition = "", isFetchingDeck = false;
const screen = () => SCREENS.find((name) => `#${name}` === location.hash) ?? "now";

function show() {
  const { phase, headline, detail } = state, hasDeck = phase !== "lost" && state.deck === deckEdition;
  Object.assign(document.body.dataset, { phase, screen: screen() });
  document.body.classList.toggle("wrong", state.wrong_racks.length > 0);
  document.title = `${headline} – mblr`;
  for (const [part, text] of [["#headline", headline], ["#detail", detail], ["#sign", SIGNS[phase]]]) paint($(part), text, () => text);
  for (const name of SCREENS) {
    $(`#${name}-screen`).hidden = name !== screen();
    $(`nav a[href="#${name}"]`).setAttribute("aria-current", name === screen());
  }
  $("#pause").setAttribute("aria-pressed", Boolean(state.is_pause_requested));
  $("#deck-card").classList.toggle("unknown", !hasDeck);
  if (hasDeck) showDeck(state);
  else if (phase !== "lost") fetchDeck(state.deck);
  showNow(state);
  if (screen() === "orders") showOrders(state);
  if (session.isDemo) paint($("#demo"), Boolean(state.call), demoButtons);
}

async function fetchDeck(edition) {
  if (isFetchingDeck) return;
  isFetchingDeck = true;
  const deck = await get("/deck").catch(() => null);
  isFetchingDeck = false;
  if (!deck) return;
  deckEdition = edition;
  $("#robot-name").textContent = deck.name;
  setUpDeck(deck);
  setUpNewOrder(deck);
  show();
}

function demoButtons() {
  const play = ([name, text]) => button(text, () => act(`/demo/play/${name}`), { disabled: !session.mayAct || !state.call });
  const faults = button("Cause a fault…", causeFault, { disabled: !session.mayAct });
  return [h("b", "Demo: your hands"), Object.entries(PERSON).map(play), faults];
}

async function causeFault() {
  const build = (answer) => h("div.menu", Object.entries(FAULTS).map(([name, text]) => button(text, () => answer(name))));
  const fault = await ask("What is to go wrong?", build);
  if (fault && (await act(`/demo/play/${fault}`))) toast("It will happen soon after the next grip.", "news");
}

async function halt(how) {
  try {
    await send(`/robot/${how}`);
  } catch (error) {
    toast(`The robot may NOT have ${how === "stop" ? "stopped" : "paused"}. ${error.message} If there is any danger, use the emergency stop.`);
  }
}

/** A hand-held scanner types a code and Enter. The code's first key moves the focus, so the Enter presses no button. */
function hearKey(event) {
  if (event.key === "Escape") return session.mayAct && halt("stop");
  const isTyping = event.target.matches("textarea, input:not([type=checkbox])");
  const isShortcut = event.metaKey || (event.ctrlKey && !event.altKey); // Windows sends AltGr as both
  if (isTyping || isShortcut || event.key.length > 1 || event.key === " ") return;
  const field = $("#sheet input:not([type])") ?? (screen() === "new" ? $("#order-form").elements.into : $("#barcode").elements.code);
  if (!$("#sheet").contains(field)) dismiss();
  field.focus();
}

async function hearBarcode(event) {
  event.preventDefault();
  const barcode = event.target.elements.code.value.trim();
  event.target.reset();
  if (!barcode) return;
  if (state.call && session.mayAct && screen() === "now") return act("/racks/barcode", { barcode });
  location.hash = "find";
  find(barcode);
}

async function changeOperator() {
  const build = (answer) => h("div.menu", button("Someone else takes over", () => answer("operator")), button("Sign this device out", () => answer("token")));
  const forgotten = await ask(`Signed in as ${session.operator}`, build);
  if (forgotten) forget(forgotten);
}

function forget(what) {
  localStorage.removeItem(what);
  location.reload();
}

async function start() {
  await signIn();
  for (const key of ["token", "operator"]) localStorage.setItem(key, session[key]);
  $("#sign-in").hidden = true;
  $("#console").hidden = false;
  $("#demo").hidden = !session.isDemo;
  $("#operator").textContent = session.operator + (session.mayAct ? "" : ", only watching");
  for (const how of ["pause", "stop"]) Object.assign($(`#${how}`), { disabled: !session.mayAct, onclick: () => halt(how) });
  $("#who").onclick = changeOperator;
  $("#headline").onclick = () => (location.hash = "now");
  $("#barcode").onsubmit = hearBarcode;
  addEventListener("keydown", hearKey, true);
  addEventListener("hashchange", () => (dismiss(), show()));
  find("");
  show();
  follow((news) => ((state = news ?? NO_SERVER), show()), () => forget("token"));
}

function askToSignIn(error) {
  const form = $("#sign-in"), { operator, token } = form.elements;
  const message = error?.code === "NO_TOKEN" ? "That is not this robot's token." : (error?.message ?? "");
  Object.assign(form.querySelector(".problem"), { textContent: message, hidden: !message });
  [operator.value, token.value, form.hidden] = [session.operator, error?.code === "NO_TOKEN" ? "" : session.token, false];
  (session.operator ? token : operator).focus();
  form.onsubmit = (event) => {
    event.preventDefault();
    Object.assign(session, { operator: operator.value.trim(), token: token.value.trim() });
    start().catch(askToSignIn);
  };
}

// A file that misses its box would otherwise replace the page.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());
if (location.hash.startsWith("#token=")) {
  session.token = location.hash.slice("#token=".length);
  history.replaceState(null, "", location.pathname);
}
if (session.token && session.operator) start().catch(askToSignIn);
else askToSignIn();
