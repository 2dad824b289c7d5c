// Sets up the report's tables, charts and links. report/charts.py describes the data of a chart.
// `_SCRIPTS` in report/document.py lists the files that come before this one.

const charts = new Map(); // The data of each figure that has been set up.
const choices = new Map(); // Whether the reader has turned a label on or off, for the whole page.

function isOn(chart, label) {
  if (chart.kind === "scatter") return true;
  return choices.get(label) ?? chart.shown.includes(label);
}

function setUpChart(figure) {
  const chart = JSON.parse(figure.querySelector("script").textContent);
  charts.set(figure, chart);

  for (const panel of chart.panels) {
    const holder = add(figure.querySelector(".panels"), "div", { class: "panel" });
    if (panel.title) {
      add(holder, "div", { class: "panel-title" }, panel.title);
    }
    const description = `${chart.y.title} against ${chart.x.title}`;
    add(holder, "svg", { role: "img", "aria-label": description });
  }
  if (chart.kind !== "scatter") {
    addLegend(figure.querySelector(".legend"), chart);
  }
}

function addLegend(legend, chart) {
  const policyByLabel = new Map(allSeries(chart).map((series) => [series.label, series.policy]));
  for (const [label, policy] of policyByLabel) {
    const button = add(legend, "button", { "data-label": label });
    drawKey(button, policy);
    button.append(label);
    button.addEventListener("click", () => {
      choices.set(label, !isOn(chart, label));
      drawOpenCharts();
    });
  }
}

// The panels of a chart share their axes.
function drawChart(figure) {
  const chart = charts.get(figure);
  const isShown = (series) => isOn(chart, series.label);
  const svgs = figure.querySelectorAll(".panel > svg");
  const layout = layOut(chart, allSeries(chart).filter(isShown), svgs[0].parentNode.clientWidth);

  chart.panels.forEach((panel, index) => {
    const shown = panel.series.filter(isShown);
    const ownLast = shown.sort((first, second) => isOwn(first) - isOwn(second));
    const svg = svgs[index];
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${layout.width} ${layout.height}`);
    drawFrame(svg, chart, layout);
    drawAllSeries(svg, chart, ownLast, layout);
    if (chart.kind === "scatter") {
      drawLabels(svg, ownLast, layout);
    }
  });
  for (const button of figure.querySelectorAll(".legend button")) {
    button.ariaPressed = isOn(chart, button.dataset.label);
  }
}

// A folded chart waits until it is opened, which keeps a page of many scenarios quick.
function drawOpenCharts(section = document) {
  for (const figure of section.querySelectorAll(".chart")) {
    if (figure.closest("details:not([open])")) continue;
    if (!charts.has(figure)) {
      setUpChart(figure);
    }
    drawChart(figure);
  }
}

function redrawWhenTheWidthChanges() {
  let width = document.body.clientWidth;
  const observer = new ResizeObserver(() => {
    if (document.body.clientWidth === width) return;
    width = document.body.clientWidth;
    requestAnimationFrame(() => drawOpenCharts());
  });
  observer.observe(document.body);
}

// A link to a scenario unfolds it.
function unfold(hash) {
  document.getElementById(hash.slice(1))?.setAttribute("open", "");
}

for (const heading of document.querySelectorAll("th")) {
  makeSortable(heading);
}
for (const link of document.querySelectorAll("a")) {
  link.addEventListener("click", () => unfold(link.hash));
}
for (const section of document.querySelectorAll("details")) {
  section.addEventListener("toggle", () => drawOpenCharts(section));
}
unfold(location.hash);
drawOpenCharts();
redrawWhenTheWidthChanges();
