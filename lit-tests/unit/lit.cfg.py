"""Lets lit run each case of the GoogleTest programs."""

from pathlib import Path
from typing import Any

import lit.formats  # type: ignore

config: Any = globals()["config"]
lit_config: Any = globals()["lit_config"]

lit_config.maxIndividualTestTime = lit_config.maxIndividualTestTime or 120

config.name = "Impact-Unit"
config.test_format = lit.formats.GoogleTest(".", "-test")
config.test_exec_root = str(Path(lit_config.params["build"], "lit-tests/unit"))
config.test_source_root = config.test_exec_root
