"""How a period of study turns into credits and degrees."""

from typing import Protocol

import abm
from institutions.transcript import Learner, Transcript


class StudyRule(Protocol):
    def advance(self, transcript: Transcript, learner: Learner, draw: float) -> Transcript:
        """Return the transcript after a period of study, given a uniform draw."""


@abm.rule(kind="continuation")
class Continuation:
    """Each year is passed with a chance that depends on ability, and failing one ends college."""

    pass_chances: tuple[float, ...] = abm.share("Chance of passing a year, by ability group")
    periods: int = abm.parameter("periods", "Periods to a degree", at_least=1, at_most=12)

    def pass_chance(self, ability_group: int) -> float:
        return self.pass_chances[ability_group]

    def advance(self, transcript: Transcript, learner: Learner, draw: float) -> Transcript:
        if draw >= self.pass_chance(learner.ability_group):
            return abm.evolve(transcript, finished=True)
        if transcript.periods >= self.periods:
            return abm.evolve(transcript, finished=True, degree=1)
        return transcript
