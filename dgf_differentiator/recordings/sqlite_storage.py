"""A ROS 2 bag's sqlite3 file.

The reader in rosbags skips the write-ahead log, and refuses the whole file over one type whose
definition it does not know.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
import shutil
import sqlite3
from typing import Any

_JOURNALS = ('-wal', '-journal')


class SqliteStorage:
    """Offers `connections` and `messages` as the readers in rosbags do."""

    def __init__(self, database: sqlite3.Connection) -> None:
        """List the topics."""
        from rosbags import interfaces

        self._database = database
        forms = interfaces.MessageDefinitionFormat
        known = {'ros2msg': forms.MSG, 'ros2idl': forms.IDL}
        definitions = {
            kind: interfaces.MessageDefinition(known[encoding], text)
            for kind, encoding, text in self._definitions()
            if encoding in known
        }
        counts = dict(database.execute('SELECT topic_id, count(*) FROM messages GROUP BY 1'))
        self.connections = [
            interfaces.Connection(
                number,
                topic,
                kind,
                definitions.get(kind, interfaces.MessageDefinition(forms.NONE, '')),
                '',
                counts.get(number, 0),
                interfaces.ConnectionExtRosbag2(serialization, []),
                self,
            )
            for number, topic, kind, serialization in database.execute(
                'SELECT id, name, type, serialization_format FROM topics ORDER BY id'
            )
        ]

    def messages(self, connections: list[Any]) -> Iterator[tuple[Any, int, bytes]]:
        """Yield the connection, the time of recording and the bytes of each message, in order."""
        by_id = {connection.id: connection for connection in connections}
        for number, logged, data in self._database.execute(
            'SELECT topic_id, timestamp, data FROM messages '
            f'WHERE topic_id IN ({",".join("?" * len(by_id))}) ORDER BY timestamp',
            list(by_id),
        ):
            yield by_id[number], logged, data

    def _definitions(self) -> list[tuple[str, str, str]]:
        if not self._database.execute('PRAGMA table_info(message_definitions)').fetchall():
            return []  # before Iron
        return self._database.execute(
            'SELECT topic_type, encoding, encoded_message_definition FROM message_definitions'
        ).fetchall()


@contextmanager
def open_sqlite(path: Path, scratch: Path) -> Iterator[SqliteStorage]:
    """Yield a reader of `path`, which writes nowhere but in the folder `scratch`."""
    journals = {
        end: journal
        for end in _JOURNALS
        for journal in (Path(f'{path.resolve()}{end}'), Path(f'{path}{end}'))
        if journal.is_file() and journal.stat().st_size
    }
    address = f'{path.resolve().as_uri()}?immutable=1'
    if journals:  # left by a crash; SQLite writes to the files as it recovers, so it gets copies
        copy = scratch / 'recovered'
        for end, source in {'': path, **journals}.items():
            shutil.copyfile(source, f'{copy}{end}')
        address = copy.resolve().as_uri()
    with closing(sqlite3.connect(address, uri=True)) as database:
        yield SqliteStorage(database)
