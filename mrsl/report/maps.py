"""The map of a plan."""

import math
import warnings

import attrs
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Bbox

from mrsl.core.briefing import Briefing, brief
from mrsl.core.plan import heads_of, open_sites, served_of
from mrsl.formats.options import NoteListener
from mrsl.model.arrays import points
from mrsl.model.geometry import EARTH_RADIUS_KM
from mrsl.model.instance import Instance, axes_of
from mrsl.model.parts import Depot, Site
from mrsl.model.solution import Solution
from mrsl.model.vectors import Floats
from mrsl.report.canvas import CLASS_COLOURS, FAINT, INK, encoded, label, styled

_UNSERVED_COLOURS = ("#c4122f", "#f39c4a")  # the most severe class, and all the others
_SHELTER_COLOUR, _SUPPLY_COLOUR = "#1b8a4b", "#6d3f9e"
_MOST_DRAWN_AS_SHAPES = 2_000  # More become one image, which keeps the file small.
_MOST_LABELS = 30
_KM_PER_DEGREE = EARTH_RADIUS_KM * math.pi / 180


def render_map(
    instance: Instance, solution: Solution, suffix: str, on_note: NoteListener, width: float = 9.0
) -> bytes:
    """`width` is in inches."""
    with styled():
        places = places_on_map(instance)
        height = width * float(np.clip(places.shape * 0.85, 0.45, 1.1)) + (
            1.0 if width > 6 else 1.2
        )
        figure = Figure(figsize=(width, height))
        draw_map(figure.add_subplot(), brief(instance, solution), places)
        return encoded(figure, suffix, on_note)


@attrs.frozen(eq=False)
class Places:
    """Each (rows, 2), NaN with no location. Longitudes run on past the date line."""

    patients: Floats
    sites: Floats
    depots: Floats
    geographic: bool
    low: Floats  # (2,): the corners of the frame
    high: Floats

    @property
    def aspect(self) -> float:
        """A degree of longitude shrinks towards the poles."""
        middle = math.radians((self.low[1] + self.high[1]) / 2)
        return 1 / max(math.cos(middle), 0.01) if self.geographic else 1.0

    @property
    def shape(self) -> float:
        width, height = self.high - self.low
        return float(height / width * self.aspect)


def places_on_map(instance: Instance) -> Places:
    patients, sites, depots = (
        points(instance.patients),
        points(instance.sites),
        points(instance.depots),
    )
    geographic = "lon" in axes_of(instance)
    if geographic:
        lon = np.concatenate([patients, sites, depots])[:, 0]
        if np.ptp(lon[np.isfinite(lon)] % 360) < np.ptp(lon[np.isfinite(lon)]) - 1e-6:
            for table in (patients, sites, depots):
                table[:, 0] %= 360
    every = np.concatenate([patients, sites, depots])
    low, high = np.nanmin(every, axis=0), np.nanmax(every, axis=0)
    margin = max(0.06 * (high - low).max(), 1e-6 * abs(high).max()) or 0.01
    return Places(patients, sites, depots, geographic, low - margin, high + margin)


def draw_map(axes: Axes, briefing: Briefing, places: Places) -> None:
    """Call it inside `styled()`."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    width = figure.get_figwidth() * axes.get_position().width / 0.775
    _frame(axes, places, width)
    keys = [
        *_patients(axes, briefing, places, width),
        *_lines(axes, briefing, places),
        *_facilities(axes, briefing, places, width),
    ]
    axes.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=2.2,
        ncols=4 if width > 6 else 2,
        fontsize=8.5,
        columnspacing=1.2,
        handletextpad=0.5,
    )
    with warnings.catch_warnings(action="ignore"):  # Missing letters are reported on saving.
        figure.draw_without_rendering()
        _names(axes, briefing, places, [_scale_bar(axes, places)])


def _frame(axes: Axes, places: Places, width: float) -> None:
    axes.update_datalim([places.low, places.high])
    axes.margins(0)
    axes.set_aspect(places.aspect, adjustable="datalim")
    axes.tick_params(labelsize=7.5, color=FAINT, labelcolor="#616e7c")
    for axis, signs in ((axes.xaxis, "EW"), (axes.yaxis, "NS")):
        axis.set_major_locator(MaxNLocator(6 if width > 6 else 4, steps=[1, 2, 5, 10]))
        if places.geographic:
            axis.set_major_formatter(
                FuncFormatter(lambda degrees, _, signs=signs: _degrees(degrees, signs))
            )


def _degrees(degrees: float, signs: str) -> str:
    degrees = (degrees + 180) % 360 - 180
    return f"{round(abs(degrees), 6):.10g}°{signs[int(degrees < 0)]}"


def _key(text: str, colour: str, marker: str = "", size: float = 6, hollow: bool = False) -> Line2D:
    face = "white" if hollow else colour
    return Line2D(
        [],
        [],
        label=text,
        color=colour,
        marker=marker,
        markersize=size,
        markerfacecolor=face,
        linestyle="none" if marker else "-",
    )


def _patients(axes: Axes, briefing: Briefing, places: Places, width: float) -> list[Line2D]:
    arrays, rows = briefing.arrays, len(places.patients)
    size = float(np.clip(width * 12 / math.sqrt(rows + 1), width / 12, 5))
    served, waiting = served_of(arrays, briefing.plan.assignments) > 0, briefing.waiting() > 0
    shown = len(CLASS_COLOURS)
    of_class = np.minimum(arrays.patient_class, shown - 1)
    names = [f": {label(name)}" if briefing.instance.classes else "" for name in arrays.class_ids]
    others = ": other classes"
    groups = [
        (
            f"Served{name if at < shown - 1 or len(names) == shown else others}",
            served & (of_class == at),
            CLASS_COLOURS[at],
            "o",
            2 - at / 10,
        )
        for at, name in enumerate(names[:shown])
    ] + [
        (f"Unserved{names[0]}", waiting & (of_class == 0), _UNSERVED_COLOURS[0], "x", 3.1),
        (
            f"Unserved{names[1] if len(names) == 2 else others}",
            waiting & (of_class > 0),
            _UNSERVED_COLOURS[1],
            "x",
            3,
        ),
    ]
    keys = []
    for text, members, colour, marker, layer in groups:
        if members.any():
            edge = min(size / 3.5, 1.3) if marker == "x" else 0
            axes.plot(
                *places.patients[members].T,
                marker,
                color=colour,
                markersize=size,
                markeredgewidth=edge,
                zorder=layer,
                rasterized=rows > _MOST_DRAWN_AS_SHAPES,
            )
            keys.append(_key(text, colour, marker, 5))
    return keys


def _lines(axes: Axes, briefing: Briefing, places: Places) -> list[Line2D]:
    assigned, shipped = briefing.plan.assignments, briefing.plan.shipments
    depot, site = np.unique(np.stack([shipped.depot, shipped.site]), axis=1)
    keys = []
    if 0 < len(assigned.site) <= _MOST_DRAWN_AS_SHAPES:
        ends = np.stack([places.patients[assigned.patient], places.sites[assigned.site]], axis=1)
        axes.add_collection(LineCollection(list(ends), color="#b8c4d0", linewidth=0.5, zorder=1))
        keys.append(_key("Way to the shelter", "#b8c4d0"))
    if len(site):
        ends = np.stack([places.depots[depot], places.sites[site]], axis=1)
        thickness, opacity = (0.9, 0.6) if len(site) < 100 else (0.4, 0.45)
        axes.add_collection(
            LineCollection(
                list(ends),
                color=_SUPPLY_COLOUR,
                linewidth=thickness,
                alpha=opacity,
                zorder=4,
                rasterized=len(site) > _MOST_DRAWN_AS_SHAPES,
            )
        )
        keys.append(_key("Supply line", _SUPPLY_COLOUR))
    return keys


def _facilities(axes: Axes, briefing: Briefing, places: Places, width: float) -> list[Line2D]:
    is_open = open_sites(briefing.arrays, briefing.plan)
    load = heads_of(briefing.arrays, briefing.plan.assignments).sum(axis=1)[is_open]
    largest = float(np.clip(width * 9 / math.sqrt(len(load) + 1), 4, 20))  # across, in points
    many = len(is_open) > _MOST_DRAWN_AS_SHAPES
    keys = []
    if is_open.any():
        area = largest**2 * np.maximum(load / max(load.max(), 1), 0.05)
        axes.scatter(
            places.sites[is_open, 0],
            places.sites[is_open, 1],
            s=area,
            color=_SHELTER_COLOUR,
            edgecolor="white",
            linewidth=largest / 20,
            alpha=0.85,
            zorder=6,
            rasterized=many,
        )
        keys.append(_key(f"Shelter, by load (up to {load.max():,.0f})", _SHELTER_COLOUR, "o", 9))
    if not is_open.all():
        size = float(np.clip(width * 9 / math.sqrt(len(is_open)), 2, 6))
        axes.plot(
            *places.sites[~is_open].T,
            "s",
            color=INK,
            markerfacecolor="white",
            markersize=size,
            markeredgewidth=size / 8,
            zorder=5,
            rasterized=many,
        )
        keys.append(_key("Unopened site", INK, "s", hollow=True))
    if len(places.depots):
        size = float(np.clip(width * 6 / math.sqrt(len(places.depots)), 5, 11))
        axes.plot(
            *places.depots.T,
            "^",
            color=_SUPPLY_COLOUR,
            markeredgecolor="white",
            markeredgewidth=0.6,
            markersize=size,
            zorder=7,
        )
        keys.append(_key("Depot", _SUPPLY_COLOUR, "^", 8))
    return keys


def _scale_bar(axes: Axes, places: Places) -> Bbox:
    """A round length near a fifth of the width. Returns the room that it takes."""
    left, right = axes.get_xlim()
    across = (right - left) * (_KM_PER_DEGREE / places.aspect if places.geographic else 1)
    power = 10 ** math.floor(math.log10(across / 4))
    length = max(step * power for step in (1, 2, 5) if step * power <= across / 4 * (1 + 1e-9))
    start = 0.97 - length / across
    axes.add_artist(
        Line2D(
            [start, 0.97],
            [0.03, 0.03],
            color=INK,
            linewidth=2.5,
            solid_capstyle="butt",
            transform=axes.transAxes,
            zorder=9,
        )
    )
    text = f"{length:,g} {'km' if places.geographic else 'units'}"
    return axes.text(
        (start + 0.97) / 2, 0.045, text, ha="center", transform=axes.transAxes, zorder=9
    ).get_window_extent()


def _names(axes: Axes, briefing: Briefing, places: Places, taken: list[Bbox]) -> None:
    """The fullest shelters first, then the depots, wherever a name fits."""
    rows = zip(briefing.shelters(), briefing.plan.shelters.site, strict=True)
    named: list[tuple[Site | Depot, Floats]] = [
        (each.site, places.sites[at]) for each, at in sorted(rows, key=lambda row: -row[0].load)
    ]
    named += zip(briefing.instance.depots, places.depots, strict=True)
    named = [(place, at) for place, at in named if np.isfinite(at).all()]
    if len(named) > 3 * _MOST_LABELS:  # A few names among very many would only hide the map.
        return
    reach = 5 * axes.figure.dpi / 72
    taken += [
        Bbox([centre - reach, centre + reach])
        for centre in (axes.transData.transform(at) for _, at in named)
    ]
    for place, at in named[:_MOST_LABELS]:
        for right, up in ((0, 1), (0, -1), (1, 0), (-1, 0), (-1, 1), (1, 1), (1, -1), (-1, -1)):
            text = axes.annotate(
                label(place.name or place.id),
                (at[0], at[1]),
                (9 * right, 9 * up),
                textcoords="offset points",
                ha=("center", "left", "right")[right],
                va=("center", "bottom", "top")[up],
                fontsize=8,
                zorder=8,
                in_layout=False,
                bbox={
                    "boxstyle": "round,pad=0.15",
                    "facecolor": "white",
                    "alpha": 0.8,
                    "linewidth": 0,
                },
            )
            box = text.get_window_extent().padded(1)
            if not box.count_overlaps(taken) and axes.bbox.count_contains(box.corners()) == 4:
                taken.append(box)
                break
            text.remove()
