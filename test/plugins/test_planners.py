"""Planners of other packages, working and broken."""

import json

import pytest
from support.files import complaints, mblr

from mblr_ros import PLANNERS, BadInput, Cancelled, IllegalPlan, PlanningFailed, Problem, plan

PROBLEM = Problem(["2", "1"])
SWAP = "[(0, None, '2'), (1, '2', '1'), (0, '1', None)]"


def planner(body):
    return f"import numpy, mblr_ros\nfrom mblr_ros.plugin import Outcome\ndef solve(request):\n    {body}\n"


def points(name="theirs", package="acme"):
    return f"[mblr_ros.planners]\n{name} = {package}:solve\n"


WORKING = planner(f"return Outcome({SWAP})")


@pytest.fixture
def row(tmp_path):
    (tmp_path / "row.json").write_text('{"start": ["2", "1"]}')
    return tmp_path / "row.json"


def test_a_plugins_planner_serves_plan_and_compare(install, row, capsys):
    install("acme", points(), WORKING)
    assert json.loads(mblr(capsys, "plan", row, "--planner", "theirs", "--json")[1])["planner"] == "theirs"
    trials = json.loads(mblr(capsys, "compare", row, "--planners", "dp,theirs", "--heads", 2, "--json")[1])
    assert [(trial["planner"], trial["operations"]) for trial in trials] == [("dp", 3), ("theirs", 3)]


def test_an_unknown_planner_is_refused_with_every_known_name(install):
    install("acme", points(), WORKING)
    with pytest.raises(BadInput, match=f"no planner 'magic'; choose from {', '.join(PLANNERS)}, theirs$"):
        plan(PROBLEM, planner="magic")


def test_an_outcome_in_plain_or_numpy_types_becomes_a_proper_plan(install):
    steps = f"((numpy.int64(cell), put, take) for cell, put, take in {SWAP})"
    install("acme", points(), planner(f"return Outcome({steps}, numpy.float32(1), notes='one note')"))
    planned = plan(PROBLEM, planner="theirs")
    assert [type(operation.cell) for operation in planned.operations] == [int] * 3
    assert planned.notes == ("one note",)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import no_such_module", "ModuleNotFoundError: No module named 'no_such_module'"),
        ("def solve(:", "SyntaxError"),
        ("raise SystemExit(0)", "SystemExit"),
        ("", "AttributeError"),
        ("solve = 7", "must name a function, not 7"),
    ],
)
def test_a_planner_that_fails_to_load_is_named_and_breaks_nothing_else(install, row, capsys, source, cause):
    install("acme", points(), source)
    install("sound", points("other", "sound"), WORKING)
    for command in (["plan", row, "--planner", "theirs"], ["plugins"]):
        status, _, errors = mblr(capsys, *command)
        assert status == (1 if command == ["plugins"] else 2)
        assert "the planner 'theirs' of the package acme failed to load" in errors and cause in errors
    for name in ("dp", "other"):
        status, _, errors = mblr(capsys, "plan", row, "--planner", name)
        assert (status, complaints(errors)) == (0, "")


@pytest.mark.parametrize(
    ("body", "error", "cause"),
    [
        ("1 / 0", PlanningFailed, "failed: ZeroDivisionError"),
        ("raise SystemExit", PlanningFailed, "failed: SystemExit"),
        ("return []", PlanningFailed, r"must return an Outcome, not \[\]"),
        ("return Outcome([7])", PlanningFailed, "returned a malformed Outcome"),
        ("return Outcome([(0.0, None, '2')])", PlanningFailed, "returned a malformed Outcome"),
        ("return Outcome([])", IllegalPlan, "made an illegal plan"),
        (f"return Outcome({SWAP}, lower_bound=3)", PlanningFailed, "claims a lower bound of 3 for a plan that costs 2"),
        (f"return Outcome({SWAP}, lower_bound=float('nan'))", PlanningFailed, "claims a lower bound of nan"),
    ],
)
def test_a_planner_that_goes_wrong_is_named(install, body, error, cause):
    install("acme", points(), planner(body))
    with pytest.raises(error, match=f"^the planner 'theirs' of the package acme {cause}"):
        plan(PROBLEM, planner="theirs")


@pytest.mark.parametrize("error", [BadInput, Cancelled])
def test_a_planners_own_refusal_keeps_its_kind(install, error):
    install("acme", points(), planner(f"raise mblr_ros.{error.__name__}('rows only')"))
    with pytest.raises(error, match=r"^rows only$"):
        plan(PROBLEM, planner="theirs")


def test_a_plugin_cannot_replace_a_planner_of_ours(install, capsys):
    install("acme", points("dp"), "raise AssertionError")
    assert plan(PROBLEM, planner="dp").operations
    status, _, errors = mblr(capsys, "plugins")
    assert status == 1 and "'dp' of the package acme is ignored" in errors


def test_a_name_that_two_packages_offer_is_refused(install):
    for package in ("acme", "zenith"):
        install(package, points(package=package), WORKING)
    with pytest.raises(BadInput, match="'theirs' is offered by acme and zenith"):
        plan(PROBLEM, planner="theirs")


def test_a_second_copy_of_one_package_is_no_rival(install):
    install("acme", points(), "raise AssertionError", folder="later")
    install("acme", points(), WORKING, folder="first")
    assert plan(PROBLEM, planner="theirs").operations


@pytest.mark.parametrize(
    ("text", "named"),
    [("[mblr_ros.planners]\nno sign\n", True), ("[console_scripts]\nno sign\n", False), (b"\xff\xfe", False)],
)
def test_a_package_with_malformed_entry_points_hides_no_other(install, capsys, text, named):
    install("acme", points(), WORKING)
    install("broken", text, folder="first")
    status, output, errors = mblr(capsys, "plugins")
    assert "theirs" in output
    assert (status, "the package broken cannot be read" in errors) == (named, named)


def test_a_package_that_has_lost_its_name_is_still_reported(install, tmp_path):
    install("acme", points(), "solve = 7")
    (tmp_path / "site" / "acme-1.0.dist-info" / "METADATA").write_text("Version: 1.0\n")
    with pytest.raises(BadInput, match="of the package with no name failed to load"):
        plan(PROBLEM, planner="theirs")
