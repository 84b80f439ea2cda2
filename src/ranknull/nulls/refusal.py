"""A method that is asked for and cannot serve is never swapped for another."""

from collections.abc import Sequence


class CannotServe(Exception):
    """Carries the reason to the place that knows what to offer instead."""


def refusal(method: str, case: str, reason: object, others: Sequence[str]) -> ValueError:
    offered = ", ".join(other for other in others if other != method)
    return ValueError(f"method {method!r} cannot serve {case}: {reason}. These can: {offered}")
