"""Reading a report as its tests need to."""

import json
import re

from typer.testing import CliRunner

from abm.cli import app

PEOPLE = 4_000
AWKWARD = ["=1+1", "<img src=x onerror=alert(1)>", "</script><b>Göteborg</b>", "{{ 7*7 }} & 'co'"]


def page_data(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    return json.loads(re.search(r'id="data">(.*?)</script>', page, re.DOTALL)[1])


def page_text(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    return " ".join(page[page.index("<body>") : page.index("<script")].split())


def findings(folder):
    return json.loads((folder / "report.json").read_text())["findings"]


def command(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)
