"""What `mblr_ros`, `mblr_ros.plugin` and `mblr_ros.testing` export."""

import builtins
import dataclasses
import importlib
import inspect
import sys
from inspect import Parameter

from released.facts import each_entry, each_release, only

import mblr_ros
from mblr_ros import Costs, Operation, Problem, Tool, plan, replay


def exported(dotted):
    """`Client.plan`, or a name in a public submodule, such as `plugin:Outcome`."""
    submodule, _, rest = dotted.rpartition(":")
    found = importlib.import_module(f"mblr_ros.{submodule}") if submodule else mblr_ros
    for name in rest.split("."):
        found = getattr(found, name)
    return found


def samples():
    """An object of each class, as a program gets one. test_running_nodes.py has the Client."""
    problem = Problem(["b", "a", None, "k"], shape=(2, 2), keep=[3])
    planned = plan(problem, Tool(1), Costs(operation=2.0), planner="cycle-following")
    return {
        "Problem": planned.problem,
        "Tool": planned.tool,
        "Costs": planned.costs,
        "Plan": planned,
        "Operation": planned.operations[0],
        "Replay": replay(problem, planned),
    }


def assert_exports(module, names):
    assert set(names) <= set(module.__all__)
    assert [name for name in names if not hasattr(module, name)] == []


@each_release("python_api.yaml")
def test_a_star_import_gives_every_released_name(then):
    assert_exports(mblr_ros, then["all"])


@each_entry("plugin_api.yaml", "all")
def test_a_public_submodule_keeps_its_names(name, then, folder):
    assert_exports(importlib.import_module(name), then)


@each_entry("plugin_api.yaml", "members")
def test_a_class_for_plugins_keeps_its_members_and_their_kinds(name, then, folder):
    assert {member: kind_of(exported(name), member) for member in then} == then


def kind_of(owner, member):
    if dataclasses.is_dataclass(owner) and member in [field.name for field in dataclasses.fields(owner)]:
        return "field"
    return "method" if callable(getattr(owner, member)) else "value"


@each_entry("plugin_api.yaml", "abstract")
def test_a_plugin_need_not_implement_more_than_it_had_to(name, then, folder):
    assert set(getattr(exported(name), "__abstractmethods__", ())) <= set(then)


@each_entry("python_api.yaml", "signatures")
def test_every_released_call_still_fits(name, then, folder):
    then = inspect.signature(eval(f"lambda {then}: None")).parameters
    now = inspect.signature(exported(name)).parameters
    assert only(now, then) == list(then)
    for place, old in enumerate(then.values()):
        new = now[old.name]
        assert new.kind == old.kind, old.name
        if old.kind != Parameter.KEYWORD_ONLY:
            assert list(now).index(old.name) == place, old.name
        if old.default is not Parameter.empty:
            assert new.default == old.default, old.name
    added = [new for new in now.values() if new.name not in then]
    gathering = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
    assert [new.name for new in added if new.default is Parameter.empty and new.kind not in gathering] == []


@each_entry("python_api.yaml", "attributes")
def test_objects_keep_their_attributes(name, then, folder):
    sample = samples()[name]
    assert isinstance(sample, exported(name))
    for attribute, kind in then.items():
        value = getattr(sample, attribute)
        assert kind in [base.__name__ for base in type(value).__mro__], attribute


@each_entry("python_api.yaml", "dataclasses")
def test_dataclasses_keep_their_fields_and_compare_by_them(name, then, folder):
    sample = samples()[name]
    assert [field.name for field in dataclasses.fields(sample)][: len(then)] == then
    assert {sample} == {dataclasses.replace(sample)}


@each_release("python_api.yaml")
def test_an_operation_unpacks_as_it_did(then):
    assert list(Operation._fields) == then["operation_fields"]
    assert Operation(3, "a", None) == (3, "a", None)


def test_a_problem_has_a_length():
    assert len(samples()["Problem"]) == 4


@each_entry("python_api.yaml", "exceptions")
def test_an_error_is_caught_by_the_same_handlers(name, then, folder):
    for base in then:
        assert issubclass(exported(name), getattr(builtins, base, None) or exported(base)), base


@each_release("python_api.yaml")
def test_the_planners_are_a_tuple_of_names_in_their_order(then):
    assert isinstance(mblr_ros.PLANNERS, tuple)
    assert only(mblr_ros.PLANNERS, then["planners"]) == then["planners"]


def test_the_largest_number_is_still_a_time_limit():
    """The release refused infinity, so this is how a program says "no limit"."""
    assert plan(Problem(["2", "1"]), planner="dp", time_limit=sys.float_info.max).operations
