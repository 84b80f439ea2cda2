"""A step of a plan: a method, the designs that it suits, and the error that it may have."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from ranknull.common.types import Mask
from ranknull.nulls.budget import ANY_ERROR, Budget, Tolerance
from ranknull.nulls.results import Significance


class Answer(Protocol):
    """What a method gives for some designs: `Tails`, or a `Significance` that is final."""

    def meets(self, tolerance: Tolerance, method: str, alternative: str) -> Mask:
        """Return where it has a p-value with no more error than is tolerated."""

    @property
    def error(self) -> Any: ...

    def take(self, index: Any) -> "Answer": ...

    def significance(self, method: str, alternative: str, budget: Budget) -> Significance:
        """Apply the alternative."""


class Step(NamedTuple):
    #: The name that a result reports.
    method: str
    #: From designs to an answer. A later step with the same `run` judges that answer again.
    run: Callable[[Any], Answer]
    tolerance: Tolerance = ANY_ERROR
    #: From designs to a mask of those to run on. By default it runs on all.
    suits: Callable[[Any], Mask] | None = None
    #: Why it could not serve, for a user who asked for it by name.
    reason: str = ""
    #: If it is only sure to be within 10%: the share of the tests that it may serve, its best
    #: first, besides those below `ROUGH_LOG_P`.
    rough_share: float | None = None
    #: Whether it is given each pair's own `Sample` in place of designs. Such steps come last.
    needs_data: bool = False


#: From the method that the user asked for, and the budget, to the steps in order.
Plan = Callable[[str, Budget], Sequence[Step]]
