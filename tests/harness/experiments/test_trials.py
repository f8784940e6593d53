"""Channels, patterns and statistics, against the mathematics."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from harness import Distribution, Received, Tally, bits, make_channel, make_code
from harness.channels import theory
from harness.codes.weights import spectrum
from harness.experiments.patterns import Bursts, Scattered
from harness.experiments.references import soft_bound

HAMMING = make_code("cyclic", n=7, generator=0xB)
RS73 = make_code("reed-solomon", n=7, k=3, field=0xB)


def send(code, channel, count=100_000, soft=False):
    rng = np.random.default_rng(5)
    codewords = code.encode(code.random_messages(rng, count))
    return codewords, channel.transmit(rng, codewords, code, soft)


def fits(observed, probabilities):
    return stats.chisquare(observed, np.asarray(probabilities) * np.sum(observed)).pvalue > 1e-3


@pytest.mark.parametrize("p", [0.2, 0.5, 0.8])
def test_the_symmetric_channel_gives_binomial_weights(p):
    codewords, received = send(HAMMING, make_channel("bsc", p), 400_000)
    errors = codewords ^ received.words
    assert fits(np.bincount(errors.sum(axis=1, dtype=int), minlength=8), stats.binom.pmf(range(8), 7, p))
    assert fits(errors.sum(axis=0), [1 / 7] * 7)


@pytest.mark.parametrize(("p", "wrong"), [(0, 0), (1e-320, 0), (1, 700)])
def test_the_ends_of_the_range_of_p(p, wrong):
    codewords, received = send(HAMMING, make_channel("bsc", p), 100)
    assert (codewords ^ received.words).sum() == wrong


@pytest.mark.parametrize("soft", [False, True])
def test_a_7_4_code_at_4_db_sees_a_channel_error_rate_of_0_0451(soft):
    codewords, received = send(HAMMING, make_channel("gaussian", 4), soft=soft)
    assert (codewords ^ received.words).mean() == pytest.approx(0.0451, abs=0.0008)
    assert theory.uncoded_ber(4) == pytest.approx(0.0125, abs=1e-5)


def test_levels_are_those_of_a_quantised_gaussian():
    codewords, received = send(HAMMING, make_channel("gaussian", 4), soft=True)
    edges = [-np.inf, *((level - 8) / 7.5 for level in range(1, 16)), np.inf]
    deviation = math.sqrt(1 / (2 * 4 / 7 * 10**0.4))
    for bit, signal in ((0, -1), (1, 1)):
        seen = np.bincount(received.levels[codewords == bit], minlength=16)
        assert fits(seen, np.diff(stats.norm.cdf(edges, signal, deviation)))


def test_errors_too_rare_for_sixteen_random_bits_keep_their_rate():
    channel = make_channel("gaussian", 12)
    codewords, received = send(HAMMING, channel, 1_000_000, soft=True)
    expected = channel.bit_error_rate(4 / 7) * codewords.size
    assert expected / codewords.size < 2**-16
    assert abs(int((codewords ^ received.words).sum()) - expected) < 3 * math.sqrt(expected)


def test_symbol_errors_take_every_value_and_spare_the_erasures():
    codewords, received = send(RS73, make_channel("symbol", 0.1, erasure=0.2))
    errors = codewords ^ received.words
    assert not errors[received.erasures].any()
    assert received.erasures.mean() == pytest.approx(0.2, abs=0.002)
    assert fits(np.bincount(errors[~received.erasures]), [0.9] + [0.1 / 7] * 7)


def test_an_erased_symbol_is_filled_by_the_decoders_rule():
    codewords, received = send(RS73, make_channel("symbol", 0, erasure=0.5), 1000)
    erased, rng = received.erasures, np.random.default_rng(0)
    wrong, zero = (received.with_erased(rule, rng, 3).words for rule in ("wrong", "zero"))
    assert np.array_equal(wrong != codewords, erased)
    assert np.array_equal(zero, codewords * ~erased)


def test_a_soft_decoder_gets_errors_at_confidence_zero():
    received = Received.damaged(np.uint8([[0, 0, 1, 1]]), np.uint8([[0, 1, 0, 1]]), 1, soft=True)
    assert (received.levels.tolist(), received.words.tolist()) == ([[0, 8, 15, 7]], [[0, 1, 1, 0]])


def as_rows(errors, erasures):
    return [
        tuple(row)
        for row in np.where(False if erasures is None else erasures, -1, errors.astype(int)).tolist()
    ]


@pytest.mark.parametrize(("errors", "erasures"), [(0, 0), (0, 2), (1, 0), (2, 1), (2, 3), (5, 0)])
def test_numbered_patterns_are_all_of_them_and_samples_are_uniform(errors, erasures):
    family = Scattered(5, 2, errors, erasures)
    everything = [
        row
        for row in itertools.product(range(-1, 4), repeat=5)
        if (sum(symbol > 0 for symbol in row), row.count(-1)) == (errors, erasures)
    ]
    assert sorted(as_rows(*family.numbered(np.arange(family.count)))) == everything
    sample = as_rows(*family.sample(np.random.default_rng(1), 40 * family.count))
    rows, seen = np.unique(sample, axis=0, return_counts=True)
    assert list(map(tuple, rows.tolist())) == everything
    assert family.count == 1 or fits(seen, [1 / family.count] * family.count)


@pytest.mark.parametrize("length", [1, 2, 3, 7, 9])
def test_bursts_span_exactly_their_length(length):
    family = Bursts(3, 3, length)
    everything = [word for word in range(1, 512) if len(f"{word:b}".rstrip("0")) == length]
    assert sorted(bits.to_ints(family.numbered(np.arange(family.count))[0], 3)) == everything
    assert sorted(set(bits.to_ints(family.sample(np.random.default_rng(1), 3000)[0], 3))) == everything


@pytest.mark.parametrize("spread", [1, 50, 10**9])
def test_distributions_add_up_to_numpys_figures(spread):
    samples = np.random.default_rng(4).integers(0, spread, 1000) + 7
    whole = Distribution() + Distribution.of(samples[:300]) + Distribution.of(samples[300:])
    assert whole == Distribution.of(samples)
    assert (whole.min, whole.max, whole.total) == (samples.min(), samples.max(), samples.sum())
    assert whole.std == pytest.approx(samples.std())
    for percent in (0, 50, 99, 100):
        assert whole.percentile(percent) == np.percentile(samples, percent, method="inverted_cdf")


def bunched(wrong_words, trials=2000):
    """Each wrong word has four wrong bits among twelve."""
    counts = {"bit_errors": 4 * wrong_words, "squared_bit_errors": 16 * wrong_words}
    return Tally(trials=trials, correct=trials - wrong_words, message_bits=12 * trials, **counts)


def test_the_intervals_cover_the_true_rate_though_errors_come_in_bunches():
    assert bunched(17).wer_interval() == pytest.approx(
        stats.binomtest(17, 2000).proportion_ci(method="wilson")
    )
    intervals = [bunched(count).ber_interval() for count in range(80)]
    covered = [count for count, (low, high) in enumerate(intervals) if low <= 0.01 / 3 <= high]
    assert 0.93 < stats.binom.pmf(covered, 2000, 0.01).sum() < 0.975


def test_a_curve_two_db_left_of_the_uncoded_one_gains_two_db():
    points = [(db, bunched(round(3e9 * theory.uncoded_ber(db + 2)), 10**9)) for db in (6, 7, 8)]
    gain, error = theory.coding_gain(points, 1e-5)
    assert gain == pytest.approx(2, abs=1e-3)
    assert 0 < error < 0.01
    assert theory.coding_gain(points, 1e-9) is None


def test_the_bounds_have_their_known_values():
    assert spectrum(make_code("cyclic", n=31, generator=0x769))
    assert not spectrum(make_code("reed-solomon", n=255, k=3, field=0x11D))
    assert not spectrum(make_code("reed-solomon", n=127, k=3, field=0x89))
    golay = make_code("cyclic", n=23, generator=0x149F)
    assert soft_bound(golay, make_channel("gaussian", 5.654))["ber"] == pytest.approx(1e-5, rel=0.01)
    assert theory.capacity_ber(0.5, 0.01) < 1e-12 < theory.capacity_ber(0.5, -0.01)
