"""The results of Zhao et al. (2022), doi 10.23919/CSMS.2021.0028, by model."""

from __future__ import annotations

from crane_twin.study.models import MODELS


def _by_model(*values: float) -> dict[str, float]:
    return dict(zip(MODELS, values, strict=True))


# Makespans of the 20 tasks, in seconds. The site is fitted to these and to nothing else.
TABLE_4 = _by_model(2865, 3749, 2888, 3312, 3783, 3796, 3508, 3822)

# Mean deviations from CDM in per cent: over task mixes, by bays at 10 rows, by rows at 40 bays.
TABLE_5 = _by_model(-24.03, -8.94, -23.53, -14.19, -8.14, -0.67, -9.79, 0)
TABLE_6 = {
    20: _by_model(-25.31, -9.57, -22.84, -16.32, -8.29, -1.56, -11.04, 0),
    30: _by_model(-25.56, -12.19, -24.93, -13.44, -11.08, -1.74, -10.47, 0),
    40: _by_model(-25.78, -10.67, -25.26, -14.19, -9.69, -0.97, -8.38, 0),
    50: _by_model(-27.28, -11.93, -26.61, -13.76, -11.37, -1.16, -8.72, 0),
    60: _by_model(-25.64, -15.66, -25.22, -10.50, -15.08, -0.71, -6.84, 0),
}
TABLE_7 = {
    6: _by_model(-25.29, -11.97, -24.73, -14.19, -11.32, -1.12, -9.19, 0),
    8: _by_model(-25.47, -12.21, -24.93, -10.17, -11.36, -0.83, -8.01, 0),
    10: TABLE_6[40],
    12: _by_model(-26.50, -12.24, -25.97, -17.76, -11.32, -1.06, -12.36, 0),
    14: _by_model(-25.50, -11.39, -25.01, -13.77, -10.48, -1.15, -9.14, 0),
}
