"""Options that are given by name."""

from collections.abc import Collection

ALTERNATIVES = ("two-sided", "greater", "less")
APPROXIMATIONS = ("saddlepoint", "vggfr", "pearson_curve", "student", "normal")
METHODS = ("auto", "exact", *APPROXIMATIONS, "permutation", "mixture", "simulated")
NAN_POLICIES = ("propagate", "omit", "raise")
COVARIATE_MODELS = ("ordinal", "linear")
ADJUSTMENTS = ("bh", "by", "holm", "bonferroni", "none", "bh_discrete")
TREND_ADJUSTMENTS = ADJUSTMENTS[:-1]
SERIAL_MODELS = ("ar1", "none")
TIE_RULES = ("midrank", "midrank_raw", "woodbury", "gideon_hollister", "gini_weighted", "dubois")


def choose(option: str, given: object, known: Collection[str]) -> str:
    """The known name that was meant, whatever the letter case, and with - and _ alike."""
    if not isinstance(given, str):
        raise TypeError(f"{option} must be one of {', '.join(known)}; got {given!r}")
    if given in known:
        return given
    for name in known:
        if name.replace("-", "_") == given.strip().lower().replace("-", "_"):
            return name
    raise ValueError(f"unknown {option} {given!r}; choose from {', '.join(known)}")


def serial_model(given: object) -> str | None:
    """Return "ar1", or None for independent rows, which a command line calls "none"."""
    return None if given is None or choose("serial", given, SERIAL_MODELS) == "none" else "ar1"
