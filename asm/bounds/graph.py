"""The flow graph, with a node for each instruction in each chain of calls and at each depth of the stack.

Return addresses are data like any other, so a return leads wherever the stack is known to say.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from heapq import heappop, heappush
from typing import NamedTuple

from asm.bounds.source import BoundError, Source
from asm.bounds.steps import Cell, Move, State, Stepper, Transition, widen
from asm.instructions import decode_instruction
from emulator import RETURN_ADDRESS
from emulator.analysis import Interval, outcomes
from emulator.support import ADDRESSES

MAX_NODES = 20_000
MAX_DEPTHS = 256  # at which one instruction may find the stack
START, END = 0, 1

Arc = tuple[int, int]

_STACK_BYTES = 256
_MAX_CELLS = 400
_UNTIL = "if the routine ends here, name this place as an end (until)"
_STOPS = {
    "wait": f"it waits for an interrupt, which may never come; {_UNTIL}",
    "jam": "it stops the CPU",
    "illegal": "it is not an instruction",
}


class OperandsPatched(Exception):
    """The routine writes these bytes of its own operands. The analysis must start again, knowing that."""

    def __init__(self, cells: Collection[int]) -> None:
        self.cells = cells


class CallSite(NamedTuple):
    site: int
    sp: int  # with the return address pushed


class Node(NamedTuple):
    frames: tuple[CallSite, ...]
    address: int
    sp: int


class Graph:
    def __init__(
        self,
        stepper: Stepper,
        source: Source,
        entry: int,
        registers: Mapping[str, int],
        until: Collection[int],
    ) -> None:
        self.stepper, self.source, self.until = stepper, source, until
        self.sp_name = stepper.cpu.stack_register
        self._sp_values = 1 << stepper.cpu.registers[self.sp_name]
        self.sp = registers[self.sp_name]
        call = stepper.called({**registers, self.sp_name: self.sp + 2}, RETURN_ADDRESS)
        if len(call.stores) != 2:
            raise BoundError(f"the stack is not in RAM, with {self.sp_name.upper()} = ${self.sp:X}")
        self.initial = call.learnt
        self._sp_offset = min(call.stores) - self.sp  # from the pointer to the last byte pushed
        self.nodes = [Node((), entry, self.sp)] * 2
        self.successors: list[dict[tuple[int | None, int], int]] = [{}, {}]
        self.calls: set[Arc] = set()
        self.trusted_stores: set[int] = set()  # instructions whose stores are assumed to miss code and stack
        self._index: dict[Node, int] = {}
        self._depths = Counter[object]()
        self._handler_ends: set[int] = set()
        self._code: dict[int, int] = {}  # a byte in RAM -> its instruction
        self._writers: dict[int, int] = {}
        self._named: frozenset[Cell] | None = None
        self._code_within: dict[Interval, bool] = {}
        if stepper.cell(entry) not in stepper.bytes:
            raise BoundError(f"the program has no code at ${entry:04X}")
        self.successors[START][entry, self.sp] = self._add(self.nodes[START])
        self._patches: set[int] = set()
        try:
            self._discover()
        except BoundError:
            if not self._patches:  # else it may come of taking a patched operand for a constant
                raise
        if self._patches:
            raise OperandsPatched(self._patches)
        self._named = frozenset(stepper.read_cells)

    def targets(self, node: int) -> set[int]:
        return set(self.successors[node].values())

    def follow(self, node: int, address: int | None, sp: int) -> int | None:
        return END if node in self._handler_ends else self.successors[node].get((address, sp))

    def is_jump(self, arc: Arc) -> bool:
        origin, target = (self.nodes[node] for node in arc)
        after = origin.address + len(self.stepper.code(origin.address))
        return arc not in self.calls and target.address != after and len(target.frames) == len(origin.frames)

    def advance(self, node: int, state: State) -> tuple[Transition, Iterator[tuple[Move, int, State]]]:
        """The ways on from a node of the finished graph, each with its next node and state."""
        step = self._step(node, state)
        return step, (self._take(node, move, state) for move in step.moves)

    def _step(self, node: int, state: State) -> Transition:
        if node in self._handler_ends:  # it pulls what an interrupt pushed, not our return address
            state = {self.sp_name: state[self.sp_name]}
        return self.stepper.step(self.nodes[node].address, state)

    def _take(self, node: int, move: Move, state: State) -> tuple[Move, int, State]:
        after = self._apply(self.nodes[node], move, state)
        target = self.follow(node, move.target, self._sp_of(self.nodes[node], after))
        if target is None:
            raise self._lost(self.nodes[node], move)
        return move, target, after

    def _discover(self) -> None:
        states, queue, queued = {END + 1: self.initial}, [END + 1], {END + 1}
        while queue:
            queued.remove(index := heappop(queue))
            node, state = self.nodes[index], states[index]
            for move in self._step(index, state).moves:
                after = self._apply(node, move, state)
                sp = self._sp_of(node, after)
                target = self.follow(index, move.target, sp) or self._link(index, move, sp)
                self.successors[index][move.target, sp] = target
                old = states.get(target)
                new = after if old is None else widen(old, after)
                if target != END and (old is None or len(new) < len(old)):
                    states[target] = new
                    if target not in queued:
                        queued.add(target)
                        heappush(queue, target)

    def _link(self, index: int, move: Move, sp: int) -> int:
        node, target, refuse = self.nodes[index], move.target, self.source.refuse
        frames = node.frames
        if move.flow in _STOPS:
            raise refuse(node.address, _STOPS[move.flow])
        if target is None:
            raise self._lost(node, move)
        if move.flow == "call":
            frames = self._called(node, sp)
        elif self.stepper.is_computed(node.address):
            while frames and self._is_above(sp, frames[-1].sp):
                frames = frames[:-1]
            if not frames and self._is_above(sp, self.sp):
                if target != RETURN_ADDRESS:
                    raise self._lost(node, move)
                return END
        if target in self.until:
            return END
        if self.stepper.cell(target) not in self.stepper.bytes:
            raise refuse(node.address, f"it leads to ${target:04X}, where the program has no code")
        following = self._index.get(Node(frames, target, sp)) or self._add(Node(frames, target, sp))
        if move.flow == "call":
            self.calls.add((index, following))
        return following

    def _called(self, node: Node, sp: int) -> tuple[CallSite, ...]:
        frames = node.frames
        for depth, frame in enumerate(frames):
            if frame.site == node.address:
                if self._is_above(frame.sp, sp):
                    raise self.source.refuse(node.address, "this call is recursive")
                frames = frames[:depth]  # the earlier call was abandoned
        return (*frames, CallSite(node.address, sp))

    def _is_above(self, sp: int, other: int) -> bool:
        return 0 < (sp - other) % self._sp_values < self._sp_values // 2

    def _add(self, node: Node) -> int:
        refuse, stepper = self.source.refuse, self.stepper
        if len(self._index) >= MAX_NODES:
            reason = f"with each call followed, the routine is past the limit of {MAX_NODES:,} instructions"
            raise refuse(node.address, reason)
        self._depths[node[:2]] += 1
        if self._depths[node[:2]] >= min(MAX_DEPTHS + 1, self._sp_values):
            raise refuse(node.address, "the stack is at another depth on each pass through this line")
        for offset in range(len(stepper.code(node.address))):
            cell = stepper.cell((node.address + offset) % ADDRESSES)
            if cell not in stepper.bytes:
                raise refuse(node.address, "the program ends within this instruction")
            if cell in stepper.patched and self._is_operand(node.address, cell):
                continue
            if stepper.kind(cell) == "ram":
                self._code[cell] = node.address
            if cell in self._writers or cell in stepper.patched:
                self._patch(self._writers.get(cell, node.address), cell)
        is_outermost = (node.frames, node.sp) == ((), self.sp)
        if is_outermost and self._mnemonic(node) == "RTI":
            self._handler_ends.add(len(self.nodes))
        self._index[node] = len(self.nodes)
        self.nodes.append(node)
        self.successors.append({})
        return self._index[node]

    def _mnemonic(self, node: Node) -> str:
        return decode_instruction(
            self.stepper.cpu.name, self.stepper.code(node.address), node.address
        ).mnemonic

    def _sp_of(self, node: Node, state: State) -> int:
        low, high = state.get(self.sp_name, (0, 1))
        if low != high:
            raise self.source.refuse(node.address, "the stack pointer comes to depend on data")
        return low

    def _apply(self, node: Node, move: Move, state: State) -> State:
        state = state | move.learnt
        for lost in move.lost:
            state.pop(lost, None)
        for cell in move.stores:
            if cell in self._code:
                self._patch(node.address, cell)
            self._writers[cell] = node.address
        for span in move.scattered:
            state = self._scatter(node, span, state)
        if len(state) > _MAX_CELLS and self._named is not None:  # a filled buffer would slow every step
            named, stack = self._named, self._stack(node)
            state = {c: v for c, v in state.items() if isinstance(c, str) or c in named or c in stack}
        return state

    def _stack(self, node: Node) -> set[int]:
        """What has been pushed since the entry or, on a stack of the routine's own, its return addresses."""
        depth = (self.sp - node.sp) % self._sp_values
        pointers = [self.sp, *(frame.sp for frame in node.frames)]
        pointers += range(node.sp, self.sp) if depth < _STACK_BYTES else ()
        return {self.stepper.cell((sp + self._sp_offset + i) % ADDRESSES) for sp in pointers for i in (0, 1)}

    def _scatter(self, node: Node, span: Interval, state: State) -> State:
        """Forgets all that the store may hit, but the stack."""
        low, high = (0, ADDRESSES - 1) if self.stepper.board.mirrors else span
        stack = self._stack(node)
        if self._named is not None:
            if span not in self._code_within:
                self._code_within[span] = any(low <= cell <= high for cell in self._code)
            # A range that starts in the code, and not just at the start of a page, is aimed at it.
            if span[1] - span[0] <= 0xFF and span[0] & 0xFF and {span[0], span[0] + 1} <= self._code.keys():
                raise self._modifies(node.address, span[0])
            if self._code_within[span] or any(low <= cell <= high for cell in stack):
                self.trusted_stores.add(node.address)
        return {c: v for c, v in state.items() if isinstance(c, str) or not low <= c <= high or c in stack}

    def _is_operand(self, address: int, cell: int) -> bool:
        """Whether the byte is data or an address of data, which cannot change the instruction's kind."""
        cpu, code = self.stepper.cpu.name, self.stepper.code(address)
        opcode = decode_instruction(cpu, code, address).opcode
        if opcode is None or any(outcome.flow != "next" for outcome in outcomes(cpu, code, address)):
            return False
        first = len(opcode.encoding) + opcode.mode.has_post_byte
        return any(self.stepper.cell((address + at) % ADDRESSES) == cell for at in range(first, len(code)))

    def _patch(self, writer: int, cell: int) -> None:
        if cell in self.stepper.patched or not self._is_operand(self._code[cell], cell):
            raise self._modifies(writer, cell)
        self._patches.add(cell)
        if self._named is not None:  # the graph is finished
            raise OperandsPatched(self._patches)

    def _modifies(self, writer: int, cell: int) -> BoundError:
        return self.source.refuse(
            writer, f"it changes the instruction at {self.source.place(self._code[cell])}"
        )

    def _lost(self, node: Node, move: Move) -> BoundError:
        if move.flow == "return":
            reason = "the stack does not hold a known return address here"
        elif self._mnemonic(node).startswith(("SWI", "BRK")):
            reason = f"its vector is not in ROM; {_UNTIL}"
        else:
            kind = "call" if move.flow == "call" else "jump"
            reason = f"this indirect {kind} goes where a register or RAM says, and that is not known"
        return self.source.refuse(node.address, reason)
