"""The bundled instances: the article's example, and a small generated suite."""

from pathlib import Path

FOLDER = Path(__file__).parent

#: The article's example first. Each other name is the kind, machines and seed that `generate` was given.
BUNDLED = (
    "article",
    "routes-8-1",
    "routes-12-1",
    "routes-16-1",
    "dense-12-1",
    "dense-14-1",
    "near-acyclic-16-1",
)


def bundled_path(name: str) -> Path | None:
    return FOLDER / f"{name}.csv" if name in BUNDLED else None
