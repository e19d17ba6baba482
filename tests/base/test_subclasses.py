"""A user's subclass of one of our steps behaves as a subclass of scikit-learn's would."""

import numpy as np
from sklearn.pipeline import make_pipeline

from sklearn_cgm import GVIndices


class Logged(GVIndices):
    def transform(self, X):
        return np.log(super().transform(X))


class Centred(GVIndices):
    def fit(self, X):
        self.centre_ = super().fit_transform(X).mean()
        return self

    def transform(self, X):
        return super().transform(X) - self.centre_


class LoggedInBoth(GVIndices):
    def transform(self, X):
        return np.log(super().transform(X))

    def fit_transform(self, X, y=None):
        return np.log(super().fit_transform(X, y))


def log_means(cohort):
    return [[np.log(trace.mean())] for trace in cohort]


def test_fit_transform_goes_through_a_subclasss_transform(cohort):
    model = make_pipeline(Logged("mean"))
    np.testing.assert_allclose(model.fit_transform(cohort), log_means(cohort))
    np.testing.assert_allclose(model.transform(cohort), log_means(cohort))


def test_fit_transform_goes_through_a_subclasss_fit(cohort):
    means = np.array([[trace.mean()] for trace in cohort])
    np.testing.assert_allclose(Centred("mean").fit_transform(cohort), means - means.mean())


def test_a_subclass_with_its_own_fit_transform_is_not_applied_twice(cohort):
    np.testing.assert_allclose(LoggedInBoth("mean").fit_transform(cohort), log_means(cohort))
