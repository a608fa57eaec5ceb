"""A checksum of every output bit, to compare kernels: `python -m support.fingerprint KIND`."""

import csv
import hashlib
import sys

import numpy as np

from dgf_differentiator import differentiate, differentiate_poses
from support.install import ROOT
from support.signals import wild

RECORDINGS = ROOT.parent / 'shared' / 'recordings'
MODES = [
    {},
    {'smoothing': True},
    {'dgf': 'exp', 'noise': 1e-2, 'smoothing': True, 'jerk': 1e4, 'repeats': 'skip'},
    {'noise': 'auto', 'time_source': 'steady', 'jumps': 'follow', 'repeats': 'rest'},
]


def line(name, result):
    arrays = [*result, getattr(result, 'events', None), getattr(result, 'second_derivative', None)]
    data = b''.join(array.tobytes() for array in arrays if array is not None)
    return f'{name} {hashlib.sha256(data).hexdigest()[:16]}'


def generated():
    rng = np.random.default_rng(2)
    for index in range(20):
        t, x, settings = wild(rng)
        yield line(f'wild {index}', differentiate(t, x, **settings))
    t = np.cumsum(rng.uniform(1e-3, 3e-3, 2000))
    x = np.sin(t) + rng.normal(0, 1e-3, 2000) + (rng.random(2000) < 0.01) + (t > 3)
    x[700:800], x[900] = x[699], np.nan
    for index, mode in enumerate(MODES):
        yield line(f'faulty {index}', differentiate(t, x, L=2, T=0.3, wrap=1.5, **mode))
    poses = t[:1000], np.c_[x, t, -x][:1000], np.c_[x, t, -x, 1 + t][:1000]
    yield line('poses', differentiate_poses(*poses, L=2, T=0.3, angular_L=9, smoothing=True))


def recorded():
    for index in sorted(RECORDINGS.glob('*/index.csv')):
        for row in csv.DictReader(index.read_text('utf-8').splitlines()):
            t, x, _ = np.loadtxt(
                index.with_name(f'{row["name"]}.csv.gz'), delimiter=',', skiprows=1
            ).T
            settings = {'L': float(row['L']), 'T': 0.5, 'wrap': float(row.get('wrap') or 0)}
            for number, mode in enumerate(MODES):
                yield line(f'{row["name"]} {number}', differentiate(t, x, **settings, **mode))
    for path in RECORDINGS.glob('channels/*pose.csv.gz'):
        table = np.loadtxt(path, delimiter=',', skiprows=1)
        poses = table[:, 0], table[:, 1:4], table[:, 4:8]
        yield line('pose', differentiate_poses(*poses, L=20, T=0.5, angular_L=70, smoothing=True))


if __name__ == '__main__':
    for each in {'generated': generated, 'recorded': recorded}[sys.argv[1]]():
        print(each)
