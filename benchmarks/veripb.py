"""Prove each instance, translate the certificate, and time VeriPB, which has to be on the PATH.

    python benchmarks/veripb.py FILE...

It exits with 1 if VeriPB does not accept a proof.
"""

import argparse
import tempfile
from pathlib import Path

from commands import LOOPLAYOUT, finish, table, timed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    rows, missed = [], []
    for file in parser.parse_args().files:
        with tempfile.TemporaryDirectory() as folder:
            stem = Path(folder) / "proof"
            answer = timed([LOOPLAYOUT, "solve", file, "--certificate", stem, "--json"]).answer
            ours = timed([LOOPLAYOUT, "check", file, "--certificate", stem, "--veripb", stem, "--json"])
            theirs = timed(["veripb", f"{stem}.opb", f"{stem}.pbp"])
            megabytes = stem.with_suffix(".pbp").stat().st_size / 1e6
        rows.append(
            [file.name, answer["machines"], ours.answer["leaves"], megabytes, ours.seconds, theirs.seconds]
        )
        if "Verification succeeded" not in (theirs.output or ""):
            missed.append(file.name)
    table(["instance", "machines", "leaves", "proof, MB", "check --veripb, s", "VeriPB, s"], rows)
    finish(missed)


if __name__ == "__main__":
    main()
