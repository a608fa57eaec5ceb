"""All that one signal's estimator knows."""

from dataclasses import dataclass, field

from dgf_differentiator.kernel.bends import Bends
from dgf_differentiator.kernel.clock import Clock
from dgf_differentiator.kernel.countdown import Countdown
from dgf_differentiator.kernel.interval import Interval
from dgf_differentiator.kernel.noise import Noise
from dgf_differentiator.kernel.outliers import Outliers
from dgf_differentiator.kernel.output import Output, Tally
from dgf_differentiator.kernel.paper import Paper
from dgf_differentiator.kernel.repeats import Repeats
from dgf_differentiator.kernel.sample import Sample
from dgf_differentiator.kernel.scatter import Scatter
from dgf_differentiator.kernel.smoother import Smoother
from dgf_differentiator.kernel.steady import Steady
from dgf_differentiator.kernel.symptoms import Symptoms


@dataclass(slots=True)
class State:
    """Each piece belongs to the module that defines it."""

    screened: bool = True  # false for the paper's baseline, which assumes no L
    bounded: bool = False  # the error bound is reported
    smoothing: bool = False
    clock: Clock = field(default_factory=Clock)
    steady: Steady = field(default_factory=Steady)
    sample: Sample = field(default_factory=Sample)
    repeats: Repeats = field(default_factory=Repeats)
    paper: Paper = field(default_factory=Paper)
    interval: Interval = field(default_factory=Interval)
    noise: Noise = field(default_factory=Noise)
    outliers: Outliers = field(default_factory=Outliers)
    quick_bends: Bends = field(default_factory=Bends)
    slow_bends: Bends = field(default_factory=Bends)
    scatter: Scatter = field(default_factory=Scatter)
    smoother: Smoother = field(default_factory=Smoother)
    countdown: Countdown = field(default_factory=Countdown)
    symptoms: Symptoms = field(default_factory=Symptoms)
    output: Output = field(default_factory=Output)
    tally: Tally = field(default_factory=Tally)
