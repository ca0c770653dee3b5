"""The names of the baselines that pytest's snapshots have."""

import hashlib
import re
from collections.abc import Collection, Iterable
from pathlib import Path

#: Of a file's name, well within any file system's limit.
_LONGEST_STEM = 100


def folder_of(test_file: Path) -> Path:
    return test_file.parent / "snapshots" / test_file.stem


def path_of(folder: Path, stem: str, rivals: Iterable[str]) -> Path:
    """A file that no other `stem` gets, even where letter case does not tell files apart.

    `rivals` are the stems that have the first claim to their names.
    """
    plain = _plain(stem)
    digest = hashlib.sha256(stem.encode(errors="backslashreplace")).hexdigest()[:8]
    short, long = f"{plain}.png", f"{plain}~{digest}.png"
    present = {path.name for path in folder.glob("*.png")}
    if not _is_plain(stem) or long in present:
        return folder / long
    taken = {name.lower() for name in present} | {
        f"{it}.png".lower() for it in rivals if _is_plain(it)
    }
    return folder / (long if short not in present and short.lower() in taken else short)


def may_own(test: str, baseline: Path) -> bool:
    """Whether `baseline` may be one of the snapshots of `test`."""
    stem, plain = re.sub(r"~[0-9a-f]{8}$", "", baseline.stem), _plain(test)
    return stem == plain or stem.startswith(f"{plain}.")


def ownerless(test_file: Path, tests: Collection[str]) -> list[Path]:
    """The baselines of `test_file` that none of `tests` has, and those of files that are gone."""
    folder = folder_of(test_file)
    left = [it for it in folder.glob("*.png") if not any(may_own(test, it) for test in tests)]
    files = {path.stem for path in test_file.parent.iterdir()}
    others = folder.parent.glob("*test*/*.png")
    return left + [path for path in others if path.parent.name not in files]


def _is_plain(stem: str) -> bool:
    parameters = stem.partition("[")[2]
    return _plain(stem) == stem and parameters == parameters.lower()


def _plain(stem: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.\[\]+=,-]", "_", stem)[:_LONGEST_STEM]
