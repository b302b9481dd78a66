"""A tokenizer and a parser for the text in a certificate. They give it no meaning.

The grammar, in which {x} stands for any number of x::

    sum      = product {("+" | "-") product}
    product  = signed {("*" | "/") signed}
    signed   = ("+" | "-") signed | (integer | chain) ["^" signed]
    chain    = primary {"(" sums ")" | "[" sums "]" | "." name "(" sums ")"}
    primary  = name | function "(" sums ")" | "(" sum ")" | "[" sums "]"
"""

from __future__ import annotations

import re
from typing import NamedTuple

from .limits import BRACKET_DEPTH, Malformed, charge

NAME = re.compile(r"[A-Za-z_][A-Za-z_0-9]*")
TOKEN = re.compile(rf"[0-9]+|{NAME.pattern}|[^ \t\r\n]")
FUNCTIONS = ("f", "J", "qp", "lambert_series", "theta_series", "BinaryQF", "QuadraticForm")
CONSTANTS = ("q", "eta", "phi", "psi", "chi", "G", "H", "R", "a", "b", "c", "E2", "E4", "E6")
METHODS = ("progression", "derivative", "hecke_operator")
QUOTE_CHARACTERS = 200


class Node(NamedTuple):
    """A piece of text, its kind, and the pieces from which it is made."""

    kind: str
    children: tuple[Node, ...] = ()
    text: str = ""


def quote(text: str) -> str:
    """Return text from the file in a form that is short and safe to print."""
    return ascii(text[:QUOTE_CHARACTERS])[1:-1] + " ..." * (len(text) > QUOTE_CHARACTERS)


class Parser:
    def __init__(self, text: str, functions: tuple[str, ...]) -> None:
        charge(10 + 3 * len(text), "reading so long a text")
        self.text, self.matches, self.functions = text, TOKEN.finditer(text), functions
        self.token, self.position, self.end, self.depth = "", 0, 0, 0
        self.advance()

    def advance(self) -> str:
        """Return the current token, and go to the next. After the last comes the empty one."""
        token, match = self.token, next(self.matches, None)
        self.end = self.position + len(token)
        self.token, self.position = (match[0], match.start()) if match else ("", len(self.text))
        return token

    def error(self, expected: str) -> Malformed:
        found = f'"{quote(self.token)}"' if self.token else "the end"
        return Malformed(f"at character {self.position + 1}, {found} stands where {expected} must")

    def expect(self, token: str) -> None:
        if self.token != token:
            raise self.error(f'"{token}"' if token else "an operator or the end")
        self.advance()

    def sum(self) -> Node:
        children = [self.product()]
        while self.token in ("+", "-"):
            children.append(
                Node("minus", (self.product(),)) if self.advance() == "-" else self.product()
            )
        return Node("sum", tuple(children)) if children[1:] else children[0]

    def product(self) -> Node:
        children = [self.signed()]
        while self.token in ("*", "/"):
            children.append(
                Node("over", (self.signed(),)) if self.advance() == "/" else self.signed()
            )
        return Node("product", tuple(children)) if children[1:] else children[0]

    def signed(self) -> Node:
        if self.depth > BRACKET_DEPTH:
            raise Malformed(f"brackets, signs and powers are nested more than {BRACKET_DEPTH} deep")
        self.depth += 1
        if self.token in ("+", "-"):
            node = Node("minus", (self.signed(),)) if self.advance() == "-" else self.signed()
        else:
            # Nothing is applied to an integer, since a reader would take 2(q) for a product.
            integer = self.token.isascii() and self.token.isdigit()
            node = Node("integer", (), self.advance()) if integer else self.chain()
            if self.token == "^":
                self.advance()
                node = Node("power", (node, self.signed()))
        self.depth -= 1
        return node

    def chain(self) -> Node:
        first, links = self.position, [self.primary()]
        while self.token in ("(", "[", "."):
            if self.token != ".":
                links.append(Node("at", self.sums("()")) if self.token == "(" else self.primary())
                continue
            self.advance()
            if self.token in METHODS:
                links.append(Node(self.advance(), self.sums("()")))
            else:
                links.append(self.unknown(self.position, self.name()))
        return Node("chain", tuple(links), self.text[first : self.end]) if links[1:] else links[0]

    def primary(self) -> Node:
        first = self.position
        if self.token == "[":
            return Node("list", self.sums("[]"), self.text[first : self.end])
        if self.token == "(":
            self.advance()
            node = self.sum()
            self.expect(")")
            return node
        name = self.name()
        if name in self.functions and self.token == "(":
            return Node(name, self.sums("()"), self.text[first : self.end])
        if name == "f" and self.token == "[":
            return Node("f[]", self.sums("[]"), self.text[first : self.end])
        if name in CONSTANTS or self.token != "(":
            return Node("name", (), name)
        return self.unknown(first, name)

    def name(self) -> str:
        if not NAME.fullmatch(self.token):
            raise self.error("a term")
        return self.advance()

    def sums(self, brackets: str) -> tuple[Node, ...]:
        self.expect(brackets[0])
        children = [] if self.token == brackets[1] else [self.sum()]
        while self.token == ",":
            self.advance()
            children.append(self.sum())
        self.expect(brackets[1])
        return tuple(children)

    def unknown(self, first: int, name: str) -> Node:
        """Pass over the arguments of a function that is not in the notation, whatever they are."""
        self.expect("(")
        depth = 1
        while depth:
            if not self.token:
                raise self.error(f'the ")" of {quote(name)}')
            depth += {"(": 1, ")": -1}.get(self.advance(), 0)
        return Node("form" if name == "form" else "unknown", (), self.text[first : self.end])


def parse(text: str, functions: tuple[str, ...] = FUNCTIONS) -> Node:
    parser = Parser(text, functions)
    node = parser.sum()
    parser.expect("")
    return node
