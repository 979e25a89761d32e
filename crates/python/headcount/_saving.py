"""The file of a saved `Simulation`: one line that names the format, and then two pickles.

The second holds the protocol, or `None` if that cannot be pickled. It stands apart so that the
first can be read when the rule has moved.
"""

import io
import os
import pickle
import secrets
from pathlib import Path
from typing import Any, BinaryIO

from ._protocol import Protocol

_FORMAT = b"headcount-simulation "
_VERSION = 1
_PICKLE_PROTOCOL = 5
_UNPICKLABLE = (pickle.PicklingError, AttributeError, TypeError)


def write(path: str | os.PathLike[str], state: dict[str, Any], protocol: Protocol) -> None:
    """Replaces the file in one step, so that a kill leaves the old one or the new."""
    target = Path(path).resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"there is no directory {target.parent}; create it")
    if target.exists() and not _may_replace(target):
        raise FileExistsError(f"{path} holds something else than a simulation; name another file")
    try:
        data = _pickled(state, protocol)
    except _UNPICKLABLE:
        data = _pickled(state, None)
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}")
    try:
        with draft.open("xb") as file:
            file.write(b"%s%d\n%s" % (_FORMAT, _VERSION, data))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def read(
    path: str | os.PathLike[str], protocol: Protocol | None
) -> tuple[dict[str, Any], Protocol]:
    """The saved state, with the given protocol or else the saved one."""
    with open(path, "rb") as file:
        version = _version_of(file)
        if version is None:
            raise ValueError(f"{path} is no saved simulation; name a file that save() wrote")
        if version > _VERSION:
            raise ValueError(
                f"{path} has format version {version}, and this headcount reads up to "
                f"{_VERSION}; upgrade headcount"
            )
        pickles = pickle.Unpickler(file)
        try:
            state = pickles.load()
            protocol = protocol or pickles.load()
        except (EOFError, pickle.UnpicklingError) as error:
            raise ValueError(f"{path} is damaged ({error}); restore it from a copy") from None
        except (AttributeError, ImportError) as error:
            error.add_note(f"define the rule and the classes of the states before loading {path}")
            raise
    if protocol is None:
        raise ValueError(
            f"{path} lacks its protocol, which could not be pickled, as happens to a lambda; "
            "make the protocol again, and pass it: Simulation.load(path, protocol)"
        )
    return state, protocol


def _pickled(*values: object) -> bytes:
    buffer = io.BytesIO()
    pickler = pickle.Pickler(buffer, _PICKLE_PROTOCOL)
    for value in values:
        pickler.dump(value)
    return buffer.getvalue()


def _may_replace(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return path.stat().st_size == 0 or _version_of(file) is not None


def _version_of(file: BinaryIO) -> int | None:
    line = file.readline(len(_FORMAT) + 10)
    number = line.removeprefix(_FORMAT).strip()
    return int(number) if line.startswith(_FORMAT) and number.isdigit() else None
