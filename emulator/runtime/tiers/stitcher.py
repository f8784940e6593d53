"""The first tier: joins a stencil for each instruction, and fills in its holes. Written in the subset.

It knows no CPU. `native/stencils` makes the stencils from a description, and lays out the `words` that say
which one an instruction needs and how to patch it.
"""

from emulator.cpu.opcodes import MAX_LENGTH
from emulator.runtime.bus import RAM, ROM, Bus
from emulator.runtime.calculator import Calculator
from emulator.runtime.control import TRANSLATED
from emulator.runtime.subset import PAGE, Count, Part, Word, outlined
from emulator.runtime.tiers.guard import OFTEN, STITCHED

# The first words: the roots of three decision trees, and the stencils that are no instructions.
STEADY, UNSTEADY, CALLING, CHECK, LEAVE, EXIT, LOOK_UP, JUMP, HOP, BAIL, HEADER_SIZE = range(11)

# A node of a tree starts with its kind. SWITCH has a formula, and then a node for each of its values. THEN
# has the stencil of an instruction's second half, and the node for its first.
SWITCH, THEN, STENCIL = range(1, 4)

# The words of a STENCIL after its kind. Its patches come last.
START, SIZE = 1, 2  # of its machine code
LENGTH, FIXED = 3, 4  # the instruction's bytes, and how many of them are built in
OBSTACLE = 5  # a formula: unless it gives 0, the instruction touches a device or unmapped space
ONWARD = 6  # a formula for the instruction whose code must follow, or 0
RESUMES = 7  # the next instruction is likely to be run later, as after a call
UNDO = 8  # the stencil that takes this one back, if it is a first half
PATCHES = 9  # how many

# A patch is an offset, a kind, a formula and a number to add.
TO_VALUE, TO_INSTRUCTION, TO_BAIL, TO_LEAVE = range(4)
PATCH_SIZE = 4

LAST_ADDRESS = 0xFFFF - 2 * MAX_LENGTH  # so that no stencil need allow for an address that wraps
CODE_SIZE = 1 << 22
MAX_LINKS = 1 << 14  # jumps that one stitching leaves open until its end
_SPARE_LINKS, _SPARE_CODE = 256, 96 * MAX_LINKS  # enough to finish an instruction, and to close them all
_WRITABLE, _EXECUTABLE = 1 | 2, 1 | 4  # for mprotect


class Stitcher(Part):
    ready: bool  # the host has given it stencils, and room for code
    protect: int  # the address of mprotect
    stitchings: Count
    end: Count  # of the code
    met: Count  # entries of `listed`
    queued: Count
    open_links: Count
    second_half: Count  # of the instruction that `find` has last found, or 0
    carried: Word  # the address that a first half hands to the second

    def __init__(self, bus: Bus, calculator: Calculator) -> None:
        self.bus, self.guard, self.marks, self.calculator = bus, bus.guard, bus.control.marks, calculator
        space = self.space
        self.words, self.stencils, self.code = space.tape("q"), space.tape(), space.tape()
        self.entries = space.array("q", 0x10000, saved=False)  # the best code for each address, or 0
        self.stitched = space.array("q", 0x10000, saved=False)  # this tier's
        self.needs = space.array("H", 0x10000, saved=False)  # the cycles that a region needs, to start there
        self.is_met = space.array("B", 0x10000, saved=False)  # stitched, or found unfit
        self.listed = space.array("H", 0x10000, saved=False)  # those addresses
        self.queue = space.array("H", 2 * MAX_LINKS, saved=False)
        self.link_at, self.link_to, self.link_by = (
            space.array("q", MAX_LINKS, saved=False) for _ in range(3)
        )
        self.before = space.array("q", 8, saved=False)  # the fields that a first half has changed

    @outlined
    def stitch(self, start: int) -> int:
        """Translates all that can be seen to follow from an address. Returns how many instructions."""
        if self.end > CODE_SIZE - 2 * _SPARE_CODE:
            self.flush()
        met, first, page = self.met, self.choose(start), self.end & -PAGE
        if not first or not self.allow(_WRITABLE, page, CODE_SIZE):
            return 0
        if not self.end:
            self.place(self.words[LEAVE], 0, 0, 0)
        self.queued = self.open_links = 0
        self.stitchings += 1
        self.follow(start, first)
        while self.queued and self.has_room():
            self.queued -= 1
            address = self.queue[self.queued]
            self.follow(address, self.guess(address))
        self.close_links()
        if not self.allow(_EXECUTABLE, page, self.end):
            self.flush()
        return self.met - met

    @outlined
    def flush(self) -> None:
        """Forgets all stitched code."""
        while self.met:
            self.met -= 1
            address = self.listed[self.met]
            self.is_met[address] = False
            self.stitched[address] = 0
            if not self.needs[address]:
                self.entries[address] = 0
                self.marks[address] &= ~TRANSLATED
            for offset in range(MAX_LENGTH):
                self.bus.slow_write[address + offset] &= ~STITCHED
        self.end = 0

    def allow(self, use: int, start: int, end: int) -> bool:
        """No code is writable and executable at once. Changing that takes time for each page."""
        self.ready = (
            self.space.call(self.protect, self.code.descriptor[0] + start, end - start, use) & 0xFF == 0
        )
        return self.ready

    def has_room(self) -> bool:
        return self.open_links < MAX_LINKS - _SPARE_LINKS and self.end < CODE_SIZE - _SPARE_CODE

    def value(self, formula: int, address: int) -> int:
        return self.calculate(formula, address) if formula else 0

    @outlined
    def calculate(self, formula: int, address: int) -> int:
        return self.calculator.evaluate(self.words, formula, address)

    # Choosing stencils

    def guess(self, address: int) -> int:
        """As `choose`, for an address that may never be reached. A run of zeros is more likely a buffer."""
        memory = self.bus.memory
        return self.choose(address) if memory[address] | memory[address + 1] | memory[address + 2] else 0

    @outlined
    def choose(self, address: int) -> int:
        """The stencil for an instruction that is still to be stitched and can be, or 0."""
        if self.is_met[address] or self.marks[address] & ~TRANSLATED:
            return 0
        self.is_met[address] = True
        self.listed[self.met] = address
        self.met += 1
        if address > LAST_ADDRESS:
            return 0
        for offset in range(MAX_LENGTH):
            self.guard.note_reloads(address + offset)
        stencil = self.find(STEADY, address)
        if stencil and self.unsteadiness(address + 1, address + self.words[stencil + LENGTH]):
            stencil = self.find(UNSTEADY, address) or self.find(STEADY, address)
        if stencil and self.is_obstructed(stencil, address):
            stencil = self.find(CALLING, address) or self.find(STEADY, address)
        if not stencil or self.unsteadiness(address, address + self.words[stencil + FIXED]) >= OFTEN:
            return 0
        return stencil

    @outlined
    def find(self, tree: int, address: int) -> int:
        words, node = self.words, self.words[tree]
        self.second_half = 0
        while node and words[node] != STENCIL:
            if words[node] == THEN:
                self.second_half, node = words[node + 1], words[node + 2]
            else:
                node = words[node + 2 + self.calculate(words[node + 1], address)]
        return node

    @outlined
    def is_obstructed(self, stencil: int, address: int) -> int:
        words, second = self.words, self.second_half
        after = address + words[stencil + LENGTH]
        return self.value(words[stencil + OBSTACLE], address) or (
            second and self.value(words[second + OBSTACLE], after)
        )

    @outlined
    def unsteadiness(self, address: int, end: int) -> int:
        found = 0
        while address < end:
            is_memory = self.bus.owner[address] == RAM or self.bus.owner[address] == ROM
            found |= self.guard.unsteady[address] if is_memory else OFTEN
            address += 1
        return found

    # Making code

    @outlined
    def follow(self, address: int, stencil: int) -> None:
        """Places instructions one after another, for as long as each runs into a new one."""
        while stencil:
            address, stencil = self.place_instruction(address, stencil), 0
            if address >= 0:
                stencil = self.guess(address) if self.has_room() else 0
                if not stencil:
                    self.place(self.words[JUMP], address, address, 0)

    def place_instruction(self, address: int, stencil: int) -> int:
        """Returns the address whose code must follow, or -1."""
        words, second, after = self.words, self.second_half, address + self.words[stencil + LENGTH]
        self.stitched[address] = self.code.descriptor[0] + self.end
        self.marks[address] = TRANSLATED
        if self.needs[address]:
            self.place(words[HOP], address, address, 0)
        else:
            self.entries[address] = self.stitched[address]
        if self.is_obstructed(stencil, address):
            stencil, second = words[BAIL], 0
        self.build_in(address, address + words[stencil + FIXED])
        self.place(words[CHECK], address, address, 0)
        self.place(stencil, address, address, 0)
        base = address
        if second:
            self.place(second, after, address, words[stencil + UNDO])
            stencil, base = second, after
        if words[stencil + RESUMES]:
            self.enqueue(after)
        return self.calculate(words[stencil + ONWARD], base) if words[stencil + ONWARD] else -1

    def build_in(self, address: int, end: int) -> None:
        while address < end:
            if self.bus.owner[address] == RAM:
                self.bus.slow_write[address] |= STITCHED
                self.guard.in_use = True
            address += 1

    def enqueue(self, address: int) -> None:
        if not self.is_met[address] and self.queued < len(self.queue):
            self.queue[self.queued] = address
            self.queued += 1

    @outlined
    def place(self, stencil: int, address: int, instruction: int, undo: int) -> None:
        """Copies and patches a stencil. If it bails out, `undo` is run, and `instruction` is interpreted."""
        words, start = self.words, self.end
        self.code.copy(start, self.stencils, words[stencil + START], words[stencil + SIZE])
        self.end += words[stencil + SIZE]
        patch = stencil + PATCHES + 1
        last = patch + PATCH_SIZE * words[stencil + PATCHES]
        while patch < last:
            at, kind, value = start + words[patch], words[patch + 1], self.value(words[patch + 2], address)
            if kind == TO_VALUE:
                self.put(at, value + words[patch + 3])
            elif kind == TO_LEAVE:
                self.aim(at, 0)
            else:
                link = self.open_links
                self.open_links += 1
                self.link_at[link] = at
                self.link_to[link] = instruction if kind == TO_BAIL else value
                self.link_by[link] = undo if kind == TO_BAIL else -1
                if kind == TO_INSTRUCTION:
                    self.enqueue(value)
            patch += PATCH_SIZE

    def close_links(self) -> None:
        """Aims the open jumps. The ways out that they need come after the code, and so stay out of caches."""
        link, way_out, way_out_of = 0, 0, -1
        while link < self.open_links:
            address, undo, target = self.link_to[link], self.link_by[link], self.end
            if undo < 0 and self.stitched[address]:
                target = self.stitched[address] - self.code.descriptor[0]
            elif undo < 0:
                self.place(self.words[LOOK_UP], address, address, 0)
            elif way_out_of == undo << 16 | address:
                target = way_out
            else:
                way_out, way_out_of = target, undo << 16 | address
                if undo:
                    self.place(undo, address, address, 0)
                self.place(self.words[EXIT], address, address, 0)
            self.aim(self.link_at[link], target)
            link += 1

    def aim(self, at: int, target: int) -> None:
        self.put(at, target - at - 4)

    def put(self, at: int, value: int) -> None:
        for byte in range(4):
            self.code[at + byte] = value >> 8 * byte
