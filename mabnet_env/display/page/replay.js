"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { frames } = data;
const [slider, chooser] = [byId("slider"), byId("agent")];
const IDLE = "#c4c9d2";
const SERIES = [
  { key: "own", name: "○ own mean", shift: -0.2 },
  { key: "shared", name: "● with neighbours", shift: 0 },
  { key: "index", name: "▲ index", shift: 0.2 },
].filter(({ key }) => frames[0][key]);
let timer = null;

// Users' names reach the page as text only.
function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

const whole = (value) => value.toLocaleString("en-US");
const colorOf = (arm) => data.colors[arm] ?? IDLE;

// A number with its digits down to a power of ten, as `down_to` in digits.py writes it.
function downTo(value, lastPlace) {
  const isTiny = lastPlace < -data.mostZeros && Math.abs(value) < 1;
  const isHuge = lastPlace >= data.mostZeros;
  if (value !== 0 && Number.isFinite(value) && (isTiny || isHuge)) {
    const firstPlace = Math.floor(Math.log10(Math.abs(value)));
    return value.toExponential(Math.min(15, Math.max(0, firstPlace - lastPlace)));
  }
  const decimals = isTiny ? 0 : Math.max(0, -lastPlace);
  return value.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

const rewardText = (value) => (value === null ? "–" : downTo(Number(value), data.lastPlace));
const regretText = (value) => downTo(value, data.lastPlace + 1);

function buildGraph() {
  const svg = byId("graph");
  const radius = Math.max(2, Math.min(14, 55 / Math.sqrt(data.agents.length)));
  const [xs, ys] = [0, 1].map((axis) => data.points.map((point) => point[axis]));
  const middle = (values) => (Math.max(...values) + Math.min(...values)) / 2;
  const span = (values) => Math.max(...values) - Math.min(...values) || 1e-9;
  const tall = Math.min(410 / span(xs), 275 / span(ys));
  const wide = Math.min(410 / span(xs), 2 * tall); // A tall graph is widened, to part its nodes.
  const [cx, cy] = [middle(xs), middle(ys)];
  const points = data.points.map(([x, y]) => [240 + wide * (x - cx), 170 - tall * (y - cy)]);
  const head = { id: "head", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 7, markerHeight: 7, orient: "auto" };
  add(add(svg, "marker", head), "path", { d: "M0 0L8 4L0 8z", fill: "#8a93a3" });
  // Each arc of a two-way link is the half that ends at its receiver.
  const arcs = data.arcs.map(([sender, receiver]) => {
    const [[x1, y1], [x2, y2]] = [points[sender], points[receiver]];
    const at = (share) => `${x1 + share * (x2 - x1)} ${y1 + share * (y2 - y1)}`;
    const end = 1 - radius / (Math.hypot(x2 - x1, y2 - y1) || radius);
    const d = data.directed ? `M${at(0)}L${at(end)}` : `M${at(1)}L${at(0.5)}`;
    return add(svg, "path", { d, class: "arc", "marker-end": data.directed ? "url(#head)" : "none" });
  });
  const nodes = points.map(([x, y], agent) => {
    const box = { x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius };
    const shape = add(svg, "rect", { ...box, rx: data.honest[agent] ? radius : 0, class: "node" });
    if (data.lying && !data.honest[agent]) shape.setAttribute("transform", `rotate(45 ${x} ${y})`);
    const name = data.agents[agent];
    add(shape, "title", {}, `agent ${name}`);
    shape.addEventListener("click", () => { chooser.value = agent; show(); });
    const inside = name.length < 3;
    if (radius > 7) add(svg, "text", { x, y: inside ? y : y - radius - 7, fill: inside ? "#fff" : "#1c2330" }, name.slice(0, 14));
    return shape;
  });
  return { arcs, nodes };
}

function drawPulls() {
  const canvas = byId("pulls");
  [canvas.width, canvas.height] = [frames.length, data.agents.length];
  const pen = canvas.getContext("2d");
  frames.forEach((frame, x) => frame.pulled.forEach((arm, y) => {
    pen.fillStyle = colorOf(arm);
    pen.fillRect(x, y, 1, 1);
  }));
}

function drawArms(frame, agent) {
  const svg = byId("arms");
  svg.replaceChildren();
  const { low, high, ticks } = data.axis;
  const left = 12 + 6 * Math.max(...ticks.map(([, label]) => label.length)); // Room for the labels.
  const width = (475 - left) / data.arms.length;
  const y = (value) => 150 - (140 * (Math.max(low, Math.min(high, value)) - low)) / (high - low);
  for (const [level, label] of ticks) {
    add(svg, "path", { d: `M${left} ${y(level)}H478`, stroke: "#e3e7ee" });
    add(svg, "text", { x: left / 2 - 1, y: y(level) }, label);
  }
  data.means.forEach((mean, arm) => {
    const x = left + 2 + width * (arm + 0.5);
    const bar = { x: x - 0.4 * width, y: y(mean), width: 0.8 * width, height: 150 - y(mean) };
    add(svg, "rect", { ...bar, fill: colorOf(arm), opacity: arm === frame.pulled[agent] ? 0.9 : 0.35 });
    if (width > 14) add(svg, "text", { x, y: 162 }, data.arms[arm].slice(0, width / 7));
    for (const { key, shift } of SERIES) {
      const value = frame[key][agent][arm];
      if (value === null) continue;
      const [cx, cy, r] = [x + shift * width, y(Number(value)), Math.min(4, width / 5)];
      if (key === "index") add(svg, "path", { d: `M${cx} ${cy - 1.2 * r}l${1.2 * r} ${2.2 * r}h${-2.4 * r}z` });
      else add(svg, "circle", { cx, cy, r, stroke: "#000", fill: key === "own" ? "#fff" : "#000" });
    }
  });
}

function fillTable(frame, agent) {
  const table = byId("numbers");
  table.replaceChildren();
  const headings = add(table, "tr");
  for (const name of ["arm", "pulls", "▮ true mean", ...SERIES.map(({ name }) => name)]) add(headings, "th", {}, name);
  data.arms.forEach((name, arm) => {
    const row = add(table, "tr", { class: arm === frame.pulled[agent] ? "pulled" : "" });
    const first = add(row, "td");
    add(first, "span", { class: "swatch", style: `background: ${colorOf(arm)}` });
    first.append(name);
    add(row, "td", {}, whole(frame.counts[agent][arm]));
    for (const value of [data.means[arm], ...SERIES.map(({ key }) => frame[key][agent][arm])]) add(row, "td", {}, rewardText(value));
  });
}

function show() {
  const [at, agent] = [Number(slider.value), Number(chooser.value)];
  const frame = frames[at];
  graph.nodes.forEach((shape, i) => {
    shape.setAttribute("fill", colorOf(frame.pulled[i]));
    shape.setAttribute("fill-opacity", frame.left.includes(i) ? 0.4 : 1);
    shape.classList.toggle("followed", i === agent);
  });
  [...frame.links].forEach((state, arc) => graph.arcs[arc].setAttribute("class", `arc state-${state}`));
  drawArms(frame, agent);
  fillTable(frame, agent);
  const scored = frame.regret.filter((_, i) => data.honest[i]);
  const mean = scored.reduce((sum, each) => sum + each) / scored.length;
  const team = `; ${regretText(mean)} on average, and ${regretText(Math.max(...scored))} at worst`;
  byId("regret").textContent = `Regret so far: ${regretText(frame.regret[agent])} for agent ${data.agents[agent]}${scored.length > 1 ? team : ""}.`;
  byId("round").value = `round ${whole(frame.round)} of ${whole(frames.at(-1).round)}`;
  slider.setAttribute("aria-valuetext", byId("round").value);
  byId("cursor").style.left = `${(100 * (at + 0.5)) / frames.length}%`;
}

function go(at) {
  slider.value = at;
  show();
}

function setPlaying(playing) {
  clearInterval(timer);
  timer = playing ? setInterval(advance, Number(byId("speed").value)) : null;
  byId("play").textContent = playing ? "Pause" : "Play";
}

function advance() {
  go(Number(slider.value) + 1);
  if (slider.value === slider.max) setPlaying(false);
}

function stopAt(at) {
  setPlaying(false);
  go(at);
}

const graph = buildGraph();
const fault = data.lying ? " (lying)" : " (faulty)";
data.agents.forEach((name, i) => add(chooser, "option", { value: i }, name + (data.honest[i] ? "" : fault)));
chooser.value = data.agent;
byId("marks").textContent = [
  "Grey agents did not pull.",
  data.honest.includes(false) && (data.lying ? "Diamonds are liars." : "Squares are faulty."),
  frames.at(-1).left.length && "Pale ones have left.",
  frames.some(({ links }) => links.includes("1")) && "Dotted links are down.",
  frames.some(({ links }) => links.includes("2")) && "Red dashes are lost messages.",
].filter(Boolean).join(" ");
byId("play").addEventListener("click", () => {
  if (timer === null && slider.value === slider.max) go(0);
  setPlaying(timer === null);
});
byId("speed").addEventListener("change", () => setPlaying(timer !== null));
byId("back").addEventListener("click", () => stopAt(Number(slider.value) - 1));
byId("forward").addEventListener("click", () => stopAt(Number(slider.value) + 1));
byId("pulls").addEventListener("click", (event) => stopAt(Math.floor((frames.length * event.offsetX) / event.target.clientWidth)));
slider.addEventListener("input", () => stopAt(slider.value));
chooser.addEventListener("change", show);
drawPulls();
show();
