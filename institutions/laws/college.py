"""The laws of progress at college."""

from hypothesis import strategies as st

from abm.checking import Law, RuleFamily
from institutions import strategies
from institutions.laws.wording import never_falls
from institutions.study import StudyRule
from institutions.transcript import Learner, Transcript


def _advance(rule: StudyRule, transcript: Transcript, learner: Learner, draw: float) -> Transcript:
    return rule.advance(transcript, learner, draw)


def _keeps_what_is_earned(
    rule: StudyRule, transcript: Transcript, learner: Learner, draw: float
) -> str | None:
    for _ in range(transcript.periods):
        later = rule.advance(transcript, learner, draw)
        for earned in ("credits", "degree"):
            before, after = getattr(transcript, earned), getattr(later, earned)
            if problem := never_falls(earned, before, after, "after a period of study"):
                return problem
        transcript = later
    return None


FAMILIES = (
    RuleFamily(
        StudyRule,
        st.fixed_dictionaries(
            {
                "transcript": strategies.transcripts(),
                "learner": strategies.learners(),
                "draw": strategies.draws(),
            }
        ),
        _advance,
        (Law("nothing earned is lost", _keeps_what_is_earned),),
    ),
)
