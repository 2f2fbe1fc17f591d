import numpy as np

from myobench.experiments.predictions import stored_name
from myobench.infrastructure import storage


def load_predictions(dataset_id, fold):
    """The arrays of myocore's Outcome."""
    file = stored_name(dataset_id, fold.predictions)
    with storage.local_file(file) as path, np.load(path) as arrays:
        names = {name.removeprefix(f"{fold.cache_key}/"): name for name in arrays.files}
        return {short: arrays[name] for short, name in names.items() if "/" not in short}
