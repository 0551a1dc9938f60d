"""What a reader would see in a drawn figure."""

from itertools import combinations

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text


def draw(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return canvas


def labels(ax):
    draw(ax.figure)
    return [text for text in ax.texts if text.get_visible()]


def words(ax):
    """The labels without their markup: H0,1 for the point of modes 0 and 1."""
    return [text.get_text().translate(dict.fromkeys(map(ord, "${}_"))) for text in labels(ax)]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def colour_at(ax, x, y):
    pixels = np.asarray(draw(ax.figure).buffer_rgba())
    column, row = ax.transData.transform((x, y))
    return tuple(pixels[len(pixels) - 1 - int(row), int(column), :3].tolist())


def faults(figure):
    """What an editor would send back: labels that collide or stray, and type that is cut off or too small."""
    renderer, found = draw(figure).get_renderer(), []
    page = figure.bbox.padded(1)
    for ax in figure.axes:
        boxes = [
            (text.get_text(), text.get_window_extent(renderer)) for text in ax.texts if text.get_visible()
        ]
        found += [f"{a} covers {b}" for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)]
        found += [f"{name} leaves the axes" for name, box in boxes if not _holds(ax.bbox, box)]
        markers = [line for line in ax.lines if line.get_marker() != "None" and line.get_zorder() != 4]
        for line in markers:
            places = ax.transData.transform(line.get_xydata())
            found += [f"{name} covers a marker" for name, box in boxes if box.count_contains(places)]
        frame = [text for text in (ax.xaxis.label, ax.yaxis.label) if text.get_text()]
        frame += [ax.get_legend()] if ax.get_legend() else []
        frames = [part.get_window_extent(renderer) for part in frame]
        found += [
            f"{part} is cut off" for part, box in zip(frame, frames, strict=True) if not _holds(page, box)
        ]
        found += ["the frame collides" for one, other in combinations(frames, 2) if one.overlaps(other)]
    small = [text for text in figure.findobj(Text) if text.get_text() and text.get_fontsize() < 8]
    return found + [f"{text.get_text()} is too small" for text in small]


def _holds(outer, inner):
    return outer.contains(*inner.min) and outer.contains(*inner.max)
