"""The finished cases of a sweep, in a SQLite file that a crash cannot spoil. HDF5 gives no such promise."""

import json
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from femrotor.errors import FemrotorError, InputError
from femrotor.studies.outputs import Output
from femrotor.studies.running import Outcome

if TYPE_CHECKING:
    from sqlite3 import Connection

_MARK = int.from_bytes(b"rotr")


class Journal:
    def __init__(self, database: "Connection") -> None:
        self._database = database

    def add(self, number: int, outcome: Outcome) -> None:
        described = [
            (name, values.shape, unit, rows, axis, len(along))
            for name, values, unit, rows, axis, along in outcome.outputs
        ]
        numbers = b"".join(
            np.asarray(part, "<f8").tobytes() for each in outcome.outputs for part in (each.values, each.along)
        )
        text = json.dumps([outcome.failure, outcome.warnings, described])
        self._database.execute("INSERT INTO cases VALUES (?, ?, ?, ?)", (number, bool(outcome.failure), text, numbers))

    def finished(self) -> np.ndarray:
        return np.fromiter((number for (number,) in self._database.execute("SELECT number FROM cases")), int)

    def forget(self, *failures: str) -> None:
        """The cases that failed for these reasons."""
        for failure in failures:
            self._database.execute("DELETE FROM cases WHERE failed AND described = ?", (json.dumps([failure, [], []]),))

    def outcome(self, number: int) -> Outcome:
        return next(self._outcomes(f"WHERE number = {int(number)}"))[1]

    def outcomes(self) -> Iterator[tuple[int, Outcome]]:
        return self._outcomes("ORDER BY number")

    def _outcomes(self, which: str) -> Iterator[tuple[int, Outcome]]:
        for number, text, blob in self._database.execute(f"SELECT number, described, numbers FROM cases {which}"):
            (failure, warnings, described), outputs, rest = json.loads(text), [], np.frombuffer(blob, "<f8")
            for name, shape, unit, rows, axis, length in described:
                values, along, rest = np.split(rest, np.cumsum([np.prod(shape, dtype=int), length]))
                outputs.append(Output(name, values.reshape(shape), unit, rows, axis, along))
            yield number, Outcome(failure, tuple(warnings), tuple(outputs))


def journal_path(output: Path) -> Path:
    return output.with_name(output.name + ".journal")


def other_study(path: Path, count: int, difference: str) -> InputError:
    return InputError(
        f"{path} holds {count:,} finished cases of another study: {difference}. "
        "Go back to that study to finish it, or delete the file to start afresh, or give another output"
    )


@contextmanager
def journal_at(path: Path | None, identity: dict[str, str]) -> Iterator[Journal]:
    """Without a path it is temporary. The file is removed once the block ends well, or if it holds no case."""
    import sqlite3

    try:
        with closing(sqlite3.connect(path.absolute() if path else "", timeout=0, isolation_level=None)) as database:
            _claim(database, path, identity)
            journal, done = Journal(database), False
            try:
                yield journal
                done = True
            except (KeyboardInterrupt, FemrotorError) as error:
                if (count := len(journal.finished())) and not isinstance(error, InputError):
                    kept = f"are kept in {path}" if path else "are lost, since only an output of .h5 has a journal"
                    error.add_note(f"{count:,} finished cases {kept}")
                raise
            finally:
                done = done or not database.execute("SELECT 1 FROM cases LIMIT 1").fetchone()
                database.close()
                with suppress(OSError):
                    if path and done:
                        path.unlink()
    except sqlite3.Error as error:
        where = path or "the temporary journal"
        if "locked" in str(error):
            raise InputError(f"{where} is in use by another run of sweep") from None
        if isinstance(error, sqlite3.OperationalError):
            raise InputError(f"{where}: cannot be written: {error}") from None
        raise InputError(f"{where} is damaged or is no journal ({error}); move it away to start afresh") from None


def _claim(database: "Connection", path: Path | None, identity: dict[str, str]) -> None:
    database.execute("PRAGMA locking_mode = EXCLUSIVE")
    is_ours = database.execute("PRAGMA application_id").fetchone()[0] == _MARK
    if not is_ours and database.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise InputError(f"{path} is no journal, but another program's database; move it away to start afresh")
    database.executescript(f"""
        PRAGMA journal_mode = WAL;
        PRAGMA synchronous = NORMAL;
        BEGIN EXCLUSIVE;
        PRAGMA application_id = {_MARK};
        CREATE TABLE IF NOT EXISTS study (what TEXT PRIMARY KEY, digest TEXT);
        CREATE TABLE IF NOT EXISTS cases (number INTEGER PRIMARY KEY, failed INTEGER, described TEXT, numbers BLOB);
        COMMIT;
    """)
    earlier, (count,) = (
        dict(database.execute("SELECT * FROM study")),
        database.execute("SELECT count(*) FROM cases").fetchone(),
    )
    if count and path and (differing := [what for what in identity if earlier.get(what) != identity[what]]):
        raise other_study(path, count, f"it differs in {' and '.join(differing)}")
    database.executemany("INSERT OR REPLACE INTO study VALUES (?, ?)", identity.items())
