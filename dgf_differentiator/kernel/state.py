"""All that one signal's estimator knows."""

from dataclasses import dataclass, field

from dgf_differentiator.kernel.clock import Clock
from dgf_differentiator.kernel.countdown import Countdown
from dgf_differentiator.kernel.interval import Interval
from dgf_differentiator.kernel.jumps import Jumps
from dgf_differentiator.kernel.output import Output, Tally
from dgf_differentiator.kernel.paper import Paper
from dgf_differentiator.kernel.sample import Sample
from dgf_differentiator.kernel.smoother import Smoother


@dataclass(slots=True)
class State:
    """Each piece belongs to the module that defines it."""

    bounded: bool = False  # `noise` is set
    smoothing: bool = False
    clock: Clock = field(default_factory=Clock)
    sample: Sample = field(default_factory=Sample)
    paper: Paper = field(default_factory=Paper)
    interval: Interval = field(default_factory=Interval)
    jumps: Jumps = field(default_factory=Jumps)
    smoother: Smoother = field(default_factory=Smoother)
    countdown: Countdown = field(default_factory=Countdown)
    output: Output = field(default_factory=Output)
    tally: Tally = field(default_factory=Tally)
