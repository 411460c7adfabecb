"""The manual's links, and the mentions of its pages in the source, lead somewhere."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
SOURCE_FOLDERS = "akf_nav", "benchmarks", "config", "launch", "scripts", "test"
SOURCE_SUFFIXES = ".py", ".yaml"


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(page):
    """The path and the anchor of each relative link or image."""
    for target in re.findall(r"\]\(([^)\s]+)\)", prose(page)):
        if "://" not in target:
            path, _, anchor = target.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub derives them from the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), flags=re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_resolves(page):
    broken = [
        f"{path}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchors(path).count(anchor) != 1)
    ]
    assert broken == []


def test_the_readme_links_to_every_page():
    readme, *others = PAGES
    assert {page.resolve() for page in others} <= {path for path, _ in links(readme)}


def test_every_page_that_the_source_names_exists():
    sources = [ROOT / "Makefile"]
    for folder in SOURCE_FOLDERS:
        sources += [path for path in (ROOT / folder).rglob("*") if path.suffix in SOURCE_SUFFIXES]
    sources = [path for path in sources if "released" not in path.parts]  # They never change.
    missing = [
        f"{source.relative_to(ROOT)}: {name}"
        for source in sources
        for name in re.findall(r"\bdocs/\w+\.md", source.read_text(encoding="utf-8"))
        if not (ROOT / name).exists()
    ]
    assert missing == []
