"""Reads an objective's formula as arithmetic. Its text is never executed."""

import ast
import warnings

from flatdisk.errors import InputError

MAX_LENGTH = 1000
MAX_DEPTH = 40

ARGUMENTS = ("w1", "w2", "w3", "I1", "I2", "I3", "I2_rest", "I3_rest", "a1", "a2", "a3", "weight")
"""What a formula finally depends on: rates, moments, rest moments, target axis, inertia weight."""

DEFINED = {
    "L1": "I1 * w1",
    "L2": "I2 * w2",
    "L3": "I3 * w3",
    "wx": "w1",
    "wy": "w2",
    "wz": "w3",
    "P": "weight * ((I2 - I2_rest)^2 + (I3 - I3_rest)^2) / 2",
    "pi": "3.141592653589793",
}
FUNCTIONS = ("abs", "atan", "cos", "exp", "log", "sin", "sqrt", "tan", "tanh")
_TYPESET = str.maketrans({"^": "**", "−": "-", "·": "*", "×": "*", "²": "**2", "#": "?"})
_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.UAdd, ast.USub)


def parse(formula: str) -> ast.expr:
    """The formula's syntax tree, which holds only numbers, known names and arithmetic."""
    if len(formula) > MAX_LENGTH:
        raise InputError(f"a formula may have {MAX_LENGTH} characters; this has {len(formula)}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of Python that is refused below anyway
            tree = ast.parse(" ".join(formula.translate(_TYPESET).split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"the formula {formula!r} is not arithmetic") from None
    _check(tree, 0)
    return tree


def _check(node: ast.expr, depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"a formula may nest {MAX_DEPTH} operations; this one nests more")
    operands: list[ast.expr]
    match node:
        case ast.Constant(value=value) if type(value) in (int, float):
            operands = []
        case ast.Name(id=name):
            if name not in ARGUMENTS and name not in DEFINED:
                known = ", ".join([*ARGUMENTS, *DEFINED])
                raise InputError(f"unknown name {name!r} in a formula: choose from {known}")
            operands = []
        case ast.BinOp(left=left, op=op, right=right) if isinstance(op, _OPERATORS):
            operands = [left, right]
        case ast.UnaryOp(op=op, operand=operand) if isinstance(op, _OPERATORS):
            operands = [operand]
        case ast.Call(func=ast.Name(id=name), args=[operand], keywords=[]) if name in FUNCTIONS:
            operands = [operand]
        case _:
            raise InputError(
                f"{ast.unparse(node)!r} is not allowed in a formula: use numbers, names, "
                f"+ - * / ^ and the functions {', '.join(FUNCTIONS)}"
            )
    for operand in operands:
        _check(operand, depth + 1)
