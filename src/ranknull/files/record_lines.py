"""Render results, given as a list of dicts, as lines of output."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from .rendering import aligned, plain, text_cell

Render = Callable[[object], str]
GAP = "  "


class RecordLines:
    def __init__(self, rows: Sequence[Mapping[str, object]], names: Sequence[str] | None) -> None:
        self.rows = rows
        self.names = list(names or dict.fromkeys(name for row in rows for name in row))

    def delimited(self, render: Render, prefixes: list[str], end: str) -> Iterator[list[str]]:
        """Yield blocks of lines, in which each cell follows its prefix."""
        fields = list(zip(prefixes, self.names, strict=True))
        if self.rows:
            yield [
                "".join([prefix + render(row.get(name)) for prefix, name in fields]) + end
                for row in self.rows
            ]

    def aligned(self) -> Iterator[list[str]]:
        """Yield blocks of lines for a terminal, the header first."""
        columns = []
        for name in self.names:
            values = [plain(row.get(name)) for row in self.rows]
            columns.append(
                aligned(list(map(text_cell, [name, *values])), right=are_numbers(values))
            )
        yield [GAP.join(cells).rstrip(" ") for cells in zip(*columns, strict=True)]


def are_numbers(values: list[object]) -> bool:
    return not any(isinstance(value, str) for value in values)
