import os
import tempfile

import jax
import pytest

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_num_cpu_devices", 2)
os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", tempfile.mkdtemp(prefix="fatjax-tests-"))


@pytest.fixture
def float32():
    """JAX's default precision, for one test."""
    with jax.enable_x64(False):
        yield
