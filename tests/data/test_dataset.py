import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import precigraph as pg

from_samples = pg.Dataset.from_samples


@pytest.fixture
def X():
    rng = np.random.default_rng(0)
    return rng.normal(size=(60, 6)) @ rng.normal(size=(6, 6)) + 5


def test_the_covariance_is_a_correlation_or_has_divisor_n(X):
    S = from_samples(X).covariance()
    np.testing.assert_allclose(S, np.corrcoef(X.T), atol=1e-14)
    assert np.array_equal(S, S.T) and (S.diagonal() == 1).all()
    raw = from_samples(X, standardize=False)
    np.testing.assert_allclose(raw.covariance(), np.cov(X.T, bias=True), atol=1e-13)
    np.testing.assert_allclose(raw.variances(), X.var(axis=0))
    np.testing.assert_allclose(from_samples(X).scales, X.std(axis=0))


def test_nothing_a_caller_does_changes_a_dataset(X):
    data = from_samples(X)
    before, table = data.covariance(), X.copy()
    X[:] = data.covariance()[:] = data.factor()[:] = data.variances()[:] = 0
    assert np.array_equal(data.covariance(), before)
    assert np.array_equal(data.table.values, table)
    with pytest.raises(ValueError, match="read-only"):
        data.samples[0, 0] = 1
    with pytest.raises(AttributeError):
        data.notes = ()


@pytest.mark.parametrize("p", [30, 1100])
def test_blocks_and_the_factor_agree_with_the_whole(p):
    data = from_samples(np.random.default_rng(1).normal(size=(12, p)))
    S, A = data.covariance(), data.factor()
    np.testing.assert_allclose(A @ A.T, S, atol=1e-14)
    for rows, cols in [([7, 2, 9], None), (slice(3, 9), slice(5, 20)), ([4, 1], slice(None))]:
        block = data.covariance_block(rows, cols)
        expected = S[rows][:, rows if cols is None else cols]
        np.testing.assert_allclose(block, expected, atol=1e-14)
        assert block.flags.c_contiguous and np.array_equal(block == 1, expected == 1)


def test_wide_data_never_forms_its_covariance():
    X = np.random.default_rng(2).normal(size=(40, 20_000))
    from_samples(X[:, :5]).covariance()
    tracemalloc.start()
    from_samples(X).covariance_block(slice(0, 10), slice(None))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * X.nbytes


def test_a_frame_brings_names_dates_and_labels_by_name(X):
    days = pd.date_range("2020-01-01", periods=60, tz="UTC")
    frame = pd.DataFrame(X, days, ["NA", "007", "é", "a", "a", "a (2)"])
    data = from_samples(frame, {"007": "spy", "NA": "gap"})
    assert data.names == ("NA", "007", "é", "a", "a (3)", "a (2)")
    assert data.labels[:3] == ("gap", "spy", "unlabelled")
    assert data.time_series and not from_samples(X).time_series
    assert "made unique" in data.notes[0] and "no label: é" in data.notes[1]


def test_other_containers_give_the_same_matrix(X):
    X = np.round(X * 10)
    for given in (X.tolist(), sparse.csr_array(X), pd.DataFrame(X).astype("Int64"), X.astype(str)):
        assert np.array_equal(from_samples(given).covariance(), from_samples(X).covariance())
    masked = np.ma.masked_where(X == X[0, 0], X)
    assert from_samples(masked, missing="drop-rows").n_samples == (X != X[0, 0]).all(axis=1).sum()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([[1.0, 2.0]], "1 sample of 2 variables"),
        ([[1.0], [2.0]], "2 samples of 1 variable"),
        (np.empty((0, 0)), "0 samples"),
        ([1.0, 2.0], "two-dimensional"),
        ([[1, 2], [3]], "different lengths"),
        ("data.csv", "precigraph.read"),
        (np.eye(3) * 1j, "not real numbers"),
        (pd.DataFrame({"a": [1, 2, 3], "b": [1, "oops", 2]}), "'b' has 'oops' in row 2"),
        ([[1, 2], [2, 1], [3, np.inf]], "'V2' is infinite in row 3"),
        ([[1, 2], [1, 3]], "V1. That leaves fewer than"),
        (np.broadcast_to(1.0, (2, 100_001)), "limit is 100,000"),
        (np.broadcast_to(1.0, (5_000_001, 2)), "limit is 5,000,000"),
        (sparse.csr_array((50_000, 50_000)), "limit is 250,000,000"),
    ],
)
def test_unusable_samples_are_refused_with_their_cause(given, message):
    with pytest.raises(pg.InputError, match=message):
        from_samples(given)


@pytest.mark.parametrize("labels", [["a", "b"], "labels.csv", {"nobody": "a"}, 3])
def test_labels_that_do_not_fit_are_refused(X, labels):
    with pytest.raises(pg.InputError, match="label"):
        from_samples(X, labels)


def test_a_resample_is_prepared_anew(X):
    rows = np.random.default_rng(3).integers(0, 60, 60)
    settings = {"correlation": "normal-scores", "remove": "first-pc", "clip": 2}
    resample = from_samples(X, sample_labels=range(60), **settings).take_samples(rows)
    assert np.array_equal(resample.covariance(), from_samples(X[rows], **settings).covariance())
    assert resample.sample_labels == tuple(map(str, rows))


@pytest.mark.parametrize("correlation", ["pearson", "normal-scores", "spearman", "kendall"])
def test_a_variable_constant_in_a_resample_stays_and_is_uncorrelated(X, correlation):
    X[:30, 2] = 0.1
    resample = from_samples(X, correlation=correlation).take_samples(range(30))
    np.testing.assert_allclose(resample.covariance()[2], np.eye(6)[2], atol=1e-12)
    if (A := resample.factor()) is not None:
        np.testing.assert_allclose(A @ A.T, resample.covariance(), atol=1e-14)


@pytest.mark.parametrize("standardize", [True, False])
def test_held_out_rows_are_centred_and_scaled_as_the_training_rows(X, standardize):
    _, test = from_samples(X, standardize=standardize).split(range(40), range(40, 60))
    Z = (X[40:] - X[:40].mean(axis=0)) / (X[:40].std(axis=0) if standardize else 1)
    np.testing.assert_allclose(test.covariance(), Z.T @ Z / 20, atol=1e-12)


@pytest.mark.parametrize("correlation", ["pearson", "normal-scores", "spearman", "kendall"])
@pytest.mark.parametrize("missing", ["impute", "pairwise"])
@pytest.mark.parametrize("remove", ["market", "first-pc"])
def test_nothing_is_learned_from_held_out_rows(X, correlation, missing, remove):
    X[[3, 45], [1, 4]] = np.nan
    changed = X.copy()
    changed[50:] = changed[50:] ** 3 + 100
    settings = {"correlation": correlation, "missing": missing, "remove": remove, "clip": 1.5}
    (train, test), (other_train, other_test) = (
        from_samples(values, **settings).split(range(40), range(40, 60)) for values in (X, changed)
    )
    assert np.array_equal(train.covariance(), other_train.covariance())
    alone = from_samples(X[:40], **settings).covariance()
    np.testing.assert_allclose(train.covariance(), alone, atol=1e-7)
    assert np.array_equal(test.samples[:10], other_test.samples[:10], equal_nan=True)
    assert np.isfinite(test.covariance()).all()


def test_held_out_values_take_the_scores_of_equal_training_values(X):
    data = from_samples(np.round(X), correlation="normal-scores")
    train, test = data.split(range(60), range(10))
    np.testing.assert_allclose(test.samples, train.samples[:10], atol=1e-14)


def test_some_variables_keep_their_labels_and_truth(X):
    data = from_samples(X, list("abcdef")).with_truth(sparse.diags_array(np.arange(6.0)))
    part = data.take_variables([4, 1])
    assert (part.names, part.labels) == (("V5", "V2"), ("e", "b"))
    assert part.truth.diagonal().tolist() == [4, 1]
    np.testing.assert_allclose(part.covariance()[0, 1], data.covariance()[4, 1])
    with pytest.raises(pg.InputError, match="from 0 to 5"):
        data.take_variables([6])


def test_the_fingerprint_follows_the_content(X):
    data = from_samples(X)
    assert pickle.loads(pickle.dumps(data)).fingerprint == from_samples(X).fingerprint
    others = [data, from_samples(X[1:]), data.with_labels(range(6)), from_samples(X, clip=1)]
    assert len({other.fingerprint for other in others}) == 4


def test_a_frame_is_put_in_date_order_before_returns_are_taken():
    rng = np.random.default_rng(0)
    columns = pd.MultiIndex.from_product([["Close"], list("abc")])
    prices = pd.DataFrame(rng.lognormal(size=(20, 3)), pd.date_range("2020", periods=20), columns)
    ordered, shuffled = (
        pg.Dataset.from_samples(frame, transform="log-returns")
        for frame in (prices, prices.iloc[rng.permutation(20)])
    )
    np.testing.assert_allclose(shuffled.samples, ordered.samples)
    assert "sorted by date" in shuffled.notes[0] and shuffled.names[0] == "Close a"


def test_a_covariance_given_as_samples_is_pointed_out():
    X = np.random.default_rng(0).normal(size=(5, 5))
    assert "from_covariance" in pg.Dataset.from_samples(np.cov(X)).notes[0]
    assert not pg.Dataset.from_samples(X * 1e-12).notes
