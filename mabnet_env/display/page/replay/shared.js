// The episode's data, and helpers for elements and numbers. The page's scripts are joined into
// one, with this file first and replay.js last.
"use strict";

const byId = (id) => document.getElementById(id);

// replays.py writes the data into the page, with a frame for each round that was kept.
const data = JSON.parse(byId("data").textContent);
const frames = data.frames;
const NO_PULL = -1; // In place of an arm, for an agent that is asleep.

// Add an HTML or SVG element to its parent. Users' names reach the page as text only.
function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
  element.textContent = text;
  return parent.appendChild(element);
}

function overlap(a, b) {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

// Hide each label that would overlap an earlier one.
function hideCrowded(labels) {
  const boxes = labels.map((label) => label.getBoundingClientRect());
  const taken = [];
  labels.forEach((label, i) => {
    const isCrowded = taken.some((box) => overlap(box, boxes[i]));
    label.style.visibility = isCrowded ? "hidden" : "visible";
    if (!isCrowded) {
      taken.push(boxes[i]);
    }
  });
}

function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

// A number with its digits down to a power of ten, as `down_to` in digits.py writes it.
function downTo(value, lastPlace) {
  const isTiny = lastPlace < -data.mostZeros && Math.abs(value) < 1;
  const isHuge = lastPlace >= data.mostZeros;
  if (value !== 0 && Number.isFinite(value) && (isTiny || isHuge)) {
    const firstPlace = Math.floor(Math.log10(Math.abs(value)));
    return value.toExponential(clamp(firstPlace - lastPlace, 0, 15));
  }
  const decimals = isTiny ? 0 : Math.max(0, -lastPlace);
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en-US", digits);
}

function countText(count) {
  return count.toLocaleString("en-US");
}

// JSON has no NaN or infinity, so the data has null and the text "Infinity" for them.
function rewardText(value) {
  return value === null ? "–" : downTo(Number(value), data.lastPlace);
}

function regretText(value) {
  return downTo(value, data.lastPlace + 1);
}
