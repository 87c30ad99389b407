"""Reading back what was drawn."""


def legend_of(ax):
    legend = ax.get_legend()
    return set() if legend is None else {text.get_text() for text in legend.get_texts()}


def line_of(ax, label):
    (line,) = (line for line in ax.lines if line.get_label().startswith(label))
    return line.get_xydata()
