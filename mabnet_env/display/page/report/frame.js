// Lays out one panel of a chart, and draws its grid, its ticks and the titles of its axes.

const SLANT = 50; // In degrees.
const SLANTED_TICK_SPACING = 18;

// The height of a panel, the `box` that its axes enclose, and the axes `x` and `y`.
function layOut(chart, shown, width) {
  const box = { top: 28, bottom: 280, right: width - 12 };
  if (chart.kind === "scatter") {
    box.bottom = Math.min(460, 220 + 11 * shown.length);
  }
  const y = yAxisOf(chart, shown, box.bottom, box.top);
  box.left = 8 + Math.max(24, ...y.ticks.map((tick) => widthOf(tick.label)));
  let x = xAxisOf(chart, box.left, box.right);

  // The labels at the ends of the x axis reach beyond their ticks, and may need more room.
  let labelHeight = 0;
  if (x.isSlanted) {
    const angle = (SLANT * Math.PI) / 180;
    labelHeight = x.widestLabel * Math.sin(angle);
    box.left = Math.max(box.left, x.widestLabel * Math.cos(angle) - x.slotWidth / 4);
  } else if (x.ticks.length && chart.x.scale !== "names") {
    box.left = Math.max(box.left, widthOf(x.ticks[0].label) / 2);
    box.right = Math.min(box.right, width - widthOf(x.ticks.at(-1).label) / 2);
  }
  x = xAxisOf(chart, box.left, box.right);
  return { width, height: box.bottom + labelHeight + 42, box, x, y };
}

function titleOf(description, axis) {
  return axis.isLog ? `${description.title} (log scale)` : description.title;
}

function drawFrame(svg, chart, layout) {
  const { box, x, y } = layout;
  drawXTicks(add(svg, "g", { class: "x-ticks" }), x, box);
  drawYTicks(add(svg, "g", { class: "y-ticks" }), y, box);
  if (x.breakAt) {
    const gap = { x: x.breakAt, y: box.top, width: 8, height: box.bottom - box.top };
    add(svg, "rect", { class: "axis-break", ...gap });
  }
  const xTitle = { class: "x-title", x: layout.width - 2, y: layout.height - 6 };
  add(svg, "text", xTitle, titleOf(chart.x, x));
  add(svg, "text", { class: "y-title", x: 0, y: 13 }, titleOf(chart.y, y));
}

function drawXTicks(group, axis, box) {
  const everyNth = axis.isSlanted ? Math.ceil(SLANTED_TICK_SPACING / axis.slotWidth) : 1;
  let endOfLastLabel = -Infinity;
  for (const tick of axis.ticks.filter((_, index) => index % everyNth === 0)) {
    const x = axis.position(tick.value);
    const y = box.bottom + 16;
    const halfWidth = widthOf(tick.label) / 2;
    if (!axis.isSlanted && x - halfWidth < endOfLastLabel + 4) continue;
    endOfLastLabel = x + halfWidth;

    add(group, "path", { class: "grid", d: `M${x} ${box.top}V${box.bottom}` });
    const label = add(group, "text", { x, y }, tick.label);
    if (axis.isSlanted) {
      label.setAttribute("class", "slanted");
      label.setAttribute("transform", `rotate(${-SLANT} ${x} ${y - 6})`);
    }
    if (tick.name && tick.name !== tick.label) {
      add(label, "title", {}, tick.name);
    }
  }
}

function drawYTicks(group, axis, box) {
  for (const tick of axis.ticks) {
    const y = axis.position(tick.value);
    add(group, "path", { class: "grid", d: `M${box.left} ${y}H${box.right}` });
    add(group, "text", { x: box.left - 6, y }, tick.label);
  }
}
