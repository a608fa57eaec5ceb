"""CSV files into `dgf`, and its output back as arrays."""

import csv
import io

import numpy as np


def write_csv(path, **columns):
    with path.open('w', newline='', encoding='utf-8') as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(zip(*(np.asarray(c).tolist() for c in columns.values()), strict=True))
    return path


def read_output(text):
    """Each column by its title, with NaN for an empty cell."""
    titles, *rows = csv.reader(io.StringIO(text))
    numbers = np.array([[float(cell or 'nan') for cell in row] for row in rows])
    return dict(zip(titles, numbers.T, strict=True))
