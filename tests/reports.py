"""Runs `rodeo compare`, and reads what it leaves."""

import base64
import csv
import io
import re
import xml.etree.ElementTree as ElementTree
from html.parser import HTMLParser

from PIL import Image


class Report(HTMLParser):
    def __init__(self, out):
        super().__init__()
        self.source = (out / "report.html").read_text(encoding="utf-8")
        self.tags, self.texts = [], []
        self.feed(self.source)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)

    def plots(self):
        return [ElementTree.fromstring(text)
                for text in re.findall("(?s)<svg.*?</svg>", self.source)]

    def plot(self, name):
        """The first with this name, such as "cl against mesh size h"."""
        return next(plot for plot in self.plots() if plot.get("aria-label") == name)

    def pictures(self):
        sources = [attributes["src"] for tag, attributes in self.tags if tag == "img"]
        return [Image.open(io.BytesIO(base64.b64decode(
            source.removeprefix("data:image/png;base64,"), validate=True))) for source in sources]


def curves(plot):
    """The pixels of each unbroken line."""
    return [[[float(number) for number in point.split(",")] for point in line.get("points").split()]
            for line in plot.findall(".//{*}polyline")]


def read_off(plot):
    """The values of each unbroken line, as the numbers on the plot's linear axes give them."""
    def scale(axis, anchor, shift):
        ticks = [(float(text.get(axis)) - shift, float(text.text))
                 for text in plot.findall(f"{{*}}text[@text-anchor='{anchor}'][@x]")
                 if re.fullmatch(r"[-+.\de]+", text.text)]
        (first, low), (last, high) = ticks[0], ticks[-1]
        return lambda pixel: low + (high - low) * (pixel - first) / (last - first)

    to_x, to_y = scale("x", "middle", 0), scale("y", "end", 4)
    return [[(to_x(x), to_y(y)) for x, y in line] for line in curves(plot)]


def compare(rodeo, case, *arguments, **options):
    out = rodeo.folder / "out"
    return rodeo("compare", rodeo.case_path(case), *arguments, "--out", out, "--threads", 1,
                 out=out, **options)


def table(out):
    with open(out / "compare.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
