"""The picture of the graph of blocks."""

from itertools import combinations

import networkx as nx
import pytest
from macroblocks.assembled_models import mnb
from macroblocks.framework import Block, Model
from macroblocks.framework.present.plots.layers import layers_of
from macroblocks.framework.present.plots.routing import Layout


def places(model):
    return {text.get_text(): text.get_position() for text in model.draw().texts}


def test_layers_run_from_processes_to_reporting_and_roles_share_one():
    depth = {text: y for text, (_, y) in places(mnb()).items()}
    assert depth["processes"] < depth["household_1"] == depth["household_2"] < depth["reporting"]
    assert depth["core_prices"] == depth["export_prices"]
    assert {"pi_c", "food\noil"} <= depth.keys()
    assert not any("solved" in text for text in depth)


def test_the_order_of_the_blocks_does_not_change_the_picture():
    model = mnb()
    assert places(Model(list(model.blocks.values())[::-1], name="mnb")) == places(model)


def test_a_lone_block_shows_its_variables():
    model = Model([Block.from_text("all", "x = 0.5*x(-1); y = x", ["x", "y"])], name="$a")
    assert {"all", "x y", r"\$a"} <= places(model).keys()


def test_a_ring_of_regions_fills_a_square_without_labels():
    blocks = [
        Block.from_text(f"r{n}", f"x{n} = 0.1*(x{(n - 1) % 64}(-1) + x{(n + 1) % 64}(-1))", f"x{n}")
        for n in range(64)
    ]
    figure = Model(blocks).draw()
    assert len(figure.texts) == 2 + 2 * 64
    assert 0.5 < figure.get_figwidth() / figure.get_figheight() < 2


@pytest.mark.parametrize(("size", "density"), [(2, 1), (7, 0.3), (15, 0.1), (25, 0.2), (12, 1)])
def test_every_arrow_ends_at_its_reader_and_no_line_or_box_meets_a_box(size, density):
    graph = nx.relabel_nodes(nx.gnp_random_graph(size, density, seed=size, directed=True), str)
    layers = layers_of(graph, {block: "ab"[: int(block) % 3] for block in graph})
    assert sorted(block for layer in layers for block in layer) == sorted(graph)
    layout = Layout(layers, dict.fromkeys(graph, (0.8, 0.3)), dict.fromkeys(graph.edges, ("x",)))

    def boxes_at(x, y, slack):
        return [
            block
            for block, box in layout.boxes.items()
            if abs(x - box.x) < box.width / 2 + slack and abs(y - box.y) < box.height / 2 + slack
        ]

    routes = layout.routes()
    arrows = [(r.source, *boxes_at(*tip, 1e-9)) for r in routes for tip, _ in r.tips]
    assert sorted(arrows) == sorted(graph.edges)
    for curve in (curve for route in routes for curve in route.curves):
        middle = ((a + 3 * b + 3 * c + d) / 8 for a, b, c, d in zip(*curve, strict=True))
        assert not boxes_at(*middle, 0)
    for a, b in combinations(layout.boxes.values(), 2):
        assert a.y != b.y or abs(a.x - b.x) > (a.width + b.width) / 2
