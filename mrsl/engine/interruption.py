"""Ctrl-C as a request to stop at the next safe point. A second one stops at once."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Interruption:
    requested = False

    def __call__(self, number: int, frame: object) -> None:
        if self.requested:
            raise KeyboardInterrupt
        self.requested = True


@contextmanager
def deferred_interruption() -> Iterator[Interruption]:
    """Only the main thread hears signals, and a handler that the program set is left alone."""
    is_main = threading.current_thread() is threading.main_thread()
    handler = signal.getsignal(signal.SIGINT) if is_main else None
    interruption = handler if isinstance(handler, Interruption) else Interruption()
    if handler is not signal.default_int_handler:
        yield interruption
        return
    signal.signal(signal.SIGINT, interruption)
    try:
        yield interruption
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
