"""Where frames are read: here, in other processes, or on a Dask cluster."""

import pickle
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import cloudpickle
from MDAnalysis.analysis.backends import BackendBase, BackendDask, BackendMultiprocessing, BackendSerial

from .._arrays import IntArray
from ..errors import Cure, InputError, check_choice, check_integer

BACKENDS = {"serial": BackendSerial, "multiprocessing": BackendMultiprocessing, "dask": BackendDask}
_PARTS_PER_CLUSTER_WORKER = 4  # so that a lost worker costs little


class ClientBackend(BackendBase):
    """Runs the parts on a ``dask.distributed.Client``, which reruns those of a worker that dies."""

    def __init__(self, client: Any) -> None:
        super().__init__(n_workers=max(1, len(client.nthreads())))
        self._client = client

    def apply(self, func: Callable[..., Any], computations: list[IntArray]) -> list[Any]:
        return self._client.gather(self._client.map(func, computations, pure=False))


def choose_backend(
    backend: Any, n_workers: int | None, n_parts: int | None, allow_unsupported: bool
) -> tuple[BackendBase, int]:
    """Return the backend that the arguments of ``run`` stand for, and the number of parts to give it."""
    check_integer("n_workers", n_workers, 1, also=[None])
    check_integer("n_parts", n_parts, 1, also=[None])
    # Whoever holds a Client has imported distributed, so it need not be imported here.
    if isinstance(backend, getattr(sys.modules.get("distributed"), "Client", ())):
        backend = ClientBackend(backend)
        return backend, n_parts or _PARTS_PER_CLUSTER_WORKER * backend.n_workers

    if not isinstance(backend, BackendBase):
        check_choice("backend", backend, [None, *BACKENDS])
        backend = BACKENDS[backend or "serial"](n_workers=n_workers or 1)
    elif not (allow_unsupported or type(backend) in BACKENDS.values()):
        raise InputError("This backend is your own.", Cure("pass {} to use it", unsupported_backend=True))
    own_workers = getattr(backend, "n_workers", n_workers or 1)
    if n_workers not in (None, own_workers):
        raise InputError(f"The backend already has {own_workers} workers.", Cure("leave out {}", n_workers=...))
    return backend, n_parts or own_workers


def with_own_copy(read: Callable[[IntArray], Any], trajectory: Any) -> Callable[[IntArray], Any]:
    """Wrap ``read`` so that each call gets its own copy of it, and with that its own open file."""
    serial = Cure("run with {}", backend="serial")
    if not all(getattr(step, "parallelizable", False) for step in trajectory.transformations):
        raise InputError(
            "A transformation of the trajectory is not marked parallelizable, so it may depend on earlier frames.",
            serial,
            "derive it from MDAnalysis's TransformationBase",
        )
    try:
        return partial(_call_pickled, cloudpickle.dumps(read))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(f"The analysis or its trajectory cannot be sent to workers ({error}).", serial) from error


def _call_pickled(read: bytes, numbers: IntArray) -> Any:
    return pickle.loads(read)(numbers)
