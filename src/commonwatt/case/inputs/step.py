"""The length of a case's steps, which follows the members' files."""

from collections.abc import Iterable, Iterator

from commonwatt.case.wording import listed
from commonwatt.case.written.schema import STEPS_MINUTES
from commonwatt.files.meters.readings import Readings

_RISK = (
    "That counts as shared what was fed and drawn at different moments, and hides peaks, "
    "so the saving may be too high and peak charges too low."
)


def own_steps(measured: Iterable[Readings]) -> dict[str, int]:
    """By file, the finest of a case's steps that it can fill. A typical year was not measured."""
    steps: dict[str, int] = {}
    for readings in measured:
        if readings.timeline.basis != "typical_year":
            fitting = (minutes for minutes in STEPS_MINUTES if 60 * minutes % readings.timeline.step_s == 0)
            steps[readings.path.name] = max(
                next(fitting, STEPS_MINUTES[-1]), steps.get(readings.path.name, 0)
            )
    return steps


def step_notices(steps: dict[str, int], minutes: int, asked: int | None) -> Iterator[str]:
    finer = [name for name, own in steps.items() if own < minutes]
    if coarser := [name for name, own in steps.items() if own > minutes]:
        yield (
            f"The readings of {listed(coarser)} are coarser than the step of {minutes} minutes, and are spread "
            f"evenly. {_RISK}"
        )
    if not finer:
        return
    if forcing := [name for name, own in steps.items() if own >= minutes and not asked]:
        cause = f"there are no finer readings in {listed(forcing)}"
    else:
        cause = "`step_minutes` says so" if asked else "finer steps would be too many"
    yield (
        f"Steps are {minutes} minutes long, because {cause}. The {min(steps.values())}-minute readings of "
        f"{listed(finer)} are averaged. {_RISK}"
    )
