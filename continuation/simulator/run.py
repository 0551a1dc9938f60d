"""The loop: choose a step, try it, adapt the grid, record, and retire the lanes that cannot go on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from continuation.arrays import Floats
from continuation.errors import InputError
from continuation.simulator.adaptation import Adaptation
from continuation.simulator.grid import Grid
from continuation.simulator.history import History
from continuation.simulator.pacing import Pacing
from continuation.simulator.radau import radau
from continuation.simulator.recording import Recording
from continuation.simulator.resolution import Spectrum, outlook
from continuation.simulator.results import Simulation
from continuation.simulator.start import Start
from continuation.simulator.stepper import NEGLIGIBLE, Stepper, Trial
from continuation.simulator.summary import Context, summarise
from continuation.simulator.window import Window

# Beyond the longest delay, this much of the past is kept for the summary.
_WINDOW_STEPS = 1024
_WINDOW_BYTES = 2**27
_UNBOUNDED = 1e12
_UNIFORM = 0.2
# On a grid that cannot be raised: the excess at which accuracy is in doubt, and the tail that ends the run.
_DOUBTFUL_EXCESS = 30.0
_LOST_TAIL = 0.03


@dataclass(frozen=True)
class Settings:
    until: float
    times: Floats | None
    points: tuple[int, ...] | None
    tolerance: float
    noise: float
    seed: int


@dataclass
class _Lane:
    number: int
    start: Start
    warnings: list[str] = field(default_factory=list)
    resolved: bool = True


class Run:
    def __init__(self, starts: Sequence[Start], settings: Settings) -> None:
        self._settings = settings
        system, directions = starts[0].model.system, len(starts[0].model.lengths)
        # Many stages cost little while Python's overhead is most of a step, and much on a large problem.
        method = radau(5 if directions > 1 or system.size > 12 else 7 if system.size > 4 else 9)
        width = method.stages * system.size
        point_bytes = 8 * len(starts) * width * (width + 40)
        self._adaptation = Adaptation(starts, settings.points, settings.tolerance, point_bytes)
        self._stepper = stepper = Stepper(starts, self._adaptation.first, method, settings.tolerance)
        self._finest, self._lowered = stepper.grid.shape, False
        self._look_ahead()
        if settings.noise:
            for number, start in enumerate(starts):
                start.disturb(settings.noise, [settings.seed, number], stepper.grid, self._outlook.orders)
            stepper.regrid(stepper.grid)

        self._lanes = [
            _Lane(number, start, start.doubts(stepper.grid)) for number, start in enumerate(starts)
        ]
        for lane, slope in zip(self._lanes, stepper.slope, strict=True):
            if not np.isfinite(slope).all():
                advice = " ".join(lane.warnings) or "Change the start."
                raise InputError(
                    "The equations have no finite value at the start, as when they divide by zero or take "
                    f"the root or logarithm of a negative number. {advice}"
                )
        self._peak = np.abs(stepper.values).max(axis=2)
        self._reference = np.maximum(self._peak, stepper.typical)
        if directions:
            spectrum = Spectrum(stepper.grid, stepper.values, self._peak + self._least_sizes)
            self._adaptation.forgive(self._adaptation.excess(stepper.grid, spectrum), first=True)
        quickest = (np.abs(stepper.slope).max(axis=2) / self._reference).max()
        self._pacing = Pacing(method.stages, settings.until, stepper.equations.lags, quickest)
        self._pacing.foresee(self._outlook.pace)
        self._recording = Recording(settings.times, settings.until)
        self._recording.begin(stepper.grid, stepper.values)
        self._steps = 0
        self._results: dict[int, Simulation] = {}
        self._retire_poles()

    def _retire_poles(self) -> None:
        """A negative density often puts a pole in the rates, which the grid would chase to its limit.

        Other starts are let be, since a denominator may also vanish harmlessly, as in sin(u)/u.
        """
        negative = [lane.start.is_negative for lane in self._lanes]
        if any(negative):
            message = "Stalled at t = 0: a denominator passes through zero where the start is negative."
            poles = np.flatnonzero(self._stepper.equations.has_pole() & negative).tolist()
            if poles:
                self._retire(dict.fromkeys(poles, ("stalled", message)))

    def finish(self, progress: Callable[[float, float], object] | None) -> list[Simulation]:
        until = self._settings.until
        try:
            while self._lanes and self._stepper.time < until:
                self._advance()
                if progress:
                    progress(self._stepper.time, until)
            self._retire(dict.fromkeys(range(len(self._lanes)), ("finished", "")))
        except KeyboardInterrupt:
            ending = ("interrupted", f"Interrupted at t = {self._stepper.time:.6g}.")
            self._retire(dict.fromkeys(range(len(self._lanes)), ending))
        return [self._results[number] for number in sorted(self._results)]

    @property
    def _least_sizes(self) -> Floats:
        """A variable smaller than this is resolved in space only to round-off in its typical size."""
        return NEGLIGIBLE / self._settings.tolerance * self._stepper.typical

    def _look_ahead(self) -> None:
        values = self._stepper.values
        sizes = np.maximum(np.abs(values).max(axis=2), self._stepper.typical)
        self._outlook = outlook(
            self._stepper.equations, (np.ptp(values, axis=2) < _UNIFORM * sizes).all(axis=1)
        )
        grid = self._adaptation.covering(self._stepper.grid, self._outlook)
        if grid != self._stepper.grid:
            self._regrid(grid)

    def _regrid(self, grid: Grid) -> None:
        lowered = grid.size < self._stepper.grid.size
        if self._lowered and not lowered:
            self._adaptation.regret()
        self._lowered = lowered
        self._finest = tuple(map(max, self._finest, grid.shape))
        self._stepper.regrid(grid)

    def _advance(self) -> None:
        stepper, pacing = self._stepper, self._pacing
        end = pacing.aim(stepper.time)
        trial = stepper.attempt(end - stepper.time)
        if trial.errors.max() > 1:
            pacing.reject(trial)
            if pacing.has_collapsed(stepper.time):
                self._retire({int(trial.errors.argmax()): self._collapse(int(trial.errors.argmax()))})
            return

        grid, endings = stepper.grid, {}
        if grid.shape:
            spectrum = Spectrum(grid, trial.values, trial.sizes + self._least_sizes)
            excess = self._adaptation.excess(grid, spectrum)
            shortfall = self._adaptation.shortfall(excess)
            if finer := self._adaptation.refined(grid, shortfall, stepper.time):
                self._regrid(finer)
                return
            if shortfall.max() > _DOUBTFUL_EXCESS:
                endings = self._doubt(spectrum, shortfall, end)
            self._adaptation.forgive(excess)

        self._accept(trial, end)
        if (trial.sizes > _UNBOUNDED * self._reference).any():
            for index in np.flatnonzero((trial.sizes > _UNBOUNDED * self._reference).any(axis=1)).tolist():
                endings[index] = self._collapse(index)
        if pacing.is_crawling(end):
            endings[int(trial.errors.argmax())] = self._collapse(int(trial.errors.argmax()))
        if endings:
            self._retire(endings)
        elif pacing.wants_outlook():
            self._look_ahead()
            pacing.foresee(self._outlook.pace)
        elif grid.shape and (coarser := self._adaptation.coarsened(grid, spectrum, end, pacing.longest_lag)):
            self._regrid(coarser)

    def _accept(self, trial: Trial, end: float) -> None:
        history = self._stepper.history
        self._stepper.accept(trial, end)
        self._steps += 1
        self._pacing.accept(trial)
        self._recording.extend(history, end)
        self._peak = np.maximum(self._peak, trial.sizes)
        kept = min(_WINDOW_STEPS, max(_WINDOW_BYTES // trial.step.series.nbytes, 1))
        if len(history.steps) > kept:
            history.forget(history.steps[-kept].start - self._pacing.longest_lag)

    def _doubt(self, spectrum: Spectrum, shortfall: Floats, time: float) -> dict[int, tuple[str, str]]:
        """Warn of a grid that is too coarse and cannot be raised; returns the lanes that it has lost."""
        endings = {}
        remedy = (
            "Give more points, or leave their number to be chosen."
            if self._settings.points
            else "That is the finest grid allowed: the solution may be forming a jump or a spike."
        )
        for index, direction in np.argwhere(shortfall > _DOUBTFUL_EXCESS).tolist():
            lane, tail = self._lanes[index], spectrum.tail(direction)[index]
            grid = " by ".join(map(str, self._stepper.grid.shape))
            cause = f"t = {time:.6g}: on {grid} points the roughest terms reach {tail:.1e} of the field."
            if tail > _LOST_TAIL:
                endings[index] = ("under-resolved", f"Stopped, under-resolved, at {cause} {remedy}")
            elif lane.resolved:
                lane.warnings.append(f"Under-resolved from {cause} {remedy}")
                lane.resolved = False
        return endings

    def _collapse(self, index: int) -> tuple[str, str]:
        """The stop and the message for a lane that no step can follow further."""
        stepper = self._stepper
        values, slope = stepper.values[index], stepper.slope[index]
        growth = np.abs(values).max(axis=1) / self._reference[index]
        worst = int(growth.argmax())
        names, point = self._lanes[index].start.model.variables, np.abs(values[worst]).argmax()
        value, rate = values[worst, point], slope[worst, point]
        if growth[worst] > 1e3 or (growth[worst] > 2 and rate / value * stepper.time > 1e6):
            return "blow-up", (
                f"Blow-up at t = {stepper.time:.6g}: {names[worst]} has reached {value:.3g} and grows "
                "without bound. Check the signs in the equations, and the start."
            )
        ranges = ", ".join(
            f"{name} from {row.min():.3g} to {row.max():.3g}" if len(row) > 1 else f"{name} = {row[0]:.3g}"
            for name, row in zip(names, values, strict=True)
        )
        return "stalled", (
            f"Stalled at t = {stepper.time:.6g}, with {ranges}: no step is short enough. The equations "
            "may be singular or ill-posed there, as with a zero denominator or a negative diffusivity."
        )

    def _retire(self, endings: dict[int, tuple[str, str]]) -> None:
        for index, (stop, message) in endings.items():
            self._results[self._lanes[index].number] = self._result(index, stop, message)
        kept = [index for index in range(len(self._lanes)) if index not in endings]
        self._lanes = [self._lanes[index] for index in kept]
        if kept:
            self._peak, self._reference = self._peak[kept], self._reference[kept]
            self._outlook = replace(self._outlook, response=self._outlook.response[kept])
            for part in (self._stepper, self._adaptation, self._recording):
                part.keep(kept)
            self._pacing.recover()

    def _result(self, index: int, stop: str, message: str) -> Simulation:
        stepper, lane = self._stepper, self._lanes[index]
        model, time = lane.start.model, stepper.time
        history = stepper.history.select(slice(index, index + 1))
        if not history.steps:
            history = History.at_rest(stepper.method, stepper.grid, stepper.values[index])
        # Only whole steps are trusted here: an interrupt may have come in the middle of a change of grid.
        final = history.steps[-1]
        context = Context(
            model.variables,
            float(model.lags.max()),
            self._settings.tolerance,
            stepper.typical[index],
            self._peak[index],
            float(self._outlook.response[index]),
        )
        stopped = f"the run stopped early ({stop})" if message else None
        last = (time, final.grid, final.series[0].sum(axis=0)) if message else None
        times, places, fields = self._recording.output(index, last, self._steps)
        x, y, *_ = [*(unit * length for unit, length in zip(places, model.lengths, strict=True)), None, None]
        return Simulation(
            model=model,
            t=times,
            x=x,
            y=y,
            fields=dict(zip(model.variables, fields, strict=True)),
            summary=summarise(Window(history, time), context, stopped),
            stop=stop,
            complete=lane.resolved and not message,
            warnings=(*lane.warnings, *filter(None, [message])),
            points=self._finest,
            steps=self._steps,
        )
