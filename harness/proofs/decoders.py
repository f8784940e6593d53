"""Proves that a decoder corrects some damage on every message, or that two decoders agree."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, product

import numpy as np

from emulator import InputError, Machine
from emulator.analysis import Simulation, State, SymbolicMachine, SymbolicTable, Value, nonzero, select
from emulator.cpu import describe
from emulator.support import checked
from firmware import Field, Manifest, Number
from harness import bits
from harness.bits import Flags, Words
from harness.calls.caller import data_bits, spans_of
from harness.calls.replays import leftover_settings, word_command
from harness.codes.distance import distance
from harness.codes.usercode import UserCode
from harness.decoding.decoder import Decoder
from harness.decoding.received import LEVEL_BITS, Received
from harness.decoding.results import Results, Status
from harness.experiments.patterns import Scattered
from harness.experiments.sweeps import Sweep
from harness.progress import Progress, ignore
from harness.proofs import words
from harness.proofs.claims import decoder_claim
from harness.proofs.entries import Entry, Leftovers, leftovers_in
from harness.proofs.execution import execute
from harness.proofs.solving.budget import FIRST_CYCLES, MEGABYTES, SECONDS, Budget, Undecided
from harness.proofs.solving.solver import Solver
from harness.proofs.verdicts import Inputs, Proof, Refuted, conclude
from harness.proofs.words import Algebra, Damage, SymbolicWord

_BATCHES = (4, 16, 64, 1000)  # of random words, for each kind of damage
_MOST_CYCLES = 10_000_000  # no larger batch follows so many
_LEAST_CYCLES = 5000  # that the engine counts a batch as
_SOME_ERRORS = 4


class SymbolicDecoder:
    """A decoder's interface, on symbolic words."""

    def __init__(self, decoder: Decoder) -> None:
        self.decoder, firmware = decoder, decoder.firmware
        machine, cpu = self._prepare(), describe(firmware.cpu)
        kept = {
            at for start, data in firmware.program.image.segments for at in range(start, start + len(data))
        }
        kept |= {machine.stack_pointer + cpu.stack_gap + offset for offset in range(2)}
        kept = {
            alias for address in kept | self._written_by_setup() for alias in machine.map.aliases(address)
        }
        free = spans_of(at for span in machine.map.spans("ram") for at in span if at not in kept)
        self.entry = Entry(self._prepare, data_bits(cpu), free, firmware.max_cycles)

    @cached_property
    def algebra(self) -> Algebra:
        return Algebra(self.decoder.code)

    def start(self, solver: Solver, word: SymbolicWord) -> SymbolicMachine:
        machine = self.entry.symbolic(solver)
        given = {"word": word.symbols, "levels": word.levels or [], "erasures": word.erasures}
        for name, field in self.decoder.interface.inputs.items():
            symbols, data = given[name], [0] * len(field.addresses)
            if field.values:
                symbols = [SymbolicTable(solver.forks, field.values)[symbol] for symbol in symbols]
            for run in field.runs:
                data[run.byte] |= (
                    symbols[run.column] >> run.symbol_shift & (1 << run.width) - 1
                ) << run.byte_shift
            for address, byte in zip(field.addresses, data, strict=True):
                machine.set_byte(machine.start, address, byte)
        return machine

    def answer(self, solver: Solver, machine: SymbolicMachine, state: State) -> dict[str, list[Value]]:
        """Its "status" and "message", and its "codeword" if it gives one."""

        def symbols(field: Field) -> list[Value]:
            found = [0] * field.length
            for run in field.runs:
                byte = machine.byte(state, field.addresses[run.byte])
                found[run.column] |= (byte >> run.byte_shift & (1 << run.width) - 1) << run.symbol_shift
            return found

        def number(place: Number) -> Value:
            addresses = place.addresses[:: -1 if place.order == "big" else 1]
            value = sum(machine.byte(state, address) << 8 * at for at, address in enumerate(addresses))
            return value if place.mask is None else value & place.mask

        interface, status = self.decoder.interface, Status.OK.value
        if described := interface.status:
            status, value = Status[described.otherwise.upper()].value, number(described.number)
            for listed, name in described.meanings.items():
                status = select(solver.circuit, nonzero(value == listed), Status[name.upper()].value, status)
        answer = {"status": [status]}
        if interface.codeword:
            answer["codeword"] = symbols(interface.codeword)
        if interface.message:
            return answer | {"message": symbols(interface.message)}
        return answer | {"message": self.algebra.message_of(solver, answer["codeword"])}

    def _prepare(self) -> Machine:
        machine = self.decoder.firmware.machine(self.decoder.engine)
        with self.decoder.firmware.error_context():
            machine.prepare_call(self.decoder.firmware.entry)
        return machine

    def _written_by_setup(self) -> set[int]:
        firmware = self.decoder.firmware
        if firmware.setup is None:
            return set()
        machine = replace(firmware, setup=None).machine("python")
        with machine.record() as cycles:
            machine.run(machine.prepare_call(firmware.setup), firmware.max_cycles)
        return {cycle.address for cycle in cycles if cycle.kind == "write"}


def design_damage(decoder: Decoder) -> list[Damage]:
    """Every t errors and, if the decoder takes them, s erasures, with 2t + s below the code's distance."""
    if (least := distance(decoder.code)) is None:
        raise InputError(f"the distance of the {decoder.code} code is too costly to find").concerning(
            "errors"
        )
    erasures = range(least if decoder.takes_erasures else 1)
    return [(t, s) for s in erasures for t in range(least) if 2 * t + s < least]


@checked
def prove(
    decoder: Decoder,
    errors: int | Iterable[int] | None = None,
    erasures: int | Iterable[int] | None = None,
    *,
    against: Decoder | None = None,
    seconds: float = SECONDS,
    megabytes: float = MEGABYTES,
    progress: Progress | None = None,
) -> Proof:
    """Proves that a decoder corrects every message, or that it agrees with another. Assert the result.

    That is for each of these counts of `errors` with each of `erasures`. With neither, it is for all that the
    code's distance allows or, with `against`, for every word.

    >>> from harness import load_decoder
    >>> proof = prove(load_decoder("majority"))
    >>> proof.verdict, proof.claim
    ('proven', 'majority corrects every message with 0 to 2 errors')
    """
    damage = None
    if errors is not None or erasures is not None:
        damage = list(product(_counts(errors, "errors"), _counts(erasures, "erasures")))
    return prove_decoder(decoder, damage, Budget(seconds, megabytes, progress or ignore), against)


def _counts(given: int | Iterable[int] | None, name: str) -> list[int]:
    counts = list(given) if isinstance(given, Iterable) else [given or 0]
    if not counts:
        raise InputError(f"{name} is empty, so there is nothing to prove")
    return counts


def rival_options(rival: str, first: Mapping[str, str], own: Mapping[str, str]) -> dict[str, str]:
    """A second decoder takes each of the first one's options that it has, unless it is given its own."""
    declared = {option.lower() for option in Manifest(rival).options}
    inherited = {name.lower(): value for name, value in first.items() if name.lower() in declared}
    return inherited | {name.lower(): value for name, value in own.items()}


def prove_decoder(
    decoder: Decoder, damage: Sequence[Damage] | None, budget: Budget, against: Decoder | None = None
) -> Proof:
    """As `prove`, for any list of errors with erasures."""
    decoders = [decoder] if against is None else [decoder, against]
    if against is not None:
        _check_alike(decoder, against)
    elif damage is None:
        damage = design_damage(decoder)
    damage = damage and list(dict.fromkeys(damage))
    code, cases = decoder.code, 0
    for errors, erasures in damage or ():
        if erasures:
            decoder.require_erasures()
        patterns = Scattered(code.n, code.symbol_bits, errors, erasures).count
        cases += patterns << code.information_bits + erasures * words.erased_bits(decoder)
    claim = _WordClaim(decoders, damage, budget)
    wording = decoder_claim(decoder, against, damage)
    return conclude(
        wording, lambda: claim.prove(cases or 1 << words.word_bits(decoder)), claim.assumptions, budget
    )


def word_inputs(decoder: Decoder, received: Received) -> Inputs:
    """One word, and any symbols to erase, as `decode` takes them."""
    inputs: Inputs = {"word": decoder.notation.received(received)[0]}
    if received.erasures is not None and received.erasures.any():
        inputs["erase"] = ",".join(map(str, bits.positions(received.erasures[0])))
    return inputs


def _check_alike(one: Decoder, other: Decoder) -> None:
    def shape(decoder: Decoder) -> str:
        code = decoder.code
        words = f"{'soft' if decoder.soft else 'hard'} words of {code.n} {code.symbol_bits}-bit symbols"
        return f"{words}{' with erasures' if decoder.takes_erasures else ''}, for messages of {code.k}"

    if shape(one) != shape(other):
        raise InputError(f"{one.name} takes {shape(one)}, but {other.name} takes {shape(other)}")


class _WordClaim:
    def __init__(self, decoders: Sequence[Decoder], damage: Sequence[Damage] | None, budget: Budget) -> None:
        self._sides = [SymbolicDecoder(decoder) for decoder in decoders]
        self._decoder, self._damage, self._budget = decoders[0], damage, budget
        self._compares_codewords = len(decoders) > 1 and all(each.interface.codeword for each in decoders)
        self.assumptions: list[str] = []

    def prove(self, cases: int) -> int:
        decoder = self._decoder
        spent = accumulate(self._random_batches())
        any(cycles > FIRST_CYCLES / 4 for cycles in spent)  # the next batch would be four times as large
        self._budget.put_off(lambda: any(cycles > _MOST_CYCLES for cycles in spent))
        self._budget.task = "proving"
        if self._damage is None:
            with Solver(self._budget) as solver:
                self._prove_for(words.any_word(decoder, solver), solver)
        else:
            for part in words.parts_of(decoder, self._damage):
                with Solver(self._budget) as solver:
                    self._prove_for(words.damaged_word(decoder, self._sides[0].algebra, part, solver), solver)
            if decoder.soft:
                self.assumptions.append(
                    "Wrong bits come with the least confidence, and others with the most."
                )
            if decoder.erased == "zero" and any(erasures for _, erasures in self._damage):
                self.assumptions.append("An erased symbol holds 0.")
        if any(isinstance(side.decoder.code, UserCode) for side in self._sides):
            self.assumptions.append("The reference code is linear, as it was for every input that was tried.")
        return cases

    def _random_batches(self) -> Iterator[int]:
        """Tries ever more words, and gives the cycles of each round."""
        damage = self._damage or [(t, 0) for t in range(min(self._decoder.code.n, _SOME_ERRORS) + 1)]
        for size in _BATCHES:
            self._budget.task, cycles = "trying random words", 0
            for each in (*damage, *([] if self._damage else [None])):
                self._budget.check()
                received, sent = self._random_words(each, size)
                results = [side.decoder.decode_here(received) for side in self._sides]
                for rows in np.flatnonzero(self._wrong(results, sent))[:1, None]:
                    self._replay(received[rows], None if sent is None else sent[rows], [None] * len(results))
                cycles += max(int(results[0].call_cycles.sum()), _LEAST_CYCLES)
            yield cycles

    def _random_words(self, damage: Damage | None, count: int) -> tuple[Received, Words | None]:
        """Damaged codewords with their messages or, without `damage`, noise."""
        decoder, code, draw = self._decoder, self._decoder.code, np.random.default_rng(count)
        if damage is not None:
            trials = Sweep(decoder, *damage, patterns=count).trials()
            return trials.received, trials.messages
        erased = draw.random((count, code.n)) < draw.random((count, 1)) * decoder.takes_erasures
        if decoder.soft:
            levels = bits.random_words(draw, count, code.n * code.symbol_bits, LEVEL_BITS)
            return decoder.receive(None, erased, levels), None
        return decoder.receive(bits.random_words(draw, count, code.n, code.symbol_bits), erased), None

    def _wrong(self, results: Sequence[Results], sent: Words | None) -> Flags:
        if len(results) == 1:
            assert sent is not None
            return ~results[0].correct(sent)
        one, other = results
        wrong: Flags = (one.status != other.status) | (one.status > Status.FAILED)
        wrong |= (one.messages != other.messages).any(axis=1)
        return wrong | (one.codewords != other.codewords).any(axis=1) if self._compares_codewords else wrong

    def _replay(self, received: Received, sent: Words | None, leftovers: Sequence[Leftovers | None]) -> None:
        """Raises `Refuted` if the emulator finds the claim false for this word."""
        notation, sides = self._decoder.notation, self._sides
        machines = [side.decoder.prepare(received) for side in sides]
        starts = [
            side.entry.leave(machine, own)
            for side, machine, own in zip(sides, machines, leftovers, strict=True)
        ]
        subjects = ["the decoder"] if len(sides) == 1 else ["the first decoder", "the second decoder"]
        problems = [
            f"{subject} {trouble}"
            for subject, side, machine in zip(subjects, sides, machines, strict=True)
            if (trouble := side.entry.trouble_with(machine))
        ]
        if not problems:
            results = [side.decoder.read(machine) for side, machine in zip(sides, machines, strict=True)]
            if not self._wrong(results, sent)[0]:
                return
            problems = [
                f"{subject} {self._said(each)}" for subject, each in zip(subjects, results, strict=True)
            ]
        for subject, start in zip(subjects, starts, strict=True):
            if settings := ", ".join(leftover_settings(start)):
                problems.append(f"{subject} leans on what is no input: it goes wrong with {settings}")
        inputs = word_inputs(self._decoder, received)
        if sent is not None:
            inputs["message"] = notation.messages(sent)[0]
        commands = [
            word_command("debug", side.decoder, received, sent, start)
            for side, start in zip(sides, starts, strict=True)
        ]
        raise Refuted("\n".join(problems), inputs, commands)

    def _said(self, results: Results) -> str:
        notation, status = self._decoder.notation, Status(results.status[0])
        if self._compares_codewords:
            return f"says {status}, and leaves the word {notation.words(results.codewords)[0]}"
        return f"says {status}, and gives the message {notation.messages(results.messages)[0]}"

    def _prove_for(self, word: SymbolicWord, solver: Solver) -> None:
        machines = [side.start(solver, word) for side in self._sides]

        def replay(case: Simulation) -> None:
            sent = None if word.message is None else words.row_in(case, word.message)
            self._replay(word.received_in(case), sent, [None] * len(machines))
            self._replay(word.received_in(case), sent, [leftovers_in(case, machine) for machine in machines])

        answers = []
        for side, machine in zip(self._sides, machines, strict=True):
            state = execute(side.entry, machine, solver, replay)
            answers.append(side.answer(solver, machine, state))
            self.assumptions += side.entry.assumptions(machine)
        if len(answers) == 1:
            assert word.message is not None
            answers.append({"status": [Status.OK.value], "message": word.message})
        one, other = answers
        pairs = [pair for name in one if name in other for pair in zip(one[name], other[name], strict=True)]
        if case := solver.find(solver.circuit.any(nonzero(a != b) for a, b in pairs)):
            replay(case)
            raise Undecided("the emulator does not confirm the counterexample that was found")
