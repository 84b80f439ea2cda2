"""Numbers as people read them."""

_UNITS = (("years", 365.25 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60))


def duration(seconds: float) -> str:
    """
    >>> duration(45), duration(5400), duration(1e9)
    ('45 seconds', '90 minutes', '32 years')
    """
    unit, size = next((pair for pair in _UNITS if seconds >= 2 * pair[1]), ("seconds", 1))
    amount = seconds / size
    return f"{amount:.0f} {unit}" if amount < 1e5 else f"{amount:.1e} {unit}"
