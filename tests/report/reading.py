"""A report as a browser would parse it."""

import json
from html.parser import HTMLParser


class Report(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.figures, self.text, self.inside = [], [], "", None
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self.inside = dict(attributes).get("type", tag) if tag in ("script", "style") else None

    def handle_endtag(self, tag):
        self.inside = None

    def handle_data(self, data):
        if self.inside == "application/json":
            self.figures.append(json.loads(data))
        elif self.inside is None and data.strip():
            self.text += " ".join(data.split()) + " "

    def traces(self, name):
        return [trace for figure in self.figures for trace in figure["data"] if trace["name"] == name]
