"""The root-mean-square distance of atoms from a reference, after a least-squares fit. All atoms weigh the same."""

import numpy as np

from ..._arrays import FloatArray
from ...geometry.superposition import best_rotations, centroid, rms_length, superposed
from ..coordinate import ANGSTROM, Coordinate
from .base import Kind, Selector
from .geometry import divide
from .primitives import Deviation


class Rmsd(Kind):
    """The first ``n_fitted`` atoms serve the fit, and the others are measured. If that is zero, all do both."""

    name, unit, outline = "rmsd", ANGSTROM, "cloud"

    def values(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        reference, fitted, measured = self.primitive(coordinate)
        misses = superposed(x, reference, fitted, measured)
        misses -= np.asfortranarray(reference[measured])  # laid out as the misses are
        return rms_length(misses)

    def gradients(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        reference, fitted, measured = self.primitive(coordinate)
        reference = reference - reference[fitted].mean(axis=0)
        x = x - centroid(x[..., fitted, :])
        rotation = best_rotations(x[..., fitted, :], reference[fitted])
        turned = x @ rotation
        misses = (turned - reference)[..., measured, :]
        gradient = np.zeros(x.shape)
        gradient[..., measured, :] = divide(misses, misses.shape[-2] * rms_length(misses)[..., None, None])
        if coordinate.n_fitted:
            # The fitted atoms move the frame of the fit, and so take up the force and the torque of the others.
            moments = turned.swapaxes(-1, -2) @ gradient
            torque = (moments - moments.swapaxes(-1, -2))[..., [1, 2, 0], [2, 0, 1]]
            overlap = turned[..., fitted, :].swapaxes(-1, -2) @ reference[fitted]
            stiffness = (np.trace(overlap, axis1=-2, axis2=-1)[..., None, None] + 1e-9) * np.eye(3) - overlap
            spin = np.linalg.solve(stiffness, torque[..., None]).swapaxes(-1, -2)
            push = centroid(gradient) * (x.shape[-2] / coordinate.n_fitted)
            gradient[..., fitted, :] = np.cross(reference[fitted], spin) - push
        return gradient @ rotation.swapaxes(-1, -2)

    def definition(self, coordinate: Coordinate, selection: Selector) -> str:
        return f'The RMSD of "{selection(self.subject(coordinate))}" from the reference that its coordinate has.'

    def primitive(self, coordinate: Coordinate) -> Deviation:
        fitted = slice(coordinate.n_fitted or None)
        return Deviation(np.reshape(coordinate.reference, (-1, 3)), fitted, slice(coordinate.n_fitted, None))

    def subject(self, coordinate: Coordinate) -> tuple[int, ...]:
        return coordinate.atoms[coordinate.n_fitted :]

    def is_through_space(self, coordinate: Coordinate) -> bool:
        return True
