"""Read numbers as people write them: 1234.5, $1,234.50, 1 234,50 kr, (12), 5%."""

import attrs
import pyarrow as pa
import pyarrow.compute as pc

from abm.tables.raw import Column, mask

_CURRENCY = r"(?i:us\$|\p{Sc}|usd|sek|eur|gbp|nok|dkk|chf|kr\.?|:-)"
_MARK_NAMES = {".": "decimal point", ",": "decimal comma"}
_THOUSANDS = {".": ",", ",": "."}

# Each rewrites one decoration, in this order, leaving a sign, digits and their separators.
_REWRITES = (
    (r"[\p{Zs}'’]+", " "),
    (r"[−–]", "-"),
    (rf"^([-+( ]*){_CURRENCY} ?", r"\1"),
    (rf" ?{_CURRENCY}(\)?)$", r"\1"),
    (r"^\( ?(.*?) ?\)$", r"-\1"),
    (r"^([\d., ]*\d)-$", r"-\1"),
    (r"^([-+]?) +", r"\1"),
    (r" ?%$", "e-2"),
)


def _grammar(decimal_mark: str) -> str:
    """Return the pattern of the numbers that can be written with this decimal mark."""
    grouped = rf"[1-9]\d{{0,2}}(( \d{{3}})+|([{_THOUSANDS[decimal_mark]}]\d{{3}})+)"
    mantissa = rf"({grouped}|\d+)([{decimal_mark}]\d*)?|[{decimal_mark}]\d+"
    return rf"^[-+]?({mantissa})([eE][-+]?\d+)?$"


@attrs.frozen(eq=False)
class Numerals:
    """A column of written numbers, and the decimal marks that its cells prove to be in use.

    12,5 proves a comma and 1,234.5 a point. 1,234 proves nothing: other cells must settle it.
    """

    column: Column
    digits: pa.ChunkedArray
    ambiguous: pa.ChunkedArray
    proven_mark: str | None

    @classmethod
    def scan(cls, column: Column, text: pa.ChunkedArray) -> "Numerals":
        """Strip the decorations from a column's text, and refuse whatever is no number."""
        is_bare = pc.all(pc.match_substring_regex(text, r"^[-+\d.,eE]*\d$"), min_count=0).as_py()
        digits = text if is_bare else _undecorate(column, text)
        point, comma = (pc.match_substring_regex(digits, _grammar(mark)) for mark in ".,")
        column.check(
            pc.invert(pc.or_(point, comma)), "is not a number. Write one in digits, like 1234.5."
        )

        proofs = {".": pc.and_not(point, comma), ",": pc.and_not(comma, point)}
        counts = {mark: int(mask(proof).sum()) for mark, proof in proofs.items()}
        rarer, commoner = sorted(",.", key=counts.__getitem__)
        column.check(
            proofs[rarer],
            f"is written for a {_MARK_NAMES[rarer]}, but other rows for a "
            f"{_MARK_NAMES[commoner]}. Use one of them throughout the column.",
        )
        has_mark = pc.or_(*(pc.match_substring(digits, mark) for mark in ".,"))
        ambiguous = pc.and_(pc.and_(point, comma), has_mark)
        return cls(column, digits, ambiguous, commoner if counts[commoner] else None)

    def plain(self, table_mark: str | None) -> pa.ChunkedArray:
        """Return text like -1234.5, using the table's decimal mark if the column proves none."""
        mark = self.proven_mark or table_mark
        if mark is None:
            self.column.check(
                self.ambiguous,
                "could have decimals or a thousands separator, and nothing else in the table "
                "settles which. Remove the thousands separators, or add a 0 to the decimals.",
            )
            mark = "."
        digits = pc.utf8_ltrim(self.digits, "+")
        for old, new in ((" ", ""), (_THOUSANDS[mark], ""), (",", ".")):
            digits = pc.replace_substring(digits, old, new)
        return digits


def _undecorate(column: Column, text: pa.ChunkedArray) -> pa.ChunkedArray:
    if _occurs(_CURRENCY, text):
        _check_one_currency(column, text)
    for pattern, replacement in _REWRITES:
        if _occurs(pattern, text):  # Looking is several times faster than replacing.
            text = pc.replace_substring_regex(text, pattern, replacement)
    return text


def _check_one_currency(column: Column, text: pa.ChunkedArray) -> None:
    signs = pc.struct_field(pc.extract_regex(text, f"(?P<sign>{_CURRENCY})"), "sign")
    signs = pc.utf8_rtrim(pc.utf8_lower(signs), ".")
    first = signs.drop_null()[0].as_py()
    column.check(
        pc.not_equal(signs, first),
        f"has another currency sign than the {first!r} above it. Give one currency throughout.",
    )


def _occurs(pattern: str, text: pa.ChunkedArray) -> bool:
    return bool(pc.any(pc.match_substring_regex(text, pattern)).as_py())
