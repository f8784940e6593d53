"""microcycle send"""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from emulator import InputError
from emulator.support import reserve_outputs
from harness import send
from workbench.arguments import options
from workbench.arguments.channels import ChannelName, Parameters, parse_channels
from workbench.cli import FAILED
from workbench.output.progress import progress
from workbench.output.tables import Table


def command(
    name: options.DecoderName,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Any bytes; - is standard input.")],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="What comes out; - is standard output."),
    ] = None,
    ebn0: Annotated[str | None, typer.Option(metavar="DB", help="Eb/N0 in dB.")] = None,
    channel: ChannelName = None,
    p: Annotated[str | None, typer.Option("--p", metavar="P", help="The error probability.")] = None,
    parameters: Parameters = None,
    interleave: Annotated[
        int, typer.Option(metavar="N", min=1, help="Send the symbols of N words in turn, to spread bursts.")
    ] = 1,
    seed: options.Seed = 0,
    settings: options.Settings = None,
    engine: options.Engine = "auto",
    workers: options.Workers = None,
    json: options.Json = False,
    csv: options.Csv = False,
) -> None:
    """Send a file through a noisy channel, and let the firmware mend it.

    The status is 1 unless it comes back byte for byte.

    \b
    microcycle send golay-mixed photo.jpg -o copy.jpg --ebn0 7
    microcycle send rs252 photo.jpg --channel gilbert --p 2e-3 --param leave=0.01 --interleave 16
    """
    if (ebn0 is None and p is None) or len(channels := parse_channels(channel, ebn0, p, parameters)) > 1:
        raise InputError("give the noise as one value of --ebn0 or --p")
    table, is_piped = Table([], json=json, csv=csv), str(output) == "-"
    reserve_outputs(None if is_piped else output)
    decoder = options.open_decoder(name, settings, engine, erasing=channels[0].erases)
    with progress() as report:
        delivery = send(
            decoder,
            channels[0],
            file,
            output,
            interleave=interleave,
            seed=seed,
            workers=workers,
            progress=report,
        )
    with redirect_stdout(sys.stderr if is_piped else sys.stdout), table:
        if table.is_text:
            table.note(str(delivery))
        else:
            table.add(delivery.row())
    if not delivery.intact:
        raise typer.Exit(FAILED)
