"""Finding a certificate for any solver's answer, by branch and price on the specification's own relaxation.

`master` is the linear program, `pricing` feeds it with the checker's search, `sharing` splits the cost of
each change, and `tree` branches. Nothing here is trusted: `planning.certificates` checks the result.
"""

import math

from railspec.domain.certificate import Certificate
from railspec.planning.judge import check
from railspec.planning.plan import Answer, Status
from railspec.planning.problem import Problem
from railspec.solvers.clock import Clock
from railspec.solvers.run import DEFAULT_TIME_LIMIT


def certify(problem: Problem, answer: Answer, *, time_limit: float = DEFAULT_TIME_LIMIT) -> Certificate:
    """Find evidence that no plan is better than an answer's plan or bound, or that there is none.

    It may prove less, as when the time runs out or Ctrl-C is pressed: `check_certificate` says how much. If
    the answer brings a certificate, the one that proves more is returned. `time_limit` is in seconds.
    """
    from railspec.planning.certificates import check_certificate

    if not 0 < time_limit < math.inf:
        raise ValueError(f"the time limit must be a positive number of seconds, not {time_limit}")
    clock, given = Clock(time_limit), answer.certificate or Certificate()
    with clock.until_stopped():
        cost = answer.cost or (check(problem, answer.plan).cost if answer.plan else None)
        aim = None if answer.status is Status.INFEASIBLE else cost or answer.bound
        proved = check_certificate(problem, given).bound
        if proved is not None and (aim is None or proved < aim):
            from railspec.solvers.certifying.tree import search

            found, bound = search(problem, aim, clock)
            return found if bound is None or bound > proved else given
    return given
