import numpy as np
import pytest

import precigraph as pg
from precigraph.solvers.ppa_newton import DualPoint, Subproblem
from reference_groups import NORMS, entry, pair_mask, small_data

BETA = 2.0


def dual_point(norm, groups="columns"):
    model = pg.GroupLasso(groups, norm, zeros=pair_mask((0, 2)), constraints=[(entry(0, 1), 0.1)])
    form, rng = model.bind(small_data(standardize=False)).form(0.1), np.random.default_rng(0)
    dual, direction = 0.2 * rng.standard_normal((2, 37))
    dual[form.penalty.free] = direction[form.penalty.free] = 0.0
    centre = np.eye(6).ravel()
    return DualPoint(Subproblem(form, 0.1, BETA, centre, centre), dual), direction


@pytest.mark.parametrize("norm", NORMS)
def test_gradient_and_generalised_hessian_match_finite_differences(norm):
    point, direction = dual_point(norm)
    ahead, behind = (DualPoint(point.sub, point.dual + h * direction) for h in (1e-6, -1e-6))
    assert (ahead.value - behind.value) / 2e-6 == pytest.approx(point.gradient @ direction, 1e-6)
    product = BETA * point.newton_system(damping=0.0).apply(direction)
    np.testing.assert_allclose(product, (ahead.gradient - behind.gradient) / 2e-6, atol=1e-6)


def test_the_preconditioner_is_exact_on_the_diagonal_entries():
    T = dual_point(2)[0].prox.derivative()
    for index in range(0, 36, 7):
        assert T.diagonal()[index] == pytest.approx(T(np.eye(36)[index])[index], rel=1e-5)


@pytest.mark.parametrize("norm", NORMS)
def test_near_the_solution_the_outer_newton_step_beats_the_plain_proximal_step(norm):
    point, _ = dual_point(norm, "labels")
    point = DualPoint(point.sub, 0 * point.dual)
    form = point.sub.form
    for _ in range(40):
        for _ in range(4):
            system = point.newton_system(0.01)
            direction = system.solve(-point.gradient, 1e-12, lambda: False)[0] / BETA
            length = point.first_length(direction, system.T)
            point = DualPoint(point.sub, point.dual + length * direction)
        solved, point = point, DualPoint(Subproblem(form, 0.1, BETA, point.X, point.y), point.dual)
    x, y, dual, _ = solved.outer_newton_step(0.99, 0.01, lambda: False)
    newton = DualPoint(Subproblem(form, 0.1, BETA, x, y), dual)
    assert newton.movement + newton.infeasibility < 0.1 * point.movement
