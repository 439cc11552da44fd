"""The lit suite. README.md in this folder lists its substitutions."""

import os
import platform
import shlex
import sys
from pathlib import Path
from typing import Any

import lit.formats  # type: ignore

config: Any = globals()["config"]
lit_config: Any = globals()["lit_config"]

if "build" not in lit_config.params:
    lit_config.fatal("run the tests with <build>/run-lit")
build = Path(lit_config.params["build"])
llvm_tools = Path(lit_config.params["llvm_tools"])
tests = Path(__file__).parent

config.name = "Impact"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".c", ".cpp", ".ll", ".test"]
config.excludes = ["Inputs"]
config.test_source_root = str(tests)
config.test_exec_root = str(build / "lit-tests")

config.environment["PATH"] = os.pathsep.join(
    [str(build / "bin"), str(llvm_tools), os.environ["PATH"]])
# The sanitizers' own status, 1, would pass for "new behaviour".
config.environment.update(ASAN_OPTIONS="exitcode=99", UBSAN_OPTIONS="exitcode=99")

config.available_features.add("llvm-" + lit_config.params["llvm_major"])
config.available_features.add(platform.machine())
if lit_config.params["sanitize"].upper() in ("ON", "1", "TRUE", "YES"):
    config.available_features.add("asan")
if (llvm_tools / "ld.lld").exists():
    config.available_features.add("lld")
# Debian installs it for one version of LLVM at a time.
if (llvm_tools.parent / "lib/libomp.so").exists():
    config.available_features.add("libomp")
config.available_features.update(
    lit_config.params.get("with", "").split(","))

# An opt-in test may build all of Impact.
lit_config.maxIndividualTestTime = (
    1800 if lit_config.params.get("with") else 120)

paths = {
    "%impact": build / "bin/impact",
    "%cc": build / "bin/impact-cc",
    "%cxx": build / "bin/impact-c++",
    "%clangxx": llvm_tools / "clang++",
    "%clang": llvm_tools / "clang",
    "%plugin": build / "lib/libImpact.so",
    "%rt": build / "lib/libimpact_rt.a",
    "%exits": tests / "harness/exits",
    "%clean": tests / "harness/clean",
    "%same": tests / "harness/same-results",
    "%python": Path(sys.executable),
    "%build": build,
    "%root": tests.parent,
}
other_clangs = [clang for clang in Path("/usr/lib").glob("llvm-*/bin/clang")
                if clang.parent != llvm_tools]
if other_clangs:
    config.available_features.add("other-clang")
    paths["%other_clang"] = min(other_clangs)

config.substitutions += [
    (name + r"\b", shlex.quote(str(path))) for name, path in paths.items()]
