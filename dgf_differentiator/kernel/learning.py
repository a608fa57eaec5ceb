"""What the samples teach: the count, the noise and the acceleration, and so the N and L in use."""

from dgf_differentiator.kernel.acceleration import HEADROOM, faded, raised, seen_in
from dgf_differentiator.kernel.bracket import carry
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.kernel.countdown import restart_countdown
from dgf_differentiator.kernel.held import KEPT, Reading
from dgf_differentiator.kernel.interval import rebuild, set_noise
from dgf_differentiator.kernel.noise import note_innovation, peak_for, usual_noise
from dgf_differentiator.kernel.quantisation import find_count
from dgf_differentiator.kernel.smoother import retune
from dgf_differentiator.kernel.state import State
from dgf_differentiator.kernel.symptoms import note_noise


def learn(state: State, sample: Reading) -> None:
    """Learn from a sample that is no outlier, whether it is accepted or not."""
    noise, acceleration, clock = state.noise, state.acceleration, state.clock
    h, change = sample.time - state.learnt_at, sample.u - state.learnt_u
    if h <= 0.0 or state.countdown.contested:  # scatter between publishers is not noise
        return
    state.learnt_at, state.learnt_u = sample.time, sample.u
    count = find_count(state.quantisation, change, 1e-13 * state.sample.peak)
    if not noise.learning:
        return
    if note_innovation(noise, h, change) or count > noise.usual:
        review(state)
    # The prior, a count, and what L can do within an interval are no evidence of noise.
    motion = 4.0 * acceleration.L * clock.usual_h * clock.usual_h
    if noise.usual > noise.most + noise.prior + count + motion:
        restart_countdown(state.countdown, Cause.NO_SIGNAL)
    if sample.time - acceleration.spans[0].time > 0.5 * clock.usual_h:  # not a bunched stamp
        seen = seen_in(acceleration, sample.time, sample.u, 0.5 * noise.usual + sample.rounding)
        if seen > 0.0 and noise.unproven == 0.0:
            take_acceleration(state, seen)


def review(state: State) -> None:
    """Bring the usual noise, and the N and L in use, up to date."""
    noise, interval, clock = state.noise, state.interval, state.clock
    noise.usual = usual_noise(noise, state.quantisation.count)
    note_noise(state.symptoms, noise.usual, abs(state.output.derivative))
    interval.L = faded(state.acceleration, interval.L, 16.0 * clock.usual_h)
    set_noise(interval, max(noise.usual, noise.peak))


def take_acceleration(state: State, seen: float) -> None:
    """Raise the L in use, or where the user's L is a promise, drop ready if it is far out."""
    acceleration, interval = state.acceleration, state.interval
    L = raised(interval.L, seen)
    if state.held.count == 0 and state.sample.count > KEPT:  # a wild burst can bend one way too
        acceleration.most = max(acceleration.most, min(seen, L))
    if acceleration.adaptive and L > interval.L:
        interval.L = L
        retune(state.smoother)
        widen(state)
    elif not acceleration.adaptive and seen > HEADROOM * interval.L > 0.0:
        restart_countdown(state.countdown, Cause.UNEXPLAINED)


def allow_for(state: State) -> None:
    """Raise the N in use, so that the sample on trial fits the past with a margin."""
    noise, interval = state.noise, state.interval
    noise.peak = max(noise.peak, peak_for(noise, interval.noise + interval.trial.excess))
    set_noise(interval, max(noise.usual, noise.peak))


def widen(state: State) -> bool:
    """Make the interval hold for a larger L or N. Return False if the samples contradict them."""
    interval = state.interval
    set_noise(interval, interval.noise)
    if state.sample.count == 0:
        return True
    rebuild(interval, state.clock, state.sample)
    if interval.trial.excess > 0.0:
        if not state.noise.learning:
            return False
        allow_for(state)
    carry(interval.trial, interval, 0.0)
    return True
