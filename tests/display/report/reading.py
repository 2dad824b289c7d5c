"""Reads a report: its source, and what a browser has drawn of its charts."""

import json
from html.parser import HTMLParser

import numpy as np

NASTY = "</script><img src=x onerror=alert(1)><!--"


class Source(HTMLParser):
    """The tags, scripts and text of an HTML file."""

    def __init__(self, file):
        super().__init__()
        self.tags = []
        self.scripts = []
        self.text = ""
        self.feed(file.read_text("utf-8"))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.cdata_elem == "script":
            self.scripts.append(data)
        elif not self.cdata_elem:
            self.text += data

    @property
    def charts(self):
        """The data of each chart. The last two scripts are the policies' looks and the code."""
        return [json.loads(script) for script in self.scripts[:-2]]


class Drawing:
    """One panel of a chart, whose values are read off its axes as a reader would read them."""

    def __init__(self, panel):
        self.panel = panel

    def title(self, axis):
        return self.panel.locator(f".{axis}-title").text_content()

    def ticks(self, axis):
        """The pixel of each tick, by its label."""
        pairs = self.panel.locator(f".{axis}-ticks text").evaluate_all(
            "(all, axis) => all.map((text) => [text.textContent, +text.getAttribute(axis)])", axis
        )
        return dict(pairs)

    def read_off(self, axis, pixels):
        """The values at some pixels. It checks that the ticks have the scale that is named."""
        ticks = {label: pixel for label, pixel in self.ticks(axis).items() if label != "none"}
        values = np.array([float(label.replace(",", "")) for label in ticks])
        is_log = self.title(axis).endswith("(log scale)")
        places = np.log(values) if is_log else values
        line = np.polynomial.Polynomial.fit(list(ticks.values()), places, deg=1)
        assert np.allclose(line(np.array(list(ticks.values()))), places, atol=1e-6 * np.ptp(places))
        found = line(np.array(pixels, float))
        return np.exp(found) if is_log else found

    def labels(self):
        return self.panel.locator(".series").evaluate_all(
            "(all) => all.map((series) => series.dataset.label)"
        )

    def part(self, label, selector):
        return self.panel.locator(".series").nth(self.labels().index(label)).locator(selector)

    def line(self, label):
        """The values of x and of y along a series' line."""
        path = self.part(label, ".line").get_attribute("d")
        xs, ys = zip(*(pair.split(",") for pair in path[1:].split("L")), strict=True)
        return self.read_off("x", xs), self.read_off("y", ys)

    def marker_pixels(self, label):
        """The pixels of a series' markers: those of x, and those of y."""
        points = self.part(label, ".marker").evaluate_all(
            "(all) => all.map((each) => each.transform.baseVal[0].matrix).map((m) => [m.e, m.f])"
        )
        return np.array(points).T

    def intervals(self, label):
        """The low ends and the high ends of a series' error bars."""
        ends = self.part(label, ".interval").evaluate_all(
            "(all) => all.map((bar) => bar.getBBox()).map((box) => [box.y + box.height, box.y])"
        )
        lows, highs = np.array(ends).T
        return self.read_off("y", lows), self.read_off("y", highs)


def drawing(page, index):
    return Drawing(page.locator(".panel > svg").nth(index))


def unfold_all(page):
    """Open every section, and wait until its charts are drawn."""
    page.locator("details").evaluate_all("(all) => all.forEach((each) => (each.open = true))")
    page.locator(".chart").last.locator(".series").first.wait_for(state="attached")


def overlapping(elements):
    """The texts of the pairs of elements that overlap on the screen, by over two pixels."""
    return elements.evaluate_all(
        """(all) => all.flatMap((first, index) => all.slice(0, index).filter((second) => {
            const a = first.getBoundingClientRect();
            const b = second.getBoundingClientRect();
            const inX = Math.min(a.right, b.right) - Math.max(a.left, b.left);
            const inY = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
            return inX > 2 && inY > 2;
        }).map((second) => [first.textContent, second.textContent]))"""
    )
