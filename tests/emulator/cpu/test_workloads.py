"""Whole programs with known answers, and the same count on both compiled engines."""

import pytest

from benchmarks.workloads import C_JOBS, CPUS, JOBS, LARGE_JOBS, Workload
from emulator import Machine


@pytest.mark.parametrize("cpu", CPUS)
@pytest.mark.parametrize("job", JOBS)
def test_workload(job, cpu):
    workload, ends = Workload(job, cpu), []
    for engine in ("interpreter", "translator"):
        machine = workload.machine(engine)
        workload.load(machine, rounds=2)
        assert machine.run(until=workload.address("done"), max_cycles=10**7).reason == "until"
        workload.check(bytes(machine.memory), 2, engine)
        ends.append((machine.cycles, dict(machine.registers), bytes(machine.memory)))
    assert ends[0] == ends[1]


@pytest.mark.parametrize(("job", "cpu"), [(job, cpu) for job, cpus in LARGE_JOBS.items() for cpu in cpus])
def test_large_workload_in_ram_and_in_rom(job, cpu, needs_tool):
    if job in C_JOBS:
        needs_tool("cl65")
    workload = Workload(job, cpu)
    for machine in (Machine(cpu, "interpreter"), workload.machine("interpreter")):
        workload.load(machine, rounds=1)
        assert machine.run(until=workload.address("done"), max_cycles=3_000_000).reason == "until"
        workload.check(bytes(machine.memory), 1, "interpreter")
        assert machine.cycles > 300_000
