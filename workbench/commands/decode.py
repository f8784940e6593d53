"""microcycle decode"""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from emulator import InputError
from harness import Decoder, Received, Results, Status, debugging, quantise
from harness.bits import Words
from harness.decoding import FILE_COLUMNS, damage, drawn_trials, parse_block, read_blocks, read_samples
from workbench.arguments import instruments
from workbench.arguments.options import (
    Csv,
    DecoderName,
    Engine,
    Json,
    Settings,
    Workers,
    open_decoder,
    refuse,
)
from workbench.arguments.words import Erase, Errors, Flip, InputFile, Message
from workbench.cli import FAILED
from workbench.output.decodings import decoding_rows, decoding_table, describe_decoding
from workbench.output.explanations import describe_steps, step_rows
from workbench.output.progress import notice, progress


def command(
    name: DecoderName,
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[WORD]...", help="Received words; ? marks an erased symbol."),
    ] = None,
    file: InputFile = None,
    samples: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Recorded samples to quantise, one for each bit: text, or .npy."),
    ] = None,
    amplitude: Annotated[
        float | None, typer.Option(metavar="A", help="The sample of a 1 without noise. Default 1.")
    ] = None,
    message: Message = None,
    flip: Flip = None,
    erase: Erase = None,
    errors: Errors = None,
    seed: Annotated[
        int, typer.Option(metavar="S", min=0, help="Of the errors, and of the message if none is given.")
    ] = 0,
    explain: Annotated[
        bool, typer.Option("--explain", help="Tell the algorithm's steps, with their values and cycles.")
    ] = False,
    check: instruments.Check = False,
    allow: instruments.Allow = None,
    documented_only: instruments.DocumentedOnly = False,
    settings: Settings = None,
    engine: Engine = "auto",
    workers: Workers = None,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Run the firmware on words, and show what it changed and how long it took.

    \b
    microcycle decode rs73 1520775
    microcycle decode rs73 --message 445 --flip 17 --erase 0,3
    microcycle decode golay-mixed --errors 3 --explain
    microcycle decode golay-mixed --input words.txt --csv
    """
    if samples is None:
        refuse({"--amplitude": amplitude is not None}, "is for --samples")
    if file is not None or samples is not None:
        flag = "--input" if samples is None else "--samples"
        if words or message is not None or (file is not None and samples is not None):
            raise InputError(
                f"give {flag}, or {'--input, or ' if samples else ''}words and --message, but not both"
            )
        refuse({"--explain": explain, "--errors": errors}, f"is for words on the command line, not {flag}")
    if explain and csv:
        raise InputError("the steps of --explain do not fit a row of --csv; use --json")
    checks = instruments.parse_checks(check, allow, documented_only)
    decoder = open_decoder(name, settings, engine, erasing=bool(erase), checks=checks)
    table = decoding_table(decoder, json=json, csv=csv)
    if file is None and samples is None:
        if not (words or explain) and message is None and errors is None:
            raise InputError(
                f"give a word ({decoder.notation.word_form}), a --message to encode, or --errors N"
            )
        received, sent, account = drawn_trials(decoder, words or [], message, flip, erase, errors, seed)
        results = decoder.decode(received, workers=workers)
        told = (
            [debugging.explain_call(decoder, received[[row]]) for row in range(len(results))]
            if explain
            else []
        )
        if table.is_text:
            texts = [describe_decoding(decoder, results, row, sent) for row in range(len(results))]
            for row, each in enumerate(told):
                texts[row] += f"\n\n{describe_steps(decoder, each)}"
            print("\n\n".join([account, *texts] if account else texts))
        else:
            steps = {"steps": [step_rows(decoder, each) for each in told]} if explain else {}
            rows = decoding_rows(decoder, results, sent)
            table.add_many(
                {f"output_{key}" if key in steps else key: each for key, each in rows.items()} | steps
            )
        _end(_finding(decoder, results), is_shown=table.is_text)
        return
    done, finding = 0, ""
    with progress() as report:
        for received, sent in _read(decoder, file, samples, 1 if amplitude is None else amplitude):
            results = decoder.decode(damage(decoder, received, flip, erase), workers=workers)
            table.add_many(decoding_rows(decoder, results, sent))
            done, finding = done + len(results), finding or _finding(decoder, results)
            report("words", done, None)
    if not done:
        notice("the input holds no words")
    _end(finding, is_shown=False)


def _read(
    decoder: Decoder, file: Path | None, samples: Path | None, amplitude: float
) -> Iterator[tuple[Received, Words | None]]:
    for block in read_blocks(file, FILE_COLUMNS, notice) if file else ():
        yield parse_block(decoder, block)
    for rows in read_samples(samples, decoder.code.n * decoder.code.symbol_bits, notice) if samples else ():
        yield decoder.receive(levels=quantise(rows, amplitude)), None


def _finding(decoder: Decoder, results: Results) -> str:
    """The first word on which a check has failed, and how. Empty if there is none."""
    if not decoder.checks or not (crashed := results.status == Status.CRASHED).any():
        return ""
    received = results.received[[int(crashed.argmax())]]
    return f"{decoder.notation.received(received)[0]}: {decoder.explain(received).cause}"


def _end(finding: str, is_shown: bool) -> None:
    if finding:
        if not is_shown:
            notice(finding)
        raise typer.Exit(FAILED)
