"""The static charges of colourless odd particles: what is left of a vertex when both are at rest.

A particle a absorbs a boson and becomes c, with the same spin, with the amplitude Q[boson, c, a]. Two such vertices
make the potential Q conj(Q) exp(-M r) / (4 pi r), with a minus sign for a scalar. Parts that depend on spin are left
out; they are of relative order (M / m)^2.
"""

import itertools

import jax.numpy as jnp
import numpy as np
from jax import Array

from amplitudes.couplings import Coupling, combined
from amplitudes.model import Model
from amplitudes.particles import Particle, Spin
from amplitudes.processes import with_antiparticles
from amplitudes.sparse import rows_at


class Charges:
    def __init__(self, model: Model) -> None:
        colourless = [p for p in with_antiparticles(model.particles) if p.colour == 1]
        self.fields = [p for p in colourless if p.odd]
        self.transitions = [
            (boson, new, old)
            for new, old in itertools.product(self.fields, repeat=2)
            for boson in colourless
            if new.spin is old.spin
            and boson in model.vertices.partners(new.anti, old)
            and any(_couplings(model, boson, new, old))
        ]
        self.bosons = [p for p in colourless if any(p == boson for boson, _, _ in self.transitions)]
        self.rows = np.zeros((len(self.bosons), len(self.fields), len(self.fields)), np.int32)
        """[boson, new, old]. Row 0 is zero."""
        for row, (boson, new, old) in enumerate(self.transitions, 1):
            self.rows[self.bosons.index(boson), self.fields.index(new), self.fields.index(old)] = row
        self._model = model

    def values(self, masses: Array, couplings: Array) -> Array:
        """[row, point], from the signed masses [particle, point] and the distinct couplings."""
        left, right = (
            combined(side, couplings)
            for side in zip(*(_couplings(self._model, *legs) for legs in self.transitions), strict=True)
        )
        new, old = rows_at(
            masses, np.array([[self._model.position[p] for p in legs[1:]] for legs in self.transitions]).T
        )
        is_vector, is_fermion = np.array(
            [(boson.spin is Spin.VECTOR, p.spin is Spin.FERMION) for boson, p, _ in self.transitions]
        ).T[:, :, None]
        of_fermions = left * (jnp.sign(old) * jnp.where(is_vector, jnp.sign(new), 1.0))
        of_fermions += right * jnp.where(is_vector, 1.0, jnp.sign(new))
        of_bosons = left * jnp.where(is_vector, -2.0, 1 / jnp.sqrt(jnp.abs(new * old)))
        return jnp.pad(jnp.where(is_fermion, of_fermions, of_bosons).astype(complex) / 2, ((1, 0), (0, 0)))


def _couplings(model: Model, boson: Particle, new: Particle, old: Particle) -> tuple[Coupling, Coupling]:
    """Left and right for fermions. Two polarisations at rest contract to -1."""
    rule = model.vertices.rule(new.anti, old, boson)
    left, right = (rule.get((0, structure), Coupling()) for structure in (0, 1))
    if old.spin is Spin.FERMION:
        return left, right
    return left.times(-1 if old.spin is Spin.VECTOR else 1), Coupling()
