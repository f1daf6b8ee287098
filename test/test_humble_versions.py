"""Keeps out what is known to break with the libraries of ROS 2 Humble, whichever versions run this test."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# Names are matched without their owner, whose type the source does not give.
NAMES = {
    "set_layout_engine": "matplotlib 3.5 lacks it; pass `layout` to Figure",
    "get_layout_engine": "matplotlib 3.5 lacks it; use the figure.constrained_layout settings",
    "MofNCompleteColumn": "rich 11 lacks it; use a TextColumn",
}
KEYWORDS = {
    ("legend", "ncols"): "matplotlib 3.5 calls it `ncol`",
    **{
        (function, keyword): "numpy 1.21 lacks it; use np.where"
        for function in ("nanmin", "nanmax")
        for keyword in ("initial", "where")
    },
}
SUSPECT = re.compile(
    "|".join([*NAMES, *(function for function, _ in KEYWORDS), "add_task", "net_connections", "CallInfo"])
)


def last_name(node: ast.AST) -> str:
    return getattr(node, "attr", None) or getattr(node, "id", None) or getattr(node, "name", None) or ""


def too_new(source: str) -> Iterator[str]:
    for node in ast.walk(ast.parse(source)):
        if (name := last_name(node)) in NAMES:
            yield f"{node.lineno}: {name}: {NAMES[name]}"
        if isinstance(node, ast.Attribute) and ast.unparse(node) == "pytest.CallInfo":
            yield f"{node.lineno}: pytest 6 has CallInfo only in _pytest.runner"
        if not isinstance(node, ast.Call):
            continue
        function = last_name(node.func)
        if function == "net_connections" and ast.unparse(node.func) != "psutil.net_connections":
            yield f"{node.lineno}: Process.net_connections: psutil 5.9 lacks it; use psutil.net_connections"
        for keyword in node.keywords:
            if advice := KEYWORDS.get((function, keyword.arg)):
                yield f"{node.lineno}: {function}({keyword.arg}): {advice}"
            if (function, keyword.arg) == ("add_task", "total") and "None" in ast.unparse(keyword.value):
                yield f"{node.lineno}: add_task(total=None): rich 11 needs a number; pass start=False"


def versions(file: str, operator: str) -> dict[str, tuple[int, ...]]:
    found = re.findall(rf"^([\w-]+){operator}([\d.]+)", (ROOT / "requirements" / file).read_text(), re.MULTILINE)
    return {name.lower(): tuple(map(int, version.split("."))) for name, version in found}


def test_no_source_uses_what_humble_lacks() -> None:
    paths = [path for folder in ("mblr_ros", "test", "launch", "examples") for path in (ROOT / folder).rglob("*.py")]
    suspects = {path: source for path in paths if SUSPECT.search(source := path.read_text())}
    found = [f"{path.relative_to(ROOT)}:{use}" for path, source in suspects.items() for use in too_new(source)]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("source", "uses"),
    [
        ("figure.set_layout_engine('constrained')", 1),
        ("from rich.progress import MofNCompleteColumn as Count", 1),
        ("axes.legend(ncols=2)", 1),
        ("axes.legend(ncol=2); figure.subplots(ncols=2)", 0),
        ("np.nanmin(a, initial=0)", 1),
        ("np.min(a, initial=0)", 0),
        ("bar.add_task('a', total=count or None)", 1),
        ("psutil.Process().net_connections()", 1),
        ("psutil.net_connections()", 0),
        ("call: pytest.CallInfo", 1),
    ],
)
def test_the_search_tells_new_from_old(source: str, uses: int) -> None:
    assert len(list(too_new(source))) == uses
    assert SUSPECT.search(source) or not uses


def test_pytest_is_not_given_a_pythonpath() -> None:
    setting = re.search(r"^pythonpath\b", (ROOT / "pyproject.toml").read_text(), re.MULTILINE)
    assert not setting, "pytest 6 ignores `pythonpath`; extend sys.path in test/conftest.py"


def test_the_requirements_admit_humbles_versions() -> None:
    pins, least = versions("humble.txt", "=="), versions("run.txt", ">=")
    assert least and [name for name in least if least[name] > pins[name]] == []
