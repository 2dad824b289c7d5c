// Draws the series of a chart. Each policy has its own dashes and marker, as well as its colour.

// For each policy: its `color`, `dashes` and `marker`, and whether it `is_own`, the user's.
const looks = new Map(Object.entries(JSON.parse(document.getElementById("looks").textContent)));

const MOST_BANDS = 3; // With more curves than this, only the user's policies get one.
const MARKERS_ON_A_CURVE = 5;
const WIDEST_SPREAD = 9; // Between the points that stand over one name, in pixels.

function isOwn(series) {
  return looks.get(series.policy).is_own;
}

function drawLine(parent, policy, points) {
  const look = looks.get(policy);
  add(parent, "path", {
    class: look.is_own ? "line own" : "line",
    d: pathThrough(points),
    stroke: look.color,
    "stroke-dasharray": look.dashes,
  });
}

function drawMarker(parent, policy, [x, y]) {
  const look = looks.get(policy);
  return add(parent, "path", {
    class: "marker",
    d: look.marker,
    fill: look.color,
    transform: `translate(${x.toFixed(1)} ${y.toFixed(1)})`,
  });
}

// The short line and the marker that stand for a policy in a legend.
function drawKey(parent, policy) {
  const key = add(parent, "svg", { class: "key", viewBox: "0 0 36 12", "aria-hidden": true });
  drawLine(key, policy, [[0, 6], [36, 6]]);
  drawMarker(key, policy, [29, 6]);
}

// Draws the series of one panel in order, so that the last is on top.
function drawAllSeries(svg, chart, shown, layout) {
  // An inner svg clips what leaves the axes, but for the room that a marker needs.
  const top = layout.box.top - 9;
  const height = layout.box.bottom + 5 - top;
  const viewBox = `0 ${top} ${layout.width} ${height}`;
  const plot = add(svg, "svg", { y: top, width: layout.width, height, viewBox });

  shown.forEach((series, index) => {
    const group = add(plot, "g", { class: "series", "data-label": series.label });
    const turn = (index + 0.5) / shown.length; // From 0 to 1. It keeps the markers apart.
    if (chart.kind === "curves" || series.is_level) {
      const hasBand = shown.length <= MOST_BANDS || isOwn(series) || series.is_level;
      drawCurve(group, series, layout, turn, hasBand);
    } else if (chart.x.scale === "names") {
      const spread = Math.min(WIDEST_SPREAD * shown.length, 0.7 * layout.x.slotWidth);
      drawPoints(group, series, layout, (turn - 0.5) * spread);
    } else {
      drawLine(group, series.policy, pixelsOf(series, series.y, layout));
      drawPoints(group, series, layout, 0);
    }
  });
  if (chart.kind !== "curves") {
    enlargeCoveredMarkers(plot);
  }
}

// Where points coincide, the marker behind grows, so that it shows around the one in front.
function enlargeCoveredMarkers(plot) {
  const inFront = [];
  for (const marker of [...plot.querySelectorAll(".marker")].reverse()) {
    const { e: x, f: y } = marker.transform.baseVal[0].matrix;
    const others = inFront.filter((other) => other.series !== marker.parentNode);
    const covers = others.filter((other) => Math.hypot(other.x - x, other.y - y) < 2).length;
    inFront.push({ x, y, series: marker.parentNode });
    if (covers) {
      const scale = 1 + 0.6 * Math.min(covers, 2);
      marker.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
    }
  }
}

// The pixels of some heights, which stand at the series' values of x.
function pixelsOf(series, heights, { x, y }, shift = 0) {
  return heights.map((height, index) => [x.position(series.x[index]) + shift, y.position(height)]);
}

// Curves that coincide can all be seen, since each has its markers at other places.
function drawCurve(group, series, layout, turn, hasBand) {
  add(group, "title", {}, `${series.label}: ${inDigits(series.y.at(-1))}`);
  if (series.low && hasBand) {
    const lows = pixelsOf(series, series.low, layout);
    const highs = pixelsOf(series, series.high, layout);
    const outline = pathThrough([...lows, ...highs.reverse()]);
    add(group, "path", { class: "band", d: outline, fill: looks.get(series.policy).color });
  }
  const points = pixelsOf(series, series.y, layout);
  drawLine(group, series.policy, points);
  const markers = series.is_level ? 1 : MARKERS_ON_A_CURVE;
  for (let marker = 0; marker < markers; marker++) {
    drawMarker(group, series.policy, pointAlong(points, (marker + turn) / markers));
  }
}

// The point that lies a share of the way along a line, counted in its segments.
function pointAlong(points, share) {
  const place = share * (points.length - 1);
  const [startX, startY] = points[Math.floor(place)];
  const [endX, endY] = points[Math.ceil(place)];
  const rest = place % 1;
  return [startX + rest * (endX - startX), startY + rest * (endY - startY)];
}

function drawPoints(group, series, layout, shift) {
  pixelsOf(series, series.y, layout, shift).forEach(([x, y], index) => {
    let tooltip = `${series.label}: ${inDigits(series.y[index])}`;
    if (series.low && series.low[index] !== null) {
      const low = series.low[index];
      const high = series.high[index];
      drawInterval(group, series.policy, x, layout.y.position(low), layout.y.position(high));
      tooltip += ` [${inDigits(low)}, ${inDigits(high)}]`;
    }
    const marker = drawMarker(group, series.policy, [x, y]);
    add(marker, "title", {}, tooltip);
  });
}

// A bar with a cap at each end.
function drawInterval(group, policy, x, bottom, top) {
  const d = `M${x} ${bottom}V${top}M${x - 3} ${bottom}h6M${x - 3} ${top}h6`;
  add(group, "path", { class: "interval", d, stroke: looks.get(policy).color });
}
