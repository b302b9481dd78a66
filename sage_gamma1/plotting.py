"""Pictures, as Sage graphics."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
from sage.plot.line import line
from sage.plot.point import point
from sage.plot.polygon import polygon
from sage.plot.text import text

from sage_gamma1 import _arguments
from sage_gamma1._messages import shown
from sage_gamma1.arithmetic.vectors import Array
from sage_gamma1.curve.cusps import CuspOrbit, orbit_place
from sage_gamma1.curve.modular_curve import Curve
from sage_gamma1.curve.orbits import CuspOrbits
from sage_gamma1.expressions.product import (
    GeneralizedEtaProduct,
)
from sage_gamma1.forms.member_set import MemberSet
from sage_gamma1.forms.of_weight import MemberGeometry
from sage_gamma1.quasipolynomials.ring import Quasipolynomial
from sage_gamma1.runtime import rates
from sage_gamma1.runtime.limits import Estimate
from sage_gamma1.runtime.plans import (
    Plan,
    repeated,
)

_BLUE, _ORANGE, _GREY = "#1f6fb4", "#e8710a", "#777777"
# Seen from a direction that is in no simple ratio to the edges, so points do not hide each other.
_TETRAHEDRON = np.array(
    [[0.0313, 0.9871], [-0.9539, -0.3719], [0.2893, -0.8317], [0.9767, -0.1523]]
)

#: For each point, whether a cusp form lies there.
Marks = dict[tuple[float, ...], bool]


def _name(orbit: CuspOrbit) -> str:
    return f"${orbit.representative()}$".replace("Infinity", r"\infty")


def _framed(picture: Any, labels: list[str]) -> Any:
    picture._extra_kwds.update(frame=True, axes=False, axes_labels=labels, axes_labels_size=1.1)
    return picture


def _dots_cost(count: float) -> Estimate:
    return repeated(Estimate("plotting these points", rates.DOT, rates.DOT_BYTES), count)


def plot_quasipolynomial(
    function: Quasipolynomial, weights: Any, options: dict[str, Any]
) -> Plan[Any]:
    """Plan a plot of the values of a quasipolynomial, against its polynomial part."""
    if weights is None:
        weights = range(max(int(function.period()), 10))
    given = _arguments.sequence(weights, "the weights", ordered=False, cost=_dots_cost)
    if not given:
        raise ValueError(f"there must be a weight to plot, and {weights!r} has none")
    return Plan(_dots_cost(len(given)), lambda: _draw_values(function, given, options))


def _draw_values(function: Quasipolynomial, weights: list[Any], options: dict[str, Any]) -> Any:
    ks = [_arguments.integer(k, "a weight") for k in weights]
    style = {"color": _BLUE, "size": 24 if len(ks) < 200 else 4, "zorder": 3}
    mean = function.polynomial_part()
    if mean:
        style["legend_label"] = "values"
    picture = point([(k, float(function(k))) for k in ks], **{**style, **options})
    if mean:
        curve = [(x, float(mean(x))) for x in np.linspace(min(ks), max(ks), 300).tolist()]
        scale = {"scale": options["scale"]} if "scale" in options else {}
        picture += line(curve, color=_ORANGE, legend_label="polynomial part", **scale)
        picture.set_legend_options(font_weight="normal")  # the default font has no medium
    return _framed(picture, ["$k$", ""])


def plot_orders(product: GeneralizedEtaProduct, options: dict[str, Any]) -> Plan[Any]:
    """Plan a bar for each orbit, so that the signed area is the degree of the divisor."""
    bar = Estimate("plotting the orders", rates.BAR, 10 * rates.DOT_BYTES)
    return Plan(repeated(bar, int(product.level()) // 2 + 1), lambda: _draw_bars(product, options))


def _draw_bars(product: GeneralizedEtaProduct, options: dict[str, Any]) -> Any:
    orbits = CuspOrbits(product.level())
    bars, ticks, left = [], [], 0.0
    for orbit, order in zip(orbits, product.divisor().vector(), strict=True):
        right = left + float(orbit.size())
        corners = [(left, 0), (right, 0), (right, order), (left, order)]
        style = {"color": _BLUE if order >= 0 else _ORANGE, "edgecolor": "white", "thickness": 1}
        bars.append(polygon(corners, **{**style, **options}))
        ticks.append((left + right) / 2)
        left = right
    names = [_name(orbit) for orbit in orbits]
    base = line([(0, 0), (left, 0)], color=_GREY, ticks=[ticks, None], tick_formatter=[names, None])
    picture = _framed(sum(bars, base), ["cusp orbit", "order"])
    picture.set_aspect_ratio("automatic")
    return picture


def _places(curve: Curve, cusps: Any) -> list[int]:
    """Return the orbits to project on."""
    entries = _arguments.sequence(cusps, "the cusps", ordered=False)
    places = [orbit_place(c, curve) for c in entries]
    if len(places) not in (2, 3) or len(set(places)) < len(places):
        raise ValueError(f"the cusps must lie in two or three different orbits, not {shown(cusps)}")
    return places


def _projected(
    members: MemberSet, places: list[int], batches: Iterator[Array]
) -> tuple[Array, Marks]:
    """Return the corners and the points of the image under the orders at some orbits."""
    least, sizes = np.array(members.floor(), float), members.gamma.curve.sizes()
    spare = float(members.degree()) - least @ sizes
    corners = least[places] + np.diag([spare / sizes[r] for r in places])
    marks: Marks = {}
    for batch in map(members.orders, batches):
        rows = np.unique(np.column_stack([batch[:, places], (batch > 0).all(axis=1)]), axis=0)
        for *place, cuspidal in rows.tolist():
            marks[tuple(place)] = marks.get(tuple(place), False) or bool(cuspidal)
    return np.vstack([corners, least[places]]) if len(places) < len(sizes) else corners, marks


def _draw(corners: Any, marks: Marks, style: dict[str, Any]) -> Any:
    pieces = [
        line([tuple(map(float, end)) for end in edge], color=_GREY)
        for edge in combinations(corners, 2)
        if tuple(edge[0]) != tuple(edge[1])
    ]
    for cuspidal, colour in ((False, _BLUE), (True, _ORANGE)):
        if spots := [place for place, mark in marks.items() if mark == cuspidal]:
            pieces.append(point(spots, **{"color": colour, **style}))
    return sum(pieces[1:], pieces[0])


def _draw_tetrahedron(corners: Array, marks: Marks, names: list[str], style: dict[str, Any]) -> Any:
    """Draw a simplex of three dimensions in the plane, where every Sage can render it."""
    ends = corners[:3] - corners[-1]
    view = np.linalg.pinv(ends) @ (_TETRAHEDRON[:3] - _TETRAHEDRON[len(corners) - 1])
    flat = {
        tuple((place - corners[-1]) @ view + _TETRAHEDRON[len(corners) - 1]): cuspidal
        for place, cuspidal in marks.items()
    }
    picture = _draw(_TETRAHEDRON[: len(corners)], flat, style)
    for name, corner in zip(names, _TETRAHEDRON, strict=False):
        picture += text(name, tuple(1.12 * corner), color="black", fontsize=12)
    picture._extra_kwds.update(axes=False, aspect_ratio=1)
    return picture


def _in_polytope(parent: MemberGeometry) -> tuple[Array, Marks]:
    corners = np.array(parent.polytope().vertices_list(), float)
    return corners, {
        tuple(parent.polytope_point(f)): min(parent.order_vector(f)) > 0 for f in parent.list()
    }


def plot_members(
    members: MemberSet,
    parent: MemberGeometry,
    cusps: Any,
    interactive: bool,
    options: dict[str, Any],
) -> Plan[Any]:
    """Plan a polytope and its integral points, or their image under the orders at some cusps."""
    curve = members.gamma.curve
    count, orbits = curve.orbit_count(), CuspOrbits(curve)
    if count == 1:
        raise ValueError(f"there is nothing to draw for {members.name()}, which has one cusp")
    if abs(members.degree()) >= 2**53:
        raise ValueError(f"the orders in {members.name()} are too large to draw in floating point")
    whole = cusps is None and 3 <= count <= 4 and not members.eta
    if whole and (count == 3 or interactive):
        each = members.product_cost() + Estimate("", rates.POLYTOPE_POINT, rates.DOT_BYTES)
        points = Plan(members.everything(each).cost, lambda: _in_polytope(parent))
        names = ["$n_1$", "$n_2$"]
    else:
        default = [0, 1, 2] if whole else [0, count - 1]
        places = default if cusps is None else _places(curve, cusps)
        each = _dots_cost(1) if whole else Estimate("", rates.SORTED / 2, 0)
        points = members.everything(each, ordered=False).then(
            lambda found: _projected(members, places, found[1])
        )
        names = [_name(orbits[r]) for r in places]

    def draw(corners: Array, marks: Marks) -> Any:
        members.required(marks or None)
        style = {"size": 30, "zorder": 3, **options}
        if corners.shape[1] == 2:
            labels = names if whole else [f"order at {name}" for name in names]
            return _framed(_draw(corners, marks, style), labels)
        if interactive:
            return _draw(corners, marks, {"size": 25, **options})
        last = [_name(orbits[-1]) if whole else "others"] * (len(corners) - 3)
        return _draw_tetrahedron(corners, marks, names + last, style)

    return points.then(lambda found: draw(*found))
