"""Routines over arrays: against the mathematics, against single calls, and with planted bugs."""

import shlex
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import microcycle as mc
from asm.assembler.expressions import _FUNCTIONS
from asm.dialects.operators import OPERATORS
from workbench.cli import main

MULTIPLY = Path(__file__).parents[3] / "examples" / "multiply_6502.asm"
PLACES = {"x": "n1:2", "y": "n2:2"}, {"p": "prod:4"}


def routine(source, cpu, inputs=None, outputs=None, **options):
    return mc.Routine(mc.assemble(f" ORG 512\ngo {source}", cpu), "go", inputs, outputs, **options)


def failure(subject, *arguments, **options):
    with pytest.raises(AssertionError) as caught:
        subject.check(*arguments, **options)
    return str(caught.value)


@pytest.mark.parametrize(("engine", "count"), [("python", 20), ("interpreter", 3000), ("translator", 3000)])
def test_arrays_go_in_and_out_and_each_call_is_as_a_single_one(engine, count):
    program = mc.assemble_file(MULTIPLY, "6502")
    x, y = np.random.default_rng(1).integers(65536, size=(2, count))
    calls = mc.Routine(program, "mul16", *PLACES, engine=engine, scramble=True)(x=x, y=y)
    assert calls.returned.all() and (calls["p"] == x * y).all()
    assert calls.clobbered == ("a", "x", "flag.n", "flag.v", "flag.z", "flag.c", "n2:2")
    for row in (0, 7, count - 1):
        memory = {"n1": int(x[row]).to_bytes(2, "little"), "n2": int(y[row]).to_bytes(2, "little")}
        assert calls.cycles[row] == mc.call(program, "mul16", memory=memory).cycles


@pytest.mark.parametrize(
    ("cpu", "source", "inputs", "output", "expected"),
    [
        ("6809", "MUL\n RTS", {"x": "a", "y": "b"}, "d", lambda x, y: x * y),
        ("6809", "TFR X,D\n RTS", {"x": "x"}, "b,a", lambda x: x >> 8 | (x & 255) << 8),
        ("8080", "DAD D\n RET", {"x": "hl", "y": "d,e"}, "carry,hl", lambda x, y: x + y),
        ("6502", "ADC $10\n RTS", {"x": "a", "y": "$10", "c": "c"}, "flag.c,a", lambda x, y, c: x + y + c),
        ("6800", "LDX $10\n RTS", {"x": "$10:2"}, "x", lambda x: x),
        ("8080", "LHLD 16\n RET", {"x": "16:2"}, "hl", lambda x: x),
        ("6502", "RTS", {"x": "$10:8"}, "$14:4,$10:4", lambda x: x),
        ("6502", "LDA $19\n RTS", {"x": "$10..$19"}, "a", lambda x: x[9]),
        ("6502", "RTS", {"x": "$10:9"}, "$10:9", lambda x: x),
        (
            "6502",
            "ADC $10\n RTS",
            {"x": "a", "y": "$10", "c": "c"},
            "a",
            lambda x, y, c: x + y + c - 256 if x + y + c > 255 else x + y + c,
        ),
    ],
)
def test_each_kind_of_place(cpu, source, inputs, output, expected):
    assert routine(source, cpu, inputs, {"out": output}).check(expected, 200).trials == 200


def test_a_wide_product_does_not_overflow_in_the_expectation():
    copy = routine("RTS", "6800", {"x": "$10:4", "y": "$14:4"}, {"both": "$10:8"})
    copy.check(lambda x, y: x * 2**32 + y, 200)
    copy.check("both == x * $100000000 + y", 200)
    assert copy(x=2**32 - 1, y=[5])["both"].tolist() == [2**64 - 2**32 + 5]


def test_a_failure_is_the_smallest_and_its_command_replays_it(tmp_path, capsys):
    path = tmp_path / "my multiply.asm"
    path.write_text(MULTIPLY.read_text().replace("ADC     n1+1\n", "CLC\n ADC n1+1\n"))
    text = failure(mc.Routine(path, "mul16", *PLACES, cpu="6502"), lambda x, y: {"p": x * y})
    x, y = mc.Routine(path, "mul16", *PLACES, cpu="6502").measure("p == x*y", 500).failure.inputs.values()
    assert x + y < 200 and f"expected {x * y}" in text
    (tmp_path / "script").write_text("continue\nprint word[prod]")
    assert main([*shlex.split(text.splitlines()[-1])[1:], "--script", str(tmp_path / "script")]) == 0
    assert text.split("got ")[1].split()[0] in capsys.readouterr().out


def test_leaning_on_a_clear_carry_or_on_zeroed_ram_is_caught_and_named():
    add = routine("ADC #1\n RTS", "6502", {"x": "a"}, {"y": "a"})
    text = failure(add, "y == (x + 1) % 256")
    assert "With x=0:" in text and "goes wrong with flag.c=1" in text
    assert eval(
        text.splitlines()[-1], {"microcycle": mc, "program": mc.assemble(" ORG 512\ngo ADC #1\n RTS", "6502")}
    ).value("flag.c")
    assert add(x=range(256))["y"].tolist() == [*range(1, 256), 0]
    routine("ADC #1\n RTS", "6502", {"x": "a"}, {"y": "a"}, scramble=False).check("y == (x + 1) % 256", "all")
    rare = routine("LDAB $4000\n CMPB #$5A\n BNE ok\n INCA\nok RTS", "6800", {"x": "a"}, {"y": "a"})
    assert "goes wrong with [$4000]=$5A" in failure(rare, "y == x", 1000)


def test_what_setup_and_the_caller_have_set_is_no_junk():
    source = "LDAA $20\n ADDA $21\n ADDA $22\n ABA\n RTS\ninit CLR $20\n LDAA #3\n STAA $21\n RTS"
    routine(source, "6800", {}, {"s": "a"}, setup="init", memory={0x22: b"\4"}, registers={"b": 5}).check(
        "s == 12", 600
    )


def test_one_wrong_input_is_found_among_all():
    subject = routine("CPX #$BEEF\n BNE ok\n INX\nok RTS", "6800", {"x": "x"}, {"y": "x"})
    assert "With x=48879 ($BEEF)" in failure(subject, lambda x: x, "all")
    assert subject.check(lambda x: x, "all", assume="x != $BEEF").trials == 65535
    assert subject.check(lambda x: x, "all", assume=lambda x: x < 10).trials == 10


def test_a_cycle_limit():
    wait = routine("DEX\n BNE go\n RTS", "6502", {"n": "x"})
    assert wait.check(trials="all", max_cycles=1285).cycles.max == 1285
    assert "With n=21 ($15):\n  it takes 110 cycles, and the limit is 105" in failure(
        wait, trials="all", assume="n != 0", max_cycles=105
    )


@pytest.mark.parametrize("engine", ["python", "translator"])
def test_calls_that_do_not_return_are_counted(engine):
    source = "TSTA\nhang BEQ hang\n DECA\n BEQ off\n DECA\n BNE ok\n INS\nok RTS\noff NOP"
    subject = routine(source, "6800", {"x": "a"}, max_cycles=2000, engine=engine)
    calls = subject(x=[0, 1, 2, 3])
    assert [calls.reason(row) for row in range(4)] == ["limit", "runaway", "runaway", "return"]
    tally = subject.measure(trials="all")
    assert (tally.trials, tally.wrong, tally.unfinished, tally.cycles.count) == (256, 3, 3, 253)
    assert "has not returned after 2,000 cycles, and is at hang" in str(tally.failure)


def test_a_routine_that_never_returns_is_given_up(monkeypatch):
    monkeypatch.setattr("harness.calls.measuring._PATIENCE", 10**5)
    tally = routine("BRA go", "6800", {"x": "x"}, max_cycles=1000).measure(trials=10**9)
    assert tally.gave_up and tally.trials == tally.unfinished == 320


@pytest.mark.parametrize("engine", ["python", "translator"])
def test_code_that_writes_code_and_each_call_starts_afresh(engine):
    patch = routine(
        "STAA add+1\n LDAA count\n INC count\nadd ADDA #0\n RTS\ncount FCB 1",
        "6800",
        {"x": "a"},
        {"y": "a"},
        engine=engine,
    )
    patch.check("y == (x + 1) % 256", 300)
    built = routine("LDX #$4C39\n STX $3000\n JMP $3000", "6800", {"x": "a"}, {"y": "a"}, engine=engine)
    assert built.check("y == (x + 1) % 256", 300).clobbered[-1] == "$3000:2"


def test_a_mirror_sees_the_inputs_and_the_same_junk():
    board = mc.Board("6502", ram=[range(0x400)], mirrors=[mc.Mirror(range(0x400, 0x800), range(0x400))])
    source = "LDA $20\n EOR $420\n EOR $410\n STA $430\n RTS"
    tally = routine(source, "6502", {"x": "$10"}, {"y": "a"}, board=board).check("y == x", 300)
    assert tally.clobbered[-1] == "$0030:1"


def test_no_figure_depends_on_the_workers():
    def tally(workers):
        return routine(
            "ADC $20\n BCC *+3\n NOP\n RTS", "6502", {"x": "a"}, {"y": "a"}, workers=workers
        ).measure("y >= x", 3000)

    assert tally(1) == tally(3) and 0 < tally(1).wrong < 3000


def test_a_race_across_cpus():
    halve = routine("LSRA\n RTS", "6809", {"x": "a"}, {"y": "a"})
    tally = halve.check(routine("ORA A\n RAR\n RET", "8080", {"x": "a"}, {"y": "a"}), "all")
    assert (tally.cycles.max, tally.rival.cycles.max, tally.disagreeing) == (7, 18, 0)
    text = failure(halve, routine("RAR\n RET", "8080", {"x": "a"}, {"y": "a"}))
    assert "the first gives 0, and the second 128" in text and "the second routine leans on" in text


def test_the_profile_and_coverage_of_a_batch_do_not_depend_on_the_workers():
    source = "TSTA\n BPL ok\n BSR neg\nok BVS never\n RTS\nnever NOP\nneg COMA\n RTS\ninit RTS"
    for workers in (1, 3):
        subject = routine(source, "6800", {"x": "a"}, setup="init", observe=True, workers=workers)
        cycles = subject(x=range(200)).cycles.sum()
        costs = {
            each.name: (each.calls, each.own_cycles, each.total_cycles) for each in subject.profile.routines
        }
        assert costs == {"go": (200, cycles - 72 * 7, cycles), "neg": (72, 72 * 7, 72 * 7)}
        assert [(line.hits, line.branches) for line in subject.coverage.lines] == [
            *[(200, ()), (200, ((128, 72),)), (72, ()), (200, ((0, 200),)), (200, ())],
            *[(0, ()), (72, ()), (72, ()), (1, ())],
        ]
        assert str(subject.coverage) == "8 of 9 lines, 3 of 4 branches"


def expressions():
    def join(parts):
        pair = st.tuples(
            parts, st.sampled_from(["+", "-", "*", "/", "%", "&", "|", "^", "<", "==", "&&", "||"]), parts
        )
        prefixed = st.tuples(st.sampled_from(["-", "~", "!", "<", ">"]), parts)
        shifted = st.tuples(parts, st.sampled_from(["<< 30", ">> 3", "<< (x & 7)"]))
        return (pair | prefixed | shifted).map(lambda words: f"(({' '.join(words)}) + 0)")

    return st.recursive(st.sampled_from(["x", "y", "0", "7", "$FFFF"]), join, max_leaves=6)


@given(expressions())
@settings(max_examples=150)
def test_a_formula_means_what_it_does_in_the_debugger(text):
    from emulator.cpu import describe
    from harness.calls.formula import Formula
    from harness.calls.places import parse_places

    places = parse_places({"x": "a", "y": "x"}, "input", describe("6800"), {})
    columns = {"x": np.array([0, 1, 255, 77]), "y": np.array([0, 65535, 3, 300])}
    for row in range(4):
        try:
            value = mc.evaluate(text, {name: int(column[row]) for name, column in columns.items()})
            formula = Formula(f"{text} == {value}", places, {}, "big")
        except mc.InputError:  # a division by 0, or too large a value
            continue
        assert [each[row] for each in formula.holds(columns, 4)] == [True, True]


@pytest.mark.parametrize(
    "text",
    [f"(x & 7) {sign} (y & 3 | 1)" for sign in OPERATORS["c"].infixes]
    + [f"{sign}(9*y*y - 7*x)" for sign in (*OPERATORS["c"].prefixes, *_FUNCTIONS, "LOW", "HIGH", "NOT")],
)
def test_every_operator_of_the_debugger_works_in_a_formula_and_in_a_proof(text):
    subject = routine("RTS", "6800", {"x": "a", "y": "b"}, {"q": "a"})
    for x, y in [(0, 0), (255, 3), (77, 254)]:
        value = mc.evaluate(text, {"x": x, "y": y})
        claim = f"q != {x} || y != {y} || ({text}) + 0 == {value}"
        assert subject.measure(claim, "all").wrong == 0
        assert subject.measure(f"{claim} + 1", "all").wrong == 1
    assert subject.prove(claim).verdict == "proven"


def test_a_wide_count_is_refused_until_it_is_masked():
    subject = routine("LDAA #1\n RTS", "6800", {"n": "x"}, {"q": "a"})
    with pytest.raises(mc.InputError, match="mask a shift's count"):
        subject.measure("q == 1 << n")
    assert subject.measure("q == 1 << (n & 15)", "all").wrong == 65536 - 4096


def test_a_formula_says_nothing_where_it_divides_by_zero_unless_it_has_another_way():
    subject = routine("CLRA\n RTS", "6800", {"x": "a"}, {"q": "a"})
    assert subject.measure("q == 1/x", "all").wrong == 1
    assert subject.measure("x == 0 && q == 9 || x != 0 && q == 1/x", "all").wrong == 2
    routine("LDAA $12\n RTS", "6800", {"row": "$10:9"}, {"q": "a"}).check("Q == [row + 2]", 99)


ADD = "ABA\n RTS"


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda r: r(x=256, y=0), "x=256 does not fit a, which has 8 bits"),
        (lambda r: r(x=[1, -1], y=0), "x=-1 does not fit a, which has 8 bits; for two's complement"),
        (lambda r: r(x=[1, 2], y=[1, 2, 3]), "unequal length: x has 2, y has 3"),
        (lambda r: r(x=1.5, y=0), "x must be whole numbers"),
        (lambda r: r(x="1", y=0), "x must be whole numbers"),
        (lambda r: r(x=1), "no value is given for y"),
        (lambda r: r(x=1, y=1, z=1), "unknown input 'z'"),
        (lambda r: r(x=1, y=1)["t"], "unknown output 't'"),
        (lambda r: r.check(lambda x, y: {}), "nothing would be checked"),
        (lambda r: r.check(lambda x, y: None), "must give a dictionary"),
        (lambda r: r.check(lambda x, y: {"s": x // y}), "fails at x=0, y=0: ZeroDivisionError"),
        (lambda r: r.check("s == x ^ y"), "binds tighter than ^"),
        (lambda r: r.check("s"), "no condition"),
        (lambda r: r.check("x == y"), "names no output"),
        (lambda r: r.check("s == z"), "unknown name 'z'"),
        (lambda r: r.check("s == 1", assume="x > 300"), "none of the 100,000 inputs"),
        (
            lambda r: r.check(routine(ADD, "6800", {"x": "x", "y": "b"}, {"s": "a"})),
            "8 bits in one routine and 16",
        ),
        (lambda r: routine(ADD, "6800", {"x": "nowhere:2"}), "input x=nowhere:2: undefined symbol nowhere"),
        (lambda r: routine(ADD, "6800", {"x": "16:2", "y": "17"}), "x and y overlap, at $0011"),
        (lambda r: routine(ADD, "6809", {"x": "d", "y": "b"}), "x and y overlap, at register b"),
        (lambda r: routine(ADD, "6800", {"x": "cc", "y": "flag.c"}), "x and y overlap"),
        (lambda r: routine(ADD, "6800", {"x": "sp"}), "the call itself needs sp"),
        (lambda r: routine(ADD, "6800", {"x": "16:5"}).check(trials="all"), "the inputs have 40 bits"),
        (
            lambda r: routine(ADD, "6800", {"x": "$8000"}, board=mc.Board("6800", ram=[range(999)])),
            "no RAM at $8000",
        ),
    ],
)
def test_a_mistake_is_named(mistake, message):
    with pytest.raises(mc.InputError) as caught:
        mistake(routine(ADD, "6800", {"x": "a", "y": "b"}, {"s": "a"}))
    assert message in str(caught.value)
