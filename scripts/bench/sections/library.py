"""All of libfd.a, with no harness and no options."""

from statistics import median

import ours
import page
import subjects
from judge import Judge
from peers import LibFuzzer
from settings import Bench, Result


def _libfuzzer(bench: Bench) -> Result:
    targets, builder = subjects.fdlibm(bench).targets(), subjects.fdlibm_builder(bench)
    judge, libfuzzer = Judge(bench, builder, targets), LibFuzzer(bench, builder, targets)
    campaigns = {target: libfuzzer.fuzz(target, bench.form.library_peer_seconds, True)
                 for target in targets}
    score = judge.score_together({target: each.inputs for target, each in campaigns.items()})
    return {"entries": len(targets), "covered": score.covered, "branches": score.branches,
            "seconds": sum(each.seconds for each in campaigns.values())}


def measure(bench: Bench) -> Result:
    program, repeats = subjects.fdlibm(bench), range(bench.form.repeats)
    turns = [(program.search("-j2"), program.timed_search()) for _ in repeats]
    two_workers = median(both.run.seconds for both, _ in turns)
    searches = [alone for _, alone in turns]
    verdict = ours.cover(bench, program)
    return {"ours": {"entries": searches[-1].totals["entries"], "covered": verdict.covered,
                     "branches": verdict.branches,
                     "seconds": median(search.run.seconds for search in searches)},
            "claimed": searches[-1].totals, "unconfirmed": verdict.unconfirmed,
            "two_workers": two_workers, "libfuzzer": _libfuzzer(bench)}


def render(result: Result) -> list[str]:
    tools = {"cm-clang": result["ours"], "libFuzzer, value profile": result["libfuzzer"]}
    claimed, speedup = result["claimed"], result["ours"]["seconds"] / result["two_workers"]
    return [
        page.table(["Tool", "Functions called", "Branches by gcov", "Time on one core"],
                   [[name, tool["entries"], page.share(tool["covered"], tool["branches"]),
                     page.seconds(tool["seconds"])] for name, tool in tools.items()]),
        page.paragraph(
            f"With `-j2` the search takes {page.seconds(result['two_workers'])}, which is "
            f"{speedup:.2f} times as fast. By its own count it covers "
            f"{page.share(claimed['covered'], claimed['branches'])} branches, with "
            f"{claimed['inputs']:,} inputs. Findings: {claimed['findings']}. Functions whose claim "
            f"gcov does not confirm: {page.names(result['unconfirmed'])}.")]
