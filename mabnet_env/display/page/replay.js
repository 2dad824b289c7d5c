// Plays back one episode. replays.py writes its data into the page, with a frame for each round
// that was kept. The controls only choose a frame and an agent, and `show` then draws them.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const frames = data.frames;
const slider = byId("slider");
const agentMenu = byId("agent");

const NO_PULL = -1; // In place of an arm, for an agent that is asleep.
const LINK_STATES = ["up", "down", "lost"]; // A frame has one digit for each arc.

// What an agent makes of each arm. `shift` moves a mark sideways, as a share of an arm's column.
const ESTIMATES = [
  { key: "own", heading: "○ own mean", shift: -0.2 },
  { key: "shared", heading: "● with neighbours", shift: 0 },
  { key: "index", heading: "▲ index", shift: 0.2 },
].filter((estimate) => frames[0][estimate.key] !== null);

// Elements and numbers

// Add an HTML or SVG element to its parent. Users' names reach the page as text only.
function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
  element.textContent = text;
  return parent.appendChild(element);
}

function overlap(a, b) {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

// Hide each label that would overlap an earlier one.
function hideCrowded(labels) {
  const boxes = labels.map((label) => label.getBoundingClientRect());
  const taken = [];
  labels.forEach((label, i) => {
    const isCrowded = taken.some((box) => overlap(box, boxes[i]));
    label.style.visibility = isCrowded ? "hidden" : "visible";
    if (!isCrowded) {
      taken.push(boxes[i]);
    }
  });
}

function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

// A number with its digits down to a power of ten, as `down_to` in digits.py writes it.
function downTo(value, lastPlace) {
  const isTiny = lastPlace < -data.mostZeros && Math.abs(value) < 1;
  const isHuge = lastPlace >= data.mostZeros;
  if (value !== 0 && Number.isFinite(value) && (isTiny || isHuge)) {
    const firstPlace = Math.floor(Math.log10(Math.abs(value)));
    return value.toExponential(clamp(firstPlace - lastPlace, 0, 15));
  }
  const decimals = isTiny ? 0 : Math.max(0, -lastPlace);
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en-US", digits);
}

function countText(count) {
  return count.toLocaleString("en-US");
}

// JSON has no NaN or infinity, so the data has null and the text "Infinity" for them.
function rewardText(value) {
  return value === null ? "–" : downTo(Number(value), data.lastPlace);
}

function regretText(value) {
  return downTo(value, data.lastPlace + 1);
}

// The graph

const NAMES_FIT_INSIDE = data.agents.every((name) => name.length <= 2);
const PLACES = placeAgents();
const RADIUS = agentRadius();

// Where each agent stands. The layout is scaled to fill the drawing, but for a margin.
function placeAgents() {
  const { width, height } = byId("graph").viewBox.baseVal;
  const xs = data.points.map(([x]) => x);
  const ys = data.points.map(([, y]) => y);
  const middle = (values) => (Math.max(...values) + Math.min(...values)) / 2;
  const span = (values) => Math.max(...values) - Math.min(...values) || 1e-9;
  const sideMargin = NAMES_FIT_INSIDE ? 25 : 50;
  const topMargin = NAMES_FIT_INSIDE ? 22 : 30;
  const scale = Math.min((width - 2 * sideMargin) / span(xs), (height - 2 * topMargin) / span(ys));
  const middleX = middle(xs);
  const middleY = middle(ys);
  return data.points.map(([x, y]) => ({
    x: width / 2 + scale * (x - middleX),
    y: height / 2 - scale * (y - middleY),
  }));
}

// The more agents there are, the smaller they are drawn. Most links must show between them.
function agentRadius() {
  const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
  const lengths = data.arcs.map(([sender, receiver]) => distance(PLACES[sender], PLACES[receiver]));
  lengths.sort((a, b) => a - b);
  const medianLength = lengths[Math.floor(lengths.length / 2)] ?? Infinity;
  const radius = Math.min(55 / Math.sqrt(data.agents.length), 0.35 * medianLength);
  return clamp(radius, 2, 14);
}

function addArc(sender, receiver) {
  const dx = receiver.x - sender.x;
  const dy = receiver.y - sender.y;
  const pointAt = (share) => `${sender.x + share * dx} ${sender.y + share * dy}`;
  if (!data.directed) {
    // Each arc of a two-way link is the half that ends at its receiver.
    return add(byId("graph"), "path", { class: "arc", d: `M${pointAt(1)}L${pointAt(0.5)}` });
  }
  const length = Math.hypot(dx, dy) || RADIUS;
  const tip = pointAt(1 - RADIUS / length);
  return add(byId("graph"), "path", {
    class: "arc",
    d: `M${pointAt(0)}L${tip}`,
    "marker-end": "url(#arrowhead)",
  });
}

// Draw an agent, and return the parts of it that change.
function addAgent(place, agent) {
  const group = add(byId("graph"), "g", { transform: `translate(${place.x} ${place.y})` });
  const circle = add(group, "circle", { class: "agent", r: RADIUS });
  const tooltip = add(circle, "title");
  circle.addEventListener("click", () => follow(agent));

  const reach = 1.15 * RADIUS;
  if (!data.honest[agent]) {
    const square = { x: -reach, y: -reach, width: 2 * reach, height: 2 * reach };
    const angle = data.lying ? 45 : 0; // A liar's square stands on its corner.
    add(group, "rect", { class: "mark", ...square, transform: `rotate(${angle})` });
  }
  const ring = add(group, "circle", { class: "mark ring", r: RADIUS + 3.5 });
  const strokes = `M${-reach} ${-reach}L${reach} ${reach}M${-reach} ${reach}L${reach} ${-reach}`;
  const cross = add(group, "path", { class: "cross", d: strokes });
  return { circle, tooltip, ring, cross };
}

function addName(place, agent) {
  const hasRoom = NAMES_FIT_INSIDE ? RADIUS > 7 : data.agents.length <= 60;
  const name = hasRoom ? data.agents[agent].slice(0, 16) : "";
  const y = NAMES_FIT_INSIDE ? place.y : place.y - RADIUS - 9;
  return add(byId("graph"), "text", { class: "outlined", x: place.x, y }, name);
}

function buildGraph() {
  const arcs = data.arcs.map(([sender, receiver]) => addArc(PLACES[sender], PLACES[receiver]));
  const agents = PLACES.map(addAgent);
  const names = PLACES.map(addName);
  return { arcs, agents, names };
}

function updateGraph(frame, followed) {
  graph.agents.forEach(({ circle, tooltip, ring, cross }, agent) => {
    const arm = frame.pulled[agent];
    const didPull = arm !== NO_PULL;
    circle.setAttribute("fill", didPull ? data.colors[arm] : "url(#hatching)");
    const deed = didPull ? `pulled arm ${data.arms[arm]}` : "did not pull";
    tooltip.textContent = `agent ${data.agents[agent]} ${deed}`;
    ring.style.display = agent === followed ? "" : "none";
    cross.style.display = frame.left.includes(agent) ? "" : "none";
    if (NAMES_FIT_INSIDE) {
      graph.names[agent].setAttribute("fill", didPull ? data.textColors[arm] : "black");
      graph.names[agent].classList.toggle("outlined", !didPull);
    }
  });
  [...frame.links].forEach((digit, arc) => {
    graph.arcs[arc].setAttribute("class", `arc ${LINK_STATES[digit]}`);
  });
}

// The sentences under the graph. Like the benchmark, they count honest agents only.

function ofHonestAgents(values) {
  return values.filter((_, agent) => data.honest[agent]);
}

function describePulls(frame) {
  const pulls = ofHonestAgents(frame.pulled);
  const bestPulls = pulls.filter((arm) => data.best[arm]);
  const agents = data.honest.includes(false) ? "Honest agents" : "Agents";
  const bestArm = data.best.filter(Boolean).length > 1 ? "a best arm" : "the best arm";
  return `${agents} on ${bestArm}: ${bestPulls.length} of ${pulls.length}.`;
}

function describeRegret(frame, agent) {
  const own = `Regret so far: ${regretText(frame.regret[agent])} for agent ${data.agents[agent]}`;
  const regrets = ofHonestAgents(frame.regret);
  if (regrets.length === 1) {
    return `${own}.`;
  }
  const mean = regrets.reduce((sum, regret) => sum + regret) / regrets.length;
  const worst = Math.max(...regrets);
  return `${own}; ${regretText(mean)} on average, and ${regretText(worst)} at worst.`;
}

// The chart and the table of the followed agent's arms

const LETTER_WIDTH = 7.5;
const LONGEST_TICK = Math.max(...data.axis.ticks.map(([, label]) => label.length));
const CHART = { left: 8 + LETTER_WIDTH * LONGEST_TICK, right: 478, top: 10, bottom: 150 };
const COLUMN_WIDTH = (CHART.right - CHART.left) / data.arms.length;

// Where a reward lies in the chart. One that is beyond the axis lies at its end.
function rewardToY(reward) {
  const { low, high } = data.axis;
  const share = (clamp(reward, low, high) - low) / (high - low);
  return CHART.bottom - share * (CHART.bottom - CHART.top);
}

// A rectangle that stands on the chart's bottom, around `x`.
function upright(x, top, width) {
  return { x: x - width / 2, y: top, width, height: CHART.bottom - top };
}

function drawArm(chart, arm, x) {
  const color = data.colors[arm];
  const bar = upright(x, rewardToY(data.means[arm]), 0.8 * COLUMN_WIDTH);
  add(chart, "rect", { class: "bar", ...bar, fill: color, stroke: color });
  if (data.best[arm]) {
    add(chart, "text", { class: "star", x, y: CHART.bottom - 12, "font-size": 15 }, "★");
  }
  const lettersThatFit = Math.floor(COLUMN_WIDTH / LETTER_WIDTH);
  if (lettersThatFit >= 2) {
    add(chart, "text", { x, y: CHART.bottom + 12 }, data.arms[arm].slice(0, lettersThatFit));
  }
}

function drawEstimate(chart, key, x, y) {
  const size = Math.min(4, COLUMN_WIDTH / 5);
  if (key === "index") {
    const triangle = `M${x} ${y - 1.2 * size}l${1.2 * size} ${2.2 * size}h${-2.4 * size}z`;
    add(chart, "path", { class: key, d: triangle });
  } else {
    add(chart, "circle", { class: key, cx: x, cy: y, r: size });
  }
}

function drawChart(frame, agent) {
  const chart = byId("arms");
  chart.replaceChildren();
  for (const [level, label] of data.axis.ticks) {
    const y = rewardToY(level);
    add(chart, "path", { class: "grid-line", d: `M${CHART.left} ${y}H${CHART.right}` });
    add(chart, "text", { x: CHART.left / 2 - 1, y }, label);
  }
  for (const arm of data.arms.keys()) {
    const x = CHART.left + COLUMN_WIDTH * (arm + 0.5);
    if (arm === frame.pulled[agent]) {
      add(chart, "rect", { class: "pulled", ...upright(x, CHART.top, COLUMN_WIDTH) });
    }
    drawArm(chart, arm, x);
    for (const { key, shift } of ESTIMATES) {
      const value = frame[key][agent][arm];
      if (value !== null) {
        drawEstimate(chart, key, x + shift * COLUMN_WIDTH, rewardToY(Number(value)));
      }
    }
  }
}

function fillTable(frame, agent) {
  const table = byId("numbers");
  table.replaceChildren();
  const headings = ["arm", "pulls", "▮ true mean", ...ESTIMATES.map(({ heading }) => heading)];
  const headingRow = add(table, "tr");
  for (const heading of headings) {
    add(headingRow, "th", {}, heading);
  }
  data.arms.forEach((name, arm) => {
    const row = add(table, "tr");
    row.classList.toggle("pulled", arm === frame.pulled[agent]);
    row.classList.toggle("best", data.best[arm]);
    const nameCell = add(row, "td");
    add(nameCell, "span", { class: "swatch", style: `background: ${data.colors[arm]}` });
    nameCell.append(data.best[arm] ? `${name} ★` : name);
    add(row, "td", {}, countText(frame.counts[agent][arm]));
    add(row, "td", {}, rewardText(data.means[arm]));
    for (const { key } of ESTIMATES) {
      add(row, "td", {}, rewardText(frame[key][agent][arm]));
    }
  });
}

// The timeline

// Paint a pixel for each agent in each frame. Where there was no pull, the hatching shows through.
function paintTimeline() {
  const canvas = byId("pulls");
  canvas.width = frames.length;
  canvas.height = data.agents.length;
  const brush = canvas.getContext("2d");
  frames.forEach((frame, column) => {
    frame.pulled.forEach((arm, agent) => {
      if (arm !== NO_PULL) {
        brush.fillStyle = data.colors[arm];
        brush.fillRect(column, agent, 1, 1);
      }
    });
  });
}

function frameUnderPointer(event) {
  const share = event.offsetX / byId("pulls").clientWidth;
  return Math.floor(share * frames.length);
}

// The controls. The slider holds the position in `frames`, and keeps it within range.

let timer = null; // It is set while the replay plays.

const position = () => Number(slider.value);
const isPlaying = () => timer !== null;
const isAtEnd = () => position() === frames.length - 1;

function show() {
  const frame = frames[position()];
  const agent = Number(agentMenu.value);
  updateGraph(frame, agent);
  drawChart(frame, agent);
  fillTable(frame, agent);
  byId("best-share").textContent = describePulls(frame);
  byId("regret").textContent = describeRegret(frame, agent);
  byId("cursor").style.left = `${(100 * (position() + 0.5)) / frames.length}%`;

  const round = `round ${countText(frame.round)} of ${countText(frames.at(-1).round)}`;
  byId("round").value = round;
  slider.setAttribute("aria-valuetext", round);
}

function follow(agent) {
  agentMenu.value = agent;
  show();
}

function goTo(newPosition) {
  slider.value = newPosition;
  show();
}

function pause() {
  clearInterval(timer);
  timer = null;
  byId("play").textContent = "Play";
}

function pauseAt(newPosition) {
  pause();
  goTo(newPosition);
}

function advance() {
  goTo(position() + 1);
  if (isAtEnd()) {
    pause();
  }
}

function play() {
  if (isAtEnd()) {
    goTo(data.opening);
  }
  clearInterval(timer);
  timer = setInterval(advance, Number(byId("speed").value));
  byId("play").textContent = "Pause";
}

function playOrPause() {
  if (isPlaying()) {
    pause();
  } else {
    play();
  }
}

function changeSpeed() {
  if (isPlaying()) {
    play();
  }
}

// A key is left to the browser if it has a meaning there, as space has on a button.
function pressKey(event) {
  const hasModifier = event.altKey || event.ctrlKey || event.metaKey;
  if (hasModifier || event.target.matches("select")) {
    return;
  }
  if (event.key === "ArrowLeft") {
    pauseAt(position() - 1);
  } else if (event.key === "ArrowRight") {
    pauseAt(position() + 1);
  } else if (event.key === " " && !event.target.matches("button")) {
    playOrPause();
  } else {
    return;
  }
  event.preventDefault();
}

function fillAgentMenu() {
  const fault = data.lying ? "lying" : "faulty";
  data.agents.forEach((name, agent) => {
    const label = data.honest[agent] ? name : `${name} (${fault})`;
    add(agentMenu, "option", { value: agent }, label);
  });
}

function thinOutLabels() {
  hideCrowded([...byId("round-axis").children]);
  hideCrowded([...byId("agent-axis").children]);
  if (!NAMES_FIT_INSIDE) {
    hideCrowded(graph.names);
  }
}

// Opening the page

const graph = buildGraph();
paintTimeline();
fillAgentMenu();
agentMenu.value = data.agent;
goTo(data.opening);
thinOutLabels();

byId("play").addEventListener("click", playOrPause);
byId("back").addEventListener("click", () => pauseAt(position() - 1));
byId("forward").addEventListener("click", () => pauseAt(position() + 1));
byId("speed").addEventListener("change", changeSpeed);
byId("pulls").addEventListener("click", (event) => pauseAt(frameUnderPointer(event)));
slider.addEventListener("input", () => pauseAt(position()));
agentMenu.addEventListener("change", show);
document.addEventListener("keydown", pressKey);
window.addEventListener("resize", thinOutLabels);
