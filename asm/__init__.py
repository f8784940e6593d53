"""Source to bytes and back, for the MC6800, MC6809, 8080A and 6502.

>>> assemble(" LDA A #5", "6800").image.to_bytes().hex()
'8605'
"""

from typing import TYPE_CHECKING

from emulator.support import lazy_exports

if TYPE_CHECKING:
    from asm.addresses import address_of as address_of, span_of as span_of
    from asm.assembler.assembly import assemble, assemble_file
    from asm.assembler.expressions import evaluate
    from asm.bounds.bounding import Bound, bound
    from asm.bounds.source import BoundError
    from asm.diagnostics import (
        Advice as Advice,
        AssemblyError,
        Diagnostic,
        LineError as LineError,
        summarise as summarise,
    )
    from asm.disassembler import disassemble
    from asm.images.formats import read_image, write_image
    from asm.images.image import Image, Segment
    from asm.instructions import Instruction, behaviour as behaviour, decode_instruction
    from asm.listings import (
        cycle_range as cycle_range,
        instructions_of as instructions_of,
        line_cycles as line_cycles,
        listing,
        symbol_table as symbol_table,
    )
    from asm.loading import load_placed as load_placed, load_program
    from asm.program import CFunction as CFunction, Program, SourceLine, Symbols as Symbols, is_c as is_c
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = [
    "AssemblyError",
    "Bound",
    "BoundError",
    "Diagnostic",
    "Image",
    "Instruction",
    "Program",
    "Segment",
    "SourceLine",
    "assemble",
    "assemble_file",
    "bound",
    "decode_instruction",
    "disassemble",
    "evaluate",
    "listing",
    "load_program",
    "read_image",
    "write_image",
]
