"""The events' states at the times, and with the weights, that make a measure a weighted sum."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from topevent.analysis.course import Course
from topevent.arrays import Array
from topevent.errors import InputError


class SampledMission(NamedTuple):
    """p, its complement q and the intensity w as [leaf, time]; w is 0 unless the measure is a frequency."""

    p: Array
    q: Array
    w: Array
    weights: Array


def sample_mission(course: Course, measure: str, sources: list[int]) -> SampledMission:
    """For one column. `sources` are the leaves whose intensities count."""
    evaluation = course.evaluation
    if measure != "mean_frequency":
        sources = []
    elif cause := course.no_frequency():
        raise InputError(cause)
    times, weights = evaluation.mission, np.ones(1)
    at_end = measure == "probability" or not course.varies or not evaluation.mission.any()
    if not at_end:

        def followed(times: Array) -> Array:
            """The rule must resolve each event, not only the top: a minor one has its importance too."""
            events = evaluation.states(times)[0][evaluation.varying]
            return np.vstack([course.at(times)[0].T, events, evaluation.intensities(times, sources)[sources]])

        times, spans = course.integrate(followed).rule()
        weights = spans[:, 0] / evaluation.mission[0, 0]
    p, q = evaluation.states(times, asked=at_end)
    return SampledMission(p, q, evaluation.intensities(times, sources, asked=at_end), weights)
