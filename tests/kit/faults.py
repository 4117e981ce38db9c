"""What the solvers of the zoo are made from."""

from attrs import evolve

from railspec.spec import Flaw
from railspec.spec.edits import rebuilt
from railspec.spec.kit.trials import Trial, is_large

FAULTY = {}
"""Each faulty solver by name, with the flaws that its fault can rightly show as."""

TOO_BOLD = {Flaw.IMPOSSIBLE, Flaw.INSUFFICIENT}
TOO_SHY = {Flaw.FALSE_INFEASIBLE, Flaw.FALSE_OPTIMAL, Flaw.UNNECESSARY}
MISPRICED = {Flaw.WRONG_COST}


def exact(problem):
    """Sound: the best plan of any small problem, or `unknown` for the few on which the search drags on."""
    answer = Trial(problem, large=is_large(problem)).truth
    return evolve(answer, bound=answer.cost)


exact.exact = True


def faulty(flaws):
    def enter(solver):
        FAULTY[solver.__name__] = (solver, flaws)
        return solver

    return enter


def spoils(flaws):
    """Turn a function of the problem and its optimal answer into a solver."""

    def enter(spoil):
        def solver(problem):
            answer = exact(problem)
            return answer if answer.plan is None else spoil(problem, answer)

        solver.__name__ = spoil.__name__
        return faulty(flaws)(solver)

    return enter


def with_fields(problem, **changes):
    """Every field of these names, at any depth, gets a new value or a function of its old one."""

    def change(part):
        new = changes.get(part.step, part.value) if isinstance(part.step, str) else part.value
        return new(part.value) if callable(new) else new

    return rebuilt(problem, change)
