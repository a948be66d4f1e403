import pytest

from looplayout.instances import read


@pytest.fixture
def reads(tmp_path):
    """Save text or bytes as a file, and read it."""

    def save_and_read(content, name="plant.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(path, **options)

    return save_and_read


@pytest.fixture
def flows():
    """An instance's flows by label, those of the store apart unless asked for."""

    def by_label(instance, store=False):
        stations = range(0 if store else 1, len(instance.labels))
        pairs = [(a, b) for a in stations for b in stations if instance.flow(a, b)]
        return {(instance.labels[a], instance.labels[b]): instance.flow(a, b) for a, b in pairs}

    return by_label
