import tracemalloc

import pytest

from emulator.support.errors import InputError
from harness import Transmission, ber, load_decoder, make_channel
from harness.experiments.streams import highest_rate, in_parallel, stream
from tests.decoders import decoder

NOISY, CLEAN = make_channel("gaussian", 2), make_channel("bsc", 0)


@pytest.mark.parametrize(
    ("name", "options", "rate"),
    [
        ("golay-software", {}, 6500),
        ("golay-software", {"code": "23-11"}, 6500),
        ("golay-mixed", {}, 18_000),
        ("golay-mixed", {"code": "23-11", "untrapped": "refuse"}, 18_000),
        ("golay-soft", {}, 1000),
        ("golay-soft", {"levels": 8}, 1000),
    ],
)
def test_a_lossless_stream_makes_the_errors_of_the_offline_decoder(name, options, rate):
    subject = decoder(name, **options)
    live, offline = stream(subject, NOISY, rate, 1500, seed=4), ber(subject, NOISY, 1500, seed=4)
    assert live.lossless
    assert live.bit_errors == offline.bit_errors > 0
    assert offline.cycles.total < live.busy_cycles < live.line_cycles
    assert live.slowest_cycles > offline.cycles.max
    assert live.cycles == pytest.approx(1500 * 23 * subject.clock_hz / rate, rel=0.01)
    assert "untrapped" in options or live.first_wrong == offline.first_wrong


@pytest.mark.parametrize(("name", "rate", "blocks"), [("golay-mixed", 57_000, 250), ("golay-soft", 9000, 45)])
def test_the_three_engines_give_the_same_counts_and_cycles(name, rate, blocks):
    results = [stream(decoder(name, e), NOISY, rate, blocks) for e in ("python", "interpreter", "translator")]
    assert results[0].bypassed
    assert results[0] == results[1] == results[2]
    assert results[0].machine.save()._memory == results[2].machine.save()._memory


def test_bypassed_blocks_keep_their_channel_errors():
    subject = decoder("golay-mixed")
    result = stream(subject, make_channel("bsc", 0.02), 50_000, 5000)
    assert (result.lost, result.overruns) == (0, 0)
    assert 32 < result.max_backlog < 40
    assert result.ber == pytest.approx(0.02 * result.bypassed / 5000, rel=0.15)


def test_messages_stay_matched_to_their_blocks_when_some_are_dropped():
    result = stream(decoder("golay-mixed"), CLEAN, 57_000, 5000)
    assert result.lost > 100
    assert (result.overruns, result.max_backlog, result.bit_errors) == (0, 64, 0)
    assert result.load > 0.99


@pytest.mark.parametrize("rate", [100_000, 2_048_000])
def test_a_line_too_fast_to_read_overruns(rate):
    result = stream(decoder("golay-mixed"), CLEAN, rate, 2000)
    assert result.overruns and result.lost and not result.lossless


def test_falling_back_beats_bypassing():
    noise = make_channel("gaussian", 3)
    plain, hard = (stream(decoder("golay-soft", overload=o), noise, 4000, 1500) for o in ("bypass", "hard"))
    assert (plain.degraded, hard.bypassed) == (0, 0)
    assert hard.degraded and hard.ber < 0.6 * plain.ber


def test_the_highest_rate_is_lossless_and_one_a_little_higher_is_not():
    subject = decoder("golay-mixed")
    for start in (1, None, 2_000_000):
        best = highest_rate(subject, NOISY, 1500, start=start)
        assert best.lossless and best.trials == 1500
        assert not stream(subject, NOISY, round(best.rate * 1.02), 1500).lossless


def test_the_slowest_block_is_slow_offline_too():
    subject = decoder("golay-software")
    result = stream(subject, NOISY, 1000, 1000)
    cycles = subject.decode(Transmission(subject, NOISY, 1000).trials().received).cycles
    assert cycles[result.slowest] > 0.95 * cycles.max()
    assert result.max_backlog == 1


def test_memory_does_not_grow_with_the_blocks():
    subject, peaks = decoder("golay-mixed"), []
    stream(subject, CLEAN, 18_000, 10)
    for blocks in (200_000, 500_000):
        tracemalloc.start()
        stream(subject, CLEAN, 18_000, blocks)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


def test_leaving_stops_the_other_streams():
    def measure(blocks, report):
        return stream(decoder("golay-mixed"), CLEAN, 18_000, blocks, progress=report).trials

    answers = in_parallel(measure, [10, 10**8], workers=2)
    assert next(answers) == 10
    answers.close()


POLLING = """
        ORG     $F000
decode  RTS
start   LDA     #0
        STA     $8022
.wait   LDA     $8022
        AND     #2
        BEQ     .wait
        LDA     $8020
        LSR
        LSR
        LSR
        LSR
        STA     $8032
        JMP     .wait
        ORG     $FFFC
        DW      start
"""
MANIFEST = """
version = 1
source = "decoder.asm"
entry = "decode"
max_cycles = 20_000
code = { family = "cyclic", n = 7, generator = 0b1011 }
input.word = { at = 0 }
output.codeword = { at = 0 }
[board]
cpu = "6502"
ram = ["0000-01FF"]
rom = ["F000-FFFF"]
devices.in = { kind = "input-interface", at = 0x8020, length = 7 }
devices.out = { kind = "output-port", at = 0x8030 }
[stream]
"""


def users(folder, old="", new=""):
    (folder / "decoder.asm").write_text(POLLING.replace(old, new))
    (folder / "decoder.toml").write_text(MANIFEST.replace(old, new))
    return load_decoder(folder, engine="python")


def test_a_users_polling_program_on_another_cpu(tmp_path):
    subject, channel = users(tmp_path), make_channel("bsc", 0.1)
    result = stream(subject, channel, 100_000, 300)
    assert result.lossless and result.load == 1
    assert result.bit_errors == ber(subject, channel, 300).bit_errors > 0


def test_a_program_that_sends_nothing_loses_everything(tmp_path):
    result = stream(users(tmp_path, "STA     $8032", "NOP"), CLEAN, 100_000, 50)
    assert (result.lost, result.delivered) == (50, 0)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[stream]", "", r"no \[stream\] table"),
        ("[stream]", "[stream]\nspeed = 3", "speed"),
        ("[stream]", '[stream]\nentry = "nowhere"', "nowhere"),
        ("[stream]", '[stream]\ninput = "out"', "input-interface device"),
        ("devices.out", "#", 'kind "output-port"'),
        ("length = 7", "length = 8", "blocks of 8 digits, not 7"),
        ("STA     $8022", "NOP", "did not start the line"),
        ("STA     $8032", "STA $4000", r"stopped: write to unmapped space at \$4000"),
        ("STA     $8032", "STA $8031", "more messages than"),
    ],
)
def test_what_is_wrong_with_a_users_decoder_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        stream(users(tmp_path, old, new), CLEAN, 100_000, 20)
