"""Results as Markdown tables."""

from collections.abc import Iterable
from typing import Any


def number(value: float) -> str:
    """Write three significant digits."""
    return f'{float(f"{value:.3g}"):g}'


def table(title: str, header: list[str], rows: Iterable[Iterable[Any]]) -> None:
    """Print a table, with numbers to three significant digits."""
    print(f'\n### {title}\n\n| {" | ".join(header)} |\n|{"---|" * len(header)}')
    for row in rows:
        cells = (number(cell) if isinstance(cell, float) else str(cell) for cell in row)
        print(f'| {" | ".join(cells)} |', flush=True)


def targets(title: str, rows: Iterable[tuple[str, float, str, float]]) -> None:
    """Print (measure, result, '≤' or '≥', target) rows, each with its verdict."""
    judged = [
        (name, result, f'{sign} {goal:g}', (result <= goal if sign == '≤' else result >= goal))
        for name, result, sign, goal in rows
    ]
    header = ['Measure', 'Result', 'Target', 'Met']
    table(title, header, [(*row[:3], 'yes' if row[3] else '**no**') for row in judged])
