"""Solves the Fokker–Planck equation with numpy, and has particles test the solution and two faulty ones."""

import sys

import numpy as np
import rdm_mc
from numpy.typing import NDArray

D = 0.5
TIMES = [0.0, 0.25, 0.5, 1.0]
CELL = 0.025
H, Y = np.arange(CELL / 2, 5, CELL), np.arange(-4.5, 4.5, CELL)
MODEL = {
    "data": [],
    "species": [{"name": "pion", "mass": 0.14, "fraction": 1}],
    "fragmentation.multiplicity": 0,
    "central.initial": "h * exp(-2 * h^2 - 3 * (y - 1)^2)",
    "central.equilibrium": "h * exp(-h^2 / 2 - y^2 / 2 - h^2 * y^2 / 20)",
    "central.longitudinal_diffusivity": D,
    "central.transverse_diffusivity": D,
}


def solve(diffusivity: float = D, drift_sign: int = 1) -> list[NDArray[np.float64]]:
    """∂f/∂δ = D ∇·(f ∇Φ + ∇f) with Φ = −ln f_eq, by central fluxes and explicit steps. Returns f at each of TIMES."""
    h, y = np.meshgrid(H, Y, indexing="ij")
    face_h, face_y = h[1:] - CELL / 2, y[:, 1:] - CELL / 2
    slope_h = face_h * (1 + y[1:] ** 2 / 10) - 1 / face_h
    slope_y = drift_sign * face_y * (1 + h[:, 1:] ** 2 / 10)
    f = h * np.exp(-2 * h**2 - 3 * (y - 1) ** 2)
    solution = [f / (f.sum() * CELL**2)]
    for duration in np.diff(TIMES):
        f, steps = solution[-1].copy(), int(5 * D * duration / CELL**2)
        rate = diffusivity * duration / steps / CELL
        for _ in range(steps):
            flux_h = rate * (slope_h * (f[1:] + f[:-1]) / 2 + np.diff(f, axis=0) / CELL)
            flux_y = rate * (slope_y * (f[:, 1:] + f[:, :-1]) / 2 + np.diff(f, axis=1) / CELL)
            f[:-1] += flux_h
            f[1:] -= flux_h
            f[:, :-1] += flux_y
            f[:, 1:] -= flux_y
        solution.append(f)
    return solution


def main() -> None:
    config = rdm_mc.Config("pbpb2760", MODEL)
    cases = {"The solver": solve(), "A sign error in the drift": solve(drift_sign=-1), "D off by 1 %": solve(1.01 * D)}
    for index, (name, density) in enumerate(cases.items()):
        verdict = rdm_mc.validate(config, {"delta": TIMES, "h": H, "y": Y, "density": density})
        print(f"{name}:\n{verdict}")
        if verdict.passed != (index == 0):
            sys.exit("that verdict is wrong")
    verdict.figures["validation_map"].save("pulls.png")


if __name__ == "__main__":
    main()
