"""Least squares by projection. Regressors and series are rows."""

import numpy as np

from .arrays import Array

# A sum of squares below this share of the original is rounding error: the fit is exact.
EXACT_FIT_SHARE = 1e-11


def orthonormal_basis(regressors: Array) -> Array:
    """Orthonormal rows with the same span; redundant regressors drop out, so its length is the rank."""
    norms = np.linalg.norm(regressors, axis=1)
    scaled = regressors[norms > 0] / norms[norms > 0, None]
    vectors, singular_values, _ = np.linalg.svd(scaled.T, full_matrices=False)
    return np.ascontiguousarray(vectors.T[singular_values > 1e-12])


def residuals(y: Array, basis: Array) -> Array:
    """What is left of each series after projection on an orthonormal basis."""
    rows = y.reshape(-1, y.shape[-1])
    fitted = np.dot(rows @ basis.T, basis)
    return np.subtract(rows, fitted, out=fitted).reshape(y.shape)


def sum_of_squares(y: Array) -> Array:
    return np.vecdot(y, y)


def nudged(gram: Array) -> Array:
    """A stack of Gram matrices, made just regular so that a singular one cannot stop the rest."""
    diagonal = np.arange(gram.shape[-1])
    regular = gram.copy()
    regular[..., diagonal, diagonal] = gram[..., diagonal, diagonal] * (1 + 1e-13) + 1e-200
    return regular


def cholesky(gram: Array) -> Array:
    return np.linalg.cholesky(nudged(gram))
