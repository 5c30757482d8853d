"""The manual's examples run, page by page in an empty folder, and its links lead somewhere."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import nitrofmu

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)

# Runs a page's steps in one process, so that its Python blocks share their names.
DRIVER = """
import sys
from pathlib import Path
from nitrofmu.cli.main import main

def command(words):
    sys.argv = words
    try:
        main()
    except SystemExit as stop:
        assert not stop.code, f"{words} ended with status {stop.code}"

names = {"__name__": "__main__"}
"""


def steps(page):
    for language, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            yield f"Path({title!r}).write_text({text!r}, encoding='utf-8')"
        elif language == "python":
            yield f"exec({text!r}, names)"
        elif language == "sh":
            lines = text.replace("\\\n", " ").splitlines()
            yield from (
                f"command({shlex.split(line, comments=True)!r})" for line in lines if line.startswith("nitrofmu ")
            )


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    script = tmp_path / "examples.py"
    script.write_text(DRIVER + "\n".join(steps(page)), encoding="utf-8")
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, timeout=600)
    assert done.returncode == 0, done.stderr.decode(errors="replace")[-3000:]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", BLOCK.sub("", page.read_text("utf-8"))):
        path = page.parent / target if target else page
        headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE) if anchor and path.is_file() else []
        anchors = [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]
        if not path.exists() or (anchor and anchor not in anchors):
            broken.append(f"{target}#{anchor}")
    assert broken == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_api_page_lists_the_public_names():
    listed = re.findall(
        r"^\| `(\w+)", (ROOT / "docs" / "api.md").read_text(encoding="utf-8").split("\n## ")[1], re.MULTILINE
    )
    assert sorted(listed) == dir(nitrofmu)
    assert all(hasattr(nitrofmu, name) for name in listed)
