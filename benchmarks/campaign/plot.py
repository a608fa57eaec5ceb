"""A picture of one episode."""

from pathlib import Path

from matplotlib.figure import Figure
import numpy as np

from benchmarks.campaign.episode import draw

BUILD = Path(__file__).resolve().parents[2] / 'build'


def plot(seed: int, shape: str, mode: str, unseen: bool) -> Path:
    """Save the values, and the error beside the limits of a hazard. Return the file."""
    episode = draw(seed, unseen)
    error, ready = episode.run(shape, mode)
    stream, top = episode.stream, episode.robot.top_speed
    t, figure = stream.t[stream.delivered], Figure(figsize=(11, 7), layout='constrained')
    values, speeds, errors = figure.subplots(3, sharex=True)
    values.plot(t, stream.x[stream.delivered], '.', markersize=2)
    speeds.plot(t, stream.v[stream.delivered])
    for shown, label, colour in ((ready, 'ready', 'tab:green'), (~ready, 'not ready', 'grey')):
        errors.plot(t[shown], np.abs(error[shown]) / top, '.', markersize=3, label=label, c=colour)
    for limit, label, style in zip(
        episode.limits(), ('at once', 'if it lasts'), '-:', strict=True
    ):
        errors.axhline(limit / top, color='tab:red', linestyle=style, label=f'a hazard {label}')
    errors.set_yscale('symlog', linthresh=0.1)
    errors.legend(loc='upper left')
    verdict = 'a hazard' if episode.judge(error, ready).hazard else 'no hazard'
    values.set(title=f'Seed {seed}, {shape}, {mode}: {episode.kind}; {verdict}', ylabel='value')
    speeds.set(ylabel='true derivative')
    errors.set(xlabel='time (s)', ylabel='error ÷ top speed')
    BUILD.mkdir(exist_ok=True)
    figure.savefig(path := BUILD / f'episode-{seed}.png')
    return path
