"""A progress bar that appears only once work has taken a while."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

Show: TypeAlias = Callable[[float, str], None]
"""Takes the amount of work done so far, and a note."""

DELAY_SECONDS = 2.0


def show_nothing(done: float, note: str) -> None:
    """The `Show` of work that has no bar."""


@contextmanager
def progress_bar(enabled: bool, unit: str, total: float | None = None) -> Iterator[Show]:
    # Most calls end before the delay, and making a bar would be much of their time.
    due, bar = time.monotonic() + DELAY_SECONDS, None

    def show(done: float, note: str) -> None:
        nonlocal bar
        if bar is not None:
            bar.set_postfix_str(note, refresh=False)
            bar.update(done - bar.n)
        elif enabled and time.monotonic() >= due:
            bar = new_bar(unit, total, done)

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()


def new_bar(unit: str, total: float | None, done: float = 0) -> Any:
    from tqdm import tqdm

    return tqdm(
        total=total,
        initial=done,
        unit=f" {unit}",
        unit_scale=True,
        miniters=0,
        mininterval=0.1 if sys.stderr and sys.stderr.isatty() else DELAY_SECONDS,
        leave=False,
    )
