"""Reading a page without a browser, and a problem in which every name tries to be markup."""

import json
from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

from railspec.formats import plan_from_json, plan_to_json, problem_from_json, problem_to_json
from railspec.planning import Answer, Status
from tests import tiny

VOID = {"meta", "link", "input"}
MARKUP = "</script><img src=x onerror=alert(1)><!--{{7*7}}\"'&amp;"


class Page(HTMLParser):
    """Parsing fails unless every element is closed in its turn."""

    def __init__(self, html):
        super().__init__()
        self._builder, self._open = TreeBuilder(), []
        self.feed(html)
        self.root = self._builder.close()
        self.data = json.loads(self.root.find(".//*[@id='data']").text)

    def handle_starttag(self, tag, attributes):
        self._builder.start(tag, {name: value or "" for name, value in attributes})
        self._open.append(tag)
        if tag in VOID:
            self.handle_endtag(tag)

    def handle_endtag(self, tag):
        assert self._open.pop() == tag
        self._builder.end(tag)

    def handle_data(self, data):
        if self._open:
            self._builder.data(data)

    def text(self, key):
        return words(self.root.find(f".//*[@id='{key}']"))

    def table(self, key):
        """The rows of a table, by heading, with `Day`, `Details` and `Tone`. One left out has none."""
        rows = []
        for body in self.root.iterfind(f".//*[@id='{key}']//tbody"):
            day = {"Day": "".join(map(words, body.iter("th")))}
            for row in body.iterfind("tr[@data-subject]"):
                cells = {cell.get("data-label"): words(cell) for cell in row.iterfind("td[@data-label]")}
                details = [words(line) for line in row.iter("p")]
                rows.append(day | cells | {"Details": details, "Tone": row.get("class", "")})
        return rows

    def column(self, key, heading):
        return [row[heading] for row in self.table(key)]

    @property
    def figures(self):
        return {words(term): words(value) for term, value, _ in self.root.find(".//*[@id='figures']")}

    def lane(self, name, side):
        (row,) = (row for row in self.data["assemblies"] if row["name"] == name)
        return row.get(side, row["before"])


def words(element):
    return " ".join("".join(element.itertext()).split())


def named_with(suffix):
    """The tiny problem and its plan, with `suffix` after every name."""
    names = {"x", "y", "Hub", "Works", "End", "shop", "unit", "check", "clean", "x0", "x60", "x120", "Local"}

    def renamed(value):
        if isinstance(value, dict):
            return {renamed(key): renamed(item) for key, item in value.items()}
        if isinstance(value, list):
            return [renamed(item) for item in value]
        return value + suffix if isinstance(value, str) and value in names else value

    problem = tiny.tiny(orders=(tiny.order("x", 100),), note="Local")
    plan = plan_to_json(Answer(Status.FEASIBLE, tiny.PLAN), problem)
    document = problem_to_json(problem)
    document["stations"][1]["name"] = document["journeys"][1]["name"] = "Local"
    problem = problem_from_json(renamed(document))
    return problem, plan_from_json(renamed(plan), problem)
