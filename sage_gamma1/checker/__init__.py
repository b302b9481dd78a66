r"""An independent checker for certificates of q-series identities, congruences and families.

It needs only Python's standard library, and shares no code with the prover. From the folder that
holds a copy of ``checker``, run::

    python3 -m checker FILE

Where the package is installed, that is ``python3 -m sage_gamma1.checker FILE``. From Python,
``check(data)`` takes the bytes of a file, and returns the exit status and the message.

======  ====================================================================================
0       Verified. The claim is printed as it was read, and said to be true or to be FALSE.
1       Rejected. An entry is wrong, which says nothing about the truth of the claim.
2       Not a certificate, or past a limit on size or nesting.
3       Not checked. It rests on something outside the notation, or is past the work limit.
======  ====================================================================================

A message names a place as ``proof.cases[0].parts[1].terms[2]``, counting from 0 as the file does.

**What it does.** It multiplies out the statement, and confirms that the *parts* in the file add up
to it. It divides each part by a product, to get a function of weight 0 on a group
:math:`\Gamma_H(N)`. It works out the multiplier of each term, bounds its order at each cusp, and so
bounds the order of the part at infinity. Then it computes the coefficients that far. All arithmetic
is exact, and the file supplies only choices, each of which is confirmed.

A product with roots of unity inside is first brought to the one form that it has. Its orders differ
at Galois conjugate cusps, so every cusp is then counted by itself.

A *deduction* takes a congruence from others. The checker verifies those, takes their progressions,
and confirms that what is left of the statement is plainly a multiple of the modulus.

A *family* is a claim for every integer ``k`` from some start on. The checker works out its formulas
along each progression of the ``k``. There the claim follows from a recurrence, or from an induction
over a tower. Both rest on lemmas, which are certificates as above, and on arithmetic with finitely
many rational numbers. They need no further theorem.

It does not cover *sign patterns*, which rest on the circle method, and gives them the status 3.

**The order in which to read it.**

1. ``verdicts`` takes a file to its verdict.
2. ``verify``, ``parts``, ``congruences``, ``cusps``, ``laws`` and ``klein`` are the argument, top
   down.
3. ``cases``, ``subfamilies``, ``formulas``, ``inductions`` and ``towers`` are that for a family.
4. ``terms``, ``agreement``, ``notation``, ``roots``, ``rows`` and ``hecke`` say what a text means,
   and when two agree.
5. ``expansions``, ``series``, ``lattices``, ``scalars`` and ``arithmetic`` compute.
6. ``certificate``, ``family``, ``syntax``, ``limits`` and ``command`` read the file and count the
   work.

**The theorems that it assumes.**

- Jacobi's triple product. The Rogers--Ramanujan functions and the Borweins' cubic theta functions
  are taken in their forms as products, and for ``a`` as a Lambert series.
- Dedekind's law for :math:`\eta`, and the reciprocity of Dedekind sums and of Jacobi symbols.
- The law of the Klein forms, and their orders at the cusps (Kubert and Lang).
- Only for a product that is no more than a square root of Klein forms: that a modular function with
  algebraic integers for coefficients belongs to a congruence subgroup (Calegari, Dimitrov and
  Tang).
- Hecke's Eisenstein series of level :math:`N` and every weight from 1: their laws and constant
  terms, and that they have no poles. The law of :math:`E_2`, and that :math:`q\,d/dq` takes
  quasimodular forms to quasimodular forms.
- The law of the theta series of a positive definite form (Hecke, Schoeneberg and Shimura).
- The value of the quadratic Gauss sum, which writes a Hecke image as a sum over matrices.
- The valence formula. With :math:`E_2` it is applied to a Wronskian.
- That a form on a congruence subgroup with algebraic coefficients has algebraic coefficients with
  bounded denominators at every cusp, on which Sturm's argument for congruences rests.
- The theorem of von Staudt and Clausen.
- That the test of Miller and Rabin with the primes up to 41 is a proof below
  :math:`3.3 \cdot 10^{24}` (Sorenson and Webster).

The manual of ``sage_gamma1`` derives the bounds from these, on the pages that the modules name.

**The limits**, which are constants in ``limits``. A file has at most 10,000,000 bytes. JSON nests
200 deep, lemmas 20, brackets, signs and exponents 50, and progressions, Hecke images and
reciprocals 20. Work is counted before it is done, in steps of about a microsecond, so the verdict
does not depend on the machine.

A check may take 200,000,000 steps, and one operation a tenth of that. To multiply two sums,
products or formulas may take a 200th, and the search for the first coefficient of a denominator a
400th. To bring one product to its form may take a 200th. A case of a family may have 1,000
subfamilies and single instances, and the prime of a Hecke operator may be at most 313. ``--work
FACTOR`` multiplies them all. A task that is far too large is refused at once. A file that is only a
little too large is refused when its steps run out, within about three minutes.
"""

from .verdicts import Result, check

__all__ = ["Result", "check"]
