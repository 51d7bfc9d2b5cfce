"""Reads a tutorial's steps from its Markdown, so that the tests run the page's own text."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from support import ROOT

BLOCK_OR_PARAGRAPH = re.compile(r"^```(?P<language>\w*)\n(?P<code>.*?)\n```$|^(?P<prose>[^\n]+)", re.M | re.S)


@dataclass
class Step:
    language: str
    code: str
    lead_in: str
    promises: list = field(default_factory=list)
    """What the page's "You should see" sets in backticks: words that are printed, and files."""

    def assert_promises_kept(self, printed):
        for promise in self.promises:
            is_file = Path(promise).suffix != ""
            assert Path(promise).is_file() if is_file else promise in printed, f"No {promise!r} after:\n{printed}"


def quoted(prose):
    return re.findall(r"`([^`]+)`", prose)


def steps_of(page):
    text = (ROOT / "docs/getting-started" / page).read_text(encoding="utf-8")
    steps, lead_in = [], ""
    for part in BLOCK_OR_PARAGRAPH.finditer(text):
        if part["prose"] is None:
            steps.append(Step(part["language"], part["code"], lead_in))
        else:
            lead_in = part["prose"]
            if lead_in.startswith("You should see"):
                steps[-1].promises += quoted(lead_in)
    assert any(step.promises for step in steps)
    return steps
