"""Too many or too few fixed: what is in conflict or unset, and which changes would really help.

The pairing of equations with unknowns gives every quantity that might. The derivatives, at a plant that nearly meets
the equations, then strike out those that only seem to, such as a flow in a conflict of temperatures.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice

import numpy as np
from scipy.linalg import null_space

from .._equations.candidates import Candidate, Given, candidate_at, candidates, fixed_in, zero_losses
from .._equations.gaps import Gaps
from .._equations.layout import Floats, Indices, Mask
from .._equations.rows import Block, Rows
from .._equations.shapes import Conflict, exchange_words, value_at, with_sides_swapped
from .._equations.specification import Specification, incomplete_class, match, without_pressure
from .._equations.structure import Matching
from .._equations.system import System
from .._errors import CyclesimError, SpecificationError, listing
from .._flowsheet.changes import apply_changes, parse_changes
from .._flowsheet.feedback import Feedback
from .._flowsheet.flowsheet import Flowsheet
from .._quantities.quantity import Derived
from .initial_guess import Guesser
from .ranges import Ranges

OFFERED = 5
_LARGEST = 600
_FEW, _MOST_GAPS, _MOST_TRIED = 3, 3, 12
_STEPS, _LONGEST_STEP = 15, 0.5
_NEGLIGIBLE = 1e-4
"""Of the greatest relative change."""
_NOTABLE = 0.02
_PROBE = 1e-4
_OFFER_OF_AUTO = (
    "Or let the freezing choose: off_design(result, settings, auto=True), or --auto, with the load among the settings."
)


def examine(sheet: Flowsheet) -> Specification:
    system = System(sheet)
    return replace(_Examination(sheet, system, match(system)).specification()[0], fixed=sheet.fixed_paths())


def require_square(sheet: Flowsheet, system: System, matching: Matching) -> None:
    found, paths = _Examination(sheet, system, matching).specification()
    if not found.ok:
        raise SpecificationError(str(found), paths=paths)


def _imbalance(system: System, matching: Matching) -> tuple[Mask, Mask]:
    """The rows and the unknowns that have no partner."""
    return system.active & (matching.variable_of < 0), system.unknown & (matching.row_of < 0)


def _counts(sheet: Flowsheet) -> tuple[int, int] | None:
    with suppress(CyclesimError):
        surplus, loose = _imbalance(system := System(sheet), match(system))
        return int(surplus.sum()), int(loose.sum())
    return None


def _counted(number: int) -> str:
    return "One quantity" if number == 1 else f"{number} quantities"


def choice(paths: list[str], number: int = 1) -> str:
    return listing(paths, "or") if number == 1 or len(paths) == 1 else f"{number} of {listing(paths)}"


class _Examination:
    def __init__(self, sheet: Flowsheet, system: System, matching: Matching) -> None:
        self._sheet, self._system, self._matching = sheet, system, matching
        self._surplus, self._loose = _imbalance(system, matching)
        self._too_many, self._too_few = int(self._surplus.sum()), int(self._loose.sum())

    def specification(self) -> tuple[Specification, list[str]]:
        """With the paths of all that could be changed."""
        adrift = without_pressure(self._system)
        if not (self._too_many or self._too_few or adrift):
            return Specification(), []
        with np.errstate(all="ignore"):
            conflict, givens = self._conflict() if self._too_many else ("", [])
            gap, paths = self._adrift(adrift) if adrift else self._gap() if self._too_few else ("", [])
            advice = self._swapped_sides() or "\n".join(filter(None, [conflict, gap] if not adrift else [gap]))
        found = Specification(
            [], self._too_many, [one.label for one in givens], self._too_few or bool(adrift), paths, advice
        )
        to_free = [one.path for one in givens if one.path]
        return found, [*paths, *to_free] if adrift else [*to_free, *paths]

    def _adrift(self, paths: list[str]) -> tuple[str, list[str]]:
        nodes = listing((path.removesuffix(".p") for path in paths), most=3)
        words = f"The part with {nodes} has no pressure boundary, so too few quantities are fixed."
        return f"{words} Join it to a Boundary that has a p, or fix {listing(paths[:2], 'or')}.", paths

    def _swapped_sides(self) -> str:
        system = self._system
        if not self._too_many or system.count > _LARGEST or self._sheet.design is not None:
            return ""
        elements = np.unique(system.row_element[self._matching.needed_by(self._surplus)]).tolist()
        trials = (
            (name, with_sides_swapped(self._sheet, name)) for name in map(system.layout.names.__getitem__, elements)
        )
        for name, trial in islice(((name, trial) for name, trial in trials if trial), OFFERED):
            if self._too_few and _counts(trial[0]) == (0, 0):
                return (
                    f"The sides of {name} seem to be swapped: as drawn, too many quantities are fixed on one and too "
                    f"few on the other. Just enough are if you {exchange_words(name, trial[1])}."
                )
        return ""

    def _conflict(self) -> tuple[str, list[Given]]:
        system, rows = self._system, self._matching.needed_by(self._surplus)
        givens = self._influential(rows, fixed_in(system, rows))
        shape = Conflict(self._sheet, system, rows).shape(givens)
        givens = list(dict.fromkeys([*shape.first, *givens]))
        offered = shape.first if shape.is_exclusive and shape.first else givens
        if len(offered) < OFFERED and not shape.needs_rise:
            relieving = filter(self._relieves, islice(zero_losses(system, rows), OFFERED))
            losses = list(islice(relieving, OFFERED - len(offered)))
            offered, givens = [*offered, *losses], [*givens, *losses]
        words = f"{_counted(self._too_many)} too many fixed: {shape.words}."
        if offered:
            verb = "Or free" if ". " in shape.words else "Free"
            words += f" {verb} {choice([one.label for one in offered[:OFFERED]], self._too_many)}."
        if self._sheet.design is not None:
            words += f" {_OFFER_OF_AUTO}"
        return words, givens

    def _relieves(self, loss: Given) -> bool:
        if self._system.count > _LARGEST:
            return True
        sheet = self._sheet.copy()
        apply_changes(sheet, parse_changes(sheet, {loss.path: "free"}))
        return _counts(sheet) == (self._too_many - 1, self._too_few)

    def _influential(self, rows: Mask, givens: list[Given]) -> list[Given]:
        """Those that change the combination of the rows which no unknown can."""
        numbers, variables = np.flatnonzero(rows), self._matching.variable_of[rows & ~self._surplus]
        fixed = np.array([one.variable for one in givens if one.variable is not None], np.intp)
        if self._plant is None or not len(fixed):
            return givens
        matrix = np.hstack(
            [
                self._scaled(self._system.equations, numbers, variables),
                self._scaled(self._system.by_fixed, numbers, fixed),
            ]
        )
        matrix /= np.abs(matrix).sum(axis=1, keepdims=True) + 1e-300
        if not np.isfinite(matrix).all():
            return givens
        combinations = np.linalg.svd(matrix[:, : len(variables)])[0][:, len(variables) :]
        influence = np.linalg.norm(combinations.T @ matrix[:, len(variables) :], axis=0)
        share = dict(zip(fixed.tolist(), influence / (influence.max() + 1e-300), strict=True))
        # What is usually a result, such as a profit, is worth freeing however small its value.
        share |= {
            v: 1.0 for v in share if share[v] > 1e-14 and isinstance(self._system.layout.place(v).quantity, Derived)
        }
        kept = [one for one in givens if one.variable is None or share[one.variable] > _NEGLIGIBLE]
        # What would have to change out of all proportion is no real choice.
        return sorted(kept, key=lambda one: one.variable is not None and share[one.variable] < _NOTABLE) or givens

    def _gap(self) -> tuple[str, list[str]]:
        system, undetermined = self._system, self._matching.depending_on(self._loose)
        driven = self._driven()
        possible = [one for one in candidates(system, undetermined) if (one.element, one.name) not in driven]
        sentences, offered = [], list[str]()
        gaps, basis = Gaps(self._sheet, system), self._freedoms(undetermined)
        count = min(self._too_few, _MOST_GAPS) if basis is not None else 1
        for number in range(count):
            moves = None if basis is None else _a_mix_of(basis)
            gap, room = (
                gaps.first(undetermined.astype(float) if moves is None else moves),
                (OFFERED - len(offered)) // (count - number),
            )
            usual = [candidate_at(system, *place) for place in dict.fromkeys(gap.usual if gap else ())]
            usual = [one for one in usual if (one.element, one.name) not in driven]
            usual = [one for one in usual if one.path not in offered and (moves is not None or one in possible)]
            helpful = list(islice(self._moving(usual, moves, _NEGLIGIBLE), room))
            # A quantity from further afield is a poor choice, and with several gaps might fill another of them.
            if not helpful or (self._too_few == 1 and len(helpful) < _FEW):
                others = [one for one in possible[: 2 * _MOST_TRIED] if one not in usual and one.path not in offered]
                helpful += islice(self._moving(others, moves, _NOTABLE), min(room, _FEW) - len(helpful))
                helpful = helpful or others[:room]
            if paths := [one.path for one in helpful]:
                sentences.append(f"Nothing sets {gap.words if gap else paths[0]}: fix {choice(paths)}.")
            offered += paths
            if basis is not None and gap is not None:
                basis = basis @ null_space(basis[[gap.variable]])
        if self._too_few > count:
            sentences.append("The next check names the rest.")
        for (element, name), controller in driven.items():
            if (variable := self._variable(element, name)) is not None and undetermined[variable]:
                sentences.append(f"{controller.name} drives {controller.drive}, so a value for that does not count.")
                break
        words = [incomplete_class(system, undetermined), f"{_counted(self._too_few)} too few fixed.", *sentences]
        return " ".join(filter(None, words)), list(dict.fromkeys([*offered, *(one.path for one in possible)]))

    def _driven(self) -> dict[tuple[int, str], Feedback]:
        """The controller of each quantity that has one, by element and name."""
        places = ((self._sheet.place(controller.drive), controller) for controller in self._sheet.controllers())
        return {(self._system.layout.number[place.element], place.quantity.name): one for place, one in places}

    def _variable(self, element: int, name: str) -> int | None:
        layout = self._system.layout
        slot = layout.family(element).kind.slots.get(name)
        return None if slot is None else int(self._system.root[layout.base[element] + slot])

    def _moving(self, possible: list[Candidate], moves: Floats | None, least: float) -> Iterator[Candidate]:
        """Those that change with `moves` by at least a share of their size."""
        system, z = self._system, self._plant
        if moves is None or z is None:
            yield from possible
            return
        moved = z + _PROBE * moves * self._scale(np.arange(len(z)))
        for one in possible:
            kind = system.layout.family(one.element).kind
            if (variable := self._variable(one.element, one.name)) is not None and system.fixed[variable]:
                continue
            # A loss and its dp are one choice, so to fix the one would only replace the other.
            if not any(quantity.twin == one.name for quantity in kind.type._declared.values()):
                before, after = (value_at(system, at, one.element, one.name) for at in (z, moved))
                if abs(after - before) > least * _PROBE * abs(before):
                    yield one

    def _freedoms(self, undetermined: Mask) -> Floats | None:
        """A column for each way in which the variables can move, over their sizes."""
        variables = np.flatnonzero(undetermined)
        rows = self._matching.row_of[variables]
        if self._plant is None:
            return None
        matrix = self._scaled(self._system.equations, rows[rows >= 0], variables)
        matrix /= np.abs(matrix).sum(axis=1, keepdims=True) + 1e-300
        if not np.isfinite(matrix).all():
            return None
        basis = np.zeros((len(undetermined), self._too_few))
        basis[variables] = np.linalg.svd(matrix)[2][-self._too_few :].T if len(matrix) else np.eye(len(variables))
        return basis

    @cached_property
    def _ranges(self) -> Ranges:
        return Ranges(self._system)

    def _scale(self, variables: Indices) -> Floats:
        assert self._plant is not None
        scale: Floats = np.nan_to_num(np.abs(self._plant[variables])) + self._ranges.floor(variables, self._plant)
        return scale

    def _scaled(self, source: Rows, rows: Indices, variables: Indices) -> Floats:
        assert self._plant is not None
        return dense_jacobian(Block(source, rows, variables), self._plant)[1] * self._scale(variables)

    @cached_property
    def _plant(self) -> Floats | None:
        """A usual plant, moved by the least that makes it meet the equations that have a partner."""
        system, ranges = self._system, self._ranges
        if system.count > _LARGEST:
            return None
        unknowns, z = np.flatnonzero(system.unknown), system.layout.values.copy()
        if system.layout.design is not None:
            z = np.where(system.fixed, z, system.layout.vector_of(system.layout.design))
        Guesser(system, ranges).guess(z, unknowns[np.isnan(z[unknowns])])
        resting = np.intersect1d(system.channel_flows, unknowns[z[unknowns] == 0])
        z[resting] = ranges.plant_size(z)  # at rest a channel's law has no slope
        block = Block(system.equations, np.flatnonzero(system.active & ~self._surplus), unknowns)
        low, high = (
            np.maximum(ranges.lowest, ranges.hard_lowest)[unknowns],
            np.minimum(ranges.highest, ranges.hard_highest)[unknowns],
        )
        best, least = None, np.inf
        for _ in range(_STEPS):
            x, (residuals, matrix) = z[unknowns], dense_jacobian(block, z)
            scale = np.abs(x) + ranges.floor(unknowns, z)
            sizes = np.abs(matrix) @ scale + np.abs(residuals) + 1e-300
            if not np.isfinite(sizes).all():
                break
            if (error := np.abs(residuals / sizes).max(initial=0.0)) < least:
                best, least = z.copy(), error
            if error < 1e-9:
                break
            step = np.linalg.lstsq(matrix * scale / sizes[:, None], -residuals / sizes, rcond=1e-10)[0]
            step /= max(1.0, np.abs(step[~ranges.extensive[unknowns]]).max(initial=0.0) / _LONGEST_STEP)
            z[unknowns] = np.clip(x + step * scale, (x + low) / 2, (x + high) / 2)
        return best


def dense_jacobian(block: Block, z: Floats) -> tuple[Floats, Floats]:
    """With the residuals, first."""
    residuals, entries = block.evaluate(z)
    matrix = np.zeros((len(block.rows), len(block.variables)))
    np.add.at(matrix, (block.entry_row, block.entry_column), entries)
    return residuals, matrix


def _a_mix_of(basis: Floats) -> Floats:
    """One way to move that has something of each, with what is mere rounding left out."""
    moves: Floats = basis @ np.cos(1.0 + np.arange(basis.shape[1]))
    moves /= np.abs(moves).max(initial=0.0) + 1e-300
    return np.where(np.abs(moves) > _NEGLIGIBLE, moves, 0.0)
