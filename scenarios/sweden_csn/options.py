"""The ten yearly choices: nine ways to study, numbered 3 × work + loan, and leaving."""

from agents import Choice

LEVELS = 3  # Of work, and of borrowing: none, half and full.
STUDY_OPTIONS = LEVELS * LEVELS
LEAVE = STUDY_OPTIONS


def choice_of(option: int) -> Choice:
    if option == LEAVE:
        return Choice(leaves=True, hours=1.0)
    return Choice(enrols=True, hours=(option // LEVELS) / 2.0, borrowing=(option % LEVELS) / 2.0)


def option_of(choice: Choice) -> int:
    if not choice.enrols:
        return LEAVE
    return LEVELS * int(2.0 * choice.hours) + int(2.0 * choice.borrowing)


def label_of(option: int) -> str:
    if option == LEAVE:
        return "leave and work full time"
    work = ("no work", "summer work", "term-time work")[option // LEVELS]
    return f"study, {work}, {('no', 'half', 'full')[option % LEVELS]} loan"
