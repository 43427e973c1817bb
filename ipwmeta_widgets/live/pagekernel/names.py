"""What a code cell reads and writes, so that a page can run it without running all before it.

The build asks this of the book's cells, and a live page of the reader's.
"""

import ast
from collections.abc import Collection, Iterator
from typing import Any

_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Lambda)
# Statements that bind their names whatever happens. The book's loops are never empty.
_CERTAIN = (ast.Assign, ast.Import, ast.ImportFrom, ast.For, ast.With, *_SCOPES)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def names_in(source: str, imported: Collection[str] = ()) -> dict[str, Any]:
    """Describe a cell's use of names. `imported` has those that earlier cells gave to modules.

    Returns
    -------
    dict
        ``reads``: the names whose values it takes from earlier cells. ``writes``: those that it binds or may
        change in place, with "*" for all that ``import *`` may. ``lastChanges``: those that its last line
        may change too, unless that line is there for its result, as ``studies.to_frame()`` is.
        ``lookups``: for each function that it defines, the names that are looked up at a call.
        ``imports``: the names that it gives to modules.

    Raises
    ------
    SyntaxError
        If it is not Python, with IPython's additions.
    """
    from IPython.core.inputtransformer2 import TransformerManager

    tree = ast.parse(TransformerManager().transform_cell(source))
    imports = set(_imports(tree))
    modules = imports.union(imported)
    last = [statement for statement in tree.body[-1:] if isinstance(statement, ast.Expr)]
    changed = {name for each in tree.body if each not in last for name in _changed_in_place(each)}
    # Drawing from a generator changes it, although nothing in the syntax says so.
    generators = {name for name in _free_names(tree) if "rng" in name.split("_")}
    return {
        "reads": sorted(_free_in_order(tree.body)),
        "writes": sorted(set(_bound(tree)) | (changed - modules) | generators),
        "lastChanges": sorted({name for each in last for name in _changed_in_place(each)} - modules),
        "lookups": _lookups(tree),
        "imports": sorted(imports),
    }


def _lookups(tree: ast.Module) -> dict[str, list[str]]:
    found: dict[str, set[str]] = {}
    for statement in tree.body:
        functions = (node for node in _walk_scope(statement) if isinstance(node, _SCOPES))
        if names := set().union(*map(_free_names, functions)):
            for name in _bound(statement):
                found.setdefault(name, set()).update(names)
    return {name: sorted(found[name]) for name in sorted(found)}


def _walk_scope(node: ast.AST) -> Iterator[ast.AST]:
    """Walk a statement without entering the functions, classes and comprehensions in it."""
    yield node
    if not isinstance(node, _SCOPES + _COMPREHENSIONS):
        for child in ast.iter_child_nodes(node):
            yield from _walk_scope(child)


def _imports(tree: ast.AST) -> Iterator[str]:
    for node in _walk_scope(tree):
        if isinstance(node, ast.alias):
            yield node.asname or node.name.partition(".")[0]


def _bound(statement: ast.AST) -> Iterator[str]:
    yield from _imports(statement)
    for node in _walk_scope(statement):
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            yield node.id
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name


def _free_names(node: ast.AST) -> set[str]:
    """Return the names that `node` loads, less those local to a function, comprehension or loop."""
    if isinstance(node, ast.Name):
        return {node.id} if isinstance(node.ctx, ast.Load) else set()
    if isinstance(node, ast.For):
        return _free_names(node.iter) | (_free_in_order(node.body + node.orelse) - set(_bound(node.target)))
    if isinstance(node, ast.With):
        held = {name for item in node.items for name in _bound(item)}
        return set().union(*map(_free_names, node.items)) | (_free_in_order(node.body) - held)
    names = set().union(*map(_free_names, ast.iter_child_nodes(node)))
    if isinstance(node, _COMPREHENSIONS):
        names -= {name for loop in node.generators for name in _bound(loop.target)}
        names |= _free_names(node.generators[0].iter)
    elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda):
        names -= {child.arg for child in ast.walk(node.args) if isinstance(child, ast.arg)}
        names -= {name for child in ast.iter_child_nodes(node) for name in _bound(child)}
        names |= _free_names(node.args)
    return names


def _free_in_order(block: list[ast.stmt]) -> set[str]:
    """Return the names whose values a block takes from before it."""
    free: set[str] = set()
    settled: set[str] = set()
    for statement in block:
        free |= _free_names(statement) - settled
        if isinstance(statement, _CERTAIN):
            settled.update(_bound(statement))
        else:
            free |= set(_bound(statement)) - settled  # `x += 1`, or a binding under `if`
    return free


def _changed_in_place(statement: ast.AST) -> Iterator[str]:
    """Yield `x` for ``x[0] = 1``, ``x.a = 1`` and a call ``x.method()`` whose result is not kept."""
    for node in _walk_scope(statement):
        if isinstance(node, ast.Attribute | ast.Subscript) and not isinstance(node.ctx, ast.Load):
            target: ast.expr = node
        elif (
            isinstance(node, ast.Expr)
            and isinstance(node.value, ast.Call)
            and isinstance(node.value.func, ast.Attribute)
        ):
            target = node.value.func
        else:
            continue
        while isinstance(target, ast.Attribute | ast.Subscript):
            target = target.value
        if isinstance(target, ast.Name):
            yield target.id
