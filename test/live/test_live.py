"""The rules that go by arrival, on a made-up steady clock."""

import math

import pytest

from dgf_differentiator.live.retuner import Retuner
from dgf_differentiator.live.signal import Delivery, LiveSignal
from dgf_differentiator.settings.config import parse

EPOCH = 1_800_000_000 * 10**9


def make(**settings):
    parameters = {'L': 1, 'T': 0.3, 'signals.a.topic': 'a', **settings}
    return LiveSignal(parse(parameters).signals[0])


def feed(signal, steps, delay=lambda t: 0.0, offset=0.0, header=lambda t: t, value=math.sin):
    """Send at 100 Hz, polling on each arrival. Return the sending times that ended in ready."""
    ready = []
    for k in steps:
        t = k / 100
        arrival = t + delay(t)
        stamp = EPOCH + round(header(t) * 1e9)
        signal.receive(value(t), Delivery(stamp, stamp, arrival, arrival - t - offset, k + 1))
        signal.poll(arrival, EPOCH + round(arrival * 1e9))
        ready += [k] * signal.ready
    return ready


@pytest.mark.parametrize('skew', [0.0, -3e8, 1e8, 0.2])
def test_another_clock_makes_no_difference(skew):
    ready = feed(make(), range(100), offset=skew, header=lambda t: t + skew)
    assert ready == list(range(30, 100))


def test_t_goes_by_the_samples_time_in_a_slow_replay():
    assert feed(make(), range(200), header=lambda t: t / 4, value=lambda t: t)[0] == 120


def test_silence_drops_ready_and_the_estimate_after_timeout():
    signal = make(noise=0.0)
    feed(signal, range(101))
    bound = signal.estimate.error_bound
    signal.poll(1.49, 0)
    assert signal.ready and signal.estimate.error_bound == pytest.approx(bound + 0.49)
    signal.poll(1.51, 0)
    assert not signal.ready and signal.estimate is None
    assert 'timeout' in signal.why_not_ready()


def test_a_pause_in_arrival_restarts_although_the_stamps_run_on():
    signal = make()
    feed(signal, range(100))
    assert feed(signal, range(100, 200), delay=lambda t: 2.0, offset=2.0)[0] == 130


def test_a_frozen_stamp_is_silence():
    ready = feed(make(), range(200), header=lambda t: min(t, 1), value=lambda t: min(t, 1))
    assert ready[-1] == 150


def test_a_backlog_after_a_stall_is_not_ready():
    signal = make()
    feed(signal, range(100))
    assert feed(signal, range(100, 300), delay=lambda t: 4.0 - t + t / 1000) == []
    assert 'stale' in signal.why_not_ready()
    assert feed(signal, range(401, 500))[0] == 431


def test_a_second_backlog_is_not_taken_for_a_clock_that_was_set():
    signal = make()
    feed(signal, range(100))
    for first, arrival in ((100, 4.0), (300, 7.0), (500, 9.0)):
        steps = range(first, first + 200)
        assert feed(signal, steps, delay=lambda t, at=arrival: at - t + t / 1000) == []


def test_a_receiver_that_has_fallen_behind_skips_to_the_present():
    signal = make()
    feed(signal, range(100))
    signal.poll(3.0, 0)  # two seconds of samples wait in the queue
    assert feed(signal, range(100, 400))[0] == 330
    assert (signal.stale, signal.estimator.counts.accepted) == (200, 200)


@pytest.mark.parametrize('step', [-3600.0, -0.6, 0.6, 3600.0])
def test_a_senders_clock_that_is_set_makes_no_difference(step):
    signal = make()
    feed(signal, range(100))
    assert feed(signal, range(100, 300), offset=step) == list(range(100, 300))


@pytest.mark.parametrize('growth', [0.02, 0.35, 3.0])
@pytest.mark.parametrize('where', ['network', 'driver'])
def test_a_lag_that_builds_up_is_a_backlog(where, growth):
    signal, late = make(), []
    for k in range(100 + round(100 / growth)):
        t, lag = k / 100, max(k - 100, 0) / 100 * growth
        sent = t + lag * (where == 'driver')
        stamp, sent_ns = EPOCH + k * 10**7, EPOCH + round(sent * 1e9)
        signal.receive(math.sin(t), Delivery(stamp, sent_ns, t + lag, t + lag - sent, k + 1))
        signal.poll(t + lag, EPOCH + round((t + lag) * 1e9))
        late += [lag] * signal.ready
    assert 0.45 < max(late) < 0.54 and 'fallen behind' in signal.why_not_ready()


def test_latency_that_the_stamp_shows_counts_toward_the_bound():
    signal = make(noise=0.0)
    feed(signal, range(100), delay=lambda t: 0.2, value=lambda t: t * t / 2)
    assert abs(signal.estimate.derivative - 1.19) <= signal.estimate.error_bound < 0.22


def test_silence_in_fast_sim_time_drops_ready():
    signal = make()
    feed(signal, range(100))
    signal.poll(1.0, EPOCH + 2 * 10**9, simulated=True)
    assert not signal.ready


def test_rival_publishers_are_told_from_a_restarted_one():
    signal = make()
    feed(signal, range(100))
    for k, sequence in enumerate([1, 2, 3, 900, 4], start=100):
        assert not signal.contested
        stamp = EPOCH + k * 10**7
        signal.receive(math.sin(k / 100), Delivery(stamp, stamp, k / 100, 0.0, sequence))
    assert signal.contested
    feed(signal, range(105, 400))
    assert not signal.contested


@pytest.mark.parametrize('every', [5, 60, 150])
@pytest.mark.parametrize('offset', [0.0, 0.5])
def test_a_rival_at_any_rate_keeps_ready_down_only_if_it_disagrees(every, offset):
    signal, ready = make(), []
    for k in range(1000):
        ready += feed(signal, [k])
        if k % every == 0:
            t, stamp = (k + 0.5) / 100, EPOCH + k * 10**7 + 5 * 10**6
            signal.receive(math.sin(t) + offset, Delivery(stamp, stamp, t, 0.0, 1 + k // every))
    assert [k for k in ready if k > 400] == ([] if offset else list(range(401, 1000)))


def test_counted_periods_ignore_stamps_but_not_lost_messages():
    signal = make(time_source='period', sample_period=0.02)
    assert feed(signal, range(50), header=lambda t: 0, value=lambda t: t)[0] == 15
    assert signal.estimate.derivative == pytest.approx(0.5)
    signal.miss_messages()
    assert feed(signal, range(60, 90), value=lambda t: t)[0] == 75


def test_a_failed_search_leaves_the_signal_not_ready(monkeypatch):
    monkeypatch.setattr('sys.executable', '/bin/false')
    signal = make()
    retuner = Retuner([signal])
    retuner.request(signal, make(time_bound='exact').estimator.settings)
    while not (failure := retuner.poll()[1]):
        assert signal.retuning
    assert 'stay not ready' in failure
    assert feed(signal, range(100)) == []
    retuner.request(signal, make(L=2).estimator.settings)
    assert retuner.poll() == ([signal], '')
    assert feed(signal, range(100, 200))[0] == 130
