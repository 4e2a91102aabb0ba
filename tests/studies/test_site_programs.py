"""A site's methods in NumPy against the compiled ones, and what another table or size compiles."""

import dataclasses

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import fatjax as fj
from fatjax._methods.fit import Fit
from fatjax._studies.site import expected

MODEL = fj.models.RM3(duration=1000.0)
CHAIN = fj.component("stud_chain", diameter_mm=100.0)
# The model jumps at an Hs of 3.75 m, which is the middle of a bin in many tables.
SITE = fj.Site(fj.SeaState(np.array([1.0, 3.75, 6.0]), np.array([7.0, 9.3, 12.1])), np.array([0.6, 0.35, 0.05]))


def life(site=SITE, component=CHAIN):
    return fj.site_fatigue(MODEL, site, component, methods=["TB", "DNB"], control="TB", most_records=16).outcome


def test_numpy_gives_the_compiled_damages_and_the_gradients(monkeypatch):
    in_numpy = life()
    gradients = jax.jit(jax.grad(lambda factors: fj.annual_damage(MODEL, SITE.shifted(**factors), CHAIN, "TB")))
    for name, gradient in gradients({"hs": 1.0, "tp": 1.0}).items():
        assert in_numpy.sensitivities[name] == pytest.approx(-float(gradient) / in_numpy.annual_damage["TB"], rel=1e-5)
    monkeypatch.setattr(expected, "_MOST_SPECTRA_IN_NUMPY", 0)
    compiled = life()
    for name, damage in in_numpy.annual_damage.items():
        assert compiled.annual_damage[name] / damage == pytest.approx(1, rel=1e-11)
    assert compiled.sensitivities == pytest.approx(in_numpy.sensitivities, rel=1e-6)


def test_another_table_size_or_intercept_compiles_nothing(caplog):
    first = life()
    with jax.log_compiles():
        thinner = life(component=dataclasses.replace(CHAIN, diameter_mm=50.0, curve=fj.SNCurve(3.0, 6e10)))
        life(fj.Site(fj.SeaState(np.linspace(1, 7, 77), 9.0)))
    assert "XLA compilation" not in caplog.text
    assert thinner.annual_damage["RFC"] / first.annual_damage["RFC"] == pytest.approx(2 * 2**6)


class Thrusted(fj.models.LoadModel):
    """Its size is from a table in float32, with a corner at the rated wind."""

    unit, uses, noise_size = "MPa", ("wind_speed",), 64

    def spectra(self, sea, parameters):
        table = np.float32([[4, 12, 25], [0, 20, 60]])
        size = jnp.interp(jnp.asarray(sea.wind_speed, "float32"), *table)
        return fj.models.LoadSpectra(fj.PSD(np.array([0.1, 0.2, 0.3]), jnp.float32([0, 10, 0]) * size**2))

    def __call__(self, sea, noise):
        return fj.models.Response(fj.synthesise(self.spectra(sea, None).psd, noise, self.dt))


def thrusted(wind, **options):
    site = fj.Site(fj.SeaState(np.full(40, 4.0), 10.0, wind_speed=wind), **options)
    detail = fj.Component(fj.SNCurve(3.0, 1e12))
    return fj.site_fatigue(Thrusted(duration=32.0), site, detail, methods="NB", control="NB", most_records=16).outcome


def test_at_a_corner_of_a_table_in_float32_the_sensitivity_is_that_to_more_wind():
    assert thrusted(12.0).sensitivities["wind_speed"] == pytest.approx(-3 * (40 / 13) * 12 / 20, rel=1e-5)


def test_a_hindcast_with_no_load_has_no_slow_cycles():
    assert thrusted(3.0, time=3600.0 * np.arange(40)).slow_cycles_annual_damage == 0


class ForJaxAlone(fj.methods.Method):
    name = "own"

    def correction(self, spectrum, slope):
        return spectrum.alpha2.at[...].set(0.5)


def test_a_fit_of_a_users_own_method_is_given_jax_arrays():
    outcome = fj.site_fatigue(
        MODEL, SITE, CHAIN, methods=Fit(ForJaxAlone(), 3.0), control="NB", most_records=16, sensitivities=False
    ).outcome
    assert outcome.annual_damage["fit"] / outcome.annual_damage["NB"] == pytest.approx(1.5)
