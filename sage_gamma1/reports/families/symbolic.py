"""Formulas in k, from and to Sage's symbolic expressions."""

import operator
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from sage_gamma1.proofs.families.formulas import Formula, K
from sage_gamma1.runtime.messages import shown
from sage_gamma1.sagemath import QQ, arguments


def _operations() -> dict[str, Any]:
    from sage.functions.other import ceil, floor
    from sage.symbolic.operators import add_vararg, mul_vararg

    return {"+": add_vararg, "*": mul_vararg, "^": operator.pow, "floor": floor, "ceil": ceil}


def _formula(value: Any, name: str) -> Formula:
    from sage.structure.element import Expression

    if not isinstance(value, Expression) or value.is_numeric():
        return arguments.rational(
            value.pyobject() if isinstance(value, Expression) else value, name
        )
    if value.is_symbol():
        return K
    for operation, function in _operations().items():
        if value.operator() is function:
            return operation, *(_formula(x, name) for x in value.operands())
    raise ValueError(
        f"{name} must be built from numbers, one variable, powers and floor, not {shown(value)}"
    )


def formulas_of(values: Mapping[str, Any]) -> list[Formula]:
    """Return some named numbers or symbolic expressions, which have one variable among them."""
    from sage.structure.element import Expression

    symbolic = (x for x in values.values() if isinstance(x, Expression))
    if len(variables := sorted({str(v) for x in symbolic for v in x.variables()})) > 1:
        raise ValueError(f"a family has one variable, not {' and '.join(variables)}")
    return [_formula(value, f"the {name}") for name, value in values.items()]


def symbolic(formula: Formula) -> Any:
    """Return a formula as Sage's expression in k."""
    from sage.symbolic.ring import SR

    if isinstance(formula, Fraction | str):
        return SR.symbol(K) if formula == K else SR(QQ(formula))
    operation, *operands = formula
    return _operations()[operation](*map(symbolic, operands))
