"""Workers of a Dask scheduler that the user started. This side only connects; it listens on no port."""

import logging
import time
from concurrent.futures import Future

from bayesdiode.batch.pool import Suspected
from bayesdiode.batch.task import perform
from bayesdiode.data.errors import InputError
from bayesdiode.version import __version__

CONNECT_SECONDS, NO_WORKER_SECONDS = 10.0, 120.0
_RESUME = "run the same command again, and it will resume."


class ClusterPool:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask. Install it with: pip install 'bayesdiode[cluster]'") from None
        # Without an address, Dask would start a cluster of its own, with open ports.
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"{address!r} is no scheduler's address. Write it like tcp://HOST:8786.")
        self._address = address
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False, direct_to_workers=False)
        except Exception as error:
            raise InputError(
                f"Can't reach a scheduler at {address} ({error}). Start one with `dask scheduler`, and give the "
                "address that it prints, like tcp://HOST:8786."
            ) from None
        self._executor = self._client.get_executor(pure=False)
        self._threads, self._counted, self._staffed = 0, -float("inf"), time.monotonic()

    def room(self) -> int:
        now = time.monotonic()
        if now - self._counted > 1:
            try:
                self._threads, self._counted = sum(self._client.nthreads().values()), now
            except Exception:
                raise self._lost() from None
        if self._threads:
            self._staffed = now
        elif now - self._staffed > NO_WORKER_SECONDS:
            raise InputError(f"The scheduler has no workers. Start some with `dask worker {self._address}`; {_RESUME}")
        return 2 * self._threads + 2

    def submit(self, task: str) -> Future[str]:
        try:
            return self._executor.submit(perform, task)
        except Exception:
            raise self._lost() from None

    def answer(self, future: Future[str]) -> str:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            # Dask counts a death against every task that waited on the worker.
            raise Suspected from None
        except Exception as error:
            if future.cancelled() or self._client.status != "running":
                raise self._lost() from None
            cause = str(error).strip().partition("\n")[0]
            raise InputError(
                f"The cluster can't run the fits ({cause}). Give the scheduler and every worker bayesdiode "
                f"{__version__}, with this machine's Python, Dask and folders of mechanisms; {_RESUME}"
            ) from None

    def close(self) -> None:
        # While it tries to reconnect, the client logs its own closing as an error, with a traceback.
        logger = logging.getLogger("distributed.client")
        disabled, logger.disabled = logger.disabled, True
        try:
            self._client.close()
        finally:
            logger.disabled = disabled

    def _lost(self) -> InputError:
        return InputError(f"The scheduler at {self._address} is gone. Start it; {_RESUME}")
