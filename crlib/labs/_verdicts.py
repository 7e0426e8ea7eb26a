"""The best bracket that a step allows, and words that say how far to trust it."""

from dataclasses import replace
from typing import NamedTuple

from .._support.summary import outward
from ..adaptivity import Step
from ..estimator import certify
from ..qp.program import SolverError

MARKINGS = {"estimator η": "indicators", "proved width": "certificate"}


class Verdict(NamedTuple):
    step: Step
    hindrance: str = ""  # why an attempt at a proof failed

    @classmethod
    def with_proof(cls, step: Step) -> "Verdict":
        try:
            return cls(
                step if step.certificate else replace(step, certificate=certify(step.solution))
            )
        except (ValueError, SolverError) as error:
            return cls(step, str(error))

    def text(self, advise: bool) -> str:
        """With `advise`, for a run that follows the estimator, it says where that falls short."""
        bounds, proof = self.step.estimate, self.step.certificate
        if proof and not proof.reason:
            text = f"{_between(proof.lower, proof.upper)} (proved, on the meshed domain)."
            if advise and bounds.reason:
                text += f" The estimator's own bracket is not guaranteed: {bounds.reason}."
            expected = 5 * bounds.gaps.sum() + 1e-5 * abs(proof.upper) + 2 * proof.margin
            wide = advise and proof.upper - proof.lower > expected
            return (
                f"{text} That is wider than η suggests; marking by its width may help."
                if wide
                else text
            )

        kind = "guaranteed up to quadrature, on the meshed domain"
        kind = kind if bounds.guaranteed else f"not guaranteed: {bounds.reason}"
        text = f"{_between(bounds.lower, bounds.upper)} ({kind})."
        hindrance = proof.reason if proof else self.hindrance
        return f"{text} No proof: {hindrance}." if hindrance else text


def _between(lower: float, upper: float) -> str:
    return " ≤ I(u) ≤ ".join(outward(lower, upper, 6))
