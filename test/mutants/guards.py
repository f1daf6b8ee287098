"""Finds the guards in a source file, and changes them in the running process."""

import ast
import gc
import importlib
import re
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, Literal

_CHECK_OR_WAIT = re.compile(
    r"_?((check|require|await_|doubt)\w*|watch|until|flush|clear_to_touch|approach|cancel|request_cancel|stop|replay)"
)

Change = Literal["remove", "invert", "drop", "skip"]
Probe = Callable[[int], Callable[[Any], Any]]


@dataclass(frozen=True)
class Mutant:
    """`name` has no line number, so it outlives edits. `node` is the guard's place in a walk of the file's tree.

    `digest` changes with the function, and `decides` is the truth value at which the guard makes a difference.
    """

    name: str
    path: str
    line: int
    node: int
    change: Change
    decides: bool | None
    digest: int


class Source:
    def __init__(self, path: str) -> None:
        self.path, self._text = path, Path(path).read_text()
        self.mutants = list(self._find())
        self._functions: list[FunctionType] = []

    def load(self) -> None:
        """Import the file and find its functions, wherever decorators have put them."""
        self._module = importlib.import_module(self.path.removesuffix(".py").replace("/", "."))
        self._file = str(self._module.__file__)
        if not Path(self._file).samefile(self.path):
            raise ImportError(f"{self.path} is hidden by {self._file}")
        gc.unfreeze()  # the tests' conftest freezes what was imported, and `get_objects` would leave that out
        self._functions = [
            found
            for found in gc.get_objects()
            if type(found) is FunctionType and found.__globals__ is vars(self._module)
        ]

    def mutate(self, mutant: Mutant) -> None:
        self._install({mutant.node: lambda guard, parent: _changed(mutant.change, guard, parent)})

    def instrument(self, probe: Probe) -> None:
        """Each guard becomes `probe(node)(guard)`, which tells that it is reached, and then how it came out."""
        vars(self._module)["__probe__"] = probe

        def probed(node: int) -> Callable[[ast.expr, ast.AST], ast.expr]:
            reached = ast.Call(ast.Name("__probe__", ast.Load()), [ast.Constant(node)], [])
            return lambda guard, _: ast.Call(reached, [guard], [])

        self._install({mutant.node: probed(mutant.node) for mutant in self.mutants})

    def restore(self) -> None:
        self._install({})

    def _install(self, edits: dict[int, Callable[[Any, ast.AST], ast.expr | None]]) -> None:
        tree = ast.parse(self._text)
        numbers = {node: number for number, node in enumerate(ast.walk(tree))}

        class Editor(ast.NodeTransformer):
            parent: ast.AST = tree

            def visit(self, node: ast.AST) -> Any:
                parent, self.parent = self.parent, node
                self.generic_visit(node)
                self.parent = parent
                if edit := edits.get(numbers[node]):
                    return edit(node, parent)
                return node.values[0] if isinstance(node, ast.BoolOp) and len(node.values) == 1 else node

        module = compile(ast.fix_missing_locations(Editor().visit(tree)), self._file, "exec", dont_inherit=True)
        codes = {(code.co_name, code.co_firstlineno): code for code in _codes(module)}
        for function in self._functions:
            old = function.__code__
            if old.co_filename == self._file and "<" not in function.__qualname__:
                function.__code__ = codes[old.co_name, old.co_firstlineno]

    def _find(self) -> Iterator[Mutant]:
        tree = ast.parse(self._text)
        numbers = {node: number for number, node in enumerate(ast.walk(tree))}
        seen: Counter[str] = Counter()
        for name, function in _functions(tree):
            digest = zlib.crc32(ast.unparse(function).encode())
            for guard, change, decides, text in sorted(_guards(function), key=lambda found: found[0].lineno):
                full_name = f"{self.path} {name}: {change} {text}"
                mutant = Mutant(full_name, self.path, guard.lineno, numbers[guard], change, decides, digest)
                seen[full_name] += 1
                yield mutant if seen[full_name] == 1 else replace(mutant, name=f"{full_name} #{seen[full_name]}")


def _changed(change: Change, guard: ast.expr, parent: ast.AST) -> ast.expr | None:
    if change == "invert":
        return ast.UnaryOp(ast.Not(), guard)
    if change == "skip":
        return ast.BoolOp(ast.And(), [ast.Constant(False), guard])
    # A guard that is removed still runs, or a missing wait or name would kill the mutant for the wrong reason.
    if change == "drop" and not any(isinstance(node, ast.NamedExpr) for node in ast.walk(guard)):
        return None
    if change == "drop" and isinstance(parent, ast.BoolOp) and isinstance(parent.op, ast.And):
        return ast.BoolOp(ast.Or(), [guard, ast.Constant(True)])
    return ast.BoolOp(ast.And(), [guard, ast.Constant(False)])


def _codes(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _codes(constant)


def _functions(scope: ast.Module | ast.ClassDef, prefix: str = "") -> Iterator[tuple[str, ast.AST]]:
    for node in scope.body:
        if isinstance(node, ast.ClassDef):
            yield from _functions(node, f"{prefix}{node.name}.")
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            yield prefix + node.name, node


def _guards(function: ast.AST) -> Iterator[tuple[ast.expr, Change, bool | None, str]]:
    """What only words a message is left out, and an operand that several rules find is given once."""
    wording = {inner for node in ast.walk(function) if isinstance(node, ast.JoinedStr) for inner in ast.walk(node)}
    found = {(guard[0], guard[1]): guard for guard in _candidates(function) if guard[0] not in wording}
    yield from found.values()


def _candidates(function: ast.AST) -> Iterator[tuple[ast.expr, Change, bool | None, str]]:
    for node in ast.walk(function):
        if isinstance(node, ast.If | ast.While) and not isinstance(node.test, ast.Constant):
            text = f"`{type(node).__name__.lower()} {ast.unparse(node.test)}`"
            yield node.test, "remove", True, text
            yield node.test, "invert", None, text
            yield from _operands(node.test)
        elif isinstance(node, ast.IfExp):
            text = f"`... if {ast.unparse(node.test)} else ...`"
            yield node.test, "remove", True, text
            yield node.test, "invert", None, text
            yield from _operands(node.test)
        elif isinstance(node, ast.comprehension):
            for condition in node.ifs:
                yield condition, "invert", None, f"`for ... if {ast.unparse(condition)}`"
                yield from _operands(condition)
        elif isinstance(node, ast.Return | ast.Assign) and node.value:
            yield from _operands(node.value)
        elif isinstance(node, ast.Lambda):
            yield from _operands(node.body)
        elif isinstance(node, ast.Expr) and _is_check_or_wait(node.value):
            yield node.value, "skip", None, f"`{ast.unparse(node.value)}`"


def _is_check_or_wait(call: ast.expr) -> bool:
    return isinstance(call, ast.Call) and bool(_CHECK_OR_WAIT.fullmatch(ast.unparse(call.func).split(".")[-1]))


def _operands(condition: ast.AST) -> Iterator[tuple[ast.expr, Change, bool | None, str]]:
    if isinstance(condition, ast.BoolOp):
        for operand in condition.values:
            text = f"`{ast.unparse(operand)}` from `{ast.unparse(condition)}`"
            yield operand, "drop", isinstance(condition.op, ast.Or), text
    for child in ast.iter_child_nodes(condition):
        yield from _operands(child)
