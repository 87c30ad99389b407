"""What all pictures share: the Axes, labels that stay text, and a legend clear of the data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

from bsgo.errors import ModelError
from bsgo.extras import import_extra
from bsgo.model.messages import describe, shorten

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, PURPLE = "#0072b2", "#d55e00", "#009e73", "#cc79a7"
ORANGE, SKY = "#e69f00", "#56b4e9"
LEGEND_DROP = 3.2  # font sizes: room for the tick labels and the axis label


def matplotlib(module: str) -> Any:
    return import_extra(f"matplotlib.{module}", "plot")


def axes_for(ax: Axes | None, size: tuple[float, float] = (6.0, 4.2)) -> Axes:
    if ax is None:
        ax = matplotlib("pyplot").subplots(figsize=size, layout="constrained")[1]
    elif not isinstance(ax, matplotlib("axes").Axes):
        raise ModelError(f"ax must be one Matplotlib Axes, not {describe(ax)}")
    return cast("Axes", ax)


def name_axis(axis: Axis, name: str) -> None:
    axis.set_label_text(shorten(name, 40), parse_math=False, usetex=False)


def whole_ticks(axis: Axis) -> None:
    axis.set_major_locator(matplotlib("ticker").MaxNLocator("auto", integer=True, min_n_ticks=1))


def legend_below(ax: Axes, handles: Sequence[Any], columns: int) -> None:
    if not handles:
        return
    inches = LEGEND_DROP * float(ax.xaxis.label.get_fontsize()) / 72
    drop = matplotlib("transforms").ScaledTranslation(0, -inches, ax.figure.dpi_scale_trans)
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + drop,
        ncols=columns,
        frameon=False,
        fontsize="small",
        columnspacing=1.2,
    )
