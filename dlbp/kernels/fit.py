"""Whether a station of a problem with extras fits, in compiled code."""

from dlbp.kernels.extras import PackedExtras
from dlbp.kernels.jit import inlined
from dlbp.kernels.product import Product
from dlbp.search.extras import Ints


@inlined
def overrun(product: Product, extras: PackedExtras, loads: Ints, row: int, first: int) -> int:
    """By how much the load that begins at `loads[row, first]` is too large; 0 if it fits."""
    excess = 0
    for column in range(extras.type_sizes.shape[1]):
        excess += max(0, loads[row, first + column] - product.line.capacity)
    return excess
