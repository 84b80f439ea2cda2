"""Match what a user typed to the names in a file."""

import difflib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import count

from .errors import InputError, listed, shown

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\ufeff\u00ad"))


def tidy(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFC", name).translate(_INVISIBLE)
    return " ".join(name.split())


def folded(name: str) -> str:
    return unicodedata.normalize("NFKC", tidy(name)).casefold()


def nearest(name: str, known: Sequence[str]) -> str | None:
    by_key = {folded(candidate): candidate for candidate in known}
    matches = difflib.get_close_matches(folded(name), by_key, n=1)
    return by_key[matches[0]] if matches else None


class Names:
    """Holds the headings of a table, made distinct and searchable.

    `unit` and `numbers` give each heading's place in the file, as in "column 3". The place
    names a blank heading, and tells repeated ones apart. `aliases` are other names for some places.
    """

    def __init__(
        self,
        headings: Sequence[str],
        unit: str,
        numbers: Sequence[int],
        aliases: Mapping[int, str] | None = None,
    ) -> None:
        self._aliases = {at: aliases[n] for at, n in enumerate(numbers) if aliases and n in aliases}
        headings = [tidy(h) or f"{unit} {n}" for h, n in zip(headings, numbers, strict=True)]
        self._position = dict(zip(headings, count()))
        if len(self._position) < len(headings):
            uses, self._position = Counter(headings), {}
            for position, heading in enumerate(headings):
                name = heading
                while name in self._position or uses[name] > (name == heading):
                    name = f"{name} ({unit} {numbers[position]})"
                self._position[name] = position
        self.distinct, self._headings = tuple(self._position), headings

    @cached_property
    def _alike(self) -> dict[str, list[str]]:
        alike = defaultdict(list)
        for heading, name in zip(self._headings, self.distinct, strict=True):
            for key in {folded(heading), folded(name)}:
                alike[key].append(name)
        own = set(alike)
        for at, alias in self._aliases.items():
            if folded(alias) not in own:
                alike[folded(alias)].append(self.distinct[at])
        return alike

    def matching(self, pattern: str) -> list[str]:
        """Return the name as it stands, or else all that match it, with * for any text."""
        if pattern in self:
            return [self.distinct[self.position(pattern)]]
        if "*" not in pattern:
            return []
        first, *middle, last = map(re.escape, folded(pattern).split("*"))
        # The atomic groups keep many stars from taking exponential time.
        wildcard = re.compile(first + "".join(f"(?>.*?{part})" for part in middle) + ".*" + last)
        return [name for name in self.distinct if wildcard.fullmatch(folded(name))]

    def __contains__(self, name: str) -> bool:
        return name in self._position or folded(name) in self._alike

    def position(self, name: str, kind: str = "column") -> int:
        """Find `name` by its exact spelling, or else ignoring spaces and letter case."""
        if (exact := self._position.get(tidy(name))) is not None:
            return exact
        alike = self._alike.get(folded(name), [])
        if len(alike) == 1:
            return self._position[alike[0]]
        if alike:
            raise InputError(
                f"{shown(name)} fits {len(alike)} {kind}s. Ask for one of {listed(alike)}."
            )
        match = nearest(name, self.distinct)
        hint = "" if match is None else f" Did you mean {shown(match)}?"
        raise InputError(
            f"there is no {kind} {shown(name)}.{hint} The {kind}s are {listed(self.distinct)}."
        )
