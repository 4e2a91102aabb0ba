"""The smallest chain that lasts 25 years with a design fatigue factor of 5, by Newton's method on the life."""

import jax
import jax.numpy as jnp

import fatjax as fj

site = fj.Site.north_atlantic()
line = fj.models.RAO([0.04, 0.1, 0.2, 0.4], [40.0, 90.0, 60.0, 10.0], unit="kN", low_std_per_hs2=4.0, low_period=100.0)


@jax.jit
@jax.value_and_grad
def log_utilisation(diameter: float) -> jax.Array:
    chain = fj.component("studless_chain", diameter_mm=diameter, corrosion_allowance_mm=10.0)
    return jnp.log(25 * 5 * fj.annual_damage(line, site, chain))


diameter = 80.0
for _ in range(6):
    value, slope = log_utilisation(diameter)
    print(f"{diameter:6.1f} mm: utilisation {jnp.exp(value):.3f}")
    diameter -= value / slope
