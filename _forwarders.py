"""Released modules and names that have moved. Importing one by its old name gives it at its new place."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "looplayout.bnb.article_tree": "looplayout.bnb.article.tree",
    "looplayout.compare.advising": "looplayout.plant.advising",
    "looplayout.compare.campaign": "looplayout.compare.campaigns.running",
    "looplayout.compare.checking": "looplayout.plant.layout",
    "looplayout.compare.explaining": "looplayout.compare.walkthrough.explanation",
    "looplayout.compare.proof": "looplayout.compare.proof_checker",
    "looplayout.compare.rows": "looplayout.compare.results.row",
}
#: Released names that have moved to another module.
MOVED_NAMES = {
    "looplayout.compare.Advice": "looplayout.plant.advice",
    "looplayout.compare.advise": "looplayout.plant.advising",
    "looplayout.compare.check": "looplayout.plant.layout",
}


class _Forwarder:
    """The finder and loader of the old names."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def install() -> None:
    sys.meta_path.insert(0, _Forwarder())
