import re
from pathlib import Path

import pytest

import mblr_ros

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page_and_the_manual_every_command():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []
    commands = [path.stem for path in (ROOT / "mblr_ros" / "cli").glob("[!_]*.py")]
    assert [name for name in commands if f"`mblr {name}" not in (ROOT / "docs" / "cli.md").read_text()] == []


def test_every_public_name_exists_and_is_in_the_manual():
    manual = "".join((ROOT / "docs" / page).read_text() for page in ("python-api.md", "python-jobs.md"))
    assert [name for name in mblr_ros.__all__ if not hasattr(mblr_ros, name)] == []
    assert [name for name in mblr_ros.__all__ if not re.search(rf"`{name}\b", manual)] == []
