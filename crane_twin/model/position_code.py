"""A site's own way of writing bay, row and tier, such as `A1-{bay:03}-{row:02}-{tier}`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache
from itertools import product
from string import Formatter, ascii_uppercase
from typing import NamedTuple

from crane_twin.model.errors import InputError
from crane_twin.model.names import fold, quote

_GAP = r"[ ,;/_.-]*"
_WIDTH = re.compile(r"(0?[1-9])?d?")
_LETTERS = re.compile(r"[A-Za-z]{2,}|A")


class Position(NamedTuple):
    bay: int
    row: int
    tier: int | None = None


class _Field(NamedTuple):
    before: str  # The fixed text that comes before it.
    name: str
    width: int  # 0 if it is not padded with zeros.
    letters: str = ""  # Those that stand for 1, 2 and so on, if it is not written in digits.

    def write(self, number: int) -> str:
        return self.letters[number - 1] if self.letters else f"{number:0{self.width}d}"

    def read(self, text: str) -> int:
        return self.letters.casefold().index(text) + 1 if self.letters else int(text)


class PositionCode:
    """Writes and reads positions by a template."""

    def __init__(self, template: str) -> None:
        try:
            parts = list(Formatter().parse(template))
        except ValueError:
            raise InputError("has a brace that is not closed or not opened") from None
        self._fields: list[_Field] = []
        text = ""
        for before, name, width, conversion in parts:
            text += before
            if name is None:
                continue
            if name == "row" and width and _LETTERS.fullmatch(width) and not conversion:
                letters = ascii_uppercase if width == "A" else width
                if len(set(letters.casefold())) < len(letters):
                    raise InputError(f"{quote(width)} has a letter twice")
                self._fields.append(_Field(before=text, name=name, width=1, letters=letters))
                text = ""
                continue
            match = _WIDTH.fullmatch(width or "")
            if name not in Position._fields or conversion or not match:
                found = quote(f"{{{name}{':' if width else ''}{width}}}")
                raise InputError(
                    f"{found} is unknown; write {{bay}}, {{row}} or {{tier}}, "
                    "or {bay:03} for three digits, or {row:A} for letters"
                )
            self._fields.append(_Field(before=text, name=name, width=int(match[1] or 0)))
            text = ""
        self._end = text
        names = [field.name for field in self._fields]
        if not {"bay", "row"} <= set(names) or len(set(names)) < len(names):
            raise InputError("must have {bay} and {row}, and may have {tier}, each once")
        if "=" in template or not template.isprintable():
            raise InputError("must be visible text on one line, with no '='")
        self.has_tier = "tier" in names

    def check_widths(self, highest: Mapping[str, int]) -> None:
        """Refuse a code in which it could not be told where a number ends."""
        for field in self._fields:
            if field.letters and len(field.letters) < highest[field.name]:
                raise InputError(f"has {len(field.letters)} letters for {highest[field.name]} rows")
            digits = 1 if field.letters else len(str(highest[field.name]))
            if self._runs_on(field) and max(field.width, 1) < digits:
                raise InputError(
                    f"a digit follows {{{field.name}}}, so it needs a fixed width: "
                    f"write {{{field.name}:0{digits}}}"
                )

    def write(self, position: Position) -> str:
        parts = (
            field.before + field.write(getattr(position, field.name)) for field in self._fields
        )
        return ("".join(parts) + self._end).strip()

    def read(self, text: str) -> Position | None:
        """Return the position in a text that has all of the code's own characters."""
        return self._position(self._whole.fullmatch(fold(text)))

    def guesses(self, text: str) -> Iterator[Position]:
        """Yield what a text may be if it is the code with other punctuation, or its digits alone.

        A spreadsheet takes the leading zeros off digits alone, so those are put back.
        """
        key = fold(text)
        lost_zeros = max(self._fields[0].width - 1, 0) if key.isdigit() else 0
        for pattern, zeros in product(self._loose, range(lost_zeros + 1)):
            if position := self._position(pattern.fullmatch("0" * zeros + key)):
                yield position

    def _position(self, match: re.Match[str] | None) -> Position | None:
        if match is None:
            return None
        found = match.groupdict()
        return Position(**{f.name: f.read(found[f.name]) for f in self._fields if f.name in found})

    def _runs_on(self, field: _Field) -> bool:
        later = self._fields[self._fields.index(field) + 1 :]
        following = [other.before or other.write(1) for other in later]
        return fold([*following, self._end][0][:1]).isdigit()

    @cached_property
    def _whole(self) -> re.Pattern[str]:
        def number(field: _Field) -> str:
            if field.letters:
                return f"[{field.letters.casefold()}]"
            packed = self._runs_on(field)
            last_of_run = not field.before and field is not self._fields[0]
            if packed or last_of_run:
                return rf"\d{{{max(field.width, 1)}{'' if packed else ','}}}"
            return r"\d+"

        parts = (f"{_literal(f.before)}(?P<{f.name}>{number(f)})" for f in self._fields)
        pattern = "".join(parts) + _literal(self._end)
        return re.compile(pattern.removeprefix(r"\ ").removesuffix(r"\ "))

    @cached_property
    def _loose(self) -> list[re.Pattern[str]]:
        def words(text: str) -> str:
            letters = _GAP.join(re.findall(r"[^\W_]+", fold(text)))
            return f"{_GAP}(?:{letters}{_GAP})?" if letters else _GAP

        def part(field: _Field) -> str:
            if field.letters:
                return rf"{words(field.before)}(?P<{field.name}>[{field.letters.casefold()}])"
            # A number with no fixed width must be set apart, but for a tier, which comes last.
            count = field.width or ("1,2" if field.name == "tier" else "1,")
            apart = "" if field.width or field.name == "tier" else r"(?!\d)"
            return rf"{words(field.before)}(?P<{field.name}>\d{{{count}}}){apart}"

        parts = [part(field) for field in self._fields]
        forms = ["".join(parts)]
        if self._fields[-1].name == "tier":
            # Where punctuation shows it, the tier may be left off the end.
            forms.append(r"(?!\d+$)" + "".join(parts[:-1]))
        return [re.compile(rf"(?!{_GAP[:-1]}){form}{words(self._end)}") for form in forms]


@lru_cache(maxsize=16)
def position_code(template: str) -> PositionCode:
    return PositionCode(template)


def _literal(text: str) -> str:
    """Return a pattern for fixed text as `fold` leaves it inside a longer one."""
    return re.escape(fold(f"|{text}|")[1:-1])
