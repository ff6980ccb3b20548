"""The robust tests that contradict a verdict, and in which direction.

Only a rejection is ever quoted. A test that does not reject may just lack power.
"""

from collections import defaultdict
from typing import Any

from ..model.posterior import Posterior
from ..model.prior import BREAKS
from .tests import ESTIMATE, LEVEL, ONE_BREAK, QU, SMOOTH, TESTS
from .verdict import contenders, probable_breaks
from .words import listed, p_equals


def contradictions(posterior: Posterior, results: dict[str, Any]) -> list[str]:
    """Sentences on the rejections of the stories in the headline, and on another interval for d."""
    stories = contenders(posterior)
    breaks = probable_breaks(posterior).kind.tolist()
    # Each of these two allows for one shape of the mean, and rightly rejects any other.
    has_its_shape = {ONE_BREAK: breaks == ["level"], SMOOTH: not breaks}
    rejections = defaultdict(list)
    for key, result in results.items():
        test = TESTS[key]
        if (
            test.points_to
            and test.null in stories
            and result.pvalue <= LEVEL
            and has_its_shape.get(key, True)
        ):
            is_flat = key == QU and not result._steep_at_lowest
            direction = "less variance in the longest cycles" if is_flat else test.points_to
            rejections[test.null, direction].append(f"{test.name} ({p_equals(result.pvalue)})")
    sentences = [
        f'{listed(names)} reject{"s" if len(names) == 1 else ""} "{story}", towards {direction}.'
        for (story, direction), names in rejections.items()
    ]
    # If breaks are the story, an estimate of d that leaves them out is expected to be higher.
    if stories and stories[0] != BREAKS and ESTIMATE in results and results[ESTIMATE].conf_int:
        (low, high), d = results[ESTIMATE].conf_int, round(posterior.d, 2)
        if not round(low, 2) <= d <= round(high, 2):
            sentences.append(
                f"Robinson's 95% interval for d, {low:z.2f} to {high:z.2f}, excludes the {d:g} found here, "
                f"towards {'more' if low > d else 'less'} persistence."
            )
    if sentences and breaks and BREAKS not in stories:
        sentences.append("No break is allowed for under these nulls.")
    return sentences
