// The chart and the table of the followed agent's arms.

// What an agent makes of each arm. `shift` moves a mark sideways, as a share of an arm's column.
const ESTIMATES = [
  { key: "own", heading: "○ own mean", shift: -0.2 },
  { key: "shared", heading: "● with neighbours", shift: 0 },
  { key: "index", heading: "▲ index", shift: 0.2 },
].filter((estimate) => frames[0][estimate.key] !== null);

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
