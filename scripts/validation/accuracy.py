"""The error estimate and the refinement, on the parts of `proof/`. Each part is a check."""

from collections.abc import Iterator

from validation import CheckFunction, Row, Workspace, check
from validation.proof.part import Part
from validation.proof.trials import PARTS, accuracies, trials

# A run that says it has met its accuracy may miss it by this factor.
MOST_MISS = 1.5


def check_of(part: Part) -> CheckFunction:
    def run(workspace: Workspace) -> Iterator[Row]:
        for trial in trials(part, workspace, [*part.coarse, *accuracies(part)]):
            yield Row(f"error over estimate, {trial.mesh}", part.source, trial.understatement, 2)
            yield Row(f"estimate over error, {trial.mesh}", part.source, trial.overstatement, 10)
            if trial.accuracy:
                yield Row(f"limits that stop {trial.mesh}", "", not trial.is_met, 0)
                miss = (trial.error - part.uncertainty) / trial.accuracy
                yield Row(f"error over {trial.mesh}", part.source, miss, MOST_MISS)

    run.__name__, run.__doc__ = f"accurate_{part.name}", f"Against: {part.source}."
    return run


for each in PARTS:
    check(check_of(each))
