// Sorts the tables and draws the charts. Names reach the page through textContent alone.

const page = JSON.parse(document.getElementById("policies").textContent);
const styles = new Map(Object.entries(page.styles));
const MOST_BANDS = 3; // With more curves than this, only the user's policies get one.
const LOG_FROM = 30; // The ratio of largest to smallest beyond which a linear axis hides some.

function add(parent, tag, attributes = {}, text = "") {
  const isSvg = tag === "svg" || parent instanceof SVGElement;
  const child = isSvg
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  child.textContent = text;
  return parent.appendChild(child);
}

// Tables

function sortBy(heading) {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const body = heading.closest("table").tBodies[0];
  const cell = (row) => row.cells[heading.cellIndex];
  const order = (a, b) => {
    if (!("sort" in a.dataset)) {
      return sign * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
    }
    const [x, y] = [a, b].map((each) => parseFloat(each.dataset.sort));
    return isNaN(x) - isNaN(y) || sign * (x - y); // Blanks stay last.
  };
  body.append(...[...body.rows].sort((a, b) => order(cell(a), cell(b))));
}

for (const heading of document.querySelectorAll("th")) {
  const title = heading.textContent;
  heading.replaceChildren();
  add(heading, "button", {}, title);
  heading.onclick = () => sortBy(heading);
}

// Axes: each is a function from a value to a position, with its ticks.

function linearAxis(low, high, from, to) {
  high = high > low ? high : low + 1;
  const rough = (high - low) / Math.max(2, Math.abs(to - from) / (to > from ? 70 : 36));
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= rough);
  const axis = (value) => from + ((to - from) * (value - low)) / (high - low);
  axis.ticks = [];
  for (let k = Math.ceil(low / step); k * step <= high * 1.0001; k++) axis.ticks.push(k * step);
  return axis;
}

function logAxis(low, high, from, to) {
  const axis = (value) => from + ((to - from) * Math.log(Math.max(value / low, 1e-12))) / Math.log(high / low);
  const perDecade = Math.abs(to - from) / Math.log10(high / low);
  axis.ticks = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++) {
    for (const digit of perDecade > (to > from ? 160 : 90) ? [1, 2, 5] : [1]) axis.ticks.push(digit * 10 ** power);
  }
  axis.ticks = axis.ticks.filter((tick) => tick >= low && tick <= high);
  return axis;
}

// A log axis with a place of its own for 0, where policies that send nothing stand.
function trafficAxis(values, from, to) {
  const sent = values.filter((value) => value > 0);
  const [low, high] = sent.length ? [Math.min(...sent), Math.max(...sent)] : [1, 1];
  const log = logAxis(low / 2, high * 4, from + (to - from) / 6, to);
  const axis = (value) => (value > 0 ? log(value) : from + 12);
  axis.ticks = [0, ...log.ticks];
  return axis;
}

function axesOf(chart, series, box) {
  const xs = chart.series.flatMap((each) => each.x);
  const [first, last] = [Math.min(...xs), Math.max(...xs)];
  let x = linearAxis(first, last, box.left, box.right);
  if (chart.profile || (chart.dots && last > LOG_FROM * first)) x = logAxis(first, last, box.left, box.right);
  else if (chart.scatter) x = trafficAxis(xs, box.left, box.right);
  else x.ticks = x.ticks.filter(Number.isInteger);
  if (chart.profile || !series.length) return [x, linearAxis(0, 1, box.bottom, box.top)];
  const ends = series.map((each) => Math.max(...each.y));
  const [least, most] = [Math.min(...ends), Math.max(...ends)];
  if (least > 0 && most > (chart.scatter ? 8 : LOG_FROM) * least) {
    return [x, logAxis(least / (chart.scatter ? 1.4 : 4), most * 1.4, box.bottom, box.top)];
  }
  const top = Math.max(most, ...series.flatMap((each) => each.high ?? []));
  return [x, linearAxis(0, Math.min(top * 1.04, most * 1.5), box.bottom, box.top)];
}

// Charts

// Three digits of a number. A tiny or a huge one gets a power of ten.
function short(value) {
  const isPlain = value === 0 || (Math.abs(value) >= 1e-4 && Math.abs(value) < 1e8);
  if (isPlain) return value.toLocaleString("en", { maximumSignificantDigits: 3 });
  return Number(value.toPrecision(3)).toExponential();
}

const joined = (points) => "M" + points.map((point) => point.map((v) => v.toFixed(1))).join("L");

function stroke(policy, width) {
  const [color, dashes] = styles.get(policy);
  const pattern = dashes.map((length) => 2 * length).join(" ");
  return { stroke: color, "stroke-width": width, "stroke-dasharray": pattern, fill: "none" };
}

function drawFrame(svg, chart, x, y, box) {
  for (const tick of x.ticks) {
    add(svg, "path", { class: "grid", d: `M${x(tick)} ${box.top}V${box.bottom}` });
    add(svg, "text", { x: x(tick), y: box.bottom + 16, "text-anchor": "middle" }, short(tick));
  }
  for (const tick of y.ticks) {
    add(svg, "path", { class: "grid", d: `M${box.left} ${y(tick)}H${box.right}` });
    add(svg, "text", { x: box.left - 6, y: y(tick) + 4, "text-anchor": "end" }, short(tick));
  }
  add(svg, "text", { x: box.right, y: box.bottom + 34, "text-anchor": "end" }, chart.x);
  add(svg, "text", { x: 0, y: 12, "font-weight": 600 }, chart.y);
}

function drawSeries(plot, chart, each, x, y, banded) {
  const [color] = styles.get(each.policy);
  const isOwn = page.leading.includes(each.policy);
  const points = (values) => values.map((value, index) => [x(each.x[index]), y(value)]);
  const group = add(plot, "g");
  add(group, "title", {}, `${each.policy}: ${short(each.y.at(-1))}`);
  if (each.low && (banded || isOwn || chart.scatter)) {
    const d = joined([...points(each.low), ...points(each.high).reverse()]);
    add(group, "path", chart.scatter ? { d, stroke: color } : { d, fill: color, opacity: 0.15 });
  }
  add(group, "path", { d: joined(points(each.y)), ...stroke(each.policy, isOwn ? 3 : 1.8) });
  for (const [cx, cy] of chart.scatter || chart.dots ? points(each.y) : []) {
    const r = chart.dots ? 2.5 : isOwn ? 6.5 : 4.5;
    add(group, "circle", { cx, cy, r, fill: color });
  }
}

// Each name goes to the nearest free place beside its point. The user's choose first.
function drawLabels(svg, series, x, y, box) {
  const taken = series.map((each) => ({ x: x(each.x[0]) - 4, y: y(each.y[0]) - 4, width: 8, height: 8 }));
  const meets = (a, b) =>
    a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  for (const { policy, x: [sent], y: [regret] } of series.toReversed()) {
    const [px, py] = [x(sent), y(regret)];
    const name = policy.length > 28 ? `…${policy.slice(-27)}` : policy;
    const [fill] = styles.get(policy);
    const label = add(svg, "text", { class: page.leading.includes(policy) ? "label own" : "label", fill }, name);
    const width = label.getComputedTextLength();
    const places = [0, -7, 7, -14, 14, -21, 21, -28, 28, -42, 42, -56, 56].flatMap((shift) =>
      [px + 10, px - 10 - width].map((left) => ({ x: left, y: py - 6 + shift, width, height: 12 })),
    );
    const fits = (place) =>
      place.x >= box.left && place.x + width <= box.right + 20 && place.y >= box.top - 6 && place.y + 12 <= box.bottom;
    const place = places.find((each) => fits(each) && !taken.some((other) => meets(each, other)))
      ?? places.find(fits) ?? places[0];
    taken.push(place);
    label.setAttribute("x", place.x);
    label.setAttribute("y", place.y + 10);
    if (Math.abs(place.y + 6 - py) > 1) {
      const end = [place.x > px ? place.x - 1 : place.x + width + 1, place.y + 6];
      add(svg, "path", { d: joined([[px, py], end]), stroke: fill, "stroke-width": 0.7 });
    }
  }
}

const chosen = new Map(); // Policies that the reader has turned on or off, for the whole page.
const redraws = [];

function setUp(figure) {
  const chart = JSON.parse(figure.querySelector("script").textContent);
  const isOn = ({ policy }) => chart.scatter || (chosen.get(policy) ?? chart.shown.includes(policy));
  const [svg, toggles] = [add(figure, "svg", { role: "img" }), add(figure, "div", { class: "toggles" })];
  svg.ariaLabel = `${chart.y} against ${chart.x}`;
  figure.append(figure.querySelector("figcaption"));
  const buttons = (chart.scatter ? [] : chart.series).map((each) => {
    const button = add(toggles, "button");
    const key = add(button, "svg", { class: "key", viewBox: "0 0 22 8" });
    add(key, "path", { d: "M0 4H22", ...stroke(each.policy, 3) });
    button.append(each.policy);
    button.onclick = () => {
      chosen.set(each.policy, !isOn(each));
      redraws.forEach((each) => each());
    };
    return button;
  });

  function redraw() {
    const width = figure.clientWidth;
    if (!width) return; // It is in a closed section.
    const height = chart.scatter ? Math.min(480, 240 + 11 * chart.series.length) : 320;
    const box = { left: 48, right: width - 22, top: 26, bottom: height - 40 };
    const isOwn = (each) => page.leading.includes(each.policy);
    const series = chart.series.filter(isOn).sort((a, b) => isOwn(a) - isOwn(b));
    const [, { ticks }] = axesOf(chart, series, box);
    box.left = Math.max(box.left, ...ticks.map((tick) => 6 + 7 * short(tick).length)); // Room for labels.
    const [x, y] = axesOf(chart, series, box);
    svg.replaceChildren();
    svg.setAttribute("width", "100%");
    svg.setAttribute("height", height);
    drawFrame(svg, chart, x, y, box);
    const tall = box.bottom - box.top + 6;
    // An inner svg clips what leaves the axes.
    const plot = add(svg, "svg", { y: box.top - 6, width, height: tall, viewBox: `0 ${box.top - 6} ${width} ${tall}` });
    for (const each of series) drawSeries(plot, chart, each, x, y, series.length <= MOST_BANDS);
    if (chart.scatter) drawLabels(svg, series, x, y, box);
    buttons.forEach((button, index) => (button.ariaPressed = isOn(chart.series[index])));
  }
  redraws.push(redraw);
  new ResizeObserver(() => requestAnimationFrame(redraw)).observe(figure);
  figure.closest("details")?.addEventListener("toggle", redraw);
}

document.querySelectorAll(".chart").forEach(setUp);

const openSection = (hash) => document.getElementById(hash.slice(1))?.setAttribute("open", "");
for (const link of document.querySelectorAll("a")) link.onclick = () => void openSection(link.hash);
openSection(location.hash);
