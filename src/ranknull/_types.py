"""Types, by short names."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
# In quotes, because NumPy imports its `random` on first use and a table lookup has none.
Seed: TypeAlias = "int | np.random.SeedSequence | np.random.Generator | None"
