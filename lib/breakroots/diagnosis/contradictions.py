"""The robust tests that contradict a verdict, and in which direction.

Only a rejection is ever quoted. A test that does not reject may just lack power.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..methods.estimate_d import GRID
from ..model.posterior import Posterior
from ..model.prior import BREAKS
from ..model.terms import Wave, breaks_among
from .tests import ESTIMATE, LEVEL, ONE_BREAK, QU, SMOOTH, TESTS
from .verdict import contenders, probable_breaks
from .words import listed, p_equals


def contradictions(posterior: Posterior, results: dict[str, Any]) -> list[str]:
    """Sentences on the rejections of the stories in the headline, and on another interval for d."""
    stories = contenders(posterior)
    sentences = list(_rejections(posterior, stories, results))
    # If breaks are the story, an estimate of d that leaves them out is expected to be higher.
    if stories and stories[0] != BREAKS and ESTIMATE in results and results[ESTIMATE].conf_int:
        # Between two stories, the median of d may fall where neither puts it.
        ours = (posterior.d, posterior.d) if len(stories) == 1 else posterior.d_interval
        (low, high), (our_low, our_high) = np.round([results[ESTIMATE].conf_int, ours], 2)
        # An interval that runs to the end of the search is a failed fit, as after differencing too often.
        if high < our_low or (low > our_high and high < GRID[-1]):
            sentences.append(
                f"Robinson's 95% interval for d, {low:z.2f} to {high:z.2f}, excludes the d of "
                f"{round(posterior.d, 2):g}, towards {'more' if low > our_high else 'less'} persistence."
            )
    if sentences and BREAKS not in stories and len(probable_breaks(posterior)):
        sentences.append("Those nulls have no break, and this series probably has one.")
    return sentences


def _rejections(posterior: Posterior, stories: list[str], results: dict[str, Any]) -> Iterator[str]:
    # Two of the tests allow for one shape of the mean each, and rightly reject any other.
    terms = posterior._best(BREAKS).terms
    has_its_shape = {
        ONE_BREAK: [term.kind for term in breaks_among(terms)] == ["level"],
        SMOOTH: any(isinstance(term, Wave) for term in terms),
    }
    names = defaultdict(list)
    for key, result in results.items():
        test = TESTS[key]
        is_quoted = test.points_to and test.null in stories and has_its_shape.get(key, True)
        if is_quoted and result.pvalue <= LEVEL:
            is_flat = key == QU and not result._steep_at_lowest
            direction = "less variance in the longest cycles" if is_flat else test.points_to
            names[test.null, direction].append(f"{test.name} ({p_equals(result.pvalue)})")
    for (story, direction), tests in names.items():
        yield f'{listed(tests)} {"rejects" if len(tests) == 1 else "reject"} "{story}", towards {direction}.'
