"""microcycle encode"""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from emulator import InputError
from harness.decoding import read_messages
from workbench.arguments.options import Csv, DecoderName, Engine, Json, Settings, Workers, open_decoder
from workbench.cli import FAILED
from workbench.output.progress import notice, progress
from workbench.output.tables import Column, Table


def command(
    name: DecoderName,
    messages: Annotated[list[str] | None, typer.Argument(metavar="[MESSAGE]...")] = None,
    file: Annotated[
        Path | None,
        typer.Option(
            "--input",
            metavar="FILE",
            help="A message a line, or CSV with a column `message`; - is standard input.",
        ),
    ] = None,
    settings: Settings = None,
    engine: Engine = "auto",
    workers: Workers = None,
    json: Json = False,
    csv: Csv = False,
) -> None:
    """Turn messages into codewords.

    If the firmware has an encoder, it does the work and its cycles are shown. The status is 1 if it
    disagrees with the reference code.

    \b
    microcycle encode rs73 445 153
    """
    decoder = open_decoder(name, settings, engine)
    if (file is None) == (not messages):
        raise InputError(f"give either messages ({decoder.notation.message_form} each) or --input FILE")
    table = Table(
        [Column("message"), Column("codeword"), Column("cycles", optional=True)], json=json, csv=csv
    )
    notation, done = decoder.notation, 0
    with progress() as report:
        for block in (
            [notation.parse_messages(messages or [])]
            if file is None
            else read_messages(decoder, file, notice)
        ):
            reference = decoder.code.encode(block)
            rows: dict[str, list[Any]] = {
                "message": notation.messages(block),
                "codeword": notation.words(reference),
            }
            if decoder.interface.encoder is not None:
                codewords, cycles = decoder.encode(block, workers=workers)
                for row in np.flatnonzero((codewords != reference).any(axis=1))[:1]:
                    (made,) = notation.words(codewords[[row]])
                    notice(
                        f"the firmware encodes {rows['message'][row]} as {made},"
                        f" but the reference code gives {rows['codeword'][row]}"
                    )
                    raise typer.Exit(FAILED)
                rows["cycles"] = cycles.tolist()
            table.add_many(rows)
            done += len(block)
            report("messages", done, None)
    if not done:
        notice("the input holds no messages")
