"""Which statistics a report gathers, given the columns at hand, and what they come to."""

from collections.abc import Sequence

import attrs

from abm.columns import Column
from abm.economy import Economy
from abm.model.about import About
from abm.model.welfare import Gains
from abm.moments import Sample, Sums, Tallied, estimate, tally
from abm.report.ages import Profile
from abm.report.bands import bands_of
from abm.report.facts import CHANGE, Findings, Row, sides_of
from abm.report.fans import DebtFan, EarningsFan
from abm.report.groups import Cells
from abm.report.pilot import Pilot
from abm.simulation.simulation import Simulation, tallied
from abm.stepping import Chunk

_PROFILED = ("debt", "repaid", "consumption", "assets")
_MOST_PROFILED = 4


@attrs.frozen
class Survey:
    profile: Profile | None
    earnings: EarningsFan | None
    debt: DebtFan | None
    cells: Cells | None

    @classmethod
    def of(
        cls,
        economy: Economy,
        histories: Sequence[Column],
        periods: int,
        pilot: Pilot,
        paired: bool = False,
    ) -> "Survey":
        people = {column.name: column for column in economy.people if column.name in pilot.people}
        by_period = {column.name: column for column in histories}
        # `graduated` is in both tables, and over the life cycle only the histories' one will do.
        names = frozenset(by_period) | (people.keys() - {"graduated"})
        money = [name for name in _PROFILED if name in by_period]
        money += [c.name for c in histories if c.unit == "money" and c.name != "earnings"]
        loan_states = by_period["loan_status"].labels if "loan_status" in by_period else ()
        profiled = tuple(dict.fromkeys(money))[:_MOST_PROFILED]
        if paired and "earnings" in by_period:  # A change is too small to see in their fans.
            profiled = ("earnings", *profiled)
        traits = [trait.name for trait in economy.traits]
        bands = bands_of(people, pilot.people, economy.currency, traits, About.of(economy))
        columns, gains = {*people, *by_period.keys() & {"taxes"}}, Gains.of(economy, people)
        return cls(
            Profile(periods, names, profiled, loan_states) if "period" in by_period else None,
            EarningsFan(periods, names) if "earnings" in by_period else None,
            DebtFan(periods) if "debt" in by_period else None,
            Cells.of(bands, columns, gains, paired) if bands else None,
        )

    @property
    def statistics(self) -> list[Tallied]:
        every = (self.profile, self.earnings, self.debt, self.cells)
        return [statistic for statistic in every if statistic is not None]

    def tally(self, sample: Sample, baseline: Sample) -> Sums:
        """Tally people in the bands that they have in the baseline."""
        sums = tally((each for each in self.statistics if each is not self.cells), sample)
        if cells := self.cells:
            sums[cells.name] = cells.tally_against(sample, baseline)
        return sums

    def tallies(self, simulations: Sequence[Simulation]) -> list[Sums]:
        """Step a run's people again, or both sides of a comparison side by side."""
        baseline = simulations[0]

        def of(*chunks: Chunk) -> dict[int, Sums]:
            samples = [*map(baseline.sample, chunks)]
            return {side: self.tally(sample, samples[0]) for side, sample in enumerate(samples)}

        columns = baseline.columns_for(self.statistics)
        return list(tallied(simulations, columns, of, "Charting").values())

    def findings(
        self, sides: Sequence[Sums], families: int, generations: int, years: float
    ) -> Findings:
        ages: list[Row] = []
        fans: list[Row] = []
        enrolment: list[Row] = []
        cells = []
        for name, sums in zip(sides_of(len(sides)), sides, strict=True):
            side = {"side": name}
            if self.profile:
                lived = sums[self.profile.name][:, 0] > 0  # A user's cohort may start late.
                profile = sums[self.profile.name][lived]
                ages += [side | row for row in self.profile.rows(profile, years)]
                at, people = self.profile.ages(profile), families * generations
                if fan := self.earnings:
                    earned = fan.rows(sums[fan.name][lived], at, people, years)
                    fans += [side | row for row in earned]
                if debt := self.debt:
                    owed = debt.rows(sums[debt.name][lived], at, self.profile.borrowers(profile))
                    fans += [side | row for row in owed]
            if self.cells:
                cells.append(estimate([self.cells], sums, families)[self.cells.name])
                enrolment += [side | row for row in self.cells.enrolment(cells[-1])]
        if self.cells and len(cells) > 1:
            enrolment += [{"side": CHANGE} | row for row in self.cells.enrolment(*cells)]
        groups = list(self.cells.groups(cells)) if self.cells else []
        knows_borrowers = self.profile and "total_borrowed" in self.profile.columns
        return Findings(ages, fans, enrolment, groups, "borrowers" if knows_borrowers else "people")
