"""`microcycle reproduce`: the papers' printed figures against measured ones."""

import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from emulator import InputError
from emulator.support import reserve_outputs, write_files
from harness.experiments import image
from harness.papers import Finding, Paper, Plot, Run, choose_papers, matches, paper_names
from workbench.arguments.options import Csv, Engine, Json, Workers
from workbench.cli import FAILED
from workbench.output.progress import clear_progress, progress
from workbench.output.report import page, terminal, wording
from workbench.output.tables import Table


def command(
    papers: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PAPER]...", help=f"{', '.join(paper_names())}. The default is all."),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option("--only", metavar="ID", help="Only these claims: an id, its first parts, or a pattern."),
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="Take larger samples, for tighter figures.")] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Show every row, with its id and tolerance.")
    ] = False,
    plot_folder: Annotated[
        Path | None, typer.Option("--plots", metavar="DIR", help="Draw the curves there, as PNG files.")
    ] = None,
    html: Annotated[
        Path | None, typer.Option("--html", metavar="FILE", help="Write the whole report as one page.")
    ] = None,
    json: Json = False,
    csv: Csv = False,
    engine: Engine = "auto",
    workers: Workers = None,
) -> None:
    """Measure what the papers printed, and compare.

    The exit status is 1 if any claim has the verdict `failed`.
    """
    started, patterns = time.monotonic(), only or []
    drawing = html is not None or plot_folder is not None
    chosen = choose_papers(papers or paper_names(), patterns, drawing)
    _reserve(html, plot_folder, chosen)
    run = Run(engine, workers, full)
    chapters = []
    # All the rows of several papers would fill a thousand lines.
    with_rows = verbose or bool(patterns) or len(chosen) == 1
    with Table([], json=json, csv=csv) as table, progress() as run.progress:
        for paper in chosen:
            findings = _check(paper, patterns, run, table, with_rows, verbose)
            figures = []
            for figure in paper.figures:
                if drawing and (not patterns or matches(figure.id, patterns)):
                    run.label = f"{paper.name}: {figure.title}"
                    figures.append((figure, figure.measure(run)))
            chapters.append(page.Chapter(paper, findings, figures))
    _write(chapters, run, html, plot_folder)
    if table.is_text and len(chosen) > 1 and not patterns:
        found = {chapter.paper.name: chapter.findings for chapter in chapters}
        _show(terminal.summary(found, time.monotonic() - started))
        if not verbose:
            _show(terminal.pointers())
    if any(finding.verdict == "failed" for chapter in chapters for finding in chapter.findings):
        raise typer.Exit(FAILED)


def _reserve(html: Path | None, plot_folder: Path | None, papers: Sequence[Paper]) -> None:
    """Refuses a bad place now, and not after minutes of work."""
    if plot_folder is None:
        reserve_outputs(html)
        return
    if plot_folder.exists() and not plot_folder.is_dir():
        raise InputError(f"{plot_folder}: --plots takes a folder, and this is a file")
    if not plot_folder.parent.is_dir():
        raise InputError(f"{plot_folder}: cannot write it: there is no folder {plot_folder.parent}")
    plot_files = [_plot_file(plot_folder, plot) for paper in papers for plot in paper.figures]
    reserve_outputs(html, *plot_files, new_folder=plot_folder)


def _plot_file(folder: Path, plot: Plot) -> Path:
    return folder / f"{plot.id}.png"


def _check(
    paper: Paper, patterns: Sequence[str], run: Run, table: Table, with_rows: bool, verbose: bool
) -> list[Finding]:
    """Measure a paper's claims, and show each as soon as it is judged."""
    claims = paper.select(*patterns)
    findings: list[Finding] = []
    is_shown = table.is_text and with_rows and bool(claims)
    if is_shown:
        _show(terminal.heading(paper))
    for number, claim in enumerate(claims, 1):
        run.label = f"{paper.name} {number}/{len(claims)}: {claim.what}"
        run.report(0, 1)
        finding = claim.check(run)
        if is_shown:
            _show(terminal.claim_lines(finding, findings[-1] if findings else None, verbose))
        elif not table.is_text:
            table.add(wording.record(finding))
        findings.append(finding)
    if is_shown:
        _show(terminal.footing(findings))
    return findings


def _write(chapters: Sequence[page.Chapter], run: Run, html: Path | None, plot_folder: Path | None) -> None:
    contents = {}
    if plot_folder is not None:
        for chapter in chapters:
            for figure, measured in chapter.figures:
                contents[_plot_file(plot_folder, figure)] = image(measured, "png")
        plot_folder.mkdir(exist_ok=True)
    if html is not None:
        contents[html] = page.render(chapters, run).encode()
    write_files(contents)


def _show(lines: Iterable[str]) -> None:
    clear_progress()
    print(*lines, sep="\n", flush=True)
