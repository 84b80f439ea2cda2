"""The eight types: their numbers, their parameters and their standard forms."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral

from . import _standard_forms as forms


@dataclass(frozen=True)
class PearsonType:
    numeral: str
    shapes: dict[str, float]  # each shape parameter, and the value it must exceed
    standard_form: Callable[..., forms.StandardForm]
    can_mirror: bool = False
    location: str = "location"
    scale: str = "scale"

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return (*self.shapes, self.location, self.scale)


TYPES = (
    PearsonType("0", {}, forms.Normal, location="mean", scale="sd"),
    PearsonType("I", {"a": 0, "b": 0}, forms.Beta, can_mirror=True),
    PearsonType("II", {"a": 0}, lambda a: forms.Beta(a, a)),
    PearsonType("III", {"shape": 0}, forms.Gamma, can_mirror=True),
    PearsonType("IV", {"m": 0.5, "nu": -float("inf")}, forms.TypeIV),
    PearsonType("V", {"shape": 0}, forms.InverseGamma, can_mirror=True),
    PearsonType("VI", {"a": 0, "b": 0}, forms.BetaPrime, can_mirror=True),
    PearsonType("VII", {"df": 0}, forms.Student),
)


def type_number(type: int | str) -> int:
    """0 to 7, from that number or from its Roman numeral."""
    if isinstance(type, Integral | str) and not isinstance(type, bool):
        for number, known in enumerate(TYPES):
            if str(type).upper() in (str(number), known.numeral):
                return number
    raise ValueError(f"a Pearson type is one of 0 to 7, or 'I' to 'VII', not {type!r}")
