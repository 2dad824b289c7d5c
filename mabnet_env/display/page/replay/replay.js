// The controls. They only choose a frame and an agent, and `show` then draws those.

const slider = byId("slider"); // It holds the position in `frames`, and keeps it within range.
const agentMenu = byId("agent");
let timer = null; // It is set while the replay plays.

const position = () => Number(slider.value);
const isPlaying = () => timer !== null;
const isAtEnd = () => position() === frames.length - 1;

function show() {
  const frame = frames[position()];
  const agent = Number(agentMenu.value);
  updateGraph(graph, frame, agent);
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
