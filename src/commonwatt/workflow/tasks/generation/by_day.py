"""The first stage of a generated game that is a sum of many parts, such as days."""

from typing import cast

import numpy as np

from commonwatt.dispatch.core.savings import GAIN
from commonwatt.game.generated.referee import share_of_time
from commonwatt.game.sampling.by_part import (
    SolvedPart,
    learn_ceilings,
    sample_directly,
    sample_with_imitation,
)
from commonwatt.game.sampling.orders import Orders
from commonwatt.workflow.tasks.generation.findings import Days, Findings
from commonwatt.workflow.tasks.generation.job import Job

_LEARNING_SHARE = 0.4  # of the time left


def sample_days(job: Job) -> Findings:
    """The Shapley value of one run of days, and what every search starts from."""
    setup, valuer = job.setup, job.setup.days.valuer(job.setup.days.alone(job.cache), by_day=True)
    size, parts = len(setup.kinds), [valuer.part(index) for index in range(valuer.part_count)]
    everyone, random = np.ones(size, dtype=bool), job.random(1)
    orders = Orders(setup.kinds, job.has_operator)
    # Variances add up, so each run may have its share of the whole.
    half_width = job.half_width * np.sqrt(len(setup.days.problem.horizon.days) / setup.day_count)
    at_everyone, wholes, without_each = [], [], []
    for part in parts:
        at_everyone.append(part.ceiling(everyone))
        savings = part.savings(np.vstack((everyone, ~np.identity(size, dtype=bool))))
        wholes.append(savings[0, GAIN])
        without_each.append(savings[1:])
    job.report(0.2)
    ceilings = []
    if valuer.is_closed_form:
        estimate = sample_directly(parts, orders, random, half_width, job.deadline)
    else:
        ceilings = learn_ceilings(
            parts, at_everyone, orders, random, share_of_time(job.deadline, _LEARNING_SHARE)
        )
        job.report(0.6)
        solved = cast("list[SolvedPart]", parts)  # a generated game takes the fast path
        estimate = sample_with_imitation(
            solved, ceilings, np.array(wholes), orders, random, half_width, job.deadline
        )
    days = Days(estimate, np.sum(without_each, axis=0), np.sum(at_everyone, axis=0), tuple(ceilings))
    return Findings(size + 1, days=days)
