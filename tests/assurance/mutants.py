"""The small faults that can be planted in a module: operators, constants, conditions and statements.

Text and type annotations are left alone, apart from the bounds in `Annotated` aliases.
"""

import ast
import copy
import hashlib
from collections import Counter
from dataclasses import dataclass

OPERATORS = {
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.FloorDiv,
    ast.FloorDiv: ast.Mult,
    ast.Div: ast.Mult,
    ast.Mod: ast.FloorDiv,
    ast.BitOr: ast.BitAnd,
    ast.BitAnd: ast.BitOr,
}
PAIRS = [
    ("min", "max"),
    ("any", "all"),
    ("start", "end"),
    ("departs", "arrives"),
    ("origin", "destination"),
    ("urgent", "substitute"),
]
OPPOSITE = dict(PAIRS) | {second: first for first, second in PAIRS}
GUARDS = {"require", "ensure", "axiom"}


@dataclass(frozen=True)
class Mutant:
    """`name` says what was changed and holds no line number, so it outlasts edits elsewhere in the file."""

    name: str
    path: str
    lines: range
    node: int
    variant: int
    context: str
    """A digest of the function or statement around it."""

    def planted_in(self, source):
        """The module's syntax tree with this fault in it, on the same lines."""
        tree = ast.parse(source)
        node = list(ast.walk(tree))[self.node]
        wrong = list(faults(node))[self.variant]
        return ast.fix_missing_locations(_Replace(node, ast.copy_location(wrong, node)).visit(tree))


def mutants_of(path, source):
    tree, seen = ast.parse(source), Counter()
    number = {node: index for index, node in enumerate(ast.walk(tree))}
    for scope, around, node in _nodes(tree, (), None):
        for variant, wrong in enumerate(faults(node)):
            name = f"{path} {'.'.join(scope) or 'module'}: {_headline(node)} => {_headline(wrong)}"
            seen[name] += 1
            name += f" #{seen[name]}" if seen[name] > 1 else ""
            first = min(part.lineno for part in (node, *getattr(node, "decorator_list", ())))
            context = hashlib.sha256(ast.dump(around).encode()).hexdigest()[:12]
            yield Mutant(name, path, range(first, node.end_lineno + 1), number[node], variant, context)


def faults(node):
    """The wrong nodes that could stand for a node."""
    yield from _wrong_operators(node)
    yield from _wrong_values(node)
    yield from _wrong_statements(node)


def _wrong_operators(node):
    match node:
        case ast.Compare(ops=ops):
            for i, op in enumerate(ops):
                yield _with(node, ops=[*ops[:i], OPERATORS[type(op)](), *ops[i + 1 :]])
        case ast.BinOp(op=op) | ast.AugAssign(op=op) if type(op) in OPERATORS:
            yield _with(node, op=OPERATORS[type(op)]())
        case ast.BoolOp(values=values):
            for i in range(len(values)):
                rest = [*values[:i], *values[i + 1 :]]
                yield _with(node, values=rest) if len(rest) > 1 else rest[0]
        case ast.UnaryOp(op=ast.Not() | ast.USub(), operand=operand):
            yield operand
        case ast.IfExp(body=body, orelse=orelse):
            yield from (body, orelse)


def _wrong_values(node):
    match node:
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield ast.Constant(value + 1)
        case ast.Name(id="min" | "max" | "any" | "all" as name):
            yield _with(node, id=OPPOSITE[name])
        case ast.Attribute(attr=name, ctx=ast.Load()) if name in OPPOSITE:
            yield _with(node, attr=OPPOSITE[name])
        case ast.GeneratorExp() | ast.ListComp() | ast.SetComp() | ast.DictComp():
            for i, loop in enumerate(loops := node.generators):
                for test in loop.ifs:
                    lax = _with(loop, ifs=[other for other in loop.ifs if other is not test])
                    yield _with(node, generators=[*loops[:i], lax, *loops[i + 1 :]])


def _wrong_statements(node):
    match node:
        case ast.If():
            yield _with(node, test=ast.Constant(False))
            yield _with(node, test=ast.Constant(True))
        case ast.Expr(value=ast.Yield() | ast.YieldFrom()):
            yield ast.Expr(ast.YieldFrom(ast.Tuple([], ast.Load())))
        case ast.Expr(value=ast.Call()) | ast.AugAssign() | ast.Delete():
            yield ast.Pass()
        case ast.Continue():
            yield ast.Break()
        case ast.FunctionDef(decorator_list=marks):
            for mark in marks:
                if isinstance(mark, ast.Call) and ast.unparse(mark.func) in GUARDS:
                    yield _with(node, decorator_list=[other for other in marks if other is not mark])


def _nodes(node, scope, around):
    for field, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and field not in ("annotation", "returns") and not _is_alias(child):
                is_named = isinstance(child, ast.FunctionDef | ast.ClassDef)
                inner = (*scope, child.name) if is_named else scope
                unit = around if around is not None and not isinstance(around, ast.ClassDef) else child
                yield inner, unit, child
                yield from _nodes(child, inner, unit)


def _is_alias(node):
    """Whether a statement only names a type, as in ``Faults = Iterator[...]``."""
    value = node.value if isinstance(node, ast.Assign) else None
    return (
        isinstance(value, ast.Subscript)
        and ast.unparse(node)[0].isupper()
        and "Whole" not in ast.unparse(value)
    )


def _headline(node):
    if isinstance(node, ast.FunctionDef):
        return "@" + " @".join(
            ast.unparse(mark.args[-1]) for mark in node.decorator_list if hasattr(mark, "args")
        )
    return ast.unparse(node).partition("\n")[0]


def _with(node, **fields):
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


class _Replace(ast.NodeTransformer):
    def __init__(self, old, new):
        self.old, self.new = old, new

    def visit(self, node):
        return self.new if node is self.old else self.generic_visit(node)
