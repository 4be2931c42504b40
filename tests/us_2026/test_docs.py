"""The manual's worked examples, run as a reader would type them."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys):
    """Run a page's blocks, and return what each shell block printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")

    def run(page):
        names, printed, person = {"__name__": "__main__"}, {}, ""
        text = (ROOT / "docs/guides" / page).read_text()
        for language, code in re.findall(r"```(\w+)\n(.*?)```", text, flags=re.S):
            if saved := re.match(r"# (\w+\.py)\n", code):
                Path(saved[1]).write_text(code)
            elif language == "python":
                exec(code, names)
            elif language == "sh":
                line = ["sh", "-ec", code.replace("PERSON", person)]
                done = subprocess.run(line, capture_output=True, text=True)
                assert done.returncode == 0, done.stderr
                printed[code] = done.stdout
                person = next(iter(re.findall(r"(?m)^Person (\d+):", done.stdout)), person)
            elif language == "text":
                assert code in "".join([capsys.readouterr().out, *printed.values()])
        return printed

    return run


@pytest.mark.slow
def test_the_guide_to_rules_runs(follow):
    assert follow("rules.md")


@pytest.mark.slow
def test_the_tutorial_ends_in_the_story_of_someone_whom_the_rule_helped(follow):
    printed = follow("tutorial.md")
    (scored,) = (out for code, out in printed.items() if "abm score" in code)
    assert re.search(r"costs\s\$[\d.]+\sbillion", scored)
    (told,) = (out for code, out in printed.items() if "PERSON" in code)
    baseline, reform = (" ".join(part.split()) for part in told.split("\n\n")[:2])
    assert "never enrolled" in baseline
    assert re.search("Under the reform they .*graduated.* expected to gain", reform)
    assert "government.subsidy" in told


def test_the_readmes_life_is_a_real_one(scenario):
    readme = (ROOT / "README.md").read_text()
    person, shown = re.search(r"\$ abm life us-2026 (\d+)\n(.*?)```", readme, re.S).groups()
    actual = str(scenario.life(int(person))).split()
    assert len(shown.splitlines()) > 12
    for ours, theirs in zip(actual, shown.split(), strict=False):
        if re.fullmatch(r"\d+,\d{3}", theirs):
            ours, theirs = (float(figure.replace(",", "")) for figure in (ours, theirs))
            theirs = pytest.approx(theirs, rel=0.01)
        assert ours == theirs, "Run python docs/readme_life.py"


def test_every_link_in_the_manual_leads_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md")):
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name}: {target}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", path.read_text(), flags=re.M)
                slugs = [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
                assert anchor in slugs, f"{page.name}: {target}#{anchor}"
