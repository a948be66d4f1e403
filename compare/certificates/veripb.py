"""A certificate as a cutting-planes proof for VeriPB. docs/reference/certificates.md describes the steps.

Nothing is judged here. A false certificate becomes a proof that VeriPB rejects.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from pathlib import Path
from typing import IO

from ..._support.files import output
from ...instances import InputError, Instance
from .blocks import Block, UnchainedProblem
from .opb import Term, TriangleModel, at_least, before, sum_of
from .reader import BlockSteps, BoundStep, BranchStep, Certificate, opened, require

#: The model of so many machines has nine million constraints.
MOST_MACHINES = 300
#: Fewer have no triangle to write.
FEWEST_MACHINES = 3


def veripb_files(stem: Path) -> tuple[Path, Path]:
    return Path(f"{stem}.opb"), Path(f"{stem}.pbp")


def write_veripb(instance: Instance, certificate: Path, stem: Path) -> None:
    """Write the model and the proof. A certificate that is not well formed raises `Rejected`."""
    if not FEWEST_MACHINES <= instance.machines <= MOST_MACHINES:
        raise InputError(
            f"{instance.name}: --veripb writes two constraints for every three machines, so it takes "
            f"{FEWEST_MACHINES} to {MOST_MACHINES} machines, and this has {instance.machines:,}"
        )
    model, (model_path, proof_path) = TriangleModel(instance), veripb_files(stem)
    with opened(instance, certificate) as source, output(proof_path) as file:
        _Translation(source, model, _Proof(file, model.constraints)).write()
    with output(model_path) as file:
        file.writelines(f"{line}\n".encode() for line in model.lines())


class _Proof:
    """The file. Each rule that derives a constraint returns its number."""

    def __init__(self, file: IO[bytes], constraints: int) -> None:
        self.file, self.latest = file, constraints
        self.say(f"pseudo-Boolean proof version 1.1\nf {constraints}")

    def say(self, line: str) -> None:
        self.file.write(f"{line}\n".encode())

    def derive(self, line: str) -> int:
        self.say(line)
        self.latest += 1
        return self.latest

    def add_up(self, parts: Iterable[tuple[int, int | str]]) -> int:
        """Each part is a multiplier with a constraint, as its number or in reverse Polish notation."""
        first, *others = (f"{part} {times} *" if times > 1 else f"{part}" for times, part in parts if times)
        return self.derive(" ".join(["pol", first, *(f"{other} +" for other in others)]))

    def clause(self, literals: Iterable[str]) -> int:
        """A clause that follows by unit propagation."""
        return self.derive(f"rup {at_least(1, literals)}")

    def delete(self, *numbers: int) -> None:
        self.say(f"del id {' '.join(map(str, numbers))}")


class _Translation:
    """Machines have the certificate's numbers here, and get the model's only in a literal."""

    def __init__(self, source: Certificate, model: TriangleModel, proof: _Proof) -> None:
        self.source, self.model, self.proof, self.station = source, model, proof, source.station
        self.problem = UnchainedProblem(source)
        #: The constraint on each side of each fixed machine.
        self.sides: dict[tuple[str, int], int] = {}

    def before(self, a: int, b: int) -> str:
        return before(self.station[a], self.station[b])

    def write(self) -> None:
        source, proof = self.source, self.proof
        parts = [(1, self._cheaper_layout()), *self._without_chains()]
        self._derive_sides()
        for k, machines in enumerate(source.blocks(self.problem.machines), 1):
            block = self.problem.block(machines)
            proof.say(f"* The block of the machines {' '.join(str(self.station[m]) for m in machines)}.")
            if (bound := _BlockProof(self, block, f"better{k}").write()) is not None:
                parts.append((block.unit, bound))
        proof.say("* A cheaper layout would be cheaper in some block.")
        proof.say(f"c {proof.add_up(parts)}")

    def _cheaper_layout(self) -> int:
        """Show the layout to VeriPB, which then assumes that there is a cheaper one."""
        model, proof, layout = self.model, self.proof, self.source.layout
        literals = [self.before(a, b) for a, b in combinations(layout, 2)]
        true = set(literals)
        value = sum(flow for flow, literal in model.objective() if literal in true)
        turnover = (model.constant + value) * model.instance.exact_unit
        proof.say(f"* The claim: no layout has an objective below {value}, which is a cost of {turnover}.")
        cheaper = proof.derive(f"o {' '.join(literals)}")
        proof.say(f"e {cheaper} {sum_of((-flow, x) for flow, x in model.objective())} >= {1 - value} ;")
        return cheaper

    def _without_chains(self) -> list[tuple[int, int]]:
        """What has to be added to the objective to get that of the problem that the blocks speak of."""
        problem, proof, penalty, parts = self.problem, self.proof, self.source.penalty, []
        if penalty is not None:
            for a, b in problem.penalised:
                first, second = (a, b) if penalty > 0 else (b, a)
                for other in sorted(set(self.source.layout) - {a, b}):
                    clause = proof.clause([self.before(other, first), self.before(second, other)])
                    parts.append((abs(penalty), clause))
            return parts
        number = {station: machine for machine, station in enumerate(self.station)}
        for ends, flow in self.model.net_flows.items():
            tail, head = map(number.__getitem__, ends)
            firsts = problem.first[tail], problem.first[head]
            if firsts[0] == firsts[1] and problem.site[head] < problem.site[tail]:
                parts.append((flow, proof.clause([self.before(head, tail)])))
            elif firsts[0] != firsts[1] and firsts != (tail, head):
                parts.append((flow, proof.clause([self.before(head, tail), self.before(*firsts)])))
        return parts

    def _derive_sides(self) -> None:
        """A fixed machine fixes its whole chain, and fixed machines stand in the order of their sites."""
        rules, fixed, model = self.source.instance.rules, self.problem.fixed, self.model
        for machine, site in rules.fixed:
            for kind in ("before", "after"):
                self.sides[kind, machine] = model.rule_number[model.side(kind, self.station[machine], site)]
        in_line = sorted(fixed, key=fixed.__getitem__)
        for known, new in (*pairwise(in_line), *pairwise(reversed(in_line))):
            are_chained = (known, new) in rules.together or (new, known) in rules.together
            if are_chained and ("before", known) in self.sides and ("before", new) not in self.sides:
                self._derive_neighbour(known, new)
        for a, b in pairwise(in_line):
            others = (other for other in self.source.layout if other not in (a, b))
            triangles = [model.triangle(*(self.station[m] for m in (other, b, a))) for other in others]
            total = self.proof.add_up(
                (1, x) for x in (self.sides["after", a], self.sides["before", b], *triangles)
            )
            self.proof.clause([self.before(a, b)])
            self.proof.delete(total)

    def _derive_neighbour(self, known: int, new: int) -> None:
        model, site = self.model, self.problem.fixed
        x, y = self.station[known], self.station[new]
        in_order = model.rule_number[at_least(1, [before(x, y) if site[known] < site[new] else before(y, x)])]
        for kind, (first, last) in (("before", (y, x)), ("after", (x, y))):
            others = (other for other in model.machines if other not in (x, y))
            alike = [(1, model.rule_number[model.not_between(first, other, last)]) for other in others]
            total = self.proof.add_up([(1, self.sides[kind, known]), (2, in_order), *alike])
            self.sides[kind, new] = self.proof.derive(f"j {total} {model.side(kind, y, site[new])}")


@dataclass
class _Node:
    parent: "_Node | None"
    #: One of these is true in every layout that is not both better and at this node.
    elsewhere: tuple[str, ...]
    #: The clauses of those of its children that are closed.
    closed: list[int] = field(default_factory=list)


class _BlockProof:
    """A new variable says that a layout is better in this block, and the tree shows that it is false."""

    def __init__(self, whole: _Translation, block: Block, better: str) -> None:
        self.whole, self.proof, self.block, self.better = whole, whole.proof, block, better

    def write(self) -> int | None:
        """Derive that no layout costs less in the block. None if ours costs nothing there."""
        whole, proof, block, better = self.whole, self.proof, self.block, self.better
        steps = BlockSteps(whole.source.lines, block.machines, self._cycles_row, self._side_row)
        if not block.cost:
            for _ in steps:
                pass
            return None
        pairs = [(a, b) for a in block.machines for b, net in block.gain[a].items() if net > 0]
        backward: list[Term] = [(block.weight(a, b), whole.before(b, a)) for a, b in pairs]
        forward: list[Term] = [(block.weight(a, b), whole.before(a, b)) for a, b in pairs]
        need = sum(weight for weight, _ in forward) - block.cost + 1
        cheaper = proof.derive(f"red {sum_of([(need, f'~{better}'), *forward])} >= {need} ; {better} -> 0")
        or_not = proof.derive(
            f"red {sum_of([(block.cost, better), *backward])} >= {block.cost} ; {better} -> 1"
        )
        nodes = {0: _Node(None, (f"~{better}",))}
        for step in steps:
            node = nodes.pop(step.node)
            if isinstance(step, BranchStep):
                for child, (a, b) in zip(step.children, (step.pair, step.pair[::-1]), strict=True):
                    nodes[child] = _Node(node, (*node.elsewhere, whole.before(b, a)))
            elif isinstance(step, BoundStep):
                bound = proof.add_up([(step.scale, cheaper), *step.rows])
                if step.fixed:
                    self._fix(node, step.fixed)
                    nodes[step.node] = node
                else:
                    closing = self._close(node)
                proof.delete(bound)
            else:
                closing = self._close(node)
        return proof.add_up([(1, or_not), (block.cost, closing)])

    def _fix(self, node: _Node, pairs: Sequence[tuple[int, int]]) -> None:
        terms = [(len(pairs), literal) for literal in node.elsewhere]
        terms += [(1, self.whole.before(a, b)) for a, b in pairs]
        self.proof.derive(f"rup {sum_of(terms)} >= {len(pairs)} ;")

    def _close(self, node: _Node) -> int:
        """Close a leaf, and each node above it that has no other child open. Returns the last clause."""
        clause = self.proof.clause(dict.fromkeys(node.elsewhere))
        while node.parent:
            node = node.parent
            node.closed.append(clause)
            if len(node.closed) < 2:
                break
            clause = self.proof.clause(dict.fromkeys(node.elsewhere))
            self.proof.delete(*node.closed)
        return clause

    def _cycles_row(self, cycles: list[list[int]]) -> str:
        """A cycle is the sum of a fan of triangles, whose chords cancel."""
        model, station = self.whole.model, self.whole.station
        first, *others = (
            model.triangle(station[cycle[0]], station[v], station[w])
            for cycle in cycles
            for v, w in pairwise(cycle[1:])
        )
        total = " ".join([str(first), *(f"{other} +" for other in others)])
        return total if len(cycles) == 1 else f"{total} 2 d"

    def _side_row(self, kind: str, machine: int) -> str:
        require(machine in self.block.site, f"machine {machine} has no fixed site in this block")
        return str(self.whole.sides[kind, machine])
