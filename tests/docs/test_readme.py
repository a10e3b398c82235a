"""The README's figures are the benchmark's, and the manual's links lead somewhere."""

import re
from pathlib import Path

from tools.benchmark.page import PAGE
from tools.benchmark.summary import summary

PROJECT = Path(__file__).parents[2]
README = PROJECT / "README.md"


def test_the_table_is_that_of_the_benchmark_page():
    assert summary(PAGE.read_text("utf-8")) in README.read_text("utf-8")


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in (README, *PROJECT.glob("docs/**/*.md")):
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors_in(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert not broken
