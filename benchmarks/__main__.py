"""Run the benchmarks: `python -m benchmarks [PART ...]`."""

import argparse
import importlib
import platform

from dgf_differentiator.ros.isolation import isolate

USUAL = ['accuracy', 'offline', 'control', 'speed', 'node']
LONG = ['files', 'soak']

parser = argparse.ArgumentParser(prog='make bench ARGS=')
parser.add_argument('parts', nargs='*', help=f'Any of {USUAL + LONG}. Default: {USUAL}.')
parts = parser.parse_args().parts or USUAL
if unknown := set(parts) - {*USUAL, *LONG}:
    parser.error(f'{sorted(unknown)} is not among {USUAL + LONG}')
isolate()
print(f'Python {platform.python_version()} on {platform.machine()}')
for part in parts:
    importlib.import_module(f'benchmarks.{part}').main()
