"""Small symmetric systems inside kernels, by the factorisation L·D·Lᵀ."""

from ranknull.common.types import Floats
from ranknull.jit import inner


@inner
def factor(matrix: Floats, size: int) -> None:
    """Replace the lower half by L, with D on its diagonal."""
    for j in range(size):
        inverse = 1 / matrix[j, j]
        for i in range(size - 1, j, -1):
            ratio = matrix[i, j] * inverse
            for k in range(j + 1, i + 1):
                matrix[i, k] -= ratio * matrix[k, j]
            matrix[i, j] = ratio


@inner
def solve(factors: Floats, vector: Floats, size: int) -> float:
    """Replace a vector v by A⁻¹v, and return vᵀA⁻¹v."""
    form = 0.0
    for j in range(size):
        inverse = 1 / factors[j, j]
        form += vector[j] * vector[j] * inverse
        for i in range(j + 1, size):
            vector[i] -= factors[i, j] * vector[j]
        vector[j] *= inverse
    back_substitute(factors, vector, size)
    return form


@inner
def back_substitute(factors: Floats, vector: Floats, size: int) -> None:
    """Replace a vector v by L⁻ᵀv."""
    for j in range(size - 2, -1, -1):
        for k in range(j + 1, size):
            vector[j] -= factors[k, j] * vector[k]
