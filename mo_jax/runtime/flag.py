"""A flag that is raised for the length of a block, in one thread alone."""

import contextlib
import contextvars
from collections.abc import Iterator


class Flag:
    def __init__(self, name: str) -> None:
        self._state = contextvars.ContextVar(name, default=False)

    def __bool__(self) -> bool:
        return self._state.get()

    @contextlib.contextmanager
    def raised(self) -> Iterator[None]:
        token = self._state.set(True)
        try:
            yield
        finally:
            self._state.reset(token)
