"""What a report says, in whichever format."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ...problems.inputs import InputError
from ..campaign.faults import FAULTS, saved_path
from ..campaign.store import load, read_manifest
from ..judging.records import tally
from . import explanation, grid, summary, variation
from .growth import growths
from .intervals import independent_instances
from .pairs import head_to_head
from .ranking import Contest, Section, ranking_with_intervals, sections
from .tables import Table
from .terms import counted, terms_of
from .view import View, has_run

if TYPE_CHECKING:
    from .charts import Charts
    from .drawing import Chart

#: The replay commands that the page shows. The folder `wrong` has them all.
_MOST_COMMANDS = 20


class SectionContents:
    """The tables and charts of one problem at one tolerance."""

    def __init__(self, section: Section, view: View) -> None:
        self.title = section.title
        self.records = section.records
        self.view = view
        self.terms = terms_of(section.records, view)
        is_whole = len(section.contests) == 1
        #: Each contest with its own terms.
        self.contests = [
            (contest, self.terms if is_whole else terms_of(contest.records, view))
            for contest in section.contests
        ]
        self.rows = grid.rows_of(section.records)
        self.counts = grid.counts_of(section.records)
        self.optima = explanation.optima_of(section.records)
        self.measures = explanation.measures_of(self.optima, view)
        self.growths = growths(self.rows)

    @cached_property
    def tables(self) -> list[Table]:
        """Those that have rows: who is faster, and then why."""
        view = self.view
        tables = [ranking_with_intervals(contest, view, terms) for contest, terms in self.contests]
        tables.append(grid.time_table(self.title, self.rows, view, self.terms))
        for contest, terms in self.contests:
            tables += [
                head_to_head(contest, view, terms),
                variation.shuffle_table(contest, view, terms),
                explanation.models_table(contest, view),
                explanation.search_table(contest, self.measures, view, terms),
            ]
        for measure in (*self.counts, *self.measures):
            tables.append(grid.measure_table(self.title, self.rows, measure, view, self.terms))
        return [table for table in tables if table.rows]

    def charts(self, maker: "Charts") -> list["Chart"]:
        """Those that have anything to show."""
        charts = []
        for contest, terms in self.contests:
            if has_run(contest.records):
                charts.append(maker.profile(contest, terms))
            charts += maker.errors(contest, terms)
            charts += maker.shuffles(contest, terms)
        for growth in self.growths:
            charts += maker.time_against_size(self.title, growth, self.terms)
        for growth in self.growths[:1]:
            for count in self.counts:
                if count.name in ("nodes", "iterations"):
                    charts += maker.count_against_size(self.title, growth, count, self.terms)
        return charts + maker.progress(self.records, self.optima, self.terms)

    def overview(self, contest: Contest, maker: "Charts") -> list["Chart"]:
        """A contest's profile and errors, and its time and iterations against size."""
        terms = terms_of(contest.records, self.view)
        charts = [maker.profile(contest, terms), *maker.errors(contest, terms)]
        for growth in growths(grid.rows_of(contest.records))[:1]:
            charts += maker.time_against_size(contest.title, growth, terms)[:1]
            for count in self.counts:
                if count.name == "iterations":
                    charts += maker.count_against_size(contest.title, growth, count, terms)[:1]
        return charts


class SweepContents:
    """The tables and charts of one problem over a list of tolerances."""

    def __init__(self, sweep: variation.Sweep, view: View) -> None:
        self.title = f"{sweep.title}: time against accuracy"
        self.sweep = sweep
        self.terms = terms_of(sweep.records, view, by_tolerance=True)
        self.tables = [
            variation.accuracy_table(sweep, view, self.terms),
            variation.error_table(sweep, view, self.terms),
        ]

    def charts(self, maker: "Charts") -> list["Chart"]:
        """Those that have anything to show."""
        return maker.accuracy(self.sweep, self.terms)


class Contents:
    """The whole report on a campaign's folder."""

    def __init__(self, folder: Path, view: View) -> None:
        manifest = read_manifest(folder)
        records = list(load(folder))
        if not records:
            raise InputError(f"{folder} holds no records yet")
        self.folder = folder
        self.records = records
        self.title = manifest["title"]
        self.solvers = list(dict.fromkeys(record.solver for record in records))
        self.view = view = view.with_labels(manifest.get("labels", {}), self.solvers)
        instances = counted(len(set(independent_instances(records))), "instance")
        self.headline = f"{counted(len(records), 'run')} on {instances}: {tally(records)}."
        if at_gap := sum(record.kept_gap for record in records):
            self.headline += f" Timed to a gap, and proved within it: {at_gap:,}."
        if len(records) < manifest["runs"]:
            self.headline += f" The campaign is unfinished: {manifest['runs']:,} runs are planned."
        self.when_and_where = summary.when_and_where(records)
        self.notes = Table("notes", "Notes", ["note"], [[one] for one in manifest.get("notes", [])])
        self.disagreements = summary.disagreements(records, view)
        self.unfinished = summary.unfinished(records, view)
        self.provenance = summary.provenance(records, view)
        published = [summary.beside_published(one, records, view) for one in manifest["published"]]
        self.published = [table for table in published if table.rows]
        self.sections = [SectionContents(section, view) for section in sections(records)]
        self.chapters = [*(SweepContents(one, view) for one in variation.sweeps(records))]
        self.chapters += self.sections

    def results(self) -> list[Table]:
        """The tables that a paper would print."""
        return [*self.published, *(table for one in self.chapters for table in one.tables)]

    def tables(self) -> list[Table]:
        """The disagreements, even if there are none, and every other table that has rows."""
        disagreements = self.disagreements
        if not disagreements.rows:
            disagreements = disagreements._replace(note="None.")
        others = [*self.results(), self.unfinished, self.provenance]
        notes = [self.notes] if self.notes.rows else []
        return [*notes, disagreements, *(table for table in others if table.rows)]

    @cached_property
    def maker(self) -> "Charts":
        """What makes the charts. Only a format that has some waits for matplotlib."""
        from .charts import Charts

        return Charts(self.solvers, self.view)

    def charts(self) -> list["Chart"]:
        """Those of all chapters."""
        return [chart for chapter in self.chapters for chart in chapter.charts(self.maker)]

    def replay_commands(self) -> list[str]:
        """Those that show the wrong answers and errors again."""
        faulty = list(dict.fromkeys(r.instance for r in self.records if r.verdict in FAULTS))
        instances = [saved_path(self.folder, name) for name in faulty[:_MOST_COMMANDS]]
        paths = [path.with_suffix(".txt") for path in instances]
        return [path.read_text("utf-8").strip() for path in paths if path.is_file()]
