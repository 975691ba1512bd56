"""Runs statements one by one, and hands each to its handler."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from zhdsl.algebra.notation import text
from zhdsl.errors import MissingLibrary, Source, Span, UnsuitedScale, ZhError
from zhdsl.interpreter import declarations, queries, reporting, systems
from zhdsl.interpreter.bindings import enter_scope, hidden_inputs, store
from zhdsl.interpreter.defaults import defaults
from zhdsl.interpreter.evaluator import Evaluator, division_by_zero
from zhdsl.interpreter.helping import help_text
from zhdsl.interpreter.renaming import RenamingOutput, error_outward, new_names, outward, renamed, statement_inward
from zhdsl.interpreter.showing import check_assertion, show
from zhdsl.interpreter.state import Context, Output, State
from zhdsl.interpreter.values import whole
from zhdsl.problem.advice import with_working_scale
from zhdsl.results import Answer, Classification, Count, Cycles, Note, Result, Value
from zhdsl.results.facts import ABOUT_THE_METHOD, MeaningOfCount, SolvedWhereNonzero
from zhdsl.runtime import limits, progress
from zhdsl.syntax import ir
from zhdsl.syntax.faults import script_errors, statement_errors, together
from zhdsl.syntax.names.check import bind, check_statement
from zhdsl.syntax.names.reading import read_statement
from zhdsl.syntax.names.scope import Scope
from zhdsl.syntax.parser import parse
from zhdsl.syntax.scripts import allow_deep_nesting, load, nothing_to_undo
from zhdsl.unfolding.offering import offering_analyse

Handler = Callable[[Context, Any], Result | Iterable[Result] | None]

_NUMERICAL_LIBRARIES = {"numpy": "NumPy", "scipy": "SciPy", "matplotlib": "Matplotlib"}


class Interpreter:
    def __init__(self, output: Output) -> None:
        allow_deep_nesting()
        self.context = Context(output)
        self.write_to(output)
        self._loading: tuple[str, ...] = ()
        self._repeats = 1
        """How often the enclosing loops run the current statement."""

    def write_to(self, output: Output) -> None:
        """Hands plots, reports and saved scripts to `output` from now on."""
        self.context.output = RenamingOutput(output, lambda: self.context.state.renaming)

    def take(self, inputs: Mapping[str, Any]) -> None:
        """Binds values that come from Python, all of them or none."""
        context, before = self.context, self.context.state
        inward = before.renaming.inward
        try:
            for name, value in inputs.items():
                node = ir.Name(Span(Source("<python>", name), 0, len(name)), name)
                enter_scope(context, bind(context.state.written_scope, node))
                store(context, inward(name), renamed(value, inward) if before.renaming else value)
                context.update(
                    inputs=context.state.inputs | {name}, script=(*context.state.script, f"{name} = {text(value)}")
                )
        except BaseException:
            context.state = before
            raise

    def run(self, source: Source, on_statement: Callable[[ir.Statement], None] = lambda _: None) -> Iterator[Result]:
        """Yields each result as it comes. `on_statement` is told of each top-level statement before it starts."""
        statements = self.parse(source)
        for i, node in enumerate(statements):
            on_statement(node)
            try:
                yield from self.run_statement(node)
            except ZhError as error:
                raise self.with_later_errors(error, statements[i:]) from error.__cause__

    def _scopes(self) -> tuple[Scope, list[Scope]]:
        state = self.context.state
        return state.written_scope, [earlier.written_scope for _, earlier in state.history]

    def parse(self, source: Source) -> tuple[ir.Statement, ...]:
        """Returns the statements of a script. If its syntax is wrong, the error holds all of the script's faults."""
        try:
            return parse(source)
        except ZhError as error:
            raise together(script_errors(source, *self._scopes()) or [error]) from None

    def with_later_errors(self, error: ZhError, statements: Sequence[ir.Statement]) -> ZhError:
        """Returns the error of the first of these statements, with the faults in the names of the others."""
        found = statement_errors(statements, *self._scopes())
        first = statements[0].span
        later = [e for e in found if e.span and e.span.source is first.source and e.span.start >= first.end]
        # The check finds a fault in the names again, and may know more about it.
        is_found_again = bool(found) and (found[0].line, found[0].column) == (error.line, error.column)
        return together(found if is_found_again else [error, *later])

    def run_statement(self, node: ir.Statement) -> Iterator[Result]:
        """Yields the results of one statement. If it fails, it changes nothing."""
        before = self.context.state
        try:
            yield from self._execute(node, record=True)
        except BaseException:
            self.context.state = before
            self._loading = ()
            self._repeats = 1
            raise

    def _execute(self, node: ir.Statement, record: bool) -> Iterator[Result]:
        try:
            yield from self._dispatch(node, record)
        except ZhError as error:
            raise error.at(node.span) from error.__cause__
        except ZeroDivisionError as fault:
            raise division_by_zero().at(node.span) from fault
        except (RecursionError, MemoryError, OverflowError) as fault:
            raise ZhError(
                "this is too large or too deeply nested to compute", "try a smaller case", node.span
            ) from fault
        except Exception as fault:
            if isinstance(fault, ModuleNotFoundError) and (library := _missing_library(fault)):
                raise MissingLibrary(library).at(node.span) from fault
            message = f"undecided, because of an internal fault ({type(fault).__name__}: {str(fault)[:200]})"
            raise ZhError(message, "please report it with this script", node.span) from fault

    def _dispatch(self, node: ir.Statement, record: bool) -> Iterator[Result]:
        context = self.context
        progress.report("")
        written = context.state.written_scope
        node, notes = read_statement(written, node)
        scope = check_statement(written, node)
        if isinstance(node, ir.System | ir.Generic):
            notes += filter(None, [new_names(scope)])
        for message in (*notes, *hidden_inputs(context.state, scope)):
            yield Note(message=message, line=node.span.line)
        if isinstance(node, ir.Undo):
            yield replace(_undo(context, is_allowed=record), line=node.span.line)
            return
        if record and isinstance(node, ir.UNDOABLE):
            step = node.span.text, replace(context.state, history=())
            context.update(history=(*context.state.history, step)[-limits.UNDO_STEPS :])
        if isinstance(node, ir.Load):
            # A saved script holds the loaded statements themselves, so that it replays from anywhere.
            outer = self._loading
            statements, self._loading = load(node, outer)
            for statement in statements:
                yield from self._execute(statement, record)
            self._loading = outer
            return
        if isinstance(node, ir.Loop):
            enter_scope(context, scope)
            yield from self._loop(node)
        else:
            # A family's sizes are read in the old scope, where `b` may still be bound.
            enter_scope(context, replace(written, renaming=scope.renaming) if isinstance(node, ir.Generic) else scope)
            yield from self._in_written_names(node)
        if record and not isinstance(node, ir.Help | ir.Save | ir.Restart):
            context.update(script=(*context.state.script, node.span.text))

    def _in_written_names(self, node: ir.Statement) -> Iterator[Result]:
        renaming = self.context.state.renaming
        try:
            for result in self._results(statement_inward(node, renaming)):
                yield outward(result, renaming)
        except ZhError as error:
            if isinstance(error, UnsuitedScale) and self.context.state.problem:
                error.hint = with_working_scale(self.context.workspace, self.context.state.problem, error.hint)
            if self.context.state.problem and not isinstance(node, ir.Analyse | ir.Find):
                error.hint = offering_analyse(self.context.problem, error.hint)
            error_outward(error, renaming, node.span.text)
            raise

    def _results(self, node: ir.Statement) -> Iterator[Result]:
        context = self.context
        context.facts.clear()
        outcome = _HANDLERS[type(node)](context, node)
        results = [outcome] if isinstance(outcome, Result) else outcome or ()
        if isinstance(outcome, Value):
            results = [replace(outcome, facts=tuple(context.facts))]
            context.facts = []
        for result in results:
            yield self._announce(replace(result, line=node.span.line))
        # With no value to carry them, only solutions that are missing are worth a note of their own.
        for fact in context.facts:
            if not isinstance(fact, SolvedWhereNonzero):
                yield replace(context.note(fact), line=node.span.line)

    def _announce(self, result: Result) -> Result:
        context = self.context
        shown, earlier = self._worded(result), context.state.answers
        if not isinstance(result, Note):
            context.update(last=shown)
        if not isinstance(result, Note | Value):
            context.update(answers=(*context.state.answers, (shown, context.state.problem)))
        if isinstance(result, Count | Classification | Cycles) and not context.state.explained:
            context.update(explained=True)
            meaning = MeaningOfCount(result.question.positive, result.question.period is not None)
            return self._worded(replace(result, facts=(*result.facts, meaning)))
        if isinstance(shown, Answer):
            said = [fact for answer, _ in earlier if isinstance(answer, Answer) for fact in answer.facts]
            repeated = (fact for fact in shown.facts if isinstance(fact, ABOUT_THE_METHOD) and fact in said)
            return replace(shown, said_before=tuple(repeated))
        return shown

    def worded(self, result: Result) -> Result:
        """Returns a partial result of the running statement as the user is to see it."""
        shown: Result = outward(self._worded(result), self.context.state.renaming)
        return shown

    def _worded(self, result: Result) -> Result:
        if isinstance(result, Answer | Value):
            return replace(result, remarks=tuple(map(self.context.output.sentence, result.facts)))
        return result

    def _loop(self, node: ir.Loop) -> Iterator[Result]:
        context, outer = self.context, self._repeats
        ends = (statement_inward(end, context.state.renaming) for end in (node.first, node.last))
        first, last = (Evaluator(context).checked(end, whole, "the end", -(10**18), 10**18) for end in ends)
        self._repeats *= max(last - first + 1, 1)
        if self._repeats > limits.LOOP_STEPS:
            raise ZhError(
                f"{self._repeats:,} steps are past the limit of {limits.LOOP_STEPS:,} on loops", "use a shorter range"
            )
        for step in range(first, last + 1):
            enter_scope(context, check_statement(context.state.written_scope, node))
            store(context, context.state.renaming.inward(node.variable.name), sp.Integer(step))
            for statement in node.body:
                yield from self._execute(statement, record=False)
        self._repeats = outer


def _missing_library(fault: ModuleNotFoundError) -> str | None:
    package, _, _ = (fault.name or "").partition(".")
    return _NUMERICAL_LIBRARIES.get(package)


def _undo(context: Context, is_allowed: bool) -> Note:
    if not context.state.history or not is_allowed:
        raise nothing_to_undo()
    *history, (statement, state) = context.state.history
    context.state = replace(state, history=tuple(history))
    first_line = statement.splitlines()[0][:60]
    return Note(message=f"Took back `{first_line}{'' if first_line == statement else ' ...'}`.")


def _analyse(context: Context, node: ir.Analyse) -> Iterator[Result]:
    from zhdsl.interpreter.analysing import analyse

    return analyse(context, node, Interpreter)


def _restart(context: Context, _: ir.Restart) -> None:
    context.state = State(history=context.state.history)


_HANDLERS: dict[type, Handler] = {
    ir.System: systems.system,
    ir.Generic: declarations.generic,
    ir.Perturb: declarations.perturb,
    ir.Defaults: defaults,
    ir.Equilibrium: declarations.equilibrium,
    ir.Coordinates: declarations.coordinates,
    ir.Scale: declarations.scale,
    ir.Average: declarations.average,
    ir.Assume: declarations.assume,
    ir.Forget: declarations.forget,
    ir.Restart: _restart,
    ir.Parameters: lambda context, node: None,
    ir.Define: lambda context, node: None,
    ir.Query: queries.ask,
    ir.Solve: queries.solve,
    ir.Find: queries.find,
    ir.Analyse: _analyse,
    ir.Report: reporting.report,
    ir.Assert: check_assertion,
    ir.Save: lambda context, node: context.output.save(context.state.script, node.path),
    ir.Help: lambda context, node: Note(message=help_text(node.topic, context.state)),
    ir.Bind: lambda context, node: store(context, node.target.name, Evaluator(context)(node.value)),
    ir.Show: show,
}
