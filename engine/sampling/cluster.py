"""Batches on a Dask cluster."""

import hashlib
import io
import pickle
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any

from engine import VERSION
from engine.errors import InputError, SolverError
from engine.grid.network import Network
from engine.sampling.batching import in_order

_CONNECT_SECONDS, _WORKER_SECONDS = 5, 30


class _Packer(pickle.Pickler):
    """Leaves networks out of a task, since they are large and the same from task to task."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.networks: dict[str, Network] = {}

    def persistent_id(self, thing: Any) -> str | None:
        if not isinstance(thing, Network):
            return None
        self.networks[thing.fingerprint] = thing
        return thing.fingerprint


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError as error:
            raise InputError("a scheduler needs Dask: pip install 'dask[distributed]'") from error
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"no Dask scheduler answers at {address}") from error
        self._address, self._networks = address, dict[str, Any]()

    def close(self) -> None:
        self._client.close()

    def _workers(self) -> int:
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except OSError as error:
            raise SolverError(
                f"the scheduler at {self._address} has no workers, or is gone"
            ) from error
        return int(sum(self._client.nthreads().values()))

    def _shared(self, content: bytes) -> Any:
        """Put this content on the cluster. It is submitted as a task and not scattered, so that
        Dask can make it again if the worker that holds it is lost."""
        return self._submit(
            bytes, content, key=f"ridethrough-{hashlib.sha256(content).hexdigest()}"
        )

    def _submit(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        if self._client.status != "running":  # it closes itself a while after losing the scheduler
            raise SolverError(f"the scheduler at {self._address} is gone")
        return self._client.submit(function, *arguments, **options)

    def answers(self, task: Callable[[Any], Any], work: Sequence[Any]) -> Iterator[Any]:
        packer = _Packer(file := io.BytesIO())
        packer.dump(task)
        for key in packer.networks.keys() - self._networks.keys():
            self._networks[key] = self._shared(pickle.dumps(packer.networks[key]))
        shared = [self._shared(file.getvalue()), *(self._networks[key] for key in packer.networks)]
        futures = (
            self._submit(_work_on, VERSION, pickle.dumps(batch), *shared, pure=False)
            for batch in work
        )
        yield from in_order(futures, 4 * self._workers(), self._result)

    def _result(self, future: Any) -> Any:
        while True:
            try:
                return pickle.loads(future.result(timeout=10))
            except TimeoutError as error:
                if future.status == "error":
                    raise SolverError(f"the cluster failed ({error!r})") from error
                self._workers()
            except (InputError, SolverError):
                raise
            except Exception as error:  # whatever went wrong there is raised here
                raise SolverError(
                    f"the cluster failed ({error!r}); does each worker run this version of Ridethrough?"
                ) from error


_network = lru_cache(maxsize=16)(pickle.loads)


@lru_cache(maxsize=2)
def _task(packed: bytes, networks: tuple[bytes, ...]) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, key: str) -> Network:
            return next(
                network for network in map(_network, networks) if network.fingerprint == key
            )

    return Unpacker(io.BytesIO(packed)).load()


def _work_on(version: str, batch: bytes, packed: bytes, *networks: bytes) -> bytes:
    if version != VERSION:
        raise SolverError(f"a worker runs Ridethrough {VERSION}, and this is {version}")
    return pickle.dumps(_task(packed, networks)(pickle.loads(batch)))
