"""Solvers that are honest, lie, crash, hang or eat memory, and ways to watch what they leave behind."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import psutil

from looplayout.instances import InputError, Progress, Result, Status, TooLarge, Unavailable

TAKES_RULES = True


def version():
    return os.environ.get("DOUBLE_VERSION", "1")


def prepare(*, act="honest", **_):
    if act == "unlicensed":
        raise Unavailable("no licence: ask the vendor")
    if act not in ACTS:
        raise InputError(f"no act is called {act}")


def solve(instance, settings, *, act="honest", only="", log="", pause=0.0):
    """Act on every instance, or `only` on those with that name. `log` gets a line a call."""
    if log:
        with open(log, "a") as file:
            file.write(f"{os.getpid()} {instance.name}\n")
    time.sleep(pause)
    return ACTS[act if only in ("", instance.name) else "honest"](instance, settings)


def _claim(instance, pick):
    order = pick(permutations(range(1, instance.machines + 1)), key=instance.cost)
    return Result(Status.OPTIMAL, order, instance.cost(order), instance.cost(order))


def honest(instance, settings):
    """It takes no notice of rules."""
    return _claim(instance, min)


def worst(instance, settings):
    return _claim(instance, max)


def miscount(instance, settings):
    best = honest(instance, settings)
    return replace(best, cost=best.cost - 1, lower_bound=best.cost - 1)


def repeat(instance, settings):
    return replace(honest(instance, settings), order=(1,) * instance.machines)


def high_bound(instance, settings):
    bound = honest(instance, settings).cost + 1
    return replace(worst(instance, settings), status=Status.FEASIBLE, lower_bound=bound)


def loose(instance, settings):
    best = honest(instance, settings)
    return replace(best, lower_bound=best.cost - 1)


def _report(instance, settings):
    settings.report(Progress(worst(instance, settings).order, 1))
    settings.report(Progress(order=honest(instance, settings).order))
    settings.report(Progress(lower_bound=2, nodes=7))


def segfault(instance, settings):
    _report(instance, settings)
    ctypes.string_at(0)


def hang(instance, settings):
    """It starts a child, and then never lets go of Python's lock."""
    child = subprocess.Popen(["sleep", "600"])
    _report(instance, settings)
    if pids := os.environ.get("DOUBLE_PIDS"):
        with open(pids, "a") as file:
            file.write(f"{os.getpid()} {child.pid}\n")
    ctypes.PyDLL(None).sleep(600)


def patient(instance, settings):
    if settings.time_limit > 100:
        return honest(instance, settings)
    return replace(worst(instance, settings), status=Status.FEASIBLE, lower_bound=0)


def glutton(instance, settings):
    subprocess.run([sys.executable, "-c", "import time; held = b'x' * (300 << 20); time.sleep(600)"])


def snack(instance, settings):
    assert len(b"x" * (150 << 20))
    return honest(instance, settings)


def forker(instance, settings):
    held = b"x" * (150 << 20)
    if not (child := os.fork()):
        time.sleep(0.5)
        os._exit(0)
    os.waitpid(child, 0)
    return replace(honest(instance, settings), nodes=len(held))


def chatty(instance, settings):
    print("CHATTER", flush=True)
    os.write(2, b"CHATTER")
    pools = f"{os.environ['OMP_NUM_THREADS']} {os.environ['OPENBLAS_NUM_THREADS']}"
    return replace(honest(instance, settings), message=pools)


def quit_(instance, settings):
    sys.exit("gave up")


def too_large(instance, settings):
    raise TooLarge("the licence holds 3 machines")


ACTS = {
    act.__name__.rstrip("_"): act
    for act in (honest, worst, miscount, repeat, high_bound, loose, segfault, hang, patient, glutton, snack)
    + (forker, chatty, quit_, too_large)
} | {
    "raise": lambda instance, settings: 1 / 0,
    "borrower": lambda instance, settings: replace(honest(instance, settings), relies_on=("twin",)),
    "nothing": lambda instance, settings: None,
    "empty": lambda instance, settings: Result(Status.OPTIMAL),
    "numbering": lambda instance, settings: replace(honest(instance, settings), message=str(instance.labels)),
}


def install(folder, monkeypatch):
    """Install this module as the solvers `double` and `twin`, by entry point, here and in child processes."""
    info = folder / "site" / "doubles-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: doubles\nVersion: 1.0\n")
    points = "[looplayout.solvers]\ndouble = doubles\ntwin = doubles\nbare = doubles:honest\n"
    (info / "entry_points.txt").write_text(points)
    monkeypatch.syspath_prepend(info.parent)
    places = [info.parent, Path(__file__).parent, *filter(None, [os.environ.get("PYTHONPATH")])]
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, places)))
    monkeypatch.setenv("DOUBLE_PIDS", str(folder / "pids"))
    monkeypatch.chdir(folder)


def usual_signals():
    """Tests that run in the background or under nohup inherit some of these as ignored."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


def start(*arguments, **options):
    """Start the command in a session of its own, as a terminal would."""
    command = [sys.executable, "-m", "looplayout.cli", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    if sys.platform != "win32":
        options.setdefault("preexec_fn", usual_signals)
    return subprocess.Popen(command, text=True, start_new_session=True, **pipes, **options)


def eventually(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def hanging(count=1):
    """Wait until so many runs hang, and return their processes and children."""
    pids = Path("pids")
    eventually(lambda: pids.exists() and pids.read_text().count("\n") >= count)
    return list(map(int, pids.read_text().split()))


def gone(pids):
    for pid in pids:
        with suppress(psutil.NoSuchProcess):
            if psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                return False
    return True
