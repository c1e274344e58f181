"""Random draws that numpy lacks."""

import math

import numpy as np


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    """A number between the two, whose logarithm is uniform."""
    return math.exp(random.uniform(math.log(low), math.log(high)))
