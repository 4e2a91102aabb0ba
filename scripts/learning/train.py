"""Make the weights of `learned` from seeded simulations: python scripts/learning/train.py

It takes about 35 minutes on two cores, and one once outputs/learning holds the simulations. Fits and checkpoints belong
to the weights that they were made with: raise `EDITION` before other weights are released, and keep these.
"""

from pathlib import Path

import train_gaussian
import train_non_gaussian

from fatjax._methods.learned import gaussian, non_gaussian


def main() -> None:
    folder, first = Path(gaussian.__file__).parent, train_gaussian.made()
    second = train_non_gaussian.made(first)
    (folder / gaussian.FILE).write_bytes(first.to_bytes())
    (folder / non_gaussian.FILE).write_bytes(second.to_bytes())


if __name__ == "__main__":
    main()
