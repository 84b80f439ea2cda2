"""Types, by short names."""

from typing import TYPE_CHECKING, ForwardRef, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
# In quotes, because NumPy imports its `random` on first use and a table lookup has none.
if TYPE_CHECKING:
    Seed: TypeAlias = "int | np.random.SeedSequence | np.random.Generator | None"
else:
    # Tied to this module, so that `typing.get_type_hints` finds `np` wherever Seed is used.
    Seed = ForwardRef("int | np.random.SeedSequence | np.random.Generator | None", module=__name__)
