// Writes each policy's name beside its point in a scatter plot.

const LABEL_HEIGHT = 14;
const LABEL_GAP = 10; // Between a point and its label.
const LONGEST_LABEL = 25;

function overlap(first, second) {
  const inX = first.x < second.x + second.width && second.x < first.x + first.width;
  const inY = first.y < second.y + second.height && second.y < first.y + first.height;
  return inX && inY;
}

// The rectangles within the axes where a point's label could go, nearest first.
function placesBeside([x, y], width, layout) {
  const places = [];
  for (let distance = 0; distance < layout.height; distance += LABEL_HEIGHT / 2) {
    for (const middle of [y - distance, y + distance]) {
      for (const left of [x + LABEL_GAP, x - LABEL_GAP - width]) {
        const insideLeft = Math.min(Math.max(left, layout.box.left), layout.width - width);
        places.push({ x: insideLeft, y: middle - LABEL_HEIGHT / 2, width, height: LABEL_HEIGHT });
      }
    }
  }
  const { top, bottom } = layout.box;
  return places.filter((place) => place.y >= top - 6 && place.y + LABEL_HEIGHT <= bottom);
}

// Each name takes the nearest free place. The user's policies come last, and choose first.
function drawLabels(svg, shown, layout) {
  const pointOf = (series) => pixelsOf(series, series.y, layout)[0];
  const taken = shown.map(pointOf).map(([x, y]) => ({ x: x - 5, y: y - 5, width: 10, height: 10 }));
  for (const series of [...shown].reverse()) {
    const point = pointOf(series);
    const text = shortened(series.label, LONGEST_LABEL);
    const places = placesBeside(point, widthOf(text, isOwn(series)), layout);
    const place = places.find((each) => !taken.some((other) => overlap(each, other)));
    if (!place) continue; // The point still has its tooltip.
    taken.push(place);

    const middle = place.y + LABEL_HEIGHT / 2;
    if (Math.abs(middle - point[1]) > 1) {
      const nearEnd = place.x > point[0] ? place.x - 1 : place.x + place.width + 1;
      add(svg, "path", { class: "leader", d: pathThrough([point, [nearEnd, middle]]) });
    }
    add(svg, "text", { class: isOwn(series) ? "label own" : "label", x: place.x, y: middle }, text);
  }
}
