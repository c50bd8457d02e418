"""Reading a report back with the standard library's parsers."""

import csv
import shutil
from html.parser import HTMLParser
from xml.etree import ElementTree

HOSTILE = ("<script>", "=1+1", "a_b$%", "_$\\frac$ &#\x07", "[東京]~^{")


class Report(HTMLParser):
    """`text` is the whole page's, and `answer` that of its first screen."""

    def __init__(self, folder):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed((folder / "report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if (tag, name) == ("a", "href")]
        if tag == "main":
            self.text = ""
        if tag == "nav":
            self.answer = self.text.strip()

    def handle_data(self, data):
        self.text = " ".join((self.text, *data.split()))


def table(folder, name):
    with (folder / "tables" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def figure_texts(folder, name):
    root = ElementTree.parse(folder / "figures" / f"{name}.svg").getroot()
    return [element.text for element in root.iter("{http://www.w3.org/2000/svg}text")]


def records_of(folder, to):
    """A copy without the derived files."""
    derived = ("report.html", "figures", "tables", "summary.json", "tuned.toml")
    return shutil.copytree(folder, to, ignore=shutil.ignore_patterns(*derived))


def keep_lines(path, count):
    """As after a kill: the first lines, and a torn one."""
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(lines[:count]) + lines[count][:20])
