"""Min-sum and ordered statistics as a textbook states them: one shot, dense matrices, plain loops."""

import itertools

import numpy as np


def sweep(checks, posteriors, messages, syndrome, scaling, limit):
    """One layered pass in integers, in place. Returns whether the posteriors explain the syndrome."""
    for check, row in enumerate(checks):
        columns = np.flatnonzero(row)
        incoming = posteriors[columns] - messages[check, columns]
        for place, column in enumerate(columns):
            others = np.delete(incoming, place)
            size = int(np.abs(others).min(initial=limit) * scaling)
            messages[check, column] = size * (-1) ** (int(syndrome[check]) + int((others < 0).sum()))
        posteriors[columns] = incoming + messages[check, columns]
    return np.array_equal(checks @ (posteriors < 0) % 2, syndrome)


def min_sum(checks, priors, syndrome, iterations, scaling, limit):
    """The posteriors, and whether they explain the syndrome."""
    posteriors, messages = priors.astype(np.int64), np.zeros(checks.shape, np.int64)
    return posteriors, any(
        sweep(checks, posteriors, messages, syndrome, scaling, limit) for _ in range(iterations)
    )


def relay(checks, priors, syndrome, schedule, solutions, scaling, limit):
    """The chosen error and the last leg run. ``schedule`` has each leg's gammas and iterations."""
    posteriors, found, legs_run = priors, [], 0
    for gammas, iterations in schedule:
        messages, legs_run = np.zeros(checks.shape, np.int64), legs_run + 1
        for _ in range(iterations):
            biases = priors + 2 * np.floor(gammas * (posteriors - priors) / 2).astype(np.int64)
            posteriors = biases + messages.sum(axis=0)
            if sweep(checks, posteriors, messages, syndrome, scaling, limit):
                found.append(posteriors < 0)
                break
        if len(found) == solutions:
            break
    return min(found, key=lambda error: error @ priors, default=posteriors < 0), legs_run


def ordered_statistics(checks, priors, syndrome, posteriors, order):
    """Gauss-Jordan elimination on the sorted columns, then the combination sweep."""
    ranking = np.argsort(posteriors, kind="stable")
    system = np.column_stack([checks[:, ranking], syndrome]).astype(np.uint8)
    pivots = []
    for column in range(len(ranking)):
        rows = [row for row in range(len(pivots), len(system)) if system[row, column]]
        if rows:
            top = len(pivots)
            system[[top, rows[0]]] = system[[rows[0], top]]
            for row in np.flatnonzero(system[:, column]):
                if row != top:
                    system[row] ^= system[top]
            pivots.append(column)
    others = [column for column in range(len(ranking)) if column not in pivots]
    trials = [()]
    if order:
        trials += [(column,) for column in others] + list(itertools.combinations(others[:order], 2))

    def solution(chosen):
        error = np.zeros(len(ranking), np.int64)
        error[ranking[list(chosen)]] = 1
        error[ranking[pivots]] = system[: len(pivots), [*chosen, -1]].sum(axis=1) % 2
        return error

    return min(map(solution, trials), key=lambda error: error @ priors)
