"""The events' states at the times, and with the weights, that make a measure a weighted sum."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from topevent.analysis.measures.flights import Flights
from topevent.analysis.measures.gate_measures import GateMeasures
from topevent.arrays import Array
from topevent.errors import InputError


class MissionQuadrature(NamedTuple):
    """p, its complement q and the intensity w as [leaf, time]; w is 0 unless the measure is a frequency."""

    p: Array
    q: Array
    w: Array
    weights: Array


def mission_quadrature(measures: GateMeasures, measure: str, sources: list[int]) -> MissionQuadrature:
    """For one column. `sources` are the leaves whose intensities count."""
    evaluation = measures.evaluation
    if measure == "per_flight_hour":
        return _over_flights(measures.flights)
    if measure != "mean_frequency":
        sources = []
    elif cause := measures.no_frequency():
        raise InputError(cause)
    times, weights = evaluation.mission, np.ones(1)
    at_end = measure == "probability" or not measures.varies or not evaluation.mission.any()
    if not at_end:

        def followed(times: Array) -> Array:
            """The rule must resolve each event, not only the top: a minor one has its importance too."""
            events = evaluation.states(times)[0][evaluation.varying]
            return np.vstack([measures.at(times)[0].T, events, evaluation.intensities(times, sources)[sources]])

        times, spans = measures.integrate(followed).rule()
        weights = spans[:, 0] / evaluation.mission[0, 0]
    p, q = evaluation.states(times, snap_to_tests=at_end)
    return MissionQuadrature(p, q, evaluation.intensities(times, sources, snap_to_tests=at_end), weights)


def _over_flights(flights: Flights) -> MissionQuadrature:
    evaluation = flights.evaluation

    def followed(times: Array) -> Array:
        events = evaluation.states(times, snap_to_tests=True)[0][evaluation.varying]
        return np.vstack([flights.at(times / flights.length).T, events])

    times, shares = flights.rule(followed)
    p, q = evaluation.states(times, snap_to_tests=True)
    return MissionQuadrature(p, q, np.zeros(p.shape), shares[:, 0] / flights.length)
