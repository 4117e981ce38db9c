"""What a campaign covered and found, in counts."""

from collections import Counter, defaultdict
from itertools import combinations

from railspec.solvers.protocol import Feature
from tests.campaign.running import faults_in


def summary(records):
    settled = [record for record in records if "family" in record]
    dropped = sum(record["too_large"] for record in settled)
    yield f"{len(settled):,} problems settled by exhaustive search; {dropped:,} drafts were too large for it"
    yield from _table("Families", Counter(record["family"] for record in settled))
    yield from _table("Costs", Counter(record["prices"] for record in settled))
    yield from _table("Traits", Counter(trait for record in settled for trait in record["traits"]))
    yield from _features([record["features"] for record in settled])
    yield from _solvers(records)
    yield f"\n{sum(bool(faults_in(record)) for record in records):,} problems show a fault"


def _table(title, counts):
    yield f"\n{title}"
    yield from (f"  {count:>7,}  {name}" for name, count in sorted(counts.items()))


def _features(used):
    names = sorted(feature.value for feature in Feature)
    yield from _table("Optional rules", {name: sum(name in some for some in used) for name in names})
    yield "\nIn combination"
    for size, word in ((2, "pairs"), (3, "triples")):
        met = Counter(group for some in used for group in combinations(some, size))
        counts = {group: met[group] for group in combinations(names, size)}
        rarest = min(counts, key=counts.get)
        yield f"  {len(met):>7,}  of the {len(counts):,} {word}; {' + '.join(rarest)}: {counts[rarest]:,}"
    for least in (5, 10, 15):
        yield f"  {sum(len(some) >= least for some in used):>7,}  problems with {least} rules or more"


def _solvers(records):
    outcomes = defaultdict(list)
    for record in records:
        for name, outcome in record["outcomes"].items():
            outcomes[name].append(outcome)
    yield "\nProblems, CPU ms for each, and outcomes"
    for name, own in outcomes.items():
        kinds = ", ".join(f"{n:,} {kind}" for kind, n in Counter(o["kind"] for o in own).most_common())
        milliseconds = 1000 * sum(outcome["cpu_seconds"] for outcome in own) / len(own)
        yield f"  {len(own):>7,} {milliseconds:>7.1f}  {name}: {kinds}"
