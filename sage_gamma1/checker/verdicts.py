"""The check of a whole file, and the verdict."""

from __future__ import annotations

from math import inf
from typing import NamedTuple

from .arithmetic import to_digits
from .cases import check_family
from .certificate import Certificate, Entry, Refutation, load
from .family import FORMAT, Counterexample, Family, read_family
from .limits import Refusal, Unchecked, at, budget
from .verify import Claim


class Result(NamedTuple):
    """The exit status, which is 0 only for a verified file, and what is printed."""

    status: int
    message: str


def verdict(certificate: Certificate) -> str:
    """Write out the claim of a verified certificate."""
    modulus, proof = certificate.modulus, certificate.proof
    truth = "FALSE" if isinstance(proof, Refutation) else "true"
    lines = [f"Verified: this {'identity' if modulus is None else 'congruence'} is {truth}."]
    lines += [
        f"    left side:  {certificate.lhs.words}",
        f"    right side: {certificate.rhs.words}",
    ]
    if isinstance(modulus, int):
        lines.append(f"    modulus:    {to_digits(modulus)}")
    elif modulus is not None:
        powers = [
            (f"({to_digits(p)}, {element.words})" if element else to_digits(p)) + f"^{e}" * (e > 1)
            for _, p, element, e in modulus
        ]
        lines.append(f"    modulus:    {' * '.join(powers) or 1}")
    if certificate.field:
        generator, polynomial, _ = certificate.field
        lines.append(f"    field:      {generator} is any root of {polynomial.words}")
    if isinstance(proof, Refutation):
        x = proof.exponent
        exponent = to_digits(x.numerator) + f"/{to_digits(x.denominator)}" * (x.denominator > 1)
        exponent = exponent if exponent.isdigit() else f"({exponent})"
        sides = f"{proof.lhs.words} on the left and {proof.rhs.words} on the right"
        lines.append(f"The coefficient of q^{exponent} is {sides}.")
    return "\n".join(lines)


def family_verdict(family: Family) -> str:
    """Write out the claim of a verified family."""
    proof = family.proof
    lines = [
        f"Verified: this family is {'FALSE' if isinstance(proof, Counterexample) else 'true'}.",
        f"    series:     {family.series.words}",
        f"    step:       {family.step.words}",
        f"    residue:    {family.residue.words}",
        f"    modulus:    {family.modulus.words}",
        f"    start:      k = {to_digits(family.start)}",
    ]
    if isinstance(proof, Counterexample):
        lines.append(f"It fails at k = {to_digits(proof.k)}.")
    return "\n".join(lines)


def confirm(entry: Entry) -> str:
    """Confirm a file of either format, and return the verdict."""
    if entry.has("format", "sage_gamma1 signs"):
        raise Unchecked("the checker does not cover sign patterns, which rest on the circle method")
    if entry.has("format", FORMAT):
        family = read_family(entry)
        check_family(family)
        return family_verdict(family)
    certificate = entry.certificate()
    claim = Claim(certificate)
    with at("proof"):
        if isinstance(certificate.proof, Refutation):
            claim.refute(certificate.proof)
        else:
            claim.prove(certificate.proof)
    return verdict(certificate)


def check(data: bytes, work: float = 1) -> Result:
    """Check the bytes of a file, with ``work`` times the default limit on work."""
    if not 0 < work < inf:
        raise ValueError(f"the factor of work must be positive and finite, not {work}")
    try:
        with budget(work):
            return Result(0, confirm(load(data)))
    except Refusal as refusal:
        place = f" (at {refusal.place})" if refusal.place else ""
        return Result(refusal.status, f"{refusal.heading}: {refusal}{place}.")
    except (MemoryError, OverflowError):  # only a raised limit lets so long a list be asked for
        return Result(3, "Not checked: there is not enough memory.")
