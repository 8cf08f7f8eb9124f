"""At least half of the library's blocks serve two papers or more."""

from collections import defaultdict

from macroblocks import assembled_models, blocks
from macroblocks.framework import Block
from macroblocks.framework.cli.loading import parts_of
from macroblocks.framework.declare.block import declaration_of
from macroblocks.framework.support import plugins

# Variants of a model are one paper, and so are the chapters of a book.
PAPERS = [
    ["an_schorfheide", "an_schorfheide_growth"],
    ["ascari_sbordone"],
    ["bgg"],
    ["cctw"],
    ["gali", "gali_levels", "gali_sticky_wages"],
    ["gali_monacelli"],
    ["gali_monacelli_2016"],
    ["glsv"],
    ["hank"],
    ["krusell_smith"],
    ["imf_qpm"],
    ["ireland_technology"],
    ["mccandless_money"],
    ["mnb", "mnb_levels"],
    ["rbc", "rbc_growth", "sticky_price"],
    ["smets_wouters"],
    ["vilagi_a", "vilagi_b", "vilagi_c"],
]


def papers_by_block():
    papers = defaultdict(set)
    for names in PAPERS:
        for name in names:
            for _, part in parts_of(getattr(assembled_models, name)()):
                papers[part.kind].add(names[0])
    exported = {name: getattr(blocks, name) for name in blocks.__all__}
    return {
        name: papers[declaration_of(kind()).kind]
        for name, kind in exported.items()
        if isinstance(kind, type) and issubclass(kind, Block)
    }


def test_every_shipped_model_is_registered_and_has_a_paper():
    shipped = {name for name in plugins.entries(plugins.MODELS) if name in assembled_models.__all__}
    assert sorted(shipped) == sorted(name for names in PAPERS for name in names)


def test_half_of_the_blocks_serve_two_papers():
    papers = papers_by_block()
    alone = sorted(name for name, users in papers.items() if len(users) < 2)
    assert 2 * len(alone) <= len(papers), f"these serve one paper or none: {alone}"
