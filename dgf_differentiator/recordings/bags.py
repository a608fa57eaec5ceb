"""Signals from ROS 1 and ROS 2 bags. Only the topics asked for are decoded."""

from array import array
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
import re
from typing import Any

import numpy as np

from dgf_differentiator.errors import InputError, suggestion
from dgf_differentiator.messages.fields import Field, FieldError, abridge, list_fields
from dgf_differentiator.messages.shapes import Shape, shape_of
from dgf_differentiator.recordings.bag_files import (
    ZSTD,
    open_storage,
    storage_files,
    unlisted_files,
    zstd,
)
from dgf_differentiator.recordings.extraction import Extractor
from dgf_differentiator.recordings.model import Progress, Recording, Rows, Selection

Decoder = Callable[[bytes], Any]
_SAMPLED = 50  # messages per topic; publishers that share a topic each show other joints


class Bag:
    """A bag folder or file."""

    def __init__(self, path: Path) -> None:
        """Find the storage files."""
        self.path = path
        self.files = storage_files(path)

    def describe(self, topic: str | None = None) -> list[str]:
        """Return lines that list the topics, or the one given, and their numeric fields."""
        survey = self._survey()
        lines = []
        for name in [self._named(topic, list(survey))] if topic else survey:
            kind, messages = survey[name]
            offered = _offered(messages)
            lines.append(f'{name}  ({kind})')
            lines += [f'    {field}' for field in offered or ['(no readable numeric field)']]
        return lines

    def read(self, selections: list[Selection], progress: Progress | None = None) -> Recording:
        """Read the selected signals. Message time is the time of recording."""
        survey = self._survey()
        topics = [self._topic_of(selection, survey) for selection in selections]
        rows = Rows(len(selections))
        extractors = [Extractor(s, column, rows) for column, s in enumerate(selections)]
        readers: dict[str, list[Extractor]] = {}
        for extractor, topic in zip(extractors, topics, strict=True):
            kind, messages = survey[topic]
            if not messages:
                raise InputError(
                    f'{topic} has no readable message: it is empty, or the bag does not define '
                    f'its type {kind}. Choose another --topic, or record with Jazzy or later.'
                )
            readers.setdefault(topic, []).append(extractor)

        # Joints may come from publishers whose clocks differ, so their ages go by arrival.
        arrivals = array('q')
        joints = any(
            _shape(Field(selection.field), survey[topic][1]) is Shape.JOINTS
            for selection, topic in zip(selections, topics, strict=True)
        )
        for index, file in enumerate(self.files):
            with open_storage(file) as (reader, ros1):
                wanted = [c for c in reader.connections if c.topic in readers]
                decoders = {c.id: _decoder(c, ros1) for c in wanted}
                total = max(sum(c.msgcount for c in wanted), 1)
                for count, (c, logged, data) in enumerate(
                    reader.messages(wanted) if wanted else ()
                ):
                    _add(rows, readers[c.topic], decoders[c.id](data), logged)
                    if joints:
                        arrivals.extend([logged] * (len(rows) - len(arrivals)))
                    if progress and count % 4096 == 0:
                        progress((index + count / total) / len(self.files))

        warnings = [
            f'{topic}: header stamps are zero, so the bag time is used.'
            for topic in sorted(readers)
            if any(extractor.reader.stamper.fell_back for extractor in readers[topic])
        ]
        warnings += [
            f'{count} messages {reason}, and were left out.'
            for extractor in extractors
            for reason, count in extractor.reader.unusable.items()
        ]
        if unlisted := [file.name for file in unlisted_files(self.path, self.files)]:
            warnings.append(
                f'left out, because metadata.yaml does not list them: {abridge(unlisted)}. '
                'To read every file, move metadata.yaml away.'
            )
        recording = rows.finish(list(topics), warnings, [e.layout for e in extractors])
        recording.arrivals = np.frombuffer(arrivals, dtype=np.int64) if joints else None
        for column, topic in enumerate(topics):
            if not recording.present[:, column].any():
                raise InputError(
                    f'no message on {topic} holds {selections[column].wanted}. '
                    f'It has: {abridge(_offered(survey[topic][1]))}.'
                )
        return recording

    def _survey(self) -> dict[str, tuple[str, list[Any]]]:
        """Return each topic's type, and its first messages if they can be decoded."""
        survey: dict[str, tuple[str, list[Any]]] = {}
        for file in self.files:
            with open_storage(file) as (reader, ros1):
                for connection in reader.connections:
                    _, messages = survey.setdefault(connection.topic, (connection.msgtype, []))
                    if len(messages) < _SAMPLED and connection.msgcount:
                        messages += _first_messages(reader, connection, ros1)
        return dict(sorted(survey.items()))

    def _named(self, topic: str, topics: list[str]) -> str:
        """Find a topic; a relative name matches in any namespace, if only one has it."""
        found = [name for name in topics if name.lstrip('/') == topic.lstrip('/')]
        if not found and not topic.startswith('/'):
            found = [name for name in topics if name.endswith(f'/{topic}')]
        if len(found) != 1:
            raise InputError(
                f"{self.path} has {'several topics' if found else 'no topic'} named '{topic}'."
                f'{suggestion(topic, topics)} Choose one of: {abridge(found or topics)}.'
            )
        return found[0]

    def _topic_of(self, selection: Selection, survey: dict[str, tuple[str, list[Any]]]) -> str:
        if selection.topic:
            return self._named(selection.topic, list(survey))
        field = Field(selection.field)
        found = [topic for topic, (_, messages) in survey.items() if _shape(field, messages)]
        if len(found) != 1:
            raise InputError(
                f'{"several topics" if found else "no topics"} in {self.path} have the field '
                f"'{selection.field}'. Give --topic, one of: {abridge(found or list(survey))}."
            )
        return found[0]


def _add(rows: Rows, extractors: list[Extractor], message: Any, logged: int) -> None:
    samples = [sample for extractor in extractors for sample in extractor.read(message, logged)]
    by_time: dict[int, list[float | None]] = {}
    for time, column, value in samples:
        if time not in by_time:
            by_time[time] = [None] * rows.width
        by_time[time][column] = value
    for time, values in by_time.items():
        rows.add(time, values)


def _shape(field: Field, messages: list[Any]) -> Shape | None:
    try:
        return next(filter(None, (shape_of(field, message) for message in messages)), None)
    except FieldError:
        return None


def _offered(messages: list[Any]) -> list[str]:
    """Return the paths to the numbers, and then those to the arrays and poses that they are in."""
    numbers = {path: message for message in messages for path in list_fields(message)}
    whole: dict[str, None] = {}
    for path, message in numbers.items():
        if array := re.fullmatch(r'(.+)\[(?!NAME\]|INDEX\])[^\]]+\]', path):
            whole[f'{array[1]}[*]'] = None
        elif path.endswith('.z'):
            half = path.removesuffix('.z')
            for outer in filter(None, (half.rpartition('.')[0], half)):
                with suppress(InputError):
                    if shape_of(Field(outer), message) not in (None, Shape.NUMBER):
                        whole[outer] = None
    return [*numbers, *whole]


def _first_messages(reader: Any, connection: Any, ros1: bool) -> list[Any]:
    messages, size = [], 0
    try:
        decode = _decoder(connection, ros1)
        for _, _, data in reader.messages([connection]):
            messages.append(decode(data))
            size += len(data)
            if len(messages) == _SAMPLED or size > 100_000:
                break
    except Exception:  # an unknown or foreign type matters only if it is asked for
        pass
    return messages


def _decoder(connection: Any, ros1: bool) -> Decoder:
    """Decode by the definition in the bag; older ROS 2 bags have none, and use the standard's."""
    from rosbags import typesys

    text, kind = connection.msgdef.data, connection.msgtype
    store = typesys.get_typestore(typesys.Stores.EMPTY if text else typesys.Stores.ROS2_HUMBLE)
    if text and connection.msgdef.format.name == 'IDL':
        types = {}
        for part in filter(str.strip, re.split(r'={80}\nIDL: .*\n', text)):
            types.update(typesys.get_types_from_idl(part))
        store.register(types)
    elif text:
        store.register(typesys.get_types_from_msg(text, kind))
    if ros1:
        return lambda data: store.deserialize_ros1(data, kind)
    return lambda data: store.deserialize_cdr(
        zstd().decompress(data) if data[:4] == ZSTD else data, kind
    )
