"""Run the benchmarks: `python -m benchmarks [PART ...]`."""

import argparse
import importlib
import platform

from benchmarks.campaign.episode import MODES, SHAPES
from benchmarks.campaign.plot import plot
from dgf_differentiator.ros.isolation import isolate

USUAL = ['campaign', 'accuracy', 'offline', 'control', 'speed', 'node']
LONG = ['ablation', 'files', 'soak']


def main() -> None:
    """Run the parts that are named, or plot one episode."""
    parser = argparse.ArgumentParser(prog='make bench ARGS=')
    parser.add_argument('parts', nargs='*', help=f'Any of {USUAL + LONG}. Default: {USUAL}.')
    episode = parser.add_argument_group("one of the campaign's episodes")
    episode.add_argument('--plot', type=int, metavar='SEED', help='Only plot this episode.')
    episode.add_argument('--shape', choices=SHAPES, default=SHAPES[0])
    episode.add_argument('--mode', choices=MODES, default=MODES[0])
    episode.add_argument('--held-out', action='store_true')
    options = parser.parse_args()
    if options.plot is not None:
        if options.plot < 0:
            parser.error(f'the seed is {options.plot}, but must be 0 or more')
        print(plot(options.plot, options.shape, options.mode, options.held_out))
        return
    if unknown := set(options.parts) - {*USUAL, *LONG}:
        parser.error(f'{sorted(unknown)} is not among {USUAL + LONG}')
    isolate()
    print(f'Python {platform.python_version()} on {platform.machine()}')
    for part in options.parts or USUAL:
        module = 'campaign.summary' if part == 'campaign' else part
        importlib.import_module(f'benchmarks.{module}').main()


if __name__ == '__main__':
    main()
