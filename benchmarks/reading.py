"""Time the readers on large generated files, and print a table."""

import tempfile
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from looplayout.instances import Instance, generate, read, write


def events(plant: Instance) -> Iterator[str]:
    for k, part in enumerate(plant.parts):
        for step, machine in enumerate(part.route):
            start = datetime(2024, 1, 1) + timedelta(minutes=5 * k + 190 * step)
            yield f"{part.name},{plant.labels[machine]},{start:%d.%m.%Y %H:%M}\n"


def files(folder: Path) -> Iterator[tuple[str, Path]]:
    count = 100_000
    plant = generate("routes", 60, parts=count)
    write(plant, path := folder / "routes.csv")
    yield f"{count:,} parts, a route in each cell", path
    rows = [
        f"{part.name},{part.quantity},{10 * step},{plant.labels[machine]}\n"
        for part in plant.parts
        for step, machine in enumerate(part.route, 1)
    ]
    path.write_text("part,quantity,operation,machine\n" + "".join(rows))
    yield f"{count:,} parts in {len(rows):,} rows of operations", path
    path.write_text("case,resource,start\n" + "".join(events(plant)))
    yield f"{count:,} parts in {len(rows):,} events, dated dd.mm.yyyy", path
    for form in ("chart", "lolib"):
        write(generate("dense", 1000), path := folder / form, form)
        yield f"1,000 machines, {form}", path


def main() -> None:
    print("| input | seconds |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, path in files(Path(folder)):
            start = time.process_time()
            read(path)
            print(f"| {name} | {time.process_time() - start:.2f} |", flush=True)


if __name__ == "__main__":
    main()
