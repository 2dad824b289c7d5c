// The graph of agents, and the sentences under it.

const LINK_STATES = ["up", "down", "lost"]; // A frame has one digit for each arc.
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

function updateGraph(graph, frame, followed) {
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

// Like the benchmark, the sentences count honest agents only.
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
