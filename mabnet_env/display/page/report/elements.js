// Makes elements. Names reach the page through textContent alone, so they stay text.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";

// Adds an element to a parent, and returns it.
function add(parent, tag, attributes = {}, text = "") {
  const isSvg = tag === "svg" || parent instanceof SVGElement;
  const child = isSvg ? document.createElementNS(SVG_NAMESPACE, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    child.setAttribute(name, value);
  }
  child.textContent = text;
  return parent.appendChild(child);
}

// The SVG path through some points, each of which is [x, y].
function pathThrough(points) {
  const pairs = points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`);
  return `M${pairs.join("L")}`;
}

const ruler = document.createElement("canvas").getContext("2d");

// The width of a chart's text in pixels. The font is that of `.panel > svg` in charts.css.
function widthOf(text, isBold = false) {
  ruler.font = `${isBold ? "bold" : "normal"} 12px system-ui, sans-serif`;
  return ruler.measureText(text).width;
}

// A text without its middle, if it is too long.
function shortened(text, longest) {
  const letters = [...text];
  if (letters.length <= longest) return text;
  const kept = Math.floor((longest - 1) / 2);
  return `${letters.slice(0, kept).join("")}…${letters.slice(-kept).join("")}`;
}
