"""Every public name has NumPy's sections, true to its signature. The examples run as doctests."""

import dataclasses
import doctest
import inspect
import re
import typing

import pytest
from matplotlib.axes import Axes

import ranknull as rn
from ranknull import copulas, plots
from ranknull.distributions import pearson, vggfr
from ranknull.inference.permutation import PermutationResult
from ranknull.inference.power import Power
from ranknull.inference.result import ConfidenceInterval
from ranknull.nulls.untied.base import Null
from ranknull.nulls.untied.exact import ExactNull

# Users get these and do not make them, so they list attributes in place of parameters.
RESULTS = (
    rn.CorrelationResult,
    rn.TrendResult,
    ConfidenceInterval,
    PermutationResult,
    Power,
    Null,
    ExactNull,
    vggfr.VGGFRFit,
    pearson.Moments,
    pearson.Selection,
)
# What every coefficient has for the package's own use.
INTERNAL = {"of_data", "fixed_for", "radii_for"}
LONGEST_ANNOTATION = 72


def public_names():
    found = {result.__name__: result for result in RESULTS}
    for module in (rn, copulas, pearson, vggfr, plots):
        prefix = module.__name__.rpartition(".")[2]
        found |= {f"{prefix}.{name}": getattr(module, name) for name in module.__all__}
    for owner in [thing for thing in found.values() if inspect.isclass(thing)]:
        for name, method in inspect.getmembers(owner, inspect.isfunction):
            if not name.startswith("_") and name not in INTERNAL:
                found[method.__qualname__] = method
    return found


def sections(thing):
    summary, *rest = re.split(r"^(\S.*)\n-{3,}\n", inspect.getdoc(thing) or "", flags=re.MULTILINE)
    return {"Summary": summary, **dict(zip(rest[::2], rest[1::2], strict=True))}


def described(section):
    """The names that have a type and, on the next line, a description."""
    entries = re.findall(r"^(\S.*?) : .+\n    \S", section, re.MULTILINE)
    return [name for entry in entries for name in entry.split(", ")]


def is_exception(thing):
    return inspect.isclass(thing) and issubclass(thing, Exception)


def parameters(thing):
    if is_exception(thing) or thing in RESULTS:
        return []
    return [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]


def attributes(result):
    if dataclasses.is_dataclass(result):
        return {field.name for field in dataclasses.fields(result)}
    properties = inspect.getmembers(result, lambda member: isinstance(member, property))
    names = {*typing.get_type_hints(result), *dict(properties)}
    return {name for name in names if not name.startswith("_")}


def faults(thing):
    found, stars = sections(thing), {inspect.Parameter.VAR_KEYWORD: "**"}
    stars[inspect.Parameter.VAR_POSITIONAL] = "*"
    if not found["Summary"].partition("\n")[0].endswith("."):
        yield "no summary line"
    expected = [stars.get(p.kind, "") + p.name for p in parameters(thing)]
    if (documented := described(found.get("Parameters", ""))) != expected:
        yield f"parameters {documented}, not {expected}"
    if thing in RESULTS and set(described(found.get("Attributes", ""))) != attributes(thing):
        yield f"attributes are not {sorted(attributes(thing))}"
    if not inspect.isclass(thing) and not found.get("Returns", "").strip():
        yield "no Returns"
    examples = doctest.DocTestParser().get_examples(found.get("Examples", ""))
    if not any(re.match(r"(import|from) ranknull", example.source) for example in examples):
        yield "no example that imports ranknull"


PUBLIC = public_names()
public = pytest.mark.parametrize("thing", PUBLIC.values(), ids=PUBLIC)


@public
def test_the_sections_are_there(thing):
    assert list(faults(thing)) == []


@public
def test_stated_defaults_are_the_real_ones(thing):
    section = sections(thing).get("Parameters", "")
    stated = dict(re.findall(r'^(\w+) : .*, default (".*"|[-\d.e]+|True|False)$', section, re.M))
    real = {p.name: repr(p.default).replace("'", '"') for p in parameters(thing)}
    assert stated.items() <= real.items()


@public
def test_the_signature_is_readable_and_its_hints_resolve(thing):
    typing.get_type_hints(thing, localns={"Axes": Axes})
    annotations = [inspect.formatannotation(p.annotation) for p in parameters(thing)]
    assert [text for text in annotations if len(text) > LONGEST_ANNOTATION] == []


def test_a_stale_docstring_is_caught():
    def renamed(size, **options):
        """Do something.

        Parameters
        ----------
        n : int
            The old name.
        """

    assert list(faults(renamed)) == [
        "parameters ['n'], not ['size', '**options']",
        "no Returns",
        "no example that imports ranknull",
    ]
