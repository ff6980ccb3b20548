"""Robinson's and Busetti and Taylor's statistics, written as the papers write them."""

import numpy as np
from scipy.optimize import root as find_root


def residuals(y, columns):
    if not len(columns):
        return y
    x = np.column_stack([c / np.linalg.norm(c) for c in columns])
    return y - x @ np.linalg.lstsq(x, y)[0]


def power_of(polynomial, d, length):
    """The series of polynomial(L)^d, by Euler's recurrence."""
    w = np.r_[1.0, np.zeros(length - 1)]
    for n in range(1, length):
        w[n] = sum((d * k - n + k) * a * w[n - k] for k, a in enumerate(polynomial) if 0 < k <= n) / n
    return w


def robinson(y, d0, regressors, errors="white", order=1, polynomial=(1, -1)):
    """The signed root and the SSR."""
    T = len(y)
    weights = power_of(polynomial, d0, T)
    u = residuals(np.convolve(y, weights)[:T], [np.convolve(c, weights)[:T] for c in regressors])
    lam = 2 * np.pi * np.arange(1, T) / T
    periodogram = np.abs(np.fft.fft(u)[1:]) ** 2 / (2 * np.pi * T)
    gain = np.abs(np.polyval(polynomial[::-1], np.exp(1j * lam)))
    bounded = gain > 1e-9
    psi = np.log(gain[bounded])
    waves = np.exp(1j * np.outer(lam, np.arange(1, order + 1)))

    def log_g(tau):
        return 2 * waves.real @ tau if errors == "bloomfield" else -2 * np.log(np.abs(1 - waves @ tau))

    def gradient(tau):
        return np.column_stack([(log_g(tau + h) - log_g(tau - h)) / 2e-5 for h in 1e-5 * np.eye(order)])

    g, information = np.ones(T - 1), psi @ psi
    if errors != "white":
        share = periodogram / periodogram.sum()
        tau = find_root(lambda tau: share * np.exp(-log_g(tau)) @ gradient(tau), np.zeros(order), tol=1e-12).x
        g, e = np.exp(log_g(tau)), gradient(tau)[bounded]
        information -= psi @ e @ np.linalg.solve(e.T @ e, e.T @ psi)
    a = -2 * np.pi / T * psi @ (periodogram / g)[bounded]
    variance = 2 * np.pi / T * np.sum(periodogram / g)
    return np.sqrt(T / (2 / T * information)) * a / variance, u @ u


def indicators(period, k, t):
    angle = 2 * np.pi * k * t / period
    return [np.cos(angle)] if 2 * k % period == 0 else [np.cos(angle), np.sin(angle)]


def stationarity(y, period, tested, trend, robust, variance, bandwidth, attended, break_index=None):
    """The statistic and T_B."""
    others = [k for k in range(period // 2 + 1) if k not in tested]
    total = len(y)
    filtered = robust.startswith("prefilter") and others
    for k in others * {"prefilter": 1, "prefilter2": 2}.get(robust, 0):
        c = np.cos(2 * np.pi * k / period)
        y = np.convolve(y, [1, -c] if 2 * k % period == 0 else [1, -2 * c, 1], "valid")
    T = len(y)
    t = np.arange(total - T + 1, total + 1)

    def z(harmonics):
        return [c for k in harmonics for c in indicators(period, k, t)]

    trending = {"c": [], "ct": [0], "seasonal": [*tested, *others]}[trend]
    trending = [k for k in trending if k in tested or not filtered]
    fixed = z(tested) + z(others) + [c * t for c in z(trending)]
    own = z(tested) + [c * t for c in z([k for k in trending if k in tested])] if attended else []
    breaking = own + (z(others) if robust in ("variance", "refit") else [])

    def broken(columns, date):
        return residuals(y, fixed + [c * (t <= date) for c in columns])

    date = break_index
    if breaking and date is None:
        trends = len(z(trending)) * attended
        shortest = max(2, period + trends + (trends > 0))
        dates = range(total - T + shortest, total - shortest + 1)
        date = min(dates, key=lambda date: np.sum(broken(breaking, date) ** 2))
    corrected = broken(breaking, date)
    e = broken(own, date) if robust == "variance" else corrected
    regimes = [t <= date, t > date] if attended else [t > 0]
    m = 0 if variance == "iid" else bandwidth

    def numerator(columns):
        sums = [np.cumsum((np.column_stack(columns) * e[:, None])[rows], axis=0) for rows in regimes]
        return sum(s.T @ s / len(s) ** 2 for s in sums)

    if variance == "hac":
        v = np.column_stack(z(tested)) * corrected[:, None]
        omega = v.T @ v / T
        for j in range(1, m + 1):
            gamma = v[j:].T @ v[:-j] / T
            omega += (1 - j / (m + 1)) * (gamma + gamma.T)
        return np.trace(np.linalg.solve(omega, numerator(z(tested)))), date

    def spectrum(k):
        return sum(
            (1 - abs(j) / (m + 1))
            * corrected[abs(j) :]
            @ corrected[: T - abs(j)]
            / T
            * np.cos(2 * np.pi * k * j / period)
            for j in range(-m, m + 1)
        )

    return sum(len(z([k])) * np.trace(numerator(z([k]))) / spectrum(k) for k in tested), date
