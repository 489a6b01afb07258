"""A Python function behind the calling convention of a kernel."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from orbitswarm.arrays import Floats
from orbitswarm.errors import JobFailed
from orbitswarm.native.kernel import Kernel

_POINTER = ctypes.POINTER(ctypes.c_double)
_WHOLE = ctypes.c_int64
_PROTOTYPE = ctypes.CFUNCTYPE(None, _POINTER, _POINTER, _WHOLE, _WHOLE, _POINTER, _WHOLE, _WHOLE)
_UNDEFINED = ("math domain error", "expected a ")


class PythonFunction:
    """An exception cannot cross compiled code, so it is held, and all values are NaN until it is raised."""

    def __init__(self, function: Callable[..., Any], dimension: int, results: int) -> None:
        self._function = function
        self._dimension = dimension
        self._results = results
        self._callbacks: list[Any] = []
        self._error: BaseException | None = None

    def __call__(self, point: Floats) -> Floats:
        """Overflow and the math module's domain errors mean undefined here, as they do in a formula."""
        try:
            returned = self._function(point.copy())
        except (ArithmeticError, ValueError) as error:
            if isinstance(error, ValueError) and not str(error).startswith(_UNDEFINED):
                raise
            return np.full(self._results, np.nan)
        values = np.asarray(returned).reshape(-1)
        if values.size != self._results or values.dtype.kind not in "fiub":
            raise JobFailed(
                f"the function should return {self._results} real number(s), not {returned!r:.80}"
            )
        return values.astype(np.float64)

    def kernel(self, rule: Callable[[Floats, int], Any], outputs: int) -> Kernel:
        """A kernel that applies ``rule`` to each point and the period."""

        def batch(points: Any, out: Any, count: int, stride: int, _: Any, period: int, __: int) -> None:
            columns = np.ctypeslib.as_array(points, (self._dimension, stride))
            values = np.ctypeslib.as_array(out, (outputs, stride))
            values[:, :count] = np.nan
            try:
                for column in range(count if self._error is None else 0):
                    values[:, column] = rule(columns[:, column], period)
            except BaseException as error:
                self._error = error

        self._callbacks.append(_PROTOTYPE(batch))
        address = ctypes.cast(self._callbacks[-1], ctypes.c_void_p).value
        assert address is not None
        return Kernel(address, np.zeros(0), 0, outputs)

    @contextmanager
    def calling(self) -> Iterator[None]:
        try:
            with np.errstate(all="ignore"):
                yield
        finally:
            error, self._error = self._error, None
            if error is not None:
                raise error
