// The axes of a chart. An axis runs from the pixel `from` to the pixel `to`, and has:
//   position(value), the pixel of a value;
//   ticks, each with a `value` and a `label`;
//   isLog, which is true on a logarithmic scale.

const LOG_FROM = 30; // The ratio of largest to smallest beyond which a linear axis hides some.
const LOG_FROM_IN_A_SCATTER = 8;
const X_TICK_SPACING = 70; // The least distance between ticks, in pixels.
const Y_TICK_SPACING = 36;
const ROOM_FOR_NONE = 64; // The width of the strip for policies that send nothing.
const POINT_MARGIN = 14; // It keeps the outermost points off the edges.
const LONGEST_NAME = 25;

// A number in a few digits. A tiny or a huge one gets a power of ten.
function inDigits(value, digits = 4) {
  const size = Math.abs(value);
  if (value === 0 || (size >= 1e-4 && size < 1e8)) {
    return value.toLocaleString("en", { maximumSignificantDigits: digits });
  }
  return Number(value.toPrecision(digits)).toExponential();
}

function tickAt(value) {
  return { value, label: inDigits(value, 8) };
}

// Its ticks are 1, 2 or 5 times a power of ten apart.
function linearAxis(low, high, from, to, spacing) {
  const range = high > low ? high - low : 1;
  const roughStep = range / Math.max(2, Math.abs(to - from) / spacing);
  const power = 10 ** Math.floor(Math.log10(roughStep));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= roughStep);

  const ticks = [];
  const lastStep = Math.floor((low + range) / step + 1e-6);
  for (let steps = Math.ceil(low / step); steps <= lastStep; steps++) {
    ticks.push(tickAt(steps * step));
  }
  const position = (value) => from + ((to - from) * (value - low)) / range;
  return { position, ticks, isLog: false };
}

// Its ticks are the powers of ten, and their doubles and fivefolds where there is room.
function logAxis(low, high, from, to, spacing) {
  const decades = Math.log10(high / low);
  const pixelsPerDecade = Math.abs(to - from) / decades;
  const factors = pixelsPerDecade > 2 * spacing || decades < 2 ? [1, 2, 5] : [1];
  const decadesPerTick = Math.ceil(spacing / 2 / pixelsPerDecade);

  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power += decadesPerTick) {
    const values = factors.map((factor) => factor * 10 ** power);
    ticks.push(...values.filter((value) => value >= low && value <= high).map(tickAt));
  }
  // Zero has no place on this scale. It goes far outside the axes, where it is clipped.
  const decadesAboveLow = (value) => (value > 0 ? Math.log10(value / low) : -12);
  const position = (value) => from + ((to - from) * decadesAboveLow(value)) / decades;
  return { position, ticks, isLog: true };
}

// A log axis of numbers sent. Policies that send nothing stand in a strip of their own, which
// ends at the pixel `breakAt`, and is no part of the scale.
function trafficAxis(values, from, to) {
  const positive = values.filter((value) => value > 0);
  const low = Math.min(...positive) / 2;
  const high = Math.max(...positive) * 4;
  if (positive.length === values.length) {
    return logAxis(low, high, from, to, X_TICK_SPACING);
  }
  const breakAt = from + ROOM_FOR_NONE;
  const scale = logAxis(low, high, breakAt + POINT_MARGIN, to, X_TICK_SPACING);
  return {
    position: (value) => (value > 0 ? scale.position(value) : from + POINT_MARGIN),
    ticks: [{ value: 0, label: "none" }, ...scale.ticks],
    isLog: true,
    breakAt,
  };
}

// An axis of names, on which a value is the index of a name. Names that would touch are slanted.
function namesAxis(names, from, to) {
  const slotWidth = (to - from) / names.length;
  const ticks = names.map((name, value) => ({ value, name, label: shortened(name, LONGEST_NAME) }));
  const widestLabel = Math.max(...ticks.map((tick) => widthOf(tick.label)));
  return {
    position: (index) => from + (index + 0.5) * slotWidth,
    ticks,
    isLog: false,
    slotWidth,
    widestLabel,
    isSlanted: widestLabel + 8 > slotWidth,
  };
}

// The x axis holds every series, so that it stays put when the reader turns one off.
function xAxisOf(chart, from, to) {
  const { scale, names } = chart.x;
  if (scale === "names") return namesAxis(names, from, to);
  const values = [...new Set(allSeries(chart).flatMap((series) => series.x))];
  values.sort((first, second) => first - second);
  if (chart.kind === "scatter") return trafficAxis(values, from, to);

  const margin = chart.kind === "curves" ? 0 : POINT_MARGIN;
  const makeAxis = scale === "log" ? logAxis : linearAxis;
  const axis = makeAxis(values[0], values.at(-1), from + margin, to - margin, X_TICK_SPACING);
  if (values.every(Number.isInteger)) {
    axis.ticks = axis.ticks.filter((tick) => Number.isInteger(tick.value));
  }
  if (chart.kind === "points" && haveRoom(values.map(tickAt), axis)) {
    axis.ticks = values.map(tickAt);
  }
  return axis;
}

// Whether the labels of these ticks would stand clear of each other on an x axis.
function haveRoom(ticks, axis) {
  return ticks.slice(1).every((tick, index) => {
    const previous = ticks[index];
    const distance = axis.position(tick.value) - axis.position(previous.value);
    return distance > (widthOf(tick.label) + widthOf(previous.label)) / 2 + 10;
  });
}

// The y axis fits the series that are turned on. A curve counts by the height that it reaches.
function yAxisOf(chart, shown, from, to) {
  if (chart.y.scale === "share" || !shown.length) {
    return linearAxis(0, 1, from, to, Y_TICK_SPACING);
  }
  const isCurves = chart.kind === "curves";
  const heights = shown.flatMap((series) => (isCurves ? Math.max(...series.y) : series.y));
  const least = Math.min(...heights);
  const most = Math.max(...heights);
  const logFrom = chart.kind === "scatter" ? LOG_FROM_IN_A_SCATTER : LOG_FROM;
  if (least > 0 && most > logFrom * least) {
    return logAxis(least / (isCurves ? 4 : 1.6), most * 1.6, from, to, Y_TICK_SPACING);
  }
  const ends = shown.flatMap((series) => [...(series.low ?? []), ...(series.high ?? [])]);
  const knownEnds = ends.filter((end) => end !== null);
  const lowest = Math.min(least, ...knownEnds);
  const highest = Math.min(Math.max(most, ...knownEnds), 2 * most); // One wide interval is cut.

  // Points that all lie far above 0 get the whole height, so that their intervals can be seen.
  if (chart.kind === "points" && lowest > highest / 2 && highest > 1.001 * lowest) {
    const margin = 0.1 * (highest - lowest);
    return linearAxis(lowest - margin, highest + margin, from, to, Y_TICK_SPACING);
  }
  return linearAxis(0, 1.06 * highest, from, to, Y_TICK_SPACING);
}

function allSeries(chart) {
  return chart.panels.flatMap((panel) => panel.series);
}
