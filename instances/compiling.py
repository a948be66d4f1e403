"""What the compiled searches and models ask of numba's cache."""

from typing import Any


def cached(*kernels: Any) -> bool:
    """Whether these numba functions can be called without compiling them."""
    try:
        return all(kernel.signatures or kernel._cache._cache_file._load_index() for kernel in kernels)
    except AttributeError:  # Numba has no public way to ask, and a needless announcement does no harm.
        return False
