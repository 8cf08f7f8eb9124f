"""The geometry of a layered graph, in inches from the top left: boxes, arrows and their labels."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .placing import positions

Point = tuple[float, float]
Arrow = tuple[str, str]  # from a block to one that reads it
Label = Sequence[str]  # its lines

LETTER, LINE = 0.0627, 0.125  # of a label, in a monospaced font of 7.5 points
_TIP, _GAP, _LANE, _SLOT = 0.13, 0.4, 0.12, 0.12
_WIDEST_UNLABELLED = 1.6
_UP, _DOWN = -1, 1


class Lane(NamedTuple):
    """Where all the arrows from `source` pass a layer together."""

    source: str
    layer: int


class Port(NamedTuple):
    """Where the arrow from `source` meets a side of `block`. Its own arrows leave by one too."""

    block: str
    side: int
    source: str


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float


class Route(NamedTuple):
    """One source's lines that lead down, or those that do not: each a cubic Bezier curve."""

    source: str
    leads_down: bool
    curves: list[tuple[Point, Point, Point, Point]]
    tips: list[tuple[Point, int]]  # with the side of the box that they touch


class Layout:
    """`sizes` are the least width and height of each box. Arrows without a label have no lines."""

    def __init__(
        self,
        layers: Sequence[Sequence[str]],
        sizes: Mapping[str, Point],
        labels: Mapping[Arrow, Label],
    ) -> None:
        self._layer = {block: number for number, row in enumerate(layers) for block in row}
        self._labels = labels
        self._stops = {arrow: self._way(*arrow) for arrow in labels}
        self._links = list(dict.fromkeys(p for way in self._stops.values() for p in pairwise(way)))
        self._sides: dict[tuple[str, int], list[Port]] = {}
        rows: list[list[str | Lane]] = [list(row) for row in layers]
        for stop in dict.fromkeys(stop for link in self._links for stop in link):
            if isinstance(stop, Lane):
                rows[stop.layer].append(stop)
            else:
                self._sides.setdefault((stop.block, stop.side), []).append(stop)
        widths = {block: self._width(block, width) for block, (width, _) in sizes.items()}
        room = {s: _LANE if isinstance(s, Lane) else widths[s] + _GAP for row in rows for s in row}
        middles = positions(rows, room, [(_holder(a), _holder(b)) for a, b in self._links])
        self.width = max(middles[item] + room[item] / 2 for item in room)
        self._x = self._across(middles, widths)
        self.boxes: dict[str, Box] = {}
        self._edges: list[dict[int, float]] = []  # of each layer with its labels, by side
        self._channels = [self._channel(number) for number in range(len(layers))]
        self.height = 0.0
        for number, row in enumerate(layers):
            tall = max(sizes[block][1] for block in row)
            top = self.height + self._margin(row, _UP)
            for block in row:
                self.boxes[block] = Box(middles[block], top + tall / 2, widths[block], tall)
            self._edges.append({_UP: self.height, _DOWN: top + tall + self._margin(row, _DOWN)})
            self.height = self._edges[-1][_DOWN] + self._channels[number]

    def labels(self) -> list[tuple[Point, Label]]:
        """Each with its middle."""
        ports = ((self._entrance(*arrow), lines) for arrow, lines in self._labels.items() if lines)
        return [(self._off(p, _TIP + LINE * len(lines) / 2), lines) for p, lines in ports]

    def routes(self) -> list[Route]:
        routes: dict[tuple[str, bool], Route] = {}
        drawn = set()
        for (source, reader), way in self._stops.items():
            key = source, self._layer[reader] > self._layer[source]
            route = routes.setdefault(key, Route(*key, [], []))
            entrance = self._entrance(source, reader)
            route.tips.append((self._off(entrance, 0), entrance.side))
            for link in pairwise(way):
                route.curves.extend(() if link in drawn else self._curves(*link))
                drawn.add(link)
        return list(routes.values())

    def _way(self, source: str, reader: str) -> list[Port | Lane]:
        """An arrow within a layer loops below it."""
        start, end = self._layer[source], self._layer[reader]
        step = _UP if end < start else _DOWN
        lanes = (Lane(source, layer) for layer in range(start + step, end, step))
        return [Port(source, step, source), *lanes, self._entrance(source, reader)]

    def _entrance(self, source: str, reader: str) -> Port:
        return Port(reader, _UP if self._layer[reader] > self._layer[source] else _DOWN, source)

    def _label(self, port: Port) -> Label:
        return self._labels.get((port.source, port.block), ())

    def _slot(self, port: Port) -> float:
        return _SLOT + LETTER * max(map(len, self._label(port)), default=0)

    def _width(self, block: str, least: float) -> float:
        sides = [self._sides.get((block, side), []) for side in (_UP, _DOWN)]
        needed = max(sum(map(self._slot, ports)) for ports in sides)
        is_labelled = any(self._label(port) for ports in sides for port in ports)
        return max(least, needed if is_labelled else min(needed, _WIDEST_UNLABELLED))

    def _across(
        self, middles: Mapping[str | Lane, float], widths: Mapping[str, float]
    ) -> dict[Port | Lane, float]:
        """The ports of a side stand in the order of the places that their lines lead to."""
        partners: dict[Port | Lane, list[float]] = {}
        for a, b in self._links:
            partners.setdefault(a, []).append(middles[_holder(b)])
            partners.setdefault(b, []).append(middles[_holder(a)])
        x = {stop: middles[_holder(stop)] for stop in partners}
        for (block, _), ports in self._sides.items():
            ports = sorted(ports, key=lambda port: sum(partners[port]) / len(partners[port]))
            slots = np.array([self._slot(port) for port in ports])
            shares = (slots.cumsum() - slots / 2) / slots.sum() - 0.5
            x |= dict(zip(ports, middles[block] + widths[block] * shares, strict=True))
        return x

    def _margin(self, row: Sequence[str], side: int) -> float:
        ports = [port for block in row for port in self._sides.get((block, side), ())]
        return max((_TIP + LINE * len(self._label(port)) for port in ports), default=0.0)

    def _channel(self, number: int) -> float:
        """The space below a layer grows with the distance that lines must cover across it."""
        reach = [
            abs(self._x[a] - self._x[b]) for a, b in self._links if self._above(a, b) == number
        ]
        return min(0.2 + 0.022 * sum(reach), 1.0) if reach else 0.15

    def _above(self, *stops: Port | Lane) -> int:
        return min(map(self._layer_of, stops))

    def _layer_of(self, stop: Port | Lane) -> int:
        return stop.layer if isinstance(stop, Lane) else self._layer[stop.block]

    def _off(self, port: Port, distance: float) -> Point:
        box = self.boxes[port.block]
        return self._x[port], box.y + port.side * (box.height / 2 + distance)

    def _curves(self, a: Port | Lane, b: Port | Lane) -> list[tuple[Point, Point, Point, Point]]:
        """Across the space between two layers, then straight on through the layer of `b`."""
        first, second = self._layer_of(a), self._layer_of(b)
        leaving, arriving = _UP if second < first else _DOWN, _UP if second > first else _DOWN
        (x0, y0), (x1, y1) = start, end = (
            (self._x[a], self._edges[first][leaving]),
            (self._x[b], self._edges[second][arriving]),
        )
        bend = abs(y1 - y0) / 2 or min(0.08 + 0.16 * abs(x1 - x0), 0.6 * self._channels[first])
        curves = [(start, (x0, y0 + leaving * bend), (x1, y1 + arriving * bend), end)]
        straight = [(self._off(a, 0), start)] if isinstance(a, Port) else []
        if isinstance(b, Lane):
            straight.append((end, (x1, self._edges[second][-arriving])))
        else:
            straight.append((end, self._off(b, _TIP + LINE * len(self._label(b)))))
            straight.append((self._off(b, _TIP), self._off(b, _TIP / 4)))
        return curves + [(p, p, q, q) for p, q in straight]


def _holder(stop: Port | Lane) -> str | Lane:
    return stop if isinstance(stop, Lane) else stop.block
