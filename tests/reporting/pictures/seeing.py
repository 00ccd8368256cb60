"""What a picture shows, read back from its matplotlib artists."""

from matplotlib.collections import Collection
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch

from xlplan.reporting.pictures.gallery import other_charts


def words(*charts):
    return [label.words for chart in charts for label in chart.labels]


def key(chart):
    return [entry.get_text() for legend in chart.figure.legends for entry in legend.get_texts()]


def drawn(chart, ink):
    """The points of each box or line in this ink, or each mark. Their x is in minutes, on a time axis."""
    found = []
    for artist in chart.axes.findobj(lambda artist: artist.get_label() == ink.name):
        if isinstance(artist, PathPatch):
            found += [box.tolist() for box in artist.get_path().to_polygons()]
        elif isinstance(artist, Collection):
            found += [path.vertices.tolist() for path in artist.get_paths()]
        elif isinstance(artist, Line2D):
            found += artist.get_xydata().tolist()
    return found


def minutes(chart, ink):
    """The start and end of each box or line in this ink."""
    return sorted((points[0][0], points[1][0]) for points in drawn(chart, ink))


def train_graphs(outcome):
    return [chart for name, chart in other_charts(outcome) if name == "train_graph"]


def network(outcome):
    return dict(other_charts(outcome))["network"]
