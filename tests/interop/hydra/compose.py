"""Composes each case on standard input with Hydra, and prints the results as JSON."""
import json
import sys
import warnings

from hydra import compose, initialize_config_dir
from omegaconf import OmegaConf

warnings.simplefilter("ignore")


def composed(case):
    try:
        with initialize_config_dir(config_dir=case["folder"], version_base=None):
            config = compose(config_name=case["root"], overrides=case["overrides"])
            return {"config": OmegaConf.to_container(config, resolve=True, throw_on_missing=True)}
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"}


json.dump([composed(case) for case in json.load(sys.stdin)], sys.stdout)
