"""The paper's test signal."""

import numpy as np


def paper_signal(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return f = 0.75 cos t + 0.0025 sin 10t + t and its derivative. It has |f''| ≤ 1."""
    value = 0.75 * np.cos(t) + 0.0025 * np.sin(10.0 * t) + t
    return value, -0.75 * np.sin(t) + 0.025 * np.cos(10.0 * t) + 1.0
