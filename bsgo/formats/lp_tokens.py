"""The words of the CPLEX LP and PIP formats, as a stream with one token of look-ahead."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from bsgo.errors import ModelError
from bsgo.formats.decimals import UNSIGNED_DECIMAL
from bsgo.formats.text import content_lines, quote, require_decoded

SECTIONS = {
    "objectives": r"(?:min|max)\w*\s+multi-objectives",
    "min": r"minimi[sz]e|minimum|min",
    "max": r"maximi[sz]e|maximum|max",
    "constraints": r"subject\s+to|such\s+that|s\.t\.?|st\.?|lazy\s+constraints",
    "unsupported": r"general\s+constraints?|gencons|user\s+cuts|sos[12]?|pwl(?:obj)?|scenario",
    "semi": r"semi-continuous|semi-integer|semis?",
    "bounds": r"bounds?",
    "generals": r"generals?|gen|integers?|int",
    "binaries": r"binary|binaries|bin",
    "end": r"end",
}
INFINITE_BOUND = 10**20  # CPLEX, Gurobi and SCIP all take a bound this large as none
NOT_FINITE = ("inf", "infinity", "nan")
RELATIONS = {
    **dict.fromkeys(["<", "<=", "=<"], "<="),
    **dict.fromkeys([">", ">=", "=>"], ">="),
    **dict.fromkeys(["=", "=="], "=="),
}

# A keyword opens a line. What follows it tells it from a label or a variable of that name.
_KEYWORD = "|".join(f"(?P<{section}>{words})" for section, words in SECTIONS.items())
_SECTION = re.compile(rf"\s*+(?:{_KEYWORD})(?!\S)(?!\s*+(?:[:<>=^*]|free\s*+$))", re.IGNORECASE)

# Brackets belong to a name only in pairs, as in x[1] or x(1,2): "[ x * y]" ends in a bracket.
_LETTER = r"""[\w!"#$%&?@'`{}|~]"""
_INDEX = r"\[[^\s\[\]:*^<>=]*+\]|\((?:[^\s():*^<>=]|\([^\s():*^<>=]*+\))*+\)"
_TOKEN = re.compile(
    rf"(?P<number>{UNSIGNED_DECIMAL})(?!_[0-9])"
    rf"|(?P<name>(?!\d){_LETTER}(?:{_LETTER}|\.|[,;/](?={_LETTER})|{_INDEX})*+)(?P<label>\s*+:)?"
    r"|(?P<relation><=|=<|>=|=>|==|[<>=])"
    r"|->|\S"
)
_RANGE = re.compile(
    rf"[-+\s]*+(?:{UNSIGNED_DECIMAL}|inf(?:inity)?)\s*+[<>=]++[^<>=:]++[<>=]", re.IGNORECASE
)
_HINTS = {
    "->": "indicator constraints are not supported",
    "(": "this format has no parentheses, so expand the expression",
    "/": "this format has no division, so write a decimal coefficient",
    ",": "write numbers with a decimal point and no separators",
    ";": "the LP format of lp_solve is not supported, only that of CPLEX",
}


class Token(NamedTuple):
    kind: str  # number, name, label, relation, a key of SECTIONS, eof, or the symbol itself
    text: str
    line: int
    column: int
    source: str  # the whole line, without its comment


class Tokens:
    """`next` is the token ahead. Errors are reported at `last`, the one taken most recently."""

    def __init__(self, text: str) -> None:
        self._stream = _scan(text)
        self.next = self.last = next(self._stream)

    def take(self) -> Token:
        self.last = self.next
        self.next = next(self._stream, self.last)
        return self.last

    def accept(self, kind: str) -> bool:
        """Take the next token if it is of this kind."""
        found = self.next.kind == kind
        if found:
            self.take()
        return found

    def expect(self, kind: str, wanted: str) -> str:
        if self.next.kind != kind:
            raise self.unexpected(wanted)
        return self.take().text

    def unexpected(self, wanted: str) -> ModelError:
        token = self.take()
        require_decoded(token.text)
        found = "the end of the file" if token.kind == "eof" else quote(token.text)
        hint = f"; {_HINTS[token.kind]}" if token.kind in _HINTS else ""
        return ModelError(f"expected {wanted}, found {found}{hint}")

    def at_section(self) -> bool:
        return self.next.kind in SECTIONS or self.next.kind == "eof"

    def at_new_line(self) -> bool:
        return self.next.line > self.last.line or self.next.kind == "eof"

    def was_alone(self) -> bool:
        """Whether the last token had a line to itself."""
        return self.at_new_line() and self.last.source.lstrip() == self.last.text

    def at_range(self) -> bool:
        """Whether this line goes on as "number relation terms relation"."""
        return _RANGE.match(self.next.source, self.next.column - 1) is not None

    def place(self) -> str:
        return f"line {self.last.line}, column {self.last.column}"


def is_keyword(word: str) -> bool:
    return _SECTION.match(word) is not None


def _scan(text: str) -> Iterator[Token]:
    end = (1, 1)
    for number, line in content_lines(text, comment="\\"):
        start = 0
        if keyword := _SECTION.match(line):
            section = str(keyword.lastgroup)
            yield Token(section, keyword[section], number, keyword.start(section) + 1, line)
            start = keyword.end()
        for match in _TOKEN.finditer(line, start):
            yield Token(match.lastgroup or match[0], match[0], number, match.start() + 1, line)
        end = (number, len(line) + 1)
    yield Token("eof", "", *end, "")
