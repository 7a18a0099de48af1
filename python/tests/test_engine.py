"""The engine inside the real unified-planning, whose own validators judge the plans."""

import os
from fractions import Fraction
from pathlib import Path

import pytest
from unified_planning.engines import (
    FailedValidationReason,
    SequentialPlanValidator,
    TimeTriggeredPlanValidator,
    ValidationResultStatus,
)
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.exceptions import UPUsageError
from unified_planning.io import PDDLReader
from unified_planning.plans import SequentialPlan
from unified_planning.shortcuts import (
    AnytimePlanner,
    Fluent,
    OneshotPlanner,
    PlanValidator,
    Problem,
)
from unified_planning.test.examples import get_example_problems

from up_talplan import Talplan

WAREHOUSE = Path(__file__).parents[2] / "pddl" / "warehouse"
RULES = WAREHOUSE / "rules.tal"
EXAMPLES = {
    name: example
    for name, example in get_example_problems().items()
    if Talplan.supports(example.problem.kind)
}
# Where PDDL disagrees with the verdicts that an example comes with.
PDDL_VERDICTS = {
    # One action reads a fact at the instant another deletes it.
    "temporal_conditional": [False],
    # The "valid" plan overshoots its goal, and VAL lets the next one increase an undefined number.
    "basic_undef_numeric": [False, True, False, False],
}


def warehouse(size):
    return PDDLReader().parse_problem(WAREHOUSE / "domain.pddl", WAREHOUSE / f"{size}.pddl")


def judged_by_unified_planning(problem, plan):
    sequential = isinstance(plan, SequentialPlan)
    validator = SequentialPlanValidator() if sequential else TimeTriggeredPlanValidator()
    # It declines undefined numbers in advance, but copes with those that are never read.
    validator.skip_checks = True
    return validator.validate(problem, plan)


def solve(problem, timeout=20, **params):
    with OneshotPlanner(name="talplan", params=params) as planner:
        return planner.solve(problem, timeout=timeout)


def validate(problem, plan, **params):
    with PlanValidator(name="talplan", params=params) as validator:
        return validator.validate(problem, plan)


def test_both_classical_and_temporal_examples_are_supported():
    assert {"basic", "matchcellar", "hierarchical_blocks_world"} <= EXAMPLES.keys()


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_gets_a_valid_plan(name):
    example = EXAMPLES[name]
    result = solve(example.problem)
    if not example.solvable:
        assert result.plan is None
        return
    assert result.status == Status.SOLVED_SATISFICING, result.log_messages
    assert judged_by_unified_planning(example.problem, result.plan)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_own_plans_get_the_verdicts_that_they_come_with(name):
    example = EXAMPLES[name]
    plans = [*example.valid_plans, *example.invalid_plans]
    results = [validate(example.problem, plan) for plan in plans]
    expected = [True] * len(example.valid_plans) + [False] * len(example.invalid_plans)
    expected = PDDL_VERDICTS.get(name, expected)
    assert [bool(result) for result in results] == expected, [it.log_messages for it in results]


def test_a_failing_step_and_a_missed_goal_are_told_apart():
    example = EXAMPLES["hierarchical_blocks_world"]
    actions = example.valid_plans[0].actions
    short = validate(example.problem, SequentialPlan(actions[:-1]))
    assert short.reason == FailedValidationReason.UNSATISFIED_GOALS
    repeated = validate(example.problem, SequentialPlan([actions[0], actions[-1], *actions]))
    assert repeated.reason == FailedValidationReason.INAPPLICABLE_ACTION
    assert repeated.inapplicable_action in (actions[0], actions[-1])


def test_rules_steer_the_plan_and_the_validator(tmp_path):
    problem = warehouse("small")
    idle_ada = tmp_path / "ada has a day off.tal"
    idle_ada.write_text('#extend pick(robot) :control :name "day-off" robot != "ada"')
    plan = solve(problem, rules=[RULES, idle_ada]).plan
    assert judged_by_unified_planning(problem, plan)
    picks = [step for _, step, _ in plan.timed_actions if step.action.name == "pick"]
    assert {str(pick.actual_parameters[0]) for pick in picks} == {"bo"}

    usual = solve(problem, rules=RULES).plan
    assert validate(problem, usual).status == ValidationResultStatus.VALID
    assert validate(problem, usual, rules=idle_ada).status == ValidationResultStatus.INVALID


def test_a_mistake_in_the_rules_is_raised_with_its_place(tmp_path):
    rules = tmp_path / "typo.tal"
    rules.write_text("#disable drivee")
    with pytest.raises(UPUsageError, match=r"typo\.tal:1:10"):
        solve(warehouse("small"), rules=rules)


def test_the_problems_epsilon_is_the_tick():
    problem = warehouse("small")
    problem.epsilon = Fraction(1, 10)
    plan = solve(problem, rules=RULES).plan
    assert plan.extract_epsilon(problem) >= problem.epsilon


def test_failures_keep_their_meaning():
    hopeless = Problem("hopeless")
    hopeless.add_goal(hopeless.add_fluent(Fluent("done"), default_initial_value=False))
    assert solve(hopeless).status == Status.UNSOLVABLE_PROVEN
    assert solve(warehouse("small"), timeout=0).status == Status.TIMEOUT
    assert solve(warehouse("small"), memory_limit=0.1).status == Status.MEMOUT


def test_anytime_plans_are_valid_and_never_get_worse():
    problem = warehouse("medium")
    with AnytimePlanner(name="talplan", params={"rules": RULES}) as planner:
        results = list(planner.get_solutions(problem, timeout=1))
    assert results[-1].status == Status.SOLVED_SATISFICING
    assert all(result.status == Status.INTERMEDIATE for result in results[:-1])
    assert all(judged_by_unified_planning(problem, result.plan) for result in results)
    verdicts = [validate(problem, result.plan) for result in results]
    values = [verdict.metric_evaluations[problem.quality_metrics[0]] for verdict in verdicts]
    assert values == sorted(values, reverse=True)


def test_leaving_the_loop_ends_the_search():
    with AnytimePlanner(name="talplan", params={"rules": RULES}) as planner:
        solutions = planner.get_solutions(warehouse("medium"), timeout=60)
        assert next(solutions).plan is not None
        solutions.close()
    with pytest.raises(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)
