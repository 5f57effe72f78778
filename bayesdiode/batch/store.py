"""The finished fits, in SQLite: a kill at any moment loses no more than the fits under way."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from bayesdiode.batch.die import Die
from bayesdiode.batch.inputs import STORE
from bayesdiode.data.errors import InputError

FORMAT = 1
_TABLE = """CREATE TABLE dies (
    key TEXT, position INTEGER, curves INTEGER, settled INTEGER, die TEXT, draws BLOB, PRIMARY KEY (key, position)
)"""


class Store:
    """A key stands for a file's name and content with the options; a position counts the file's curves."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def settled(self, key: str) -> tuple[set[int], int | None]:
        """The positions that need no fit, and how many curves the file has, if that is known."""
        rows = self._connection.execute("SELECT position, curves FROM dies WHERE key = ? AND settled", [key]).fetchall()
        return {position for position, _ in rows}, rows[0][1] if rows else None

    def put(self, key: str, position: int, curves: int, die: Die, draws: bytes = b"") -> None:
        row = key, position, curves, die.settled, json.dumps(die.to_dict()), draws
        self._connection.execute("INSERT OR REPLACE INTO dies VALUES (?, ?, ?, ?, ?, ?)", row)

    def dies(self, key: str) -> Iterator[tuple[Die, bytes]]:
        for die, draws in self._connection.execute(
            "SELECT die, draws FROM dies WHERE key = ? ORDER BY position", [key]
        ):
            yield Die.from_dict(json.loads(die)), draws

    def digests(self, name: str) -> set[str]:
        """What an output file may hold, if nobody has changed it."""
        if not self._connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'written'").fetchall():
            return set()
        return {digest for (digest,) in self._connection.execute("SELECT digest FROM written WHERE name = ?", [name])}

    @contextmanager
    def writing(self, name: str, digest: str, before: str | None) -> Iterator[None]:
        """While a file is replaced both digests hold, so that it is known after a kill."""
        self._connection.execute("CREATE TABLE IF NOT EXISTS written (name TEXT, digest TEXT, UNIQUE (name, digest))")
        self._connection.executemany(
            "INSERT OR IGNORE INTO written VALUES (?, ?)", [(name, x) for x in (before, digest) if x]
        )
        yield
        self._connection.execute("DELETE FROM written WHERE name = ? AND digest != ?", [name, digest])


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    """Its lock keeps other runs out of the folder, and goes with the process however that ends."""
    path = folder / STORE
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Can't make {folder}: {error.strerror}. Choose another folder with -o.") from None
    try:
        with closing(sqlite3.connect(path, timeout=1, isolation_level=None)) as connection:
            connection.execute("BEGIN EXCLUSIVE")
            # Only now, or two runs that start together could each hold a read lock against the other.
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            if not connection.execute("SELECT 1 FROM sqlite_master").fetchall():
                connection.execute(_TABLE)
                connection.execute(f"PRAGMA user_version = {FORMAT}")
            connection.execute("COMMIT")
            if (found := connection.execute("PRAGMA user_version").fetchone()[0]) != FORMAT:
                raise InputError(
                    f"{path} has format {found}, and this version reads format {FORMAT}. "
                    "Delete it to fit afresh, or choose another folder with -o."
                )
            yield Store(connection)
    except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
        code = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT")
        if code.startswith("SQLITE_BUSY"):
            raise InputError(f"Another run is using {folder}. Wait for it, or choose another folder with -o.") from None
        if code.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")):
            raise InputError(f"{path} is damaged ({error}). Delete it to fit afresh.") from None
        raise InputError(f"Can't write {path}: {error}. Check the disk's space and the permissions.") from None
