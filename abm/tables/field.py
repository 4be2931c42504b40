"""What a caller expects of one column."""

import attrs


@attrs.frozen
class Field:
    """A column to look for, and the values that it may hold.

    `required` says whether the column must exist; `blanks`, whether its cells may be empty.
    `minimum` and `maximum` are inclusive and bound numbers; `choices` restricts text.
    """

    name: str
    kind: type[float] | type[int] | type[bool] | type[str] = float
    required: bool = True
    blanks: bool = False
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()

    @property
    def is_numeric(self) -> bool:
        return self.kind in (float, int)
