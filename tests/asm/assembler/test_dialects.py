"""The dialects of other assemblers. In the cases, ` / ` separates lines."""

import random
import re
import subprocess

import pytest

from asm import Advice, AssemblyError, assemble, read_image
from asm.dialects.marks import FOREIGN
from tests.asm.assembler.test_syntax import lines
from workbench.output.advice import remedy

CASES = {
    ("8080", "dri"): [
        (" NOP ;idle! RET /  NOP ;stop! it is late", "00 c9 00"),
        (" LXI H,'AB' /  DB 'AB' /  DW $,$", "214142 4142 0500 0700"),
        (" IF 2 /  NOP /  ENDIF /  DW (0-3)*5/2 /  DB MOV,PUSH", "f87f 40c5"),
        (" PUSH A /  DAD M", "f5 39"),
        (" IF 0 /  IF 1 /  ELSE /  ELSE /  DB 2 /  ENDIF /  ENDIF /  DB 3", "03"),
        ("T MACRO P,Q /  DB '&P&Q','X&Q',Q /  ENDM /  T a,1", "4131 5831 01"),
        ("HOME: / HOME: NOP /  DB HIGH 1234H+100H", "00 13"),
        ("W MACRO V,N /  DW V N /  ENDM /  W %1+2,<;a note, for the listing> ;why /  NOP", "0300 00"),
        (" $-MACRO / HERE :MVI E,1 /  JMP HERE", "1e01 c30000"),
        ("T MACRO P /  IF NUL P /  DB 1 /  ELSE /  DB P /  ENDM /  T /  T 2 /  DB 3", "01 02 03"),
        ("T MACRO N,P /  IF N=0 OR NUL P /  DB N /  ENDIF /  ENDM /  T 0,X /  T 1,$ /  T 2", "00 02"),
        (
            "T MACRO P /  IF NUL P /  DB 1 /  ELSE /  IF P = 0 /  DB 2 /  ELSE /  DB 3 /  ENDIF /  ENDIF"
            " /  ENDM /  T /  T 0 /  T 5",
            "01 02 03",
        ),
        (" REPT 65535 /  NOP /  EXITM /  ; A /  ; B /  ENDM", "00"),
    ],
    ("8080", "as"): [
        (" MVI L,1234H#256 /  DB 5!1,2^3,1+1<<2", "2e34 04 08 05"),
        ('S EQU "a\\n" /  DB S,STRLEN(S),2 DUP (7),2 DUP 0', "610a 02 0707 0000"),
        ("M MACRO {GLOBALSYMBOLS} / L: NOP /  ENDM /  M /  IFUSED Q /  NOP /  ENDIF /  DW L", "00 0000"),
        (" IF 0 /  DB 1 /  ELSE 1=2 /  DB 2 /  ELSE 2=2 /  DB 3 /  ELSE /  DB 4 /  ENDIF", "03"),
        ("- NOP /  JMP - /  JMP + / + NOP", "00 c30000 c30700 00"),
        ("F FUNCTION Q,Q+1 / P PORT 3 /  DB F(1)*2, \\ /  P", "0403"),
        ("M MACRO V / L: JMP L /  DB V /  ENDM /  M 1 /  M 2", "c30000 01 c30400 02"),
        (" SWITCH 2 /  CASE 1 /  NOP /  CASE 2,3 /  RET /  ENDCASE /  ENUM P,Q /  DB Q", "c9 01"),
    ],
    ("8080", None): [
        (" DW X'4488'", "8844"),
        (" .project a.com /  NOP ;saved by\r\x8a; WordStar\x8d\n RET", "00 c9"),
    ],
    ("6809", "lwasm,undefined=zero"): [(" IFNE ONCE-1 / ONCE SET 1 /  FCB L /  ENDC / L NOP", "01 12")],
    ("6502", None): [(".macro pause /  NOP / .endm /  pause /  BNE L / L RTS", "ea d000 60")],
    ("6800", "as"): [(" FCC 'a\\\\b' /  LDA #1 /  LDB #2 /  FCB [2]7", "615c62 8601 c602 0707")],
    ("6800", "crasm"): [
        (" DUMMY /  * = $10 / V DS 1 /  CODE /  * = $100 /  LDAA V", "9610"),
        ("* EQU $200 /  ADDR DS 1 /  LDX #ADDR /  DDB 1", "00 ce0200 0100"),
        ('V = 1 / V = 2 /  DB V,5|3&8 /  ASC "a\\0"', "02 05 6100"),
    ],
    ("6800", None): [
        (" NOGEN /  .MSFIRST /  PRAGMA 6809 /  NOP", "01"),
        (
            " ORG $200 /  BSS /  ORG 16 / V DS 2 /  CODE /  NOP /  BSS / W DS 1 /  CODE /  DW *,W",
            "01 0201 0012",
        ),
        ("#define BYTES .BYTE /  BYTES 1,2", "0102"),
    ],
    ("6809", "as9"): [
        (" FDB ELSE / ELSE /  RTS", "0002 39"),
        ("len EQU 1 / LEN EQU 2 /  FCB len,LEN,1+2*3", "01 02 09"),
        (" NOP /  END /  LDA $FFFF,X /  LDA $-10,X", "12 a689ffff a616"),
    ],
    ("6809", "lwasm"): [
        (' LDA 0,X /  LDA 1-1,X /  LDA #1+2&2 /  LDD #"AB', "a600 a684 8602 cc4142"),
        ("a@ BRA a@ /  / a@ BRA a@ / ! BRA < /  BRA > / ! RTS", "20fe 20fe 20fe 2000 39"),
        ("S STRUCT / P RMB 1 / Q RMB 2 /  ENDSTRUCT /  FCB S.Q,sizeof{S}", "0103"),
        (' PRAGMA cescapes,index0tonone /  FCC "\\n" /  LDA 0,X', "0a a684"),
        (" PRAGMA autobranchlength / L NOP /  LBRA L /  BNE M / M RTS", "12 20fd 10260000 39"),
        ("M MACRO /  FCB {10},\\1 /  ENDM /  M 1,2,3,4,5,6,7,8,9,10", "0a01"),
        (" ORG 256 /  LDA $-10,X /  LEAX ,PCR", "a610 308c00"),
        ("M MACRO /  LDA \\1 /  ENDM /  M 1\\,X", "a601"),
        (" IF 1 /  FCB 1 /  ELSE /  FCB 2 /  ELSE /  FCB 3 /  ENDC", "0103"),
        ("V EQU $12 /  LDA *V / M MACRO /  FCB \\#,{2} /  ENDM /  M 5,6", "9612 0206"),
    ],
    ("6809", "a09"): [
        (" LDA 0,X /  LDA #1 + 2 & 2  TWO", "a600 8602"),
        (" ORG $4000 /  LEAY M,PC /  RTS / M FCB 1", "318d0001 39 01"),
        (" TFR A,B  // copy /  LDA #1  !!! /  LDB #1 << 2  => four", "1f89 8601 c604"),
        ("GAME NOP /  FDB GAME / GAME END", "12 0000"),
        (" RPT 2 /  ASLD /  IF 1,1 /  NOP /  CPY #1", "5849 5849 108c0001"),
    ],
    ("6809", "asm6809"): [
        ("1 DECA /  BNE 1b /  BRA 1f / 1 RTS", "4a 26fd 2000 39"),
        (' LDA 5 /  FCB 010,7/2*2,1 ? 2 : 3 /  FCV "A1"', "b60005 08 07 02 4171"),
        (" IF SIZE /  ELSE / SIZE EQU 3 /  ENDIF /  FCB SIZE", "03"),
        ("N EQU #-5 /  LDB #N /  LEAX [,PCR]", "c6fb 309c00"),
        (" ORG $10 /  PUT $20 / L FDB L /  FCC /A/,0", "0010 4100"),
    ],
    ("6809", None): [(" LDA #&10 /  FCC /A\x7fB/ / \x7f\x7f RTS", "860a 417f42 39")],
    ("6502", "merlin"): [
        (' ASC "HI" /  ASC \'HI\',00 /  DCI "HI" /  STR \'A\' /  LDA #"A"', "c8c9 484900 c849 0141 a9c1"),
        (" LST OFF / G HEX 01FF / :L BNE :L / ]L BNE ]L / ]L BNE ]L", "01ff d0fe d0fe d0fe"),
        ("M MAC /  LDA ]1 /  STA ]2 /  <<< /  M #1;2 /  DO 0 /  NOP /  FIN", "a901 8502"),
        (" DO 0 / M MAC /  INC ]1 /  EOM /  NOP /  FIN / 80VID = $10 /  M 80VID /  DFB 10H", "e610 10"),
        (" DUM $10 / V DS 2 /  DEND /  LDA: V /  BRK 7 /  DFB 1+2*3,{1+2*3},6!3", "ad1000 0007 09 07 05"),
        ("]V = 0 /  LUP 2 /  DFB ]V / ]V = ]V+1 /  --^ / L DA L", "0001 0280"),
    ],
    ("6502", "ca65"): [
        (" .BYTE 1 ,   2, 3 /  LDA #1+2<<3", "010203 a911"),
        (".if 0 .or 1 /  NOP / .endif / .if .defined(Q) /  NOP / .endif /  RTS", "ea 60"),
        (".org $200 / : BNE :- /  BNE :+ / : RTS", "d0fe d000 60"),
        (".org $200 / .proc one / l: RTS / .endproc / l: JMP one::l", "60 4c0002"),
        ('.rodata /  .byte 1 / .code /  NOP / .segment "STARTUP" /  CLC', "18 ea 01"),
        (
            ".struct P / u .byte / v .word / .endstruct /  .byte P::v,.sizeof(P)",
            "0103",
        ),
        (".org $20 / .globalzp t /  LDA t,X / t: .byte 1", "b522 01"),
        (' NOP / .segment "EXEHDR" / .segment "INIT" / .code /  RTS', "ea 60"),
        (".enum / p / q / .endenum /  .byte q", "01"),
        ('.define N 2 / .repeat N,i /  .byte .strat("ab",i) / .endrepeat', "6162"),
        (
            ".macpack longbranch / .macpack generic / .org 0 / l: add #1 /  jeq l /  jne m / m:",
            "186901 f0fb f0034c0a00",
        ),
        (".feature bracket_as_indirect / /* one / two */ /  LDA [1],Y /  .byte 1, \\ /  2", "b101 0102"),
    ],
    ("6502", "modern"): [(' .BYTE "\\033"', "1b")],
}


def assembled(source, cpu, dialect=None, **options):
    return assemble(lines(source), cpu, dialect=dialect, **options)


@pytest.mark.parametrize(
    ("cpu", "dialect", "source", "expected"),
    [(*key, *case) for key, cases in CASES.items() for case in cases],
)
def test_source_gives_its_assemblers_bytes(cpu, dialect, source, expected):
    program = assembled(source, cpu, dialect)
    assert program.image.to_bytes().hex() == expected.replace(" ", "")
    assert not program.warnings


@pytest.mark.parametrize(
    ("cpu", "dialect", "source", "expected", "words"),
    [
        ("6809", "as9", " LDA #256", "8600", "is cut"),
        ("6809", "lwasm", " TFR Y,A", "1f28", "differ in size"),
        ("6809", "asm6809", " FCC 'AB'", "4142", "would make one byte"),
        ("6809", "lwasm", " PULS A, PC", "3582", "would leave out"),
        ("6809", "a09", " * = $C000 / L FDB L", "0000", "could be a statement"),
        ("8080", "dri", " NOP /  END BEGIN", "00", "no entry address"),
        ("8080", "dri", " ORG 0FFFFH /  NOP /  DS 9 / TOP:", "00", "runs past $FFFF"),
        ("8080", None, " DB 1,2, /  NOP", "010200", "comma at the end"),
        ("8080", None, " ORG RET /  NOP", "00", "is taken as an address"),
        ("6809", "lwasm", "SPARE EQU NOWHERE+1 /  NOP", "12", "undefined symbol NOWHERE"),
        ("6800", "a09", " NOP / . /  RTS", "0139", "only a dot"),
        ("6809", None, " .module one /  .area _code /  NOP", "12", "ASxxxx"),
        ("6809", "as9", " LDA <300,X", "a6882c", "does not fit in 8 bits"),
        ("6800", "as9", " LDAA #(1+2) /  LDAB #'(", "8603c628", "only a part of (1+2)"),
        ("6800", "as9", " FCB 12H,$12", "1212", "only a part of 12H"),
        ("6809", "as9", " LSR", "0400", "has no operand"),
        ("6800", "a09", " FCC /AB", "4142", "closing / is missing"),
        ("6800", "crasm", " DUMMY /  DB 1 /  CODE /  NOP", "01", "are left out"),
        ("6809", "a09", " LDA #256", "8600", "is cut"),
        ("8080", None, " NOP /  ORG 0 /  RET", "c9", "overlaps the byte at $0000"),
        ("6809", "lwasm", " ORG $100 /  JMP *+3", "0e03", "forces the direct page"),
        ("8080", "as", " DB 1 ; \\ /  DB 2 /  DB 3", "0103", "ends with a backslash"),
        ("6502", "ca65", ".zeropage / P: .res 2 / .code /  LDA P", "a580", "no .org"),
        ("6502", "ca65", " .org $200 /  NOP /  .org $300 /  RTS", "ea60", "bytes lie"),
    ],
)
def test_what_an_assembler_lets_pass_is_warned_of(cpu, dialect, source, expected, words):
    program = assembled(source, cpu, dialect)
    assert program.image.to_bytes().hex() == expected
    assert [words in warning.message for warning in program.warnings] == [True]


@pytest.mark.parametrize(
    ("cpu", "dialect", "source", "words"),
    [
        ("6809", "lwasm", "P EQU NOWHERE / Q EQU P /  FCB Q", "Q has no value"),
        ("8080", "dri", " ORG 0FFFFH /  DW 1", "runs past"),
        ("6502", "ca65", ' .segment "OAM" / v: .res 1', "can place the segment OAM"),
        ("6809", None, " .area one /  NOP /  .area two /  NOP", "a second area"),
    ],
)
def test_leniency_ends_where_bytes_would_be_wrong(cpu, dialect, source, words):
    with pytest.raises(AssemblyError, match=words):
        assembled(source, cpu, dialect)


def test_our_own_dialect_refuses_a_patch():
    with pytest.raises(AssemblyError, match="overlaps the byte at"):
        assembled(" FCB 1,2 /  ORG 1 /  FCB 3", "6800", "modern")


def advice(source, cpu, dialect=None):
    try:
        return assembled(source, cpu, dialect).advice
    except AssemblyError as error:
        assert str(error).count("note:") == bool(error.advice)
        return error.advice


@pytest.mark.parametrize(
    ("cpu", "source", "dialect"),
    [
        ("8080", " NOP ;idle! RET", "dri"),
        ("8080", " LXI H,'AB'", "dri"),
        ("8080", " DW    'AB'", "dri"),
        ("8080", " IF 1 /  NOP", "dri"),
        ("8080", " MVI A,'\\\\'", "as"),
        ("6809", " LDA #256", "as9"),
        ("8080", 'S EQU "abc" /  DB S', "as"),
        ("6809", " FDB ELSE / ELSE /  RTS", "as9"),
        ("6809", "a@ BRA a@ /  / a@ BRA a@", "lwasm"),
        ("6809", "* Build with lwasm /  LDA 0,X", "lwasm"),
        ("6809", "1 DECA /  BNE 1b", "asm6809"),
        ("6800", " DUMMY / V DS 1 /  CODE /  LDAA V", "crasm"),
        ("6502", ' ASC "HI"', "merlin"),
        ("6502", ' ASL /  ASC "HI"', "merlin"),
        ("6502", " LST OFF / G HEX 01FF / :L BNE :L", "merlin"),
        ("6502", ".zeropage / P: .res 2 / .code /  NOP", "ca65"),
        (
            "6502",
            ".proc a1 / len = 1 / LEN = 2 / .endproc /  LDA NOWHERE / len = 3 / LEN = 4 / Len = 5",
            "ca65",
        ),
    ],
)
def test_the_dialect_that_fits_is_named(cpu, source, dialect):
    assert advice(source, cpu).dialect == dialect
    assert advice(source, cpu, dialect) is None


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ('!to "a.prg",cbm / *=$801 / !zone main /  RTS', "ACME"),
        (" processor 6502 /  seg.u vars /  org $80 / v ds 1", "DASM"),
        ('*=$801 /  .logical $300 /  .null "a" /  .here', "64tass"),
        ("ORG &1900 / .start /  EQUB 1", "BeebAsm"),
        (" .import far /  JSR far", "ld65"),
        (' .segment "VECTORS" /  .word 0', "ld65"),
    ],
)
def test_an_assembler_without_a_dialect_is_named(source, name):
    found = advice(source, "6502")
    assert name in found.message
    assert "run or debug" in remedy(found)
    assert not found.dialect


def test_lenient_dialects_that_disagree_are_all_named():
    assert advice(" LDA #256 /  LDA 0,X", "6809").message.endswith("to other bytes, under lwasm and a09")


def test_every_toolchain_has_a_way_to_build():
    assert len({remedy(Advice("", toolchain=each.name)) for each in FOREIGN}) == len(FOREIGN)


@pytest.mark.parametrize("source", [" BNE 1000", " LDA NOWHERE", " LDQ #1", " LDA #1  ONE"])
@pytest.mark.parametrize("cpu", ["6809", "6502"])
def test_a_plain_mistake_is_not_blamed_on_the_dialect(cpu, source):
    assert advice(source, cpu) is None


@pytest.mark.parametrize(
    ("cpu", "source", "rival"),
    [
        ("6502", " LDA #1+2<<3", "ca65"),
        ("6502", ' ASC "HI"', "merlin"),
        ("8080", " LXI H,'AB'", "dri"),
        ("6800", " FCC 'a\\\\b'", "as"),
        ("6809", " LDA #1+2&2", "lwasm"),
        ("6809", " LEAY M,PC", "a09"),
    ],
)
def test_only_the_line_that_another_dialect_changes_is_named(cpu, source, rival):
    (warning,) = assembled(f" ORG 16384 / {source} / M: JMP M", cpu, warn_dialect=True).warnings
    assert warning.line == 2
    assert rival in re.split("[ ,]", warning.hint)


def expressions(operators, prefixes):
    """Small terms keep clear of what depends on the width of the other assembler's integers."""
    rng = random.Random(operators)
    for _ in range(200):
        signs = rng.sample(operators.split(), 3)
        terms = [rng.choice(prefixes) + str(rng.randrange(1, 9))] + [str(rng.randrange(1, 4)) for _ in signs]
        text = terms[0] + "".join(f" {sign} {term}" for sign, term in zip(signs, terms[1:], strict=True))
        try:
            assemble(f" DW ({text})&$FFFF", "6502", dialect="ca65" if "." in operators else "crasm")
        except AssemblyError:
            continue  # it divides by zero
        yield f"({text})&$FFFF"


def test_expressions_agree_with_ca65(needs_tool, tmp_path):
    terms = list(expressions("+ - * / .mod & | ^ << >> < = >= <> && || .xor", ["", "", "<", ">", "!"]))
    source = "".join(f" .word {term}\n" for term in terms)
    (tmp_path / "a.s").write_text(source)
    subprocess.run([needs_tool("cl65"), "-t", "none", "-o", "a.bin", "a.s"], cwd=tmp_path, check=True)
    assert len(terms) > 150
    assert assemble(source, "6502", dialect="ca65").image.to_bytes() == (tmp_path / "a.bin").read_bytes()


def test_expressions_agree_with_crasm(needs_tool, tmp_path):
    terms = list(expressions("+ - * / & | ^ << >>", [""]))
    source = (
        " CPU 6800\n * = $100\n CODE\n"
        + "".join(f" DW {term.replace(' ', '')}\n" for term in terms)
        + " CODE\n"
    )
    (tmp_path / "a.asm").write_text(source)
    subprocess.run(
        [needs_tool("crasm"), "-o", "a.s19", "a.asm"], cwd=tmp_path, check=True, capture_output=True
    )
    assert len(terms) > 150
    assert assemble(source, "6800", dialect="crasm").image.segments == read_image(tmp_path / "a.s19").segments
