"""One route for work in parallel: in this process, in local processes, or on a Dask cluster."""

import hashlib
import multiprocessing
import os
import pickle
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, TypeVar

from attrs import frozen

from .arguments import whole_number
from .errors import ModelError
from .files import whole_file
from .kinds import Kind

Task = TypeVar("Task")
Result = TypeVar("Result")
Workers = Any  # 1, a number of local processes, a Dask client, or the value of `started`
Finished = Generator[tuple[int, Any], None, None]

MOST_PROCESSES = 256
# The matrices are small, so threads within a process would only fight the other processes.
_ONE_THREAD = {
    f"{library}_THREADS": "1"
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM", "VECLIB_MAXIMUM")
}
_received = threading.local()  # on a worker: the last function, with its models compiled


@frozen
class _Processes:
    executor: Any
    folder: Path  # private; through it a function reaches each process once


def completed(
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    *,
    workers: Workers = 1,
    progress: bool = True,
    description: str = "",
) -> Generator[tuple[int, Result], None, None]:
    """Yield `(index, function(task))` as the tasks finish, in any order.

    `function` may be a lambda, and may hold models: a worker receives and compiles it once. The
    first error ends the work and is raised here.
    """
    tasks = list(tasks)
    with (
        started(workers) as pool,
        closing(_finished(function, tasks, pool)) as finished,
        progress_bar(len(tasks), description, shown=progress) as advance,
    ):
        for pair in finished:
            advance(1)
            yield pair


@contextmanager
def started(workers: Workers) -> Iterator[Workers]:
    """Keep local processes alive for several calls. Anything else passes through."""
    if isinstance(workers, _Processes) or _is_client(workers):
        yield workers
    elif (count := whole_number(workers, "workers", most=MOST_PROCESSES)) == 1:
        yield 1
    else:
        with _local(count, _ONE_THREAD) as pool:
            yield pool


def interruptibly(function: Callable[..., Result], *arguments: object) -> Result:
    """The result of a call that Ctrl-C could not stop in this process."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or multiprocessing.parent_process():  # Ctrl-C is then someone else's to handle
        return function(*arguments)
    with _local(1, {}) as pool:
        try:
            return pool.executor.submit(function, *arguments).result()
        except BrokenExecutor as error:
            raise _lost_worker() from error


@contextmanager
def _local(count: int, environment: dict[str, str]) -> Iterator[_Processes]:
    # Unlike multiprocessing, loky does not run the user's script again in each process.
    from loky import ProcessPoolExecutor

    with tempfile.TemporaryDirectory(prefix="macroblocks-") as folder:
        executor = ProcessPoolExecutor(
            count, env=environment, initializer=_start_worker, initargs=(os.getpid(), folder)
        )
        try:
            yield _Processes(executor, Path(folder))
        finally:
            executor.shutdown(kill_workers=True)


def _is_client(workers: Workers) -> bool:
    return any(
        kind.__name__ == "Client" and kind.__module__.startswith("distributed")
        for kind in type(workers).__mro__
    )


def _finished(function: Callable[[Any], Any], tasks: Sequence[Any], pool: Workers) -> Finished:
    if isinstance(pool, int):
        return ((index, function(task)) for index, task in enumerate(tasks))
    parcel = _packed(function)
    route = _in_processes if isinstance(pool, _Processes) else _on_cluster
    return route(pool, hashlib.sha256(parcel).hexdigest(), parcel, tasks)


def _packed(function: Callable[[Any], Any]) -> bytes:
    import cloudpickle

    try:
        return cloudpickle.dumps(function)
    except (pickle.PicklingError, TypeError) as error:
        raise ModelError(
            f"the work cannot be sent to other processes: {error}.",
            kind=Kind.UNSENDABLE_FUNCTION,
            hint="let the function use no open file, lock or client, or leave `workers` at 1.",
        ) from error


def _in_processes(pool: _Processes, key: str, parcel: bytes, tasks: Sequence[Any]) -> Finished:
    if not (path := pool.folder / key).exists():
        with whole_file(path) as draft:
            draft.write_bytes(parcel)
    try:
        waiting = {pool.executor.submit(_call, key, path, task): n for n, task in enumerate(tasks)}
        for future in as_completed(waiting):
            yield waiting.pop(future), future.result()
    except BrokenExecutor as error:
        raise _lost_worker() from error


def _on_cluster(client: Any, key: str, parcel: bytes, tasks: Sequence[Any]) -> Finished:
    import distributed

    # A task, unlike scattered data, is made again if the worker that holds it is lost.
    sent = client.submit(bytes, parcel, pure=False)
    futures = [client.submit(_call, key, sent, _Sealed(task), pure=False) for task in tasks]
    waiting = {future.key: index for index, future in enumerate(futures)}
    try:
        for future in distributed.as_completed(futures, loop=client.loop):
            yield waiting.pop(future.key), future.result()
            future.release()
    except distributed.KilledWorker as error:
        raise _lost_worker() from error
    finally:
        if waiting and client.status == "running":
            client.cancel([future for future in futures if future.key in waiting])


@frozen(eq=False)
class _Sealed:
    """Keeps Dask from reading a task's tuples as calls, or its text as keys."""

    task: Any


def _call(key: str, parcel: bytes | Path, task: Any) -> Any:
    if getattr(_received, "key", None) != key:
        _received.function = pickle.loads(
            parcel.read_bytes() if isinstance(parcel, Path) else parcel
        )
        _received.key = key
    return _received.function(task.task if isinstance(task, _Sealed) else task)


def _start_worker(parent: int, folder: str) -> None:
    _ignore_interrupts()
    threading.Thread(target=_end_with, args=(parent, folder), daemon=True).start()


def _end_with(parent: int, folder: str) -> None:
    """A parent that is killed can neither stop its workers nor remove its folder."""
    if sys.platform == "win32":
        import _winapi

        handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
        _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.5)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def _ignore_interrupts() -> None:
    """Ctrl-C reaches the whole process group, and only the parent should answer it."""
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _lost_worker() -> ModelError:
    return ModelError(
        "a worker process ended before its task was done.",
        kind=Kind.LOST_WORKER,
        hint="it may have run out of memory: use fewer `workers`.",
    )


@contextmanager
def progress_bar(
    total: int, description: str, *, shown: bool, done: int = 0
) -> Iterator[Callable[[int], object]]:
    """Yield a function that counts finished work.

    Work that ends within a second shows no bar, and nor does work whose messages go to a file.
    """
    if not shown or not _is_watched():
        yield lambda count: None
        return
    from tqdm import tqdm

    with tqdm(total=total, initial=done, desc=description, delay=1, leave=False) as bar:
        yield bar.update


def _is_watched() -> bool:
    """Whether stderr is a terminal or a notebook."""
    return "ipykernel" in sys.modules or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())
