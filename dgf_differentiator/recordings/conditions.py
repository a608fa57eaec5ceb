"""`valid_if`, and what the standard messages define, for the columns of a table."""

from collections.abc import Callable

from dgf_differentiator.messages.validity import BOOLEANS, parse_condition, standard_conditions
from dgf_differentiator.recordings.cells import clean
from dgf_differentiator.recordings.columns import Columns, Reader
from dgf_differentiator.recordings.header import Row
from dgf_differentiator.recordings.model import Selection


def with_conditions(
    parts: dict[str, Reader], selection: Selection, columns: Columns, cell: Callable[[int], Reader]
) -> dict[str, Reader]:
    """Return the readers `parts`, made to give an `Invalid` in rows that fail a condition."""

    def flag_in(index: int) -> Reader:
        number = cell(index)

        def read(row: Row) -> float | None:
            word = clean(row[index]).lower()
            return BOOLEANS[word] if word in BOOLEANS else number(row)

        return read

    checks = [
        (flag_in(index), condition)
        for condition in standard_conditions(selection.field)
        if (index := columns.path(selection.topic, condition.field)) is not None
    ]
    for condition in map(parse_condition, selection.valid_if):
        index = columns.path(selection.topic, condition.field)
        if index is None:
            index = columns.require(condition.field, '--valid-if')
        checks.append((flag_in(index), condition))

    def checked(read: Reader) -> Reader:
        def read_if_valid(row: Row) -> float | None:
            if (value := read(row)) is None:
                return None
            return next((c.failure for flag, c in checks if not c.holds(flag(row))), value)

        return read_if_valid

    return {label: checked(read) for label, read in parts.items()} if checks else parts
