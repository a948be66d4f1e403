"""The compiled kernels that the models share, loaded before any clock starts."""

from typing import Any


def _signatures() -> dict[Any, str]:
    from ...instances.reductions import strong_components
    from ..formulations import separation
    from ..heuristics import local_search

    return {
        local_search.sources_first: "(float64[:, ::1],)",
        local_search.insertion_pass: "(int64[:, ::1], int64[::1])",
        local_search.iterated_insertion: "(int64[:, ::1], int64[::1], int64[:, :, ::1])",
        **strong_components.SIGNATURES,
        separation.short_cycles: "(int64[::1], int64[::1], float64[::1], int64[::1], float64, int64)",
        separation.violated_triangles: "(float64[:, ::1], int64[:, ::1], float64[::1])",
    }


def compiled() -> bool:
    from ..._support.compilation import is_cached

    return is_cached(*_signatures())


def load_kernels() -> None:
    """A small instance would not reach them all."""
    from ..._support.compilation import load

    for kernel, signature in _signatures().items():
        load(kernel, signature)
