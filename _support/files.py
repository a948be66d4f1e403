"""Writing a file whole or not at all, and refusing early a name or a place that will not do."""

import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from .errors import InputError

File = str | os.PathLike[str]

#: The extensions that promise a format. Any other, such as .txt or .dat, promises nothing.
_FORMATS = (
    ".gz .bz2 .xz .zst .zip .7z .tar .tgz .xlsx .xlsm .xlsb .xls .ods .csv .tsv .json .xml .parquet .feather "
    ".h5 .pkl .npy .npz .html .htm .pdf .png .svg .jpg .jpeg .docx .lop .lolib .mat .edges .edgelist "
    ".adjlist .mtx .gml .graphml .gexf .dot .gr .dimacs .soc .soi .toc .toi .jsp .jss .lp .mps .pb .pbtxt"
)
PAGE_EXTENSIONS, CERTIFICATE_EXTENSIONS = (".html", ".htm"), (".proof", ".gz")
#: Linux follows no more symbolic links than this in one path.
_MOST_LINKS = 40


def extension(path: File) -> str:
    """The extension that says what a file holds, which in `a.csv.gz` is `.csv`."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def check_extension(path: File, *ours: str) -> None:
    """Refuse a name that promises another format than those. With `.gz` among them, it may be added."""
    suffix = extension(path) if ".gz" in ours else Path(path).suffix.lower()
    if suffix in _FORMATS.split() and suffix not in ours:
        raise InputError(f"{path}: cannot write this as a {suffix} file; end its name in {' or '.join(ours)}")


def writable(file: File) -> Path:
    """Refuse a place that cannot be written to, before hours are spent on what should go there."""
    path = Path(file)
    if path.is_dir():
        raise InputError(f"{path}: cannot write it: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"{path}: cannot write it: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path}: cannot write it: permission denied")
    return path


def make_folder(folder: File) -> None:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make the folder: {error.strerror}") from None


def write_file(path: File, content: bytes) -> None:
    with output(path) as file:
        file.write(content)


@contextmanager
def output(path: File) -> Iterator[IO[bytes]]:
    """A `whole_file` of the user's. It is packed if its name ends in .gz, and a failure is an InputError."""
    try:
        with whole_file(path) as file:
            if Path(path).suffix.lower() == ".gz":
                import gzip

                packed: Any = gzip.GzipFile("", "wb", compresslevel=1, fileobj=file, mtime=0)
                with packed:
                    yield packed
            else:
                yield file
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None


@contextmanager
def whole_file(path: File) -> Iterator[IO[bytes]]:
    """Write a draft beside the file, which takes its place only if the block ends without an error.

    A link keeps leading to the file, and the file keeps its owner and its permissions. A pipe or a device
    holds nothing that could be lost, and is written to directly.
    """
    if _is_stream(path):
        with open(path, "ab") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    draft = _new_draft(target)
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if not _renamed(draft, target):
            _copy_over(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _is_stream(path: File) -> bool:
    """Whether it is a pipe or a device, or names an open file as /dev/stdout does."""
    with suppress(FileNotFoundError):
        if not stat.S_ISREG(os.stat(path).st_mode):
            return True
    step = Path(path)
    for _ in range(_MOST_LINKS):
        folder = Path(os.path.realpath(step.parent))
        if folder.name == "fd" and folder.parts[1] in ("dev", "proc"):
            return True
        if not step.is_symlink():
            break
        step = folder / step.readlink()
    return False


def _new_draft(target: Path) -> Path:
    """Where the folder takes no new file, an old one can still be written from a draft elsewhere."""
    draft = target.with_name(f".looplayout-{os.urandom(6).hex()}.tmp")
    if target.exists():
        os.close(os.open(target, os.O_WRONLY))  # A rename would replace even a file that is read-only.
    try:
        draft.touch(exist_ok=False)
    except PermissionError:
        if not target.exists():
            raise
        import tempfile

        descriptor, name = tempfile.mkstemp(prefix="looplayout-")
        os.close(descriptor)
        return Path(name)
    return draft


def _renamed(draft: Path, target: Path) -> bool:
    """False for a file that a new one cannot stand in for: it has other names, another owner or a mount."""
    try:
        old = target.stat()
    except FileNotFoundError:
        draft.replace(target)
        return True
    if old.st_nlink > 1 or draft.parent != target.parent:
        return False
    new = draft.stat()
    try:
        if (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid):
            shutil.chown(draft, old.st_uid, old.st_gid)
        if new.st_mode != old.st_mode:
            draft.chmod(stat.S_IMODE(old.st_mode))
        draft.replace(target)
    except OSError:
        return False
    return True


def _copy_over(draft: Path, target: Path) -> None:
    """What lies past the old end goes first. Only that needs room, and only that can be taken back."""
    old_size = target.stat().st_size
    with draft.open("rb") as new:
        try:
            with target.open("ab") as file:
                new.seek(old_size)
                shutil.copyfileobj(new, file)
        except BaseException:
            os.truncate(target, old_size)
            raise
        with target.open("r+b") as file:
            new.seek(0)
            shutil.copyfileobj(new, file)
            file.truncate()
