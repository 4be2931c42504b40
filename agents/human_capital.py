"""How time spent studying turns into human capital."""

import abm
from abm.numerics.elementary import power


@abm.rule
class BenPorath:
    """h' = (1 − δ) h + a (h l)^α, for ability a and study time l: Ben-Porath (1967)."""

    depreciation: float = abm.parameter(
        "a period", "Share of human capital lost (δ)", at_least=0, below=1
    )
    elasticity: float = abm.parameter(
        "elasticity", "Elasticity of new human capital to its input (α)", above=0, below=1
    )

    def next(self, human_capital: float, ability: float, study: float) -> float:
        kept = (1.0 - self.depreciation) * human_capital
        if study == 0.0:
            return kept
        return kept + ability * power(human_capital * study, self.elasticity)
