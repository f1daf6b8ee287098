// Plays the plan that player.py describes. Labels reach the page through textContent alone.
"use strict";
const element = (id) => document.getElementById(id);
const plan = JSON.parse(element("plan").textContent);
const PITCH = 100, TRAIL = 6, SECONDS_A_STEP = 0.9, MOVING_SHARE = 0.7, EMPTY = "#f4f6f8";
const lastStep = plan.legs.length;
const points = plan.points.map(([x, y]) => [x * PITCH, y * PITCH]);
const fontSize = Math.min(38, 130 / plan.widestLine);

function add(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function writeLabel(parent, kind, x, y, size) {
  const lines = kind === null ? [] : plan.kinds[kind].lines;
  lines.forEach((line, index) =>
    add(parent, "text", { x, y: y + (index - (lines.length - 1) / 2) * size * 1.1, "font-size": size }, line));
}

const fillOf = (kind) => (kind === null ? EMPTY : plan.kinds[kind].fill);
const labelOf = (kind) => (kind === null ? "empty" : plan.kinds[kind].label);

const kept = new Set(plan.kept);
const cells = points.map(() => add(element("cells"), "g"));
const drawn = [];

function drawCells(step) {
  const contents = plan.start.slice();
  for (const { cell, put } of plan.operations.slice(0, step)) contents[cell] = put;
  contents.forEach((kind, cell) => {
    if (drawn[cell] === kind) return;
    drawn[cell] = kind;
    const [x, y] = points[cell], group = cells[cell], isKept = kept.has(cell);
    group.replaceChildren();
    add(group, "title", {}, `${plan.names[cell]}: ${isKept && kind === null ? "left alone" : labelOf(kind)}`);
    const square = { x: x - 46, y: y - 46, width: 92, height: 92, rx: 10 };
    add(group, "rect", { ...square, fill: fillOf(kind), class: isKept ? "kept" : "" });
    writeLabel(group, kind, x, y, fontSize);
  });
}

function drawLeg(leg, [x2, y2], opacity) {
  const [x1, y1] = points[leg.from], length = Math.hypot(x2 - x1, y2 - y1);
  if (!length) return;
  const loaded = plan.headColours.filter((_, head) => leg.held[head] !== null);
  const width = 5 * zoom, strands = loaded.length ? loaded : ["#6b7785"];
  strands.forEach((stroke, place) => {
    const aside = ((place - (strands.length - 1) / 2) * width) / length;
    const transform = `translate(${(y1 - y2) * aside} ${(x2 - x1) * aside})`;
    const dashes = loaded.length ? "none" : `${2 * width}`;
    add(element("trail"), "line",
      { x1, y1, x2, y2, transform, stroke, opacity, "stroke-width": width, "stroke-dasharray": dashes });
  });
}

function drawArm([x, y], held) {
  const arm = element("arm"), radius = 20 * zoom, reach = Math.max(58, radius * held.length / 2.5);
  arm.replaceChildren();
  add(arm, "circle", { cx: x, cy: y, r: reach, fill: "none", stroke: "#1f2933", "stroke-width": 3 * zoom });
  held.forEach((kind, head) => {
    const angle = 2 * Math.PI * (head / held.length - 3 / 8);
    const cx = x + reach * Math.cos(angle), cy = y + reach * Math.sin(angle);
    const rim = { stroke: plan.headColours[head], "stroke-width": 4 * zoom };
    add(arm, "circle", { cx, cy, r: kind === null ? radius / 2 : radius, fill: fillOf(kind), ...rim });
    writeLabel(arm, kind, cx, cy, 0.42 * zoom * fontSize);
  });
}

function describe(step) {
  if (step === 0) return "Start";
  const travel = `travel ${Number(plan.travel[step].toFixed(2))}`;
  if (step === lastStep) return `Done, back at ${plan.names[plan.legs[step - 1].to]} \u00b7 ${travel}`;
  const { cell, put, take } = plan.operations[step - 1];
  const deeds = [["take", take], ["put", put]].filter(([, kind]) => kind !== null);
  const said = deeds.map(([verb, kind]) => `${verb} ${labelOf(kind)}`).join(", ");
  return `Step ${step} of ${lastStep - 1} \u00b7 ${plan.names[cell]}: ${said} \u00b7 ${travel}`;
}

// The whole part of `time` counts the steps done. Its fraction is a pause, and then the way to the next.
let time = 0, playing = false, frame = 0, describedStep = -1;

function draw() {
  const step = Math.floor(time), leg = plan.legs[Math.min(step, lastStep - 1)];
  const share = step === lastStep ? 1 : Math.max(0, 1 - (step + 1 - time) / MOVING_SHARE);
  const eased = share * share * (3 - 2 * share);
  const here = points[leg.from].map((from, axis) => from + (points[leg.to][axis] - from) * eased);
  element("trail").replaceChildren();
  for (let past = Math.max(0, step - TRAIL); past < step; past++) {
    drawLeg(plan.legs[past], points[plan.legs[past].to], 0.7 * (1 - (step - past) / (TRAIL + 1)));
  }
  if (step < lastStep) drawLeg(leg, here, 0.9);
  drawArm(here, leg.held);
  if (step === describedStep) return;
  describedStep = step;
  drawCells(step);
  element("heads").replaceChildren();
  leg.held.forEach((kind, head) => {
    const style = `border-color: ${plan.headColours[head]}; background: ${fillOf(kind)}`;
    add(element("heads"), "span", { style }, `head ${head + 1}: ${labelOf(kind)}`);
  });
  element("caption").textContent = describe(step);
  element("slider").value = step;
}

function setPlaying(wanted) {
  playing = wanted;
  element("play").textContent = playing ? "Pause" : "Play";
  cancelAnimationFrame(frame);
  if (!playing) return;
  if (time === lastStep) time = 0;
  let before;
  const advance = (now) => {
    const seconds = Math.min(0.25, (now - (before ?? now)) / 1000);
    time = Math.min(lastStep, time + (seconds * element("speed").value) / SECONDS_A_STEP);
    before = now;
    draw();
    if (time === lastStep) setPlaying(false);
    else frame = requestAnimationFrame(advance);
  };
  frame = requestAnimationFrame(advance);
}

function goTo(step) {
  setPlaying(false);
  time = Math.max(0, Math.min(lastStep, step));
  draw();
}

// On a large tray the arm is drawn larger than a cell, or it would be lost.
const zoom = Math.max(1, Math.max(plan.size[0] / 18, plan.size[1] / 10));
const [width, height] = plan.size.map((side) => side * PITCH), margin = 40 * zoom;
element("tray").setAttribute("viewBox", `${-margin} ${-margin} ${width + 2 * margin} ${height + 2 * margin}`);
for (const { x, y, text, kind } of plan.headings) {
  add(element("cells"), "text", { x: x * PITCH, y: y * PITCH, class: kind }, text);
}
element("summary").textContent = plan.summary;
element("slider").max = lastStep;
element("slider").oninput = (event) => goTo(Number(event.target.value));
element("play").onclick = () => setPlaying(!playing);
element("back").onclick = () => goTo(Math.ceil(time) - 1);
element("step").onclick = () => goTo(Math.floor(time) + 1);
document.onkeydown = (event) => {
  const button = { " ": "play", ArrowLeft: "back", ArrowRight: "step" }[event.key];
  if (!button || event.altKey || event.target.matches(event.key === " " ? "button, select" : "select")) return;
  event.preventDefault();
  element(button).click();
};
draw();
