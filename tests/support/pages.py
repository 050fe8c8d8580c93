"""Reads a report as a browser's parser would, and makes runs whose answers are known."""

import base64
import re
from html.parser import HTMLParser

import numpy as np

from flatdisk.recording.runs import Run


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts, self.drawn = set(), [], [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]
        if tag == "img":  # matplotlib notes each text of an SVG in a comment
            picture = base64.b64decode(self.links[-1].partition(",")[2]).decode()
            self.drawn += re.findall(r"<!-- (.*?) -->", picture)

    def handle_data(self, data):
        if data.strip():
            self.texts.append(data.strip())

    def after(self, text, count=1):
        start = self.texts.index(text) + 1
        return self.texts[start : start + count]


def closing_in(rows=101, mode="alignment"):
    """For 10 s, the angle to +x falls as 40° / 2^t, while the body turns about z at 1 rad/s."""
    time = np.linspace(0.0, 10.0, rows)
    angle, zero = np.radians(40.0) / 2.0**time, np.zeros(rows)
    inertia = np.tile((5.5, 2.5, 3.0), (rows, 1))
    return Run(
        time=time,
        attitude=np.column_stack([np.cos(time / 2), zero, zero, np.sin(time / 2)]),
        rate=25.0 * np.column_stack([np.cos(angle), np.sin(angle), zero]) / inertia,
        inertia=inertia,
        sliders=np.column_stack([0.2 + 0.05 * time, zero + 0.3]),
        torque=np.zeros((rows, 3)),
        mode=np.full(rows, mode),
        axis=np.full(rows, "+x"),
    )
