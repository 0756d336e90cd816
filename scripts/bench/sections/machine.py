"""The hardware and the versions of the tools."""

import os
import platform
import re
from pathlib import Path

import page
from process import CORES, Command, run
from settings import Bench, Result


def _version(command: Command) -> str:
    return str(re.findall(r"\d+\.\d[\w.]*", run(command, check=False).output)[0])


def measure(bench: Bench) -> Result:
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2 ** 30
    return {
        "Command": f"`{bench.form.command}`",
        "Hardware": f"{processor}, {len(CORES)} cores, {memory:.0f} GiB",
        "System": f"{platform.freedesktop_os_release()['PRETTY_NAME']}, "
                  f"Linux {platform.release().split('-')[0]}",
        "cm-clang": _version([bench.cm_run, "--version"]),
        "Clang and libFuzzer": _version([bench.clang, "-dumpversion"]),
        "AFL++": _version(["afl-fuzz", "--version"]),
        "GCC and gcov": _version(["gcc", "-dumpfullversion"]),
    }


def render(result: Result) -> list[str]:
    return [page.table(["Setting", "Value"], result.items(), text_columns=2)]
