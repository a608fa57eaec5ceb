"""Time and memory of the command line on an hour of 1 kHz data, and on ten times that."""

from collections.abc import Iterator
import os
from pathlib import Path
import subprocess
import sys
from tempfile import TemporaryDirectory

import numpy as np
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from benchmarks import report

HOUR = 3_600_000
EPOCH = 1_800_000_000 * 10**9


def _hours(count: int) -> Iterator[tuple[int, float]]:
    rng = np.random.default_rng(0)
    for first in range(0, count * HOUR, HOUR // 10):
        index = np.arange(first, first + HOUR // 10)
        x = np.sin(3e-3 * index) + rng.uniform(-1e-3, 1e-3, len(index))
        yield from zip((EPOCH + index * 10**6).tolist(), x.tolist(), strict=True)


def _write_csv(path: Path, hours: int) -> None:
    with path.open('w') as file:
        file.write('time,data\n')
        file.writelines(f'{t},{x:.6f}\n' for t, x in _hours(hours))


def _write_bag(path: Path, hours: int) -> None:
    store, kind = get_typestore(Stores.ROS2_JAZZY), 'std_msgs/msg/Float64'
    with Writer(path, version=8, storage_plugin=StoragePlugin.SQLITE3) as writer:
        connection = writer.add_connection('/x', kind, typestore=store)
        for t, x in _hours(hours):
            writer.write(connection, t, store.serialize_cdr(store.types[kind](x), kind))


def _measure(*arguments: object) -> tuple[float, float]:
    """Return the CPU seconds and the peak megabytes of one command."""
    command = [sys.executable, '-m', 'dgf_differentiator', *map(str, arguments), '--field=data']
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(status, command)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e3


def main() -> None:
    """Run the benchmark."""
    settings = ['--L=9', '--T=0.5', '--noise=1e-3']

    results: dict[str, list[tuple[float, float]]] = {}
    for hours in (1, 10):
        with TemporaryDirectory() as folder:
            table, bag = Path(folder, 'log.csv'), Path(folder, 'bag')
            _write_csv(table, hours)
            _write_bag(bag, hours)
            for name, arguments in {
                '`dgf run`, CSV': ['run', table, *settings],
                '`dgf run`, sqlite3 bag': ['run', bag, *settings],
                '`dgf identify`, CSV': ['identify', table],
            }.items():
                results.setdefault(name, []).append(_measure(*arguments))
    report.table(
        'Long files',
        ['Command', '1 h: CPU seconds', '1 h: peak MB', 'Time, 10 h ÷ 1 h', 'Memory, 10 h ÷ 1 h'],
        [
            (name, one[0], round(one[1]), *np.divide(ten, one))
            for name, (one, ten) in results.items()
        ],
    )
