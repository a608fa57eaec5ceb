"""Redraw the paper's three figures, and print what each shows."""

import argparse
from pathlib import Path

from dgf_differentiator.cli.output import check_plot, progress_bar, save_plot


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument('folder', nargs='?', default='.', help='Where to save. Default: here.')


def execute(options: argparse.Namespace) -> None:
    """Run the command."""
    from dgf_differentiator.cli.paper_figures import FIGURES

    check_plot('figure.png')
    folder = Path(options.folder)
    folder.mkdir(parents=True, exist_ok=True)
    findings = []
    with progress_bar('simulating') as progress:
        for name, simulate in FIGURES.items():
            figure, finding = simulate()
            save_plot(figure, folder / name)
            findings.append(f'{folder / name}: {finding}')
            progress(len(findings) / len(FIGURES))
    print('\n'.join(findings))
