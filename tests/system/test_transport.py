"""The examples with open boundaries, wells and settling, against their exact values."""

import math
from typing import Any, Sequence

import numpy as np

import harness
import numerics
from numerics import Settings


class Examples(numerics.TestCase):
    def example(self, name: str, *settings: Settings, ranks: int = 1) -> dict[str, Any]:
        summary = self.compute(f"prm/transport/{name}.prm", *settings, ranks=ranks)
        self.assert_balance()
        return summary

    def breakthrough(self, times: Sequence[float]) -> list[float]:
        rows = {row["time"]: row["probe 1 (50)"] for row in self.history()}
        return [rows[time] for time in times]

    def assert_ratios(self, actual: Sequence[float], exact: Sequence[float], share: float) -> None:
        self.assert_close(np.divide(actual, exact), np.ones(len(exact)), share)

    def test_ogata_banks(self) -> None:
        for diffusion, times in ((2, (30, 40, 50, 60, 70)), (0.2, (44, 47, 50, 53, 56))):
            self.example("ogata-banks", {"Equation/Diffusion": diffusion})
            exact = [(math.erfc((50 - t) / (2 * math.sqrt(diffusion * t)))
                      + math.exp(50 / diffusion)
                      * math.erfc((50 + t) / (2 * math.sqrt(diffusion * t)))) / 2 for t in times]
            self.assert_close(self.breakthrough(times), exact, 0.003)

    def test_van_genuchten(self) -> None:
        self.example("van-genuchten")
        self.assert_close(self.breakthrough((200, 230, 250, 270, 400)),
                          [0.0041488, 0.11287, 0.31371, 0.49578, 0.60593], 0.003)

    def test_danckwerts(self) -> None:
        for peclet, damkoehler in ((1, 2), (10, 2), (1000, 2), (100, 10)):
            summary = self.example("danckwerts", {"Constants": f"Pe = {peclet}, Da = {damkoehler}"})
            q = math.sqrt(1 + 4 * damkoehler / peclet)
            exact = (4 * q * math.exp(peclet * (1 - q) / 2)
                     / ((1 + q)**2 - (1 - q)**2 * math.exp(-q * peclet)))
            self.assert_ratios(summary["probes"], [exact], 0.005)

    def test_settling(self) -> None:
        summary = self.example("settling")
        self.assertLess(max(abs(row["integral"] - 1) for row in self.history()), 1e-10)
        self.assert_ratios(summary["probes"], [1e4], 0.01)

    def test_mt3dms_4(self) -> None:
        self.assert_ratios(self.example("mt3dms-4")["probes"],
                           [3.7755, 2.1849, 1.6932, 0.80605, 1.2107, 0.41232], 0.05)

    def test_mt3dms_5(self) -> None:
        exact = [0.93081, 0.70691, 0.51542, 0.31153, 0.052074]
        self.assert_ratios(self.example("mt3dms-5")["probes"], exact, 0.05)
        advective = self.compute("prm/transport/mt3dms-5.prm", {"Equation/Form": "advective"})
        self.assert_ratios(advective["probes"], exact, 0.05)

    def test_mt3dms_7(self) -> None:
        # The first probe lies only two cells from the source.
        self.assert_ratios(self.example("mt3dms-7")["probes"][1:],
                           [0.26873, 0.074113, 0.054987, 0.16878, 0.21999], 0.05)


if __name__ == "__main__":
    harness.main()
