"""The engine: one-shot planning, anytime planning and plan validation."""

import contextlib
import os
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import IO, Any

from unified_planning.engines import (
    AnytimeGuarantee,
    Engine,
    FailedValidationReason,
    LogLevel,
    LogMessage,
    OptimalityGuarantee,
    PlanGenerationResult,
    ValidationResult,
    ValidationResultStatus,
    mixins,
)
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.exceptions import UPUsageError
from unified_planning.io import PDDLWriter
from unified_planning.model import Problem, ProblemKind
from unified_planning.plans import (
    ActionInstance,
    Plan,
    PlanKind,
    SequentialPlan,
    TimeTriggeredPlan,
)

from up_talplan import kinds
from up_talplan.program import Report, Run

Rules = str | os.PathLike[str]

STATUSES = {
    "solved": Status.SOLVED_SATISFICING,
    "unsolvable": Status.UNSOLVABLE_PROVEN,
    "no-plan": Status.UNSOLVABLE_INCOMPLETELY,
    "out-of-time": Status.TIMEOUT,
    "out-of-memory": Status.MEMOUT,
    "unsupported": Status.UNSUPPORTED_PROBLEM,
}


class Talplan(
    Engine, mixins.OneshotPlannerMixin, mixins.AnytimePlannerMixin, mixins.PlanValidatorMixin
):
    """talplan, run as a program on the problem's PDDL.

    `rules` is an overlay's path or a bundled pack's name, or a list of them. The other parameters
    are the command line's options of the same names.
    """

    def __init__(
        self,
        rules: Rules | Sequence[Rules] = (),
        optimize: float | None = None,
        search: str | None = None,
        seed: int | None = None,
        threads: int | None = None,
        memory_limit: float | None = None,
    ) -> None:
        Engine.__init__(self)
        mixins.OneshotPlannerMixin.__init__(self)
        mixins.AnytimePlannerMixin.__init__(self)
        self._rules = _rule_options(rules)
        self._optimize = optimize
        self._options = _options(
            search=search, seed=seed, threads=threads, memory_limit=memory_limit
        )

    @property
    def name(self) -> str:
        return "talplan"

    @staticmethod
    def supported_kind() -> ProblemKind:
        return kinds.supported_kind()

    @staticmethod
    def supports(problem_kind: ProblemKind) -> bool:
        return bool(problem_kind <= kinds.supported_kind())

    @staticmethod
    def supports_plan(plan_kind: PlanKind) -> bool:
        return plan_kind in (PlanKind.SEQUENTIAL_PLAN, PlanKind.TIME_TRIGGERED_PLAN)

    @staticmethod
    def satisfies(optimality_guarantee: OptimalityGuarantee) -> bool:
        return bool(optimality_guarantee == OptimalityGuarantee.SATISFICING)

    @staticmethod
    def ensures(anytime_guarantee: AnytimeGuarantee) -> bool:
        return bool(anytime_guarantee == AnytimeGuarantee.INCREASING_QUALITY)

    def _solve(
        self,
        problem: Problem,
        heuristic: object = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
    ) -> PlanGenerationResult:
        if heuristic is not None:
            warnings.warn("talplan takes control rules, and ignores `heuristic`", stacklevel=3)
        writer = _writer(problem)
        with self._run("plan", writer, self._search_options(self._optimize, timeout)) as run:
            return self._final_result(run, writer, output_stream)

    def _get_solutions(
        self, problem: Problem, timeout: float | None = None, output_stream: IO[str] | None = None
    ) -> Iterator[PlanGenerationResult]:
        writer = _writer(problem)
        optimize = float("inf") if self._optimize is None else self._optimize
        with self._run("plan", writer, self._search_options(optimize, timeout)) as run:
            for report in run.improvements():
                yield PlanGenerationResult(Status.INTERMEDIATE, _plan(report, writer), self.name)
            yield self._final_result(run, writer, output_stream)

    def _validate(self, problem: Problem, plan: Plan) -> ValidationResult:
        with self._run("validate", _writer(problem), [], plan) as run:
            report, logs = _conclude(run)
        if report["status"] == "valid":
            values = {}
            if report["metric"] is not None:
                values = dict.fromkeys(problem.quality_metrics, _exact(report["metric"]))
            return ValidationResult(ValidationResultStatus.VALID, self.name, logs, values or None)
        if report["status"] != "invalid":
            return ValidationResult(ValidationResultStatus.UNKNOWN, self.name, logs)
        result = ValidationResult(ValidationResultStatus.INVALID, self.name, logs)
        result.reason = FailedValidationReason.UNSATISFIED_GOALS
        if report["failed_step"] is not None:
            result.reason = FailedValidationReason.INAPPLICABLE_ACTION
            result.inapplicable_action = _in_order_of_start(plan)[report["failed_step"]]
        return result

    def _search_options(self, optimize: float | None, timeout: float | None) -> list[str]:
        return self._options + _options(optimize=optimize, time_limit=timeout)

    @contextlib.contextmanager
    def _run(
        self, command: str, writer: PDDLWriter, options: list[str], plan: Plan | None = None
    ) -> Iterator[Run]:
        texts = {"domain.pddl": writer.get_domain(), "problem.pddl": writer.get_problem()}
        if plan is not None:
            texts["plan"] = writer.get_plan(plan)
        epsilon = writer.problem.epsilon
        options = options + self._rules + _options(epsilon=float(epsilon) if epsilon else None)
        with tempfile.TemporaryDirectory(prefix="talplan-") as scratch:
            folder = Path(scratch)
            for name, text in texts.items():
                (folder / name).write_text(text, encoding="utf-8")
            arguments = [command, *(str(folder / name) for name in texts), *options]
            with contextlib.closing(Run(arguments, folder)) as run:
                yield run

    def _final_result(
        self, run: Run, writer: PDDLWriter, output_stream: IO[str] | None
    ) -> PlanGenerationResult:
        report, logs = _conclude(run)
        if output_stream is not None:
            output_stream.write(run.messages())
        status = STATUSES.get(report["status"], Status.INTERNAL_ERROR)
        plan = _plan(report, writer) if status == Status.SOLVED_SATISFICING else None
        metrics = {name: str(value) for name, value in report["statistics"].items()}
        return PlanGenerationResult(status, plan, self.name, metrics, logs)


def _rule_options(rules: Rules | Sequence[Rules]) -> list[str]:
    if isinstance(rules, str | os.PathLike):
        rules = [rules]
    return [f"--rules={os.fspath(one)}" for one in rules]


def _options(**settings: object) -> list[str]:
    given = {name: value for name, value in settings.items() if value is not None}
    return [f"--{name.replace('_', '-')}={value}" for name, value in given.items()]


def _writer(problem: Problem) -> PDDLWriter:
    writer = PDDLWriter(problem, rewrite_bool_assignments=True)
    # It would rename the commonest predicate of all, which rules then could not find.
    writer.pddl_keywords = writer.pddl_keywords - {"at"}
    return writer


def _conclude(run: Run) -> tuple[Report, list[LogMessage]]:
    """The final report and its messages. A mistake in the rules or the parameters is raised."""
    report = run.report()
    messages = run.messages()
    if report["status"] == "bad-input":
        raise UPUsageError(messages)
    level = LogLevel.WARNING if report["status"] in ("solved", "valid") else LogLevel.ERROR
    return report, [LogMessage(level, messages)] if messages else []


def _exact(number: float) -> Fraction:
    """The decimal that was printed, rather than the nearest binary fraction."""
    return Fraction(repr(number))


def _plan(report: Report, writer: PDDLWriter) -> Plan:
    def instance(step: dict[str, Any]) -> ActionInstance:
        objects = [writer.get_item_named(name) for name in step["args"]]
        return ActionInstance(writer.get_item_named(step["action"]), objects)

    def timed(step: dict[str, Any]) -> tuple[Fraction, ActionInstance, Fraction | None]:
        duration = None if step["duration"] is None else _exact(step["duration"])
        return _exact(step["time"]), instance(step), duration

    problem = writer.problem
    if problem.kind.has_continuous_time():
        return TimeTriggeredPlan([timed(step) for step in report["steps"]], problem.environment)
    # The actions of one parallel step do not interfere, so any order of them will do.
    return SequentialPlan([instance(step) for step in report["steps"]], problem.environment)


def _in_order_of_start(plan: Plan) -> list[ActionInstance]:
    if isinstance(plan, SequentialPlan):
        return list(plan.actions)
    return [action for _, action, _ in sorted(plan.timed_actions, key=lambda timed: timed[0])]
