import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

import precigraph as pg

pytest.importorskip("sklearn")

from sklearn.covariance import graphical_lasso
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from precigraph.sklearn import GraphicalModel


@pytest.fixture(scope="module")
def X():
    return pg.simulate("chain", p=8, n=150, standardize=False).samples * np.arange(1, 9) + 3


def test_passes_the_estimator_checks():
    results = check_estimator(GraphicalModel(), on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 30


def test_without_standardising_it_agrees_with_scikit_learn(X):
    fitted = GraphicalModel(0.5, standardize=False, tol=1e-9).fit(X)
    expected = graphical_lasso(np.cov(X.T, bias=True), 0.5, tol=1e-9, enet_tol=1e-10)
    np.testing.assert_allclose(fitted.covariance_, expected[0], atol=1e-5)
    np.testing.assert_allclose(fitted.precision_, expected[1], atol=1e-6)


def test_results_are_in_the_units_of_the_input(X):
    fitted = GraphicalModel(0.2, tol=1e-8).fit(X[:100])
    np.testing.assert_allclose(np.diag(fitted.covariance_), X[:100].var(axis=0), rtol=1e-6)
    np.testing.assert_allclose(fitted.covariance_ @ fitted.precision_, np.eye(8), atol=1e-10)
    density = multivariate_normal(fitted.location_, fitted.covariance_)
    assert fitted.score(X[100:]) == pytest.approx(density.logpdf(X[100:]).mean())


def test_works_in_a_pipeline_under_a_grid_search(X):
    pipeline = make_pipeline(StandardScaler(), GraphicalModel(model=pg.MTP2()))
    search = GridSearchCV(pipeline, {"graphicalmodel__lam": [0.9, 0.05]}, cv=3).fit(X)
    assert search.best_estimator_[-1].lam_ == 0.05


def test_a_rule_can_choose_lambda_and_column_names_reach_the_edges(X):
    fitted = GraphicalModel("ebic").fit(pd.DataFrame(X, columns=list("abcdefgh")))
    assert fitted.lam_ == fitted.choice_.lam
    assert fitted.estimate_.to_networkx().has_edge("a", "b")


def test_a_constant_feature_is_named(X):
    with pytest.raises(pg.InputError, match="'x8' is constant"):
        GraphicalModel().fit(np.c_[X, np.ones(150)])
