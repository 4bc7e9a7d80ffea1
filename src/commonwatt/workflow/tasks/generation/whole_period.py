"""The stages of a generated game whose coalitions are always solved for the whole period."""

import math
import time

import numpy as np

from commonwatt.game.generated.referee import share_of_time
from commonwatt.game.sampling.orders import growing_coalitions
from commonwatt.game.sampling.whole import Draws, Sampler
from commonwatt.workflow.tasks.generation.appraiser import Appraiser
from commonwatt.workflow.tasks.generation.findings import Findings
from commonwatt.workflow.tasks.generation.job import Job

_SEARCHES = (("nucleolus",), ("nash_harsanyi", "least_variance"))
LEARNERS, SEARCHERS, SAMPLERS = 2, len(_SEARCHES), 4
_CEILINGS_PER_TASK = 200
_LEAST_CEILINGS = 40  # for one day, whatever the budget: a poor imitation costs more time than they do


def learn(job: Job) -> Findings:
    """Ceilings along random orders, and this task's part of the coalitions that every search starts from."""
    with Appraiser(job) as appraiser:
        if not appraiser.surplus:
            return Findings()
        size, halfway = appraiser.size, share_of_time(job.deadline, 0.5)
        least = _LEAST_CEILINGS // job.setup.day_count
        # These come first, from a fresh solver: duals are not unique, and the sample must not depend on the cache.
        ceilings = [appraiser.fresh_ceiling(np.ones(size, dtype=bool))]
        for row in growing_coalitions(job.random(0), job.setup.kinds):
            is_late = len(ceilings) >= least and time.monotonic() > halfway
            if is_late or len(ceilings) >= min(_CEILINGS_PER_TASK, 2 ** (size - 2)):
                break
            ceilings.append(appraiser.fresh_ceiling(row))
        job.report(0.5)
        starts = np.vstack((np.ones(size, dtype=bool), ~np.identity(size, dtype=bool)))
        known = appraiser.appraise_all(starts[job.number :: LEARNERS])
        return Findings(
            appraiser.solve_count, ledger=appraiser.ledger(), appraisals=known, ceilings=np.array(ceilings)
        )


def search(job: Job) -> Findings:
    with Appraiser(job) as appraiser:
        if job.operations.surplus <= 0:
            return Findings()
        referee = appraiser.referee()
        points = referee.find_each(_SEARCHES[job.number], job.deadline)
        known = referee.oracle.appraisals()
        return Findings(appraiser.solve_count, ledger=appraiser.ledger(), appraisals=known, points=points)


def sample(job: Job) -> Findings:
    with Appraiser(job) as appraiser:
        if not appraiser.surplus:
            return Findings()
        # Two solved pairs are the least that give an interval.
        draws = draw(
            job,
            appraiser,
            job.number,
            job.half_width * math.sqrt(SAMPLERS),
            job.deadline,
            int(job.number < 2),
        )
        return Findings(appraiser.solve_count, ledger=appraiser.ledger(), draws=draws)


def draw(
    job: Job, appraiser: Appraiser, stream: int, half_width: float, deadline: float, least_pairs: int
) -> Draws:
    ceilings = np.vstack([part.ceilings for part in job.earlier if part.ceilings is not None])
    sampler = Sampler(appraiser.gains, ceilings, job.setup.kinds, job.has_operator, appraiser.surplus)
    return sampler.draw((job.setup.game.seed, 1, stream), half_width, deadline, least_pairs)
