"""A progress bar that appears only once work has taken a while."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from tqdm import tqdm

Show: TypeAlias = Callable[[float, str], None]
"""Takes the amount of work done so far, and a note."""

DELAY_SECONDS = 2.0


def show_nothing(done: float, note: str) -> None:
    """The `Show` of work that has no bar."""


@contextmanager
def progress_bar(enabled: bool, unit: str, total: float | None = None) -> Iterator[Show]:
    with tqdm(
        total=total,
        unit=f" {unit}",
        unit_scale=True,
        delay=DELAY_SECONDS,
        miniters=0,
        mininterval=0.1 if sys.stderr and sys.stderr.isatty() else DELAY_SECONDS,
        leave=False,
        disable=not enabled,
    ) as bar:

        def show(done: float, note: str) -> None:
            bar.set_postfix_str(note, refresh=False)
            bar.update(done - bar.n)

        yield show
