"""Reading frames in other processes, or on a Dask cluster."""

import pickle
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from MDAnalysis.analysis.backends import BackendBase

from .._types import IntArray
from ..errors import InputError


def is_client(backend: object) -> bool:
    """Whoever holds a Client has imported distributed, so it need not be imported here."""
    return isinstance(backend, getattr(sys.modules.get("distributed"), "Client", ()))


class ClientBackend(BackendBase):
    """Runs the parts on a ``dask.distributed.Client``, which reruns those of a worker that dies."""

    def __init__(self, client: Any) -> None:
        super().__init__(n_workers=max(1, len(client.nthreads())))
        self._client = client

    def apply(self, func: Callable[..., Any], computations: list[IntArray]) -> list[Any]:
        return self._client.gather(self._client.map(func, computations, pure=False))


class Shipping(BackendBase):
    """Wraps a backend so that each part gets its own copy of ``walker``, and with it its own open file."""

    def __init__(self, backend: BackendBase, walker: Any) -> None:
        super().__init__(n_workers=getattr(backend, "n_workers", 1))
        self._backend = backend
        try:
            self._walker = pickle.dumps(walker)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"The trajectory cannot be sent to workers ({error}). Run with backend='serial', or define its "
                "transformations at the top level of a module."
            ) from error

    def apply(self, func: Callable[..., Any], computations: list[IntArray]) -> list[Any]:  # noqa: ARG002
        return self._backend.apply(partial(_walk_part, self._walker), computations)


def _walk_part(walker: bytes, frames: IntArray) -> Any:
    return pickle.loads(walker)._compute(frames, verbose=False)
