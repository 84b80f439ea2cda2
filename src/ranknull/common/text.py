"""Numbers as people read them."""

import math

_UNITS = (("years", 365.25 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60))


def duration(seconds: float) -> str:
    """
    >>> duration(45), duration(5400), duration(1e9)
    ('45 seconds', '90 minutes', '32 years')
    """
    unit, size = next((pair for pair in _UNITS if seconds >= 2 * pair[1]), ("seconds", 1))
    amount = seconds / size
    if amount < 1.5:
        return "1 second"
    return f"{amount:.0f} {unit}" if amount < 1e5 else f"{amount:.1e} {unit}"


def probability(log_p: float, digits: int = 6) -> str:
    """Format it from its natural log, so that it goes on where a float underflows.

    >>> probability(-1.0), probability(-2000.0)
    ('0.367879', '2.57654e-869')
    """
    if not -math.inf < log_p < -700:
        return f"{math.exp(log_p):.{digits}g}"
    exponent = math.floor(log_p / math.log(10)) + 100
    mantissa, _, rest = f"{math.exp(log_p - exponent * math.log(10)):.{digits}g}".partition("e")
    return f"{mantissa}e{exponent + int(rest)}"
